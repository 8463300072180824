//! Reverses the top's last loop on the spot. If its iterations are independent but for sums, and
//! the way back through the code after it needs none of its results, then each iteration can pass
//! its adjoints on at once, while its values are at hand.

use std::collections::HashMap;

use adfor_analysis::{ClassSet, iterations_are_independent, smooth_reads};
use adfor_ir::normalize::Renaming;
use adfor_ir::{BinaryOp, Block, Expr, ExprKind, Routine, RoutineKind, Stmt, StmtKind, SymbolId, walk_stmts};

use super::Reverser;
use super::fragment::Fragment;
use crate::linear::{Grouping, Linearizer, Order, Piece, pieces};

impl Reverser<'_> {
    /// The fragment holds the way back through the statements before the loop alone.
    pub(super) fn with_last_loop_on_the_spot(&mut self, stmts: &[Stmt]) -> Option<Fragment> {
        let (head, both_ways, tail) = self.split_at_last_loop(stmts)?;
        let (head, rest) = (self.sequence(head), &stmts[head.len()..]);
        let head = self.keep(head, &self.writes(rest));
        let note = Stmt::comment("From here on, the way back runs beside the way forward.");
        Some(self.join([head, Fragment::passive(&[&[note], &both_ways[..], tail].concat())]))
    }

    /// The statements before the last loop; the way back through those after it, then the loop
    /// both ways; and the statements after it.
    fn split_at_last_loop<'s>(&mut self, stmts: &'s [Stmt]) -> Option<(&'s [Stmt], Block, &'s [Stmt])> {
        let position = stmts.iter().rposition(|stmt| matches!(stmt.kind, StmtKind::Do(_)) && self.is_active(stmt))?;
        let (head, pivot, tail) = (&stmts[..position], &stmts[position], &stmts[position + 1..]);
        if self.structured_length(&stmts[position..]) <= tail.len() || !self.iterations_commute(pivot) {
            return None;
        }
        let mut code = self.way_back_beside(tail, &self.writes(&stmts[position..]))?;
        if let Some(split) = self.split_both_ways(pivot) {
            return Some((head, [code, split].concat(), tail));
        }
        let body = self.both_ways(pivot.blocks()[0])?;
        let mut body = Some(body);
        code.push(pivot.with_blocks(|_| body.take().expect("a loop has one block")));
        Some((head, code, tail))
    }

    /// The statements and their way back, if that takes no tape.
    fn both_ways(&mut self, stmts: &[Stmt]) -> Option<Block> {
        let inner = self.split_at_last_loop(stmts).or_else(|| self.split_at_last_run(stmts));
        if let Some((head, both_ways, tail)) = inner
            && let Some(last) = self.way_back_beside(head, &self.writes(&stmts[head.len()..stmts.len() - tail.len()]))
        {
            return Some([head, &both_ways, &last, tail].concat());
        }
        Some([stmts, &self.way_back_beside(stmts, &ClassSet::default())?].concat())
    }

    fn split_at_last_run<'s>(&mut self, stmts: &'s [Stmt]) -> Option<(&'s [Stmt], Block, &'s [Stmt])> {
        let end = stmts.iter().rposition(|stmt| self.is_active(stmt))? + 1;
        let Piece::Run(run) = pieces(self.version, &stmts[..end], Grouping::Runs).pop()? else { return None };
        if self.structured_length(&stmts[end..]) < stmts.len() - end {
            return None;
        }
        let mark = self.draft.mark();
        let mut linearizer =
            Linearizer { draft: &mut self.draft, version: self.version, order: Order::First, hoist: true };
        let mut linearized = linearizer.run(run);
        let transients = linearizer.transients(run, &linearized.steps);
        linearized.values.extend(self.transpose(run, linearized.steps, transients));
        self.draft.release(mark);
        Some((&stmts[..end - run.len()], linearized.values, &stmts[end..]))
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

    /// Whether the iterations may pass their adjoints on in any order.
    fn iterations_commute(&self, do_loop: &Stmt) -> bool {
        let (version, body) = (self.version, do_loop.blocks()[0]);
        let (mut shared, mut sums, mut is_simple) = (ClassSet::default(), ClassSet::default(), true);
        walk_stmts(body, &mut |stmt| match &stmt.kind {
            StmtKind::Assign { target, value } if version.is_active(stmt) => {
                let (variable, class) = (target.symbol, version.class(target.symbol));
                if !self.is_plain(variable) {
                    shared.insert(class);
                } else if version.needed_before(&body[0], variable) || version.needed_after(do_loop, variable) {
                    is_simple &= addends(value, variable).is_some();
                    sums.insert(class);
                }
            }
            _ => is_simple &= !stmt.blocks().is_empty() || !self.is_active(stmt),
        });
        walk_stmts(body, &mut |stmt| {
            if let (StmtKind::Assign { target, value }, true) = (&stmt.kind, version.is_active(stmt)) {
                let parts =
                    addends(value, target.symbol).filter(|_| self.is_in(target.symbol, &sums)).unwrap_or(vec![value]);
                parts
                    .iter()
                    .for_each(|part| smooth_reads(part, &mut |place| is_simple &= !self.is_in(place.symbol, &sums)));
            }
        });
        is_simple
            && (shared.is_empty() || iterations_are_independent(version.analysis(), version.frame, do_loop, &shared))
    }
}

/// What a value adds to the scalar `sum` or takes from it, if it does no more than that.
fn addends(value: &Expr, sum: SymbolId) -> Option<Vec<&Expr>> {
    let (mut parts, other) = match &value.kind {
        ExprKind::Ref(place) if place.symbol == sum => return Some(Vec::new()),
        ExprKind::Paren(inner) => return addends(inner, sum),
        ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right) => match addends(left, sum) {
            Some(parts) => (parts, right),
            None => (addends(right, sum).filter(|_| *op == BinaryOp::Add)?, left),
        },
        _ => return None,
    };
    parts.push(other);
    Some(parts)
}
