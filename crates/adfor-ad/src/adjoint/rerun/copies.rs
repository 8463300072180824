//! The copies on which a call runs again, and how much of an array each must hold.

use adfor_analysis::{ClassSet, Footprint, Frame, Oracle, RoutineId, dummies, has_extent};
use adfor_ir::build::current_bounds;
use adfor_ir::build::{allocate, at_least, element_count, minus, plus, times};
use adfor_ir::{
    Arg, Dim, Expr, ExprKind, Intrinsic, Length, Place, Routine, Stmt, StmtKind, Subscript, Symbol, SymbolId, Type,
};

use super::Rerun;
use crate::adjoint::Reverser;
use crate::adjoint::fragment::Memo;
use crate::prepare::extent::unknown_extent;
use crate::shadows::arguments;

/// Lets the arguments at `positions`, all parts of one variable, point into a copy.
pub(super) fn copy_variable(
    reverser: &mut Reverser,
    call: &Stmt,
    callee: Option<RoutineId>,
    variable: SymbolId,
    positions: &[(usize, Option<SymbolId>)],
    rerun: &mut Rerun,
    memo: &mut Memo,
) -> (Expr, SymbolId, Option<Expr>) {
    let symbol = reverser.specialisation.routine[variable].clone();
    let args = arguments(reverser.specialisation, call);
    let place = |position: usize| args[position].as_place().expect("these are variables").clone();
    let (first, formal) = (positions[0].0, callee.zip(positions[0].1).filter(|_| positions.len() == 1));
    let copy = reverser.builder.routine.add(Symbol {
        length: symbol.length.clone(),
        ..Symbol::local(reverser.plan.names.prefixed("c$", &symbol.name), symbol.ty)
    });
    let is_irregular = |&(position, _): &(usize, Option<SymbolId>)| {
        let place = place(position);
        place.substring.is_some() || (!place.subscripts.is_empty() && reverser.builder.routine.place_rank(&place) > 0)
    };
    let characters = match &symbol.length {
        Some(Length::Given(length)) => reverser.builder.routine.integer_value(length),
        length => length.is_none().then_some(1),
    };
    let (Some(characters), false) = (characters, positions.iter().any(is_irregular)) else {
        super::refuse_rerun(
            reverser,
            call,
            &reverser.builder.routine.read(variable),
            "is passed as a section or a substring, or has no fixed length",
        );
        return (reverser.builder.routine.read(variable), copy, None);
    };
    let is_one_element =
        formal.is_some_and(|(callee, dummy)| !reverser.specialisation.analysis().routine(callee)[dummy].is_array());
    if !symbol.is_array() || is_one_element {
        positions
            .iter()
            .for_each(|&(position, _)| rerun.args[position] = Arg::Value(reverser.builder.routine.read(copy)));
        let mut original = place(first);
        if symbol.is_array() && original.subscripts.is_empty() {
            original = Place::element(variable, symbol.dims.iter().map(Dim::lower_bound));
        }
        return (reverser.builder.routine.read(original), copy, symbol.length.is_some().then(|| Expr::int(characters)));
    }

    // What the callee declares is exact; the caller's whole array may be far larger.
    let dims = dims_on_entry(reverser, variable);
    let declared = formal.and_then(|(callee, dummy)| match used_extent(reverser, callee, dummy, &args)? {
        Extent::Declared(count) => Some(count),
        Extent::AtMost(count) if has_extent(reverser.specialisation.routine, variable, reverser.shadows.sized()) => {
            let left = plus(
                minus(element_count(&reverser.builder.routine, &dims), position_in(&place(first), &dims)),
                Expr::int(1),
            );
            Some(at_least(0, Expr::intrinsic(Intrinsic::Min, Type::LONG, vec![count.widened(), left.widened()])))
        }
        Extent::AtMost(_) => None,
    });
    let (original, count) = match declared {
        Some(count) => (place(first), count),
        None if has_extent(reverser.specialisation.routine, variable, reverser.shadows.sized()) => {
            (variable.into(), element_count(&reverser.builder.routine, &dims))
        }
        None => {
            reverser.plan.layout.report(match reverser.specialisation.id == reverser.plan.top {
                true => unknown_extent(reverser.specialisation.routine, variable, "to run this call again")
                    .with_related(call.span, "the call"),
                false => super::rerun_error(
                    reverser,
                    call,
                    &reverser.builder.routine.read(variable),
                    "has no declared extent, here or in the callee",
                ),
            });
            return (reverser.builder.routine.read(variable), copy, None);
        }
    };
    let count = reverser.copied(&count.converted(Type::INTEGER), memo);
    reverser.builder.routine[copy].dims = vec![Dim::ASSUMED];
    reverser.builder.routine[copy].is_allocatable = true;
    rerun.enter.push(allocate(copy, [Dim::up_to(at_least(1, count.clone()))]));
    rerun.leave.push(StmtKind::Deallocate(vec![copy]).into());
    for &(position, _) in positions {
        let own = place(position);
        let start = if own == original { Expr::int(1) } else { reverser.copied(&position_in(&own, &dims), memo) };
        rerun.args[position] = Arg::Value(reverser.builder.routine.read(Place::element(copy, [start])));
    }
    (reverser.builder.routine.read(original), copy, Some(times(Expr::int(characters), count)))
}

/// Whether the routine may change a variable in the bounds of an argument.
pub(in crate::adjoint) fn has_changing_bounds(reverser: &Reverser) -> bool {
    let (routine, mut changes) = (reverser.specialisation.routine, false);
    for argument in dummies(routine).flatten() {
        routine[argument].exprs(&mut |bound| changes |= reverser.specialisation.reads_any(bound, &reverser.written));
    }
    changes
}

/// The bounds that an array has, whatever has since become of the variables in them.
pub(in crate::adjoint) fn dims_on_entry(reverser: &mut Reverser, array: SymbolId) -> Vec<Dim> {
    let mut dims = current_bounds(reverser.specialisation.routine, array);
    for dim in dims.iter_mut().filter(|_| !reverser.specialisation.routine[array].is_allocatable) {
        for bound in dim.lower.iter_mut().chain(&mut dim.upper) {
            let inquires = |part: &Expr| {
                part.as_place().is_some_and(|place| reverser.specialisation.routine.place_rank(place) > 0)
            };
            if reverser.specialisation.reads_any(bound, &reverser.written)
                || (bound.any(&mut { inquires }) && has_changing_bounds(reverser))
            {
                let copy = reverser.copies.on_entry(&mut reverser.builder, bound);
                *bound = reverser.builder.routine.read(copy);
            }
        }
    }
    dims
}

/// Whether an array in COMMON is passed once, to a callee that uses a known part of it and has no other way to it.
pub(super) fn is_part_of_common(
    reverser: &Reverser,
    call: &Stmt,
    variable: SymbolId,
    formal: Option<(RoutineId, SymbolId)>,
) -> bool {
    let (specialisation, analysis) = (reverser.specialisation, reverser.specialisation.analysis());
    let (class, args) = (specialisation.class(variable), arguments(specialisation, call));
    let Some((callee, dummy)) =
        formal.filter(|_| analysis.storage.segment(class).is_some() && !specialisation.frame.has_aliases())
    else {
        return false;
    };
    let (effects, view) = (analysis.effects(callee), analysis.storage.view(specialisation.frame.routine, variable));
    let places = Vec::from_iter(
        args.iter().filter_map(Arg::as_place).filter(|place| specialisation.class(place.symbol) == class),
    );
    matches!(&places[..], [place] if !place.subscripts.is_empty() && specialisation.routine.place_rank(place) == 0 && place.substring.is_none())
        && !(effects.unseen || effects.reads.contains(class) || effects.writes.contains(class))
        && analysis.routine(callee)[dummy].is_array()
        && (view.bytes, specialisation.routine.is_equivalenced(variable)) == (view.class_bytes, false)
        && used_extent(reverser, callee, dummy, &args).is_some()
}

/// The elements of a dummy array, in terms of the call's arguments.
enum Extent {
    Declared(Expr),
    /// The callee touches no more, but the caller may have fewer.
    AtMost(Expr),
}

fn used_extent(reverser: &Reverser, callee: RoutineId, dummy: SymbolId, args: &[Arg]) -> Option<Extent> {
    let analysis = reverser.specialisation.analysis();
    let routine = analysis.routine(callee);
    let actual = &args[dummies(routine).position(|own| own == Some(dummy))?];
    if !matches!(actual, Arg::Value(value) if value.ty.same_storage(routine[dummy].ty) && routine[dummy].length.is_none())
    {
        return None;
    }
    // A constant bound may be more than the caller has. In COMMON, a callee can safely use more than it declares.
    let is_in_common = actual
        .as_place()
        .is_some_and(|place| analysis.storage.segment(reverser.specialisation.class(place.symbol)).is_some());
    let is_declared = has_extent(routine, dummy, &[]) && routine.element_count(dummy).is_none() && !is_in_common;
    let declared =
        is_declared.then(|| in_callers_terms(reverser, routine, element_count(routine, &routine[dummy].dims), args));
    declared.flatten().map(Extent::Declared).or_else(|| {
        let (frame, class) = (Frame::unaliased(callee), analysis.storage.class(callee, dummy));
        // An integer that bounds it might change under another name.
        let mut own_writes = analysis.effects(callee).writes.clone();
        own_writes.remove_all(&analysis.effects(callee).floating);
        let is_outer = |own| {
            analysis.storage.segment(own).is_some()
                || dummies(routine).flatten().any(|id| analysis.storage.class(callee, id) == own)
        };
        if own_writes.iter().any(is_outer) {
            return None;
        }
        let count = Footprint::new(Oracle::new(analysis, &frame), &routine.body, &ClassSet::from_iter([class]))
            .reach(class, dummy)?;
        in_callers_terms(reverser, routine, count, args).map(Extent::AtMost)
    })
}

/// An integer that a routine can work out on entry from its arguments.
fn in_callers_terms(reverser: &Reverser, routine: &Routine, mut count: Expr, args: &[Arg]) -> Option<Expr> {
    let mut is_known = true;
    count.walk_mut(&mut |part| {
        let ExprKind::Ref(place) = &part.kind else { return is_known &= !matches!(part.kind, ExprKind::Call(_)) };
        let given = routine
            .signature
            .params
            .iter()
            .position(|&param| param == Some(place.symbol))
            .map(|position| &args[position]);
        match (routine.integer_value(part), given) {
            (Some(value), _) => *part = Expr::int(value),
            (_, Some(Arg::Value(value)))
                if place.subscripts.is_empty()
                    && value.ty.is_integer()
                    && reverser.builder.routine.rank(value) == 0 =>
            {
                *part = value.clone()
            }
            _ => is_known = false,
        }
    });
    is_known.then_some(count)
}

/// Where an element lies in its array, from 1.
fn position_in(place: &Place, dims: &[Dim]) -> Expr {
    let mut offset = Expr::int(0);
    for (subscript, dim) in place.subscripts.iter().zip(dims).rev() {
        let Subscript::Index(index) = subscript else { unreachable!("sections are refused") };
        if offset != Expr::int(0) {
            let span = minus(dim.upper.clone().expect("only the last bound is open"), dim.lower_bound());
            offset = times(offset, plus(span, Expr::int(1)));
        }
        offset = plus(offset, minus(index.clone(), dim.lower_bound()));
    }
    plus(offset, Expr::int(1))
}
