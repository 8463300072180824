//! Works out the divisions of integer constants that leave a remainder, as in the trips of a loop.

use adfor_ir::{BinaryOp, Expr, ExprKind, Role, Routine, walk_stmts_mut};

pub fn fold(routine: &mut Routine) {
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
