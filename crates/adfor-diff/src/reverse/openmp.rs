//! Reverses OpenMP constructs. Each thread goes back through what it did itself, on a tape of its own, and meets the
//! same barriers in the opposite order.

use std::collections::BTreeSet;

use adfor_analysis::ClassSet;
use adfor_ir::{
    BinaryOp, Block, Call, Category, Clause, Construct, Declared, Diagnostic, Directive, Expr, Kind, Program, Role,
    Sharing, Stmt, StmtKind, SymbolId, Type, walk_stmts, walk_stmts_mut,
};

use super::Reverser;
use super::fragment::{Fragment, Memo};
use crate::draft::Draft;
use crate::names::Names;
use crate::openmp::{atomic_lock, plain};
use crate::outline::is_in_common;

const RANGE: &str = "adfor_team_range";

fn library(action: &str, args: impl IntoIterator<Item = Expr>) -> Stmt {
    Stmt::call(Call::external(format!("adfor_team_{action}"), args))
}

/// Gives each thread its bounds for the loops with the plain static schedule. These are then ordinary loops, which
/// need no record of their iterations.
pub fn divide_static_loops(program: &mut Program, names: &Names) {
    program.declared.insert(RANGE.into(), Declared::ChangesValues(vec![3, 4]));
    for routine in &mut program.routines {
        let mut body = std::mem::take(&mut routine.body);
        let mut draft = Draft::new(std::mem::replace(routine, adfor_ir::Routine::new(routine.kind, "")), names);
        walk_stmts_mut(&mut body, &mut |stmt| {
            let StmtKind::OpenMp(construct) = &mut stmt.kind else { return };
            let is_static =
                |clause: &Clause| matches!(clause, Clause::Schedule(kind, None) if kind == "static" || kind == "auto");
            let position = construct.body.iter().position(|inner| matches!(inner.kind, StmtKind::Do(_)));
            if let (Directive::Loop, Some(position), true) =
                (&construct.directive, position, construct.clauses.iter().all(is_static))
                && let StmtKind::Do(do_loop) = &mut construct.body[position].kind
                && draft.routine[do_loop.control.variable].ty.same_storage(Type::INTEGER)
            {
                let [first, last] =
                    ["first$", "last$"].map(|name| draft.integer(name)).map(|id| draft.routine.read(id));
                let control = &mut do_loop.control;
                let bounds = [
                    std::mem::replace(&mut control.start, first.clone()),
                    std::mem::replace(&mut control.end, last.clone()),
                    control.step.clone().unwrap_or(Expr::int(1)),
                ];
                let args = bounds.into_iter().map(|bound| bound.converted(Type::INTEGER)).chain([first, last]);
                construct.body.insert(position, Stmt::call(Call::external(RANGE, args)).at(stmt.span));
                (construct.directive, construct.clauses) = (Directive::OwnIterations, Vec::new());
            }
        });
        *routine = adfor_ir::Routine { body, ..draft.routine };
    }
}

impl Reverser<'_> {
    pub(super) fn construct(&mut self, stmt: &Stmt, construct: &Construct, written: &ClassSet) -> Fragment {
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
    pub(super) fn adds_to_any(&self, stmt: &Stmt, classes: &ClassSet) -> bool {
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

    /// What the way forward has for a barrier that the way back adds. The order in which threads have taken a lock
    /// could not be retraced through a barrier that they had not met.
    fn mirrored_barrier(&self) -> Option<Stmt> {
        (!self.plan.sharing.ordered.is_empty()).then(Stmt::barrier)
    }

    /// What other threads may write while this one runs the statements.
    pub(super) fn written_meanwhile(&self, stmts: &[Stmt]) -> Option<&ClassSet> {
        let (exposure, analysis) = (self.exposure.as_ref()?, self.version.analysis());
        let (teams, calls) = (&analysis.teams, &analysis.calls);
        (teams.interleaves(calls, stmts) || teams.waits(calls, stmts)).then_some(&exposure.changing)
    }

    /// Whether a construct has a way back, even if it has no derivative, since it orders the work of threads.
    pub(super) fn orders_threads(&self, stmt: &Stmt) -> bool {
        self.exposure.is_some()
            && match stmt.directive() {
                Some(lock @ Directive::Critical(_)) => self.plan.sharing.ordered.contains(lock),
                directive => directive == Some(&Directive::Barrier),
            }
    }

    pub(super) fn collides(&self, variable: SymbolId) -> bool {
        self.exposure.as_ref().is_some_and(|exposure| self.is_in(variable, &exposure.colliding))
    }

    pub(super) fn colliding_argument(&self, stmt: &Stmt, call: &Call) -> Option<SymbolId> {
        let variables = call.args.iter().filter_map(|arg| Some(arg.as_place()?.symbol));
        let mut floating = variables.filter(|&id| self.version.routine[id].ty.is_floating());
        floating.find(|&id| self.collides(id) && self.version.is_varied(stmt, id))
    }

    /// Code that adfor has not written adds to adjoints without regard for other threads.
    pub(super) fn refuse_collisions(&self, stmt: &Stmt, call: &Call, name: &str) {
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
        let team = self.draft.temporary("team", Type::new(Category::Integer, Kind::Numbered(8)));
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
                    && !is_in_common(routine, id)
            });
            clauses.extend(temporaries.into_iter().map(|id| Clause::Scope(Sharing::Private, id)));
            let [enter, leave] = ["enter", "leave"].map(|action| vec![library(action, [routine.read(team)])]);
            Stmt::openmp(Directive::Parallel, clauses, [enter, code, leave].concat()).at(stmt.span)
        };
        let mut clauses_back = construct.clauses.clone();
        clauses_back.retain(|clause| matches!(clause, Clause::ProcBind(_)));
        clauses_back.push(Clause::NumThreads(routine.read(size)));
        let forward = vec![
            plain(Directive::Conditional, vec![library("check", [])]),
            library("fork", [routine.read(team)]),
            on_own_tape(forward, construct.clauses.clone()),
            library("join", [routine.read(team)]),
        ];
        let backward =
            vec![library("recall", [routine.read(team), routine.read(size)]), on_own_tape(backward, clauses_back)];
        Fragment { forward, backward, needs, entries: 0, reserves: true }
    }

    /// A stencil. Each thread takes its iterations in parts, so that on the way back, with a barrier after each
    /// round, those that run at once are `gap` or more apart.
    fn in_rounds(&mut self, construct: &Construct, gap: i64, written: &ClassSet) -> Fragment {
        let range = &construct.body[0];
        let mut args = Vec::new();
        range.exprs(&mut |arg| args.push(arg.clone()));
        let (bounds, own) = args.split_at(3);
        let mut memo = Memo::default();
        let [rounds, round] = [(); 2].map(|()| self.draft.temporary("k", Type::INTEGER));
        let [count, number] = [rounds, round].map(|id| self.draft.routine.read(id));
        memo.before.push(library("rounds", [bounds, &[Expr::int(gap), count.clone()]].concat()));
        memo.recorded.push(rounds);

        let body = self.nested(&construct.body, written, None);
        let mut body = self.seal(body);
        let call = body.forward.iter_mut().find(|stmt| stmt.kind == range.kind).expect("a passive call stays");
        *call = library("round", [bounds, &[Expr::int(gap), number], own].concat());
        body.forward.splice(0..0, self.mirrored_barrier());
        body.backward.push(Stmt::barrier());
        body.forward = vec![Stmt::count(round, Expr::int(1), count.clone(), body.forward)];
        body.backward = vec![Stmt::count(round, Expr::int(1), count, body.backward)];
        self.with_memo(body, memo)
    }

    /// The thread counts the iterations that it is given, and records each counter that it needs.
    fn shared_loop(&mut self, stmt: &Stmt, construct: &Construct, written: &ClassSet) -> Fragment {
        let position = construct.body.iter().position(|inner| matches!(inner.kind, StmtKind::Do(_)));
        let (before, rest) = construct.body.split_at(position.expect("the verifier checks it"));
        let mut looped = self.counted_trips(&rest[0], written);
        let do_loop =
            looped.forward.iter_mut().find(|inner| matches!(inner.kind, StmtKind::Do(_))).expect("it is kept");
        *do_loop = stmt.with_blocks(|_| vec![do_loop.clone()]);
        self.join([Fragment::passive(before), looped, Fragment::passive(&rest[1..])])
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

    /// Drops each barrier of the way back that has no work on adjoints between itself and another.
    pub(super) fn drop_idle_barriers(&self, backward: &mut Block) {
        let ids = self.version.routine.symbol_ids();
        let adjoints: BTreeSet<SymbolId> = ids.filter_map(|id| Some(self.shadows.peek(id)?.objects[0])).collect();
        let works = |stmt: &Stmt| {
            let mut found = false;
            walk_stmts(std::slice::from_ref(stmt), &mut |inner| {
                inner.symbols(&mut |id| found |= adjoints.contains(&id));
                found |= matches!(&inner.kind, StmtKind::Call { call, .. } if !crate::tape::is_library_call(call));
            });
            found
        };
        let is_barrier = |stmt: &Stmt| stmt.directive() == Some(&Directive::Barrier);
        let prune = |block: &mut Block, mut have_met: bool| {
            block.retain(|stmt| {
                let is_idle = have_met && is_barrier(stmt);
                have_met = is_barrier(stmt) || (have_met && !works(stmt));
                !is_idle
            })
        };
        let is_region = self.version.analysis().teams.regions.contains(&self.version.frame.routine);
        walk_stmts_mut(backward, &mut |stmt| stmt.blocks_mut().into_iter().for_each(|inner| prune(inner, false)));
        prune(backward, is_region);
        if let Some(last) = backward.iter().rposition(|stmt| is_barrier(stmt) || works(stmt))
            && is_region
            && is_barrier(&backward[last])
        {
            backward.remove(last);
        }
    }
}
