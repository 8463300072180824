//! Lets a holder stand for an array element through a loop's body, which then loads it once and stores it once.

use adfor_analysis::are_apart;
use adfor_ir::{Block, Place, Routine, Stmt, StmtKind, SymbolId, walk_stmts, walk_stmts_mut};
use indexmap::IndexMap;

/// How a body of assignments and IFs uses an element.
#[derive(Default)]
pub struct Element {
    pub stores: usize,
    is_read_first: bool,
    /// Every path uses it first in the same statement.
    is_sure: bool,
    is_surely_stored: bool,
}

impl Element {
    /// Whether loading it first and storing it last touches nothing that the body might leave alone.
    pub fn can_be_held(&self) -> bool {
        self.is_sure && (self.stores == 0 || self.is_surely_stored)
    }
}

/// The elements of an array in a body, if each stays where it is, and none may be another that is written.
/// `is_steady` tells the symbols that have one value wherever the body reads them.
pub fn elements(
    routine: &Routine,
    body: &[Stmt],
    array: SymbolId,
    is_steady: &dyn Fn(SymbolId) -> bool,
) -> Option<IndexMap<Place, Element>> {
    let mut found: IndexMap<Place, Element> = IndexMap::new();
    for outer in body {
        walk_stmts(std::slice::from_ref(outer), &mut |stmt| {
            // The later conditions of an IF may not be evaluated, nor a part of the first.
            let is_sure = outer.blocks().is_empty();
            stmt.exprs(&mut |expr| {
                expr.walk(&mut |part| {
                    if let Some(place) = part.as_place().filter(|place| place.symbol == array) {
                        found.entry(place.clone()).or_insert(Element {
                            is_read_first: true,
                            is_sure,
                            ..Element::default()
                        });
                    }
                });
            });
            if let StmtKind::Assign { target, .. } = &stmt.kind
                && target.symbol == array
            {
                let element = found.entry(target.clone()).or_insert(Element { is_sure, ..Element::default() });
                element.stores += 1;
                element.is_surely_stored |= is_sure;
            }
        });
    }
    let stays = |place: &Place| {
        let mut stays = routine.place_rank(place) == 0;
        place.exprs(&mut |index| {
            stays &= adfor_ir::semantics::is_repeatable(index) && !adfor_ir::semantics::holds_call(index);
            index.symbols(&mut |id| stays &= is_steady(id));
        });
        stays
    };
    let mut written = found.iter().filter(|(_, element)| element.stores > 0);
    let is_alone =
        |(place, _): (&Place, _)| found.keys().all(|other| other == place || are_apart(routine, place, other));
    (found.keys().all(stays) && written.all(is_alone)).then_some(found)
}

/// Makes the body use `holder`. Adds what must run before it, and after it.
pub fn hold(
    routine: &Routine,
    body: &mut [Stmt],
    (place, element): (&Place, &Element),
    holder: Place,
    [loads, stores]: &mut [Block; 2],
) {
    walk_stmts_mut(body, &mut |stmt| stmt.places_mut(&mut |used| _ = (used == place).then(|| *used = holder.clone())));
    loads.extend(element.is_read_first.then(|| Stmt::assign(holder.clone(), routine.read(place.clone()))));
    stores.extend((element.stores > 0).then(|| Stmt::assign(place.clone(), routine.read(holder))));
}
