//! Cray pointers that stay within one routine. Each pointee becomes a pointer of Fortran 90.

use super::scope::Class;
use super::{Lowered, Lowerer, calls, pointers, unsupported};
use crate::scopes::Entity;
use adfor_ir::build::{as_bounds, inquiry, minus, plus, times};
use adfor_ir::{
    Action, Attributes, BinaryOp, Diagnostic, Dim, Expr, Model, Place, Range, Stmt, Subscript, Symbol, SymbolId,
};
use adfor_syntax::ast;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Pointee<'a> {
    name: &'a ast::Ident,
    /// As they are on entry. The last has no upper bound where the source gives `*` or 1.
    dims: Vec<Dim>,
}

/// Any use of the address itself is refused.
pub(super) fn collect<'a>(lowerer: &mut Lowerer<'a>, statements: &'a [ast::Stmt]) {
    let pairs = statements
        .iter()
        .flat_map(|stmt| if let ast::StmtKind::CrayPointers(own) = &stmt.kind { &own[..] } else { &[] });
    for (pointer, pointee) in pairs {
        let cause = "a Cray pointer is supported only as a local variable that LOC or MALLOC sets";
        let refusal = Diagnostic::error("unsupported", pointer.span, cause, "use a pointer of Fortran 90");
        let (is_shared, facts) =
            (lowerer.scope.is_module || lowerer.scope.is_host || lowerer.scope.save_all, lowerer.scope.facts(pointer));
        facts.entity = Some(Entity::Refused(Arc::new(refusal.clone())));
        if is_shared || facts.is_argument || facts.in_common || facts.is_saved {
            lowerer.errors.push(refusal);
        }
        lowerer.attempt(|this| this.collect_entity(pointee, &[ast::Attribute::Pointer]));
        lowerer
            .scope
            .pointees
            .entry(pointer.name.clone())
            .or_default()
            .push(Pointee { name: &pointee.name, dims: Vec::new() });
    }
}

/// Keeps the bounds that the pointees of a pointer have on entry.
pub(super) fn fix_bounds(lowerer: &mut Lowerer, pointer: &ast::Ident) -> Lowered<()> {
    let mut pointees = lowerer.scope.pointees.get(&pointer.name).cloned().unwrap_or_default();
    for pointee in pointees.iter_mut().filter(|own| own.dims.is_empty()) {
        let dims = lowerer.scope.facts(pointee.name).dims;
        for (position, dim) in dims.iter().enumerate() {
            let upper = match &dim.upper {
                ast::Bound::Given(own) if own.kind != ast::ExprKind::Integer(1) || position + 1 < dims.len() => {
                    Some(own)
                }
                _ => None,
            };
            let [lower, upper] =
                [dim.lower.as_ref(), upper].map(|own| own.map(|own| on_entry(lowerer, own)).transpose());
            pointee.dims.push(Dim::new(lower?, upper?));
        }
    }
    lowerer.scope.pointees.insert(pointer.name.clone(), pointees);
    Ok(())
}

fn on_entry(lowerer: &mut Lowerer, bound: &ast::Expr) -> Lowered<Expr> {
    let mut value = lowerer.bound(bound)?;
    if !lowerer.is_constant(&value) {
        super::shapes::store(lowerer, &mut value)?;
    }
    Ok(value)
}

fn pointees<'a>(lowerer: &Lowerer<'a>, pointer: &ast::Expr) -> Option<Vec<Pointee<'a>>> {
    if let ast::ExprKind::Name(name) = &pointer.kind { lowerer.scope.pointees.get(name).cloned() } else { None }
}

fn is_intrinsic(lowerer: &Lowerer, apply: &ast::Apply, name: &str) -> bool {
    apply.name.name == name
        && apply.args.len() == 1
        && matches!(lowerer.scope.class(&apply.name.name), Class::Undecided | Class::Intrinsic)
}

/// Whether this is `CALL FREE(pointer)`, which is then lowered.
pub(super) fn free(lowerer: &mut Lowerer, call: &ast::Apply) -> bool {
    let pointer =
        call.args.first().filter(|_| is_intrinsic(lowerer, call, "free")).and_then(|own| calls::positional(own).ok());
    let Some([pointee]) = pointer.and_then(|own| pointees(lowerer, own)).and_then(|all| <[_; 1]>::try_from(all).ok())
    else {
        return false;
    };
    if let Some(id) = lowerer.attempt(|this| this.symbol(pointee.name)) {
        lowerer.emit_all([adfor_ir::build::deallocate(&lowerer.routine, &id.into())]);
    }
    true
}

/// Whether the assignment aims a Cray pointer, and is then lowered.
pub(super) fn assignment(lowerer: &mut Lowerer, assignment: &ast::Assignment) -> Lowered<bool> {
    let (Some(all), ast::ExprKind::Apply(apply)) = (pointees(lowerer, &assignment.target), &assignment.value.kind)
    else {
        return Ok(false);
    };
    if is_intrinsic(lowerer, apply, "loc") {
        let target = lowerer.target(calls::positional(&apply.args[0])?)?;
        all.iter().try_for_each(|own| aim(lowerer, own, target.clone()))?;
    } else if let ([pointee], true) = (&all[..], is_intrinsic(lowerer, apply, "malloc")) {
        let (bytes, id) = (lowerer.index(calls::positional(&apply.args[0])?)?, lowerer.symbol(pointee.name)?);
        let bytes_of_one =
            Expr::binary(BinaryOp::Div, inquiry("storage_size", vec![lowerer.routine.read(id)]), Expr::int(8));
        let place = with_room(id, pointee, Expr::binary(BinaryOp::Div, bytes, bytes_of_one));
        lowerer.emit_all([Stmt::act(&lowerer.routine, Action::Allocate(Model::Declared), [&place])]);
    } else {
        return Ok(false);
    }
    Ok(true)
}

/// The pointee with the bounds that fill so many elements. Old code runs past the last bound that it declares.
fn with_room(id: SymbolId, pointee: &Pointee, room: Expr) -> Place {
    let mut dims = pointee.dims.clone();
    if let Some((last, others)) = dims.split_last_mut().filter(|(last, _)| last.upper.is_none()) {
        let count = match others.iter().map(extent).reduce(times) {
            Some(slice) => Expr::binary(BinaryOp::Div, room, slice),
            None => room,
        };
        last.upper = Some(plus(count, minus(last.lower_bound(), Expr::int(1))));
    }
    let explicit = |dim: Dim| Dim::new(Some(dim.lower_bound()), dim.upper);
    Place { subscripts: as_bounds(Vec::from_iter(dims.into_iter().map(explicit))), ..id.into() }
}

fn extent(dim: &Dim) -> Expr {
    plus(minus(dim.upper.clone().unwrap_or(Expr::int(0)), dim.lower_bound()), Expr::int(1))
}

fn aim(lowerer: &mut Lowerer, pointee: &Pointee, target: Place) -> Lowered<()> {
    let (id, symbol) = (lowerer.symbol(pointee.name)?, lowerer.routine[target.symbol].clone());
    let is_element = lowerer.routine.place_rank(&target) == 0;
    let is_plain = !symbol.is_component()
        && !symbol.attributes.pointer
        && target.substring.is_none()
        && !lowerer.routine.is_section(&target);
    let is_equivalenced = lowerer.routine.overlaid_with(target.symbol).len() > 1;
    if !is_plain
        || is_equivalenced
        || !symbol.ty.same_storage(lowerer.routine[id].ty)
        || (!symbol.is_array() && !pointee.dims.is_empty())
    {
        return unsupported(
            lowerer.span,
            "this target of a Cray pointer",
            "point it to a plain variable of the pointee's type",
        );
    }
    lowerer.routine[target.symbol].attributes.target = true;
    let bound = |name, dim| adfor_ir::build::bound_inquiry(&lowerer.routine, name, target.symbol, dim);
    let declared = |(position, dim): (usize, &Dim)| match symbol.is_allocatable || dim.upper.is_some() {
        true => Dim::new(Some(bound("lbound", position)), Some(bound("ubound", position))),
        false => Dim::new(Some(bound("lbound", position)), None),
    };
    let dims = Vec::from_iter(symbol.dims.iter().enumerate().map(declared));
    let indices =
        Vec::from_iter(dims.iter().enumerate().map(|(position, dim)| match target.subscripts.get(position) {
            Some(Subscript::Index(index)) if is_element => index.clone(),
            _ => dim.lower_bound(),
        }));
    if pointee.dims.is_empty() {
        return pointers::point(lowerer, id.into(), lowerer.routine.read(Place::element(target.symbol, indices)));
    }
    let range = |start, end| vec![Subscript::Section(Box::new(Range { start: Some(start), end, step: None }))];
    let is_open = |dims: &[Dim]| dims.last().is_some_and(|last| last.upper.is_none());
    let is_assumed = is_open(&dims)
        || (symbol.role == adfor_ir::Role::Argument
            && symbol.dims.last().is_some_and(|last| last.upper == Some(Expr::int(1))));
    let (rest, room) = match &dims[..] {
        [_] if is_assumed && !is_open(&pointee.dims) => {
            let room = pointee.dims.iter().map(extent).reduce(times).expect("it is an array");
            (
                Place {
                    subscripts: range(
                        indices[0].clone(),
                        Some(plus(indices[0].clone(), minus(room.clone(), Expr::int(1)))),
                    ),
                    ..target
                },
                room,
            )
        }
        _ if is_assumed => {
            return unsupported(
                lowerer.span,
                "a Cray pointer into an array of unknown size",
                "declare the size of the array",
            );
        }
        _ => {
            let size = inquiry("size", vec![lowerer.routine.read(target.symbol)]);
            let offset = dims.iter().zip(indices).rev().fold(Expr::int(0), |offset, (dim, index)| {
                plus(times(offset, extent(dim)), minus(index, dim.lower_bound()))
            });
            let attributes = Attributes { pointer: true, ..Attributes::default() };
            let flat = lowerer
                .generate(Symbol { attributes, ..Symbol::local("flat", symbol.ty).with_dims(vec![Dim::ASSUMED]) });
            pointers::point(
                lowerer,
                Place { subscripts: range(Expr::int(1), Some(size.clone())), ..flat.into() },
                lowerer.routine.read(target.symbol),
            )?;
            (Place { subscripts: range(plus(offset.clone(), Expr::int(1)), None), ..flat.into() }, minus(size, offset))
        }
    };
    pointers::point(lowerer, with_room(id, pointee, room), lowerer.routine.read(rest))
}
