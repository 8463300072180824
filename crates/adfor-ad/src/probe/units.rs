//! Which of the user's units a program must be linked with.

use std::collections::{BTreeSet, HashMap, HashSet};

use adfor_ir::{Name, Program, Routine, RoutineKind, StmtKind, external_names, for_each_call, walk_stmts};

pub struct Units {
    /// By position among the routines of the source.
    pub needed: BTreeSet<usize>,
    /// The others that would link too: they are no main program, and call only what is needed.
    pub harmless: BTreeSet<usize>,
    /// A unit that adfor cannot read is called, and may call any other.
    pub reaches_unread: bool,
}

fn callees(routine: &Routine) -> Vec<Name> {
    let mut names = Vec::new();
    for_each_call(routine, &mut |call, _| names.extend(external_names(call).cloned()));
    names
}

fn definitions(routine: &Routine) -> Vec<Name> {
    let mut names = vec![routine.name().clone()];
    walk_stmts(&routine.body, &mut |stmt| {
        if let StmtKind::Entry(signature) = &stmt.kind {
            names.push(signature.name.clone());
        }
    });
    names
}

/// The units of `source` that the `callers` reach.
pub fn units_for(source: &Program, callers: &[&Program]) -> Units {
    let callers = || callers.iter().flat_map(|program| &program.routines);
    let mut defined = HashMap::new();
    for (number, unit) in source.routines.iter().enumerate().rev().filter(|(_, unit)| unit.kind != RoutineKind::Main) {
        defined.extend(definitions(unit).into_iter().map(|name| (name, number)));
    }
    let is_data = |number: &usize| source.routines[*number].kind == RoutineKind::BlockData;
    let mut needed: BTreeSet<usize> = (0..source.routines.len()).filter(is_data).collect();
    let mut called: HashSet<Name> = callers().flat_map(definitions).collect();
    let mut pending: Vec<Name> = callers().flat_map(callees).collect();
    while let Some(name) = pending.pop() {
        if let Some(&number) = defined.get(&name).filter(|_| !called.contains(&name)) {
            pending.extend(needed.insert(number).then(|| callees(&source.routines[number])).into_iter().flatten());
        }
        called.insert(name);
    }
    let is_harmless = |number: &usize| {
        let unit = &source.routines[*number];
        let is_the_definition = unit.kind != RoutineKind::Main && defined.get(unit.name()) == Some(number);
        is_the_definition && !called.contains(unit.name()) && callees(unit).iter().all(|name| called.contains(name))
    };
    let harmless = (0..source.routines.len()).filter(is_harmless).collect();
    let reaches_unread = source.faulty.iter().flat_map(|unit| &unit.names).any(|name| called.contains(name));
    Units { needed, harmless, reaches_unread }
}
