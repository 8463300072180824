//! A loop that is reversed on the spot, in the split form. Its iterations add to the same adjoints,
//! which keeps a compiler from vectorising it, so those additions get loops of their own.

use adfor_ir::{BinaryOp, Block, Expr, ExprKind, Stmt, StmtKind, Subscript, SymbolId, walk_stmts};

use super::Reverser;
use crate::linear::{Linearizer, Order};
use crate::split::{Split, Surroundings, worth_splitting};

impl Reverser<'_> {
    /// The loop and its way back, if splitting pays. Its iterations must commute.
    pub(super) fn split_both_ways(&mut self, pivot: &Stmt) -> Option<Block> {
        let (version, StmtKind::Do(do_loop)) = (self.version, &pivot.kind) else { return None };
        let around = Surroundings::new(version);
        if version.frame.has_aliases() || !worth_splitting(version, &around, pivot) {
            return None;
        }
        let (run, mark) = (around.bare_body(&do_loop.body), self.draft.mark());
        let mut linearizer = Linearizer { draft: &mut self.draft, version, order: Order::First, hoist: true };
        let mut linearized = linearizer.run(run);
        linearizer.share(&mut linearized);
        let transients = linearizer.transients(run, &linearized.steps);
        let back = self.transpose(run, linearized.steps, transients);

        // The adjoint of an array that the loop only reads is only added to.
        let written = version.writes(run);
        let is_input = |&id: &SymbolId| {
            version.routine[id].is_array() && !written.contains(version.class(id)) && self.shadows.has(id)
        };
        let inputs: Vec<SymbolId> = version.routine.symbol_ids().filter(is_input).collect();
        let sums: Vec<SymbolId> =
            inputs.into_iter().flat_map(|id| self.shadows.of(&mut self.draft, id).objects).collect();
        let (back, additions) = self.without_additions(back, &sums);
        self.draft.release(mark);
        let mut is_left = false;
        walk_stmts(&back, &mut |stmt| stmt.symbols(&mut |id| is_left |= sums.contains(&id)));
        if is_left || additions.is_empty() {
            return None;
        }

        let are_contiguous = additions.iter().all(is_contiguous_in(do_loop.control.variable));
        let split = Split::new(&mut self.draft, version, &around, pivot, [linearized.values, back].concat(), additions);
        let loops = match are_contiguous {
            true => split.second().iter().map(|one| split.chunk_loop(vec![one.clone()])).collect(),
            false => vec![split.chunk_loop(split.second().clone())],
        };
        Some(split.finish(loops))
    }

    /// Parts the block into one that leaves in temporaries what it added to `sums`, and the additions.
    /// Those in branches stay: they would not be vectorised.
    fn without_additions(&mut self, block: Block, sums: &[SymbolId]) -> (Block, Block) {
        let (mut kept, mut additions) = (Block::new(), Block::new());
        for stmt in block {
            match &stmt.kind {
                StmtKind::Assign { target, value: Expr { kind: ExprKind::Binary(op, old, amount), .. } }
                    if sums.contains(&target.symbol)
                        && old.as_place() == Some(target)
                        && matches!(op, BinaryOp::Add | BinaryOp::Sub) =>
                {
                    let holder = self.draft.temporary("d", amount.ty);
                    kept.push(Stmt::assign(holder, *amount.clone()));
                    additions.push(Stmt::assign(
                        target.clone(),
                        Expr::binary(*op, *old.clone(), self.draft.routine.read(holder)),
                    ));
                }
                _ => kept.push(stmt),
            }
        }
        (kept, additions)
    }
}

/// Whether an addition goes down a column, so that a loop of its own can be vectorised.
fn is_contiguous_in(counter: SymbolId) -> impl Fn(&Stmt) -> bool {
    move |stmt| {
        let StmtKind::Assign { target, .. } = &stmt.kind else { return false };
        let counts = |index: &Expr| index.any(&mut |part| part.as_place() == Some(&counter.into()));
        !target.subscripts.iter().skip(1).any(|subscript| matches!(subscript, Subscript::Index(index) if counts(index)))
    }
}
