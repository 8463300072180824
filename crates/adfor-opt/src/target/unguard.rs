//! A compiler will not vectorise a division or a function that the program may skip. So each partial that
//! is 0 unless a test holds gets harmless operands in place of that test.

use std::collections::HashSet;

use adfor_analysis::Oracle;
use adfor_ir::build::{Builder, number};
use adfor_ir::semantics::{is_trivial, targets};
use adfor_ir::{Arm, BinaryOp, Block, Expr, ExprKind, Intrinsic, Stmt, StmtKind, SymbolId, walk_stmts};

/// `block` is made from the statements of `source`.
pub fn without_guards(builder: &mut Builder, oracle: Oracle, source: &[Stmt], block: Block) -> Block {
    let mut has_pole = false;
    let is_pole = &mut |part: &Expr| {
        matches!(&part.kind, ExprKind::Binary(BinaryOp::Pow, _, exponent)
            if exponent.ty.is_floating() && builder.routine.real_value(exponent).is_none_or(|known| known < 0.0))
    };
    walk_stmts(source, &mut |stmt| stmt.exprs(&mut |expr| has_pole |= expr.any(is_pole)));
    let (mut out, mut partials) = (Block::new(), HashSet::new());
    for stmt in block {
        let zeroed = out.last().and_then(|last| match &last.kind {
            StmtKind::Assign { target, value } if *value == number(0.0, value.ty) => Some(target.symbol),
            _ => None,
        });
        let partial = zeroed.filter(|&t| oracle.is_added(t) && !builder.routine[t].is_array());
        // Only a power may be infinite where its divisor, the base, is 0.
        let is_finite = |numerator: &Expr| {
            let is_partial = numerator.as_place().is_some_and(|place| partials.contains(&place.symbol));
            !has_pole || is_partial || matches!(numerator.kind, ExprKind::Real(_))
        };
        if let Some(code) = partial.and_then(|t| unguarded(builder, t, &stmt, &is_finite)) {
            partials.extend(partial);
            out.extend(code);
        } else {
            targets(std::slice::from_ref(&stmt)).iter().for_each(|target| _ = partials.remove(target));
            out.push(stmt);
        }
    }
    out
}

/// What stands for an IF whose branches set `t`, which is 0 before.
fn unguarded(builder: &mut Builder, t: SymbolId, stmt: &Stmt, is_finite: &dyn Fn(&Expr) -> bool) -> Option<Block> {
    let StmtKind::If { arms, otherwise } = &stmt.kind else { return None };
    let value = |arm: &Arm| match &arm.body[..] {
        [Stmt { kind: StmtKind::Assign { target, value }, .. }] if *target == t.into() => Some(value.clone()),
        _ => None,
    };
    let values: Vec<Expr> = arms.iter().map(value).collect::<Option<_>>().filter(|_| otherwise.is_empty())?;
    let (result, one) = (builder.routine.read(t), number(1.0, builder.routine[t].ty));
    let against_zero = |op, operand: &Expr| Expr::binary(op, operand.clone(), Expr::int(0));
    let is_guard = |op, operand: &Expr| arms[0].condition == against_zero(op, operand);
    match (&values[0].kind, &values[1..]) {
        // A compiler would move `(1 - t)*a` into the branch, and so any code for a chosen numerator.
        (ExprKind::Binary(BinaryOp::Div, a, b), []) if is_guard(BinaryOp::Ne, b) && is_finite(a) => {
            let (weight, divisor) = (one.clone() - result.clone(), *b.clone() + result);
            let quotient = if **a == one { weight / divisor } else { *a.clone() / divisor * weight };
            Some(vec![Stmt::when(against_zero(BinaryOp::Eq, b), vec![Stmt::assign(t, one)]), Stmt::assign(t, quotient)])
        }
        (ExprKind::Binary(BinaryOp::Div, a, b), others)
            if is_guard(BinaryOp::Ne, b) && [a.ty, b.ty] == [one.ty; 2] && others.iter().all(is_trivial) =>
        {
            let divisor = builder.temporary("q", one.ty);
            let cases =
                (arms.len() > 1).then(|| StmtKind::If { arms: arms[1..].to_vec(), otherwise: Block::new() }.into());
            let at_zero = [Stmt::assign(divisor, one)].into_iter().chain(cases).collect();
            let elsewhere = vec![Stmt::assign(divisor, *b.clone()), Stmt::assign(t, *a.clone())];
            let quotient = Stmt::assign(t, result / builder.routine.read(divisor));
            Some(vec![Stmt::if_else(against_zero(BinaryOp::Eq, b), at_zero, elsewhere), quotient])
        }
        (ExprKind::Intrinsic(call), [])
            if call.function == Intrinsic::Log
                && is_guard(BinaryOp::Gt, &call.args[0])
                && call.args[0].ty == one.ty =>
        {
            let [then, otherwise] = [call.args[0].clone(), one].map(|operand| vec![Stmt::assign(t, operand)]);
            let logarithm = Stmt::assign(t, Expr::intrinsic(Intrinsic::Log, result.ty, vec![result]));
            Some(vec![Stmt::if_else(arms[0].condition.clone(), then, otherwise), logarithm])
        }
        _ => None,
    }
}
