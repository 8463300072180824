//! Brings each routine into the few forms that the modes know.

use std::collections::HashSet;

use adfor_analysis::{Analysis, RoutineId, external_names, for_each_call};
use adfor_ir::normalize::simplify;
use adfor_ir::{Call, Callee, Name, Role, SymbolId};

use super::{Prepared, remove_idle_labels};
use crate::names::Names;

/// The functions whose calls can stay inside an expression.
pub fn without_side_effects(analysis: &Analysis) -> HashSet<Name> {
    let mut harmless = HashSet::new();
    analysis.calls.bottom_up(|id| {
        let (routine, effects) = (analysis.routine(id), analysis.effects(id));
        let outlives = |symbol: SymbolId| routine[symbol].saved || routine[symbol].role == Role::Argument;
        let mut is_harmless = !effects.external
            && !routine.uses_openmp()
            && effects.writes.intersection(analysis.storage.globals()).is_empty()
            && !routine
                .symbol_ids()
                .any(|symbol| outlives(symbol) && effects.writes.contains(analysis.storage.class(id, symbol)));
        for_each_call(routine, &mut |call, _| is_harmless &= external_names(call).all(|name| harmless.contains(name)));
        adfor_ir::walk_stmts(&routine.body, &mut |stmt| {
            stmt.exprs(&mut |expr| is_harmless &= crate::effects::is_repeatable(expr))
        });
        is_harmless && harmless.insert(routine.name().clone())
    });
    harmless
}

impl Prepared {
    pub(super) fn simplify(&mut self, harmless: &HashSet<Name>, names: &Names) {
        let must_hoist = |call: &Call| !matches!(&call.callee, Callee::External(name) if harmless.contains(name));
        for (number, routine) in self.program.routines.iter_mut().enumerate() {
            let mut simple = routine.clone();
            match simplify(&mut simple, &names.spell("z$"), &must_hoist) {
                Ok(()) => *routine = simple,
                Err(errors) => drop(self.unsimplified.insert(RoutineId(number), errors)),
            }
            remove_idle_labels(&mut routine.body);
        }
    }
}
