//! ALLOCATE and DEALLOCATE. See [`Stmt::allocation_status`] for the form that STAT takes.

use super::scope::conflict;
use super::*;

pub(super) fn allocation(lowerer: &mut Lowerer, args: &[ast::Arg], allocates: bool) -> Lowered<()> {
    let (mut places, mut status) = (Vec::new(), None);
    for arg in args {
        match arg {
            ast::Arg::Keyword(pair) if pair.0.name == "stat" => {
                lowerer.scalar(&pair.1, &[Category::Integer])?;
                status = Some(lowerer.target(&pair.1)?);
            }
            ast::Arg::Keyword(pair) => return unsupported(pair.0.span, "this specifier", "leave it out"),
            _ => places.push(allocated_array(lowerer, calls::positional(arg)?, allocates)?),
        }
    }
    lowerer.emit(match allocates {
        true => StmtKind::Allocate(places),
        false => StmtKind::Deallocate(places.iter().map(|place| place.symbol).collect()),
    });
    status.into_iter().for_each(|target| lowerer.emit(StmtKind::Assign { target, value: Expr::int(0) }));
    Ok(())
}

fn allocated_array(lowerer: &mut Lowerer, source: &ast::Expr, needs_bounds: bool) -> Lowered<Place> {
    let place = lowerer.target(source)?;
    let Symbol { name, is_allocatable, .. } = &lowerer.routine[place.symbol];
    if !is_allocatable {
        return conflict(&ast::Ident { name: name.clone(), span: source.span }, "not ALLOCATABLE", "named here");
    }
    if place.subscripts.is_empty() == needs_bounds {
        let cause = "ALLOCATE needs bounds, and DEALLOCATE takes none";
        return fault("bad-bounds", source.span, cause, "add or remove the bounds");
    }
    place.exprs(&mut |bound| lowerer.routine[place.symbol].is_allocated_long |= bound.ty.is_long_integer());
    Ok(place)
}
