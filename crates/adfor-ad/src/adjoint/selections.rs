//! Drops what an adjoint of zero would pass on, without a branch around the additions, so that a compiler can vectorise
//! them. The coefficients become zero too, since one that is infinite would give NaN.

use adfor_ir::build::{Builder, number};
use adfor_ir::semantics::{is_trivial, names_any};
use adfor_ir::{BinaryOp, Block, Expr, ExprKind, Intrinsic, Stmt, StmtKind, walk_stmts};
use indexmap::IndexMap;

use super::fragment::Scalars;
use crate::linear::{Factor, Source};

/// The scalars to which statements give more than a loaded value.
pub fn computed_in(values: &[Stmt]) -> Scalars {
    let mut computed = Scalars::new();
    walk_stmts(values, &mut |stmt| {
        if let StmtKind::Assign { target, value } = &stmt.kind
            && is_computed(value, &computed)
        {
            computed.insert(target.symbol);
        }
    });
    computed
}

fn is_computed(value: &Expr, computed: &Scalars) -> bool {
    value.ty.is_floating() && (!is_trivial(value) || names_any(value, |id| computed.contains(&id)))
}

/// Lets the terms read copies of their coefficients, and returns the code that makes those 0 where `seed` is.
pub fn clearing(builder: &mut Builder, terms: &mut [(Factor, Source)], seed: &Expr, computed: &Scalars) -> Block {
    let mut copies = IndexMap::new();
    for coefficient in terms.iter_mut().filter_map(|(factor, _)| factor.magnitude.as_mut()) {
        if builder.routine.real_value(coefficient).is_none() {
            let copy = *copies.entry(coefficient.clone()).or_insert_with(|| builder.temporary("d", coefficient.ty));
            *coefficient = builder.routine.read(copy);
        }
    }
    let (mut out, mut loaded) = (Block::new(), Block::new());
    for (coefficient, copy) in copies {
        let is_computed = is_computed(&coefficient, computed);
        out.push(Stmt::assign(copy, coefficient));
        match is_computed {
            true => out.push(zero_unless(seed, &builder.routine.read(copy), true)),
            false => loaded.push(Stmt::assign(copy, number(0.0, seed.ty))),
        }
    }
    out.extend(
        (!loaded.is_empty()).then(|| Stmt::when(Expr::binary(BinaryOp::Eq, seed.clone(), Expr::int(0)), loaded)),
    );
    out
}

/// Zeroes the variable `seed` unless the gate, `opening .ne. 0`, holds.
pub fn closing(gate: &Expr, seed: &Expr, is_computed: bool) -> Stmt {
    let ExprKind::Binary(BinaryOp::Ne, opening, _) = &gate.kind else {
        return Stmt::when(!gate.clone(), vec![cleared(seed)]);
    };
    zero_unless(opening, seed, is_computed && opening.ty.same_storage(seed.ty))
}

/// A test that reads a computed value keeps a compiler from moving its arithmetic into a branch.
fn zero_unless(opening: &Expr, variable: &Expr, is_computed: bool) -> Stmt {
    let signed = || Expr::intrinsic(Intrinsic::Sign, opening.ty, vec![opening.clone(), variable.clone()]);
    let tested = if is_computed { signed() } else { opening.clone() };
    Stmt::when(Expr::binary(BinaryOp::Eq, tested, Expr::int(0)), vec![cleared(variable)])
}

fn cleared(variable: &Expr) -> Stmt {
    Stmt::assign(variable.as_place().expect("it is a variable").clone(), number(0.0, variable.ty))
}
