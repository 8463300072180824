//! Index sets in place of derivatives. Every term counts, whatever the value of its weight.

use adfor_ir::build::{narrowed, number};
use adfor_ir::{Block, Expr, Intrinsic, Stmt};
use indexmap::IndexSet;

use super::{LIBRARY_REAL, handles, library_function};
use crate::linear::Update;
use crate::tangent::Writer;

pub const UNION: &str = "adfor_union";
pub const ADD_PAIRS: &str = "adfor_add_pairs";

/// Keeps a statement short.
const MOST_NESTED_UNIONS: usize = 4;

pub fn update(writer: &mut Writer, update: &Update, has_pairs: bool, out: &mut Block) {
    // The pairs go first, as they read index sets that may be the target's.
    for component in (0..=usize::from(has_pairs)).rev() {
        let target = writer.shadows.element(&mut writer.builder, component, &update.target);
        let ty = writer.builder.routine[target.symbol].ty;
        if let ([(_, only)], []) = (&update.linear[..], &update.quadratic[..])
            && writer.builder.routine[only.place.symbol].ty == ty
            && !ty.is_complex()
        {
            let source = writer.shadows.element(&mut writer.builder, component, &only.place);
            out.extend((source != target).then(|| Stmt::assign(target, writer.builder.routine.read(source))));
            continue;
        }
        let mut sets = IndexSet::new();
        for (_, source) in &update.linear {
            sets.extend(handles(writer, component, &source.place));
        }
        let mut pairs = IndexSet::new();
        for (_, sources) in update.quadratic.iter().filter(|_| component == 1) {
            let sides = sources.each_ref().map(|source| handles(writer, 0, &source.place).into_iter().reduce(union));
            pairs.insert(Vec::from_iter(sides.into_iter().flatten()));
        }
        let value = match union_of_all(writer, sets, pairs, out) {
            None => number(0.0, ty),
            Some(set) if ty.is_complex() && !update.real => {
                Expr::intrinsic(Intrinsic::Cmplx, ty, vec![held(writer, set, out); 2])
            }
            Some(set) => narrowed(set, ty),
        };
        out.push(Stmt::assign(target, value));
    }
}

fn union(a: Expr, b: Expr) -> Expr {
    library_function(UNION, [a, b])
}

/// Each of the `pairs` holds two sets of indices.
fn union_of_all(
    writer: &mut Writer,
    sets: IndexSet<Expr>,
    pairs: IndexSet<Vec<Expr>>,
    out: &mut Block,
) -> Option<Expr> {
    let mut sets = sets.into_iter();
    let first = sets.next().or_else(|| (!pairs.is_empty()).then(|| number(0.0, LIBRARY_REAL)))?;
    let terms = sets.map(|set| (UNION, vec![set])).chain(pairs.into_iter().map(|sides| (ADD_PAIRS, sides)));
    Some(terms.enumerate().fold(first, |so_far, (count, (function, operands))| {
        let is_long = count > 0 && count % MOST_NESTED_UNIONS == 0;
        let so_far = if is_long { held(writer, so_far, out) } else { so_far };
        library_function(function, [so_far].into_iter().chain(operands))
    }))
}

fn held(writer: &mut Writer, set: Expr, out: &mut Block) -> Expr {
    let variable = writer.builder.named("set$", |name| adfor_ir::Symbol::local(name, LIBRARY_REAL));
    out.push(Stmt::assign(variable, set));
    writer.builder.routine.read(variable)
}
