//! The series that Taylor code convolves. A loop over the degrees writes each element once, before
//! it reads it, so one record at the loop's end serves all reads: O(d) entries in place of O(d²).

use adfor_analysis::Specialisation;
use adfor_ir::build::{at_least, times};
use adfor_ir::{Block, Counts, DoLoop, Expr, LoopControl, Place, Purpose, Stmt, StmtKind, SymbolId, walk_stmts};

use super::Reverser;
use super::fragment::{Fragment, Scalars};
use crate::tape::{self, slots};

pub(super) fn is_history(specialisation: Specialisation, id: SymbolId) -> bool {
    let symbol = specialisation.routine.symbols.get(id.index());
    symbol.is_some_and(|symbol| symbol.purpose == Purpose::TaylorHistory && symbol.is_plain_variable())
}

/// If the loop is one over the degrees, records the series that its way `back` reads.
pub(super) fn record_histories(reverser: &Reverser, do_loop: &DoLoop, degrees: &LoopControl, back: &Block) -> Fragment {
    let (routine, mut series) = (&reverser.builder.routine, Scalars::new());
    if matches!(do_loop.counts, Counts::Degrees { .. }) {
        walk_stmts(back, &mut |stmt| {
            stmt.symbols(&mut |id| series.extend(is_history(reverser.specialisation, id).then_some(id)))
        });
    }
    if series.is_empty() {
        return Fragment::default();
    }
    let directions = do_loop.body.iter().find_map(|stmt| match &stmt.kind {
        StmtKind::Do(inner) if inner.counts == Counts::Directions => Some(&inner.control),
        _ => None,
    });
    let loops: Vec<&LoopControl> = directions.into_iter().chain([degrees]).collect();
    let element = |&id| Place::element(id, loops.iter().map(|control| routine.read(control.variable)));
    let elements: Vec<Place> = series.iter().map(element).collect();
    let values: Vec<Expr> = elements.iter().map(|element| routine.read(element.clone())).collect();
    let mut entries = Expr::int(values.iter().map(|value| slots(value.ty) as i64).sum());
    let (mut forward, mut backward) = (tape::push(values), tape::pop(elements));
    let mut needs = Scalars::new();
    for LoopControl { variable, start, end, .. } in loops.into_iter().cloned() {
        entries = times(entries, at_least(0, end.clone()));
        reverser.availability().note_needs(&end, &mut needs);
        forward = vec![Stmt::count(variable, start.clone(), end.clone(), forward)];
        let control = LoopControl { variable, start: end, end: start, step: Some(Expr::int(-1)) };
        backward = vec![Stmt::do_loop(control, backward)];
    }
    forward.insert(0, reverser.tape.reserve(routine, entries));
    backward.insert(0, reverser.tape.step_back(routine));
    Fragment { forward, backward, needs, entries: 0, reserves: true }
}
