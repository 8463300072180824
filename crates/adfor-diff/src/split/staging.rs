//! A compiler cannot vectorise a loop over records of 5, 6 or 7 values, such as `q(5,n)`. So plain loops
//! copy the fields of a chunk's records into arrays of their own, and back.

use std::collections::{BTreeSet, HashMap, HashSet};

use adfor_ir::{Block, Expr, Place, Stmt, StmtKind, Symbol, SymbolId, walk_stmts};

use super::{VectorLoop, chunk_dimension};
use crate::draft::Draft;
use crate::elements::{Element, elements, hold, offset};
use crate::pieces::targets;

/// Each integer that is put into a subscript could double its size.
const LARGEST_SUBSCRIPTS: usize = 100;

pub struct Staging<'a> {
    pub source: &'a VectorLoop<'a>,
    /// The statements of the body that set the integers which follow from the counter.
    pub indices: &'a [Stmt],
}

impl Staging<'_> {
    /// Makes the body use the copies. Returns the statements that fill them, and those that store them.
    pub fn apply(&self, draft: &mut Draft, body: &mut Block, position: &Expr) -> [Block; 2] {
        let mut copying = [Block::new(), Block::new()];
        for (number, (place, element)) in (1..).zip(self.fields(draft, body)) {
            let ty = draft.routine[place.symbol].ty;
            let array = draft.array("r", number, Symbol::local("", ty).with_dims(vec![chunk_dimension()]));
            hold(&draft.routine, body, (&place, &element), Place::element(array, [position.clone()]), &mut copying);
        }
        copying
    }

    /// The elements that stand in the way.
    pub fn fields(&self, draft: &Draft, body: &[Stmt]) -> Vec<(Place, Element)> {
        let (routine, version) = (&draft.routine, self.source.version);
        let (mut names, mut overlap) = (HashMap::new(), false);
        walk_stmts(self.source.body, &mut |stmt| {
            stmt.symbols(&mut |id| overlap |= *names.entry(version.class(id)).or_insert(id) != id)
        });
        // The derivatives of two names for one storage overlap too.
        if overlap || self.source.iterations_meet(body) {
            return Vec::new();
        }
        let (written, indices) = (HashSet::<SymbolId>::from_iter(targets(body)), targets(self.indices));
        let is_steady = |id| indices.contains(&id) || !written.contains(&id);
        let mut arrays = BTreeSet::new();
        walk_stmts(body, &mut |stmt| stmt.symbols(&mut |id| arrays.extend(routine[id].is_array().then_some(id))));
        let all = arrays.into_iter().filter_map(|array| elements(routine, body, array, &is_steady));
        let is_awkward = |(place, element): &(Place, Element)| {
            let stride = self.stride(draft, place).map(i64::unsigned_abs);
            element.can_be_held() && stride.is_some_and(|stride| stride > 4 && !stride.is_power_of_two())
        };
        let groups = all.map(|elements| elements.into_iter().filter(is_awkward).collect::<Vec<_>>());
        groups.filter(|fields| fields.len() > 1).flatten().collect()
    }

    /// The elements by which a place moves from one iteration to the next.
    fn stride(&self, draft: &Draft, place: &Place) -> Option<i64> {
        let replace = |place: &mut Place, id: SymbolId, value: &Expr| {
            let old = draft.routine.read(id);
            place.exprs_mut(&mut |index| index.walk_mut(&mut |part| _ = (*part == old).then(|| *part = value.clone())));
        };
        let mut here = place.clone();
        for stmt in self.indices.iter().rev() {
            if let StmtKind::Assign { target, value } = &stmt.kind {
                replace(&mut here, target.symbol, value);
            }
            let mut size = 0;
            here.exprs(&mut |index| index.walk(&mut |_| size += 1));
            if size > LARGEST_SUBSCRIPTS {
                return None;
            }
        }
        let mut next = here.clone();
        let counter = self.source.control.variable;
        replace(&mut next, counter, &(draft.routine.read(counter) + Expr::int(1)));
        offset(&draft.routine, &here, &next)
    }
}
