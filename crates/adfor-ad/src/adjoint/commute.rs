//! Which pieces of the reverse sweep may change places.

use std::collections::HashMap;

use adfor_analysis::{Class, ClassSet, smooth_reads};
use adfor_ir::semantics::addends;
use adfor_ir::{Stmt, StmtKind, SymbolId, walk_stmts};

use super::Reverser;

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Read,
    /// It is only added to.
    Sum,
    Other,
}

/// Whether the iterations may pass their adjoints on in any order.
pub(super) fn iterations_commute(reverser: &Reverser, do_loop: &Stmt) -> bool {
    let (specialisation, body) = (reverser.specialisation, do_loop.blocks()[0]);
    let Some(uses) = uses_in(reverser, body, false) else { return false };
    let mut shared = ClassSet::default();
    for (class, (_, symbol)) in uses.into_iter().filter(|(_, (kind, _))| *kind == Use::Other) {
        let symbol = symbol.expect("an assignment names it");
        if !reverser.is_unaliased_scalar(symbol) {
            shared.insert(class);
        } else if specialisation.useful_before(&body[0], symbol) || specialisation.useful_after(do_loop, symbol) {
            return false;
        }
    }
    shared.is_empty() || specialisation.iterations_are_independent(do_loop, &shared)
}

/// Whether the reverse sweep through a loop may come before that through the statements after it. It
/// may if all that they share is what both read, or both add to, and scalars that each sets for itself.
pub(super) fn commutes_with(reverser: &Reverser, do_loop: &Stmt, after: &[Stmt]) -> bool {
    let (specialisation, Some(last)) = (reverser.specialisation, after.last()) else { return true };
    let (Some(own), Some(later)) =
        (uses_in(reverser, std::slice::from_ref(do_loop), true), uses_in(reverser, after, true))
    else {
        return false;
    };
    let mut passed_on = specialisation.useful_classes_after(do_loop).clone();
    passed_on.union_with(specialisation.useful_classes_after(last));
    own.iter().all(|(class, &(kind, symbol))| {
        let is_temporary = symbol.is_some_and(|symbol| {
            reverser.is_unaliased_scalar(symbol)
                && !passed_on.contains(*class)
                && !specialisation.useful_before(do_loop, symbol)
        });
        is_temporary || later.get(class).is_none_or(|&(other, _)| kind == other && kind != Use::Other)
    })
}

/// What the derivatives of the statements do with each class, and a name of it, if they are all assignments or,
/// with `takes_calls`, calls in joint mode.
fn uses_in(reverser: &Reverser, stmts: &[Stmt], takes_calls: bool) -> Option<HashMap<Class, (Use, Option<SymbolId>)>> {
    let (mut uses, mut are_assignments) = (HashMap::new(), true);
    let mut note_class = |class, symbol, kind| {
        let (known, _) = uses.entry(class).or_insert((kind, symbol));
        *known = if *known == kind { kind } else { Use::Other };
    };
    walk_stmts(stmts, &mut |stmt| match &stmt.kind {
        StmtKind::Assign { target, value } if reverser.is_active(stmt) => {
            let mut note = |symbol, kind| note_class(reverser.specialisation.class(symbol), Some(symbol), kind);
            let parts = addends(value, target);
            note(target.symbol, if parts.is_some() { Use::Sum } else { Use::Other });
            for part in parts.unwrap_or(vec![value]) {
                smooth_reads(part, &mut |place| note(place.symbol, Use::Read));
            }
        }
        StmtKind::Call { .. } if takes_calls && super::joint::is_joint_call(reverser, stmt) => {
            let (frame, analysis) = (reverser.specialisation.frame, reverser.specialisation.analysis());
            let effects = analysis.stmt_effects(frame.routine, stmt);
            let written = frame.merge(&effects.writes.intersection(&effects.floating));
            frame
                .merge(&effects.reads.intersection(&effects.floating))
                .iter()
                .for_each(|class| note_class(class, None, Use::Read));
            written.iter().for_each(|class| note_class(class, None, Use::Other));
        }
        _ => are_assignments &= !stmt.blocks().is_empty() || !reverser.is_active(stmt),
    });
    are_assignments.then_some(uses)
}
