//! Which elements of arrays a routine or a loop touches.
//!
//! Subscripts and bounds are polynomials in integers that do not change, and regions are counted in
//! bytes, so EQUIVALENCE, reshaped and overlapping arguments need no special case. Each answer is a
//! proof: where none is found, the answer is no.

mod facts;
mod loops;
mod places;
mod poly;
mod region;
mod state;
mod walk;

use std::collections::{BTreeSet, HashMap};

use adfor_ir::{Stmt, StmtKind, SymbolId};

use self::loops::arises_from;
pub use self::poly::{Atom, Poly};
use self::state::State;
use self::walk::{Jumps, Walker, jumps_only_outwards};
use crate::{Analysis, Class, ClassSet, Frame, RoutineId};

/// What one call of a routine, whose arguments do not overlap, does to some of its classes.
pub struct Regions {
    fresh: ClassSet,
    filled: HashMap<SymbolId, Vec<SymbolId>>,
}

impl Regions {
    pub fn new(analysis: &Analysis, routine: RoutineId, classes: &ClassSet) -> Regions {
        let mut walker = Walker::new(analysis, classes.clone(), false);
        let (mut scope, mut state) = (walker.scope(routine, 0), State::default());
        let source = scope.routine;
        for integer in source.symbol_ids().filter(|&id| source[id].ty.is_integer() && source[id].is_storage()) {
            if let Some(bytes) = walker.element(&scope, &integer.into(), &mut state) {
                state.integers.insert(walker.slot_of(&scope, integer), (bytes, Atom::Variable(integer).into()));
            }
        }
        walker.find_shapes(&mut scope, &mut state);
        let mut fresh = classes.clone();
        for symbol in &source.symbols {
            symbol.exprs(&mut |bound| fresh.remove_all(&analysis.expr_effects(routine, bound).reads));
        }
        let mut filled = HashMap::new();
        if let Some(mut end) = if classes.is_empty() { None } else { walker.body(&scope, state) } {
            for variable in source.symbol_ids() {
                let Some(written) = end.written.get(&analysis.storage.class(routine, variable)).cloned() else {
                    continue;
                };
                let Some((bytes, present)) = walker.whole(&scope, variable, &mut end) else { continue };
                let mut sizes = BTreeSet::new();
                bytes.end.mentions(&mut |atom| {
                    sizes.extend(if let Atom::Variable(size) = atom { Some(*size) } else { None });
                    false
                });
                let suffices = |sizes: &Vec<SymbolId>| {
                    let signs: Vec<Poly> = sizes.iter().map(|&size| Atom::Variable(size).into()).collect();
                    end.facts.with(signs.iter().chain(&present)).is_none_or(|facts| written.covers(&bytes, &facts))
                };
                filled.extend(
                    [Vec::new(), sizes.into_iter().collect()].into_iter().find(suffices).map(|sizes| (variable, sizes)),
                );
            }
        }
        fresh.remove_all(&walker.lost);
        walker.accesses.iter().for_each(|access| fresh.set(access.class, false));
        Regions { fresh, filled }
    }

    /// Whether the routine reads no part of the class that it has not written before.
    pub fn writes_before_reading(&self, class: Class) -> bool {
        self.fresh.contains(class)
    }

    /// Whether the routine writes each declared element of the variable before it returns, provided
    /// that none of the integers in the answer is negative on entry: `f(n*n)` has elements if `n` is -2.
    pub fn fills(&self, variable: SymbolId) -> Option<&[SymbolId]> {
        self.filled.get(&variable).map(Vec::as_slice)
    }
}

/// How the iterations that two threads run may differ.
#[derive(Clone, Copy)]
pub struct Threads<'a> {
    /// They are this many or more apart.
    pub gap: i64,
    /// The variables that may have other values in each.
    pub divergent: &'a ClassSet,
}

pub(super) fn iterations_are_apart(
    analysis: &Analysis,
    frame: &Frame,
    do_loop: &Stmt,
    classes: &ClassSet,
    threads: Option<Threads>,
) -> bool {
    let reads_meet = threads.is_some();
    let (stmts, id) = (std::slice::from_ref(do_loop), frame.routine);
    let mut returns = false;
    adfor_ir::walk_stmts(stmts, &mut |stmt| returns |= matches!(stmt.kind, StmtKind::Return(_)));
    let effects = analysis.deep_effects(id, stmts);
    if frame.aliases_any(&effects.writes)
        || (reads_meet && frame.has_aliases())
        || returns
        || !matches!(do_loop.kind, StmtKind::Do(_))
        || !jumps_only_outwards(stmts)
    {
        return false;
    }
    let mut watched = if reads_meet { classes.clone() } else { classes.intersection(&effects.writes) };
    if effects.external {
        watched.union_with(&classes.intersection(analysis.storage.globals()));
    }
    let mut walker = Walker::new(analysis, watched, true);
    walker.trusts_columns = reads_meet;
    let (mut scope, mut state) = (walker.scope(id, 0), State::default());
    walker.find_shapes(&mut scope, &mut state);
    // An array that is used has elements in each of its columns.
    for symbol in scope.routine.symbol_ids() {
        let leading = scope.shapes.get(&symbol).into_iter().flat_map(|shape| shape.iter().rev().skip(1));
        leading.filter_map(|(_, extent)| extent.as_ref()).for_each(|extent| state.facts.assume(&extent.plus(-1)));
    }
    let mut own_values = Vec::new();
    let mut note_own_values = |walker: &mut Walker, state: &mut State| {
        let is_own =
            |&own: &SymbolId| threads.is_some_and(|threads| threads.divergent.contains(frame.class(analysis, own)));
        for integer in scope
            .routine
            .symbol_ids()
            .filter(is_own)
            .filter(|&own| scope.routine[own].ty.is_integer() && !scope.routine[own].is_array())
        {
            own_values.push(walker.value(&scope, &scope.routine.read(integer), state));
        }
    };
    note_own_values(&mut walker, &mut state);
    walker.forget(&scope, analysis.effects(id), &mut state);
    note_own_values(&mut walker, &mut state);
    let mut changes = false;
    do_loop.exprs(&mut |bound| changes |= !analysis.expr_effects(id, bound).writes.is_empty());
    let counter = walker.do_loop(&scope, do_loop, state, &mut Jumps::new()).1;

    let shift = walker.unknowns;
    let later = |poly: &Poly| {
        poly.substitute(&|atom| match atom {
            Atom::Unknown(number) if arises_from(&counter, atom) || own_values.contains(&atom.clone().into()) => {
                Some(Atom::Unknown(number + shift).into())
            }
            _ => None,
        })
    };
    let gap =
        (&later(&counter.clone().into()) - &counter.clone().into()).plus(-threads.map_or(1, |threads| threads.gap));
    let are_apart = |first: &walk::Access, second: &walk::Access| {
        let (mut facts, other) = (first.facts.clone(), second.bytes.map(&later));
        facts.assume(&gap);
        second.facts.iter().for_each(|fact| facts.assume(&later(fact)));
        first.bytes.misses(&other, &facts)
    };
    let mut pairs = walker.accesses.iter().flat_map(|first| walker.accesses.iter().map(move |second| (first, second)));
    !changes
        && walker.lost.is_empty()
        && pairs.all(|(a, b)| a.class != b.class || !(reads_meet || a.is_write || b.is_write) || are_apart(a, b))
}
