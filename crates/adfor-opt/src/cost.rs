//! The one cost model. Its unit is an addition.

use adfor_ir::{BinaryOp, Category, Expr, ExprKind, Intrinsic, Place, Routine, Subscript};

/// Storing a value on a stack that outgrows the cache, and loading it again.
pub const STACK_ENTRY: usize = 12;

#[derive(Clone, Copy)]
enum Operation {
    Free,
    Simple,
    Division,
    Root,
    Function,
    Power,
}

impl Operation {
    fn at_root(expr: &Expr, is_whole_number: &dyn Fn(&Expr) -> bool) -> Operation {
        use Intrinsic::{Abs, Convert, Max, Min, Sign, Sqrt};
        match &expr.kind {
            ExprKind::Binary(BinaryOp::Div, ..) => Operation::Division,
            ExprKind::Binary(BinaryOp::Pow, _, exponent) if !is_whole_number(exponent) => Operation::Power,
            ExprKind::Binary(..) => Operation::Simple,
            ExprKind::Intrinsic(call) => match call.function {
                Abs | Convert | Max | Min | Sign => Operation::Simple,
                Sqrt => Operation::Root,
                _ => Operation::Function,
            },
            _ => Operation::Free,
        }
    }

    /// One value at a time, and for each lane of a vector.
    fn prices(self) -> (usize, usize) {
        match self {
            Operation::Free => (0, 0),
            Operation::Simple => (1, 1),
            Operation::Division => (4, 4),
            Operation::Root => (6, 4),
            Operation::Function => (20, 10),
            Operation::Power => (30, 20),
        }
    }
}

/// The floating-point work of an expression, one value at a time.
pub fn scalar(expr: &Expr) -> usize {
    let mut total = 0;
    expr.walk(&mut |part| {
        if part.ty.is_floating() {
            total += Operation::at_root(part, &|exponent| matches!(exponent.kind, ExprKind::Integer(_))).prices().0;
        }
    });
    total
}

/// The same in a vectorised loop; nothing if vector instructions cannot do it all.
pub fn vector(routine: &Routine, expr: &Expr) -> Option<usize> {
    let mut total = Some(0);
    expr.walk(&mut |part| {
        total = total.zip(vector_root(routine, part)).map(|(sum, own)| sum + own * usize::from(part.ty.is_floating()))
    });
    total
}

/// Of the operation at the root alone.
pub fn vector_root(routine: &Routine, expr: &Expr) -> Option<usize> {
    use Intrinsic::*;
    if matches!(expr.ty.category, Category::Complex | Category::Character) || expr.ty.bytes() > 8 {
        return None;
    }
    let has_vector_form = match &expr.kind {
        ExprKind::Ref(Place { subscripts, .. }) => subscripts.iter().all(|one| matches!(one, Subscript::Index(_))),
        ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..) => false,
        ExprKind::Binary(BinaryOp::Pow, _, power) => power.ty.is_floating() || routine.integer_value(power).is_some(),
        ExprKind::Integer(_) | ExprKind::Real(_) | ExprKind::Paren(_) | ExprKind::Unary(..) | ExprKind::Binary(..) => {
            true
        }
        ExprKind::Intrinsic(call) => match call.function {
            Dim => return Some(1),
            Merge => {
                let has_constants = call.args[..2].iter().all(|arg| routine.real_value(arg).is_some());
                return (expr.ty.is_integer() || has_constants).then_some(1);
            }
            Abs | Convert | Max | Min | Sign | Sqrt => true,
            Acos | Asin | Atan | Atan2 | Cos | Cosh | Erf | Erfc | Exp | Log | Log10 | Sin | Sinh | Tan | Tanh => true,
            _ => false,
        },
        _ => false,
    };
    has_vector_form.then(|| Operation::at_root(expr, &|exponent| !exponent.ty.is_floating()).prices().1)
}
