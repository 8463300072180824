//! Fuses the two sweeps of the top's last loops. If a loop's iterations are independent but for sums, and the reverse
//! sweep of the code after it needs none of its results, then each iteration can pass its adjoints on at once, while
//! its values are at hand.

use std::collections::HashMap;

use adfor_analysis::ClassSet;
use adfor_ir::build::Renaming;
use adfor_ir::{Block, Routine, RoutineKind, Stmt, StmtKind, walk_stmts};

use super::Reverser;
use super::fragment::Fragment;
use crate::adjoint::{commute, fission, joint, recompute, transpose};
use crate::linear::{Grouping, Piece, pieces};

/// Bounds the time that a routine with many loops takes.
const MOST_LOOPS: usize = 8;

/// The fragment holds the reverse sweep through the statements before the loops alone.
pub(super) fn with_last_loops_fused(reverser: &mut Reverser, stmts: &[Stmt]) -> Option<Fragment> {
    let (head, both_ways, tail) =
        split_at_last_loops(reverser, stmts, true).or_else(|| as_one_block(reverser, stmts))?;
    let (head, rest) = (reverser.sequence(head), &stmts[head.len()..]);
    let head = reverser.keep(head, &reverser.writes(rest));
    let note = Stmt::comment("From here on, the reverse sweep is fused with the forward sweep.");
    Some(reverser.recorder().join([head, Fragment::passive(&[&[note], &both_ways[..], tail].concat())]))
}

/// The position of the first statement of a routine whose sweeps are fused.
pub(super) fn start_of_fusion(reverser: &mut Reverser, stmts: &[Stmt]) -> usize {
    split_at_last_loops(reverser, stmts, true).map_or(stmts.len(), |(head, ..)| head.len())
}

/// A routine that is one basic block needs no tape if its partials are worked out with its values.
fn as_one_block<'s>(reverser: &mut Reverser, stmts: &'s [Stmt]) -> Option<(&'s [Stmt], Block, &'s [Stmt])> {
    let is_active = |piece: &&Piece| match piece {
        Piece::BasicBlock(_) => true,
        Piece::Other(stmt) => reverser.is_active(stmt),
    };
    let pieces = pieces(reverser.specialisation, stmts, Grouping::Nests);
    if !matches!(Vec::from_iter(pieces.iter().filter(is_active))[..], [Piece::BasicBlock(_)])
        || reverser.structured_length(stmts) < stmts.len()
    {
        return None;
    }
    let usual = reverser.sequence(stmts);
    (usual.entries > 0 || usual.reserves).then(|| split_at_last_run(reverser, stmts))?
}

/// With `takes_calls`, a call in joint mode counts as a loop. The statements before the last loops; the reverse sweep through those after them, then the loops
/// both ways; and the statements after them.
fn split_at_last_loops<'s>(
    reverser: &mut Reverser,
    stmts: &'s [Stmt],
    takes_calls: bool,
) -> Option<(&'s [Stmt], Block, &'s [Stmt])> {
    let last_loop = |this: &Reverser, stmts: &[Stmt]| {
        stmts.iter().rposition(|stmt| {
            (matches!(stmt.kind, StmtKind::Do(_)) && this.is_active(stmt))
                || (takes_calls && joint::is_joint_call(this, stmt))
        })
    };
    let end = last_loop(reverser, stmts)? + 1;
    let (mut start, mut opening, mut code) = (end, Block::new(), Block::new());
    for _ in 0..MOST_LOOPS {
        let Some(position) = last_loop(reverser, &stmts[..start]) else { break };
        let (pivot, between) = (&stmts[position], &stmts[position + 1..start]);
        let is_loop = matches!(pivot.kind, StmtKind::Do(_));
        if reverser.structured_length(&stmts[position..]) < stmts.len() - position
            || (is_loop && !commute::iterations_commute(reverser, pivot))
            || !commute::commutes_with(reverser, pivot, &stmts[position + 1..end])
        {
            break;
        }
        let Some(tail_back) = reverse_sweep_in_place(reverser, &stmts[end..], &reverser.writes(&stmts[position..]))
        else {
            break;
        };
        let Some(between_back) = reverse_sweep_in_place(reverser, between, &reverser.writes(&stmts[start..end])) else {
            break;
        };
        let Some(both_ways) = (if is_loop { fused_loop(reverser, pivot) } else { joint::call(reverser, pivot) }) else {
            break;
        };
        (start, opening, code) = (position, tail_back, [&both_ways, between, &code, &between_back].concat());
    }
    (start < end).then(|| (&stmts[..start], [opening, code].concat(), &stmts[end..]))
}

fn fused_loop(reverser: &mut Reverser, pivot: &Stmt) -> Option<Block> {
    if let Some(source) = fission::vector_loop(reverser, pivot) {
        let body = reverser.without_branches(|this| fused_basic_block(this, source.body));
        if let Some(split) = fission::distributed(reverser, pivot, &source, &body) {
            return Some(split);
        }
    }
    let mut body = fused(reverser, pivot.blocks()[0])?;
    Some(vec![pivot.with_blocks(|_| std::mem::take(&mut body))])
}

/// The statements and their reverse sweep, if that takes no tape.
fn fused(reverser: &mut Reverser, stmts: &[Stmt]) -> Option<Block> {
    let inner = split_at_last_loops(reverser, stmts, false).or_else(|| split_at_last_run(reverser, stmts));
    if let Some((head, both_ways, tail)) = inner
        && let Some(last) =
            reverse_sweep_in_place(reverser, head, &reverser.writes(&stmts[head.len()..stmts.len() - tail.len()]))
    {
        return Some([head, &both_ways, &last, tail].concat());
    }
    Some([stmts, &reverse_sweep_in_place(reverser, stmts, &ClassSet::default())?].concat())
}

fn split_at_last_run<'s>(reverser: &mut Reverser, stmts: &'s [Stmt]) -> Option<(&'s [Stmt], Block, &'s [Stmt])> {
    let end = stmts.iter().rposition(|stmt| reverser.is_active(stmt))? + 1;
    let Piece::BasicBlock(run) = pieces(reverser.specialisation, &stmts[..end], Grouping::Nests).pop()? else {
        return None;
    };
    if reverser.structured_length(&stmts[end..]) < stmts.len() - end {
        return None;
    }
    Some((&stmts[..end - run.len()], fused_basic_block(reverser, run), &stmts[end..]))
}

fn fused_basic_block(reverser: &mut Reverser, run: &[Stmt]) -> Block {
    let mark = reverser.builder.mark();
    let merges = reverser.plan.options.merges_partials;
    let mut linearizer = recompute::linearizer(reverser);
    let mut linearized = linearizer.run(run);
    if merges {
        linearizer.merge_partials(&mut linearized);
    }
    let transients = linearizer.transients(run, &linearized.steps);
    let transposed = transpose::transpose(reverser, run, &linearized.values, linearized.steps, transients);
    linearized.values.extend(transposed);
    reverser.builder.release(mark);
    linearized.values
}

/// The reverse sweep through statements, to run among the forward sweep's own variables, if it takes
/// no tape and reads nothing in `unready`.
fn reverse_sweep_in_place(reverser: &mut Reverser, stmts: &[Stmt], unready: &ClassSet) -> Option<Block> {
    let outer = (std::mem::take(&mut reverser.changing), std::mem::replace(&mut reverser.shuns_tape, true));
    let fragment = reverser.sequence(stmts);
    (reverser.changing, reverser.shuns_tape) = outer;
    let (mut assigned, mut reads_unready) = (Vec::new(), fragment.needs.iter().any(|&id| reverser.is_in(id, unready)));
    walk_stmts(&fragment.backward, &mut |stmt| {
        stmt.symbols(&mut |id| {
            reads_unready |= reverser.is_in(id, unready) && reverser.is_in(id, &reverser.by_reference)
        });
        match &stmt.kind {
            StmtKind::Assign { target, .. } => assigned.push(target.symbol),
            StmtKind::Do(do_loop) => assigned.push(do_loop.control.variable),
            _ => {}
        }
    });
    if fragment.entries > 0
        || fragment.reserves
        || reads_unready
        || assigned.iter().any(|id| fragment.needs.contains(id))
    {
        return None;
    }
    let mut copies = HashMap::new();
    assigned.retain(|&id| reverser.is_users(id));
    for id in assigned {
        copies.entry(id).or_insert_with(|| reverser.copies.of(&mut reverser.builder, id));
    }
    let mut holder = Routine { body: fragment.backward, ..Routine::new(RoutineKind::Subroutine, "") };
    Renaming(&|id| copies.get(&id).copied().unwrap_or(id)).routine(&mut holder);
    Some(holder.body)
}
