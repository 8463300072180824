//! The barriers that the reverse sweep adds, and those that it can do without.

use std::collections::BTreeSet;

use adfor_ir::{Block, Directive, Stmt, StmtKind, SymbolId, walk_stmts, walk_stmts_mut};

use crate::adjoint::Reverser;

/// What the forward sweep has for a barrier that the reverse sweep adds. The order in which threads have taken a lock
/// could not be retraced through a barrier that they had not met.
pub(super) fn mirrored_barrier(reverser: &Reverser) -> Option<Stmt> {
    (!reverser.plan.sharing.ordered.is_empty()).then(Stmt::barrier)
}

/// Drops each barrier of the reverse sweep that has no work on adjoints between itself and another.
pub(in crate::adjoint) fn drop_idle_barriers(reverser: &Reverser, backward: &mut Block) {
    let ids = reverser.specialisation.routine.symbol_ids();
    let adjoints: BTreeSet<SymbolId> = ids.filter_map(|id| Some(reverser.shadows.peek(id)?.objects[0])).collect();
    let works = |stmt: &Stmt| {
        let mut found = false;
        walk_stmts(std::slice::from_ref(stmt), &mut |inner| {
            inner.symbols(&mut |id| found |= adjoints.contains(&id));
            found |= matches!(&inner.kind, StmtKind::Call { call, .. } if !crate::tape::is_library_call(call));
        });
        found
    };
    let is_barrier = |stmt: &Stmt| stmt.directive() == Some(&Directive::Barrier);
    let prune = |block: &mut Block, mut have_met: bool| {
        block.retain(|stmt| {
            let is_idle = have_met && is_barrier(stmt);
            have_met = is_barrier(stmt) || (have_met && !works(stmt));
            !is_idle
        })
    };
    let is_region = reverser.specialisation.analysis().teams.regions.contains(&reverser.specialisation.frame.routine);
    walk_stmts_mut(backward, &mut |stmt| stmt.blocks_mut().into_iter().for_each(|inner| prune(inner, false)));
    prune(backward, is_region);
    if let Some(last) = backward.iter().rposition(|stmt| is_barrier(stmt) || works(stmt))
        && is_region
        && is_barrier(&backward[last])
    {
        backward.remove(last);
    }
}
