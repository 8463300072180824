//! Rewrites what would keep a compiler from vectorising a loop, without changing a value.

use std::collections::HashSet;

use adfor_ir::build::{Builder, number};
use adfor_ir::semantics::{targets, without_parentheses};
use adfor_ir::{
    Arm, BinaryOp, Block, Category, Expr, ExprKind, Intrinsic, Stmt, StmtKind, SymbolId, Type, walk_stmts_mut,
};
use indexmap::IndexMap;

/// Where a branch chooses a constant, a compiler works out what follows from it, and leaves that work to
/// the other branch. Without masks it then cannot vectorise. So a variable stands for each such constant.
/// Returns the statements that set those, by adding 0 times an `integer`: a zero whose sign is unknown.
pub fn hide_chosen_constants(builder: &mut Builder, body: &mut Block, integer: &Expr) -> Block {
    let branches = body.iter().filter(|stmt| !stmt.blocks().is_empty() && !clears_factors(builder, stmt));
    let chosen: HashSet<SymbolId> = branches.flat_map(|stmt| targets(std::slice::from_ref(stmt))).collect();
    let mut holders: IndexMap<(Expr, Type), SymbolId> = IndexMap::new();
    walk_stmts_mut(body, &mut |stmt| {
        let StmtKind::Assign { target, value } = &mut stmt.kind else { return };
        let ty = builder.routine[target.symbol].ty;
        let is_constant =
            builder.routine.real_value(value).is_some_and(|value| value != 0.0 || value.is_sign_positive());
        if is_constant
            && ty.category == Category::Real
            && target.subscripts.is_empty()
            && chosen.contains(&target.symbol)
        {
            let holder = *holders.entry((value.clone(), ty)).or_insert_with(|| builder.temporary("z", ty));
            *value = builder.routine.read(holder);
        }
    });
    let set = |((value, ty), holder)| Stmt::assign(holder, value + number(0.0, ty) * integer.clone());
    let note = (!holders.is_empty()).then(|| Stmt::comment("Constants that a compiler must not fold into branches:"));
    note.into_iter().chain(holders.into_iter().map(set)).collect()
}

/// Whether a statement clears temporaries where an element is 0. Nothing follows from that for a compiler, which may not
/// fold a product with zero, and a mask is cheaper than a selection.
fn clears_factors(builder: &Builder, stmt: &Stmt) -> bool {
    let StmtKind::If { arms, otherwise } = &stmt.kind else { return false };
    let ([Arm { condition, body, .. }], []) = (&arms[..], &otherwise[..]) else { return false };
    let ExprKind::Binary(BinaryOp::Eq, tested, _) = &condition.kind else { return false };
    let clears = |inner: &Stmt| {
        matches!(&inner.kind, StmtKind::Assign { target, value }
            if builder.routine[target.symbol].generated && builder.routine.real_value(value) == Some(0.0))
    };
    tested.as_place().is_some_and(|place| !place.subscripts.is_empty() && builder.routine[place.symbol].generated)
        && body.iter().all(clears)
}

/// A compiler joins `sin(u)` and `cos(u)` in a call that has no vector form. It takes `cos(u + 0)` for
/// another function, since the sum may differ from `u` in the sign of a zero.
pub fn part_cosines_from_sines(block: &mut Block) {
    let mut shift = |expr: &mut Expr| {
        if let ExprKind::Intrinsic(call) = &mut expr.kind
            && call.function == Intrinsic::Cos
        {
            call.args[0] = call.args[0].clone() + number(0.0, expr.ty);
        }
    };
    walk_stmts_mut(block, &mut |stmt| stmt.exprs_mut(&mut |expr| expr.walk_mut(&mut shift)));
}

/// gfortran has no masked form of a parenthesis, so in a branch a temporary stands for each.
pub fn without_parentheses_in_branches(builder: &mut Builder, block: Block, is_guarded: bool) -> Block {
    let mut out = Block::new();
    for mut stmt in block {
        if let (StmtKind::Assign { value, .. }, true) = (&mut stmt.kind, is_guarded) {
            hold_parenthesised(builder, value, &mut out);
        }
        for arm in stmt.blocks_mut() {
            *arm = without_parentheses_in_branches(builder, std::mem::take(arm), true);
        }
        out.push(stmt);
    }
    out
}

fn hold_parenthesised(builder: &mut Builder, expr: &mut Expr, code: &mut Block) {
    *expr = without_parentheses(expr.clone());
    let mut loosest = match expr.kind {
        ExprKind::Binary(op, ..) => vec![op.loosest_operands().1, op.loosest_operands().0],
        ExprKind::Unary(..) => vec![BinaryOp::Sub.loosest_operands().1],
        _ => Vec::new(),
    };
    expr.children_mut(&mut |operand| {
        let is_bracketed = loosest
            .pop()
            .is_some_and(|loosest| operand.precedence() < loosest || matches!(operand.kind, ExprKind::Paren(_)));
        if !operand.ty.is_floating() {
            return;
        }
        hold_parenthesised(builder, operand, code);
        if is_bracketed {
            let holder = builder.temporary("q", operand.ty);
            code.push(Stmt::assign(holder, std::mem::replace(operand, builder.routine.read(holder))));
        }
    });
}
