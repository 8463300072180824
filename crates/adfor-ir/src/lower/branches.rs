//! Block IF, SELECT CASE and WHERE.

use std::collections::HashSet;

use super::blocks::{Construct, Open};
use super::*;

#[derive(Default)]
pub(super) struct Branches {
    /// Comments between SELECT CASE and the first CASE.
    before: Block,
    arms: Vec<Arm>,
    otherwise: Option<Block>,
    current: Current,
}

#[derive(Default)]
enum Current {
    #[default]
    BeforeFirst,
    Arm(Expr),
    Otherwise,
}

pub(super) struct Selection {
    selector: Expr,
    pub branches: Branches,
}

/// The state of a WHERE block, whose masks are evaluated again for each assignment.
pub(super) struct Masks {
    current: Expr,
    /// The elements that no part so far has selected.
    remaining: Expr,
    parts: usize,
    read: HashSet<SymbolId>,
    /// Evaluating the masks again may give another value.
    stale: bool,
}

/// Each part of a WHERE block repeats all earlier masks.
const WHERE_PART_LIMIT: usize = 50;

impl Branches {
    pub fn starting_with(condition: Expr) -> Branches {
        Branches { current: Current::Arm(condition), ..Branches::default() }
    }

    /// Ends the current branch with this body, and starts the next.
    fn switch(&mut self, body: Block, next: Current) {
        match std::mem::replace(&mut self.current, next) {
            Current::BeforeFirst => self.before = body,
            Current::Arm(condition) => self.arms.push(Arm { condition, body }),
            Current::Otherwise => self.otherwise = Some(body),
        }
    }

    fn has_otherwise(&self) -> bool {
        self.otherwise.is_some() || matches!(self.current, Current::Otherwise)
    }

    pub fn finish(mut self, body: Block, span: Span) -> Block {
        self.switch(body, Current::BeforeFirst);
        let Branches { mut before, arms, otherwise, .. } = self;
        let otherwise = otherwise.unwrap_or_default();
        match arms.is_empty() {
            true => before.extend(otherwise),
            false => before.push(Stmt { kind: StmtKind::If { arms, otherwise }, span }),
        }
        before
    }
}

fn calls_function(value: &Expr) -> bool {
    value.any(&mut |expr| matches!(expr.kind, ExprKind::Call(_) | ExprKind::StatementFunction(..)))
}

/// Joins the tests as a balanced tree, so that a long list does not make a deep one.
fn any_of(mut tests: Vec<Expr>) -> Option<Expr> {
    if tests.len() <= 16 {
        return tests.into_iter().reduce(|left, right| Expr::binary(BinaryOp::Or, left, right));
    }
    let later = tests.split_off(tests.len() / 2);
    Some(Expr::binary(BinaryOp::Or, any_of(tests)?, any_of(later)?))
}

impl Lowerer<'_> {
    pub(super) fn else_branch(&mut self, condition: Option<&ast::Expr>) -> Lowered<()> {
        let condition = condition.map(|condition| self.condition(condition));
        self.next_branch(condition)
    }

    fn next_branch(&mut self, condition: Option<Expr>) -> Lowered<()> {
        let (branches, may_follow_default) = match self.open.last_mut().map(|open| &mut open.construct) {
            Some(Construct::If(branches)) => (branches, false),
            Some(Construct::Select(selection)) => (&mut selection.branches, condition.is_some()),
            _ => return Ok(()),
        };
        if branches.has_otherwise() && !may_follow_default {
            let cause = "this branch follows an ELSE or a CASE DEFAULT of the same block";
            return fault("unmatched-block", self.span, cause, "check for a missing END IF or END SELECT");
        }
        branches.switch(std::mem::take(&mut self.block), condition.map_or(Current::Otherwise, Current::Arm));
        Ok(())
    }

    pub(super) fn selection(&mut self, source: &ast::Expr) -> Selection {
        let selector = self.attempt(|this| this.selector(source)).unwrap_or(Expr::int(0));
        Selection { selector, branches: Branches::default() }
    }

    /// A value that each test can read without evaluating the selector again.
    fn selector(&mut self, source: &ast::Expr) -> Lowered<Expr> {
        let value = self.scalar(source, &[Category::Integer, Category::Logical, Category::Character])?;
        let is_text = value.ty.category == Category::Character;
        if (is_text || value.as_place().is_some()) && !calls_function(&value) {
            return Ok(value);
        }
        let length = match &value.kind {
            _ if !is_text => None,
            ExprKind::Call(call) if call.result_length != Some(Length::Assumed) => call.result_length.clone(),
            _ => return unsupported(source.span, "this selector", "assign it to a variable first"),
        };
        let symbol = self.routine.add(Symbol { length, ..Symbol::local("selector", value.ty) });
        self.emit(StmtKind::Assign { target: symbol.into(), value });
        Ok(self.routine.read(symbol))
    }

    pub(super) fn case(&mut self, values: &[ast::Arg]) -> Lowered<()> {
        let Some(Open { construct: Construct::Select(selection), .. }) = self.open.last() else { return Ok(()) };
        let selector = selection.selector.clone();
        let tests = values.iter().map(|value| self.case_test(&selector, value)).collect::<Lowered<_>>()?;
        self.next_branch(any_of(tests))
    }

    fn case_test(&mut self, selector: &Expr, value: &ast::Arg) -> Lowered<Expr> {
        let mut compare = |op: BinaryOp, source: &ast::Expr| {
            self.constant(source)?;
            Ok(Expr::binary(op, selector.clone(), self.scalar(source, &[selector.ty.category])?))
        };
        match value {
            _ if selector.ty.category == Category::Logical => compare(BinaryOp::Eqv, calls::positional(value)?),
            ast::Arg::Range(range) => match (&range.start, &range.end) {
                (Some(start), Some(end)) => {
                    Ok(Expr::binary(BinaryOp::And, compare(BinaryOp::Ge, start)?, compare(BinaryOp::Le, end)?))
                }
                (Some(start), None) => compare(BinaryOp::Ge, start),
                (None, Some(end)) => compare(BinaryOp::Le, end),
                (None, None) => fault("bad-bounds", range.span, "this range has no bound", "write CASE DEFAULT"),
            },
            _ => compare(BinaryOp::Eq, calls::positional(value)?),
        }
    }

    pub(super) fn mask(&mut self, source: &ast::Expr) -> Lowered<Expr> {
        self.typed(source, &[Category::Logical])
    }

    pub(super) fn masks(&mut self, source: &ast::Expr) -> Masks {
        let mask = self.attempt(|this| this.mask(source)).unwrap_or(Expr::logical(true));
        let mut read = HashSet::new();
        mask.symbols(&mut |id| _ = read.insert(id));
        Masks { remaining: !mask.clone(), current: mask, parts: 1, read, stale: false }
    }

    pub(super) fn else_where(&mut self, source: Option<&ast::Expr>) -> Lowered<()> {
        let mask = source.map(|source| self.mask(source)).transpose()?;
        let Some(Open { construct: Construct::Where(masks), .. }) = self.open.last_mut() else { return Ok(()) };
        masks.parts += 1;
        if masks.parts > WHERE_PART_LIMIT {
            let cause = format!("this WHERE block has more than {WHERE_PART_LIMIT} parts");
            return fault("limit", self.span, cause, "write it as a loop");
        }
        masks.current = masks.remaining.clone();
        if let Some(mask) = mask {
            mask.symbols(&mut |id| _ = masks.read.insert(id));
            masks.current = Expr::binary(BinaryOp::And, masks.remaining.clone(), mask.clone());
            masks.remaining = Expr::binary(BinaryOp::And, masks.remaining.clone(), !mask);
        }
        Ok(())
    }

    pub(super) fn where_assignment(&mut self, assignment: &ast::Assignment) -> Lowered<()> {
        let target = self.target(&assignment.target)?.symbol;
        let shares_storage = self.routine.equivalences.iter().flatten().any(|place| place.symbol == target);
        let Some(Open { construct: Construct::Where(masks), .. }) = self.open.last_mut() else { return Ok(()) };
        if masks.stale {
            let what = "a WHERE block whose mask may change before its last assignment";
            return unsupported(self.span, what, "assign the mask to a LOGICAL array first");
        }
        masks.stale = masks.read.contains(&target) || shares_storage || calls_function(&masks.current);
        let mask = masks.current.clone();
        let kind = self.masked_assignment(mask, assignment)?;
        self.emit(kind);
        Ok(())
    }

    /// `target = merge(value, target, mask)`.
    pub(super) fn masked_assignment(&mut self, mask: Expr, assignment: &ast::Assignment) -> Lowered<StmtKind> {
        let target = self.target(&assignment.target)?;
        let value = self.assigned_value(&target, &assignment.value)?;
        let old = self.routine.read(target.clone());
        let span = assignment.target.span;
        if self.routine.rank(&old) == 0 || self.routine.rank(&old) != self.routine.rank(&mask) {
            return fault("rank-mismatch", span, "this is not an array of the mask's rank", "use IF for a scalar");
        }
        let convertible = value.ty == old.ty || (value.ty.category.is_numeric() && old.ty.category.is_numeric());
        if old.ty.category == Category::Character || !convertible || calls_function(&old) {
            return unsupported(span, "this form of masked assignment", "write it as a loop");
        }
        let value = Expr::intrinsic(Intrinsic::Merge, old.ty, vec![value.converted(old.ty), old, mask]);
        Ok(StmtKind::Assign { target, value })
    }
}
