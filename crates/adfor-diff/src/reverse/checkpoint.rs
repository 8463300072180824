//! `--checkpoint`: a call that the way back runs again, records and reverses.

use adfor_analysis::{ClassSet, Version, ports};
use adfor_ir::{Arg, Block, Stmt, SymbolId};

use super::Reverser;
use super::fragment::{Fragment, Memo};
use super::rerun::Rerun;
use crate::tape;

impl Reverser<'_> {
    pub(super) fn checkpoint(
        &mut self,
        stmt: &Stmt,
        callee: Version,
        written: &ClassSet,
        taken: Option<SymbolId>,
    ) -> Fragment {
        let mut memo = Memo::default();
        let rerun = self.rerun(stmt, stmt, Some(callee.frame.routine), written, &mut memo);
        let Fragment { mut forward, backward, .. } =
            self.join([false, true].map(|changing| self.record_inputs(&rerun, changing, false)));
        let again = self.record_and_reverse(stmt, callee, &rerun, written, &mut memo);
        let backward = [rerun.enter, backward, self.silenced(again), rerun.leave].concat();
        forward.extend(self.call_noting_return(stmt, taken));
        self.with_memo(Fragment { forward, backward, reserves: true, ..Fragment::default() }, memo)
    }

    /// The original call, which sets `taken` where it would jump.
    pub(super) fn call_noting_return(&mut self, stmt: &Stmt, taken: Option<SymbolId>) -> Block {
        taken.map_or_else(|| vec![stmt.clone()], |taken| self.labels.noting_jumps(stmt.clone(), taken))
    }

    /// The callee's way forward on the copies, and its way back.
    pub(super) fn record_and_reverse(
        &mut self,
        call: &Stmt,
        callee: Version,
        rerun: &Rerun,
        written: &ClassSet,
        memo: &mut Memo,
    ) -> Block {
        let bounds = self.bounds_of(callee);
        let mut code = vec![self.record_call(callee, rerun.args.clone(), &bounds, None), tape::call("turn", [])];
        let adjoints = self.adjoint_arguments(call, callee, written, memo, &mut code);
        let again = |(arg, port): (&Arg, Option<SymbolId>)| match arg {
            Arg::Value(value) if port.is_some_and(|port| self.plan.stability.is_passed(callee, port)) => {
                Some(value.clone())
            }
            _ => None,
        };
        code.push(self.reverse_call(
            callee,
            &bounds,
            rerun.args.iter().zip(ports(callee.routine)).map(again).collect(),
            adjoints,
        ));
        code
    }
}
