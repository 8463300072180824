//! Gives the active calls with small constant sizes their own copies of the callee.

use std::collections::{HashMap, HashSet};

use adfor_analysis::RoutineId;
use adfor_ir::{Callee, Name, Stmt, StmtKind};
use adfor_opt::inline::{Sizes, constant_sizes, with_sizes};

use super::{Context, Prepared};

/// Bounds the growth of the output.
const MOST_COPIES: usize = 6;

/// The program with such copies, if there are any.
pub fn specialise_sizes(context @ Context { job, prepared, activity, .. }: Context) -> Option<Prepared> {
    let analysis = activity.analysis;
    let is_free = |id: &RoutineId| {
        let (origin, routine) = (&prepared.origins[id.index()], analysis.routine(*id));
        origin.reached
            && !job.names_routine(&origin.name)
            && !prepared.unsimplified.contains_key(id)
            && !analysis.calls.is_recursive(*id)
            && routine.symbols.iter().all(|symbol| !symbol.saved)
    };
    let active = activity
        .specialisations()
        .into_iter()
        .map(|own| own.frame.routine)
        .filter(|_| analysis.teams.regions.is_empty());
    let mut pending = Vec::from_iter(active.collect::<indexmap::IndexSet<_>>());
    let mut copier = Copier {
        context,
        free: pending.iter().copied().filter(is_free).collect(),
        copies: HashMap::new(),
        result: None,
    };
    pending.reverse();
    while let Some(id) = pending.pop() {
        let (known, source) =
            (copier.routines(), &copier.result.as_ref().unwrap_or(prepared).program.routines[id.index()]);
        let mut calls = Vec::new();
        copier.find(source, &source.body, false, &mut 0, &mut calls);
        for (number, callee, sizes) in calls {
            copier.redirect(id, number, callee, sizes);
        }
        pending.extend((known..copier.routines()).map(RoutineId));
    }
    copier.result
}

struct Copier<'a> {
    context: Context<'a>,
    /// The routines that may be copied.
    free: HashSet<RoutineId>,
    copies: HashMap<RoutineId, HashMap<Sizes, Name>>,
    result: Option<Prepared>,
}

impl Copier<'_> {
    fn routines(&self) -> usize {
        self.result.as_ref().unwrap_or(self.context.prepared).program.routines.len()
    }

    /// Lists the calls with sizes, each by its `number` among all call statements.
    fn find(
        &self,
        caller: &adfor_ir::Routine,
        block: &[Stmt],
        is_in_loop: bool,
        number: &mut usize,
        found: &mut Vec<(usize, RoutineId, Sizes)>,
    ) {
        let analysis = self.context.activity.analysis;
        for stmt in block {
            if let StmtKind::Call { call, .. } = &stmt.kind {
                *number += 1;
                let callee = analysis
                    .calls
                    .resolve(&call.callee)
                    .filter(|callee| self.free.contains(callee) && analysis.declared(call).is_none());
                found.extend(callee.and_then(|callee| {
                    Some((*number, callee, constant_sizes(analysis, caller, call, callee, is_in_loop)?))
                }));
            }
            let is_in_loop = is_in_loop || matches!(stmt.kind, StmtKind::Do(_));
            stmt.blocks().into_iter().for_each(|inner| self.find(caller, inner, is_in_loop, number, found));
        }
    }

    fn redirect(&mut self, caller: RoutineId, mut number: usize, callee: RoutineId, sizes: Sizes) {
        let Context { prepared, names, .. } = self.context;
        let copies = self.copies.entry(callee).or_default();
        if copies.len() == MOST_COPIES && !copies.contains_key(&sizes) {
            return;
        }
        let result = self.result.get_or_insert_with(|| prepared.clone());
        let name = copies.entry(sizes).or_insert_with_key(|sizes| {
            let source = &prepared.program.routines[callee.index()];
            let (mut copy, values) =
                (with_sizes(source, sizes), Vec::from_iter(sizes.iter().map(|(_, value)| value.to_string())));
            let name = names.global(&[source.name(), &values.join("x")]);
            copy.signature.name = name.clone();
            result.program.routines.push(copy);
            result.origins.push(prepared.origins[callee.index()].clone());
            result.altered.extend(prepared.altered.contains(source.name()).then(|| name.clone()));
            name
        });
        adfor_ir::walk_stmts_mut(&mut result.program.routines[caller.index()].body, &mut |stmt| {
            if let StmtKind::Call { call, .. } = &mut stmt.kind {
                number = number.wrapping_sub(1);
                call.callee = if number == 0 { Callee::External(name.clone()) } else { call.callee.clone() };
            }
        });
    }
}
