//! Branches whose tests are known to come out one way.

use adfor_ir::{Arm, BinaryOp, Block, Expr, ExprKind, UnaryOp};

/// How a condition comes out, if that follows from the outcomes of single `tests`.
pub fn outcome(condition: &Expr, tests: &dyn Fn(&Expr) -> Option<bool>) -> Option<bool> {
    match &condition.kind {
        ExprKind::Paren(inner) => outcome(inner, tests),
        ExprKind::Unary(UnaryOp::Not, inner) => outcome(inner, tests).map(|holds| !holds),
        ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), a, b) => {
            let (decisive, both) = (Some(*op == BinaryOp::Or), [a, b].map(|side| outcome(side, tests)));
            if both.contains(&decisive) { decisive } else { both[0].and(both[1]) }
        }
        _ => tests(condition),
    }
}

pub fn compare(op: BinaryOp, left: i64, right: i64) -> Option<bool> {
    match op {
        BinaryOp::Eq => Some(left == right),
        BinaryOp::Ne => Some(left != right),
        BinaryOp::Lt => Some(left < right),
        BinaryOp::Le => Some(left <= right),
        BinaryOp::Gt => Some(left > right),
        BinaryOp::Ge => Some(left >= right),
        _ => None,
    }
}

/// The arms of an IF that stay open, and what runs if none of them is taken.
pub fn open_arms<'s>(
    arms: &'s [Arm],
    otherwise: &'s Block,
    outcome: &dyn Fn(&Expr) -> Option<bool>,
) -> (Vec<&'s Arm>, &'s Block) {
    let taken = arms.iter().position(|arm| outcome(&arm.condition) == Some(true));
    let open = arms[..taken.unwrap_or(arms.len())].iter().filter(|arm| outcome(&arm.condition).is_none());
    (open.collect(), taken.map_or(otherwise, |taken| &arms[taken].body))
}
