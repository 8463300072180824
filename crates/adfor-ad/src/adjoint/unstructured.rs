//! Reverses code with jumps of any kind. The forward sweep stays as it is, but each active stretch
//! without a jump records its number; the reverse sweep follows those numbers.

use adfor_analysis::ClassSet;
use adfor_ir::{Arm, BinaryOp, Block, Expr, Span, Stmt, StmtKind, SymbolId, Type};

use super::fragment::{Fragment, Scalars};
use super::{Reverser, profile};

struct Unstructured<'w> {
    written: &'w ClassSet,
    number: SymbolId,
    /// The reverse sweep of each stretch, numbered from 1.
    stretches: Vec<Block>,
    needs: Scalars,
}

pub(super) fn reverse_region(reverser: &mut Reverser, stmts: &[Stmt], written: &ClassSet) -> Fragment {
    let number = reverser.builder.temporary("k", Type::INTEGER);
    let mut region = Unstructured { written, number, stretches: Vec::new(), needs: Scalars::new() };
    let mut forward = reverser.recorder().seal(reverser.recorder().record_into(&[(Expr::int(0), number)])).forward;
    forward.extend(numbered_blocks(reverser, stmts, &mut region));

    let latest = reverser.recorder().seal(reverser.recorder().record([number])).backward;
    let compare = |op, value| Expr::binary(op, reverser.builder.routine.read(number), Expr::int(value));
    let arms: Vec<Arm> = (1..)
        .zip(region.stretches)
        .map(|(own, body)| Arm { condition: compare(BinaryOp::Eq, own), body, span: Span::NONE })
        .collect();
    if arms.is_empty() {
        return Fragment::passive(stmts);
    }
    let body = [vec![StmtKind::If { arms, otherwise: Block::new() }.into()], latest.clone()].concat();
    let backward = [latest, vec![StmtKind::While { condition: compare(BinaryOp::Ne, 0), body }.into()]].concat();
    Fragment { forward, backward, needs: region.needs, entries: 0, reserves: true }
}

fn numbered_blocks(reverser: &mut Reverser, mut stmts: &[Stmt], region: &mut Unstructured) -> Block {
    let mut out = Block::new();
    while let Some(first) = stmts.first() {
        let length = reverser.structured_length(stmts);
        if length > 0 {
            let stretch = reverser.nested(&stmts[..length], region.written, None);
            out.extend(numbered(reverser, stretch, region));
        } else if matches!(first.kind, StmtKind::Call { .. }) && reverser.is_active(first) {
            let mark = reverser.builder.mark();
            let taken = reverser.builder.temporary("k", Type::INTEGER);
            let call = reverser.call_returning(first, region.written, Some(taken));
            out.extend(profile::offer(reverser, first));
            out.extend(numbered(reverser, call, region));
            let index = reverser.builder.routine.read(taken);
            out.extend(Stmt::jumps_by_number(&index, first.jump_targets()).map(|jump| jump.at(first.span)));
            reverser.builder.release(mark);
        } else {
            out.push(first.with_blocks(|inner| numbered_blocks(reverser, inner, region)));
        }
        stmts = &stmts[length.max(1)..];
    }
    out
}

fn numbered(reverser: &Reverser, mut stretch: Fragment, region: &mut Unstructured) -> Block {
    if stretch.backward.is_empty() {
        return stretch.forward;
    }
    region.needs.append(&mut stretch.needs);
    region.stretches.push(std::mem::take(&mut stretch.backward));
    let number = reverser.recorder().record_into(&[(Expr::int(region.stretches.len() as i64), region.number)]);
    reverser.recorder().seal(reverser.recorder().join([stretch, number])).forward
}
