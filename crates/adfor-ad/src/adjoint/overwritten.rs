//! Which arrays keep their values until the reverse sweep reads them. Those need no record.

use std::collections::HashMap;

use adfor_analysis::{Activity, ClassSet, ContextId, Direction, Flow, Specialisation, dummies, solve_at_points};
use adfor_ir::{Arg, Category, Role, Stmt, StmtKind, Symbol, SymbolId, walk_stmts};

/// Whether the reverse sweep reads a variable where it lies. It has copies of all others.
pub fn is_by_reference(symbol: &Symbol) -> bool {
    symbol.is_storage() && (symbol.is_array() || symbol.ty.category == Category::Character)
}

/// What statements may write. Code without source may write any COMMON.
pub fn writes(specialisation: Specialisation, stmts: &[Stmt]) -> ClassSet {
    let effects = specialisation.analysis().deep_effects(specialisation.frame.routine, stmts);
    with_unseen(specialisation, &effects)
}

fn with_unseen(specialisation: Specialisation, effects: &adfor_analysis::Effects) -> ClassSet {
    let mut classes = specialisation.frame.merge(&effects.writes);
    if effects.unseen {
        classes.union_with(specialisation.analysis().storage.globals());
    }
    classes
}

pub struct ToBeRecorded {
    /// For each specialisation, what is overwritten or gone between its return and its reverse sweep.
    overwritten: HashMap<ContextId, ClassSet>,
    flows: HashMap<ContextId, Flow>,
    /// A call that runs again needs all its arguments, even those that it never reads.
    has_reruns: bool,
}

impl ToBeRecorded {
    /// `keeps_locals` says whether the top's reverse sweep runs in the routine that has its locals.
    /// The reverse sweep of a routine that `is_rerun` follows at once on its forward sweep.
    pub fn new(
        activity: &Activity,
        keeps_locals: bool,
        has_reruns: bool,
        is_rerun: &dyn Fn(Specialisation) -> bool,
    ) -> ToBeRecorded {
        let specialisations = activity.specialisations();
        let own = |specialisation: &Specialisation| match specialisation.id == activity.top().id && keeps_locals {
            true => ClassSet::default(),
            false => locals(*specialisation),
        };
        let overwritten =
            specialisations.iter().map(|specialisation| (specialisation.id, own(specialisation))).collect();
        let mut to_be_recorded = ToBeRecorded { overwritten, flows: HashMap::new(), has_reruns };
        let mut pending: indexmap::IndexMap<ContextId, Specialisation> =
            specialisations.iter().rev().map(|specialisation| (specialisation.id, *specialisation)).collect();
        while let Some((id, specialisation)) = pending.pop() {
            let (analysis, routine) = (specialisation.analysis(), specialisation.frame.routine);
            let cfg = analysis.cfg(routine);
            let flow =
                solve_at_points(cfg, Direction::Backward, &to_be_recorded.overwritten[&id], |point, overwritten| {
                    // A counter is written again after each iteration.
                    if let Some(stmt) = cfg.stmt_at(point).or(cfg.loop_stepped_at(point)) {
                        overwritten.union_with(&with_unseen(specialisation, &analysis.stmt_effects(routine, stmt)));
                    }
                });
            walk_stmts(&specialisation.routine.body, &mut |stmt| {
                let (Some(callee), StmtKind::Call { call, .. }) = (specialisation.callee(stmt), &stmt.kind) else {
                    return;
                };
                let later = flow.after(cfg.last(stmt));
                let mut overwritten = later.intersection(analysis.storage.globals());
                for (arg, dummy) in call.args.iter().zip(dummies(callee.routine)) {
                    overwritten.union_with(
                        &dummy
                            .filter(|_| !is_stable_actual(specialisation, arg, later))
                            .map(|dummy| callee.class(dummy))
                            .into_iter()
                            .collect(),
                    );
                }
                if !is_rerun(callee)
                    && to_be_recorded.overwritten.entry(callee.id).or_default().union_with(&overwritten)
                {
                    pending.insert(callee.id, callee);
                }
            });
            to_be_recorded.flows.insert(id, flow);
        }
        to_be_recorded
    }

    /// What may not have its present value, from just before a statement to the reverse sweep.
    pub fn overwritten_from(&self, specialisation: Specialisation, stmt: &Stmt) -> &ClassSet {
        self.flows[&specialisation.id].before(specialisation.analysis().cfg(specialisation.frame.routine).first(stmt))
    }

    /// Whether the reverse sweep of a routine is given this argument.
    pub fn is_passed(&self, specialisation: Specialisation, dummy: SymbolId) -> bool {
        let (analysis, routine) = (specialisation.analysis(), specialisation.frame.routine);
        is_by_reference(&specialisation.routine[dummy])
            && specialisation.routine[dummy].role == Role::Argument
            && !self.overwritten[&specialisation.id].contains(specialisation.class(dummy))
            && (self.has_reruns || analysis.effects(routine).reads.contains(analysis.storage.class(routine, dummy)))
    }
}

/// Whether the caller's reverse sweep can pass the argument again, with the values that the call left.
pub fn is_stable_actual(caller: Specialisation, arg: &Arg, overwritten: &ClassSet) -> bool {
    match (arg, arg.as_place()) {
        (_, Some(place)) => {
            let is_plain =
                place.substring.is_none() && (place.subscripts.is_empty() || caller.routine.place_rank(place) == 0);
            is_plain
                && is_by_reference(&caller.routine[place.symbol])
                && !overwritten.contains(caller.class(place.symbol))
        }
        (Arg::Value(value), None) => matches!(value.kind, adfor_ir::ExprKind::Text(_)),
        _ => false,
    }
}

/// The local variables that a return destroys: all but the tables that DATA fills.
fn locals(specialisation: Specialisation) -> ClassSet {
    let (analysis, written) = (specialisation.analysis(), writes(specialisation, &specialisation.routine.body));
    let is_overwritten = |&id: &SymbolId| match specialisation.routine[id].role {
        _ if specialisation.routine[id].is_allocatable => true,
        Role::Variable => {
            analysis.storage.segment(specialisation.class(id)).is_none() && written.contains(specialisation.class(id))
        }
        Role::Result => true,
        _ => false,
    };
    // A thread may be gone before the reverse sweep, and its COMMON with it.
    let has_copies = |&class: &_| analysis.storage.segment(class).is_some_and(|segment| segment.threadprivate);
    let private = analysis.storage.globals().iter().filter(has_copies);
    specialisation
        .routine
        .symbol_ids()
        .filter(is_overwritten)
        .map(|id| specialisation.class(id))
        .chain(private)
        .collect()
}
