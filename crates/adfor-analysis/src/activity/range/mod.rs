//! Which values may leave the range of their type, or have no value at all, judged by the operations
//! that make them. Derivative code takes care around those alone, and stays fast elsewhere.

mod coverage;
mod discards;
mod hazards;

use adfor_ir::semantics::initial_scalars;
use std::collections::{HashMap, HashSet};

use adfor_ir::{Arg, Expr, ListItem, Stmt, StmtKind, SymbolId, list_values, walk_stmts};

pub(super) use self::discards::Discards;
use self::hazards::Judge;
pub use self::hazards::{Hazard, Saturation};
use super::{Activity, ContextId, Invocation, dummies};
use crate::{ClassSet, Direction, Flow, RoutineId, solve};

/// Where one hazard holds.
#[derive(Default)]
struct Spread {
    flows: HashMap<ContextId, Flow>,
    on_entry: HashMap<ContextId, ClassSet>,
    /// These only grow, which ends the iteration. A flow may also shrink, since a pole in a sum is dropped.
    at_exit: HashMap<ContextId, ClassSet>,
    /// The routines in which it may arise, for the calls that stay inside an expression.
    origins: HashSet<RoutineId>,
}

pub(super) struct Hazards {
    spreads: HashMap<Hazard, Spread>,
    /// Variables that serve as constants other than 0, as after `data ten/10d0/`.
    nonzero_data: HashSet<(RoutineId, SymbolId)>,
}

impl Hazards {
    fn new(activity: &Activity) -> Hazards {
        let invocations = activity.invocations();
        let nonzero_data = invocations.iter().flat_map(|&invocation| nonzero_data(invocation)).collect();
        let mut hazards = Hazards { spreads: HashMap::new(), nonzero_data };
        for hazard in Hazard::IN_ORDER {
            let mut spread = Spread::default();
            hazards.find_origins(&invocations, hazard, &mut spread);
            loop {
                let mut has_grown = false;
                for &invocation in &invocations {
                    has_grown |= hazards.spread_through(invocation, hazard, &mut spread);
                }
                if !has_grown {
                    break;
                }
            }
            hazards.spreads.insert(hazard, spread);
        }
        hazards
    }

    fn find_origins(&self, invocations: &[Invocation], hazard: Hazard, spread: &mut Spread) {
        // Callers come first.
        for &invocation in invocations.iter().rev() {
            let mut arises = false;
            walk_stmts(&invocation.routine.body, &mut |stmt| {
                let judge = Judge { invocation, stmt, hazards: self, pending: Some((hazard, spread, None)) };
                if let StmtKind::Assign { target, value } = &stmt.kind {
                    arises |= judge.stores(hazard, target, value);
                }
            });
            if arises {
                spread.origins.insert(invocation.frame.routine);
            }
        }
    }

    /// Solves one invocation, and tells whether its callers or callees have something new to learn.
    fn spread_through(&self, invocation: Invocation, hazard: Hazard, spread: &mut Spread) -> bool {
        let globals = invocation.analysis().storage.globals();
        let mut on_entry = spread.on_entry.get(&invocation.context).cloned().unwrap_or_default();
        if matches!(hazard, Hazard::Extreme | Hazard::Irregular) {
            on_entry.union_with(&extreme_data(invocation));
        }
        let mut passed: HashMap<ContextId, ClassSet> = HashMap::new();
        let flow = solve(invocation.cfg, Direction::Forward, &on_entry, |_, stmt, facts| {
            let before = facts.clone();
            let judge = Judge { invocation, stmt, hazards: self, pending: Some((hazard, spread, Some(&before))) };
            let mut store = |symbol: SymbolId, holds: bool| {
                if holds || invocation.is_whole(symbol) {
                    facts.set(invocation.class(symbol), holds);
                }
            };
            let (call, result) = match &stmt.kind {
                StmtKind::Assign { target, value } => return store(target.symbol, judge.stores(hazard, target, value)),
                StmtKind::Call { call, result } => (call, *result),
                _ => return,
            };
            let has = |arg: &Arg| matches!(arg, Arg::Value(value) if judge.has(hazard, value));
            let Some(callee) = invocation.invoked(stmt) else {
                let holds = matches!(hazard, Hazard::Arbitrary | Hazard::Nullable | Hazard::Irregular)
                    || call.args.iter().any(has);
                return result.into_iter().for_each(|result| store(result, holds));
            };
            let given = passed.entry(callee.context).or_default();
            given.union_with(&before.intersection(globals));
            for (arg, dummy) in call.args.iter().zip(dummies(callee.routine)) {
                if let Some(dummy) = dummy.filter(|_| has(arg)) {
                    given.insert(callee.class(dummy));
                }
            }
            let Some(at_exit) = spread.at_exit.get(&callee.context) else { return };
            let written = invocation.writes(std::slice::from_ref(stmt));
            for (actual, dummy) in crate::oracle::actuals(call, result).zip(dummies(callee.routine)) {
                if let (Some(actual), Some(dummy)) = (actual, dummy)
                    && written.contains(invocation.class(actual))
                {
                    store(actual, at_exit.contains(callee.class(dummy)));
                }
            }
            facts.union_with(&at_exit.intersection(globals).intersection(&written));
        });
        let mut has_grown = false;
        for (callee, given) in passed {
            has_grown |= spread.on_entry.entry(callee).or_default().union_with(&given);
        }
        has_grown |= spread.at_exit.entry(invocation.context).or_default().union_with(flow.before(invocation.cfg.exit));
        spread.flows.insert(invocation.context, flow);
        has_grown
    }
}

/// The variables of each DATA statement that holds a number near an end of the range.
fn extreme_data(invocation: Invocation) -> ClassSet {
    let (mut classes, routine) = (ClassSet::default(), invocation.routine);
    let mut note = |targets: &[ListItem]| {
        list_values(targets, &mut |target| {
            target.as_place().into_iter().for_each(|place| classes.insert(invocation.class(place.symbol)))
        })
    };
    for data in &routine.data {
        let is_extreme = |value: &Expr| routine.real_value(value).is_some_and(|it| hazards::is_extreme(it, routine));
        if data.values.iter().any(|(_, value)| is_extreme(value)) {
            note(&data.targets);
        }
    }
    classes
}

fn nonzero_data(invocation: Invocation<'_>) -> impl Iterator<Item = (RoutineId, SymbolId)> {
    let (id, routine, analysis) = (invocation.frame.routine, invocation.routine, invocation.analysis());
    initial_scalars(routine).filter_map(move |(place, value)| {
        let class = analysis.storage.class(id, place.symbol);
        let may_change = analysis.effects(id).writes.contains(class) || analysis.storage.globals().contains(class);
        let is_real_scalar = routine[place.symbol].ty.is_floating() && !routine[place.symbol].is_array();
        (is_real_scalar && !may_change && routine.real_value(value)? != 0.0).then_some((id, place.symbol))
    })
}

impl Activity<'_> {
    /// Whether the top is itself a derivative, to which a second mode is being applied.
    pub fn is_composed(&self) -> bool {
        let top = self.top().routine;
        top.signature.params.iter().flatten().any(|&param| top[param].generated)
    }
}

impl<'a> Invocation<'a> {
    fn judge<'s>(&self, stmt: &'s Stmt) -> Judge<'s>
    where
        'a: 's,
    {
        Judge { invocation: *self, stmt, hazards: self.hazards(), pending: None }
    }

    fn hazards(&self) -> &'a Hazards {
        self.activity.hazards.get_or_init(|| Hazards::new(self.activity))
    }

    fn irregular_at_exit(&self) -> &'a ClassSet {
        &self.hazards().spreads[&Hazard::Irregular].at_exit[&self.context]
    }

    /// Whether the hazard may hold for a value in the statement.
    pub fn may_be(&self, hazard: Hazard, stmt: &Stmt, value: &Expr) -> bool {
        self.judge(stmt).has(hazard, value)
    }

    /// How an operation in the statement may make a constant of an operand that has overflowed.
    pub fn saturation<'e>(&self, stmt: &Stmt, operation: &'e Expr) -> Option<Saturation<'e>> {
        self.judge(stmt).saturation(operation)
    }
}
