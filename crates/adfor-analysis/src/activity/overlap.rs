//! Which routines may be given one derivative under two names.

use std::collections::HashSet;

use adfor_ir::{Role, StmtKind, walk_stmts};

use super::{Activity, ContextId};
use crate::oracle::actuals;

/// The reverse sweep writes the adjoint of all that a routine reads, so arguments that overlap matter
/// even where the routine writes none of them.
pub fn overlapping_specialisations(activity: &Activity) -> HashSet<ContextId> {
    let (mut found, mut pending) = (HashSet::new(), activity.specialisations());
    while let Some(caller) = pending.pop() {
        walk_stmts(&caller.routine.body, &mut |stmt| {
            let (StmtKind::Call { call, result }, Some(callee)) = (&stmt.kind, caller.callee(stmt)) else { return };
            let analysis = activity.analysis;
            let mut seen = analysis.effects(callee.frame.routine).reads.intersection(analysis.storage.globals());
            let mut overlaps = callee.frame.has_aliases();
            let variables = actuals(call, *result).zip(callee.active_dummies());
            for variable in variables.filter_map(|(variable, active)| variable.filter(|_| active)) {
                let class = caller.class(variable);
                overlaps |= seen.contains(class)
                    || (found.contains(&caller.id) && caller.routine[variable].role == Role::Argument);
                seen.insert(class);
            }
            if overlaps && found.insert(callee.id) {
                pending.push(callee);
            }
        });
    }
    found
}
