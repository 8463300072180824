//! Loops: calls in their controls, and real DO variables.

use adfor_ir::*;

use super::rewriter::{Outcome, Rewriter, is_constant, try_each};
use super::temporaries::Form;

impl Rewriter<'_> {
    pub fn while_loop(&mut self, mut condition: Expr, body: Block) -> Outcome {
        let header = |condition| StmtKind::While { condition, body: Vec::new() }.into();
        let mut before = self.condition(&mut condition, header)?;
        let mut body = self.block(body);
        if !before.is_empty() {
            self.emit(before.remove(0));
        }
        if before.is_empty() {
            self.emit(StmtKind::While { condition, body });
            return Ok(());
        }
        let exit = self.labels.fresh();
        before.push(Stmt::when(!condition, vec![Stmt::from(StmtKind::Goto(exit)).at(self.span)]).at(self.span));
        before.append(&mut body);
        self.emit(StmtKind::While { condition: Expr::logical(true), body: before });
        self.emit(StmtKind::Label(exit));
        Ok(())
    }

    pub fn do_loop(&mut self, DoLoop { mut control, body, independent, counts }: DoLoop) -> Outcome {
        let original = control.clone();
        let is_real = self.routine[control.variable].ty.is_floating();
        let mut before = self.capture(|this| try_each(|f| control.exprs_mut(f), |bound| this.expr(bound, is_real)))?;
        if is_real || control != original {
            self.show(&Stmt::do_loop(original, Vec::new()));
        }
        self.out.append(&mut before);
        if is_real {
            return self.real_loop(control, body);
        }
        let body = self.block(body);
        self.emit(StmtKind::Do(Box::new(DoLoop { control, body, independent, counts })));
        Ok(())
    }

    /// As gfortran does, counts the trips beforehand and adds the step on each.
    fn real_loop(&mut self, LoopControl { variable, start, end, step }: LoopControl, body: Block) -> Outcome {
        let ty = self.routine[variable].ty;
        // The body may jump out and back, so the loop shares no variable with other statements.
        let [trips, counter] =
            ["trips", "trip"].map(|hint| self.temporaries.unshared(self.routine, &Form::scalar(hint, Type::INTEGER)));
        let mut end = end.converted(ty);
        if !is_constant(self.routine, &end) {
            self.store(&mut end)?;
        }
        let mut step = step.map_or(Expr::real("1.0", ty), |step| step.converted(ty));
        if !is_constant(self.routine, &step) {
            let kept = self.temporaries.unshared(self.routine, &Form::scalar("step", ty));
            self.emit(Stmt::assign(kept, step));
            step = self.routine.read(kept);
        }
        self.emit(Stmt::assign(variable, start));

        let value = self.routine.read(variable);
        let steps = (end - value.clone()) / step.clone();
        let count = Stmt::assign(trips, steps.clone().converted(Type::INTEGER) + Expr::int(1)).at(self.span);
        self.emit(Stmt::assign(trips, Expr::int(0)));
        self.emit(Stmt::when(Expr::binary(BinaryOp::Ge, steps, Expr::int(0)), vec![count]));

        let mut body = self.block(body);
        body.push(Stmt::assign(variable, value + step).at(self.span));
        self.emit(Stmt::count(counter, Expr::int(1), self.routine.read(trips), body));
        Ok(())
    }
}
