//! Rewrites what would keep a compiler from vectorising a loop, without changing a value.

use adfor_analysis::Version;
use adfor_ir::{Arm, BinaryOp, Block, Expr, ExprKind, Intrinsic, Stmt, StmtKind, SymbolId, walk_stmts_mut};

use crate::draft::{Cell, Draft};
use crate::pieces::{number, without_parentheses};

/// `t`, `a` and `b` of `if (b .ne. 0) t = a/b`.
fn guarded_quotient(stmt: &Stmt) -> Option<(SymbolId, &Expr, &Expr)> {
    let StmtKind::If { arms, otherwise } = &stmt.kind else { return None };
    let ([Arm { condition, body, .. }], []) = (&arms[..], &otherwise[..]) else { return None };
    let [Stmt { kind: StmtKind::Assign { target, value }, .. }] = &body[..] else { return None };
    let ExprKind::Binary(BinaryOp::Div, a, b) = &value.kind else { return None };
    (*condition == Expr::binary(BinaryOp::Ne, *b.clone(), Expr::int(0))).then_some((target.symbol, a, b))
}

/// A compiler will not vectorise a division that the program may skip. So after `t = 0`, a guarded
/// quotient becomes `if (b .eq. 0) t = 1; t = (1 - t)*a/(b + t)`. In the loops that are split, `a` is
/// finite where `b` is 0.
pub fn without_guards(draft: &Draft, version: Version, block: Block) -> Block {
    let mut out = Block::new();
    for stmt in block {
        let is_partial = |&(t, ..): &(SymbolId, &Expr, &Expr)| {
            matches!(Cell::of(version, t), Cell::New(_))
                && out.last().map(|last| &last.kind) == Some(&Stmt::assign(t, number(0.0, draft.routine[t].ty)).kind)
        };
        let Some((t, a, b)) = guarded_quotient(&stmt).filter(is_partial) else {
            out.push(stmt);
            continue;
        };
        let (flag, one) = (draft.routine.read(t), number(1.0, draft.routine[t].ty));
        out.push(Stmt::when(Expr::binary(BinaryOp::Eq, b.clone(), Expr::int(0)), vec![Stmt::assign(t, one.clone())]));
        let weight = one.clone() - flag.clone();
        out.push(Stmt::assign(t, if *a == one { weight } else { weight * a.clone() } / (b.clone() + flag)));
    }
    out
}

/// A compiler joins `sin(u)` and `cos(u)` in a call that has no vector form. It takes `cos(u + 0)` for
/// another function, since the sum may differ from `u` in the sign of a zero.
pub fn part_cosines_from_sines(block: &mut Block) {
    let mut shift = |expr: &mut Expr| {
        if let ExprKind::Intrinsic(call) = &mut expr.kind
            && call.function == Intrinsic::Cos
        {
            call.args[0] = call.args[0].clone() + number(0.0, expr.ty);
        }
    };
    walk_stmts_mut(block, &mut |stmt| stmt.exprs_mut(&mut |expr| expr.walk_mut(&mut shift)));
}

/// gfortran has no masked form of a parenthesis, so in a branch a temporary stands for each.
pub fn without_parentheses_in_branches(draft: &mut Draft, block: Block, is_guarded: bool) -> Block {
    let mut out = Block::new();
    for mut stmt in block {
        if let (StmtKind::Assign { value, .. }, true) = (&mut stmt.kind, is_guarded) {
            hold_parenthesised(draft, value, &mut out);
        }
        for arm in stmt.blocks_mut() {
            *arm = without_parentheses_in_branches(draft, std::mem::take(arm), true);
        }
        out.push(stmt);
    }
    out
}

fn hold_parenthesised(draft: &mut Draft, expr: &mut Expr, code: &mut Block) {
    *expr = without_parentheses(expr.clone());
    let mut loosest = match expr.kind {
        ExprKind::Binary(op, ..) => vec![op.loosest_operands().1, op.loosest_operands().0],
        ExprKind::Unary(..) => vec![BinaryOp::Sub.loosest_operands().1],
        _ => Vec::new(),
    };
    expr.children_mut(&mut |operand| {
        let is_bracketed = loosest
            .pop()
            .is_some_and(|loosest| operand.precedence() < loosest || matches!(operand.kind, ExprKind::Paren(_)));
        if !operand.ty.is_floating() {
            return;
        }
        hold_parenthesised(draft, operand, code);
        if is_bracketed {
            let holder = draft.temporary("q", operand.ty);
            code.push(Stmt::assign(holder, std::mem::replace(operand, draft.routine.read(holder))));
        }
    });
}
