//! Finds the runs of statements whose steps can be taken together, after all of their values.

use std::collections::HashSet;

use adfor_analysis::{ClassSet, Version, smooth_reads};
use adfor_ir::{Arm, Block, Expr, Stmt, StmtKind, SymbolId, walk_stmts};

use super::{Linearized, Linearizer, Step, for_each_update};
use crate::effects::is_repeatable;
use crate::pieces::holds_call;

/// Bounds the partials that are alive at once.
const LONGEST_RUN: usize = 100;
/// Has room for the body of an opened loop.
const LONGEST_NEST: usize = 400;
/// An IF with more derivatives to read is cheaper with a loop in each branch.
pub(super) const MOST_GUARDED_READS: usize = 3;
/// Each path through a run gets its own code.
pub const MOST_PATHS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    /// Each assignment alone.
    Statements,
    /// As many statements as can be, light IFs among them.
    Runs,
    /// The same, but a run has one name for what it writes. A compiler takes arguments not to overlap,
    /// and may reorder their derivatives within a loop over the directions.
    UnaliasedRuns,
    /// Unaliased runs that may hold larger IFs too, if there are only a few paths through those.
    Paths,
    /// As many statements as can be, with any nest of IFs.
    Nests,
}

pub enum Piece<'s> {
    /// Starts and ends with a statement that defines a derivative, and holds no jump.
    Run(&'s [Stmt]),
    Other(&'s Stmt),
}

pub fn pieces<'s>(version: Version, mut stmts: &'s [Stmt], grouping: Grouping) -> Vec<Piece<'s>> {
    let mut pieces = Vec::new();
    while let Some(first) = stmts.first() {
        let (mut aliases, mut paths) = (Aliases::default(), Paths { count: 1, statements: 0 });
        let mut joins = |stmt: &&Stmt| match grouping {
            _ if has_two_precisions(version, stmt) => false,
            Grouping::Statements => false,
            Grouping::Runs => is_light(version, stmt),
            Grouping::UnaliasedRuns => is_light(version, stmt) && aliases.stay_single(version, stmt),
            Grouping::Paths => is_nest(stmt) && paths.stay_few(version, stmt) && aliases.stay_single(version, stmt),
            Grouping::Nests => is_nest(stmt),
        };
        let longest = if grouping == Grouping::Nests { LONGEST_NEST } else { LONGEST_RUN };
        let most = if version.is_active(first) { longest } else { 0 };
        let length = match stmts.iter().take(most).take_while(&mut joins).count() {
            0 => usize::from(matches!(first.kind, StmtKind::Assign { .. }) && most > 0),
            length => stmts[..length].iter().rposition(|stmt| version.is_active(stmt)).map_or(0, |last| last + 1),
        };
        pieces.push(if length == 0 { Piece::Other(first) } else { Piece::Run(&stmts[..length]) });
        stmts = &stmts[length.max(1)..];
    }
    pieces
}

/// Whether a statement names storage that holds reals of another precision too. The directions of the two do not line
/// up in its shadow, so the statement cannot share a loop over them.
pub fn has_two_precisions(version: Version, stmt: &Stmt) -> bool {
    let is_mixed = |id: SymbolId| {
        version.analysis().is_reinterpreted(version.frame.routine, id) && version.routine[id].ty.is_floating()
    };
    let mut found = false;
    if is_nest(stmt) {
        walk_stmts(std::slice::from_ref(stmt), &mut |inner| inner.symbols(&mut |id| found |= is_mixed(id)));
    }
    found
}

fn is_straight(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Assign { .. } | StmtKind::Comment(_))
}

/// Whether a statement is made of assignments and IFs alone.
pub fn is_nest(stmt: &Stmt) -> bool {
    is_straight(stmt) || (matches!(stmt.kind, StmtKind::If { .. }) && stmt.blocks().into_iter().flatten().all(is_nest))
}

/// The paths through a run's IFs, other than light ones.
struct Paths {
    count: usize,
    statements: usize,
}

impl Paths {
    /// Adds a statement, and tells whether a copy of the run for each path is still small.
    fn stay_few(&mut self, version: Version, stmt: &Stmt) -> bool {
        self.count = self.count.saturating_mul(count_paths(version, stmt));
        walk_stmts(std::slice::from_ref(stmt), &mut |_| self.statements += 1);
        self.count == 1 || (self.count <= MOST_PATHS && self.count * self.statements <= LONGEST_RUN)
    }
}

fn count_paths(version: Version, stmt: &Stmt) -> usize {
    if !version.is_active(stmt) || is_light(version, stmt) {
        return 1;
    }
    let through = |arm: &Block| arm.iter().map(|inner| count_paths(version, inner)).fold(1, usize::saturating_mul);
    stmt.blocks().into_iter().map(through).fold(0, usize::saturating_add)
}

/// The names of overlapping arguments in a run.
#[derive(Default)]
struct Aliases {
    named: HashSet<SymbolId>,
    written: ClassSet,
}

impl Aliases {
    /// Adds a statement, and tells whether all that is written still has one name.
    fn stay_single(&mut self, version: Version, stmt: &Stmt) -> bool {
        if !version.frame.has_aliases() {
            return true;
        }
        let stmts = std::slice::from_ref(stmt);
        walk_stmts(stmts, &mut |inner| {
            inner.symbols(&mut |id| self.named.extend(version.frame.is_aliased(version.analysis(), id).then_some(id)))
        });
        self.written.union_with(&version.writes(stmts));
        let mut seen = HashSet::new();
        self.named.iter().map(|&id| version.class(id)).all(|class| !self.written.contains(class) || seen.insert(class))
    }
}

fn is_light(version: Version, stmt: &Stmt) -> bool {
    let StmtKind::If { arms, .. } = &stmt.kind else { return is_straight(stmt) };
    let inner = || stmt.blocks().into_iter().flatten();
    if !inner().all(is_straight) {
        return false;
    }
    let mut reads = 0;
    for stmt in inner().filter(|stmt| version.is_active(stmt)) {
        if let StmtKind::Assign { value, .. } = &stmt.kind {
            smooth_reads(value, &mut |place| reads += usize::from(version.is_varied(stmt, place.symbol)));
        }
    }
    !version.is_active(stmt) || (arms.len() == 1 && reads <= MOST_GUARDED_READS)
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
            later[position].union_with(&self.version.writes(std::slice::from_ref(stmt)));
        }
        let mut out = Linearized::default();
        for (position, stmt) in stmts.iter().enumerate() {
            let start = out.values.len();
            match &stmt.kind {
                _ if !self.version.is_active(stmt) => out.values.push(stmt.clone()),
                StmtKind::Assign { target, value } => {
                    self.assignment(stmt, target, value, &later[position + 1], &mut out)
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

    /// The expression or, if it may not have this value at the end of the run, a copy made now.
    pub(super) fn lasting(&mut self, expr: &Expr, hint: &'static str, later: &ClassSet, code: &mut Vec<Stmt>) -> Expr {
        if !self.version.reads_any(expr, later) && !holds_call(expr) && is_repeatable(expr) {
            return expr.clone();
        }
        let copy = self.draft.temporary(hint, expr.ty);
        code.push(Stmt::assign(copy, expr.clone()));
        self.draft.routine.read(copy)
    }

    /// The scalars whose derivatives begin and end within a run.
    pub fn transients(&self, run: &[Stmt], steps: &[Step]) -> Vec<SymbolId> {
        let (version, first, last) = (self.version, &run[0], &run[run.len() - 1]);
        let mut found = Vec::new();
        for_each_update(steps, &mut |update| {
            let symbol = update.target.symbol;
            let is_transient = symbol.index() >= version.routine.symbols.len()
                || (version.is_whole(symbol)
                    && !version.routine.is_equivalenced(symbol)
                    && !version.needed_before(first, symbol)
                    && !version.needed_after(last, symbol));
            if is_transient && !found.contains(&symbol) {
                found.push(symbol);
            }
        });
        found
    }
}
