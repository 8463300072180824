//! SPREAD, CSHIFT, EOSHIFT, PACK and UNPACK of floating-point values, and a DIM that is not constant.

use adfor_ir::build::{plus, times};
use adfor_ir::*;

use super::constructors::storage_offset;
use super::elements::{is_reduction, literal};
use super::indices::{Axis, Position};
use super::rewriter::{Outcome, Rewriter};

pub(super) fn is_rearrangement(call: &IntrinsicCall) -> bool {
    call.function == Intrinsic::Other
        && matches!(call.spelling.as_deref(), Some("spread" | "cshift" | "eoshift" | "pack" | "unpack"))
}

/// The dimension, from 0, if it is a constant up to `rank`.
fn constant_dim(routine: &Routine, dim: Option<&Expr>, rank: usize) -> Option<usize> {
    let dim = dim.map_or(Some(1), |dim| routine.integer_value(dim))?;
    usize::try_from(dim.checked_sub(1)?).ok().filter(|&dim| dim < rank)
}

/// The dimension of a SPREAD or a shift each of whose elements is simply one of its first argument, or the boundary.
pub(super) fn direct_dim(routine: &Routine, call: &IntrinsicCall) -> Option<usize> {
    let rank = routine.rank(call.args.first()?);
    match (call.spelling.as_deref()?, &call.args[..]) {
        ("spread", [_, dim, _]) => constant_dim(routine, Some(dim), rank + 1),
        ("cshift", [_, shift]) if routine.rank(shift) == 0 => constant_dim(routine, call.named("dim"), rank),
        ("eoshift", [_, shift])
            if routine.rank(shift) == 0 && call.named("boundary").is_none_or(|own| routine.rank(own) == 0) =>
        {
            constant_dim(routine, call.named("dim"), rank).filter(|_| call.args[0].ty.is_floating())
        }
        _ => None,
    }
}

pub(super) fn direct_shape(rewriter: &Rewriter, call: &IntrinsicCall, dim: usize) -> Outcome<Vec<Axis>> {
    let mut shape = rewriter.shape(&call.args[0])?;
    if let [_, _, copies] = &call.args[..] {
        shape.insert(dim, Axis::up_to(copies.clone()));
    }
    Ok(shape)
}

pub(super) fn direct_element(
    rewriter: &mut Rewriter,
    call: &IntrinsicCall,
    dim: usize,
    at: &[Position],
) -> Outcome<Expr> {
    let mut at = at.to_vec();
    if let [array, shift] = &call.args[..] {
        let extent = rewriter.shape(array)?[dim].extent().converted(Type::INTEGER);
        let moved = plus(at[dim].offset(), shift.clone()).converted(Type::INTEGER);
        let integer = |function, args| Expr::intrinsic(function, Type::INTEGER, args);
        if call.spelling.as_deref() == Some("eoshift") {
            let above = integer(Intrinsic::Max, vec![moved.clone(), Expr::int(0)]);
            let nearest = integer(Intrinsic::Min, vec![above, plus(extent, Expr::int(-1))]);
            at[dim] = Position::at(nearest.clone());
            let boundary =
                call.named("boundary").cloned().unwrap_or_else(|| literal("0", array.ty).converted(array.ty));
            let choice = vec![rewriter.element(array, &at)?, boundary, Expr::binary(BinaryOp::Eq, nearest, moved)];
            return Ok(Expr::intrinsic(Intrinsic::Merge, array.ty, choice));
        }
        at[dim] = Position::at(integer(Intrinsic::Modulo, vec![moved, extent]));
    } else {
        at.remove(dim);
    }
    rewriter.element(&call.args[0], &at)
}

/// Lets the compiler rearrange the numbers of the values, which all lie in one vector, and then fetches them.
pub(super) fn by_numbers(rewriter: &mut Rewriter, expr: &mut Expr) -> Outcome {
    let ty = expr.ty;
    let ExprKind::Intrinsic(call) = &mut expr.kind else { return Ok(()) };
    if call.spelling.as_deref() == Some("eoshift") && call.named("boundary").is_none() {
        call.named.push(("boundary".into(), literal("0", ty).converted(ty)));
    }
    let (mut values, mut count) = (Vec::new(), Expr::int(0));
    for operand in call.args.iter_mut().chain(call.named.iter_mut().map(|(_, own)| own)) {
        rewriter.prepare(operand, true)?;
        if !operand.ty.is_floating() {
            continue;
        }
        let (shape, first) = (rewriter.shape(operand)?, plus(count.clone(), Expr::int(1)));
        count = plus(count, shape.iter().map(|axis| rewriter.clamped_extent(axis)).fold(Expr::int(1), times));
        let numbers = if shape.is_empty() {
            first.clone().converted(Type::INTEGER)
        } else {
            rewriter.temporary_array(Type::INTEGER, &shape)
        };
        if !shape.is_empty() {
            rewriter.for_each_element(&shape, false, |this, at| {
                let element = this.element_place(&numbers, at)?;
                this.emit(Stmt::assign(element, plus(first, storage_offset(&shape, at))));
                Ok(())
            })?;
        }
        values.push(ListItem::Value(std::mem::replace(operand, numbers)));
    }
    let mut values = Expr { ty, kind: ExprKind::ArrayConstructor(values) };
    rewriter.construct(&mut values)?;
    expr.ty = Type::INTEGER;
    rewriter.prepare(expr, false)?;
    let shape = rewriter.shape(expr)?;
    let result = rewriter.temporary_array(ty, &shape);
    rewriter.for_each_element(&shape, false, |this, at| {
        let number = this.element(expr, at)?;
        let (value, element) = (
            this.element(&values, &[Position { index: number, origin: Expr::int(1) }])?,
            this.element_place(&result, at)?,
        );
        this.emit(Stmt::assign(element, value));
        Ok(())
    })?;
    *expr = result;
    Ok(())
}

pub(super) fn has_varying_dim(routine: &Routine, call: &IntrinsicCall) -> bool {
    is_reduction(call.function) && call.named("dim").is_some_and(|dim| routine.integer_value(dim).is_none())
}

/// Replaces a prepared reduction by a temporary, which a branch for each dimension fills.
pub(super) fn for_each_dim(rewriter: &mut Rewriter, expr: &mut Expr) -> Outcome {
    let ExprKind::Intrinsic(call) = &expr.kind else { return Ok(()) };
    let (shape, Some(dim)) = (rewriter.shape(&call.args[0])?, call.named("dim")) else { return Ok(()) };
    let compare = |op, number: usize| Expr::binary(op, dim.clone(), Expr::int(number as i64));
    let extent = |(position, pair): (usize, &[Axis])| {
        let [own, next] = [0, 1].map(|side| pair[side].extent().converted(Type::INTEGER));
        Axis::up_to(Expr::intrinsic(
            Intrinsic::Merge,
            Type::INTEGER,
            vec![own, next, compare(BinaryOp::Gt, position + 1)],
        ))
    };
    let result = rewriter.temporary_array(expr.ty, &Vec::from_iter(shape.windows(2).enumerate().map(extent)));
    for number in 1..=shape.len() {
        let mut fixed = call.clone();
        fixed
            .named
            .iter_mut()
            .filter(|(keyword, _)| keyword == "dim")
            .for_each(|(_, own)| *own = Expr::int(number as i64));
        let value = Expr { ty: expr.ty, kind: ExprKind::Intrinsic(fixed) };
        let branch = rewriter.capture(|this| this.assign_elements(&result, &value, false))?;
        rewriter.emit(Stmt::when(compare(BinaryOp::Eq, number), branch));
    }
    *expr = result;
    Ok(())
}
