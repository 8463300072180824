//! Reverses the top's last loops on the spot. If a loop's iterations are independent but for sums, and
//! the way back through the code after it needs none of its results, then each iteration can pass
//! its adjoints on at once, while its values are at hand.

use std::collections::HashMap;

use adfor_analysis::ClassSet;
use adfor_ir::normalize::Renaming;
use adfor_ir::{Block, Routine, RoutineKind, Stmt, StmtKind, walk_stmts};

use super::Reverser;
use super::fragment::Fragment;
use crate::linear::{Grouping, Piece, pieces};

/// Bounds the time that a routine with many loops takes.
const MOST_LOOPS: usize = 8;

impl Reverser<'_> {
    /// The fragment holds the way back through the statements before the loops alone.
    pub(super) fn with_last_loops_on_the_spot(&mut self, stmts: &[Stmt]) -> Option<Fragment> {
        let (head, both_ways, tail) = self.split_at_last_loops(stmts)?;
        let (head, rest) = (self.sequence(head), &stmts[head.len()..]);
        let head = self.keep(head, &self.writes(rest));
        let note = Stmt::comment("From here on, the way back runs beside the way forward.");
        Some(self.join([head, Fragment::passive(&[&[note], &both_ways[..], tail].concat())]))
    }

    /// The statements before the last loops; the way back through those after them, then the loops
    /// both ways; and the statements after them.
    fn split_at_last_loops<'s>(&mut self, stmts: &'s [Stmt]) -> Option<(&'s [Stmt], Block, &'s [Stmt])> {
        let last_loop = |this: &Self, stmts: &[Stmt]| {
            stmts.iter().rposition(|stmt| matches!(stmt.kind, StmtKind::Do(_)) && this.is_active(stmt))
        };
        let end = last_loop(self, stmts)? + 1;
        let (mut start, mut opening, mut code) = (end, Block::new(), Block::new());
        for _ in 0..MOST_LOOPS {
            let Some(position) = last_loop(self, &stmts[..start]) else { break };
            let (pivot, between) = (&stmts[position], &stmts[position + 1..start]);
            if self.structured_length(&stmts[position..]) < stmts.len() - position
                || !self.iterations_commute(pivot)
                || !self.commutes_with(pivot, &stmts[position + 1..end])
            {
                break;
            }
            let Some(tail_back) = self.way_back_beside(&stmts[end..], &self.writes(&stmts[position..])) else { break };
            let Some(between_back) = self.way_back_beside(between, &self.writes(&stmts[start..end])) else { break };
            let Some(both_ways) = self.loop_both_ways(pivot) else { break };
            (start, opening, code) = (position, tail_back, [&both_ways, between, &code, &between_back].concat());
        }
        (start < end).then(|| (&stmts[..start], [opening, code].concat(), &stmts[end..]))
    }

    fn loop_both_ways(&mut self, pivot: &Stmt) -> Option<Block> {
        if let Some(source) = self.vector_loop(pivot) {
            let body = self.run_both_ways(source.body);
            if let Some(split) = self.split_loop(&source, &body) {
                return Some(split);
            }
        }
        let mut body = self.both_ways(pivot.blocks()[0])?;
        Some(vec![pivot.with_blocks(|_| std::mem::take(&mut body))])
    }

    /// The statements and their way back, if that takes no tape.
    fn both_ways(&mut self, stmts: &[Stmt]) -> Option<Block> {
        let inner = self.split_at_last_loops(stmts).or_else(|| self.split_at_last_run(stmts));
        if let Some((head, both_ways, tail)) = inner
            && let Some(last) = self.way_back_beside(head, &self.writes(&stmts[head.len()..stmts.len() - tail.len()]))
        {
            return Some([head, &both_ways, &last, tail].concat());
        }
        Some([stmts, &self.way_back_beside(stmts, &ClassSet::default())?].concat())
    }

    fn split_at_last_run<'s>(&mut self, stmts: &'s [Stmt]) -> Option<(&'s [Stmt], Block, &'s [Stmt])> {
        let end = stmts.iter().rposition(|stmt| self.is_active(stmt))? + 1;
        let Piece::Run(run) = pieces(self.version, &stmts[..end], Grouping::Nests).pop()? else { return None };
        if self.structured_length(&stmts[end..]) < stmts.len() - end {
            return None;
        }
        Some((&stmts[..end - run.len()], self.run_both_ways(run), &stmts[end..]))
    }

    fn run_both_ways(&mut self, run: &[Stmt]) -> Block {
        let mark = self.draft.mark();
        let mut linearizer = self.linearizer();
        let mut linearized = linearizer.run(run);
        linearizer.share(&mut linearized);
        let transients = linearizer.transients(run, &linearized.steps);
        linearized.values.extend(self.transpose(run, linearized.steps, transients));
        self.draft.release(mark);
        linearized.values
    }

    /// The way back through statements, to run among the way forward's own variables, if it takes
    /// no tape and reads nothing in `unready`.
    fn way_back_beside(&mut self, stmts: &[Stmt], unready: &ClassSet) -> Option<Block> {
        let outer = std::mem::take(&mut self.changing);
        let fragment = self.sequence(stmts);
        self.changing = outer;
        let (mut assigned, mut reads_unready) = (Vec::new(), fragment.needs.iter().any(|&id| self.is_in(id, unready)));
        walk_stmts(&fragment.backward, &mut |stmt| {
            stmt.symbols(&mut |id| reads_unready |= self.is_in(id, unready) && self.is_in(id, &self.by_reference));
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
        assigned.retain(|&id| self.is_users(id));
        for id in assigned {
            copies.entry(id).or_insert_with(|| self.private_copy(id));
        }
        let mut holder = Routine { body: fragment.backward, ..Routine::new(RoutineKind::Subroutine, "") };
        Renaming(&|id| copies.get(&id).copied().unwrap_or(id)).routine(&mut holder);
        Some(holder.body)
    }
}
