//! Through which operands an expression carries derivatives.

use adfor_ir::{Expr, ExprKind, Intrinsic, Place};

/// Visits the operands on which the value depends smoothly.
pub fn smooth_operands(expr: &Expr, f: &mut dyn FnMut(&Expr)) {
    match &expr.kind {
        _ if !expr.ty.is_floating() => {}
        ExprKind::Ref(_) => {}
        ExprKind::Intrinsic(call) => match call.function {
            Intrinsic::Aint | Intrinsic::Anint | Intrinsic::Given | Intrinsic::Inquiry => {}
            Intrinsic::Sign => f(&call.args[0]),
            _ => expr.children(f),
        },
        _ => expr.children(f),
    }
}

/// Visits the floating-point places on which the value depends smoothly.
pub fn smooth_reads(expr: &Expr, f: &mut dyn FnMut(&Place)) {
    match expr.as_place() {
        Some(place) if expr.ty.is_floating() => f(place),
        _ => smooth_operands(expr, &mut |operand| smooth_reads(operand, f)),
    }
}
