//! A compiler cannot vectorise a loop over records of 5, 6 or 7 values, such as `q(5,n)`. So plain loops
//! copy the fields of a strip's records into arrays of their own, and back.

use std::collections::{BTreeSet, HashSet};

use adfor_analysis::offset;
use adfor_ir::build::Builder;
use adfor_ir::semantics::targets;
use adfor_ir::{Block, Expr, Place, Stmt, StmtKind, Symbol, SymbolId, walk_stmts};

use super::{VectorLoop, strip_dimension};
use crate::scalar::elements::{Element, elements, hold};

/// Each integer that is put into a subscript could double its size.
const LARGEST_SUBSCRIPTS: usize = 100;

pub struct Packing<'a> {
    pub source: &'a VectorLoop<'a>,
    /// The statements of the body that set the integers which follow from the counter.
    pub indices: &'a [Stmt],
}

impl Packing<'_> {
    /// Makes the body use the copies. Returns the statements that fill them, and those that store them.
    pub fn apply(&self, builder: &mut Builder, body: &mut Block, position: &Expr) -> [Block; 2] {
        let mut copying = [Block::new(), Block::new()];
        for (number, (place, element)) in (1..).zip(self.fields(builder, body)) {
            let ty = builder.routine[place.symbol].ty;
            let array = builder.array("r", number, Symbol::local("", ty).with_dims(vec![strip_dimension()]));
            hold(&builder.routine, body, (&place, &element), Place::element(array, [position.clone()]), &mut copying);
        }
        copying
    }

    /// The elements that stand in the way.
    pub fn fields(&self, builder: &Builder, body: &[Stmt]) -> Vec<(Place, Element)> {
        let routine = &builder.routine;
        // What is made from two names for one storage overlaps too.
        if self.source.oracle.has_aliases_in(self.source.body) || self.source.iterations_meet(body) {
            return Vec::new();
        }
        let (written, indices) = (HashSet::<SymbolId>::from_iter(targets(body)), targets(self.indices));
        let is_steady = |id| indices.contains(&id) || !written.contains(&id);
        let mut arrays = BTreeSet::new();
        walk_stmts(body, &mut |stmt| stmt.symbols(&mut |id| arrays.extend(routine[id].is_array().then_some(id))));
        let all = arrays.into_iter().filter_map(|array| elements(routine, body, array, &is_steady));
        let is_awkward = |(place, element): &(Place, Element)| {
            let stride = self.stride(builder, place).map(i64::unsigned_abs);
            element.can_be_held() && stride.is_some_and(|stride| stride > 4 && !stride.is_power_of_two())
        };
        let groups = all.map(|elements| elements.into_iter().filter(is_awkward).collect::<Vec<_>>());
        groups.filter(|fields| fields.len() > 1).flatten().collect()
    }

    /// The elements by which a place moves from one iteration to the next.
    fn stride(&self, builder: &Builder, place: &Place) -> Option<i64> {
        let replace = |place: &mut Place, id: SymbolId, value: &Expr| {
            let old = builder.routine.read(id);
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
        replace(&mut next, counter, &(builder.routine.read(counter) + Expr::int(1)));
        offset(&builder.routine, &here, &next)
    }
}
