//! Subscript arithmetic, folded enough to read well.

use adfor_ir::build::{minus, over, plus, times};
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
            Some(step) if is_small_literal(step) => over(plus(span, step.clone()), step.clone()),
            // The sum may overflow, although the quotient does not.
            Some(step) => {
                let ty = Type::INTEGER.promote(span.ty);
                over(plus(span.widened(), step.clone()), step.clone()).converted(ty)
            }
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

fn is_small_literal(step: &Expr) -> bool {
    match &step.kind {
        ExprKind::Unary(UnaryOp::Neg, size) => is_small_literal(size),
        ExprKind::Integer(size) => i16::try_from(*size).is_ok(),
        _ => false,
    }
}
