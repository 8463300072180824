//! NORM2, scaled so that no square overflows or underflows. The scale is a power of two that comes from an integer,
//! so it rounds nothing, and has no derivative.

use adfor_ir::*;

use super::elements::{inquiry, literal};
use super::indices::{Axis, Position};
use super::rewriter::{Outcome, Rewriter};

/// Between these magnitudes even single precision has room for the powers that derivatives need.
const SMALLEST_UNSCALED: &str = "1e-6";
const LARGEST_UNSCALED: &str = "1e6";

/// Emits what an element needs, and returns it.
pub(super) type Element<'e> = &'e dyn Fn(&mut Rewriter, &[Position]) -> Outcome<Expr>;

fn by_name(name: &str, ty: Type, args: Vec<Expr>) -> Expr {
    let call = IntrinsicCall { function: Intrinsic::Other, spelling: Some(name.into()), args, named: Vec::new() };
    Expr { ty, kind: ExprKind::Intrinsic(Box::new(call)) }
}

pub fn norm(rewriter: &mut Rewriter, ty: Type, shape: &[Axis], element: Element) -> Outcome<Expr> {
    let largest = largest_magnitude(rewriter, ty, shape, element)?;
    let result = rewriter.temporary("s", ty);
    let beyond = |op, digits| Expr::binary(op, largest.clone(), Expr::real(digits, ty));
    let is_extreme =
        Expr::binary(BinaryOp::Or, beyond(BinaryOp::Lt, SMALLEST_UNSCALED), beyond(BinaryOp::Gt, LARGEST_UNSCALED));
    let scaled = rewriter.capture(|this| scaled_norm(this, result, largest, shape, element))?;
    let plain = rewriter.capture(|this| plain_norm(this, result, shape, element))?;
    rewriter.emit(Stmt::if_else(is_extreme, scaled, plain));
    Ok(rewriter.routine.read(result))
}

fn largest_magnitude(rewriter: &mut Rewriter, ty: Type, shape: &[Axis], element: Element) -> Outcome<Expr> {
    let largest = rewriter.temporary("big", ty);
    rewriter.emit(Stmt::assign(largest, literal("0", ty)));
    rewriter.for_each_element(shape, false, |this, along| {
        let magnitude = Expr::intrinsic(Intrinsic::Abs, ty, vec![element(this, along)?]);
        let larger = Expr::intrinsic(Intrinsic::Max, ty, vec![this.routine.read(largest), magnitude]);
        this.emit(Stmt::assign(largest, Expr::intrinsic(Intrinsic::Given, ty, vec![larger])));
        Ok(())
    })?;
    Ok(rewriter.routine.read(largest))
}

fn plain_norm(rewriter: &mut Rewriter, result: SymbolId, shape: &[Axis], element: Element) -> Outcome {
    let total = rewriter.routine.read(result);
    rewriter.emit(Stmt::assign(result, literal("0", total.ty)));
    rewriter.for_each_element(shape, false, |this, along| {
        let square = Expr::binary(BinaryOp::Pow, element(this, along)?, Expr::int(2));
        this.emit(Stmt::assign(result, total.clone() + square));
        Ok(())
    })?;
    rewriter.emit(Stmt::assign(result, Expr::intrinsic(Intrinsic::Sqrt, total.ty, vec![total])));
    Ok(())
}

fn scaled_norm(rewriter: &mut Rewriter, result: SymbolId, largest: Expr, shape: &[Axis], element: Element) -> Outcome {
    let (ty, mark) = (largest.ty, rewriter.allocated.len());
    // The scale and its inverse must both be normal numbers, with room for a small factor.
    let limit = inquiry("maxexponent", Type::INTEGER, literal("1", ty), None) - Expr::int(4);
    let exponent = by_name("exponent", Type::INTEGER, vec![largest]);
    let exponent = Expr::intrinsic(Intrinsic::Min, Type::INTEGER, vec![exponent, limit.clone()]);
    let mut exponent = Expr::intrinsic(Intrinsic::Max, Type::INTEGER, vec![exponent, -limit]);
    rewriter.store(&mut exponent)?;
    let power_of_two = |exponent| by_name("scale", ty, vec![literal("1", ty), exponent]);
    // In one loop with the squares, second derivatives would be folded into the square of the scale.
    let scaled = rewriter.temporary_array(ty, shape);
    rewriter.for_each_element(shape, false, |this, along| {
        let value = element(this, along)? * power_of_two(-exponent.clone());
        let target = this.element_place(&scaled, along)?;
        this.emit(Stmt::assign(target, value));
        Ok(())
    })?;
    plain_norm(rewriter, result, shape, &|this, along| this.element(&scaled, along))?;
    rewriter.deallocate_from(mark);
    rewriter.emit(Stmt::assign(result, rewriter.routine.read(result) * power_of_two(exponent)));
    Ok(())
}
