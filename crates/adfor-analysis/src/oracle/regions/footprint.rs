//! All the accesses that some statements make to some arrays, and which of them may meet.

use adfor_ir::{BinaryOp, Expr, Place, Routine, Stmt, StmtId, SymbolId};
use indexmap::IndexSet;

use super::facts::Facts;
use super::hull::{Side, hull};
use super::loops::arises_from;
use super::poly::{Atom, Poly};
use super::spelling;
use super::state::State;
use super::walk::{Access, Jumps, Origin, Walker};
use crate::program::nesting::jumps_only_outwards;
use crate::{Class, ClassSet, Oracle};

pub struct Footprint<'a> {
    pub(super) routine: &'a Routine,
    /// In the order of the source.
    pub(super) accesses: Vec<Access>,
    lost: ClassSet,
    /// What holds before the statements. An [`Atom::Variable`] has the value that it has there.
    pub(super) entry: Facts,
    unknowns: u32,
}

/// Tests before the statements, on which an answer rests. Each says that a subscript stays within its bounds: old code
/// may run on from one column into the next.
#[derive(Clone, Default)]
pub struct Provisos(pub(super) IndexSet<Poly>);

impl Provisos {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn append(&mut self, other: Provisos) {
        self.0.extend(other.0);
    }

    /// All of them as one condition, without those that another implies.
    pub fn condition(&self, routine: &Routine) -> Option<Expr> {
        let is_implied = |own: &Poly| self.0.iter().any(|other| (own - other).constant() > Some(0));
        let tests = self.0.iter().filter(|own| !is_implied(own)).filter_map(|own| spelling::test(own, routine));
        tests.reduce(|all, test| Expr::binary(BinaryOp::And, all, test))
    }
}

impl<'a> Footprint<'a> {
    /// The statements stand in a row in the routine, and no jump leads among them from elsewhere.
    pub fn new(oracle: Oracle<'a>, stmts: &[Stmt], classes: &ClassSet) -> Footprint<'a> {
        let (analysis, frame, routine) = (oracle.analysis(), oracle.frame, oracle.routine);
        let (id, effects) = (frame.routine, analysis.deep_effects(frame.routine, stmts));
        let mut walker = Walker::new(analysis, classes.clone(), true);
        let (mut scope, mut state) = (walker.scope(id, 0), State::default());
        let nesting = analysis.nesting(id);
        let is_aliased = frame.aliases_any(&effects.writes) || frame.aliases_any(classes);
        let Some(first) =
            stmts.first().filter(|first| !is_aliased && (nesting.knows(first) || jumps_only_outwards(stmts)))
        else {
            return Footprint { routine, accesses: Vec::new(), lost: classes.clone(), entry: state.facts, unknowns: 0 };
        };
        let context = if frame.has_aliases() { Default::default() } else { nesting.context(analysis, id, first) };
        let mut read = effects.reads;
        let given =
            context.definitions.iter().map(|&(_, value)| value).chain(context.conditions.iter().map(|(test, _)| test));
        given.for_each(|expr| _ = read.union_with(&analysis.expr_effects(id, expr).reads));
        for array in routine.symbol_ids().filter(|&array| oracle.is_in(array, classes)) {
            routine[array].exprs(&mut |bound| _ = read.union_with(&analysis.expr_effects(id, bound).reads));
        }
        let is_read = |&integer: &SymbolId| read.contains(analysis.storage.class(id, integer));
        walker.name_integers(&scope, routine.symbol_ids().filter(is_read), &mut state);

        // The bounds of an array are those that it had on entry to the routine.
        let mut on_entry = if frame.has_aliases() { State::default() } else { state.clone() };
        walker.forget(&scope, analysis.effects(id), &mut on_entry);
        walker.find_shapes(&mut scope, &mut on_entry);
        walker.note_common_arrays(&scope, &mut on_entry);
        context.definitions.iter().for_each(|&(integer, value)| walker.define(&scope, integer, value, &mut state));
        for (condition, holds) in &context.conditions {
            state = walker.given(&scope, condition, *holds, state.clone()).unwrap_or(state);
        }
        let entry = state.facts.clone();
        scope.assume_columns(&mut state.facts);
        walker.block(&scope, stmts, Some(state), &mut Jumps::new());
        Footprint { routine, accesses: walker.accesses, lost: walker.lost, entry, unknowns: walker.unknowns }
    }

    /// Whether each access to the class is known.
    pub fn describes(&self, class: Class) -> bool {
        !self.lost.contains(class)
    }

    /// What reads the classes that are described.
    pub fn readers(&self) -> IndexSet<&Origin> {
        let reads = self.accesses.iter().filter(|access| !access.is_write && self.describes(access.class));
        reads.map(|access| &access.origin).collect()
    }

    /// Whether no element is written after it is read from this origin.
    pub fn is_final(&self, origin: &Origin) -> Option<Provisos> {
        let mut provisos = Provisos::default();
        let reads = self.accesses.iter().enumerate().filter(|(_, access)| access.origin == *origin && !access.is_write);
        for (position, read) in reads {
            let writes =
                self.accesses.iter().enumerate().filter(|(_, other)| other.is_write && other.class == read.class);
            for (other, write) in writes {
                let is_apart = (other < position || self.are_apart(read, write, None, &mut provisos))
                    && (0..shared_loops(read, write))
                        .all(|depth| self.are_apart(read, write, Some(depth), &mut provisos));
                if !is_apart {
                    return None;
                }
            }
        }
        Some(provisos)
    }

    /// For one loop: whether no iteration touches a part of the class that another writes.
    pub fn carries_nothing(&self, class: Class) -> bool {
        self.describes(class)
            && self.all_pairs(class, |first, second| {
                !(first.is_write || second.is_write) || self.differ_later(first, second)
            })
    }

    /// For one loop: whether no two iterations touch the same part of the class. That leaves aside an element that all
    /// read and none writes.
    pub fn parts_iterations(&self, class: Class) -> bool {
        self.describes(class)
            && self.all_pairs(class, |first, second| {
                match [first, second].map(|access| !access.is_write && is_invariant(access)) {
                    [false, false] => self.differ_later(first, second),
                    _ if !first.is_write && !second.is_write => true,
                    _ => {
                        self.differ_later(first, second)
                            && self.surely(|provisos| self.are_apart(first, second, None, provisos))
                    }
                }
            })
    }

    /// For one loop: whether two references move along the first dimension, and never name one element in different
    /// iterations.
    pub fn stream_apart(&self, one: &Place, other: &Place) -> bool {
        let is_contiguous = |access: &&Access| {
            let first = access.element.as_ref().and_then(|element| element.offsets.first());
            first
                .zip(access.loops.first())
                .is_some_and(|(offset, outer)| offset.factor_out(&outer.counter).0.constant() == Some(1))
        };
        let [own, others] = [one, other].map(|place| {
            Vec::from_iter(
                self.accesses.iter().filter(|access| matches!(&access.origin, Origin::Reference(own) if own == place)),
            )
        });
        let are_apart = |first: &Access, second: &Access| {
            first.class != second.class || (self.differ_later(first, second) && self.differ_later(second, first))
        };
        [&own, &others]
            .iter()
            .all(|all| all.first().is_some_and(|first| self.describes(first.class)) && all.iter().all(is_contiguous))
            && own.iter().all(|first| others.iter().all(|second| are_apart(first, second)))
    }

    /// For one call: whether the arguments at these positions, all of one class, have no element in common that is
    /// written or, if `reads_count`, read.
    pub fn parts_arguments(
        &self,
        call: StmtId,
        class: Class,
        positions: &[usize],
        reads_count: bool,
    ) -> Option<Provisos> {
        let mut provisos = Provisos::default();
        let is_within = |access: &&Access| {
            access.class == class
                && matches!(access.origin, Origin::Argument(site, position) if site == call && positions.contains(&position))
        };
        let accesses = Vec::from_iter(self.accesses.iter().filter(is_within));
        for (number, first) in accesses.iter().enumerate() {
            for second in accesses[..number].iter().filter(|second| second.origin != first.origin) {
                // The loops within the call run on their own.
                let inner = first.loops.iter().find(|own| own.is_in_callee).map(|own| &own.counter);
                let is_relevant = reads_count || first.is_write || second.is_write;
                if is_relevant && !self.are_apart_from(first, second, inner, false, &mut provisos) {
                    return None;
                }
            }
        }
        self.describes(class).then_some(provisos)
    }

    fn all_pairs(&self, class: Class, test: impl Fn(&Access, &Access) -> bool) -> bool {
        let own = || self.accesses.iter().filter(|access| access.class == class);
        own().all(|first| own().all(|second| test(first, second)))
    }

    fn surely(&self, test: impl FnOnce(&mut Provisos) -> bool) -> bool {
        let mut provisos = Provisos::default();
        test(&mut provisos) && provisos.is_empty()
    }

    /// The loop's bounds are read before all its iterations.
    fn differ_later(&self, first: &Access, second: &Access) -> bool {
        match shared_loops(first, second) {
            0 => !first.is_write && !second.is_write,
            _ => self.surely(|provisos| self.are_apart(first, second, Some(0), provisos)),
        }
    }

    /// `second` is made in a later iteration of their loop at this `depth` or, with none, in the same of all their loops.
    fn are_apart(&self, first: &Access, second: &Access, depth: Option<usize>, provisos: &mut Provisos) -> bool {
        self.are_apart_from(first, second, depth.map(|depth| &first.loops[depth].counter), true, provisos)
    }

    /// What arises from `counter` on may have other values in `second`.
    fn are_apart_from(
        &self,
        first: &Access,
        second: &Access,
        counter: Option<&Atom>,
        is_later: bool,
        provisos: &mut Provisos,
    ) -> bool {
        let renamed = |poly: &Poly| {
            poly.substitute(&|atom| match atom {
                Atom::Unknown(number) if arises_from(counter?, atom) => {
                    Some(Atom::Unknown(number + self.unknowns).into())
                }
                _ => None,
            })
        };
        let mut facts = first.facts.clone();
        if let Some(counter) = counter.filter(|_| is_later).cloned().map(Poly::from) {
            facts.assume(&(&renamed(&counter) - &counter).plus(-1));
        }
        second.facts.iter().for_each(|fact| facts.assume(&renamed(fact)));

        let mut doubts = None;
        if let Some((own, other)) =
            first.element.as_ref().zip(second.element.as_ref()).filter(|(own, other)| own.array == other.array)
        {
            let gaps = Vec::from_iter(own.offsets.iter().zip(&other.offsets).map(|(own, other)| &renamed(other) - own));
            let are_equal = |gaps: &[Poly]| gaps.iter().all(|gap| gap.constant() == Some(0));
            for (dim, gap) in gaps.iter().enumerate().rev() {
                if !facts.proves(&gap.plus(-1)) && !facts.proves(&(-gap).plus(-1)) {
                    continue;
                }
                // Another subscript could make up for this one only if some subscript left its bounds.
                let from = if are_equal(&gaps[..dim]) { dim } else { 0 };
                let to = if are_equal(&gaps[dim + 1..]) { dim } else { dim + 1 };
                let mut needed = Provisos::default();
                if (from..to)
                    .all(|dim| [first, second].iter().all(|access| self.stays_within(access, dim, &mut needed)))
                {
                    if needed.is_empty() {
                        return true;
                    }
                    doubts.get_or_insert(needed);
                }
            }
        }
        first.bytes.misses(&second.bytes.map(&renamed), &facts)
            || doubts.map(|needed| provisos.append(needed)).is_some()
    }

    fn stays_within(&self, access: &Access, dim: usize, provisos: &mut Provisos) -> bool {
        Side::BOTH.into_iter().all(|side| self.stays_on(side, access, dim, provisos))
    }

    /// Whether a subscript keeps to one of its bounds.
    pub(super) fn stays_on(&self, side: Side, access: &Access, dim: usize, provisos: &mut Provisos) -> bool {
        let Some(element) = &access.element else { return false };
        let (offset, extent) = (&element.offsets[dim], element.extents[dim].as_ref());
        if side.margin(offset, extent).is_some_and(|margin| access.facts.proves(&margin)) {
            return true;
        }
        let Some(margin) = hull(access, offset, 0, side).and_then(|farthest| side.margin(&farthest, extent)) else {
            return false;
        };
        if self.entry.proves(&margin) {
            return true;
        }
        let can_hold = !self.entry.proves(&(-&margin).plus(-1)) && spelling::test(&margin, self.routine).is_some();
        provisos.0.extend(can_hold.then_some(margin));
        can_hold
    }
}

pub(super) fn shared_loops(first: &Access, second: &Access) -> usize {
    first.loops.iter().zip(&second.loops).take_while(|(own, other)| own.counter == other.counter).count()
}

fn is_invariant(access: &Access) -> bool {
    access
        .loops
        .first()
        .is_some_and(|outer| !access.bytes.start.mentions(&mut |atom| arises_from(&outer.counter, atom)))
}
