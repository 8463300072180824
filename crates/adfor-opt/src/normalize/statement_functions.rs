//! Replaces each reference to a statement function by the function's value.

use std::mem::{replace, take};

use adfor_ir::semantics::holds_call;
use adfor_ir::*;

use super::rewriter::{Outcome, Rewriter, is_constant};
use super::temporaries::Form;

/// How many expression nodes inlining may add to a routine, beside an allowance for each statement.
const BASE_BUDGET: usize = 200_000;
const BUDGET_PER_STATEMENT: usize = 500;
const MAX_DEPTH: usize = 100;
/// A larger expression is stored, not repeated.
pub(super) const MAX_REPEATED_SIZE: usize = 24;

pub(super) struct Functions {
    /// For each statement function, whether inlining it puts statements before the reference.
    needs_statements: Vec<bool>,
    budget: usize,
    depth: usize,
}

impl Functions {
    pub fn of(routine: &Routine, must_hoist: &dyn Fn(&Call) -> bool) -> Functions {
        let mut functions = Functions { needs_statements: Vec::new(), budget: BASE_BUDGET, depth: 0 };
        walk_stmts(&routine.body, &mut |_| functions.budget += BUDGET_PER_STATEMENT);
        for function in &routine.statement_functions {
            let mut symbols = function.params.iter().chain([&function.symbol]);
            let has_text = symbols.any(|&id| routine[id].ty.category == Category::Character);
            functions.needs_statements.push(has_text || functions.needs_statements(&function.value, must_hoist));
        }
        functions
    }

    /// Whether rewriting the expression must put statements before it, even if its value flows nowhere.
    pub fn needs_statements(&self, expr: &Expr, must_hoist: &dyn Fn(&Call) -> bool) -> bool {
        expr.any(&mut |node| match &node.kind {
            ExprKind::Call(call) => must_hoist(call),
            ExprKind::StatementFunction(index, _) => self.needs_statements.get(*index).is_none_or(|&needs| needs),
            _ => false,
        })
    }
}

pub fn inline(rewriter: &mut Rewriter, expr: &mut Expr, flows: bool) -> Outcome {
    let ExprKind::StatementFunction(index, args) = &mut expr.kind else { return Ok(()) };
    let StatementFunction { symbol, params, mut value } = rewriter.routine.statement_functions[*index].clone();
    let mut args = take(args);
    let mut growth = size(&value);
    for (arg, &param) in args.iter_mut().zip(&params) {
        let mut uses = 0;
        value.symbols(&mut |id| uses += usize::from(id == param));
        rewriter.expr(arg, flows)?;
        fit(rewriter, arg, param)?;
        if uses > 1 && rewriter.pinned.is_none() && (holds_call(arg) || size(arg) > MAX_REPEATED_SIZE) {
            rewriter.store(arg)?;
        }
        growth += uses.saturating_sub(1) * size(arg);
    }
    if growth > rewriter.functions.budget || rewriter.functions.depth >= MAX_DEPTH {
        let cause = format!("the statement function `{}` is too large when written out", rewriter.routine[symbol].name);
        return rewriter.refuse("too-large", cause, "make it a FUNCTION subprogram");
    }
    rewriter.functions.budget -= growth;
    if rewriter.pinned.is_none() && args.iter().any(|arg| is_constant(rewriter.routine, arg)) {
        let mut trial = value.clone();
        substitute(&mut trial, &params, &args, false);
        if may_fail_to_fold(rewriter, &trial) {
            for arg in &mut args {
                if is_constant(rewriter.routine, arg) {
                    rewriter.store(arg)?;
                }
            }
        }
    }
    substitute(&mut value, &params, &args, false);

    rewriter.functions.depth += 1;
    let outcome = rewriter.expr(&mut value, flows);
    rewriter.functions.depth -= 1;
    outcome?;
    fit(rewriter, &mut value, symbol)?;
    *expr = if matches!(value.kind, ExprKind::Intrinsic(_)) { value } else { parenthesised(value) };
    Ok(())
}

/// The compiler refuses a constant such as `1/0.` or `exp(-200.)`, even if it is never evaluated.
fn may_fail_to_fold(rewriter: &Rewriter, value: &Expr) -> bool {
    value.any(&mut |node| {
        let is_doubtful = match &node.kind {
            ExprKind::Binary(op, ..) => matches!(op, BinaryOp::Mul | BinaryOp::Div | BinaryOp::Pow),
            ExprKind::Intrinsic(call) => !matches!(call.function, Intrinsic::Convert | Intrinsic::Inquiry),
            _ => false,
        };
        let is_ordinary = |number: f64| match node.ty.category {
            Category::Integer => number.abs() <= f64::from(i32::MAX),
            _ => number.abs() >= f64::from(f32::MIN_POSITIVE),
        };
        is_doubtful
            && node.ty.category.is_numeric()
            && size(node) <= MAX_REPEATED_SIZE
            && is_constant(rewriter.routine, node)
            && !rewriter.routine.real_value(node).is_some_and(is_ordinary)
    })
}

/// Gives a value the type and length of a symbol.
fn fit(rewriter: &mut Rewriter, value: &mut Expr, symbol: SymbolId) -> Outcome {
    let Symbol { ty, length, .. } = rewriter.routine[symbol].clone();
    let given = replace(value, Expr::int(0));
    if ty.category == Category::Character {
        rewriter.check_movable("a statement function with CHARACTER values")?;
        let temporary = rewriter.temporaries.take(rewriter.routine, Form { length, ..Form::scalar("t", ty) });
        rewriter.emit(Stmt::assign(temporary, given));
        *value = rewriter.routine.read(temporary);
    } else {
        *value = if ty.category == Category::Logical { given } else { given.converted(ty) };
    }
    Ok(())
}

fn substitute(expr: &mut Expr, params: &[SymbolId], args: &[Expr], is_argument: bool) {
    let is_call = matches!(expr.kind, ExprKind::Call(_));
    expr.children_mut(&mut |child| substitute(child, params, args, is_call));
    let ExprKind::Ref(place) = &mut expr.kind else { return };
    let Some((_, arg)) = params.iter().zip(args).find(|&(&param, _)| param == place.symbol) else { return };
    match &arg.kind {
        ExprKind::Ref(text) if arg.ty.category == Category::Character => place.symbol = text.symbol,
        // A function must not be able to change the actual argument.
        ExprKind::Ref(_) if is_argument => *expr = parenthesised(arg.clone()),
        ExprKind::Unary(..) | ExprKind::Binary(..) => *expr = parenthesised(arg.clone()),
        _ => *expr = arg.clone(),
    }
}

fn parenthesised(expr: Expr) -> Expr {
    match expr.kind {
        ExprKind::Paren(_) => expr,
        _ => Expr { ty: expr.ty, kind: ExprKind::Paren(Box::new(expr)) },
    }
}

pub(super) fn size(expr: &Expr) -> usize {
    let mut nodes = 0;
    expr.walk(&mut |_| nodes += 1);
    nodes
}
