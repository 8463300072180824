//! Finds the runs of statements whose steps can be taken together, after all of their values.

use adfor_analysis::{ClassSet, Version, smooth_reads};
use adfor_ir::{Expr, Stmt, StmtKind, SymbolId};

use super::{Linearized, Linearizer, Step, for_each_update};
use crate::effects::is_repeatable;
use crate::pieces::holds_call;

/// Bounds the partials that are alive at once.
const LONGEST_RUN: usize = 100;
/// An IF with more derivatives to read is cheaper with a loop in each branch.
const MOST_GUARDED_READS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    /// Each assignment alone.
    Statements,
    /// As many statements as can be, light IFs among them.
    Runs,
}

pub enum Piece<'s> {
    /// Starts and ends with a statement that defines a derivative, and holds no jump.
    Run(&'s [Stmt]),
    Other(&'s Stmt),
}

pub fn pieces<'s>(version: Version, mut stmts: &'s [Stmt], grouping: Grouping) -> Vec<Piece<'s>> {
    let mut pieces = Vec::new();
    while let Some(first) = stmts.first() {
        let length = match grouping {
            Grouping::Statements => {
                usize::from(matches!(first.kind, StmtKind::Assign { .. }) && version.is_active(first))
            }
            Grouping::Runs if !can_join(version, first) || !version.is_active(first) => 0,
            Grouping::Runs => {
                let length = stmts.iter().take(LONGEST_RUN).take_while(|stmt| can_join(version, stmt)).count();
                stmts[..length].iter().rposition(|stmt| version.is_active(stmt)).map_or(0, |last| last + 1)
            }
        };
        pieces.push(if length == 0 { Piece::Other(first) } else { Piece::Run(&stmts[..length]) });
        stmts = &stmts[length.max(1)..];
    }
    pieces
}

fn is_straight(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Assign { .. } | StmtKind::Comment(_))
}

fn can_join(version: Version, stmt: &Stmt) -> bool {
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
                    let condition = self.lasting(&arms[0].condition, "l", &later[position], &mut out.values);
                    let [then, otherwise] =
                        [&arms[0].body, otherwise].map(|arm| self.run_before(arm, &later[position + 1]));
                    out.values.push(Stmt::if_else(condition.clone(), then.values, otherwise.values).at(stmt.span));
                    out.steps.push(Step::Branch { condition, then: then.steps, otherwise: otherwise.steps });
                }
                _ => unreachable!("a run holds no other active statement"),
            }
            // So that `explain` can tell whose temporaries they are. A comment with a span prints as the user's.
            let made = out.values[start..].iter_mut().filter(|made| !matches!(made.kind, StmtKind::Comment(_)));
            made.for_each(|made| made.span = stmt.span);
        }
        out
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
                    && !version.routine.equivalences.iter().flatten().any(|place| place.symbol == symbol)
                    && !version.needed_before(first, symbol)
                    && !version.needed_after(last, symbol));
            if is_transient && !found.contains(&symbol) {
                found.push(symbol);
            }
        });
        found
    }
}
