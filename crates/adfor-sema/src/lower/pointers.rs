//! Pointer assignment, and the arguments that a pointer or an allocatable dummy cannot take as they are.

use super::procedure_pointers;
use adfor_ir::build::{inquiry, is_allocated, release};

use super::*;
use crate::scopes::Interface;

/// `null()`. What receives it gives it a type.
pub(super) fn null() -> Expr {
    let mut value = inquiry("null", Vec::new());
    if let ExprKind::Intrinsic(call) = &mut value.kind {
        call.function = Intrinsic::Other;
    }
    value
}

pub(super) fn is_null(value: &Expr) -> bool {
    adfor_ir::semantics::named_intrinsic(value) == Some("null")
}

/// Whether a pointer may be aimed at the place.
pub(super) fn is_target(routine: &Routine, place: &Place) -> bool {
    routine.path(place).any(|own| routine[own.symbol].attributes.target || routine[own.symbol].attributes.pointer)
}

fn pointer(lowerer: &mut Lowerer, source: &ast::Expr) -> Lowered<Place> {
    let place = lowerer.target(source)?;
    let Symbol { name, attributes, ty, .. } = &lowerer.routine[place.symbol];
    if ty.is_procedure_pointer() {
        return Ok(place);
    }
    if !attributes.pointer {
        return fault("type-mismatch", source.span, format!("`{name}` is not a pointer"), "declare it POINTER");
    }
    // The reverse sweep finds the pointer again by the same designator.
    if lowerer.routine.path(&place).skip(1).any(|own| own.symbol == place.symbol) {
        return unsupported(
            source.span,
            "a pointer assignment through another pointer of the same name",
            "associate a local pointer with the structure first",
        );
    }
    // A name of a construct is lowered as its selector, which would follow the pointer.
    let mut selectors = lowerer.scope.names.values().filter_map(|facts| facts.selector.as_ref());
    if selectors.any(|selector| {
        lowerer.routine.path(selector).any(|own| lowerer.routine.whole(own) == lowerer.routine.whole(&place))
    }) {
        return unsupported(
            source.span,
            "a pointer assignment to a pointer that the selector of a construct goes through",
            "do the pointer assignment after the construct",
        );
    }
    Ok(place)
}

pub(super) fn nullify(lowerer: &mut Lowerer, source: &ast::Expr) -> Lowered<()> {
    let pointer = pointer(lowerer, source)?;
    point(lowerer, pointer, null())
}

pub(super) fn assignment(lowerer: &mut Lowerer, assignment: &ast::Assignment) -> Lowered<()> {
    let pointer = pointer(lowerer, &assignment.target)?;
    let target = match lowerer.routine[pointer.symbol].ty {
        ty if ty.is_procedure_pointer() => {
            lowerer.argument(&assignment.value).and_then(|target| procedure_pointers::number(lowerer, target, ty))?
        }
        _ => lowerer.expr(&assignment.value)?,
    };
    point(lowerer, pointer, target)
}

pub(super) fn point(lowerer: &mut Lowerer, pointer: Place, target: Expr) -> Lowered<()> {
    let routine = &lowerer.routine;
    let stmt = match target.as_place() {
        _ if routine[pointer.symbol].ty.is_procedure_pointer() => {
            Stmt::assign(pointer, if is_null(&target) { Expr::int(0) } else { target })
        }
        _ if is_null(&target) => Stmt::act(routine, Action::Nullify, [&routine.whole(&pointer)]),
        Some(place) if routine[routine.root(place)].is_storage() && !routine.has_vector_subscript(place) => {
            let ty = routine[pointer.symbol].ty;
            if !target.ty.same_storage(ty) && !lowerer.types().extends(target.ty, ty) {
                return fault(
                    "type-mismatch",
                    lowerer.span,
                    "the target has another type than the pointer",
                    "correct one of the two",
                );
            }
            Stmt::act(routine, Action::Point, [&pointer, place])
        }
        _ => {
            return fault(
                "not-variable",
                lowerer.span,
                "a pointer cannot point to this",
                "use a variable that is a TARGET",
            );
        }
    };
    lowerer.emit_all([stmt]);
    Ok(())
}

/// Passes variables of the dummies' own kinds where needed. Returns what must run after the call.
pub(super) fn fit_arguments(lowerer: &mut Lowerer, interface: &Interface, args: &mut [Arg]) -> Lowered<Block> {
    let mut after = Block::new();
    for (arg, dummy) in args.iter_mut().zip(interface.listed()) {
        let Some(id) = dummy.filter(|_| *arg != Arg::OMITTED) else { continue };
        let dummy = &interface.routine()[id];
        if dummy.ty.is_procedure_pointer() {
            after.extend(procedure_pointers::fit_argument(lowerer, arg, dummy)?);
            continue;
        }
        let Arg::Value(value) = &mut *arg else { continue };
        if dummy.ty == adfor_ir::Type::UNLIMITED && !value.ty.is_derived() && !is_null(value) {
            after.extend(super::unlimited::wrap(lowerer, value, dummy)?);
            continue;
        }
        let Attributes { pointer, polymorphic, intent, .. } = dummy.attributes;
        let attributes = Attributes { pointer, polymorphic, ..Attributes::default() };
        let stand_in = Symbol {
            attributes,
            is_allocatable: dummy.is_allocatable,
            dims: dummy.dims.clone(),
            ..Symbol::local("argument", dummy.ty)
        };
        let stand_in = Symbol { length: association::constant_length(interface.routine(), id), ..stand_in };
        let whole = value.as_place().filter(|own| lowerer.routine.is_whole(own)).cloned();
        if pointer && !whole.as_ref().is_some_and(|own| lowerer.routine[own.symbol].attributes.pointer) {
            let own = lowerer.generate(stand_in);
            let target = std::mem::replace(value, lowerer.routine.read(own));
            point(lowerer, own.into(), target)?;
        } else if is_null(value) {
            *arg = Arg::OMITTED;
        } else if let Some(component) =
            whole.filter(|own| dummy.is_allocatable_array() && lowerer.routine[own.symbol].is_component())
        {
            let (component, own) = (shapes::frozen(lowerer, component)?, Place::from(lowerer.generate(stand_in)));
            let routine = &lowerer.routine;
            let copy = |to: &Place, from: &Place| {
                Stmt::when(
                    is_allocated(routine, from.clone()),
                    vec![Stmt::assign(to.clone(), routine.read(from.clone()))],
                )
            };
            if intent != Some(Intent::In) {
                after.extend([release(routine, component.clone()), copy(&component, &own)]);
            }
            let before = [release(routine, own.clone())]
                .into_iter()
                .chain((intent != Some(Intent::Out)).then(|| copy(&own, &component)));
            let before = Block::from_iter(before);
            *value = routine.read(own);
            lowerer.emit_all(before);
        }
    }
    Ok(after)
}

/// `call c_f_pointer(c_loc(target), pointer, shape)`, which gives a target another rank.
pub(super) fn from_address(lowerer: &mut Lowerer, call: &ast::Apply) -> Lowered<()> {
    let refusal = || {
        unsupported(
            call.name.span,
            "this form of C_F_POINTER",
            "give it C_LOC of a whole variable, a pointer of the same type, and a list of extents",
        )
    };
    let args = call.args.iter().map(super::calls::positional).collect::<Lowered<Vec<_>>>()?;
    let [ast::Expr { kind: ast::ExprKind::Apply(address), .. }, own, shape @ ..] = &args[..] else { return refusal() };
    let ("c_loc", [target]) = (address.name.name.as_str(), &address.args[..]) else { return refusal() };
    let (target, pointer) = (lowerer.expr(super::calls::positional(target)?)?, pointer(lowerer, own)?);
    let extents = match shape.first().map(|own| lowerer.expr(own)).transpose()?.map(|own| own.kind) {
        Some(ExprKind::ArrayConstructor(items)) => items,
        Some(_) => return refusal(),
        None => Vec::new(),
    };
    let routine = &lowerer.routine;
    let bounds = |item: &ListItem| match item {
        ListItem::Value(end) if routine.rank(end) == 0 => {
            Some(Subscript::Section(Box::new(Range { start: Some(Expr::int(1)), end: Some(end.clone()), step: None })))
        }
        _ => None,
    };
    match extents.iter().map(bounds).collect::<Option<Vec<_>>>() {
        Some(bounds)
            if bounds.len() == routine.place_rank(&pointer)
                && bounds.is_empty() == (routine.rank(&target) == 0)
                && target.ty.same_storage(routine[pointer.symbol].ty) =>
        {
            let pointer = routine.with_subscripts(&pointer, bounds);
            point(lowerer, pointer, target)
        }
        _ => refusal(),
    }
}
