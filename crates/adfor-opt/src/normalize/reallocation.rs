//! The allocations that depend on whether an array is allocated: by assignment, and with STAT.

use adfor_ir::semantics::names_any;
use adfor_ir::*;

use super::elements::{inquiry, is_elemental};
use super::rewriter::{Outcome, Rewriter};

/// The values that gfortran gives STAT.
const ALREADY_ALLOCATED: i64 = 5014;
const NOT_ALLOCATED: i64 = 1;

/// With STAT, it is no fault to allocate or deallocate an array twice.
pub fn guarded_allocation(rewriter: &mut Rewriter, stmt: Stmt, status: &Place) -> Outcome {
    let span = rewriter.span;
    let set_status = |value| Stmt::assign(status.clone(), Expr::int(value)).at(span);
    let allocated = |array| inquiry("allocated", Type::LOGICAL, rewriter.routine.read(array), None);
    let guarded = |fails, value, action: StmtKind| {
        Stmt::if_else(fails, vec![set_status(value)], vec![Stmt::from(action).at(span)]).at(span)
    };
    let mut stmts = vec![set_status(0)];
    match stmt.kind {
        StmtKind::Allocate(places) => stmts.extend(
            places
                .into_iter()
                .map(|place| guarded(allocated(place.symbol), ALREADY_ALLOCATED, StmtKind::Allocate(vec![place]))),
        ),
        StmtKind::Deallocate(arrays) => stmts.extend(
            arrays
                .into_iter()
                .map(|array| guarded(!allocated(array), NOT_ALLOCATED, StmtKind::Deallocate(vec![array]))),
        ),
        _ => {}
    }
    stmts.into_iter().try_for_each(|stmt| rewriter.statement(stmt))
}

pub fn may_reallocate(rewriter: &Rewriter, target: &Place, value: &Expr) -> bool {
    rewriter.routine[target.symbol].is_allocatable
        && target.subscripts.is_empty()
        && rewriter.routine.rank(value) > 0
        && !has_shape_of(value, target)
}

/// Makes the array fit a prepared value, which afterwards does not name it.
pub fn reallocate(rewriter: &mut Rewriter, array: SymbolId, value: &mut Expr) -> Outcome {
    if names_any(value, |id| id == array) {
        *value = rewriter.copy_of(value)?;
    }
    let keeps_bounds = value.as_place().is_some_and(|place| place.subscripts.is_empty());
    let whole = rewriter.routine.read(array);
    let (mut bounds, mut differences) = (Vec::new(), Vec::new());
    for (dim, axis) in rewriter.shape(value)?.into_iter().enumerate() {
        rewriter.routine[array].is_allocated_long |= keeps_bounds && axis.start.ty.is_long_integer();
        let size = inquiry("size", Type::INTEGER, whole.clone(), Some(dim));
        differences.push(Expr::binary(BinaryOp::Ne, size, rewriter.clamped_extent(&axis)));
        bounds.push(match keeps_bounds && axis.start != Expr::int(1) {
            true => Subscript::Section(Box::new(Range { start: Some(axis.start), end: Some(axis.end), step: None })),
            false => Subscript::Index(axis.extent()),
        });
    }
    let differs = differences.into_iter().reduce(|left, right| Expr::binary(BinaryOp::Or, left, right));
    let allocated = inquiry("allocated", Type::LOGICAL, whole, None);
    let span = rewriter.span;
    let when = |condition, action: Stmt| Stmt::when(condition, vec![action.at(span)]);
    let deallocate = StmtKind::Deallocate(vec![array]).into();
    rewriter.emit(when(allocated.clone(), when(differs.unwrap_or(Expr::logical(false)), deallocate)));
    let place = Place { symbol: array, subscripts: bounds, substring: None };
    rewriter.emit(when(!allocated, StmtKind::Allocate(vec![place]).into()));
    Ok(())
}

/// Whether the value is made element by element from the whole array.
fn has_shape_of(value: &Expr, array: &Place) -> bool {
    match &value.kind {
        ExprKind::Ref(place) => place == array,
        ExprKind::Intrinsic(call) if !is_elemental(call) => false,
        ExprKind::Call(_) | ExprKind::StatementFunction(..) | ExprKind::ArrayConstructor(_) => false,
        _ => {
            let mut found = false;
            value.children(&mut |operand| found = found || has_shape_of(operand, array));
            found
        }
    }
}
