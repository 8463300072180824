//! Reverses IF blocks and loops as the structures that they are.

use adfor_analysis::ClassSet;
use adfor_ir::semantics::{holds_call, is_nest, names_any};
use adfor_ir::{
    Arm, BinaryOp, Block, Counts, DoLoop, Expr, Span, Stmt, StmtKind, SymbolId, Type, walk_stmts, walk_stmts_mut,
};

use super::Reverser;
use super::counted::{counted_loop, degree_loop};
use super::fragment::{Fragment, Memo, Scalars};
use crate::adjoint::{fission, histories, upwards};

impl Reverser<'_> {
    /// Reverses a block that may run again, or not at all, in a statement that writes `written`.
    pub(super) fn nested(&mut self, stmts: &[Stmt], written: &ClassSet, counter: Option<SymbolId>) -> Fragment {
        let mut changing = written.clone();
        counter.into_iter().for_each(|counter| changing.set(self.specialisation.class(counter), false));
        changing.union_with(&self.writes(stmts));
        let outer = std::mem::replace(&mut self.changing, changing);
        let body = self.sequence(stmts);
        let changing = std::mem::replace(&mut self.changing, outer);
        let mut body = self.keep(body, &changing);
        counter.into_iter().for_each(|counter| _ = body.needs.remove(&counter));
        // Another name for the counter's storage.
        self.keep(body, written)
    }

    pub(super) fn branches(&mut self, stmt: &Stmt, arms: &[Arm], otherwise: &Block, written: &ClassSet) -> Fragment {
        let mut needs = Scalars::new();
        arms.iter().for_each(|arm| self.availability().note_needs(&arm.condition, &mut needs));
        let can_decide_again = needs.iter().filter(|&&scalar| self.is_in(scalar, &self.changing)).count() <= 1
            && arms.iter().all(|arm| {
                self.availability().is_exact(&arm.condition, self.overwritten_from(stmt))
                    && !self.specialisation.reads_any(&arm.condition, written)
            });

        let mut memo = Memo::default();
        let taken = (!can_decide_again).then(|| self.copied(&Expr::int(0), &mut memo));
        let mut bodies: Vec<Fragment> =
            arms.iter().map(|arm| &arm.body).chain([otherwise]).map(|body| self.nested(body, written, None)).collect();
        let reserves = bodies.iter().any(|body| body.reserves);
        if reserves {
            bodies = bodies.into_iter().map(|body| self.recorder().seal(body)).collect();
        }
        let mut conditions: Vec<Expr> =
            arms.iter().map(|arm| arm.condition.clone()).chain([Expr::logical(true)]).collect();
        if let Some(taken) = taken {
            for (number, (body, condition)) in (1..).zip(bodies.iter_mut().zip(&mut conditions)) {
                *condition = Expr::binary(BinaryOp::Eq, taken.clone(), Expr::int(number));
                body.forward
                    .extend((!body.backward.is_empty()).then(|| Stmt::assign(memo.recorded[0], Expr::int(number))));
            }
        } else {
            memo.needs = needs;
        }
        let entries = bodies.iter().map(|body| body.entries).max().unwrap_or(0);
        let mut whole = Fragment { entries, reserves, ..Fragment::default() };
        let mut back: Vec<Arm> = Vec::new();
        for (body, condition) in bodies.iter_mut().zip(conditions) {
            whole.needs.append(&mut body.needs);
            back.extend((can_decide_again || !body.backward.is_empty()).then(|| Arm {
                condition,
                body: std::mem::take(&mut body.backward),
                span: Span::NONE,
            }));
        }
        let last = if can_decide_again { back.pop().map(|arm| arm.body).unwrap_or_default() } else { Block::new() };
        while last.is_empty() && back.pop_if(|arm| arm.body.is_empty()).is_some() {}
        if back.is_empty() {
            return Fragment::passive(std::slice::from_ref(stmt));
        }
        whole.backward.push(StmtKind::If { arms: back, otherwise: last }.into());
        let mut forward = bodies.into_iter().map(|body| body.forward);
        whole.forward.push(stmt.with_blocks(|_| forward.next().expect("there is a fragment for each block")));
        self.recorder().with_memo(whole, memo)
    }

    /// A loop whose trips are counted as it runs.
    pub(super) fn counted_trips(&mut self, stmt: &Stmt, written: &ClassSet) -> Fragment {
        let mut memo = Memo::default();
        let trips = self.copied(&Expr::int(0).widened(), &mut memo);
        let counter = self.builder.temporary("k", Type::LONG);
        let body = self.nested(stmt.blocks()[0], written, None);
        let mut body = self.recorder().seal(body);
        body.forward.push(Stmt::assign(memo.recorded[0], trips.clone() + Expr::int(1)));
        body.forward = vec![stmt.with_blocks(|_| std::mem::take(&mut body.forward))];
        body.backward = vec![Stmt::count(counter, Expr::int(1), trips, body.backward)];
        self.recorder().with_memo(body, memo)
    }

    pub(super) fn do_loop(&mut self, stmt: &Stmt, do_loop: &DoLoop, written: &ClassSet) -> Fragment {
        let may_record = self.plan.options.records_sections
            && !self.shuns_tape
            && has_element_for_each_iteration(self, stmt, do_loop);
        let outer = std::mem::replace(&mut self.may_record_for_speed, may_record);
        let fragment = self.counted(stmt, do_loop, written);
        self.may_record_for_speed = outer;
        fragment
    }

    fn counted(&mut self, stmt: &Stmt, do_loop: &DoLoop, written: &ClassSet) -> Fragment {
        let (mut memo, mut control) = (Memo::default(), do_loop.control.clone());
        control.exprs_mut(&mut |bound| {
            let ty = self.builder.routine[do_loop.control.variable].ty;
            let value = if bound.ty.is_integer() { bound.clone() } else { bound.clone().converted(ty) };
            *bound = if holds_call(&value) {
                self.copied(&value, &mut memo)
            } else {
                self.remembered(&value, stmt, written, &mut memo)
            };
        });
        let strip = self.builder.temporary("k", Type::LONG);
        if let Some(split) = fission::distributed_both_ways(self, stmt, &control, strip, written) {
            return self.recorder().with_memo(split, memo);
        }
        let outer = self.all_discarded;
        self.all_discarded |= do_loop.counts.may_go_unused();
        if let Some(upwards) = upwards::upwards_both_ways(self, stmt, do_loop.counts, &control, strip, written) {
            self.all_discarded = outer;
            return self.recorder().with_memo(upwards, memo);
        }
        let body = self.nested(&do_loop.body, written, Some(control.variable));
        self.all_discarded = outer;
        if body.backward.is_empty() {
            return Fragment::passive(std::slice::from_ref(stmt));
        }
        let histories = histories::record_histories(self, do_loop, &control, &body.backward);
        let mut whole = match do_loop.counts {
            Counts::Degrees { .. } => degree_loop(&mut self.builder, self.tape, control, body),
            _ => counted_loop(&mut self.builder, self.tape, control, strip, body),
        };
        whole.forward.last_mut().into_iter().for_each(|last| last.span = stmt.span);
        if do_loop.counts == Counts::Terms {
            for sweep in [&mut whole.forward, &mut whole.backward] {
                walk_stmts_mut(sweep, &mut |own| match &mut own.kind {
                    StmtKind::Do(own) if own.control.variable == do_loop.control.variable => own.counts = Counts::Terms,
                    _ => {}
                });
            }
        }
        self.recorder().with_memo(self.recorder().join([whole, histories]), memo)
    }
}

/// Whether an innermost loop of the top reads an element whose subscripts name the counters of all its loops. Another
/// routine may be called any number of times.
fn has_element_for_each_iteration(reverser: &Reverser, stmt: &Stmt, do_loop: &DoLoop) -> bool {
    let counters =
        Vec::from_iter(reverser.around.loops_around(stmt).iter().chain([&do_loop.control]).map(|own| own.variable));
    let is_own = &mut |part: &Expr| {
        part.as_place().is_some()
            && counters.iter().all(|&counter| names_any(part, |id| id == counter))
            && part.ty.is_floating()
    };
    let mut found = false;
    walk_stmts(&do_loop.body, &mut |inner| inner.exprs(&mut |expr| found |= expr.any(is_own)));
    found
        && reverser.plan.is_joint(reverser.specialisation)
        && reverser.around.bare_body(&do_loop.body).iter().all(is_nest)
}
