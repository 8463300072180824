//! Shapes the Taylor code of a strip so that its adjoint records little, and can be vectorised.

use std::collections::HashSet;

use adfor_ir::build::Builder;
use adfor_ir::semantics::targets;
use adfor_ir::{Block, Counts, Place, Purpose, Stmt, StmtKind, Subscript, Symbol, SymbolId, walk_stmts_mut};
use adfor_opt::loops::{Fission, strip_dimension};
use indexmap::IndexMap;

/// The partials have no use at degree 0, and none if their values have none.
pub(super) fn mark_partials(first: &mut Block) {
    for stmt in first {
        if let StmtKind::Do(do_loop) = &mut stmt.kind {
            do_loop.counts = Counts::Strip { may_go_unused: true };
        }
    }
}

fn strip_array(builder: &mut Builder, hint: &str, number: usize, like: SymbolId, purpose: Purpose) -> SymbolId {
    let array = Symbol::local("", builder.routine[like].ty).with_dims(vec![strip_dimension()]);
    builder.array(hint, number, Symbol { purpose, ..array })
}

fn is_in_strip(builder: &Builder, split: &Fission, place: &Place) -> bool {
    let symbol = &builder.routine[place.symbol];
    symbol.generated
        && symbol.dims.first() == Some(&strip_dimension())
        && place.subscripts.first() == Some(&Subscript::Index(split.strips.position.clone()))
}

/// Makes the `degrees` read copies of the values and partials that the first loop leaves for them, and returns the
/// copying. Reverse mode records such a copy once, and not for each degree.
pub(super) fn coefficients_as_histories(builder: &mut Builder, split: &Fission, degrees: &mut Block) -> Block {
    let (kept, mut copies) = (targets(&split.first), IndexMap::new());
    walk_stmts_mut(degrees, &mut |stmt| {
        stmt.places_mut(&mut |place| {
            if kept.contains(&place.symbol) && is_in_strip(builder, split, place) {
                let (number, original) = (copies.len() + 1, place.symbol);
                place.symbol = *copies
                    .entry(original)
                    .or_insert_with(|| strip_array(builder, "kept", number, original, Purpose::TaylorHistory));
            }
        });
    });
    let element = |array| Place::element(array, [split.strips.position.clone()]);
    let copy = |(original, history)| Stmt::assign(element(history), builder.routine.read(element(original)));
    copies.into_iter().map(copy).collect()
}

/// Makes the `steps` of one degree read copies of the coefficients that come from outside the strip, and returns the
/// copying. Neighbours add to the same adjoints there, so only that part of the reverse sweep stays scalar.
pub(super) fn take_loads(builder: &mut Builder, split: &Fission, steps: &mut Block) -> Block {
    let (written, degree) = (targets(steps), builder.integer("g$k$"));
    let degree = Subscript::Index(builder.routine.read(degree));
    let is_load = |builder: &Builder, place: &Place| {
        place.subscripts.first() == Some(&degree)
            && builder.routine[place.symbol].ty.is_floating()
            && !written.contains(&place.symbol)
    };
    let mut sources = HashSet::new();
    walk_stmts_mut(steps, &mut |stmt| {
        stmt.places_mut(&mut |place| sources.extend(is_load(builder, place).then(|| place.clone())))
    });
    // With little else to do, a second loop costs more than it saves.
    if sources.len() > written.iter().filter(|&&id| builder.routine[id].purpose == Purpose::TaylorHistory).count() {
        return Block::new();
    }
    let (mut loads, mut copies) = (Block::new(), IndexMap::<Place, Place>::new());
    steps.retain(|stmt| {
        let StmtKind::Assign { target, value } = &stmt.kind else { return true };
        let is_history = builder.routine[target.symbol].purpose == Purpose::TaylorHistory;
        let Some(source) = value.as_place().filter(|source| is_history && is_load(builder, source)) else {
            return true;
        };
        copies.insert(source.clone(), target.clone());
        loads.push(stmt.clone());
        false
    });
    // What only a branch reads may not exist elsewhere.
    for stmt in steps.iter_mut().filter(|stmt| stmt.blocks().is_empty()) {
        stmt.places_mut(&mut |place| {
            if is_load(builder, place) {
                let number = copies.len() + 1;
                let copy = copies.entry(place.clone()).or_insert_with(|| {
                    let array = strip_array(builder, "load", number, place.symbol, Purpose::Ordinary);
                    let copy = Place::element(array, [split.strips.position.clone()]);
                    loads.push(Stmt::assign(copy.clone(), builder.routine.read(place.clone())));
                    copy
                });
                *place = copy.clone();
            }
        });
    }
    loads
}
