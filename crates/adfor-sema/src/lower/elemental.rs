//! A call of an ELEMENTAL procedure with arrays, as loops around a call with their elements.

use super::*;

/// Leaves the arguments as elements. Returns the extents, and the counters that run through them from 1.
pub(super) fn take_elements(lowerer: &mut Lowerer, args: &mut [Arg]) -> Lowered<(Vec<Expr>, Vec<SymbolId>)> {
    let mut values =
        Vec::from_iter(args.iter_mut().filter_map(|arg| if let Arg::Value(value) = arg { Some(value) } else { None }));
    for value in &mut values {
        let routine = &lowerer.routine;
        let is_plain = value.as_place().is_some_and(|place| !routine.has_vector_subscript(place));
        match value.as_place().filter(|_| is_plain && holds_call(value)).cloned() {
            Some(place) => **value = shapes::frozen(lowerer, place).map(|place| lowerer.routine.read(place))?,
            None if !is_plain && (routine.rank(value) > 0 || !lowerer.is_constant(value)) => {
                shapes::store(lowerer, value)?
            }
            None => {}
        }
    }
    values.retain(|value| lowerer.routine.rank(value) > 0);
    let is_optional =
        |value: &&&mut Expr| value.as_place().is_some_and(|place| lowerer.routine[place.symbol].attributes.optional);
    let model = values.iter().min_by_key(is_optional).expect("an argument is an array");
    let extents = shapes::extents(&lowerer.routine, model).expect("a variable has extents");
    let counters = Vec::from_iter(extents.iter().map(|_| lowerer.generate(Symbol::local("index", Type::INTEGER))));
    for value in values {
        lowerer.conform(extents.len(), value, lowerer.span)?;
        let indices = counters.iter().map(|&counter| Subscript::Index(lowerer.routine.read(counter))).collect();
        let section = value.as_place().expect("each array is in a variable");
        *value = lowerer.routine.read(shapes::part_of(&lowerer.routine, section, indices));
    }
    Ok((extents, counters))
}

/// Under WHERE a function is called only for the elements that are assigned.
pub(super) fn under_mask(lowerer: &mut Lowerer, element: Place, value: Expr) -> Lowered<Stmt> {
    let Some(mut mask) = lowerer.scope.mask.clone() else { return Ok(Stmt::assign(element, value)) };
    if !value.ty.category.is_numeric() || holds_call(&mask) {
        return unsupported(
            lowerer.span,
            "this use of an ELEMENTAL function under WHERE",
            "write the statement as a loop",
        );
    }
    lowerer.scope.masked_values.push(element.symbol);
    shapes::store(lowerer, &mut mask)?;
    let chosen = shapes::part_of(&lowerer.routine, mask.as_place().expect("it is stored"), element.subscripts.clone());
    let zero = Expr::int(0).converted(value.ty);
    let [then, otherwise] = [value, zero].map(|value| vec![Stmt::assign(element.clone(), value)]);
    Ok(Stmt::if_else(lowerer.routine.read(chosen), then, otherwise))
}

pub(super) fn emit_loops(lowerer: &mut Lowerer, extents: Vec<Expr>, counters: &[SymbolId], action: Stmt) {
    let nest = counters
        .iter()
        .zip(extents)
        .fold(action, |body, (&counter, end)| Stmt::count(counter, Expr::int(1), end, vec![body]));
    lowerer.emit_all([nest]);
}
