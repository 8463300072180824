//! Which storage may be shared, and in which order an array assignment may visit its elements.

use super::elements::is_elemental;
use super::indices::minus;
use super::rewriter::{Rewriter, names_any};
use crate::*;

/// Facts about the user's symbols. Temporaries lie beyond the tables, and share nothing.
pub(super) struct Storage {
    in_common: Vec<bool>,
    equivalenced: Vec<bool>,
    may_change: Vec<bool>,
}

impl Storage {
    pub fn of(routine: &Routine) -> Storage {
        let [mut in_common, mut equivalenced, mut may_change] = [(); 3].map(|()| vec![false; routine.symbols.len()]);
        routine.commons.iter().flat_map(|common| &common.members).for_each(|id| in_common[id.index()] = true);
        routine.equivalences.iter().flatten().for_each(|place| equivalenced[place.symbol.index()] = true);
        let mut note = |id: SymbolId| may_change[id.index()] = true;
        routine.namelists.iter().flat_map(|(_, members)| members).for_each(|&id| note(id));
        let passed = |call: &Call| call.args.iter().filter_map(Arg::as_place).map(|p| p.symbol).collect::<Vec<_>>();
        walk_stmts(&routine.body, &mut |stmt| {
            match &stmt.kind {
                StmtKind::Assign { target, .. } => note(target.symbol),
                StmtKind::Do(do_loop) => note(do_loop.control.variable),
                StmtKind::Call { call, result } => passed(call).into_iter().chain(*result).for_each(&mut note),
                StmtKind::Io(_) | StmtKind::AssignLabel { .. } => stmt.symbols(&mut note),
                _ => {}
            }
            stmt.exprs(&mut |expr| {
                expr.walk(&mut |node| match &node.kind {
                    ExprKind::Call(call) => passed(call).into_iter().for_each(&mut note),
                    ExprKind::StatementFunction(index, _) => {
                        routine.statement_functions[*index].value.symbols(&mut note)
                    }
                    _ => {}
                });
            });
        });
        Storage { in_common, equivalenced, may_change }
    }

    /// Whether the symbol is in COMMON or EQUIVALENCE.
    pub fn is_shared(&self, id: SymbolId) -> bool {
        flag(&self.in_common, id) || flag(&self.equivalenced, id)
    }

    pub fn may_overlap(&self, a: SymbolId, b: SymbolId) -> bool {
        a == b
            || (self.is_shared(a) && self.is_shared(b) && (flag(&self.equivalenced, a) || flag(&self.equivalenced, b)))
    }

    /// Whether a declared bound has the value that it had on entry throughout the routine.
    pub fn is_steady(&self, routine: &Routine, bound: &Expr) -> bool {
        !names_any(bound, |id| routine[id].is_storage() && (self.is_shared(id) || flag(&self.may_change, id)))
    }
}

fn flag(table: &[bool], id: SymbolId) -> bool {
    table.get(id.index()).is_some_and(|&flag| flag)
}

/// The orders of the loops in which no element is read after it has been assigned.
#[derive(Clone, Copy)]
pub(super) struct SafeOrders {
    pub forward: bool,
    pub backward: bool,
}

impl SafeOrders {
    const ANY: SafeOrders = SafeOrders { forward: true, backward: true };
    const NONE: SafeOrders = SafeOrders { forward: false, backward: false };

    fn and(self, other: SafeOrders) -> SafeOrders {
        SafeOrders { forward: self.forward && other.forward, backward: self.backward && other.backward }
    }
}

impl Rewriter<'_> {
    /// For a prepared value whose scalar parts do not overlap the target.
    pub fn safe_orders(&self, target: &Place, value: &Expr) -> SafeOrders {
        if !names_any(value, |id| self.storage.may_overlap(id, target.symbol)) {
            return SafeOrders::ANY;
        }
        match &value.kind {
            ExprKind::Ref(place) if place.symbol == target.symbol => self.safe_orders_within(target, place),
            ExprKind::Ref(_) => SafeOrders::NONE,
            ExprKind::Intrinsic(call) if call.function == Intrinsic::Inquiry => SafeOrders::ANY,
            ExprKind::Intrinsic(call) if !is_elemental(call) => SafeOrders::NONE,
            _ => {
                let mut orders = SafeOrders::ANY;
                value.children(&mut |operand| orders = orders.and(self.safe_orders(target, operand)));
                orders
            }
        }
    }

    fn safe_orders_within(&self, target: &Place, source: &Place) -> SafeOrders {
        if self.has_vector_subscript(target) || self.has_vector_subscript(source) {
            return SafeOrders::NONE;
        }
        let distance = |from: Expr, to: Expr| self.routine.integer_value(&minus(to, from));
        let mut orders = SafeOrders::ANY;
        for (dim, pair) in self.subscripts(target).into_iter().zip(self.subscripts(source)).enumerate() {
            orders = orders.and(match pair {
                (Subscript::Index(written), Subscript::Index(read)) => match distance(written, read) {
                    Some(0) | None => SafeOrders::ANY,
                    Some(_) => return SafeOrders::ANY,
                },
                (Subscript::Section(written), Subscript::Section(read)) => {
                    let [written, read] = [written, read].map(|range| self.axis(target.symbol, dim, &range));
                    match distance(written.start, read.start) {
                        Some(0) if written.step == read.step => SafeOrders::ANY,
                        Some(ahead) if written.step.is_none() && read.step.is_none() => {
                            SafeOrders { forward: ahead > 0, backward: ahead < 0 }
                        }
                        _ => SafeOrders::NONE,
                    }
                }
                _ => SafeOrders::NONE,
            });
        }
        orders
    }
}
