//! Reverses OpenMP constructs. Each thread goes back through what it did itself, on a tape of its own, and meets the
//! same barriers in the opposite order.

mod barriers;
mod divergence;
mod loops;
mod sharing;

use std::collections::BTreeSet;

use adfor_analysis::ClassSet;
use adfor_ir::{
    BinaryOp, Block, Call, Clause, Construct, Diagnostic, Directive, Expr, Role, Stmt, SymbolId, Type, walk_stmts,
};

use super::Reverser;
use super::fragment::{Fragment, Memo};
use crate::openmp::{atomic_lock, plain};
pub use loops::divide_static_loops;
pub use sharing::{Exposure, Sharing};

fn library(action: &str, args: impl IntoIterator<Item = Expr>) -> Stmt {
    Stmt::call(Call::external(format!("adfor_team_{action}"), args))
}

impl Reverser<'_> {
    pub(in crate::reverse) fn construct(&mut self, stmt: &Stmt, construct: &Construct, written: &ClassSet) -> Fragment {
        let inner = self.exposure.as_ref().map(|outer| outer.within(self.version, stmt, &self.plan.overlapping));
        let outer = std::mem::replace(&mut self.exposure, inner);
        let mut fragment = match construct.directive {
            Directive::Parallel => self.region(stmt, construct),
            Directive::Barrier => {
                Fragment { backward: vec![stmt.clone()], ..Fragment::passive(std::slice::from_ref(stmt)) }
            }
            Directive::OwnIterations => match self.exposure.as_ref().map(|inner| inner.gap) {
                Some(gap @ 2..) => self.in_rounds(construct, gap, written),
                _ => self.sequence(&construct.body),
            },
            Directive::Loop => self.shared_loop(stmt, construct, written),
            Directive::Critical(_) | Directive::Atomic => self.locked(stmt, construct, written),
            Directive::Single | Directive::Master | Directive::Conditional => self.perhaps(stmt, construct, written),
        };
        let inner = std::mem::replace(&mut self.exposure, outer);
        if let (Some(inner), Some(outer)) = (inner, &self.exposure) {
            let mut unguarded = outer.colliding.clone();
            unguarded.remove_all(&inner.colliding);
            if self.adds_to_any(stmt, &unguarded) {
                fragment.backward.push(Stmt::barrier());
                fragment.forward.splice(0..0, self.mirrored_barrier());
                fragment.backward.insert(0, Stmt::barrier());
                fragment.forward.extend(self.mirrored_barrier());
            }
        }
        fragment
    }

    /// Whether the way back through a statement may add to the adjoint of one of the classes.
    pub(in crate::reverse) fn adds_to_any(&self, stmt: &Stmt, classes: &ClassSet) -> bool {
        let (version, mut found) = (self.version, false);
        walk_stmts(std::slice::from_ref(stmt), &mut |own| {
            if own.blocks().is_empty() && version.is_active(own) {
                let effects = version.analysis().stmt_effects(version.frame.routine, own);
                let read = version.frame.merge(&effects.reads.intersection(&effects.floating));
                found |= !read.intersection(classes).is_empty();
            }
        });
        found
    }

    /// What other threads may write while this one runs the statements.
    pub(in crate::reverse) fn written_meanwhile(&self, stmts: &[Stmt]) -> Option<&ClassSet> {
        let (exposure, analysis) = (self.exposure.as_ref()?, self.version.analysis());
        let (teams, calls) = (&analysis.teams, &analysis.calls);
        (teams.interleaves(calls, stmts) || teams.waits(calls, stmts)).then_some(&exposure.changing)
    }

    /// Whether a construct has a way back, even if it has no derivative, since it orders the work of threads.
    pub(in crate::reverse) fn orders_threads(&self, stmt: &Stmt) -> bool {
        self.exposure.is_some()
            && match stmt.directive() {
                Some(lock @ Directive::Critical(_)) => self.plan.sharing.ordered.contains(lock),
                directive => directive == Some(&Directive::Barrier),
            }
    }

    pub(in crate::reverse) fn collides(&self, variable: SymbolId) -> bool {
        self.exposure.as_ref().is_some_and(|exposure| self.is_in(variable, &exposure.colliding))
    }

    pub(in crate::reverse) fn colliding_argument(&self, stmt: &Stmt, call: &Call) -> Option<SymbolId> {
        let variables = call.args.iter().filter_map(|arg| Some(arg.as_place()?.symbol));
        let mut floating = variables.filter(|&id| self.version.routine[id].ty.is_floating());
        floating.find(|&id| self.collides(id) && self.version.is_varied(stmt, id))
    }

    /// Code that adfor has not written adds to adjoints without regard for other threads.
    pub(in crate::reverse) fn refuse_collisions(&self, stmt: &Stmt, call: &Call, name: &str) {
        if let Some(variable) = self.colliding_argument(stmt, call) {
            let cause = format!(
                "several threads may add to the adjoint of `{}` in `{name}`",
                self.version.routine[variable].name
            );
            let remedy = "pass a private copy, or use `--no-openmp`, which gives serial code";
            self.plan.layout.report(Diagnostic::error("openmp", stmt.span, cause, remedy));
        }
    }

    fn region(&mut self, stmt: &Stmt, construct: &Construct) -> Fragment {
        let team = self.draft.temporary("team", Type::LONG);
        let size = self.draft.temporary("k", Type::INTEGER);
        let body = self.sequence(&construct.body);
        let Fragment { forward, backward, needs, .. } = self.seal(body);
        let routine = &self.draft.routine;
        let on_own_tape = |code: Block, mut clauses: Vec<Clause>| {
            let mut temporaries = BTreeSet::new();
            walk_stmts(&code, &mut |inner| inner.symbols(&mut |id| _ = temporaries.insert(id)));
            temporaries.retain(|&id| {
                !self.is_users(id)
                    && routine[id].role == Role::Variable
                    && !routine[id].ty.is_floating()
                    && !routine.is_in_common(id)
            });
            clauses.extend(temporaries.into_iter().map(|id| Clause::Scope(adfor_ir::Sharing::Private, id)));
            let [enter, leave] = ["enter", "leave"].map(|action| vec![library(action, [routine.read(team)])]);
            Stmt::openmp(Directive::Parallel, clauses, [enter, code, leave].concat()).at(stmt.span)
        };
        let mut clauses_back = construct.clauses.clone();
        clauses_back.retain(|clause| matches!(clause, Clause::ProcBind(_)));
        clauses_back.push(Clause::NumThreads(routine.read(size)));
        let forward = vec![
            plain(Directive::Conditional, vec![library("check", [])]),
            Stmt::call(Call::external(crate::tape::FORK, [routine.read(team)])),
            on_own_tape(forward, construct.clauses.clone()),
            library("join", [routine.read(team)]),
        ];
        let backward =
            vec![library("recall", [routine.read(team), routine.read(size)]), on_own_tape(backward, clauses_back)];
        Fragment { forward, backward, needs, entries: 0, reserves: true }
    }

    /// A construct that a thread may skip.
    fn perhaps(&mut self, stmt: &Stmt, construct: &Construct, written: &ClassSet) -> Fragment {
        let mut memo = Memo::default();
        let taken = self.copied(&Expr::int(0), &mut memo);
        let mut body = self.nested(&construct.body, written, None);
        body.forward.push(Stmt::assign(memo.recorded[0], Expr::int(1)));
        body.forward = vec![stmt.with_blocks(|_| std::mem::take(&mut body.forward))];
        body.backward = vec![Stmt::when(Expr::binary(BinaryOp::Eq, taken, Expr::int(1)), body.backward)];
        self.with_memo(body, memo)
    }

    /// Additions commute, so their way back needs no lock. Anything else goes back in the opposite order.
    fn locked(&mut self, stmt: &Stmt, construct: &Construct, written: &ClassSet) -> Fragment {
        let (plan, is_ordered) = (self.plan, self.plan.sharing.ordered.contains(&construct.directive));
        let under_lock = |code| {
            let lock = if construct.directive == Directive::Atomic {
                atomic_lock(&plan.layout, plan.names)
            } else {
                construct.directive.clone()
            };
            vec![plain(lock, code).at(stmt.span)]
        };
        let sum = construct.addition().filter(|_| construct.directive == Directive::Atomic);
        // The adjoint of a sum must last for the threads that are yet to go back through their additions.
        if sum.as_ref().is_some_and(|sum| {
            !self.version.is_varied(stmt, sum.target.symbol) && !self.version.is_varied_value(stmt, sum.amount)
        }) {
            return Fragment::passive(&if is_ordered { under_lock(vec![stmt.clone()]) } else { vec![stmt.clone()] });
        }
        if let (Some(_), false, [update]) = (sum, is_ordered, &construct.body[..]) {
            let mut body = self.sequence(&construct.body);
            if let Some(same) = body.forward.iter_mut().find(|inner| inner.kind == update.kind) {
                *same = stmt.clone();
                return body;
            }
        }
        let body = self.nested(&construct.body, written, None);
        if !is_ordered {
            return Fragment { forward: under_lock(body.forward), ..body };
        }
        let Fragment { forward, backward, needs, .. } = self.seal(body);
        let around = |action: &str, code: Block| [vec![library(action, [])], code, vec![library(action, [])]].concat();
        let (forward, backward) = (under_lock(around("note", forward)), around("await", under_lock(backward)));
        Fragment { forward, backward, needs, entries: 0, reserves: true }
    }
}
