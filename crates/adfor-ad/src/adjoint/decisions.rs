//! The branches of a basic block whose conditions might round otherwise in the reverse sweep. A value that one
//! branch has recorded must not meet the steps of another, so such a decision is recorded with it.

use std::collections::HashMap;

use adfor_analysis::ClassSet;
use adfor_ir::{Category, Expr, Stmt, StmtKind, rewrite_stmts, walk_stmts};

use super::Reverser;
use crate::linear::{Linearized, Step, step_exprs};

/// The conditions of the branches among the steps.
pub fn conditions(steps: &[Step]) -> Vec<&Expr> {
    fn own(step: &Step) -> Vec<&Expr> {
        let Step::Branch { condition, then, otherwise } = step else { return Vec::new() };
        [vec![condition], conditions(then), conditions(otherwise)].concat()
    }
    steps.iter().flat_map(own).collect()
}

pub fn condition_of(stmt: &Stmt) -> Option<&Expr> {
    if let StmtKind::If { arms, .. } = &stmt.kind { Some(&arms[0].condition) } else { None }
}

/// Gives each such condition a flag, and returns the conditions.
pub(super) fn flag_decisions(
    reverser: &mut Reverser,
    Linearized { values, steps }: &mut Linearized,
    overwritten: &ClassSet,
) -> Vec<Expr> {
    let is_unsure = |this: &Reverser, test: &Expr| {
        test.any(&mut |part| part.ty.is_floating()) && !this.availability().is_exact(test, overwritten)
    };
    let (mut flags, mut found) = (HashMap::new(), Vec::new());
    // A gate has no IF among the values. It tests a coefficient, and so agrees with it.
    let mut tested = Vec::new();
    walk_stmts(values, &mut |stmt| tested.extend(condition_of(stmt).cloned()));
    for condition in conditions(steps) {
        if tested.contains(condition) && is_unsure(reverser, condition) && !flags.contains_key(condition) {
            flags.insert(condition.clone(), reverser.builder.temporary("l", condition.ty));
        }
    }
    rewrite_stmts(values, &mut |mut stmt, out| {
        if let StmtKind::If { arms, .. } = &mut stmt.kind
            && let Some(&flag) = flags.get(&arms[0].condition)
        {
            let test = std::mem::replace(&mut arms[0].condition, reverser.builder.routine.read(flag));
            out.push(Stmt::assign(flag, test).at(stmt.span));
        }
        out.push(stmt);
    });
    step_exprs(steps, &mut |expr| {
        flags.get(expr).into_iter().for_each(|&flag| *expr = reverser.builder.routine.read(flag))
    });
    walk_stmts(values, &mut |stmt| match &stmt.kind {
        StmtKind::Assign { target, value }
            if target.subscripts.is_empty() && value.ty.category == Category::Logical =>
        {
            found.extend(is_unsure(reverser, value).then(|| value.clone()))
        }
        _ => {}
    });
    found
}
