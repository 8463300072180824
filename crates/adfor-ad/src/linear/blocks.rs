//! Finds the basic blocks of statements whose steps can be taken together, after all of their values.

use std::collections::BTreeSet;

use adfor_analysis::{ClassSet, Flow, SingleNames, Specialisation, smooth_reads};
use adfor_ir::semantics::{holds_call, is_nest, is_repeatable, is_straight};
use adfor_ir::{Arm, Block, Expr, Stmt, StmtKind, SymbolId, walk_stmts};
use adfor_opt::scalar::merge_equal_temporaries;

use super::{Linearized, Linearizer, Step, for_each_update, step_exprs};

/// Bounds the partials that are alive at once.
const LONGEST_BLOCK: usize = 100;

/// Has room for the body of an opened loop.
const LONGEST_NEST: usize = 400;
/// An IF with more derivatives to read is cheaper with a loop in each branch.
pub(super) const MOST_GUARDED_READS: usize = 3;
/// Each path through a basic block gets its own code.
pub const MOST_PATHS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    /// Each assignment alone.
    Statements,
    /// As many statements as can be, light IFs among them.
    Blocks,
    /// The same, but a basic block has one name for what it writes. A compiler takes arguments not to overlap,
    /// and may reorder their derivatives within a loop over the directions.
    UnaliasedBlocks { longest: usize },

    /// Unaliased runs that may hold larger IFs too, if there are only a few paths through those.
    Paths,
    /// As many statements as can be, with any nest of IFs.
    Nests,
}

pub enum Piece<'s> {
    /// Starts and ends with a statement that defines a derivative, and holds no jump.
    BasicBlock(&'s [Stmt]),
    Other(&'s Stmt),
}

pub fn pieces<'s>(specialisation: Specialisation, mut stmts: &'s [Stmt], grouping: Grouping) -> Vec<Piece<'s>> {
    let mut pieces = Vec::new();
    while let Some(first) = stmts.first() {
        let (mut aliases, mut paths) = (SingleNames::default(), Paths { count: 1, statements: 0 });
        let mut joins = |stmt: &&Stmt| match grouping {
            _ if has_two_precisions(specialisation, stmt) => false,
            Grouping::Statements => false,
            Grouping::Blocks => is_light(specialisation, stmt),
            Grouping::UnaliasedBlocks { .. } => {
                is_light(specialisation, stmt) && aliases.hold_with(specialisation.oracle, stmt)
            }
            Grouping::Paths => {
                is_nest(stmt) && paths.stay_few(specialisation, stmt) && aliases.hold_with(specialisation.oracle, stmt)
            }
            Grouping::Nests => is_nest(stmt),
        };
        let longest = match grouping {
            Grouping::Nests => LONGEST_NEST,
            Grouping::UnaliasedBlocks { longest } => longest,
            _ => LONGEST_BLOCK,
        };
        let most = if specialisation.is_active(first) { longest } else { 0 };
        let length = match stmts.iter().take(most).take_while(&mut joins).count() {
            0 => usize::from(matches!(first.kind, StmtKind::Assign { .. }) && most > 0),
            length => {
                stmts[..length].iter().rposition(|stmt| specialisation.is_active(stmt)).map_or(0, |last| last + 1)
            }
        };
        pieces.push(if length == 0 { Piece::Other(first) } else { Piece::BasicBlock(&stmts[..length]) });
        stmts = &stmts[length.max(1)..];
    }
    pieces
}

/// Whether a statement names storage that holds reals of another precision too. The directions of the two do not line
/// up in its shadow, so the statement cannot share a loop over them.
pub fn has_two_precisions(specialisation: Specialisation, stmt: &Stmt) -> bool {
    let is_mixed = |id: SymbolId| {
        specialisation.analysis().is_reinterpreted(specialisation.frame.routine, id)
            && specialisation.routine[id].ty.is_floating()
    };
    let mut found = false;
    if is_nest(stmt) {
        walk_stmts(std::slice::from_ref(stmt), &mut |inner| inner.symbols(&mut |id| found |= is_mixed(id)));
    }
    found
}

/// The paths through a basic block's IFs, other than light ones.
struct Paths {
    count: usize,
    statements: usize,
}

impl Paths {
    /// Adds a statement, and tells whether a copy of the basic block for each path is still small.
    fn stay_few(&mut self, specialisation: Specialisation, stmt: &Stmt) -> bool {
        self.count = self.count.saturating_mul(count_paths(specialisation, stmt));
        walk_stmts(std::slice::from_ref(stmt), &mut |_| self.statements += 1);
        self.count == 1 || (self.count <= MOST_PATHS && self.count * self.statements <= LONGEST_BLOCK)
    }
}

fn count_paths(specialisation: Specialisation, stmt: &Stmt) -> usize {
    if !specialisation.is_active(stmt) || is_light(specialisation, stmt) {
        return 1;
    }
    let through =
        |arm: &Block| arm.iter().map(|inner| count_paths(specialisation, inner)).fold(1, usize::saturating_mul);
    stmt.blocks().into_iter().map(through).fold(0, usize::saturating_add)
}

fn is_light(specialisation: Specialisation, stmt: &Stmt) -> bool {
    let StmtKind::If { arms, .. } = &stmt.kind else { return is_straight(stmt) };
    let inner = || stmt.blocks().into_iter().flatten();
    if !inner().all(is_straight) {
        return false;
    }
    let mut reads = 0;
    for stmt in inner().filter(|stmt| specialisation.is_active(stmt)) {
        if let StmtKind::Assign { value, .. } = &stmt.kind {
            smooth_reads(value, &mut |place| reads += usize::from(specialisation.is_varied(stmt, place.symbol)));
        }
    }
    !specialisation.is_active(stmt) || (arms.len() == 1 && reads <= MOST_GUARDED_READS)
}

impl Linearizer<'_, '_> {
    pub fn run(&mut self, stmts: &[Stmt]) -> Linearized {
        self.run_before(stmts, &ClassSet::default())
    }

    /// `afterwards` is what may be written before the steps are taken.
    pub fn run_before(&mut self, stmts: &[Stmt], afterwards: &ClassSet) -> Linearized {
        let mut later = vec![afterwards.clone(); stmts.len() + 1];
        for (position, stmt) in stmts.iter().enumerate().rev() {
            later[position] = later[position + 1].clone();
            later[position].union_with(&self.specialisation.writes(std::slice::from_ref(stmt)));
        }
        let mut out = Linearized::default();
        for (position, stmt) in stmts.iter().enumerate() {
            let start = out.values.len();
            match &stmt.kind {
                _ if !self.specialisation.is_active(stmt) => out.values.push(stmt.clone()),
                StmtKind::Assign { target, value } => {
                    let first = out.steps.len();
                    self.assignment(stmt, target, value, &later[position + 1], &mut out);
                    super::set_origin(&mut out.steps[first..], stmt.id());
                }
                StmtKind::If { arms, otherwise } => {
                    self.branches(arms, otherwise, [&later[position], &later[position + 1]], &mut out)
                }
                _ => unreachable!("a run holds no other active statement"),
            }
            out.values[start..].iter_mut().for_each(|made| made.span = stmt.span);
        }
        out
    }

    /// `later` is what may be written from the start of the IF on, and from its end.
    fn branches(&mut self, arms: &[Arm], otherwise: &[Stmt], later: [&ClassSet; 2], out: &mut Linearized) {
        let condition = self.lasting(&arms[0].condition, "l", later[0], &mut out.values);
        let (then, mut rest) = (self.run_before(&arms[0].body, later[1]), Linearized::default());
        match &arms[1..] {
            [] => rest = self.run_before(otherwise, later[1]),
            more => self.branches(more, otherwise, later, &mut rest),
        }
        out.values.push(Stmt::if_else(condition.clone(), then.values, rest.values));
        out.steps.push(Step::Branch { condition, then: then.steps, otherwise: rest.steps });
    }

    /// The expression or, if it may not have this value at the end of the basic block, a copy made now.
    pub(super) fn lasting(&mut self, expr: &Expr, hint: &'static str, later: &ClassSet, code: &mut Vec<Stmt>) -> Expr {
        if !self.specialisation.reads_any(expr, later) && !holds_call(expr) && is_repeatable(expr) {
            return expr.clone();
        }
        let copy = self.builder.temporary(hint, expr.ty);
        code.push(Stmt::assign(copy, expr.clone()));
        self.builder.routine.read(copy)
    }

    /// Computes once what several statements need, such as a reciprocal.
    pub fn merge_partials(&self, Linearized { values, steps }: &mut Linearized) {
        let oracle = self.specialisation.oracle;
        let merged = merge_equal_temporaries(&self.builder.routine, values, &|id| oracle.is_added(id), &|id| {
            oracle.location(id)
        });
        step_exprs(steps, &mut |expr| merged.apply(expr));
    }

    /// The scalars whose derivatives begin and end within a basic block.
    pub fn transients(&self, run: &[Stmt], steps: &[Step]) -> Vec<SymbolId> {
        let (specialisation, first, last) = (self.specialisation, &run[0], &run[run.len() - 1]);
        let mut found = Vec::new();
        for_each_update(steps, &mut |update| {
            let symbol = update.target.symbol;
            let is_transient = symbol.index() >= specialisation.routine.symbols.len()
                || (specialisation.is_whole(symbol)
                    && !specialisation.routine.is_equivalenced(symbol)
                    && !specialisation.useful_before(first, symbol)
                    && !specialisation.useful_after(last, symbol));
            if is_transient && !found.contains(&symbol) {
                found.push(symbol);
            }
        });
        found
    }
}

/// The variables that a basic block assigns, and whose values may go unused.
pub fn discarded_targets(specialisation: Specialisation, discarded: &Flow, run: &[Stmt]) -> BTreeSet<SymbolId> {
    let (mut targets, cfg) = (BTreeSet::new(), specialisation.analysis().cfg(specialisation.frame.routine));
    walk_stmts(run, &mut |stmt| {
        if let StmtKind::Assign { target, .. } = &stmt.kind {
            let is_discarded = discarded.after(cfg.last(stmt)).contains(specialisation.class(target.symbol));
            targets.extend((is_discarded && specialisation.is_active(stmt)).then_some(target.symbol));
        }
    });
    targets
}
