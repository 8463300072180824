//! Expressions that several passes build.

use crate::*;

/// A literal of the precision of `ty`; for an integer type, an integer.
pub fn number(value: f64, ty: Type) -> Expr {
    let magnitude =
        if ty.is_floating() { Expr::real(&value.abs().to_string(), ty) } else { Expr::int(value.abs() as i64) };
    if value < 0.0 { -magnitude } else { magnitude }
}

/// The value as a variable of type `ty` receives it, with a conversion that loses anything spelt out.
pub fn narrowed(value: Expr, ty: Type) -> Expr {
    let loses =
        value.ty.is_floating() && (value.ty.category > ty.category || value.ty.kind.number() > ty.kind.number());
    if loses { value.converted(ty) } else { value }
}

/// A real value, or the two parts of a complex one.
pub fn reals_of(value: Expr) -> Vec<Expr> {
    let real = value.ty.with_category(Category::Real);
    let imaginary = value.ty.is_complex().then(|| Expr::intrinsic(Intrinsic::Aimag, real, vec![value.clone()]));
    [value.converted(real)].into_iter().chain(imaginary).collect()
}

pub fn inquiry(name: &str, args: Vec<Expr>) -> Expr {
    let call = crate::IntrinsicCall { function: Intrinsic::Inquiry, spelling: Some(name.into()), args, named: vec![] };
    Expr { ty: Type::INTEGER, kind: ExprKind::Intrinsic(Box::new(call)) }
}

/// `lbound` or `ubound` of an array, in a kind that holds it. Dimensions count from 0.
pub fn bound_inquiry(routine: &Routine, name: &str, array: SymbolId, dim: usize) -> Expr {
    let mut bound = inquiry(name, vec![routine.read(array), Expr::int(dim as i64 + 1)]);
    if let (ExprKind::Intrinsic(call), true) = (&mut bound.kind, routine[array].has_long_bounds()) {
        call.named.push(("kind".into(), Expr::int(Type::LONG.bytes())));
        bound.ty = Type::LONG;
    }
    bound
}

/// The bounds that an array has now.
pub fn current_bounds(routine: &Routine, array: SymbolId) -> Vec<crate::Dim> {
    let asked = |dim| {
        let [lower, upper] = ["lbound", "ubound"].map(|name| bound_inquiry(routine, name, array, dim));
        crate::Dim::new(Some(lower), Some(upper))
    };
    let Symbol { dims, is_allocatable, .. } = &routine[array];
    if *is_allocatable { (0..dims.len()).map(asked).collect() } else { dims.clone() }
}

/// The value as a constant, without its derivatives.
pub fn given(value: Expr) -> Expr {
    Expr::intrinsic(Intrinsic::Given, value.ty, vec![value])
}
