//! Integer arithmetic, with literals folded so that it reads well. It is never done in less than the default kind,
//! since a size or an offset may not fit the kind of the bounds that it comes from.

use crate::*;

/// Splits off a literal term. One of another kind stays, since it may be there to widen the arithmetic.
fn split(expr: Expr) -> (Option<Expr>, i64) {
    let literal = |expr: &Expr| match expr.kind {
        ExprKind::Integer(value) if expr.ty == Type::INTEGER => i32::try_from(value).ok().map(i64::from),
        _ => None,
    };
    match &expr.kind {
        ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right) => match literal(right) {
            Some(value) => (Some((**left).clone()), if *op == BinaryOp::Add { value } else { -value }),
            None => (Some(expr), 0),
        },
        ExprKind::Unary(UnaryOp::Neg, operand) => literal(operand).map_or((Some(expr), 0), |value| (None, -value)),
        _ => literal(&expr).map_or((Some(expr), 0), |value| (None, value)),
    }
}

fn at_least_default_kind(value: Expr) -> Expr {
    let is_narrow = value.ty.is_integer() && value.ty.bytes() < Type::INTEGER.bytes();
    if is_narrow { value.converted(Type::INTEGER) } else { value }
}

fn join(rest: Option<Expr>, literal: i64) -> Expr {
    match rest {
        None if literal < 0 => -Expr::int(-literal),
        None => Expr::int(literal),
        Some(rest) if literal == 0 => rest,
        Some(rest) if literal < 0 => rest - Expr::int(-literal),
        Some(rest) => rest + Expr::int(literal),
    }
}

pub fn plus(left: Expr, right: Expr) -> Expr {
    let ((left, a), (right, b)) = (split(left), split(right));
    join(left.into_iter().chain(right).reduce(|left, right| at_least_default_kind(left) + right), a + b)
}

pub fn minus(left: Expr, right: Expr) -> Expr {
    let ((left, a), (right, b)) = (split(left), split(right));
    match (left, right) {
        (left, right) if left == right => join(None, a - b),
        (left, None) => join(left, a - b),
        (None, Some(right)) => join(None, a - b) - right,
        (Some(left), Some(right)) => join(Some(at_least_default_kind(left) - right), a - b),
    }
}

pub fn times(left: Expr, right: Expr) -> Expr {
    match (split(left.clone()), split(right.clone())) {
        ((None, a), (None, b)) => join(None, a * b),
        ((None, 1), _) => right,
        (_, (None, 1)) => left,
        _ => at_least_default_kind(left) * right,
    }
}

pub fn over(left: Expr, right: Expr) -> Expr {
    match (split(left.clone()), split(right.clone())) {
        ((None, a), (None, b)) if b != 0 => join(None, a / b),
        _ => at_least_default_kind(left) / right,
    }
}

pub fn at_least(floor: i64, value: Expr) -> Expr {
    match (&value.kind, split(value.clone())) {
        (&ExprKind::Integer(known), _) | (_, (None, known)) => join(None, known.max(floor)),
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
            lower => at_least(0, plus(minus(upper, lower), Expr::int(1))),
        }
    };
    dims.iter().map(extent).fold(Expr::int(1), times)
}
