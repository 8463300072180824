//! Calls of derivative routines.

use adfor_analysis::ports;
use adfor_ir::{Arg, Block, Call, Callee, Stmt, StmtKind};

use super::Writer;

impl Writer<'_> {
    pub(super) fn call(&mut self, stmt: &Stmt) -> Block {
        let StmtKind::Call { call, result } = &stmt.kind else { unreachable!("the caller has matched a call") };
        if let Some(out) = self.outside_call(stmt, call, *result) {
            return out;
        }
        let mut out = Block::new();
        let mut result_has_derivative = false;
        if let Some(callee) = self.version.callee(stmt) {
            let counts = self.plan.layout.counts(&mut self.draft);
            let mut args: Vec<Arg> =
                counts.into_iter().map(|count| Arg::Value(self.draft.routine.read(count))).collect();
            let result_arg = result.map(|result| Arg::Value(self.draft.routine.read(result)));
            let active = callee.active_ports();
            result_has_derivative = active.last() == Some(&true);
            for ((arg, port), is_active) in call.args.iter().chain(&result_arg).zip(ports(callee.routine)).zip(active) {
                args.push(arg.clone());
                if let (Arg::Value(value), Some(port), true) = (arg, port, is_active) {
                    let dummy = &callee.routine[port];
                    self.plan.layout.check_same_category(value.ty, dummy.ty, &dummy.name, stmt.span);
                    let place = self.shadows.place_for(&mut self.draft, value, &mut out);
                    args.extend(self.shadows.actuals(&mut self.draft, &place).into_iter().map(Arg::Value));
                }
            }
            let callee = Callee::External(self.plan.routine_names[&callee.id].clone());
            out.push(Stmt::call(Call { callee, args, result_length: None }).at(stmt.span));
        } else {
            out.push(stmt.clone());
        }
        if let Some(result) = result.filter(|&result| !result_has_derivative && self.version.needed_after(stmt, result))
        {
            out.extend(self.shadows.zero(&mut self.draft, &result.into()));
        }
        out
    }
}
