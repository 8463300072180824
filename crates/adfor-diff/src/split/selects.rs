//! Without masks, a compiler vectorises no arithmetic inside an IF. The derivatives behind a gate or a guard are
//! harmless to compute, so they are computed in any case, and then put back where the test fails.

use adfor_analysis::Version;
use adfor_ir::{BinaryOp, Block, Category, Expr, ExprKind, Intrinsic, Stmt, StmtKind, SymbolId, walk_stmts};
use indexmap::{IndexMap, IndexSet};

use crate::draft::{Cell, Draft};
use crate::pieces::{is_plain, targets};

/// Rewrites each such IF in the body of a loop.
pub fn as_selections(draft: &mut Draft, version: Version, body: Block) -> Block {
    within(draft, version, body, &[])
}

/// `earlier` holds the variables that the iteration has set before the block.
fn within(draft: &mut Draft, version: Version, block: Block, earlier: &[SymbolId]) -> Block {
    let mut out = Block::new();
    for stmt in block {
        if stmt.blocks().is_empty() {
            out.push(stmt);
            continue;
        }
        let set = [earlier, &targets(&out)].concat();
        out.extend(selection(draft, version, &stmt, &set).unwrap_or_else(|| vec![stmt]));
    }
    out
}

fn selection(draft: &mut Draft, version: Version, stmt: &Stmt, set: &[SymbolId]) -> Option<Block> {
    let StmtKind::If { arms, otherwise } = &stmt.kind else { return None };
    let [arm] = &arms[..] else { return None };
    let ExprKind::Binary(BinaryOp::Ne, tested, zero) = &arm.condition.kind else { return None };
    let is_own = |draft: &Draft, id| {
        let symbol = &draft.routine[id];
        Cell::of(version, id) == Cell::New(id) && !symbol.is_array() && symbol.ty.same_storage(tested.ty)
    };
    let opening = tested.as_place()?.symbol;
    let changed: IndexSet<SymbolId> = targets(std::slice::from_ref(stmt)).into_iter().collect();
    let (mut has_work, mut is_harmless, mut read) = (false, true, IndexSet::new());
    walk_stmts(&arm.body, &mut |inner| {
        inner.exprs(&mut |value| {
            has_work |= !is_plain(value);
            is_harmless &= !value.any(&mut |part| match &part.kind {
                ExprKind::Binary(BinaryOp::Div, _, divisor) => divisor == tested,
                ExprKind::Call(_) => true,
                _ => false,
            });
        })
    });
    if **zero != Expr::int(0)
        || tested.ty.category != Category::Real
        || !(has_work && is_harmless && is_own(draft, opening))
        || changed.contains(&opening)
        || !changed.iter().all(|&id| is_own(draft, id))
    {
        return None;
    }
    let mut fallbacks: IndexMap<SymbolId, Expr> = IndexMap::new();
    for inner in otherwise {
        let StmtKind::Assign { target, value } = &inner.kind else { return None };
        draft.routine.real_value(value)?;
        fallbacks.insert(target.symbol, value.clone());
    }
    let then = within(draft, version, arm.body.clone(), set);
    // A sum that the iterations share is read before it is set.
    for (position, inner) in then.iter().enumerate() {
        let known = targets(&then[..position]);
        walk_stmts(std::slice::from_ref(inner), &mut |part| {
            part.exprs(&mut |value| {
                value.symbols(&mut |id| {
                    if !known.contains(&id) {
                        read.insert(id);
                    }
                })
            })
        });
    }
    let mut out = Block::new();
    for &id in changed.iter().filter(|&id| set.contains(id) || read.contains(id)) {
        if !fallbacks.contains_key(&id) {
            let old = draft.temporary("q", tested.ty);
            out.push(Stmt::assign(old, draft.routine.read(id)));
            fallbacks.insert(id, draft.routine.read(old));
        }
    }
    let computed = targets(&then);
    out.extend(then);
    for (id, fallback) in fallbacks {
        // A test that reads the new value keeps a compiler from moving its arithmetic back into a branch.
        let signed = Expr::intrinsic(Intrinsic::Sign, tested.ty, vec![*tested.clone(), draft.routine.read(id)]);
        let opening = if computed.contains(&id) { signed } else { *tested.clone() };
        out.push(Stmt::when(Expr::binary(BinaryOp::Eq, opening, Expr::int(0)), vec![Stmt::assign(id, fallback)]));
    }
    Some(out)
}
