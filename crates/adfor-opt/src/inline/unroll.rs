//! Unrolls short loops.

use std::collections::HashSet;

use adfor_ir::build::number;
use adfor_ir::semantics::{is_shared, targets};
use adfor_ir::{Block, DoLoop, Expr, LoopControl, Routine, Stmt, StmtKind, SymbolId, Type, walk_stmts};

use super::Inliner;
use crate::dead_code::prune;
use crate::scalar::constants::Known;

/// The iterations that are unrolled in every mode.
const FEW: i64 = 6;
/// Beyond these, a loop is better vectorised by itself, unless tables make its iterations differ.
pub const SEVERAL: i64 = 9;
const MOST: i64 = 32;

/// Which loops of more than a few iterations pay for a long basic block.
#[derive(Clone, Copy)]
pub enum Unrolling {
    Short,
    /// Those that use their counter. The steps of a plain iteration would wait for each other.
    Parallel,
    All,
}

/// Whether a loop is better unrolled itself than flattened.
pub fn is_short(routine: &Routine, control: &LoopControl) -> bool {
    counts(control, &|bound| routine.integer_value(bound), FEW).is_some()
}

/// The values of the counter of a loop with at most `most` iterations, and the one after them.
fn counts(control: &LoopControl, value: &dyn Fn(&Expr) -> Option<i64>, most: i64) -> Option<(Vec<i64>, i64)> {
    let (start, end, step) =
        (value(&control.start)?, value(&control.end)?, control.step.as_ref().map_or(Some(1), value)?);
    let is_modest = [start, end, step].iter().all(|value| value.unsigned_abs() < 1000) && step != 0;
    let trips = is_modest.then(|| ((end - start + step) / step).max(0)).filter(|&trips| trips <= most)?;
    Some(((0..trips).map(|trip| start + trip * step).collect(), start + trips * step))
}

impl Inliner<'_> {
    /// The counter is set for each copy, and is a constant in its subscripts, bounds and tests.
    pub(super) fn unrolled(&mut self, DoLoop { control, body, .. }: &DoLoop, known: &mut Known) -> Option<Block> {
        let (counter, constants) = (control.variable, self.constants(known));
        let (counts, after) = counts(control, &|bound| constants.value(bound), self.most_iterations(counter, body))
            .filter(|_| self.routine[counter].ty == Type::INTEGER)?;
        let body = match &body[..] {
            [body @ .., Stmt { kind: StmtKind::Label(label), .. }] if !self.jumps.contains_key(label) => body,
            body => body,
        };
        self.growth.needs_table |= counts.len() as i64 > SEVERAL;
        if counts.len() as i64 > FEW {
            let is_table = |id| self.routine[id].is_array() && self.tables.holds(id);
            walk_stmts(body, &mut |stmt| stmt.symbols(&mut |id| self.growth.reads_table |= is_table(id)));
        }
        let set = |count: i64| Stmt::assign(counter, number(count as f64, Type::INTEGER));
        let mut out = Block::new();
        for count in counts {
            known.insert(counter, count);
            out.push(set(count));
            out.extend(self.flat(body, known)?);
        }
        known.remove(&counter);
        out.push(set(after));
        Some(out)
    }

    fn most_iterations(&self, counter: SymbolId, body: &[Stmt]) -> i64 {
        let mut is_counted = false;
        walk_stmts(body, &mut |stmt| stmt.symbols(&mut |id| is_counted |= id == counter));
        match self.policy.unrolling {
            Unrolling::Short => FEW,
            Unrolling::Parallel if !is_counted => FEW,
            _ => MOST,
        }
    }
}

/// Drops the stores of constants in local integers that the block sets again before it may read them.
pub fn remove_overwritten(routine: &Routine, block: &mut Block) {
    let mut live = HashSet::from_iter(targets(block));
    prune(block, &mut live, &|stmt, _| constant_store(routine, stmt).is_some());
}

fn constant_store(routine: &Routine, stmt: &Stmt) -> Option<SymbolId> {
    let StmtKind::Assign { target, value } = &stmt.kind else { return None };
    let is_own = !routine[target.symbol].is_array()
        && routine[target.symbol].ty.is_integer()
        && !is_shared(routine, target.symbol);
    (is_own && routine.integer_value(value).is_some()).then_some(target.symbol)
}

/// Drops the stores of constants in local integers that nothing reads.
pub fn remove_idle_counters(routine: &mut Routine) {
    let (mut body, mut read) = (std::mem::take(&mut routine.body), HashSet::new());
    walk_stmts(&body, &mut |stmt| stmt.exprs(&mut |expr| expr.symbols(&mut |id| _ = read.insert(id))));
    adfor_ir::rewrite_stmts(&mut body, &mut |stmt, out| {
        let is_idle = constant_store(routine, &stmt).is_some_and(|integer| !read.contains(&integer));
        out.extend((!is_idle).then_some(stmt));
    });
    routine.body = body;
}
