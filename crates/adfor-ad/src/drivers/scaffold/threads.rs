//! `--parallel threads`: each thread sweeps on its own copies of all that the top writes.

use std::collections::{BTreeSet, HashMap};

use adfor_analysis::{dummies, has_extent};
use adfor_ir::{
    BinaryOp, Block, Clause, Directive, Expr, ExprKind, Sharing, Stmt, StmtKind, SymbolId, walk_stmts, walk_stmts_mut,
};

use super::Scaffold;
use super::sweeps::{Schedule, Sweeps};
use crate::drivers::snapshot::copy_of;
use crate::prepare::extent::unknown_extent;
use crate::prepare::restore_if_changed;

/// The arguments stay as they are until the end, when they take the values of the last sweep.
pub(super) fn among_threads(driver: &mut Scaffold, mut sweeps: Sweeps) -> Schedule {
    let (mut schedule, mut copies, mut start) = (Schedule::default(), HashMap::new(), Block::new());
    for argument in written_arguments(driver) {
        let (copy, allocation) = copy_of(&mut driver.builder, "own$", argument);
        schedule.before.extend(allocation);
        start.push(Stmt::assign(copy, driver.builder.routine.read(argument)));
        schedule.after.push(if driver.target.dependents.contains(&argument) {
            Stmt::assign(argument, driver.builder.routine.read(copy))
        } else {
            restore_if_changed(&driver.builder.routine, argument, copy)
        });
        copies.insert(argument, copy);
    }
    walk_stmts_mut(&mut sweeps.body, &mut |stmt| {
        stmt.exprs_mut(&mut |expr| {
            expr.walk_mut(&mut |node| {
                if let ExprKind::Ref(place) = &mut node.kind {
                    place.symbol = *copies.get(&place.symbol).unwrap_or(&place.symbol);
                }
            })
        })
    });
    let mut body = [start, std::mem::take(&mut sweeps.body)].concat();
    let clauses = clauses(driver, &body);
    if let Some(flag) = &driver.context.prepared.repeat_flag {
        let flag = flag.declare(&mut driver.builder.routine);
        body.insert(0, Stmt::assign(flag, sweeps.is_later(driver.builder.routine.read(sweeps.first), Expr::int(1))));
        body.push(Stmt::assign(flag, Expr::logical(false)));
    }
    let control = sweeps.control(Expr::int(1), sweeps.size.clone());
    // A loop without an iteration would leave the copies undefined.
    let has_sweep = Expr::binary(BinaryOp::Gt, control.end.clone(), Expr::int(0));
    let shared = Stmt::openmp(Directive::Loop, clauses, vec![Stmt::do_loop(control, body)]);
    let all = Stmt::construct(Directive::Parallel, vec![shared]);
    schedule.round = vec![if sweeps.round.is_some() { Stmt::when(has_sweep, vec![all]) } else { all }];
    schedule
}

fn written_arguments(driver: &mut Scaffold) -> Vec<SymbolId> {
    let (analysis, id) = (driver.context.activity.analysis, driver.target.top);
    let top = analysis.routine(id);
    let is_written = |&dummy: &SymbolId| {
        top[dummy].is_storage() && analysis.effects(id).writes.contains(analysis.storage.class(id, dummy))
    };
    let (sized, others): (Vec<_>, Vec<_>) =
        dummies(top).flatten().filter(is_written).partition(|&dummy| has_extent(top, dummy, &driver.target.sized));
    driver.errors.extend(others.into_iter().map(|dummy| unknown_extent(top, dummy, "to give each thread a copy")));
    sized
}

fn clauses(driver: &Scaffold, body: &[Stmt]) -> Vec<Clause> {
    let (mut named, mut assigned) = (BTreeSet::new(), BTreeSet::new());
    walk_stmts(body, &mut |stmt| {
        stmt.symbols(&mut |id| _ = named.insert(id));
        if let StmtKind::Assign { target, .. } = &stmt.kind {
            assigned.insert(target.symbol);
        }
    });
    // A thread's sweeps come in order, which the tensor's list of directions relies on.
    let mut clauses = vec![Clause::Schedule("monotonic: dynamic".into(), None)];
    for id in named.into_iter().filter(|id| driver.writes.results.iter().all(|(result, _)| result != id)) {
        if driver.writes.scratch.contains(&id) {
            clauses.push(Clause::Scope(Sharing::FirstPrivate, id));
        } else if assigned.contains(&id) || driver.objects.values().any(|&object| object == id) {
            clauses.push(Clause::Scope(Sharing::LastPrivate, id));
        }
    }
    clauses
}
