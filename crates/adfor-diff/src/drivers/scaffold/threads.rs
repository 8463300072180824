//! `--parallel threads`: each thread sweeps on its own copies of all that the top writes.

use std::collections::{BTreeSet, HashMap};

use adfor_analysis::ports;
use adfor_ir::{
    BinaryOp, Block, Clause, Directive, Expr, ExprKind, Sharing, Stmt, StmtKind, SymbolId, walk_stmts, walk_stmts_mut,
};

use super::Scaffold;
use super::sweeps::{Schedule, Sweeps};
use crate::copy_back::restore_if_changed;
use crate::drivers::snapshot::copy_of;
use crate::extent::{has_extent, unknown_extent};

impl Scaffold<'_> {
    /// The arguments stay as they are until the end, when they take the values of the last sweep.
    pub(super) fn among_threads(&mut self, mut sweeps: Sweeps) -> Schedule {
        let (mut schedule, mut copies, mut start) = (Schedule::default(), HashMap::new(), Block::new());
        for argument in self.written_arguments() {
            let (copy, allocation) = copy_of(&mut self.draft, "own$", argument);
            schedule.before.extend(allocation);
            start.push(Stmt::assign(copy, self.draft.routine.read(argument)));
            schedule.after.push(if self.target.dependents.contains(&argument) {
                Stmt::assign(argument, self.draft.routine.read(copy))
            } else {
                restore_if_changed(&self.draft.routine, argument, copy)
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
        let clauses = self.clauses(&body);
        if let Some(flag) = &self.context.prepared.repeat_flag {
            let flag = flag.declare(&mut self.draft.routine);
            body.insert(0, Stmt::assign(flag, sweeps.is_later(self.draft.routine.read(sweeps.first), Expr::int(1))));
            body.push(Stmt::assign(flag, Expr::logical(false)));
        }
        let control = sweeps.control(Expr::int(1), sweeps.size.clone());
        // A loop without an iteration would leave the copies undefined.
        let has_sweep = Expr::binary(BinaryOp::Gt, control.end.clone(), Expr::int(0));
        let shared = Stmt::openmp(Directive::Loop, clauses, vec![Stmt::do_loop(control, body)]);
        let all = crate::openmp::plain(Directive::Parallel, vec![shared]);
        schedule.round = vec![if sweeps.round.is_some() { Stmt::when(has_sweep, vec![all]) } else { all }];
        schedule
    }

    fn written_arguments(&mut self) -> Vec<SymbolId> {
        let (analysis, id) = (self.context.activity.analysis, self.target.top);
        let top = analysis.routine(id);
        let is_written = |&port: &SymbolId| {
            top[port].is_storage() && analysis.effects(id).writes.contains(analysis.storage.class(id, port))
        };
        let (sized, others): (Vec<_>, Vec<_>) =
            ports(top).flatten().filter(is_written).partition(|&port| has_extent(top, port, &self.target.sized));
        self.errors.extend(others.into_iter().map(|port| unknown_extent(top, port, "to give each thread a copy")));
        sized
    }

    fn clauses(&self, body: &[Stmt]) -> Vec<Clause> {
        let (mut named, mut assigned) = (BTreeSet::new(), BTreeSet::new());
        walk_stmts(body, &mut |stmt| {
            stmt.symbols(&mut |id| _ = named.insert(id));
            if let StmtKind::Assign { target, .. } = &stmt.kind {
                assigned.insert(target.symbol);
            }
        });
        // A thread's sweeps come in order, which the tensor's list of directions relies on.
        let mut clauses = vec![Clause::Schedule("monotonic: dynamic".into(), None)];
        for id in named.into_iter().filter(|id| self.writes.results.iter().all(|(result, _)| result != id)) {
            if self.writes.scratch.contains(&id) {
                clauses.push(Clause::Scope(Sharing::FirstPrivate, id));
            } else if assigned.contains(&id) || self.objects.values().any(|&object| object == id) {
                clauses.push(Clause::Scope(Sharing::LastPrivate, id));
            }
        }
        clauses
    }
}
