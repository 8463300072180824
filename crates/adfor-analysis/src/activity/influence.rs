//! Which statements bear on derivative code: by being part of it, by deciding whether it runs, or by setting a
//! variable that it reads. The order of the statements is not taken into account.

use std::collections::HashSet;

use adfor_ir::{Call, Expr, ExprKind, Stmt, StmtKind};

use super::Activity;
use crate::oracle::{actuals, dummies};
use crate::{Analysis, ClassSet, Point, RoutineId};

pub struct Influence<'a> {
    analysis: &'a Analysis<'a>,
    points: Vec<HashSet<Point>>,
    /// The local classes of each routine whose values matter.
    locals: Vec<ClassSet>,
    globals: ClassSet,
    has_grown: bool,
}

impl<'a> Influence<'a> {
    pub fn new(activity: &Activity<'a>) -> Self {
        let (analysis, count) = (activity.analysis, activity.analysis.program.routines.len());
        let (points, locals) = (vec![HashSet::new(); count], vec![ClassSet::default(); count]);
        let mut influence = Influence { analysis, points, locals, globals: ClassSet::default(), has_grown: true };
        for specialisation in activity.specialisations() {
            let id = specialisation.frame.routine;
            for (point, stmt) in analysis.cfg(id).statements() {
                if stmt.blocks().is_empty() && specialisation.is_active(stmt) {
                    influence.points[id.index()].insert(point);
                }
            }
        }
        let deciders = Vec::from_iter(analysis.routine_ids().map(|id| analysis.cfg(id).control_dependences()));
        let mut followed = vec![HashSet::new(); count];
        while std::mem::take(&mut influence.has_grown) {
            for id in analysis.routine_ids() {
                for (point, stmt) in analysis.cfg(id).statements().rev() {
                    if influence.sets_what_matters(id, stmt) {
                        influence.points[id.index()].insert(point);
                    }
                    if influence.points[id.index()].contains(&point) && followed[id.index()].insert(point) {
                        influence.has_grown = true;
                        influence.points[id.index()].extend(&deciders[id.index()][point.index()]);
                        influence.note_reads(id, stmt);
                    }
                }
            }
        }
        influence
    }

    pub fn includes(&self, routine: RoutineId, stmt: &Stmt) -> bool {
        self.points[routine.index()].contains(&self.analysis.cfg(routine).first(stmt))
    }

    fn any_matters(&self, id: RoutineId, classes: &ClassSet) -> bool {
        classes.iter().any(|class| self.globals.contains(class) || self.locals[id.index()].contains(class))
    }

    fn note(&mut self, id: RoutineId, mut classes: ClassSet) {
        let globals = self.analysis.storage.globals();
        self.has_grown |= self.globals.union_with(&classes.intersection(globals));
        classes.remove_all(globals);
        self.has_grown |= self.locals[id.index()].union_with(&classes);
    }

    /// Across a call with source, a dummy and its argument matter together.
    fn sets_what_matters(&mut self, id: RoutineId, stmt: &Stmt) -> bool {
        let analysis = self.analysis;
        if let StmtKind::Call { call, result } = &stmt.kind
            && let Some(callee) = analysis.calls.resolve(&call.callee)
        {
            for (actual, dummy) in actuals(call, *result).zip(dummies(analysis.routine(callee))) {
                let Some((actual, dummy)) = actual.zip(dummy) else { continue };
                let [outer, inner] = [(id, actual), (callee, dummy)]
                    .map(|(own, symbol)| ClassSet::from_iter([analysis.storage.class(own, symbol)]));
                if self.any_matters(callee, &inner) {
                    self.note(id, outer);
                } else if self.any_matters(id, &outer) {
                    self.note(callee, inner);
                }
            }
        }
        self.any_matters(id, &analysis.stmt_effects(id, stmt).writes)
    }

    fn note_reads(&mut self, id: RoutineId, stmt: &Stmt) {
        let analysis = self.analysis;
        let has_source = |call: &Call| analysis.calls.resolve(&call.callee).is_some();
        let binds_arguments = matches!(&stmt.kind, StmtKind::Call { call, .. } if has_source(call));
        stmt.exprs(&mut |expr| match expr.as_place() {
            Some(place) if binds_arguments => place.exprs(&mut |index| self.note_value(id, index)),
            _ => self.note_value(id, expr),
        });
        // The callee decides which alternate return is taken.
        if let StmtKind::Call { call, .. } = &stmt.kind
            && let Some(callee) = analysis.calls.resolve(&call.callee).filter(|_| !stmt.jump_targets().is_empty())
        {
            let returns =
                analysis.cfg(callee).statements().filter(|(_, stmt)| matches!(stmt.kind, StmtKind::Return(Some(_))));
            self.points[callee.index()].extend(returns.map(|(point, _)| point));
        }
    }

    fn note_value(&mut self, id: RoutineId, value: &Expr) {
        let analysis = self.analysis;
        self.note(id, analysis.expr_effects(id, value).reads);
        value.walk(&mut |part| {
            if let ExprKind::Call(call) = &part.kind
                && let Some(callee) = analysis.calls.resolve(&call.callee)
            {
                let result = analysis.routine(callee).signature.result;
                self.note(callee, result.map(|result| analysis.storage.class(callee, result)).into_iter().collect());
            }
        });
    }
}
