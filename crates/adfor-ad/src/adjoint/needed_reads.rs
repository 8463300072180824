//! The array elements whose values the partial derivatives are likely to read.

use adfor_analysis::Specialisation;
use adfor_ir::semantics::addends;
use adfor_ir::{BinaryOp, Expr, ExprKind, Intrinsic, Place, Stmt, StmtKind, walk_stmts};
use indexmap::IndexSet;

/// It serves only to choose what to look at, so it may err either way.
pub fn needed_reads(specialisation: Specialisation, stmts: &[Stmt]) -> IndexSet<Place> {
    let mut found = IndexSet::new();
    walk_stmts(stmts, &mut |stmt| {
        let StmtKind::Assign { target, value } = &stmt.kind else { return };
        // A scalar may be worked out again for a later statement.
        let is_reused = target.subscripts.is_empty() && addends(value, target).is_none();
        if is_reused || specialisation.is_active(stmt) {
            collect(value, is_reused, &|part| specialisation.is_varied_value(stmt, part), &mut found);
        }
    });
    found
}

fn collect(expr: &Expr, is_needed: bool, is_varied: &dyn Fn(&Expr) -> bool, found: &mut IndexSet<Place>) {
    let mut visit = |operand: &Expr, also: bool| collect(operand, is_needed || also, is_varied, found);
    match &expr.kind {
        _ if !expr.ty.is_floating() => {}
        ExprKind::Ref(place) => found.extend((is_needed && !place.subscripts.is_empty()).then(|| place.clone())),
        ExprKind::Binary(op @ (BinaryOp::Mul | BinaryOp::Div), left, right) => {
            visit(left, !is_needed && is_varied(right));
            visit(right, !is_needed && is_varied(if *op == BinaryOp::Mul { left } else { expr }));
        }
        ExprKind::Binary(BinaryOp::Add | BinaryOp::Sub, ..) | ExprKind::Unary(..) | ExprKind::Paren(_) => {
            expr.children(&mut |operand| visit(operand, false))
        }
        ExprKind::Intrinsic(call) if call.function == Intrinsic::Convert => visit(&call.args[0], false),
        _ => {
            let also = !is_needed && is_varied(expr);
            expr.children(&mut |operand| visit(operand, also))
        }
    }
}
