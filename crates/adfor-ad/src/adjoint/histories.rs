//! The series that Taylor code convolves. A loop over the degrees writes each element once, before
//! it reads it, so one record at the loop's end serves all reads: O(d) entries in place of O(d²).

use adfor_analysis::Specialisation;
use adfor_ir::build::{at_least, minus, plus, times};
use adfor_ir::{Block, Counts, DoLoop, Expr, LoopControl, Place, Purpose, Stmt, StmtKind, SymbolId, walk_stmts};

use super::Reverser;
use super::fragment::{Fragment, Scalars};
use crate::tape::{self, slots};

pub(super) fn is_history(specialisation: Specialisation, id: SymbolId) -> bool {
    let symbol = specialisation.routine.symbols.get(id.index());
    symbol.is_some_and(|symbol| symbol.purpose == Purpose::TaylorHistory && symbol.is_plain_variable())
}

/// If the loop is one over the degrees, records the series that its way `back` reads.
pub(super) fn record_histories(
    reverser: &mut Reverser,
    do_loop: &DoLoop,
    degrees: &LoopControl,
    back: &Block,
) -> Fragment {
    let mut series = Scalars::new();
    if matches!(do_loop.counts, Counts::Degrees { .. }) {
        walk_stmts(back, &mut |stmt| {
            stmt.symbols(&mut |id| series.extend(is_history(reverser.specialisation, id).then_some(id)))
        });
    }
    if series.is_empty() {
        return Fragment::default();
    }
    let inner = |counts| {
        do_loop.body.iter().find_map(|stmt| match &stmt.kind {
            StmtKind::Do(inner) if inner.counts == counts => Some(&inner.control),
            _ => None,
        })
    };
    match inner(Counts::Strip { may_go_unused: false }) {
        Some(strip) => in_rows(reverser, series, strip, degrees),
        None => by_element(reverser, &series, inner(Counts::Directions).into_iter().chain([degrees]).collect()),
    }
}

/// `loops` run through the subscripts of each series, innermost first.
fn by_element(reverser: &Reverser, series: &Scalars, loops: Vec<&LoopControl>) -> Fragment {
    let routine = &reverser.builder.routine;
    let element = |&id| Place::element(id, loops.iter().map(|control| routine.read(control.variable)));
    let elements: Vec<Place> = series.iter().map(element).collect();
    let values: Vec<Expr> = elements.iter().map(|element| routine.read(element.clone())).collect();
    let mut entries = Expr::int(values.iter().map(|value| slots(value.ty) as i64).sum());
    let (mut forward, mut backward) = (tape::push(values), tape::pop(elements));
    let mut needs = Scalars::new();
    for control in loops {
        entries = times(entries, at_least(0, control.end.clone()));
        reverser.availability().note_needs(&control.end, &mut needs);
        [forward, backward] = both_ways(control, [forward, backward]);
    }
    forward.insert(0, reverser.tape.reserve(routine, entries));
    backward.insert(0, reverser.tape.step_back(routine));
    Fragment { forward, backward, needs, entries: 0, reserves: true }
}

/// The histories of a strip take a row of the tape for each degree, or a single row if they have no degrees.
fn in_rows(reverser: &mut Reverser, histories: Scalars, strip: &LoopControl, degrees: &LoopControl) -> Fragment {
    let column = reverser.builder.integer("i$column");
    let (routine, tape) = (&reverser.builder.routine, reverser.tape);
    let [low, high] =
        if strip.stride(routine) == Some(1) { [&strip.start, &strip.end] } else { [&strip.end, &strip.start] };
    let (last, position) = (minus(high.clone(), low.clone()), routine.read(column));
    let count = plus(last.clone(), Expr::int(1));
    let rows = |histories: Vec<SymbolId>, degree: Option<Expr>| {
        let element = |id| Place::element(id, [position.clone()].into_iter().chain(degree.clone()));
        let elements = Vec::from_iter(histories.into_iter().map(element));
        let depth = elements.iter().map(|element| slots(routine[element.symbol].ty)).sum();
        let entries = times(Expr::int(depth as i64), count.clone());
        let across = |block: Block, depth| {
            let body = tape.in_rows(routine, &block, depth, &position, &count).expect("it has no branch");

            let control = LoopControl { variable: column, start: Expr::int(0), end: last.clone(), step: None };
            Stmt::from(DoLoop { independent: true, ..DoLoop::new(control, body) })
        };
        let storing = across(tape::push(elements.iter().map(|element| routine.read(element.clone())).collect()), 0);
        let forward = vec![tape.reserve(routine, entries.clone()), storing, tape.advance_by(routine, entries.clone())];
        [forward, [tape.reopen(routine, entries), vec![across(tape::pop(elements), depth)]].concat()]
    };
    let (series, coefficients): (Vec<_>, Vec<_>) = histories.into_iter().partition(|&id| routine[id].dims.len() > 1);
    let series = (!series.is_empty()).then(|| both_ways(degrees, rows(series, Some(routine.read(degrees.variable)))));
    let coefficients = (!coefficients.is_empty()).then(|| rows(coefficients, None));
    let mut whole = Fragment { reserves: true, ..Fragment::default() };
    for [forward, backward] in series.into_iter().chain(coefficients) {
        whole.forward.extend(forward);
        whole.backward.splice(0..0, backward);
    }
    [&count, &degrees.end].into_iter().for_each(|bound| reverser.availability().note_needs(bound, &mut whole.needs));
    whole
}

/// The first block in a loop with a step of 1, and the second in that loop turned round.
fn both_ways(control: &LoopControl, [forward, backward]: [Block; 2]) -> [Block; 2] {
    let LoopControl { variable, start, end, .. } = control.clone();
    let down = LoopControl { variable, start: end.clone(), end: start.clone(), step: Some(Expr::int(-1)) };
    [vec![Stmt::count(variable, start, end, forward)], vec![Stmt::do_loop(down, backward)]]
}
