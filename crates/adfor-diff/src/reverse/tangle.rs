//! Reverses code with jumps of any kind. The way forward stays as it is, but each active stretch
//! without a jump records its number; the way back follows those numbers.

use adfor_analysis::ClassSet;
use adfor_ir::{Arm, BinaryOp, Block, Expr, Span, Stmt, StmtKind, SymbolId, Type};

use super::Reverser;
use super::fragment::{Fragment, Scalars};

struct Tangle<'w> {
    written: &'w ClassSet,
    number: SymbolId,
    /// The way back of each stretch, numbered from 1.
    stretches: Vec<Block>,
    needs: Scalars,
}

impl Reverser<'_> {
    pub(super) fn tangle(&mut self, stmts: &[Stmt], written: &ClassSet) -> Fragment {
        let number = self.draft.temporary("k", Type::INTEGER);
        let mut tangle = Tangle { written, number, stretches: Vec::new(), needs: Scalars::new() };
        let mut forward = self.seal(self.record_into(&[(Expr::int(0), number)])).forward;
        forward.extend(self.tangled_block(stmts, &mut tangle));

        let latest = self.seal(self.record([number])).backward;
        let compare = |op, value| Expr::binary(op, self.draft.routine.read(number), Expr::int(value));
        let arms: Vec<Arm> = (1..)
            .zip(tangle.stretches)
            .map(|(own, body)| Arm { condition: compare(BinaryOp::Eq, own), body, span: Span::NONE })
            .collect();
        if arms.is_empty() {
            return Fragment::passive(stmts);
        }
        let body = [vec![StmtKind::If { arms, otherwise: Block::new() }.into()], latest.clone()].concat();
        let backward = [latest, vec![StmtKind::While { condition: compare(BinaryOp::Ne, 0), body }.into()]].concat();
        Fragment { forward, backward, needs: tangle.needs, entries: 0, reserves: true }
    }

    fn tangled_block(&mut self, mut stmts: &[Stmt], tangle: &mut Tangle) -> Block {
        let mut out = Block::new();
        while let Some(first) = stmts.first() {
            let length = self.structured_length(stmts);
            if length > 0 {
                let stretch = self.nested(&stmts[..length], tangle.written, None);
                out.extend(self.numbered(stretch, tangle));
            } else if matches!(first.kind, StmtKind::Call { .. }) && self.is_active(first) {
                let mark = self.draft.mark();
                let taken = self.draft.temporary("k", Type::INTEGER);
                let call = self.call_returning(first, tangle.written, Some(taken));
                out.extend(self.numbered(call, tangle));
                let index = self.draft.routine.read(taken);
                out.extend(Stmt::jumps_by_number(&index, first.jump_targets()).map(|jump| jump.at(first.span)));
                self.draft.release(mark);
            } else {
                out.push(first.with_blocks(|inner| self.tangled_block(inner, tangle)));
            }
            stmts = &stmts[length.max(1)..];
        }
        out
    }

    fn numbered(&self, mut stretch: Fragment, tangle: &mut Tangle) -> Block {
        if stretch.backward.is_empty() {
            return stretch.forward;
        }
        tangle.needs.append(&mut stretch.needs);
        tangle.stretches.push(std::mem::take(&mut stretch.backward));
        let number = self.record_into(&[(Expr::int(tangle.stretches.len() as i64), tangle.number)]);
        self.seal(self.join([stretch, number])).forward
    }
}
