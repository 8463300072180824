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

/// `a + b` of integers, with literals folded.
pub fn plus(a: Expr, b: Expr) -> Expr {
    match (a.kind, b.kind) {
        (ExprKind::Integer(a), ExprKind::Integer(b)) => Expr::int(a.saturating_add(b)),
        (ExprKind::Integer(0), kind) => Expr { ty: b.ty, kind },
        (kind, ExprKind::Integer(0)) => Expr { ty: a.ty, kind },
        (kind, ExprKind::Integer(b @ ..0)) => Expr { ty: a.ty, kind } - Expr::int(b.saturating_neg()),
        (first, second) => Expr { ty: a.ty, kind: first } + Expr { ty: b.ty, kind: second },
    }
}

/// `a*b` of integers, with literals folded.
pub fn times(a: Expr, b: Expr) -> Expr {
    match (&a.kind, &b.kind) {
        (ExprKind::Integer(a), ExprKind::Integer(b)) => Expr::int(a.saturating_mul(*b)),
        (ExprKind::Integer(1), _) => b,
        (_, ExprKind::Integer(1)) => a,
        _ => a * b,
    }
}

pub fn at_least(floor: i64, value: Expr) -> Expr {
    match value.kind {
        ExprKind::Integer(value) => Expr::int(value.max(floor)),
        _ => Expr::intrinsic(Intrinsic::Max, value.ty, vec![Expr::int(floor).converted(value.ty), value]),
    }
}

/// The number of elements of an array whose bounds are all given.
pub fn element_count(routine: &Routine, dims: &[Dim]) -> Expr {
    let fold = |bound: Expr| routine.integer_value(&bound).map_or(bound, Expr::int);
    let extent = |dim: &Dim| {
        let upper = fold(dim.upper.clone().expect("the extent is known"));
        match fold(dim.lower_bound()) {
            Expr { kind: ExprKind::Integer(lower), .. } => at_least(0, plus(upper, Expr::int(1 - lower))),
            lower => at_least(0, upper - lower + Expr::int(1)),
        }
    };
    dims.iter().map(extent).fold(Expr::int(1), times)
}

pub fn inquiry(name: &str, args: Vec<Expr>) -> Expr {
    let call = crate::IntrinsicCall { function: Intrinsic::Inquiry, spelling: Some(name.into()), args, named: vec![] };
    Expr { ty: Type::INTEGER, kind: ExprKind::Intrinsic(Box::new(call)) }
}

/// The value as a constant, without its derivatives.
pub fn given(value: Expr) -> Expr {
    Expr::intrinsic(Intrinsic::Given, value.ty, vec![value])
}
