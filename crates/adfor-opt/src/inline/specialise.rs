//! Copies of a routine for the small constant sizes that its callers give it.

use adfor_analysis::{Analysis, RoutineId, last_bound_is_one};
use adfor_ir::{
    Arg, Call, Callee, Expr, Place, Routine, Stmt, StmtKind, Subscript, SymbolId, Type, walk_stmts, walk_stmts_mut,
};

use super::MOST_STATEMENTS;
use super::unroll::SEVERAL;

/// Integer arguments and their values.
pub type Sizes = Vec<(SymbolId, i64)>;

/// The constants of a call, if one of them would let a loop of the callee be unrolled within another loop.
pub fn constant_sizes(
    analysis: &Analysis,
    caller: &Routine,
    call: &Call,
    callee: RoutineId,
    is_in_loop: bool,
) -> Option<Sizes> {
    let (routine, written) = (analysis.routine(callee), &analysis.effects(callee).writes);
    let size = |(arg, param): (&Arg, &Option<SymbolId>)| {
        let (value, param) = (arg.as_value()?, (*param)?);
        let is_plain = [value.ty, routine[param].ty] == [Type::INTEGER; 2] && !routine[param].is_array();
        let value = caller.integer_value(value).filter(|value| is_plain && (1..=SEVERAL).contains(value))?;
        (!written.contains(analysis.storage.class(callee, param))).then_some((param, value))
    };
    let sizes: Sizes = call.args.iter().zip(&routine.signature.params).filter_map(size).collect();
    let mut length = 0;
    walk_stmts(if sizes.is_empty() { &[] } else { &routine.body }, &mut |_| length += 1);
    let is_sized = |bound: &Expr| adfor_ir::semantics::names_any(bound, |id| sizes.iter().any(|&(own, _)| own == id));
    (length <= MOST_STATEMENTS && has_inner_loop(&routine.body, is_in_loop, &is_sized)).then_some(sizes)
}

fn has_inner_loop(block: &[Stmt], is_in_loop: bool, is_sized: &dyn Fn(&Expr) -> bool) -> bool {
    block.iter().any(|stmt| match &stmt.kind {
        StmtKind::Do(own) => (is_in_loop && is_sized(&own.control.end)) || has_inner_loop(&own.body, true, is_sized),
        _ => stmt.blocks().into_iter().any(|inner| has_inner_loop(inner, is_in_loop, is_sized)),
    })
}

/// The routine with the constants in the bounds of its arguments and loops, and in its calls. Elsewhere they could
/// fold into something that a compiler refuses, such as 1/0.
pub fn with_sizes(source: &Routine, sizes: &Sizes) -> Routine {
    let mut routine = source.clone();
    let constant =
        |expr: &Expr| sizes.iter().find(|&&(own, _)| *expr == source.read(own)).map(|&(_, value)| Expr::int(value));
    let substitute = |bound: &mut Expr| {
        let mut new = bound.clone();
        new.walk_mut(&mut |part| constant(part).into_iter().for_each(|value| *part = value));
        if let Some(value) = source.integer_value(&new).filter(|&value| new != *bound && (1..1000).contains(&value)) {
            *bound = Expr::int(value);
        }
    };
    for symbol in routine.symbols.iter_mut().filter(|symbol| !symbol.is_allocatable) {
        let last = symbol.dims.last().cloned();
        symbol.dims.iter_mut().flat_map(|dim| &mut dim.upper).for_each(substitute);
        // A last bound of 1 would stand for any extent.
        if symbol.dims.last().is_some_and(|dim| dim.upper == Some(Expr::int(1))) {
            symbol.dims.last_mut().into_iter().zip(last).for_each(|(dim, old)| *dim = old);
        }
    }
    // Compilers warn of a loop with constant bounds that runs past such a bound.
    for &dummy in source.signature.params.iter().flatten() {
        // In `a(0:1)` the bound is meant, and the inliner needs it.
        let starts_at_one = source[dummy].dims.last().is_some_and(|dim| dim.lower.is_none());
        if starts_at_one && last_bound_is_one(source, dummy) && !needs_extent(source, dummy) {
            routine[dummy].dims.last_mut().into_iter().for_each(|dim| dim.upper = None);
        }
    }
    walk_stmts_mut(&mut routine.body, &mut |stmt| match &mut stmt.kind {
        StmtKind::Do(own) => substitute(&mut own.control.end),
        StmtKind::Call { call, .. } => call
            .args
            .iter_mut()
            .for_each(|arg| arg.as_value().and_then(constant).into_iter().for_each(|value| *arg = Arg::Value(value))),
        _ => {}
    });
    routine
}

/// Whether the array is named whole or as a section, other than to pass all of it to a subroutine.
fn needs_extent(routine: &Routine, array: SymbolId) -> bool {
    let is_whole = |place: &Place| place.symbol == array && place.subscripts.is_empty();
    let is_section = |place: &Place| {
        place.symbol == array && place.subscripts.iter().any(|subscript| matches!(subscript, Subscript::Section(_)))
    };
    let (mut named, mut passed) = (0, 0);
    walk_stmts(&routine.body, &mut |stmt| {
        stmt.clone().places_mut(&mut |place| named += usize::from(is_whole(place) || is_section(place)));
        if let StmtKind::Call { call: Call { callee: Callee::External(_), args, .. }, .. } = &stmt.kind {
            passed += args.iter().filter_map(Arg::as_place).filter(|place| is_whole(place)).count();
        }
    });
    let mut in_bounds =
        routine.symbols.iter().flat_map(|symbol| &symbol.dims).flat_map(|dim| dim.lower.iter().chain(&dim.upper));
    named > passed || in_bounds.any(|bound| adfor_ir::semantics::names_any(bound, |id| id == array))
}
