//! Which arrays keep their values until the way back reads them. Those need no record.

use std::collections::HashMap;

use adfor_analysis::{Activity, ClassSet, ContextId, Direction, Flow, Version, ports, solve_at_points};
use adfor_ir::{Arg, Category, Role, Stmt, StmtKind, Symbol, SymbolId, walk_stmts};

/// Whether the way back reads a variable where it lies. It has copies of all others.
pub fn is_by_reference(symbol: &Symbol) -> bool {
    symbol.is_storage() && (symbol.is_array() || symbol.ty.category == Category::Character)
}

/// What statements may write. Code without source may write any COMMON.
pub fn writes(version: Version, stmts: &[Stmt]) -> ClassSet {
    let effects = version.analysis().deep_effects(version.frame.routine, stmts);
    with_unseen(version, &effects)
}

fn with_unseen(version: Version, effects: &adfor_analysis::Effects) -> ClassSet {
    let mut classes = version.frame.merge(&effects.writes);
    if effects.unseen {
        classes.union_with(version.analysis().storage.globals());
    }
    classes
}

pub struct Stability {
    /// For each version, what is overwritten or gone between its return and its way back.
    lost: HashMap<ContextId, ClassSet>,
    flows: HashMap<ContextId, Flow>,
}

impl Stability {
    /// `keeps_locals` says whether the top's way back runs in the routine that has its locals.
    /// The way back of a routine that `is_rerun` follows at once on its way forward.
    pub fn new(activity: &Activity, keeps_locals: bool, is_rerun: &dyn Fn(Version) -> bool) -> Stability {
        let versions = activity.versions();
        let own = |version: &Version| match version.id == activity.top().id && keeps_locals {
            true => ClassSet::default(),
            false => locals(*version),
        };
        let lost = versions.iter().map(|version| (version.id, own(version))).collect();
        let mut stability = Stability { lost, flows: HashMap::new() };
        let mut pending: indexmap::IndexMap<ContextId, Version> =
            versions.iter().rev().map(|version| (version.id, *version)).collect();
        while let Some((id, version)) = pending.pop() {
            let (analysis, routine) = (version.analysis(), version.frame.routine);
            let cfg = analysis.cfg(routine);
            let flow = solve_at_points(cfg, Direction::Backward, &stability.lost[&id], |point, lost| {
                // A counter is written again after each iteration.
                if let Some(stmt) = cfg.stmt_at(point).or(cfg.loop_stepped_at(point)) {
                    lost.union_with(&with_unseen(version, &analysis.stmt_effects(routine, stmt)));
                }
            });
            walk_stmts(&version.routine.body, &mut |stmt| {
                let (Some(callee), StmtKind::Call { call, .. }) = (version.callee(stmt), &stmt.kind) else { return };
                let later = flow.after(cfg.last(stmt));
                let mut lost = later.intersection(analysis.storage.globals());
                for (arg, port) in call.args.iter().zip(ports(callee.routine)) {
                    lost.union_with(
                        &port
                            .filter(|_| !is_stable_actual(version, arg, later))
                            .map(|port| callee.class(port))
                            .into_iter()
                            .collect(),
                    );
                }
                if !is_rerun(callee) && stability.lost.entry(callee.id).or_default().union_with(&lost) {
                    pending.insert(callee.id, callee);
                }
            });
            stability.flows.insert(id, flow);
        }
        stability
    }

    /// What may not have its present value, from just before a statement to the way back.
    pub fn lost_from(&self, version: Version, stmt: &Stmt) -> &ClassSet {
        self.flows[&version.id].before(version.analysis().cfg(version.frame.routine).first(stmt))
    }

    /// Whether the way back of a routine is given this argument.
    pub fn is_passed(&self, version: Version, port: SymbolId) -> bool {
        let (analysis, routine) = (version.analysis(), version.frame.routine);
        is_by_reference(&version.routine[port])
            && version.routine[port].role == Role::Argument
            && !self.lost[&version.id].contains(version.class(port))
            && analysis.effects(routine).reads.contains(analysis.storage.class(routine, port))
    }
}

/// Whether the caller's way back can pass the argument again, with the values that the call left.
pub fn is_stable_actual(caller: Version, arg: &Arg, lost: &ClassSet) -> bool {
    match (arg, arg.as_place()) {
        (_, Some(place)) => {
            let is_plain =
                place.substring.is_none() && (place.subscripts.is_empty() || caller.routine.place_rank(place) == 0);
            is_plain && is_by_reference(&caller.routine[place.symbol]) && !lost.contains(caller.class(place.symbol))
        }
        (Arg::Value(value), None) => matches!(value.kind, adfor_ir::ExprKind::Text(_)),
        _ => false,
    }
}

/// The local variables that a return destroys: all but the tables that DATA fills.
fn locals(version: Version) -> ClassSet {
    let (analysis, written) = (version.analysis(), writes(version, &version.routine.body));
    let is_lost = |&id: &SymbolId| match version.routine[id].role {
        Role::Variable => analysis.storage.segment(version.class(id)).is_none() && written.contains(version.class(id)),
        Role::Allocatable | Role::Result => true,
        _ => false,
    };
    // A thread may be gone before the way back, and its COMMON with it.
    let has_copies = |&class: &_| analysis.storage.segment(class).is_some_and(|segment| segment.threadprivate);
    let private = analysis.storage.globals().iter().filter(has_copies);
    version.routine.symbol_ids().filter(is_lost).map(|id| version.class(id)).chain(private).collect()
}
