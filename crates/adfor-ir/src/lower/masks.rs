//! WHERE. Each masked assignment becomes `target = merge(value, target, mask)`, which the printer
//! and the normaliser both turn back into a form that skips the other elements.

use super::blocks::{Construct, Open};
use super::branches::calls_function;
use super::*;

/// Each part of a block repeats all earlier masks.
const PART_LIMIT: usize = 50;

/// The state of a WHERE block. Its masks are evaluated again for each assignment, for as long as
/// that gives the same values.
pub(super) struct Masks {
    current: Expr,
    /// The elements that no part so far has selected.
    remaining: Expr,
    parts: usize,
    /// The position in the block of an assignment that may have changed the masks.
    changed_at: Option<usize>,
}

impl Lowerer<'_> {
    pub(super) fn mask(&mut self, source: &ast::Expr) -> Lowered<Expr> {
        let mask = self.typed(source, &[Category::Logical])?;
        if self.routine.rank(&mask) == 0 {
            return fault("rank-mismatch", source.span, "this mask is not an array", "use IF for a scalar");
        }
        Ok(mask)
    }

    /// A mask of a block, whose functions are called once.
    fn block_mask(&mut self, source: &ast::Expr) -> Lowered<Expr> {
        let mask = self.mask(source)?;
        Ok(if calls_function(&mask) { self.keep_mask(mask, self.block.len()) } else { mask })
    }

    /// Stores a mask, by a statement at the given position in the block.
    fn keep_mask(&mut self, value: Expr, position: usize) -> Expr {
        let dims = vec![Dim::ASSUMED; self.routine.rank(&value)];
        let kept = self.generate(Symbol::local("mask", Type::LOGICAL).with_dims(dims).with_role(Role::Allocatable));
        self.block.insert(position, Stmt::assign(kept, value).at(self.span));
        self.routine.read(kept)
    }

    pub(super) fn masks(&mut self, source: &ast::Expr) -> Masks {
        let mask = self.attempt(|this| this.block_mask(source)).unwrap_or(Expr::logical(true));
        Masks { remaining: !mask.clone(), current: mask, parts: 1, changed_at: None }
    }

    /// Runs `work` on the masks of the innermost block, as they were before any assignment changed them.
    fn with_masks(&mut self, work: impl FnOnce(&mut Self, &mut Masks) -> Lowered<()>) -> Lowered<()> {
        let Some(mut open) = self.open.pop() else { return Ok(()) };
        let mut outcome = Ok(());
        if let Open { construct: Construct::Where(masks), .. } = &mut open {
            if let Some(position) = masks.changed_at.take() {
                masks.current = self.keep_mask(masks.current.clone(), position);
                masks.remaining = match masks.parts {
                    1 => !masks.current.clone(),
                    _ => self.keep_mask(masks.remaining.clone(), position),
                };
            }
            outcome = work(self, masks);
        }
        self.open.push(open);
        outcome
    }

    pub(super) fn else_where(&mut self, source: Option<&ast::Expr>) -> Lowered<()> {
        self.with_masks(|this, masks| {
            masks.parts += 1;
            if masks.parts > PART_LIMIT {
                let cause = format!("this WHERE block has more than {PART_LIMIT} parts");
                return fault("limit", this.span, cause, "write it as a loop");
            }
            masks.current = masks.remaining.clone();
            if let Some(source) = source {
                let mask = this.block_mask(source)?;
                this.conform(this.routine.rank(&masks.remaining), &mask, source.span)?;
                masks.current = Expr::binary(BinaryOp::And, masks.remaining.clone(), mask.clone());
                masks.remaining = Expr::binary(BinaryOp::And, masks.remaining.clone(), !mask);
            }
            Ok(())
        })
    }

    pub(super) fn where_assignment(&mut self, assignment: &ast::Assignment) -> Lowered<()> {
        self.with_masks(|this, masks| {
            let (target, value) = this.masked_assignment(masks.current.clone(), assignment)?;
            let is_alias = |id| this.scope.names.get(&this.routine[id].name).is_some_and(|facts| facts.in_equivalence);
            let changes_any = calls_function(&value) || is_alias(target.symbol);
            let mut changes = false;
            masks.current.symbols(&mut |id| {
                changes |= !this.routine[id].generated && (changes_any || id == target.symbol || is_alias(id));
            });
            masks.changed_at = changes.then_some(this.block.len());
            this.emit(StmtKind::Assign { target, value });
            Ok(())
        })
    }

    pub(super) fn masked_assignment(&mut self, mask: Expr, assignment: &ast::Assignment) -> Lowered<(Place, Expr)> {
        let target = self.target(&assignment.target)?;
        let value = self.assigned_value(&target, &assignment.value)?;
        let old = self.routine.read(target.clone());
        let span = assignment.target.span;
        if self.routine.rank(&old) != self.routine.rank(&mask) {
            return fault("rank-mismatch", span, "this is not an array of the mask's rank", "use IF for a scalar");
        }
        let convertible = value.ty == old.ty || (value.ty.category.is_numeric() && old.ty.category.is_numeric());
        if old.ty.category == Category::Character || !convertible || calls_function(&old) {
            return unsupported(span, "this form of masked assignment", "write it as a loop");
        }
        Ok((target, Expr::intrinsic(Intrinsic::Merge, old.ty, vec![value.converted(old.ty), old, mask])))
    }
}
