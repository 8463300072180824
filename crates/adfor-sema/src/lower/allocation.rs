//! ALLOCATE, DEALLOCATE and MOVE_ALLOC. See [`Stmt::allocation_status`] for the form that STAT takes.

use adfor_ir::build::{allocate, is_allocated, release};

use super::scope::conflict;
use super::*;

pub(super) fn allocation(lowerer: &mut Lowerer, args: &[ast::Arg], allocates: bool) -> Lowered<()> {
    let (mut arrays, mut status, mut model) = (Vec::new(), None, None);
    for arg in args {
        let ast::Arg::Keyword(pair) = arg else {
            arrays.push(calls::positional(arg)?);
            continue;
        };
        match pair.0.name.as_str() {
            "stat" => {
                lowerer.scalar(&pair.1, &[Category::Integer])?;
                status = Some(lowerer.target(&pair.1)?);
            }
            keyword @ ("source" | "mold") if allocates => {
                let mut value = lowerer.expr(&pair.1)?;
                if holds_call(&value) {
                    shapes::store(lowerer, &mut value)?;
                }
                model = Some((value, keyword == "source", pair.1.span));
            }
            _ => return unsupported(pair.0.span, "this specifier", "leave it out"),
        }
    }
    let shape =
        model.as_ref().map(|(value, ..)| bounds_of(&lowerer.routine, value)).filter(|bounds| !bounds.is_empty());
    let places = arrays.into_iter().map(|array| allocated_array(lowerer, array, allocates, shape.as_deref()));
    let places = places.collect::<Lowered<Vec<_>>>()?;
    let symbols = Vec::from_iter(places.iter().map(|place| place.symbol));
    lowerer.emit(if allocates { StmtKind::Allocate(places) } else { StmtKind::Deallocate(symbols.clone()) });
    let mut filling = Block::new();
    if let Some((value, true, span)) = model {
        for array in symbols {
            lowerer.conform(lowerer.routine[array].dims.len(), &value, span)?;
            if !adfor_ir::semantics::is_assignable(lowerer.routine[array].ty, &value) {
                return fault("type-mismatch", span, "this value has another type than the array", "convert it");
            }
            let all = Place { subscripts: lowerer.routine.subscripts(&array.into()), ..array.into() };
            filling.push(Stmt::assign(all, value.clone()));
        }
    }
    if let Some(target) = status {
        let succeeds = Expr::binary(BinaryOp::Eq, lowerer.routine.read(target.clone()), Expr::int(0));
        lowerer.emit(StmtKind::Assign { target, value: Expr::int(0) });
        filling = Vec::from_iter((!filling.is_empty()).then(|| Stmt::when(succeeds, filling)));
    }
    lowerer.emit_all(filling);
    Ok(())
}

/// Those of a whole array are its own; any other value starts at 1.
fn bounds_of(routine: &Routine, value: &Expr) -> Vec<Dim> {
    match value.as_place().filter(|place| place.subscripts.is_empty()) {
        Some(whole) => (0..routine.rank(value))
            .map(|dim| {
                ["lbound", "ubound"].map(|name| Some(adfor_ir::build::bound_inquiry(routine, name, whole.symbol, dim)))
            })
            .map(|[lower, upper]| Dim::new(lower, upper))
            .collect(),
        None => shapes::extents(routine, value).into_iter().flatten().map(Dim::up_to).collect(),
    }
}

fn allocated_array(
    lowerer: &mut Lowerer,
    source: &ast::Expr,
    needs_bounds: bool,
    model: Option<&[Dim]>,
) -> Lowered<Place> {
    let mut place = lowerer.target(source)?;
    let Symbol { name, is_allocatable, dims, .. } = &lowerer.routine[place.symbol];
    if !is_allocatable {
        return conflict(&ast::Ident { name: name.clone(), span: source.span }, "not ALLOCATABLE", "named here");
    }
    if let Some(model) = model.filter(|model| place.subscripts.is_empty() && model.len() == dims.len())
        && let StmtKind::Allocate(mut places) = allocate(place.symbol, model.to_vec()).kind
    {
        place = places.remove(0);
    }
    if place.subscripts.is_empty() == needs_bounds {
        let cause = "ALLOCATE needs bounds, and DEALLOCATE takes none";
        return fault("bad-bounds", source.span, cause, "add or remove the bounds");
    }
    place.exprs(&mut |bound| lowerer.routine[place.symbol].is_allocated_long |= bound.ty.is_long_integer());
    Ok(place)
}

/// MOVE_ALLOC, as a copy.
pub(super) fn move_allocation(lowerer: &mut Lowerer, args: &[Arg]) -> Lowered<()> {
    let routine = &lowerer.routine;
    let array = |arg: &Arg| {
        arg.as_place()
            .filter(|own| own.subscripts.is_empty() && routine[own.symbol].is_allocatable)
            .map(|own| own.symbol)
    };
    let is_alike = |from: SymbolId, to: SymbolId| {
        routine[from].dims == routine[to].dims && routine[from].ty.same_storage(routine[to].ty)
    };
    let (from, to) = match Vec::from_iter(args.iter().map(array))[..] {
        [Some(from), Some(to)] if is_alike(from, to) => (from, to),
        _ => {
            return fault(
                "intrinsic-argument",
                lowerer.span,
                "MOVE_ALLOC takes two allocatable arrays of one type and rank",
                "correct the arguments",
            );
        }
    };
    let moving = vec![Stmt::assign(to, routine.read(from)), StmtKind::Deallocate(vec![from]).into()];
    lowerer.emit_all([release(routine, to), Stmt::when(is_allocated(routine, from), moving)]);
    Ok(())
}
