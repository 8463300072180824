//! Makes a copy of idle code that changes derivatives and no value.

use std::collections::HashMap;

use adfor_analysis::RoutineId;
use adfor_ir::build::{Labels, given, number};
use adfor_ir::semantics::is_trivial;
use adfor_ir::{BinaryOp, Block, Expr, Intrinsic, Label, Place, Routine, Stmt, StmtKind, SymbolId, jump_counts};

use super::bounds::Bounds;
use super::idle::Callee;
use super::{Finder, labels_in};

/// Whether a statement other than a call may stand in a copy.
pub fn can_copy(stmt: &Stmt) -> bool {
    use StmtKind::*;
    matches!(
        stmt.kind,
        Comment(_) | Format { .. } | Label(_) | Goto(_) | ComputedGoto { .. } | ArithmeticIf { .. } | Return(None)
    ) || matches!(stmt.kind, Assign { .. } | If { .. } | Do(_) | While { .. })
}

pub struct Copier<'c, 'f> {
    finder: &'c mut Finder<'f>,
    id: RoutineId,
    routine: &'f Routine,
    is_scratch: &'c dyn Fn(SymbolId) -> bool,
    bounds: Bounds<'f>,
}

impl<'c, 'f> Copier<'c, 'f> {
    /// `test` is the statement that skips the code, if that is no whole routine.
    pub fn new(
        finder: &'c mut Finder<'f>,
        id: RoutineId,
        is_scratch: &'c dyn Fn(SymbolId) -> bool,
        code: &[Stmt],
        test: Option<&Stmt>,
    ) -> Self {
        let (routine, bounds) = (finder.analysis.routine(id), Bounds::new(finder.analysis, id, code, test));
        Copier { finder, id, routine, is_scratch, bounds }
    }

    /// The code may jump to `end`, which is put after it.
    pub fn copy(mut self, code: &[Stmt], end: Label, labels: &mut Labels) -> Block {
        let fresh: HashMap<Label, Label> = labels_in(code).into_iter().map(|label| (label, labels.fresh())).collect();
        let mut out = self.block(code, end);
        adfor_ir::walk_stmts_mut(&mut out, &mut |stmt| {
            if let StmtKind::Label(label) = &mut stmt.kind {
                *label = fresh[label];
            }
            stmt.retarget(&mut |label| fresh.get(&label).copied().unwrap_or(label));
        });
        if jump_counts(&out).contains_key(&end) {
            out.push(StmtKind::Label(end).into());
        }
        adfor_opt::dead_code::remove_idle_labels(&mut out);
        out
    }

    fn block(&mut self, code: &[Stmt], end: Label) -> Block {
        let mut out = Block::new();
        for stmt in code.iter().filter(|stmt| !matches!(stmt.kind, StmtKind::Comment(_) | StmtKind::Format { .. })) {
            let in_bounds = self.bounds.conditions(stmt);
            let mut copy = stmt.with_blocks(|inner| self.block(inner, end));
            match &mut copy.kind {
                StmtKind::Assign { target, value } if !(self.is_scratch)(target.symbol) => {
                    let store = self.derivative_store(stmt, target, value);
                    out.extend(in_bounds.into_iter().rfold(store, |inner, test| vec![Stmt::when(test, inner)]));
                    continue;
                }
                StmtKind::Assign { target, value } if self.may_overflow(target, value) => {
                    let passive = Stmt::assign(target.clone(), given(value.clone())).at(stmt.span);
                    let zero = number(0.0, value.ty);
                    let is_finite = Expr::binary(BinaryOp::Eq, zero.clone() * given(value.clone()), zero);
                    copy = Stmt::if_else(is_finite, vec![stmt.clone()], vec![passive]);
                }
                StmtKind::Call { call, .. } => {
                    if let Some(Callee::Copied(callee)) = Callee::of(self.finder, self.id, stmt, self.is_scratch) {
                        call.callee = adfor_ir::Callee::External(self.finder.for_derivatives(callee));
                    }
                }
                _ => {}
            }
            out.extend(in_bounds.into_iter().map(|test| Stmt::when(!test, vec![StmtKind::Goto(end).into()])));
            out.push(copy);
        }
        out
    }

    /// An infinite partial derivative would spoil an adjoint even where the result is not used.
    fn may_overflow(&self, target: &Place, value: &Expr) -> bool {
        self.routine[target.symbol].ty.is_floating()
            && value.ty.is_floating()
            && self.routine.place_rank(target) == 0
            && !is_trivial(value)
    }

    /// The test leaves out what is NaN or infinite, as the user's test may be meant to.
    fn derivative_store(&self, stmt: &Stmt, target: &Place, value: &Expr) -> Block {
        let old = self.routine.read(target.clone());
        // The proof has found that any other store is never reached.
        if !old.ty.is_floating() || self.routine.place_rank(target) > 0 {
            return Block::new();
        }
        let value = if value.ty.is_floating() { value.clone() } else { value.clone().converted(old.ty) };
        let stays = Expr::binary(BinaryOp::Eq, given(value.clone()), given(old.clone()));
        let change = Expr::intrinsic(Intrinsic::Change, value.ty, vec![value]);
        vec![Stmt::when(stays, vec![Stmt::assign(target.clone(), given(old) + change).at(stmt.span)])]
    }
}
