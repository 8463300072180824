//! DO loops both ways. The distance between two bounds, or the value before the first, may not fit the counter's
//! type, so all that adfor works out from them is done in 64 bits, or without arithmetic.

use adfor_ir::build::{Builder, at_least, minus, plus, times};
use adfor_ir::{BinaryOp, Block, Expr, Intrinsic, LoopControl, Routine, Stmt, SymbolId, Type};

use super::fragment::Fragment;
use crate::tape::Tape;

/// A loop reserves room for a strip of iterations at a time, which keeps the tape's chunks small.
const LONGEST_STRIP: usize = 4096;
const MOST_ENTRIES_IN_A_STRIP: usize = 16 * LONGEST_STRIP;
/// A loop that pushes no more than this joins the group around it.
const MOST_UNCHECKED: usize = 256;

/// A DO loop around a fragment, whose bounds must have the same values in the reverse sweep. `strip`
/// is a free 64-bit integer.
pub fn counted_loop(
    builder: &mut Builder,
    tape: Tape,
    control: LoopControl,
    strip: SymbolId,
    body: Fragment,
) -> Fragment {
    let Fragment { mut forward, mut backward, needs, entries, reserves } = body;
    let routine = &builder.routine;
    let trips = routine.integer_value(&control.trip_count(routine));
    let total = if entries == 0 { Some(0) } else { trips.map(|trips| (trips.max(0) as usize).saturating_mul(entries)) };
    let mut whole = Fragment { needs, reserves, ..Fragment::default() };
    if let Some(total) = total.filter(|&total| total <= MOST_UNCHECKED) {
        whole.entries = total;
    } else if has_room_for_strips(routine, &control) {
        let (forward, backward) = in_strips(builder, tape, &control, strip, entries, [forward, backward]);
        return Fragment { forward, backward, reserves: true, ..whole };
    } else {
        whole.reserves = true;
        forward.insert(0, tape.reserve(routine, Expr::int(entries as i64)));
        backward.insert(0, tape.step_back(routine));
    }
    whole.backward = backwards(builder, &control, backward);
    whole.forward = vec![Stmt::do_loop(control, forward)];
    whole
}

/// The same for iterations that may be reversed in any order, with a step of 1. They run upwards both ways, and a strip
/// of them has a row on the tape for each value. `upwards` makes the loop of the reverse sweep. Nothing if a branch
/// uses the tape.
pub fn commuting_loop(
    builder: &mut Builder,
    tape: Tape,
    control: &LoopControl,
    strip: SymbolId,
    body: &Fragment,
    upwards: &dyn Fn(&mut Builder, LoopControl, Block) -> Block,
) -> Option<Fragment> {
    let whole = Fragment { needs: body.needs.clone(), ..Fragment::default() };
    if body.entries == 0 {
        let backward = upwards(builder, control.clone(), body.backward.clone());
        return Some(Fragment {
            forward: vec![Stmt::do_loop(control.clone(), body.forward.clone())],
            backward,
            ..whole
        });
    }
    let routine = &builder.routine;
    if let Some(trips) = routine
        .integer_value(&control.trip_count(routine))
        .filter(|&trips| (1..=strip_length(body.entries)).contains(&trips))
    {
        let (position, entries) =
            (minus(routine.read(control.variable), control.start.clone()), Expr::int(trips * body.entries as i64));
        let in_rows = |block, depth| tape.in_rows(routine, block, depth, &position, &Expr::int(trips));
        let (forward, back) = (in_rows(&body.forward, 0)?, in_rows(&body.backward, body.entries)?);
        let forward = vec![
            tape.reserve(routine, entries.clone()),
            Stmt::do_loop(control.clone(), forward),
            tape.advance_by(routine, entries.clone()),
        ];
        let mut backward = tape.reopen(routine, entries);
        backward.extend(upwards(builder, control.clone(), back));
        return Some(Fragment { forward, backward, reserves: true, ..whole });
    }
    let length = builder.temporary("length", Type::LONG);
    let (routine, most) = (&builder.routine, strip_length(body.entries));
    let (first, count, ty) = (routine.read(strip), routine.read(length), routine[control.variable].ty);
    let position = routine.read(control.variable) - first.clone();
    let in_rows = |block, depth| tape.in_rows(routine, block, depth, &position, &count);
    let (forward, backward) = (in_rows(&body.forward, 0)?, in_rows(&body.backward, body.entries)?);
    let (start, end) = (control.start.clone(), control.end.clone().widened());
    let rest = vec![Expr::int(most).widened(), end.clone() - first.clone() + Expr::int(1)];
    let measure = Stmt::assign(length, Expr::intrinsic(Intrinsic::Min, Type::LONG, rest));
    let entries = times(Expr::int(body.entries as i64), count.clone());
    let last = first.clone() + count - Expr::int(1);
    let within = LoopControl { start: first.converted(ty), end: last.converted(ty), ..control.clone() };

    let room = tape.reserve(routine, entries.clone());
    let forth =
        vec![measure.clone(), room, Stmt::do_loop(within.clone(), forward), tape.advance_by(routine, entries.clone())];
    let strips = LoopControl { variable: strip, step: Some(Expr::int(most)), ..control.clone() };
    // An empty loop sets its counter too.
    let forward = vec![Stmt::assign(control.variable, start.clone()), Stmt::do_loop(strips, forth)];

    let mut back = [vec![measure], tape.reopen(routine, entries)].concat();
    back.extend(upwards(builder, within, backward));
    let last_strip =
        ((end - start.clone() + Expr::int(most)) / Expr::int(most) - Expr::int(1)) * Expr::int(most) + start.clone();
    let strips = LoopControl { variable: strip, start: last_strip, end: start, step: Some(Expr::int(-most)) };
    Some(Fragment { forward, backward: vec![Stmt::do_loop(strips, back)], reserves: true, ..whole })
}

fn strip_length(entries: usize) -> i64 {
    (MOST_ENTRIES_IN_A_STRIP / entries).clamp(1, LONGEST_STRIP) as i64
}

/// A loop from 1 to the degree of a series, around a fragment. It is so short that one check for room serves all of it.
pub fn degree_loop(builder: &mut Builder, tape: Tape, control: LoopControl, body: Fragment) -> Fragment {
    let Fragment { forward, backward, needs, entries, reserves } = body;
    let routine = &builder.routine;
    let mut whole = Fragment { needs, reserves: reserves || entries > 0, ..Fragment::default() };
    if entries > 0 {
        whole.forward.push(tape.reserve(routine, times(Expr::int(entries as i64), control.end.clone())));
        whole.backward.push(tape.step_back(routine));
    }
    whole.backward.extend(backwards(builder, &control, backward));
    whole.forward.push(Stmt::do_loop(control, forward));
    whole
}

/// Sets `trips` to the number of a loop's iterations by running it empty, which no bounds can overflow. A compiler
/// works out the closed form.
pub fn count_by_running(routine: &Routine, control: LoopControl, trips: SymbolId, mut each: Block) -> Block {
    each.push(Stmt::assign(trips, routine.read(trips) + Expr::int(1)));
    vec![Stmt::assign(trips, Expr::int(0)), Stmt::do_loop(control, each)]
}

fn has_room_for_strips(routine: &Routine, control: &LoopControl) -> bool {
    control.is_narrow(routine)
        || (control.stride(routine) == Some(1) && matches!(routine.integer_value(&control.start), Some(0 | 1)))
}

/// Whether the counter itself can run from the last value to the first, and take one step more.
fn can_turn_round(routine: &Routine, control: &LoopControl) -> bool {
    let bits = 8 * u32::from(routine[control.variable].ty.kind.number()).min(8);
    let largest = i64::MAX >> (64 - bits);
    let Some(stride) = control.stride(routine) else { return false };
    if stride.unsigned_abs() != 1 && !control.is_narrow(routine) {
        return false;
    }
    if let Some(start) = routine.integer_value(&control.start) {
        return start.checked_sub(stride).is_some_and(|before| (-largest..=largest).contains(&before));
    }
    // Fortran's integers end at -HUGE, so there is room below any first value. A loop down from HUGE to a small
    // constant would take billions of trips.
    let ends_near_zero = routine.integer_value(&control.end).is_some_and(|end| end.unsigned_abs() < 1 << 20);
    bits >= 32 && (stride == 1 || (stride == -1 && ends_near_zero))
}

fn against(routine: &Routine, control: &LoopControl) -> Expr {
    match control.stride(routine).and_then(i64::checked_neg) {
        Some(stride) => Expr::whole_number(stride),
        None => -control.step_or_one().widened(),
    }
}

/// The loop's iterations, last first.
fn backwards(builder: &mut Builder, control: &LoopControl, body: Block) -> Block {
    let routine = &builder.routine;
    if !control.is_narrow(routine) && !can_turn_round(routine, control) {
        return backwards_by_count(builder, control, body);
    }
    let last = match control.stride(routine) {
        Some(1 | -1) => control.end.clone(),
        _ => last_of(control, control.start.clone(), at_least(0, control.trip_count(routine))),
    };
    vec![from_last_to_first(builder, control, last, control.start.clone(), body)]
}

fn last_of(control: &LoopControl, first: Expr, trips: Expr) -> Expr {
    first + (trips - Expr::int(1)) * control.step_or_one()
}

/// A stretch of the loop's iterations.
fn from_last_to_first(builder: &mut Builder, control: &LoopControl, last: Expr, first: Expr, mut body: Block) -> Stmt {
    let (mut variable, ty) = (control.variable, builder.routine[control.variable].ty);
    let step = Some(against(&builder.routine, control)).filter(|step| *step != Expr::int(1));
    if can_turn_round(&builder.routine, control) {
        let [start, end] = [last, first].map(|bound| narrowed_to(ty, bound));
        return Stmt::do_loop(LoopControl { variable, start, end, step }, body);
    }
    variable = builder.unshared("k", Type::LONG);
    body.insert(0, Stmt::assign(control.variable, builder.routine.read(variable).converted(ty)));
    Stmt::do_loop(LoopControl { variable, start: last, end: first, step }, body)
}

fn narrowed_to(ty: Type, bound: Expr) -> Expr {
    if bound.ty == Type::LONG { bound.converted(ty) } else { bound }
}

/// For a counter that has no wider type.
fn backwards_by_count(builder: &mut Builder, control: &LoopControl, mut body: Block) -> Block {
    let (counter, ty) = (control.variable, builder.routine[control.variable].ty);
    let [trips, left] = [(); 2].map(|()| builder.unshared("k", Type::LONG));
    let value = builder.unshared("k", ty);
    let routine = &builder.routine;
    let mut out = vec![Stmt::assign(value, control.start.clone())];
    out.extend(count_by_running(routine, control.clone(), trips, vec![Stmt::assign(value, routine.read(counter))]));
    let has_more = Expr::binary(BinaryOp::Gt, routine.read(left), Expr::int(1));
    let step_back = Stmt::when(has_more, vec![Stmt::assign(value, routine.read(value) - control.step_or_one())]);
    body.splice(0..0, [Stmt::assign(counter, routine.read(value)), step_back]);
    let down = LoopControl { variable: left, start: routine.read(trips), end: Expr::int(1), step: Some(Expr::int(-1)) };
    out.push(Stmt::do_loop(down, body));
    out
}

/// The loop both ways, with one check for room in each strip. An iteration pushes at most so many `entries`.
fn in_strips(
    builder: &mut Builder,
    tape: Tape,
    control: &LoopControl,
    strip: SymbolId,
    entries: usize,
    [forward, backward]: [Block; 2],
) -> (Block, Block) {
    let routine = &builder.routine;
    let most = strip_length(entries);
    let (first, ty, stride) = (routine.read(strip), routine[control.variable].ty, control.stride(routine));
    let (start, end) = (control.start.clone(), control.end.clone().widened());
    let extreme = |function, a: Expr, b: Expr| Expr::intrinsic(function, Type::LONG, vec![a, b]);
    let (last, length) = match stride {
        Some(1) => {
            let last = extreme(Intrinsic::Min, plus(first.clone(), Expr::int(most - 1)), end.clone());
            (last.clone(), last - first.clone() + Expr::int(1))
        }
        Some(-1) => {
            let last = extreme(Intrinsic::Max, plus(first.clone(), Expr::int(1 - most)), end.clone());
            (last.clone(), first.clone() - last + Expr::int(1))
        }
        _ => {
            let rest = LoopControl { start: first.clone(), ..control.clone() }.trip_count(routine);
            let length = extreme(Intrinsic::Min, Expr::int(most).widened(), at_least(0, rest));
            (last_of(control, first.clone(), length.clone()), length)
        }
    };
    let leap = |sign: i64| match stride {
        Some(stride) => Expr::whole_number(stride.saturating_mul(sign * most)),
        None => Expr::int(sign * most) * control.step_or_one().widened(),
    };

    let within = LoopControl { start: first.clone().converted(ty), end: last.clone().converted(ty), ..control.clone() };
    let room = tape.reserve(routine, times(Expr::int(entries as i64), length));
    let strips = LoopControl { variable: strip, step: Some(leap(1)), ..control.clone() };
    // An empty loop sets its counter too.
    let forward = vec![
        Stmt::assign(control.variable, start.clone()),
        Stmt::do_loop(strips, vec![room, Stmt::do_loop(within, forward)]),
    ];

    let last_strip = start.clone() + (end - start.clone()) / leap(1) * leap(1);
    let strips = LoopControl { variable: strip, start: last_strip, end: start, step: Some(leap(-1)) };
    let step_back = tape.step_back(routine);
    let within = from_last_to_first(builder, control, last, first, backward);
    (forward, vec![Stmt::do_loop(strips, vec![step_back, within])])
}
