//! A compiler does not vectorise a long direction loop that holds IFs. Their conditions are the same
//! for all directions, so a copy of the loop without them can serve the usual case.

use adfor_ir::{BinaryOp, Expr, ExprKind};
use indexmap::IndexMap;

use super::{Step, for_each_update};
use crate::pieces::without_parentheses;

pub struct Unswitched {
    /// Holds where every branch goes the way that `usual` takes.
    pub condition: Expr,
    pub usual: Vec<Step>,
    pub otherwise: Vec<Step>,
}

/// Nothing if the steps have no branch.
pub fn unswitch(steps: &[Step]) -> Option<Unswitched> {
    let mut guesses: IndexMap<&Expr, bool> = IndexMap::new();
    for step in steps {
        if let Step::Branch { condition, then, otherwise } = step {
            guesses.entry(condition).or_insert_with(|| is_likely(condition, then, otherwise));
        }
    }
    let taking = |as_guessed: bool| {
        let taken = steps.iter().flat_map(|step| match step {
            Step::Branch { condition, then, .. } if guesses[condition] == as_guessed => &then[..],
            Step::Branch { otherwise, .. } => otherwise,
            other => std::slice::from_ref(other),
        });
        taken.cloned().collect()
    };
    let tests = guesses.iter().map(|(&condition, &holds)| if holds { condition.clone() } else { !condition.clone() });
    Some(Unswitched {
        condition: tests.reduce(|all, test| Expr::binary(BinaryOp::And, all, test))?,
        usual: taking(true),
        otherwise: if guesses.len() == 1 { taking(false) } else { steps.to_vec() },
    })
}

/// An equality picks out a special case, and so does a branch that only sets constants.
fn is_likely(condition: &Expr, then: &[Step], otherwise: &[Step]) -> bool {
    let reads = |arm: &[Step]| {
        let mut count = 0;
        for_each_update(arm, &mut |update| count += update.linear.len());
        count
    };
    let is_equality = matches!(without_parentheses(condition.clone()).kind, ExprKind::Binary(BinaryOp::Eq, ..));
    !is_equality && reads(then) > 0 && reads(then) >= reads(otherwise)
}
