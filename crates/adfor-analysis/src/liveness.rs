//! Which values a routine may read before it writes them.

use adfor_ir::{Stmt, StmtKind};

use crate::effects::Collector;
use crate::{Analysis, ClassSet, Direction, Effects, Flow, RoutineId, solve};

pub struct Liveness<'a> {
    analysis: &'a Analysis<'a>,
    /// The effects of each routine, with only the reads of values that it has not written.
    exposed: Vec<Effects>,
    /// Of what each routine writes, the classes in which an old value may outlast a call.
    surviving: Vec<ClassSet>,
}

impl<'a> Liveness<'a> {
    pub fn new(analysis: &'a Analysis<'a>) -> Self {
        let unread = |id| Effects { reads: ClassSet::default(), ..analysis.effects(id).clone() };
        let exposed: Vec<Effects> = analysis.routine_ids().map(unread).collect();
        let mut liveness = Liveness { analysis, surviving: vec![ClassSet::default(); exposed.len()], exposed };
        analysis.calls.bottom_up(|id| {
            let cfg = analysis.cfg(id);
            let mut reads = liveness.flow(id, &ClassSet::default()).before(cfg.entry).clone();
            for symbol in &analysis.routine(id).symbols {
                symbol.exprs(&mut |bound| {
                    reads.union_with(&analysis.expr_effects(id, bound).reads);
                });
            }
            let writes = &analysis.effects(id).writes;
            let survivors = solve(cfg, Direction::Backward, writes, |_, stmt, kept| liveness.kill(id, stmt, kept));
            liveness.exposed[id.index()].reads.union_with(&reads)
                | liveness.surviving[id.index()].union_with(survivors.before(cfg.entry))
        });
        liveness
    }

    /// The classes whose values on entry the routine may read.
    pub fn on_entry(&self, routine: RoutineId) -> &ClassSet {
        &self.exposed[routine.index()].reads
    }

    /// The live classes at each point of a routine, given those at its exit.
    pub fn flow(&self, routine: RoutineId, at_exit: &ClassSet) -> Flow {
        solve(self.analysis.cfg(routine), Direction::Backward, at_exit, |_, stmt, live| {
            self.kill(routine, stmt, live);
            let mut collector = Collector::new(self.analysis, &self.exposed, routine);
            collector.stmt(stmt);
            live.union_with(&collector.effects.reads);
        })
    }

    /// Removes the classes that the statement is sure to overwrite.
    fn kill(&self, routine: RoutineId, stmt: &Stmt, live: &mut ClassSet) {
        let storage = &self.analysis.storage;
        let overwrite = |symbol, live: &mut ClassSet| {
            let view = storage.view(routine, symbol);
            if view.whole {
                live.set(view.class, false);
            }
        };
        match &stmt.kind {
            StmtKind::Assign { target, .. } if target.substring.is_none() => overwrite(target.symbol, live),
            StmtKind::Do(do_loop) => overwrite(do_loop.control.variable, live),
            StmtKind::Call { call, result } => {
                result.iter().for_each(|&result| overwrite(result, live));
                let Some(callee) = self.analysis.calls.resolve(&call.callee) else { return };
                let mut replaced = self.analysis.effects(callee).writes.clone();
                replaced.remove_all(&self.surviving[callee.index()]);
                live.remove_all(&replaced.intersection(storage.globals()));
                for (arg, &param) in call.args.iter().zip(&self.analysis.routine(callee).signature.params) {
                    if let (Some(place), Some(param)) = (arg.as_place(), param)
                        && replaced.contains(storage.class(callee, param))
                        && storage.view(callee, param).bytes >= storage.view(routine, place.symbol).bytes.max(1)
                        && place.substring.is_none()
                    {
                        overwrite(place.symbol, live);
                    }
                }
            }
            _ => {}
        }
    }
}
