//! Which values may never be used. Such a value may be infinite without harm, but its partials times
//! its adjoint of zero would be NaN.

use std::collections::HashMap;

use adfor_ir::{Arg, Expr, ExprKind, Intrinsic, Place, Stmt, StmtKind, walk_stmts};

use super::Hazard;
use super::coverage::Accesses;
use crate::activity::frame::actuals;
use crate::{Activity, ClassSet, ContextId, Direction, Flow, Version, ports, smooth_operands, solve};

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
        let versions = activity.versions();
        let mut discards = Discards(versions.iter().map(|version| (version.id, Summary::default())).collect());
        loop {
            let mut has_grown = false;
            for &version in &versions {
                while discards.update(version) {
                    has_grown = true;
                }
            }
            if !has_grown {
                return discards;
            }
        }
    }

    /// Tells whether a summary has grown.
    fn update(&mut self, version: Version) -> bool {
        let (flow, mut has_grown) = (self.flow(version), false);
        let accesses =
            Accesses::of(version, &|stmt, f| self.uses(version, stmt, flow.after(version.cfg.last(stmt)), f));
        walk_stmts(&version.routine.body, &mut |stmt| {
            let (StmtKind::Call { call, result }, Some(callee)) = (&stmt.kind, version.callee(stmt)) else { return };
            let after = flow.after(version.cfg.last(stmt));
            let mut left = after.intersection(version.analysis().storage.globals());
            for (actual, port) in actuals(call, *result).zip(ports(callee.routine)) {
                if let (Some(actual), Some(port)) = (actual, port)
                    && after.contains(version.class(actual))
                {
                    left.insert(callee.class(port));
                }
            }
            has_grown |= self.0.entry(callee.id).or_default().at_exit.union_with(&left);
        });
        let summary = self.0.entry(version.id).or_default();
        let mut results = version.needed_at_exit().clone();
        results.remove_all(&summary.at_exit);
        has_grown |= summary.arrays.union_with(&accesses.partly_unused(&results));
        let mut on_entry = accesses.partly_read_arguments();
        on_entry.union_with(flow.before(version.cfg.entry));
        summary.on_entry.union_with(&on_entry) || has_grown
    }

    fn flow(&self, version: Version) -> Flow {
        let summary = &self.0[&version.id];
        let is_scalar = |id| version.is_whole(id) && version.routine[id].ty.is_floating();
        let scalars: ClassSet =
            version.routine.symbol_ids().filter(|&id| is_scalar(id)).map(|id| version.class(id)).collect();
        let mut at_exit = scalars.clone();
        at_exit.remove_all(version.needed_at_exit());
        at_exit.union_with(&summary.at_exit.intersection(&scalars));
        // COMMON that the routine does not name is left to its callees.
        let mut passing = summary.at_exit.intersection(version.analysis().storage.globals());
        passing.remove_all(&version.routine.symbol_ids().map(|id| version.class(id)).collect());
        at_exit.union_with(&passing);
        at_exit.union_with(&summary.arrays);
        solve(version.cfg, Direction::Backward, &at_exit, |_, stmt, discarded| {
            let after = discarded.clone();
            if let StmtKind::Assign { target, .. } = &stmt.kind
                && is_scalar(target.symbol)
            {
                discarded.insert(version.class(target.symbol));
            }
            self.uses(version, stmt, &after, &mut |place| discarded.set(version.class(place.symbol), false));
            discarded.union_with(&summary.arrays);
        })
    }

    /// Visits the places whose values a statement is sure to pass on to a result.
    fn uses(&self, version: Version, stmt: &Stmt, discarded: &ClassSet, f: &mut dyn FnMut(&Place)) {
        match (&stmt.kind, version.callee(stmt)) {
            (StmtKind::Assign { target, value }, _)
                if version.is_active(stmt) && !discarded.contains(version.class(target.symbol)) =>
            {
                firm_reads(version, stmt, value, f);
            }
            (StmtKind::Call { call, .. }, Some(callee)) => {
                for (arg, port) in call.args.iter().zip(ports(callee.routine)) {
                    if let (Arg::Value(value), Some(port)) = (arg, port)
                        && !self.0[&callee.id].on_entry.contains(callee.class(port))
                    {
                        firm_reads(version, stmt, value, f);
                    }
                }
            }
            _ => {}
        }
    }
}

/// Visits the places on which a value depends smoothly, other than those that it may drop if they are infinite.
fn firm_reads(version: Version, stmt: &Stmt, value: &Expr, f: &mut dyn FnMut(&Place)) {
    use Intrinsic::*;
    if let Some(place) = value.as_place().filter(|_| value.ty.is_floating()) {
        return f(place);
    }
    if version.saturation(stmt, value).is_some() {
        return;
    }
    let selects = matches!(&value.kind, ExprKind::Intrinsic(call) if matches!(call.function, Dim | Max | Merge | Min));
    smooth_operands(value, &mut |operand| {
        if !selects || !version.may_be(Hazard::Irregular, stmt, operand) {
            firm_reads(version, stmt, operand, f);
        }
    });
}

impl Version<'_> {
    /// After each statement, the classes that hold a value which may never be used.
    pub fn discarded(&self) -> Flow {
        self.activity.discards.get_or_init(|| Discards::new(self.activity)).flow(*self)
    }
}
