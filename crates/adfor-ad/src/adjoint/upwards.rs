//! An innermost loop whose iterations may pass their adjoints on in any order runs upwards in the reverse sweep too,
//! with its sums in lanes. A compiler can then vectorise it.

use adfor_analysis::{ClassSet, Footprint, smooth_reads};
use adfor_ir::semantics::is_nest;
use adfor_ir::{Counts, DoLoop, LoopControl, Stmt, StmtKind, SymbolId, Type, walk_stmts};
use adfor_opt::loops::{Reordering, carries_nothing, carries_nothing_but_sums, is_short, loop_with_lanes};

use super::Reverser;
use super::commute;
use super::counted::commuting_loop;
use super::fragment::Fragment;

/// The loop both ways, with the bounds of `control`, if it is such a loop. `strip` is a free 64-bit integer.
pub(super) fn upwards_both_ways(
    reverser: &mut Reverser,
    stmt: &Stmt,
    counts: Counts,
    control: &LoopControl,
    strip: SymbolId,
    written: &ClassSet,
) -> Option<Fragment> {
    let (oracle, options, source) =
        (reverser.specialisation.oracle, reverser.plan.options, reverser.around.bare_body(stmt.blocks()[0]));
    let is_regular = oracle.routine[control.variable].ty == Type::INTEGER
        && control.stride(&reverser.builder.routine) == Some(1)
        && [&control.start, &control.end].iter().all(|bound| bound.ty == Type::INTEGER)
        && source.iter().all(is_nest)
        && !is_short(oracle, stmt)
        && !oracle.has_aliases_in(std::slice::from_ref(stmt));
    if !options.vectorises || reverser.exposure.is_some() || !is_regular || !commute::iterations_commute(reverser, stmt)
    {
        return None;
    }
    let body = &reverser.without_branches(|this| this.nested(stmt.blocks()[0], written, Some(control.variable)));
    if body.backward.is_empty() {
        return None;
    }
    let (arrays, written) = (active_arrays(reverser, source), oracle.writes(source));
    let footprint =
        Footprint::new(oracle, std::slice::from_ref(stmt), &arrays.iter().map(|&id| oracle.class(id)).collect());
    let parted: ClassSet =
        arrays.iter().map(|&id| oracle.class(id)).filter(|&class| footprint.parts_iterations(class)).collect();
    let adjoints = |test: &dyn Fn(SymbolId) -> bool| {
        let shadows = arrays.iter().filter(|&&id| test(id)).filter_map(|&id| reverser.shadows.peek(id));
        Vec::from_iter(shadows.map(|shadow| shadow.objects[0]))
    };
    let waiting = adjoints(&|id| !oracle.is_in(id, &written) || oracle.is_in(id, &parted));
    // The adjoint of an array that the loop only adds to is only read.
    let changed = adfor_ir::semantics::targets(&body.backward);
    let independent = adjoints(&|id| !oracle.is_in(id, &parted)).iter().all(|adjoint| !changed.contains(adjoint))
        && !reverser.plan.overlapping.contains(&reverser.specialisation.id);
    let upwards = |builder: &mut adfor_ir::build::Builder, control, back: adfor_ir::Block| {
        let independent = independent && carries_nothing_but_sums(oracle, &builder.routine, &back);
        // These loops are too short for lanes to pay.
        if counts != Counts::Iterations {
            let independent = independent && carries_nothing(oracle, &builder.routine, &back);
            return vec![DoLoop { independent, ..DoLoop::new(control, back) }.into()];
        }
        loop_with_lanes(
            builder,
            control,
            back,
            Reordering { may_wait: &|adjoint| waiting.contains(&adjoint), independent },
        )
    };
    let mut whole = commuting_loop(&mut reverser.builder, reverser.tape, control, strip, body, &upwards)?;
    whole.forward.last_mut().into_iter().for_each(|last| last.span = stmt.span);
    Some(whole)
}

/// The arrays whose adjoints the reverse sweep through the statements touches.
pub(super) fn active_arrays(reverser: &Reverser, stmts: &[Stmt]) -> indexmap::IndexSet<SymbolId> {
    let mut arrays = indexmap::IndexSet::new();
    walk_stmts(stmts, &mut |stmt| {
        if let (StmtKind::Assign { target, value }, true) = (&stmt.kind, reverser.is_active(stmt)) {
            arrays.insert(target.symbol);
            smooth_reads(value, &mut |place| {
                arrays.extend(reverser.specialisation.is_varied(stmt, place.symbol).then_some(place.symbol))
            });
        }
    });
    arrays.retain(|&id| reverser.specialisation.routine[id].is_array());
    arrays
}
