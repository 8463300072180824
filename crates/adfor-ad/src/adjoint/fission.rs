//! Loops in the split form. Their iterations add to the same adjoints, which keeps a compiler from
//! vectorising the reverse sweep, so those additions get loops of their own.

use std::collections::HashMap;

use adfor_analysis::{ClassSet, Footprint};
use adfor_ir::build::times;
use adfor_ir::{Block, Expr, LoopControl, Place, Stmt, SymbolId};
use adfor_opt::loops::{
    Accesses, Additions, Fission, Stretches, Strips, VectorLoop, added_to, by_loop, merge_additions,
};

use super::Reverser;
use super::counted::counted_loop;
use super::fragment::Fragment;
use crate::adjoint::{commute, openmp, upwards};
use crate::linear::{Grouping, Piece, pieces};

/// The loop, if splitting pays and its iterations may pass their adjoints on in any order.
pub(super) fn vector_loop<'a, 's>(reverser: &Reverser<'a>, stmt: &'s Stmt) -> Option<VectorLoop<'s>>
where
    'a: 's,
{
    let is_atomic =
        reverser.exposure.as_ref().is_some_and(|threads| openmp::adds_to_any(reverser, stmt, &threads.colliding));
    if !reverser.plan.options.has_fission || is_atomic {
        return None;
    }
    let mut source = crate::linear::vector_loop(reverser.specialisation, &reverser.around, stmt, Accesses::Transposed)?;
    source.is_final = !reverser.plan.options.is_differentiated;
    let pieces = pieces(reverser.specialisation, source.body, Grouping::Nests);
    let runs = pieces.iter().filter(|piece| matches!(piece, Piece::BasicBlock(_))).count();
    (runs == 1 && commute::iterations_commute(reverser, stmt)).then_some(source)
}

/// The loop with this body, which takes no tape and ends in its reverse sweep.
pub(super) fn distributed<'a>(
    reverser: &mut Reverser<'a>,
    stmt: &Stmt,
    source: &VectorLoop,
    body: &[Stmt],
) -> Option<Block> {
    let stretches = source.stretches(&mut reverser.builder);
    let strips = Strips::new(&mut reverser.builder, &stretches.interior);
    let (split, second) = parted(reverser, stmt, source, strips, body)?;
    Some(stretches.join(split.finish(second), || body.to_vec()))
}

/// The loop both ways, with the bounds of `control`, if splitting pays. `free_counter` is a free integer.
pub(super) fn distributed_both_ways<'a>(
    reverser: &mut Reverser<'a>,
    stmt: &Stmt,
    control: &LoopControl,
    free_counter: SymbolId,
    written: &ClassSet,
) -> Option<Fragment> {
    let source = &vector_loop(reverser, stmt)?.with_control(control.clone());
    let outer = std::mem::replace(&mut reverser.grouping, Grouping::Nests);
    let body = &reverser.without_branches(|this| this.nested(source.body, written, Some(control.variable)));
    reverser.grouping = outer;
    if body.backward.is_empty() {
        return None;
    }
    let mut needs = body.needs.clone();
    source.provisos().iter().for_each(|test| reverser.availability().note_needs(test, &mut needs));
    if body.entries == 0 {
        let backward = distributed(reverser, stmt, &source.again(), &body.backward)?;
        let forward = vec![source.plain(body.forward.clone())];
        return Some(Fragment { forward, backward, needs, ..Fragment::default() });
    }
    let stretches = source.stretches(&mut reverser.builder);
    let mut interior = recorded_in_strips(reverser, stmt, source, &stretches.interior, body)?;
    (interior.forward, interior.backward) = (stretches.guarded(interior.forward), stretches.guarded(interior.backward));
    let Stretches { setup, before, after, .. } = stretches;
    let mut edge = |control| counted_loop(&mut reverser.builder, reverser.tape, control, free_counter, body.clone());
    let [before, after] = [before, after].map(|control| control.map(&mut edge));
    let has_edges = after.is_some();
    let mut whole = reverser.recorder().join(before.into_iter().chain([interior]).chain(after));
    whole.backward.splice(0..0, setup.iter().filter(|_| has_edges).cloned());
    whole.forward.splice(0..0, setup);
    Some(Fragment { needs, ..whole })
}

/// Each strip is one group on the tape, which holds each recorded value for all its iterations in a row.
fn recorded_in_strips<'a>(
    reverser: &mut Reverser<'a>,
    stmt: &Stmt,
    source: &VectorLoop,
    control: &LoopControl,
    body: &Fragment,
) -> Option<Fragment> {
    let (strips, length, tape) =
        (Strips::new(&mut reverser.builder, control), reverser.builder.integer("i$length"), reverser.tape);
    let (routine, count) = (&reverser.builder.routine, reverser.builder.routine.read(length));
    let in_rows = |block, depth| tape.in_rows(routine, block, depth, &strips.position, &count);
    let (forward, backward) = (in_rows(&body.forward, 0)?, in_rows(&body.backward, body.entries)?);
    let (measure, entries) =
        (Stmt::assign(length, strips.length.clone()), times(Expr::int(body.entries as i64), count));
    let opening = [measure.clone(), tape.reserve(routine, entries.clone())];
    let closing = tape.advance_by(routine, entries.clone());
    let reopening = [vec![measure], tape.reopen(routine, entries)].concat();

    let (mut back, second) = parted(reverser, stmt, &source.again(), strips.clone().last_first(), &backward)?;
    back.first.splice(0..0, reopening);
    let mut forth = Fission::new(&mut reverser.builder, source, strips, source.in_interior(&forward), Block::new());
    forth.first.splice(0..0, opening);
    let (forward, backward) = (forth.finish(vec![closing]), back.finish(second));
    Some(Fragment { forward, backward, reserves: true, ..Fragment::default() })
}

/// Splits off the interior's way `back` what it adds to the adjoints of all that the loop only
/// reads, but for additions that meet no other. Returns the loops for those additions too.
fn parted<'a>(
    reverser: &mut Reverser<'a>,
    stmt: &Stmt,
    source: &VectorLoop,
    strips: Strips,
    back: &[Stmt],
) -> Option<(Fission, Block)> {
    let (specialisation, written) = (reverser.specialisation, reverser.specialisation.writes(source.body));
    let is_input = |&id: &SymbolId| !written.contains(specialisation.class(id));
    let shadow = |id| Some((reverser.shadows.peek(id)?.objects[0], id));
    let inputs: HashMap<SymbolId, SymbolId> =
        specialisation.routine.symbol_ids().filter(is_input).filter_map(shadow).collect();
    let sums = Vec::from_iter(inputs.keys().copied());
    let (mut back, mark) = (source.in_interior(back), reverser.builder.mark());
    merge_additions(&mut back, &sums, &mut reverser.builder);

    let may_reorder = reverser.plan.options.vectorises && !reverser.plan.overlapping.contains(&specialisation.id);
    let arrays = upwards::active_arrays(reverser, source.body).into_iter().filter(|id| may_reorder && is_input(id));
    let footprint = Footprint::new(
        specialisation.oracle,
        std::slice::from_ref(stmt),
        &arrays.map(|id| specialisation.class(id)).collect(),
    );
    let apart = |one: &Place, other: &Place| {
        let [one, other] =
            [one, other].map(|place| Some(Place { symbol: *inputs.get(&place.symbol)?, ..place.clone() }));
        one.zip(other).is_some_and(|(one, other)| footprint.stream_apart(&one, &other))
    };
    let mut staying: Vec<Place> = Vec::new();
    for place in back.iter().filter_map(|own| added_to(own, &sums)) {
        if staying.iter().chain([place]).all(|other| apart(place, other)) {
            staying.push(place.clone());
        }
    }
    let split = Additions::take_from(&back, &sums, &staying, &mut reverser.builder)
        .map(|Additions { rest, taken }| Fission::new(&mut reverser.builder, source, strips, rest, taken));
    reverser.builder.release(mark);
    let split = split?;
    let rounds = by_loop(split.second(), &|id| split.varies(id), &apart);
    let loops =
        rounds.into_iter().flat_map(|round| split.adding_loop(&mut reverser.builder, round, may_reorder)).collect();
    Some((split, loops))
}
