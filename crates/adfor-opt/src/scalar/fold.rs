//! Folds tests whose outcome is known, and constants. [`Routine::integer_value`] does the arithmetic.

use adfor_ir::{Arm, BinaryOp, Block, Expr, ExprKind, Role, Routine, Stmt, UnaryOp, walk_stmts_mut};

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

/// The block under a comparison of integers, which is left out if they are constants.
pub fn when(routine: &Routine, comparison: Expr, block: Block) -> Block {
    let value = |side: &Expr| routine.integer_value(side).filter(|_| is_fixed(routine, side));
    let known = match &comparison.kind {
        ExprKind::Binary(op, left, right) => value(left).zip(value(right)).and_then(|(a, b)| compare(*op, a, b)),
        _ => None,
    };
    match known {
        Some(true) => block,
        Some(false) => Block::new(),
        None => vec![Stmt::when(comparison, block)],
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

/// Works out the divisions of integer constants that leave a remainder, of which a compiler would warn.
pub fn fold_quotients(routine: &mut Routine) {
    let mut body = std::mem::take(&mut routine.body);
    let mut fold = |expr: &mut Expr| {
        if let ExprKind::Binary(BinaryOp::Div, left, right) = &expr.kind
            && expr.ty.is_integer()
            && let (Some(a), Some(b)) = (routine.integer_value(left), routine.integer_value(right))
            && a.checked_rem(b).is_some_and(|remainder| remainder != 0)
            && is_fixed(routine, expr)
        {
            expr.kind = ExprKind::Integer(a / b);
        }
    };
    walk_stmts_mut(&mut body, &mut |stmt| stmt.exprs_mut(&mut |expr| expr.walk_mut(&mut fold)));
    routine.body = body;
}

/// An inquiry such as `digits(x)` depends on the compiler's flags. It may name the constant that it defines, so it is
/// ruled out before any name is followed.
fn is_fixed(routine: &Routine, constant: &Expr) -> bool {
    let may_vary = |part: &Expr| {
        !part.ty.is_integer() || matches!(&part.kind, ExprKind::Intrinsic(call) if call.spelling.is_some())
    };
    let names_unfixed = |part: &Expr| match part.as_place().map(|place| &routine[place.symbol].role) {
        Some(Role::Constant(value)) => !is_fixed(routine, value),
        role => role.is_some(),
    };
    !constant.any(&mut { may_vary }) && !constant.any(&mut { names_unfixed })
}
