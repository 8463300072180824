//! Reverses OpenMP constructs. Each thread goes back through what it did itself, on a tape of its own, and meets the
//! same barriers in the opposite order.

pub mod barriers;
mod divergence;
mod loops;
mod sharing;

use std::collections::BTreeSet;

use adfor_analysis::ClassSet;
use adfor_ir::{
    BinaryOp, Block, Call, Clause, Construct, Diagnostic, Directive, Expr, Stmt, SymbolId, Type, walk_stmts,
};

use super::Reverser;
use super::fragment::{Fragment, Memo};
use crate::parallel::openmp::atomic_lock;
pub use loops::divide_static_loops;
pub use sharing::{Exposure, Sharing};

fn library(action: &str, args: impl IntoIterator<Item = Expr>) -> Stmt {
    Stmt::call(Call::external(format!("adfor_team_{action}"), args))
}

pub(in crate::adjoint) fn construct(
    reverser: &mut Reverser,
    stmt: &Stmt,
    construct: &Construct,
    written: &ClassSet,
) -> Fragment {
    let inner =
        reverser.exposure.as_ref().map(|outer| outer.within(reverser.specialisation, stmt, &reverser.plan.overlapping));
    let outer = std::mem::replace(&mut reverser.exposure, inner);
    let mut fragment = match construct.directive {
        Directive::Parallel => region(reverser, stmt, construct),
        Directive::Barrier => {
            Fragment { backward: vec![stmt.clone()], ..Fragment::passive(std::slice::from_ref(stmt)) }
        }
        Directive::OwnIterations => match reverser.exposure.as_ref().map(|inner| inner.gap) {
            Some(gap @ 2..) => loops::in_rounds(reverser, construct, gap, written),
            _ => reverser.sequence(&construct.body),
        },
        Directive::Loop => loops::shared_loop(reverser, stmt, construct, written),
        Directive::Critical(_) | Directive::Atomic => locked(reverser, stmt, construct, written),
        Directive::Single | Directive::Master | Directive::Conditional => perhaps(reverser, stmt, construct, written),
    };
    let inner = std::mem::replace(&mut reverser.exposure, outer);
    if let (Some(inner), Some(outer)) = (inner, &reverser.exposure) {
        let mut unguarded = outer.colliding.clone();
        unguarded.remove_all(&inner.colliding);
        if adds_to_any(reverser, stmt, &unguarded) {
            fragment.backward.push(Stmt::barrier());
            fragment.forward.splice(0..0, barriers::mirrored_barrier(reverser));
            fragment.backward.insert(0, Stmt::barrier());
            fragment.forward.extend(barriers::mirrored_barrier(reverser));
        }
    }
    fragment
}

/// Whether the reverse sweep through a statement may add to the adjoint of one of the classes.
pub(in crate::adjoint) fn adds_to_any(reverser: &Reverser, stmt: &Stmt, classes: &ClassSet) -> bool {
    let (specialisation, mut found) = (reverser.specialisation, false);
    walk_stmts(std::slice::from_ref(stmt), &mut |own| {
        if own.blocks().is_empty() && specialisation.is_active(own) {
            let effects = specialisation.analysis().stmt_effects(specialisation.frame.routine, own);
            let read = specialisation.frame.merge(&effects.reads.intersection(&effects.floating));
            found |= !read.intersection(classes).is_empty();
        }
    });
    found
}

/// What other threads may write while this one runs the statements.
pub(in crate::adjoint) fn written_meanwhile<'r>(reverser: &'r Reverser, stmts: &[Stmt]) -> Option<&'r ClassSet> {
    let (exposure, analysis) = (reverser.exposure.as_ref()?, reverser.specialisation.analysis());
    let (teams, calls) = (&analysis.teams, &analysis.calls);
    (teams.interleaves(calls, stmts) || teams.waits(calls, stmts)).then_some(&exposure.changing)
}

/// Whether a construct has a reverse sweep, even if it has no derivative, since it orders the work of threads.
pub(in crate::adjoint) fn orders_threads(reverser: &Reverser, stmt: &Stmt) -> bool {
    reverser.exposure.is_some()
        && match stmt.directive() {
            Some(lock @ Directive::Critical(_)) => reverser.plan.sharing.ordered.contains(lock),
            directive => directive == Some(&Directive::Barrier),
        }
}

pub(in crate::adjoint) fn collides(reverser: &Reverser, variable: SymbolId) -> bool {
    reverser.exposure.as_ref().is_some_and(|exposure| reverser.is_in(variable, &exposure.colliding))
}

pub(in crate::adjoint) fn colliding_argument(reverser: &Reverser, stmt: &Stmt, call: &Call) -> Option<SymbolId> {
    let variables = call.args.iter().filter_map(|arg| Some(arg.as_place()?.symbol));
    let mut floating = variables.filter(|&id| reverser.specialisation.routine[id].ty.is_floating());
    floating.find(|&id| collides(reverser, id) && reverser.specialisation.is_varied(stmt, id))
}

/// Code that adfor has not written adds to adjoints without regard for other threads.
pub(in crate::adjoint) fn refuse_collisions(reverser: &Reverser, stmt: &Stmt, call: &Call, name: &str) {
    if let Some(variable) = colliding_argument(reverser, stmt, call) {
        let cause = format!(
            "several threads may add to the adjoint of `{}` in `{name}`",
            reverser.specialisation.routine[variable].name
        );
        let remedy = "pass a private copy, or use `--no-openmp`, which gives serial code";
        reverser.plan.layout.report(Diagnostic::error("openmp", stmt.span, cause, remedy));
    }
}

fn region(reverser: &mut Reverser, stmt: &Stmt, construct: &Construct) -> Fragment {
    let team = reverser.builder.temporary("team", Type::LONG);
    let size = reverser.builder.temporary("k", Type::INTEGER);
    let body = reverser.sequence(&construct.body);
    let Fragment { forward, backward, needs, .. } = reverser.recorder().seal(body);
    let routine = &reverser.builder.routine;
    let on_own_tape = |code: Block, mut clauses: Vec<Clause>| {
        let mut temporaries = BTreeSet::new();
        walk_stmts(&code, &mut |inner| inner.symbols(&mut |id| _ = temporaries.insert(id)));
        temporaries.retain(|&id| {
            !reverser.is_users(id)
                && routine[id].is_plain_variable()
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
        Stmt::construct(Directive::Conditional, vec![library("check", [])]),
        Stmt::call(Call::external(crate::tape::FORK, [routine.read(team)])),
        on_own_tape(forward, construct.clauses.clone()),
        library("join", [routine.read(team)]),
    ];
    let backward =
        vec![library("recall", [routine.read(team), routine.read(size)]), on_own_tape(backward, clauses_back)];
    Fragment { forward, backward, needs, entries: 0, reserves: true }
}

/// A construct that a thread may skip.
fn perhaps(reverser: &mut Reverser, stmt: &Stmt, construct: &Construct, written: &ClassSet) -> Fragment {
    let mut memo = Memo::default();
    let taken = reverser.copied(&Expr::int(0), &mut memo);
    let mut body = reverser.nested(&construct.body, written, None);
    body.forward.push(Stmt::assign(memo.recorded[0], Expr::int(1)));
    body.forward = vec![stmt.with_blocks(|_| std::mem::take(&mut body.forward))];
    body.backward = vec![Stmt::when(Expr::binary(BinaryOp::Eq, taken, Expr::int(1)), body.backward)];
    reverser.recorder().with_memo(body, memo)
}

/// Additions commute, so their reverse sweep needs no lock. Anything else goes back in the opposite order.
fn locked(reverser: &mut Reverser, stmt: &Stmt, construct: &Construct, written: &ClassSet) -> Fragment {
    let (plan, is_ordered) = (reverser.plan, reverser.plan.sharing.ordered.contains(&construct.directive));
    let under_lock = |code| {
        let lock = if construct.directive == Directive::Atomic {
            atomic_lock(&plan.layout, plan.names)
        } else {
            construct.directive.clone()
        };
        vec![Stmt::construct(lock, code).at(stmt.span)]
    };
    let sum = construct.addition().filter(|_| construct.directive == Directive::Atomic);
    // The adjoint of a sum must last for the threads that are yet to go back through their additions.
    if sum.as_ref().is_some_and(|sum| {
        !reverser.specialisation.is_varied(stmt, sum.target.symbol)
            && !reverser.specialisation.is_varied_value(stmt, sum.amount)
    }) {
        return Fragment::passive(&if is_ordered { under_lock(vec![stmt.clone()]) } else { vec![stmt.clone()] });
    }
    if let (Some(_), false, [update]) = (sum, is_ordered, &construct.body[..]) {
        let mut body = reverser.sequence(&construct.body);
        if let Some(same) = body.forward.iter_mut().find(|inner| inner.kind == update.kind) {
            *same = stmt.clone();
            return body;
        }
    }
    let body = reverser.nested(&construct.body, written, None);
    if !is_ordered {
        return Fragment { forward: under_lock(body.forward), ..body };
    }
    let Fragment { forward, backward, needs, .. } = reverser.recorder().seal(body);
    let around = |action: &str, code: Block| [vec![library(action, [])], code, vec![library(action, [])]].concat();
    let (forward, backward) = (under_lock(around("note", forward)), around("await", under_lock(backward)));
    Fragment { forward, backward, needs, entries: 0, reserves: true }
}
