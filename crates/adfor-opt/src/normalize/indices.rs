//! Subscript arithmetic, folded enough to read well.

use adfor_ir::*;

/// The subscripts that an array takes along one of its dimensions.
#[derive(Clone)]
pub(super) struct Axis {
    pub start: Expr,
    pub end: Expr,
    /// `None` is 1.
    pub step: Option<Expr>,
}

/// A point on an axis: `index - origin` elements after the first.
#[derive(Clone)]
pub(super) struct Position {
    pub index: Expr,
    pub origin: Expr,
}

impl Position {
    pub fn at(offset: Expr) -> Position {
        Position { index: offset, origin: Expr::int(0) }
    }

    pub fn offset(&self) -> Expr {
        minus(self.index.clone(), self.origin.clone())
    }
}

impl Axis {
    pub fn new(routine: &Routine, start: Expr, end: Expr, step: Option<Expr>) -> Axis {
        Axis { start, end, step: step.filter(|step| routine.integer_value(step) != Some(1)) }
    }

    pub fn of_loop(routine: &Routine, control: &LoopControl) -> Axis {
        Axis::new(routine, control.start.clone(), control.end.clone(), control.step.clone())
    }

    pub fn up_to(end: Expr) -> Axis {
        Axis { start: Expr::int(1), end, step: None }
    }

    /// The number of elements; zero or less if there are none.
    pub fn extent(&self) -> Expr {
        let span = minus(self.end.clone(), self.start.clone());
        match &self.step {
            None => plus(span, Expr::int(1)),
            Some(step) => over(plus(span, step.clone()), step.clone()),
        }
    }

    pub fn subscript(&self, position: &Position) -> Expr {
        match &self.step {
            None => plus(position.index.clone(), minus(self.start.clone(), position.origin.clone())),
            Some(step) => plus(self.start.clone(), times(step.clone(), position.offset())),
        }
    }

    pub fn position_of(&self, subscript: Expr) -> Position {
        let position = Position { index: subscript, origin: self.start.clone() };
        match &self.step {
            None => position,
            Some(step) => Position::at(over(position.offset(), step.clone())),
        }
    }
}

/// Splits off a literal term.
fn split(expr: Expr) -> (Option<Expr>, i64) {
    let literal = |expr: &Expr| match expr.kind {
        ExprKind::Integer(value) => i32::try_from(value).ok().map(i64::from),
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

fn join(rest: Option<Expr>, literal: i64) -> Expr {
    match rest {
        None if literal < 0 => -Expr::int(-literal),
        None => Expr::int(literal),
        Some(rest) if literal == 0 => rest,
        Some(rest) if literal < 0 => rest - Expr::int(-literal),
        Some(rest) => rest + Expr::int(literal),
    }
}

pub(super) fn plus(left: Expr, right: Expr) -> Expr {
    let ((left, a), (right, b)) = (split(left), split(right));
    join(left.into_iter().chain(right).reduce(|left, right| left + right), a + b)
}

pub(super) fn minus(left: Expr, right: Expr) -> Expr {
    let ((left, a), (right, b)) = (split(left), split(right));
    match (left, right) {
        (left, right) if left == right => join(None, a - b),
        (left, None) => join(left, a - b),
        (None, Some(right)) => join(None, a - b) - right,
        (Some(left), Some(right)) => join(Some(left - right), a - b),
    }
}

pub(super) fn times(left: Expr, right: Expr) -> Expr {
    match (split(left.clone()), split(right.clone())) {
        ((None, a), (None, b)) => join(None, a * b),
        ((None, 1), _) => right,
        (_, (None, 1)) => left,
        _ => left * right,
    }
}

pub(super) fn over(left: Expr, right: Expr) -> Expr {
    match (split(left.clone()), split(right.clone())) {
        ((None, a), (None, b)) if b != 0 => join(None, a / b),
        _ => left / right,
    }
}
