//! Tells an array that has one element from one whose last bound of 1 stands for any extent.

use std::collections::HashSet;

use adfor_analysis::{CallGraph, RoutineId, has_extent, last_bound_is_one};
use adfor_ir::{
    Call, Callee, Expr, ExprKind, LoopControl, Place, Program, Routine, Shape, Stmt, StmtKind, Subscript, SymbolId,
};

/// The top's arguments with a last bound of 1 that nothing is seen to exceed.
pub fn really_of_one(program: &Program, top: RoutineId) -> Vec<SymbolId> {
    let routine = &program.routines[top.index()];
    let dummies = routine.signature.params.iter().flatten().copied();
    let mut candidates = Vec::from_iter(dummies.filter(|&dummy| last_bound_is_one(routine, dummy)));
    if !candidates.is_empty() {
        let calls = CallGraph::new(program);
        candidates.retain(|&dummy| Search { program, calls: &calls, seen: HashSet::new() }.stays_within(top, dummy));
    }
    candidates
}

struct Search<'a> {
    program: &'a Program,
    calls: &'a CallGraph,
    seen: HashSet<(RoutineId, SymbolId)>,
}

/// An array of one routine, and the loops around the code at hand.
struct Scope<'a> {
    routine: &'a Routine,
    array: SymbolId,
    loops: Vec<LoopControl>,
}

impl Search<'_> {
    /// Whether the subscripts of the array are seen to stay within its bounds, with 1 for the last.
    fn stays_within(&mut self, id: RoutineId, array: SymbolId) -> bool {
        let routine = &self.program.routines[id.index()];
        !self.seen.insert((id, array)) || self.block(&routine.body, &mut Scope { routine, array, loops: Vec::new() })
    }

    fn block(&mut self, stmts: &[Stmt], scope: &mut Scope) -> bool {
        stmts.iter().all(|stmt| {
            let mut stays = true;
            stmt.clone().places_mut(&mut |place| stays &= scope.is_within(place));
            stmt.exprs(&mut |expr| {
                expr.walk(&mut |part| {
                    if let ExprKind::Call(call) = &part.kind {
                        stays &= self.call(call, scope);
                    }
                });
            });
            let known = scope.loops.len();
            match &stmt.kind {
                StmtKind::Call { call, .. } => stays &= self.call(call, scope),
                StmtKind::Do(do_loop) => scope.loops.push(do_loop.control.clone()),
                _ => {}
            }
            stays &= stmt.blocks().into_iter().all(|inner| self.block(inner, scope));
            scope.loops.truncate(known);
            stays
        })
    }

    /// A callee must take no more than the array has: a scalar, a constant size, or again a single element.
    fn call(&mut self, call: &Call, scope: &Scope) -> bool {
        let is_array =
            |&(_, arg): &(usize, &adfor_ir::Arg)| arg.as_place().is_some_and(|place| place.symbol == scope.array);
        call.args.iter().enumerate().filter(is_array).all(|(position, _)| {
            let Some(id) = self.calls.resolve(&call.callee) else { return matches!(call.callee, Callee::Intrinsic(_)) };
            let callee = &self.program.routines[id.index()];
            let Some(&Some(dummy)) = callee.signature.params.get(position) else { return false };
            let Some(count) = given_count(scope.routine, call, callee, dummy) else {
                return !has_extent(callee, dummy, &[])
                    && callee[dummy].dims.len() == 1
                    && self.stays_within(id, dummy);
            };
            scope.routine.element_count(scope.array).is_some_and(|own| count <= own)
                && self.stays_within_if_open(id, dummy)
        })
    }

    fn stays_within_if_open(&mut self, id: RoutineId, dummy: SymbolId) -> bool {
        has_extent(&self.program.routines[id.index()], dummy, &[]) || self.stays_within(id, dummy)
    }
}

/// The elements that a dummy is declared with in this call, if they are a constant.
fn given_count(caller: &Routine, call: &Call, callee: &Routine, dummy: SymbolId) -> Option<i64> {
    (callee[dummy].shape() != Shape::AssumedSize).then_some(())?;
    let mut count = adfor_ir::build::element_count(callee, &callee[dummy].dims);
    count.walk_mut(&mut |part| {
        let position =
            part.as_place().and_then(|place| callee.signature.params.iter().position(|&own| own == Some(place.symbol)));
        if let Some(value) = position.and_then(|position| caller.integer_value(call.args.get(position)?.as_value()?)) {
            *part = Expr::int(value);
        }
    });
    callee.integer_value(&count)
}

impl Scope<'_> {
    /// Old code may run a leading subscript on into further columns, so each is looked at.
    fn is_within(&self, place: &Place) -> bool {
        let dims = &self.routine[self.array].dims;
        place.symbol != self.array
            || place.subscripts.iter().zip(dims).all(|(subscript, dim)| {
                let upper = dim.upper.clone().unwrap_or(dim.lower_bound());
                match subscript {
                    Subscript::Index(index) => self.is_at_most(index, &upper, self.loops.len()),
                    Subscript::Section(range) => {
                        range.start.iter().chain(&range.end).all(|end| self.is_at_most(end, &upper, self.loops.len()))
                    }
                }
            })
    }

    /// The index may name the counters of so many of the loops.
    fn is_at_most(&self, index: &Expr, upper: &Expr, depth: usize) -> bool {
        let value = |expr: &Expr| self.routine.integer_value(expr);
        let is_counter = |control: &LoopControl| *index == self.routine.read(control.variable);
        index == upper
            || value(index).is_some_and(|index| index <= value(upper).unwrap_or(1))
            || self.loops[..depth].iter().rposition(is_counter).is_some_and(|own| {
                [&self.loops[own].start, &self.loops[own].end].into_iter().all(|end| self.is_at_most(end, upper, own))
            })
    }
}
