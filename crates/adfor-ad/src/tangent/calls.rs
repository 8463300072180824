//! Calls of derivative routines.

use adfor_analysis::dummies;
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
        if let Some(callee) = self.specialisation.callee(stmt) {
            let counts = self.plan.layout.counts(&mut self.builder);
            let mut args: Vec<Arg> =
                counts.into_iter().map(|count| Arg::Value(self.builder.routine.read(count))).collect();
            let result_arg = result.map(|result| Arg::Value(self.builder.routine.read(result)));
            let active = callee.active_dummies();
            result_has_derivative = active.last() == Some(&true);
            for ((arg, dummy), is_active) in
                call.args.iter().chain(&result_arg).zip(dummies(callee.routine)).zip(active)
            {
                args.push(arg.clone());
                if let (Arg::Value(value), Some(dummy), true) = (arg, dummy, is_active) {
                    let formal = &callee.routine[dummy];
                    self.plan.layout.check_same_category(value.ty, formal.ty, &formal.name, stmt.span);
                    let place = self.shadows.place_for(&mut self.builder, value, &mut out);
                    args.extend(self.shadows.actuals(&mut self.builder, &place).into_iter().map(Arg::Value));
                }
            }
            let callee = Callee::External(self.plan.routine_names[&callee.id].clone());
            out.push(Stmt::call(Call { callee, args, result_length: None }).at(stmt.span));
        } else {
            out.push(stmt.clone());
        }
        if let Some(result) =
            result.filter(|&result| !result_has_derivative && self.specialisation.useful_after(stmt, result))
        {
            out.extend(self.shadows.zero(&mut self.builder, &result.into()));
        }
        out
    }
}
