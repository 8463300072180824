//! Puts an expression in the counter in the place of an integer that each iteration steps by the same amount.

use adfor_analysis::Oracle;
use adfor_ir::build::{minus, plus, times};
use adfor_ir::semantics::{addends, holds_call, is_repeatable, is_shared};
use adfor_ir::{BinaryOp, Block, DoLoop, Expr, ExprKind, Stmt, StmtKind, SymbolId, Type, walk_stmts, walk_stmts_mut};

/// The loop without such integers, and then the statements that give them their last values. Nothing if it has none.
pub fn without_induction_variables(oracle: Oracle, stmt: &Stmt) -> Option<Block> {
    let (StmtKind::Do(do_loop), routine) = (&stmt.kind, oracle.routine) else { return None };
    let DoLoop { control, body, .. } = &**do_loop;
    let sign = control.stride(routine).filter(|stride| stride.abs() == 1)?;
    let written = oracle.writes(std::slice::from_ref(stmt));
    let is_fixed = |expr: &Expr| {
        expr.ty == Type::INTEGER && is_repeatable(expr) && !holds_call(expr) && !oracle.reads_any(expr, &written)
    };
    let mut jumps = false;
    walk_stmts(body, &mut |inner| jumps |= !inner.falls_through() || !inner.jump_targets().is_empty());
    if jumps
        || routine[control.variable].ty != Type::INTEGER
        || !is_fixed(&control.start)
        || oracle.is_in(control.variable, &oracle.writes(body))
    {
        return None;
    }
    let counter = routine.read(control.variable);
    let done = if sign > 0 { minus(counter, control.start.clone()) } else { minus(control.start.clone(), counter) };
    let (mut new, mut last_values, mut steps) = (body.clone(), Block::new(), Vec::new());
    for (position, step) in body.iter().enumerate() {
        let Some((integer, op, amount)) = as_step(step) else { continue };
        // The amount is read after the loop too, where an element might not exist.
        let is_plain = !amount.any(&mut |part| {
            part.as_place().is_some_and(|place| !place.subscripts.is_empty())
                || matches!(part.kind, ExprKind::Binary(BinaryOp::Div, ..) | ExprKind::Intrinsic(_))
        });
        let others = [&body[..position], &body[position + 1..]];
        if routine[integer].ty != Type::INTEGER
            || is_shared(routine, integer)
            || !is_plain
            || !is_fixed(amount)
            || others.iter().any(|part| oracle.is_in(integer, &oracle.writes(part)))
        {
            continue;
        }
        let after = |count: Expr| {
            let (old, growth) = (routine.read(integer), times(amount.clone(), count));
            if op == BinaryOp::Add { plus(old, growth) } else { minus(old, growth) }
        };
        let old = routine.read(integer);
        let (before, later) = new.split_at_mut(position);
        for (part, value) in [(before, after(done.clone())), (&mut later[1..], after(plus(done.clone(), Expr::int(1))))]
        {
            walk_stmts_mut(part, &mut |inner| {
                inner
                    .exprs_mut(&mut |expr| expr.walk_mut(&mut |read| _ = (*read == old).then(|| *read = value.clone())))
            });
        }
        last_values.push(Stmt::assign(integer, after(done.clone())).at(step.span));
        steps.push(position);
    }
    steps.iter().rev().for_each(|&position| _ = new.remove(position));
    (!steps.is_empty()).then(|| [vec![stmt.with_blocks(|_| std::mem::take(&mut new))], last_values].concat())
}

/// `k = k + amount` or `k = k - amount`.
fn as_step(stmt: &Stmt) -> Option<(SymbolId, BinaryOp, &Expr)> {
    let StmtKind::Assign { target, value } = &stmt.kind else { return None };
    let (ExprKind::Binary(op, ..), &[amount]) = (&value.kind, &addends(value, target)?[..]) else { return None };
    target.subscripts.is_empty().then_some((target.symbol, *op, amount))
}
