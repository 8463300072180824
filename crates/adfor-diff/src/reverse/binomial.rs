//! Reverses a loop around one call with a fixed number of snapshots, which lie on the tape as a
//! stack, and with the fewest repeated steps.

use adfor_analysis::ClassSet;
use adfor_ir::{Arg, BinaryOp, Block, Call, Expr, ExprKind, Stmt, StmtKind, SymbolId, Type};

use super::Reverser;
use super::fragment::{Fragment, Memo};

/// The integers of a schedule.
struct Schedule {
    snapshots: u32,
    /// The steps that have run, and those that are still to be reversed.
    at: SymbolId,
    end: SymbolId,
    /// The snapshots on the tape.
    used: SymbolId,
    counter: SymbolId,
}

impl Reverser<'_> {
    /// The loop is a DO from 1, or a DO WHILE, whose body is the call.
    pub(super) fn binomial_loop(&mut self, stmt: &Stmt, snapshots: u32, written: &ClassSet) -> Fragment {
        let step = &stmt.blocks()[0][0];
        let callee = self.version.callee(step).expect("the loop is active");
        let [at, end, used, counter] = [(); 4].map(|()| self.draft.temporary("k", Type::INTEGER));
        let schedule = Schedule { snapshots, at, end, used, counter };
        let mut memo = Memo::default();
        let rerun = self.rerun(stmt, step, Some(callee.frame.routine), written, &mut memo);
        let snapshot = |this: &Self, from_copies| {
            this.seal(this.join([this.record_inputs(&rerun, true, from_copies), this.record([at])]))
        };
        let read = |this: &Self, id| this.draft.routine.read(id);
        let add = |this: &Self, id, amount| Stmt::assign(id, crate::pieces::plus(read(this, id), Expr::int(amount)));

        let mut forward = vec![Stmt::assign(at, Expr::int(0)), Stmt::assign(used, Expr::int(0))];
        let mut last = Fragment::default();
        if let StmtKind::Do(do_loop) = &stmt.kind {
            // The length is known, so the first sweep takes its snapshots, and records its last step.
            forward.push(Stmt::assign(end, do_loop.control.end.clone()));
            forward.push(self.advance(&schedule, snapshot(self, false).forward, step.clone()));
            let call = self.call(step, written);
            let call = self.seal(call);
            let has_steps = Expr::binary(BinaryOp::Gt, read(self, end), Expr::int(0));
            let backward = [call.backward, vec![add(self, end, -1)]].concat();
            last = Fragment {
                forward: vec![Stmt::when(has_steps.clone(), call.forward)],
                backward: vec![Stmt::when(has_steps, backward)],
                ..call
            };
        } else {
            forward.extend(snapshot(self, false).forward);
            forward.extend([Stmt::assign(used, Expr::int(1)), Stmt::assign(end, Expr::int(0))]);
            forward.push(stmt.with_blocks(|_| vec![step.clone(), add(self, end, 1)]));
        }

        let StmtKind::Call { call, .. } = &step.kind else { unreachable!("the body is a call") };
        let step_again = Stmt::call(Call { args: rerun.args.clone(), ..call.clone() });
        let mut round = snapshot(self, true).backward;
        round.extend([add(self, used, -1), self.advance(&schedule, snapshot(self, true).forward, step_again)]);
        round.extend(self.record_and_reverse(step, callee, &rerun, written, &mut memo));
        round.push(add(self, end, -1));
        let rounds =
            StmtKind::While { condition: Expr::binary(BinaryOp::Gt, read(self, end), Expr::int(0)), body: round };

        // What the loop only reads lies above the snapshots, and the last step above that.
        let constants = self.record_inputs(&rerun, false, false);
        forward.extend(constants.forward);
        let backward = [rerun.enter, constants.backward, self.silenced(vec![rounds.into()]), rerun.leave].concat();
        memo.recorded.extend([end, used]);
        let whole = self.join([Fragment { forward, backward, reserves: true, ..Fragment::default() }, last]);
        self.with_memo(whole, memo)
    }

    /// Runs steps, taking snapshots on the way, until the next step is the last to be reversed.
    fn advance(&self, schedule: &Schedule, mut body: Block, step: Stmt) -> Stmt {
        let [at, end, used] = [schedule.at, schedule.end, schedule.used].map(|id| self.draft.routine.read(id));
        let args = [end.clone() - at.clone(), Expr::int(schedule.snapshots.into()) - used.clone()];
        let call = Call { args: args.map(Arg::Value).into(), ..Call::external("adfor_binomial_stride", []) };
        let stride = Expr { ty: Type::INTEGER, kind: ExprKind::Call(Box::new(call)) };
        let count = Stmt::assign(schedule.at, at.clone() + Expr::int(1));
        body.push(Stmt::count(schedule.counter, Expr::int(1), stride, vec![step, count]));
        body.push(Stmt::assign(schedule.used, used + Expr::int(1)));
        StmtKind::While { condition: Expr::binary(BinaryOp::Lt, at, end - Expr::int(1)), body }.into()
    }
}
