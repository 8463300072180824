//! Which elements of arrays a routine or a loop touches.
//!
//! Subscripts and bounds are polynomials in integers that do not change, and regions are counted in
//! bytes, so EQUIVALENCE, reshaped and overlapping arguments need no special case. Each answer is a
//! proof: where none is found, the answer is no.

mod facts;
mod footprint;
mod hull;
mod loops;
mod places;
mod poly;
mod region;
mod sections;
mod spelling;
mod state;
mod walk;

use std::collections::{BTreeSet, HashMap};

use adfor_ir::{Role, Stmt, StmtKind, SymbolId};

pub use self::footprint::{Footprint, Provisos};
use self::loops::arises_from;
pub use self::poly::{Atom, Poly};
pub use self::sections::Section;
use self::state::State;
pub use self::walk::Origin;
use self::walk::{Jumps, Walker};
use crate::program::nesting::jumps_only_outwards;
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
        walker.name_integers(&scope, source.symbol_ids(), &mut state);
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

/// A routine that reaches more statements is not searched for scratch arrays.
const MOST_FOR_SCRATCH: usize = 300;

/// The arguments and COMMON that a small routine writes and reads, with no use for what they held before.
pub(crate) fn scratch_arrays<'a>(analysis: &'a Analysis, id: RoutineId) -> &'a ClassSet {
    analysis.scratch[id.index()].get_or_init(|| {
        let (effects, routine) = (analysis.effects(id), analysis.routine(id));
        let mut classes = analysis.storage.globals().clone();
        let arguments =
            routine.symbol_ids().filter(|&own| routine[own].role == Role::Argument && routine[own].is_array());
        arguments.for_each(|own| classes.insert(analysis.storage.class(id, own)));
        classes = [&effects.reads, &effects.writes, &effects.floating]
            .into_iter()
            .fold(classes, |all, own| all.intersection(own));
        classes.remove_all(&effects.opaque_writes);
        if classes.is_empty()
            || effects.unseen
            || !analysis.teams.regions.is_empty()
            || !is_small(analysis, id, &mut MOST_FOR_SCRATCH.clone())
        {
            return ClassSet::default();
        }
        Regions::new(analysis, id, &classes).fresh
    })
}

/// Whether the routine and those that it calls have no more than so many statements, counted once for each call.
pub(super) fn is_small(analysis: &Analysis, id: RoutineId, left: &mut usize) -> bool {
    let mut size = 1;
    adfor_ir::walk_stmts(&analysis.routine(id).body, &mut |_| size += 1);
    let mut fits = left.checked_sub(size).map(|rest| *left = rest).is_some();
    adfor_ir::for_each_call(analysis.routine(id), &mut |call, _| {
        fits = fits && analysis.calls.resolve(&call.callee).is_none_or(|callee| is_small(analysis, callee, left))
    });
    fits
}

/// How the iterations that two threads run may differ.
#[derive(Clone, Copy)]
pub struct Threads<'a> {
    /// They are this many or more apart.
    pub gap: i64,
    /// The variables that may have other values in each.
    pub divergent: &'a ClassSet,
}

/// Whether a statement is a DO loop that runs to its end.
pub(super) fn runs_to_end(do_loop: &Stmt) -> bool {
    let (stmts, mut returns) = (std::slice::from_ref(do_loop), false);
    adfor_ir::walk_stmts(stmts, &mut |stmt| returns |= matches!(stmt.kind, StmtKind::Return(_)));
    matches!(do_loop.kind, StmtKind::Do(_)) && !returns && jumps_only_outwards(stmts)
}

pub(super) fn threads_are_apart(
    analysis: &Analysis,
    frame: &Frame,
    do_loop: &Stmt,
    class: Class,
    threads: Threads,
) -> bool {
    let id = frame.routine;
    if frame.has_aliases() || !runs_to_end(do_loop) {
        return false;
    }
    let mut walker = Walker::new(analysis, ClassSet::from_iter([class]), true);
    walker.trusts_columns = true;
    let (mut scope, mut state) = (walker.scope(id, 0), State::default());
    walker.find_shapes(&mut scope, &mut state);
    scope.assume_columns(&mut state.facts);
    let mut own_values = Vec::new();
    let mut note_own_values = |walker: &mut Walker, state: &mut State| {
        let is_own = |&own: &SymbolId| threads.divergent.contains(frame.class(analysis, own));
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
    let gap = (&later(&counter.clone().into()) - &counter.clone().into()).plus(-threads.gap);
    let are_apart = |first: &walk::Access, second: &walk::Access| {
        let (mut facts, other) = (first.facts.clone(), second.bytes.map(&later));
        facts.assume(&gap);
        second.facts.iter().for_each(|fact| facts.assume(&later(fact)));
        first.bytes.misses(&other, &facts)
    };
    let mut pairs = walker.accesses.iter().flat_map(|first| walker.accesses.iter().map(move |second| (first, second)));
    !changes && walker.lost.is_empty() && pairs.all(|(a, b)| are_apart(a, b))
}
