//! A test for zero may be there to keep a quotient from 0/0, as in `if (e .ne. 0) f = f + e*e/d`. The skipped term is
//! then NaN, and its derivative is lost.

use std::collections::HashSet;

use adfor_ir::{BinaryOp, Expr, ExprKind, Routine, Stmt, StmtKind, SymbolId, walk_stmts};

/// Whether the code divides by a scalar that the tested value is made of, or that is made of the same scalars.
pub fn divides_by_relative(routine: &Routine, condition: &Expr, code: &[Stmt]) -> bool {
    let scalars = |expr: &Expr| {
        let mut found = HashSet::<SymbolId>::new();
        expr.symbols(&mut |id| {
            let symbol = &routine[id];
            found.extend((symbol.is_storage() && symbol.ty.is_floating() && !symbol.is_array()).then_some(id))
        });
        found
    };
    let mut divisors = HashSet::new();
    walk_stmts(code, &mut |stmt| {
        stmt.exprs(&mut |expr| {
            expr.walk(&mut |part| {
                if let ExprKind::Binary(BinaryOp::Div, _, divisor) = &part.kind {
                    divisors.extend(scalars(divisor));
                }
            })
        })
    });
    if divisors.is_empty() {
        return false;
    }
    let mut definitions = Vec::new();
    walk_stmts(&routine.body, &mut |stmt| match &stmt.kind {
        StmtKind::Assign { target, value } if !routine[target.symbol].is_array() => {
            definitions.push((target.symbol, value))
        }
        _ => {}
    });
    // A value does not vanish with what it has been divided by.
    let mut relatives = scalars(condition);
    for (_, value) in Vec::from_iter(definitions.iter().filter(|(target, _)| relatives.contains(target))) {
        let vanishing =
            if let ExprKind::Binary(BinaryOp::Div, numerator, _) = &value.kind { numerator } else { *value };
        relatives.extend(scalars(vanishing));
    }
    for (target, value) in definitions {
        if !scalars(value).is_disjoint(&relatives) {
            relatives.insert(target);
        }
    }
    // A tested divisor has failed the proof already, unless it is known not to be 0.
    !divisors.is_disjoint(&(&relatives - &scalars(condition)))
}
