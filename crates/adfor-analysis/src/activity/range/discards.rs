//! Which values may never be used. Such a value may be infinite without harm, but its partials times
//! its adjoint of zero would be NaN.

use std::collections::HashMap;

use adfor_ir::{Arg, Expr, ExprKind, Intrinsic, Place, Stmt, StmtKind, walk_stmts};

use super::Hazard;
use super::coverage::Accesses;
use crate::oracle::actuals;
use crate::{Activity, ClassSet, ContextId, Direction, Flow, Specialisation, dummies, smooth_operands, solve};

#[derive(Clone, Default)]
struct Summary {
    /// What a caller may leave unused.
    at_exit: ClassSet,
    /// What the routine may leave unused of the values that it is given.
    on_entry: ClassSet,
    /// The arrays of which it may write an irregular element that is never used.
    arrays: ClassSet,
}

pub struct Discards(HashMap<ContextId, Summary>);

impl Discards {
    fn new(activity: &Activity) -> Discards {
        let specialisations = activity.specialisations();
        let mut discards =
            Discards(specialisations.iter().map(|specialisation| (specialisation.id, Summary::default())).collect());
        loop {
            let mut has_grown = false;
            for &specialisation in &specialisations {
                while discards.update(specialisation) {
                    has_grown = true;
                }
            }
            if !has_grown {
                return discards;
            }
        }
    }

    /// Tells whether a summary has grown.
    fn update(&mut self, specialisation: Specialisation) -> bool {
        let (flow, mut has_grown) = (self.flow(specialisation), false);
        let accesses = Accesses::of(specialisation, &|stmt, f| {
            self.uses(specialisation, stmt, flow.after(specialisation.cfg.last(stmt)), f)
        });
        walk_stmts(&specialisation.routine.body, &mut |stmt| {
            let (StmtKind::Call { call, result }, Some(callee)) = (&stmt.kind, specialisation.callee(stmt)) else {
                return;
            };
            let after = flow.after(specialisation.cfg.last(stmt));
            let mut left = after.intersection(specialisation.analysis().storage.globals());
            for (actual, dummy) in actuals(call, *result).zip(dummies(callee.routine)) {
                if let (Some(actual), Some(dummy)) = (actual, dummy)
                    && after.contains(specialisation.class(actual))
                {
                    left.insert(callee.class(dummy));
                }
            }
            has_grown |= self.0.entry(callee.id).or_default().at_exit.union_with(&left);
        });
        let summary = self.0.entry(specialisation.id).or_default();
        let mut results = specialisation.useful_at_exit().clone();
        results.remove_all(&summary.at_exit);
        has_grown |= summary.arrays.union_with(&accesses.partly_unused(&results));
        let mut on_entry = accesses.partly_read_arguments();
        on_entry.union_with(flow.before(specialisation.cfg.entry));
        summary.on_entry.union_with(&on_entry) || has_grown
    }

    fn flow(&self, specialisation: Specialisation) -> Flow {
        let summary = &self.0[&specialisation.id];
        let is_scalar = |id| specialisation.is_whole(id) && specialisation.routine[id].ty.is_floating();
        let scalars: ClassSet = specialisation
            .routine
            .symbol_ids()
            .filter(|&id| is_scalar(id))
            .map(|id| specialisation.class(id))
            .collect();
        let mut at_exit = scalars.clone();
        at_exit.remove_all(specialisation.useful_at_exit());
        at_exit.union_with(&summary.at_exit.intersection(&scalars));
        // COMMON that the routine does not name is left to its callees.
        let mut passing = summary.at_exit.intersection(specialisation.analysis().storage.globals());
        passing.remove_all(&specialisation.routine.symbol_ids().map(|id| specialisation.class(id)).collect());
        at_exit.union_with(&passing);
        at_exit.union_with(&summary.arrays);
        solve(specialisation.cfg, Direction::Backward, &at_exit, |_, stmt, discarded| {
            let after = discarded.clone();
            if let StmtKind::Assign { target, .. } = &stmt.kind
                && is_scalar(target.symbol)
            {
                discarded.insert(specialisation.class(target.symbol));
            }
            self.uses(specialisation, stmt, &after, &mut |place| {
                discarded.set(specialisation.class(place.symbol), false)
            });
            discarded.union_with(&summary.arrays);
        })
    }

    /// Visits the places whose values a statement is sure to pass on to a result.
    fn uses(&self, specialisation: Specialisation, stmt: &Stmt, discarded: &ClassSet, f: &mut dyn FnMut(&Place)) {
        match (&stmt.kind, specialisation.callee(stmt)) {
            (StmtKind::Assign { target, value }, _)
                if specialisation.is_active(stmt) && !discarded.contains(specialisation.class(target.symbol)) =>
            {
                firm_reads(specialisation, stmt, value, f);
            }
            (StmtKind::Call { call, .. }, Some(callee)) => {
                for (arg, dummy) in call.args.iter().zip(dummies(callee.routine)) {
                    if let (Arg::Value(value), Some(dummy)) = (arg, dummy)
                        && !self.0[&callee.id].on_entry.contains(callee.class(dummy))
                    {
                        firm_reads(specialisation, stmt, value, f);
                    }
                }
            }
            _ => {}
        }
    }
}

/// Visits the places on which a value depends smoothly, other than those that it may drop if they are infinite.
fn firm_reads(specialisation: Specialisation, stmt: &Stmt, value: &Expr, f: &mut dyn FnMut(&Place)) {
    use Intrinsic::*;
    if let Some(place) = value.as_place().filter(|_| value.ty.is_floating()) {
        return f(place);
    }
    if specialisation.saturation(stmt, value).is_some() {
        return;
    }
    let selects = matches!(&value.kind, ExprKind::Intrinsic(call) if matches!(call.function, Dim | Max | Merge | Min));
    smooth_operands(value, &mut |operand| {
        if !selects || !specialisation.may_be(Hazard::Irregular, stmt, operand) {
            firm_reads(specialisation, stmt, operand, f);
        }
    });
}

impl Specialisation<'_> {
    /// After each statement, the classes that hold a value which may never be used.
    pub fn discarded(&self) -> Flow {
        self.activity.discards.get_or_init(|| Discards::new(self.activity)).flow(*self)
    }
}
