//! Takes the branches out of guarded quotients. A compiler will not vectorise a division that the
//! program may skip.

use adfor_analysis::Version;
use adfor_ir::{Arm, BinaryOp, Block, Expr, ExprKind, Stmt, StmtKind, SymbolId};

use super::Cell;
use crate::draft::Draft;
use crate::pieces::number;

/// `t`, `a` and `b` of `if (b .ne. 0) t = a/b`.
fn guarded_quotient(stmt: &Stmt) -> Option<(SymbolId, &Expr, &Expr)> {
    let StmtKind::If { arms, otherwise } = &stmt.kind else { return None };
    let ([Arm { condition, body, .. }], []) = (&arms[..], &otherwise[..]) else { return None };
    let [Stmt { kind: StmtKind::Assign { target, value }, .. }] = &body[..] else { return None };
    let ExprKind::Binary(BinaryOp::Div, a, b) = &value.kind else { return None };
    (*condition == Expr::binary(BinaryOp::Ne, *b.clone(), Expr::int(0))).then_some((target.symbol, a, b))
}

/// After `t = 0`, such a statement becomes `if (b .eq. 0) t = 1; t = (1 - t)*a/(b + t)`. In the loops
/// that are split, `a` is finite where `b` is 0.
pub fn without_guards(draft: &Draft, version: Version, block: Block) -> Block {
    let mut out = Block::new();
    for stmt in block {
        let is_partial = |&(t, ..): &(SymbolId, &Expr, &Expr)| {
            matches!(Cell::of(version, t), Cell::New(_))
                && out.last() == Some(&Stmt::assign(t, number(0.0, draft.routine[t].ty)))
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
