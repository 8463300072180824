//! Removes the assignments to scalars whose values nothing reads.

use std::collections::HashSet;

use adfor_analysis::LiveScalars;
use adfor_ir::semantics::{holds_call, is_repeatable};
use adfor_ir::{Block, Routine, Stmt, StmtId, StmtKind, SymbolId, walk_stmts};

/// For each symbol, whether it is a local scalar that has no other name and does not outlast a call. A routine with
/// OpenMP lines has none, since other threads may see them.
pub fn private_scalars(routine: &Routine) -> Vec<bool> {
    let is_serial = !routine.uses_openmp() && routine.openmp_fault.is_none();
    let mut private = Vec::from_iter(routine.symbols.iter().map(|symbol| {
        is_serial && symbol.is_plain_variable() && !symbol.is_array() && !symbol.saved && symbol.length.is_none()
    }));
    let members = routine.commons.iter().flat_map(|common| &common.members);
    let listed = routine.namelists.iter().flat_map(|(_, members)| members);
    let aliases = routine.equivalences.iter().flatten().map(|place| &place.symbol);
    members.chain(listed).chain(aliases).for_each(|id| private[id.index()] = false);
    private
}

fn is_pure(stmt: &Stmt) -> bool {
    let mut is_pure = true;
    stmt.exprs(&mut |expr| is_pure &= is_repeatable(expr) && !holds_call(expr));
    is_pure
}

/// Of a whole routine. The user's own variables keep their stores, so that the output reads like the source.
pub fn remove_dead_stores(routine: &mut Routine) {
    let private = private_scalars(routine);
    let is_temporary = |id: SymbolId| private[id.index()] && routine[id].generated;
    if !routine.symbol_ids().any(is_temporary) {
        return;
    }
    let (live, mut dead) = (LiveScalars::new(routine, &is_temporary, &is_pure), HashSet::new());
    walk_stmts(&routine.body, &mut |stmt| {
        if let StmtKind::Assign { target, .. } = &stmt.kind
            && is_temporary(target.symbol)
            && !live.is_live_after(stmt, target.symbol)
            && is_pure(stmt)
        {
            dead.insert(stmt.id());
        }
    });
    if !dead.is_empty() && remove(&mut routine.body, &dead) {
        remove_dead_stores(routine);
    }
}

/// Tells whether an IF has gone too, whose conditions may have been all that kept another store.
fn remove(block: &mut Block, dead: &HashSet<StmtId>) -> bool {
    let mut has_lost_test = false;
    block.retain_mut(|stmt| {
        let had_work = !is_empty_if(stmt);
        stmt.blocks_mut().into_iter().for_each(|inner| has_lost_test |= remove(inner, dead));
        let is_emptied = had_work && is_empty_if(stmt) && is_pure(stmt);
        has_lost_test |= is_emptied;
        !is_emptied && !dead.contains(&stmt.id())
    });
    has_lost_test
}

fn is_empty_if(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::If { .. }) && stmt.blocks().iter().all(|inner| inner.is_empty())
}

/// Of a block without loops or jumps. `live` holds the scalars that are read after it, and is left with those that
/// are read from its start on. Only a store that `may_go` is removed, and only such a store ends a life.
pub fn prune(block: &mut Block, live: &mut HashSet<SymbolId>, may_go: &dyn Fn(&Stmt, SymbolId) -> bool) {
    let mut kept = Block::new();
    while let Some(mut stmt) = block.pop() {
        match &stmt.kind {
            StmtKind::Assign { target, .. } if may_go(&stmt, target.symbol) && !live.remove(&target.symbol) => continue,
            StmtKind::If { .. } => {
                let after = std::mem::take(live);
                for inner in stmt.blocks_mut() {
                    let mut own = after.clone();
                    prune(inner, &mut own, may_go);
                    live.extend(own);
                }
                if is_empty_if(&stmt) && is_pure(&stmt) {
                    continue;
                }
            }
            _ => {}
        }
        stmt.exprs(&mut |expr| expr.symbols(&mut |id| _ = live.insert(id)));
        kept.push(stmt);
    }
    block.extend(kept.into_iter().rev());
}
