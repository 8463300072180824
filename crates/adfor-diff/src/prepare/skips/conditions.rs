//! Tests for equality of reals, and the cases in which a condition holds.

use adfor_ir::{BinaryOp, Expr, ExprKind, Intrinsic, Routine, StmtKind, UnaryOp, walk_stmts};

use crate::pieces::without_parentheses;

/// A condition with more cases is left alone.
const MOST_CASES: usize = 32;

pub struct Equality<'e> {
    pub operands: [&'e Expr; 2],
    /// The value of the test where the operands are equal.
    pub outcome: bool,
}

/// Reads `.eq.` and `.ne.`, and `abs(x) .gt. 0` and its like.
pub fn equality(test: &Expr) -> Option<Equality<'_>> {
    use BinaryOp::*;
    let ExprKind::Binary(op, left, right) = &test.kind else { return None };
    let outcome = match op {
        Eq | Ne => *op == Eq,
        Gt | Le if is_magnitude(left) && is_literal_zero(right) => *op == Le,
        Lt | Ge if is_magnitude(right) && is_literal_zero(left) => *op == Ge,
        _ => return None,
    };
    (left.ty.is_floating() || right.ty.is_floating()).then_some(Equality { operands: [left, right], outcome })
}

/// Whether a value is an absolute one, or a sum of such.
pub fn is_magnitude(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Paren(inner) => is_magnitude(inner),
        ExprKind::Binary(BinaryOp::Add, left, right) => is_magnitude(left) && is_magnitude(right),
        ExprKind::Intrinsic(call) if call.function == Intrinsic::Max => call.args.iter().all(is_magnitude),
        ExprKind::Intrinsic(call) => call.function == Intrinsic::Abs,
        _ => false,
    }
}

fn is_literal_zero(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Real(digits) => digits.parse() == Ok(0.0),
        kind => *kind == ExprKind::Integer(0),
    }
}

pub fn holds_equality(expr: &Expr) -> bool {
    expr.any(&mut |part| equality(part).is_some())
}

pub fn has_equality_test(routine: &Routine) -> bool {
    let mut found = false;
    walk_stmts(&routine.body, &mut |stmt| {
        found |= matches!(&stmt.kind, StmtKind::ArithmeticIf { value, .. } if value.ty.is_floating());
        stmt.exprs(&mut |expr| found = found || holds_equality(expr));
    });
    found
}

/// Single tests, each with the way that it comes out.
#[derive(Clone)]
pub struct Case(Vec<(Expr, bool)>);

impl Case {
    /// The condition holds just if one of these does.
    pub fn all(condition: &Expr) -> Option<Vec<Case>> {
        cases(condition, true)
    }

    /// The pairs of reals that are equal in this case.
    pub fn equal_pairs(&self) -> impl Iterator<Item = [&Expr; 2]> {
        self.0.iter().filter_map(|(test, outcome)| Some(equality(test).filter(|own| own.outcome == *outcome)?.operands))
    }

    /// Whether the case is that of an exact value of something active.
    pub fn fixes(&self, is_varied: &dyn Fn(&Expr) -> bool) -> bool {
        self.equal_pairs().flatten().any(is_varied)
    }

    /// Whether the case tests something active for equality, however that comes out.
    pub fn compares(&self, is_varied: &dyn Fn(&Expr) -> bool) -> bool {
        let is_active = |part: &Expr| equality(part).is_some_and(|own| own.operands.into_iter().any(is_varied));
        self.0.iter().any(|(test, _)| test.any(&mut { is_active }))
    }
}

fn cases(condition: &Expr, outcome: bool) -> Option<Vec<Case>> {
    let found = match &condition.kind {
        ExprKind::Paren(inner) => cases(inner, outcome)?,
        ExprKind::Unary(UnaryOp::Not, inner) => cases(inner, !outcome)?,
        ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
            let (left, right) = (cases(left, outcome)?, cases(right, outcome)?);
            if (*op == BinaryOp::Or) == outcome {
                [left, right].concat()
            } else {
                let with_each =
                    |one: &Case| Vec::from_iter(right.iter().map(|other| Case([&one.0[..], &other.0].concat())));
                left.iter().flat_map(with_each).collect()
            }
        }
        _ => vec![Case(vec![(without_parentheses(condition.clone()), outcome)])],
    };
    (found.len() <= MOST_CASES).then_some(found)
}

/// The condition that one of the cases holds, if there are any.
pub fn any_of(cases: &[Case]) -> Option<Expr> {
    let test = |(test, outcome): &(Expr, bool)| if *outcome { test.clone() } else { !test.clone() };
    let all = |case: &Case| case.0.iter().map(test).reduce(|a, b| Expr::binary(BinaryOp::And, a, b));
    cases.iter().filter_map(all).reduce(|a, b| Expr::binary(BinaryOp::Or, a, b))
}
