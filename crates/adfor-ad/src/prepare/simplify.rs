//! Brings each routine into the few forms that the modes know.

use std::collections::HashSet;

use adfor_analysis::{Analysis, RoutineId};
use adfor_ir::build::Names;
use adfor_ir::{Call, Callee, Name, Program, Role, SymbolId, external_names, for_each_call};
use adfor_opt::dead_code::remove_idle_labels;
use adfor_opt::normalize::simplify;

use super::Prepared;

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
            stmt.exprs(&mut |expr| is_harmless &= adfor_ir::semantics::is_repeatable(expr))
        });
        is_harmless && harmless.insert(routine.name().clone())
    });
    harmless
}

/// The routines and positions of the arguments that are never written. That matters only where a section is passed.
fn arguments_only_read(program: &Program) -> HashSet<(Name, usize)> {
    let (mut only_read, mut passes_section) = (HashSet::new(), false);
    for routine in &program.routines {
        adfor_ir::walk_stmts(&routine.body, &mut |stmt| passes_section |= routine.passes_section(stmt));
    }
    if !passes_section {
        return only_read;
    }
    let analysis = Analysis::new(program);
    for id in analysis.routine_ids() {
        let routine = analysis.routine(id);
        // The statements of a rule do not tell what the routine behind it writes.
        if program.declared.contains_key(routine.name()) {
            continue;
        }
        for (position, param) in routine.signature.params.iter().enumerate() {
            if param.is_some_and(|param| !analysis.effects(id).writes.contains(analysis.storage.class(id, param))) {
                only_read.insert((routine.name().clone(), position));
            }
        }
    }
    only_read
}

pub fn normalize(prepared: &mut Prepared, names: &Names) {
    let harmless = &prepared.harmless;
    let must_hoist = |call: &Call| !matches!(&call.callee, Callee::External(name) if harmless.contains(name));
    let only_read = arguments_only_read(&prepared.program);
    let may_write = |call: &Call, position| !matches!(&call.callee, Callee::External(name) if only_read.contains(&(name.clone(), position)));
    for (number, routine) in prepared.program.routines.iter_mut().enumerate() {
        let mut simple = routine.clone();
        match simplify(&mut simple, &names.spell("z$"), &must_hoist, &may_write) {
            Ok(()) => *routine = simple,
            Err(errors) => drop(prepared.unsimplified.insert(RoutineId(number), errors)),
        }
        remove_idle_labels(&mut routine.body);
    }
}
