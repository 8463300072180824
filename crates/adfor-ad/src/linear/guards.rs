//! A compiler does not vectorise a long direction loop that holds IFs. Their conditions are the same
//! for all directions, so a copy of the loop without them can serve each case, or the usual one.

use std::collections::HashSet;

use adfor_ir::semantics::without_parentheses;
use adfor_ir::{BinaryOp, Expr, ExprKind, SymbolId};
use indexmap::IndexMap;

use super::blocks::MOST_GUARDED_READS;
use super::{Step, Update, count_terms, for_each_update};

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

/// The condition of the first large branch, and all the steps for each of its outcomes.
pub fn fork(steps: &[Step]) -> Option<(Expr, [Vec<Step>; 2])> {
    steps.iter().enumerate().find_map(|(position, step)| {
        let Step::Branch { condition, then, otherwise } = step else { return None };
        let is_nested = then.iter().chain(otherwise).any(|inner| matches!(inner, Step::Branch { .. }));
        let taking = |arm: &Vec<Step>| [&steps[..position], arm, &steps[position + 1..]].concat();
        (is_nested || count_terms(std::slice::from_ref(step)) > MOST_GUARDED_READS)
            .then(|| (condition.clone(), [then, otherwise].map(taking)))
    })
}

/// Drops the updates of `transients` that no later step reads.
pub fn remove_unread(steps: &mut Vec<Step>, transients: &[SymbolId]) {
    let (mut read, mut kept) = (HashSet::new(), Vec::new());
    while let Some(step) = steps.pop() {
        if let Step::Update(Update { target, .. }) = &step
            && transients.contains(&target.symbol)
            && !read.remove(&target.symbol)
        {
            continue;
        }
        for_each_update(std::slice::from_ref(&step), &mut |update| {
            read.extend(update.sources().map(|source| source.place.symbol))
        });
        kept.push(step);
    }
    steps.extend(kept.into_iter().rev());
}

/// An equality picks out a special case, and so does a branch that only sets constants.
fn is_likely(condition: &Expr, then: &[Step], otherwise: &[Step]) -> bool {
    let is_equality = matches!(without_parentheses(condition.clone()).kind, ExprKind::Binary(BinaryOp::Eq, ..));
    !is_equality && count_terms(then) > 0 && count_terms(then) >= count_terms(otherwise)
}
