//! The cases in which a condition holds.

use adfor_ir::semantics::without_parentheses;
use adfor_ir::{BinaryOp, Expr, ExprKind, UnaryOp};

use super::equality::EqualityTests;

/// A condition with more cases is left alone.
const MOST_CASES: usize = 32;

/// Single tests, each with the way that it comes out.
#[derive(Clone)]
pub struct Case(Vec<(Expr, bool)>);

impl Case {
    /// The condition holds just if one of these does.
    pub fn all(condition: &Expr, tests: &EqualityTests) -> Option<Vec<Case>> {
        cases(condition, true, tests)
    }

    /// The pairs of reals that are equal in this case.
    pub fn equal_pairs(&self, tests: &EqualityTests) -> Vec<[Expr; 2]> {
        let pair = |(test, outcome): &(Expr, bool)| tests.equality(test).filter(|own| own.outcome == *outcome);
        self.0.iter().filter_map(pair).map(|equality| equality.operands).collect()
    }

    /// Whether the case is that of an exact value of something active.
    pub fn fixes(&self, tests: &EqualityTests, is_varied: &dyn Fn(&Expr) -> bool) -> bool {
        self.equal_pairs(tests).iter().flatten().any(is_varied)
    }

    /// Whether the case tests something active for equality, however that comes out.
    pub fn compares(&self, tests: &EqualityTests, is_varied: &dyn Fn(&Expr) -> bool) -> bool {
        let is_active = |part: &Expr| tests.equality(part).is_some_and(|own| own.operands.iter().any(is_varied));
        self.0.iter().any(|(test, _)| test.any(&mut { is_active }))
    }
}

fn cases(condition: &Expr, outcome: bool, tests: &EqualityTests) -> Option<Vec<Case>> {
    let found = match &condition.kind {
        ExprKind::Paren(inner) => cases(inner, outcome, tests)?,
        ExprKind::Unary(UnaryOp::Not, inner) => cases(inner, !outcome, tests)?,
        ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) if tests.equality(condition).is_none() => {
            let (left, right) = (cases(left, outcome, tests)?, cases(right, outcome, tests)?);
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
