//! Keeps what the top both reads and overwrites, so that it can run again from the same state.

use std::collections::{BTreeMap, HashSet};

use adfor_analysis::{Analysis, ClassSet, Liveness, Regions, RoutineId, for_each_call};
use adfor_ir::{Block, Call, Callee, Diagnostic, Dim, Expr, Length, Role, Routine, Stmt, Symbol, SymbolId, Type};

use crate::copy_back::restore_if_changed;
use crate::draft::Draft;
use crate::extent::{has_extent, unknown_extent};
use crate::pieces::{allocate, inquiry};
use crate::prepare::Prepared;

#[derive(Default)]
pub struct Snapshot {
    pub save: Block,
    pub restore: Block,
    /// Runs after the last sweep.
    pub finish: Block,
}

/// Variables that together cover the pieces of COMMON, by the routine that declares them.
pub fn common_views(analysis: &Analysis, classes: &ClassSet) -> BTreeMap<RoutineId, Vec<SymbolId>> {
    let mut views = Vec::new();
    for id in analysis.routine_ids() {
        for symbol in analysis.routine(id).symbol_ids() {
            let view = analysis.storage.view(id, symbol);
            if classes.contains(view.class) && analysis.storage.segment(view.class).is_some() {
                views.push((view, id, symbol));
            }
        }
    }
    views.sort_by_key(|(view, id, symbol)| (view.class, view.offset, -view.bytes, *id, *symbol));
    let (mut chosen, mut covered): (BTreeMap<RoutineId, Vec<SymbolId>>, _) = (BTreeMap::new(), None);
    for (view, id, symbol) in views {
        if covered < Some((view.class, view.offset + view.bytes)) {
            covered = Some((view.class, view.offset + view.bytes));
            chosen.entry(id).or_default().push(symbol);
        }
    }
    chosen.values_mut().for_each(|symbols| symbols.sort());
    chosen
}

/// What a routine may read on entry and then overwrite. Code without source may write any COMMON.
fn overwritten_inputs(analysis: &Analysis, routine: RoutineId) -> ClassSet {
    let mut writes = analysis.effects(routine).writes.clone();
    for id in analysis.routine_ids() {
        for_each_call(analysis.routine(id), &mut |call, _| {
            if analysis.calls.resolve(&call.callee).is_none() && !matches!(call.callee, Callee::Intrinsic(_)) {
                writes.union_with(analysis.storage.globals());
            }
        });
    }
    let live = Liveness::new(analysis).on_entry(routine).intersection(&writes);
    let regions = Regions::new(analysis, routine, &live);
    live.iter().filter(|&class| !regions.writes_before_reading(class)).collect()
}

/// A place for a copy of the variable, and the statement that makes room for it.
pub fn copy_of(draft: &mut Draft, prefix: &str, variable: SymbolId) -> (SymbolId, Option<Stmt>) {
    let Symbol { name, ty, length, dims, .. } = draft.routine[variable].clone();
    let own_length = || Length::Given(Box::new(inquiry("len", vec![draft.routine.read(variable)])));
    let length = length.map(|length| if length == Length::Assumed { own_length() } else { length });
    let role = if dims.is_empty() { Role::Variable } else { Role::Allocatable };
    let symbol = Symbol::local(draft.names.prefixed(prefix, &name), ty).with_dims(vec![Dim::ASSUMED; dims.len()]);
    let copy = draft.routine.add(Symbol { length, role, ..symbol });
    (copy, (!dims.is_empty()).then(|| allocate(copy, dims)))
}

impl Snapshot {
    /// `draft` has the top's declarations.
    pub fn new(
        draft: &mut Draft,
        prepared: &Prepared,
        analysis: &Analysis,
        helpers: &mut Vec<Routine>,
        errors: &mut Vec<Diagnostic>,
    ) -> Snapshot {
        let (target, mut snapshot) = (&prepared.target, Snapshot::default());
        let (top, classes) = (analysis.routine(target.top), overwritten_inputs(analysis, target.top));
        let arguments: HashSet<SymbolId> = top.signature.params.iter().flatten().copied().collect();
        for variable in top
            .symbol_ids()
            .filter(|id| arguments.contains(id) && classes.contains(analysis.storage.class(target.top, *id)))
        {
            if has_extent(top, variable, &target.sized) {
                snapshot.add_argument(draft, variable);
            } else {
                errors.push(unknown_extent(top, variable, "to restore it between sweeps"));
            }
        }
        for (id, variables) in common_views(analysis, &classes) {
            let keeper = keeper(draft, analysis.routine(id), &variables);
            let call = |restore| Stmt::call(Call::external(keeper.name().clone(), [Expr::logical(restore)]));
            snapshot.save.push(call(false));
            snapshot.restore.push(call(true));
            helpers.push(keeper);
        }
        if let Some(flag) = &prepared.repeat_flag {
            let flag = flag.declare(&mut draft.routine);
            snapshot.restore.push(Stmt::assign(flag, Expr::logical(true)));
            snapshot.finish.push(Stmt::assign(flag, Expr::logical(false)));
        }
        snapshot
    }

    fn add_argument(&mut self, draft: &mut Draft, variable: SymbolId) {
        let (copy, allocation) = copy_of(draft, "old$", variable);
        self.save.extend(allocation.into_iter().chain([Stmt::assign(copy, draft.routine.read(variable))]));
        self.restore.push(restore_if_changed(&draft.routine, variable, copy));
    }
}

/// A routine that saves or restores COMMON members, as `source` declares them.
fn keeper(driver: &Draft, source: &Routine, variables: &[SymbolId]) -> Routine {
    let name = driver.names.global(&[driver.routine.name(), "keep", &source[variables[0]].name]);
    let mut draft = Draft::like(source, name, driver.names);
    let restoring = draft.routine.add(Symbol::local("restore", Type::LOGICAL).with_role(Role::Argument));
    let (mut save, mut restore) = (Block::new(), Block::new());
    for &variable in variables {
        let (copy, allocation) = copy_of(&mut draft, "old$", variable);
        draft.routine[copy].saved = true;
        let is_allocated = Expr { ty: Type::LOGICAL, ..inquiry("allocated", vec![draft.routine.read(copy)]) };
        save.extend(allocation.map(|allocation| Stmt::when(!is_allocated, vec![allocation])));
        save.push(Stmt::assign(copy, draft.routine.read(variable)));
        restore.push(Stmt::assign(variable, draft.routine.read(copy)));
    }
    let mut routine = draft.routine;
    routine.leading_comments = vec!["     Saves COMMON before the first sweep, or restores it for another.".into()];
    routine.signature.params = vec![Some(restoring)];
    routine.body = vec![Stmt::if_else(routine.read(restoring), restore, save)];
    routine
}
