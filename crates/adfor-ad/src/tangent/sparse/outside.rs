//! Index sets and packed derivatives through code that adfor has not derived.

use adfor_analysis::dummies;
use adfor_ir::build::{allocate, narrowed};
use adfor_ir::*;

use super::sets::{ADD_PAIRS, UNION};
use super::{LIBRARY_REAL, handles, library_function, packed, parts};
use crate::prepare::watch::Holds;
use crate::shadows::arguments;
use crate::tangent::Writer;

pub struct Operand {
    /// A whole variable, or one element.
    pub variable: Place,
    pub is_read: bool,
    pub is_written: bool,
}

/// All that the user's routine writes may depend on all that it reads. An array is taken whole if the routine may use
/// more of it than the element that it is given.
pub fn supplied_call(writer: &mut Writer, name: &Name, stmt: &Stmt) -> Block {
    let StmtKind::Call { call, .. } = &stmt.kind else { unreachable!("the caller has matched a call") };
    if writer.shadows.layout.degree.is_some() {
        let cause = format!("packed derivatives of higher order cannot pass through the supplied routine `{name}`");
        let remedy = "use `--driver sparse-hessian` or `--driver tensor`";
        writer.shadows.layout.report(Diagnostic::error("unsupported", stmt.span, cause, remedy));
        return Block::new();
    }
    let (analysis, args) = (writer.specialisation.analysis(), arguments(writer.specialisation, stmt));
    let (callee, mut out) = (analysis.calls.resolve(&call.callee), Block::new());
    let (mut operands, mut starts) = (Vec::<Operand>::new(), Vec::new());
    for (position, value) in args
        .iter()
        .enumerate()
        .filter_map(|(position, arg)| Some((position, arg.as_value().filter(|own| own.ty.is_floating())?)))
    {
        let place = writer.shadows.place_for(&mut writer.builder, value, &mut out);
        let dummy = callee.and_then(|id| Some((id, dummies(analysis.routine(id)).nth(position)??)));
        let [is_read, is_written] = dummy.map_or([position < call.args.len(), true], |(id, own)| {
            [&analysis.effects(id).reads, &analysis.effects(id).writes]
                .map(|classes| classes.contains(analysis.storage.class(id, own)))
        });
        let is_scalar = dummy.is_some_and(|(id, own)| !analysis.routine(id)[own].is_array());
        let variable = if is_scalar { place.clone() } else { writer.builder.routine.whole(&place) };
        let number = operands.iter().position(|own| own.variable == variable).unwrap_or(operands.len());
        operands.extend((number == operands.len()).then_some(Operand { variable, is_read: false, is_written: false }));
        operands[number].is_read |= is_read;
        operands[number].is_written |= is_written;
        starts.push((
            position,
            number,
            if is_scalar { Vec::new() } else { writer.builder.routine.own_subscripts(&place).to_vec() },
        ));
    }
    let name = writer.plan.names.prefixed("g$", name);
    out.extend(opaque_call(writer, &operands, true, stmt, &mut |routine, count, dense| {
        let mut actuals = vec![Arg::Value(count.clone())];
        for (position, arg) in args.iter().enumerate() {
            actuals.push(arg.clone());
            if let Some((_, number, subscripts)) = starts.iter().find(|start| start.0 == position) {
                let mut start = dense[*number].as_place().expect("it is an array").clone();
                start.subscripts.extend(
                    subscripts
                        .first()
                        .map(|_| Subscript::Index(Expr::int(1)))
                        .into_iter()
                        .chain(subscripts.iter().cloned()),
                );
                actuals.extend([routine.read(start), count.clone()].map(Arg::Value));
            }
        }
        Stmt::call(Call::new(Callee::External(name.clone()), actuals)).at(stmt.span)
    }));
    out
}

/// A statement that couples its operands. For packed derivatives, `dense_call` does its work on plain directions: it is
/// given their number, and an array for each operand.
pub fn opaque_call(
    writer: &mut Writer,
    operands: &[Operand],
    is_nonlinear: bool,
    stmt: &Stmt,
    dense_call: &mut dyn FnMut(&Routine, Expr, &[Expr]) -> Stmt,
) -> Block {
    let is_sized = |own: &Operand| {
        writer.builder.routine.place_rank(&own.variable) == 0
            || writer.shadows.require_extent(
                &writer.builder,
                own.variable.symbol,
                "to follow its sparse derivatives through this call",
            )
    };
    match writer.plan.carrier.holds() {
        _ if !operands.iter().all(is_sized) => Block::new(),
        Holds::PackedHandles => {
            let code = by_directions(writer, operands, dense_call);
            super::series::for_each_degree(writer, code)
        }
        _ => by_unions(writer, operands, is_nonlinear, stmt),
    }
}

fn for_each_element(writer: &mut Writer, variable: &Place, body: &mut dyn FnMut(&mut Writer, Place) -> Block) -> Block {
    let (element, in_loops) = writer.builder.element_loops(variable);
    in_loops(body(writer, element))
}

fn by_unions(writer: &mut Writer, operands: &[Operand], is_nonlinear: bool, stmt: &Stmt) -> Block {
    let unions =
        Vec::from_iter(writer.plan.layout.prefixes.iter().map(|_| writer.builder.unshared("set", LIBRARY_REAL)));
    let joined = |a: Expr, b: Expr| library_function(UNION, [a, b]);
    let mut out = Block::from_iter(unions.iter().map(|&own| Stmt::assign(own, build::number(0.0, LIBRARY_REAL))));
    for operand in operands.iter().filter(|own| own.is_read) {
        out.extend(for_each_element(writer, &operand.variable, &mut |writer, element| {
            let add = |(component, &all): (usize, &SymbolId)| {
                Stmt::assign(
                    all,
                    handles(writer, component, &element).into_iter().fold(writer.builder.routine.read(all), joined),
                )
            };
            unions.iter().enumerate().map(add).collect()
        }));
    }
    if let (true, &[indices, pairs]) = (is_nonlinear, &unions[..]) {
        let [indices, earlier] = [indices, pairs].map(|id| writer.builder.routine.read(id));
        out.push(Stmt::assign(pairs, library_function(ADD_PAIRS, [earlier, indices.clone(), indices])));
    }
    out.push(stmt.clone());
    for operand in operands.iter().filter(|own| own.is_written) {
        // An element may be left as it is.
        out.extend(for_each_element(writer, &operand.variable, &mut |writer, element| {
            let store = |(component, &all): (usize, &SymbolId)| {
                let (target, ty) = (
                    writer.shadows.element(&mut writer.builder, component, &element),
                    writer.builder.routine[element.symbol].ty,
                );
                let sets = Vec::from_iter(
                    handles(writer, component, &element)
                        .into_iter()
                        .map(|own| joined(own, writer.builder.routine.read(all))),
                );
                Stmt::assign(
                    target,
                    if ty.is_complex() {
                        Expr::intrinsic(Intrinsic::Cmplx, ty, sets)
                    } else {
                        narrowed(sets[0].clone(), ty)
                    },
                )
            };
            unions.iter().enumerate().map(store).collect()
        }));
    }
    out
}

fn by_directions(
    writer: &mut Writer,
    operands: &[Operand],
    dense_call: &mut dyn FnMut(&Routine, Expr, &[Expr]) -> Stmt,
) -> Block {
    let call = |name: &str, args: Vec<Expr>| Stmt::call(Call::external(format!("adfor_packed_{name}"), args));
    let [count, counter] = ["directions$", "g$i$"].map(|name| writer.builder.integer(name));
    let [count, direction] = [count, counter].map(|id| writer.builder.routine.read(id));
    let each_direction = |stmt: Stmt| Stmt::count(counter, Expr::int(1), count.clone(), vec![stmt]);
    let (mut noting, mut spreading, mut collecting, mut arrays) =
        (Block::new(), Block::new(), Block::new(), Vec::new());
    for Operand { variable, is_written, .. } in operands {
        let (ty, rank) = (writer.builder.routine[variable.symbol].ty, writer.builder.routine.place_rank(variable));
        let array = writer.builder.unshared("dense", ty);
        writer.builder.routine[array] = writer.builder.routine[array].clone().with_deferred_shape(rank + 1);
        let bounds =
            if rank == 0 { Vec::new() } else { build::current_bounds(&writer.builder.routine, variable.clone()) };
        let entry = |routine: &Routine, element: &Place| {
            let own = routine.own_subscripts(element).iter().take(rank).cloned();
            Place { subscripts: [Subscript::Index(direction.clone())].into_iter().chain(own).collect(), ..array.into() }
        };
        noting.extend(for_each_element(writer, variable, &mut |writer, element| {
            handles(writer, 0, &element).into_iter().map(|own| call("note", vec![own])).collect()
        }));
        spreading.push(allocate(array, [Dim::up_to(count.clone())].into_iter().chain(bounds)));
        spreading.extend(for_each_element(writer, variable, &mut |writer, element| {
            let mut out = Block::from_iter(
                (0..).zip(handles(writer, 0, &element)).map(|(part, own)| call("spread", vec![own, Expr::int(part)])),
            );
            let values = Vec::from_iter(
                (0..out.len() as i64)
                    .map(|part| library_function("adfor_packed_entry", [direction.clone(), Expr::int(part)])),
            );
            let value = if ty.is_complex() {
                Expr::intrinsic(Intrinsic::Cmplx, ty, values)
            } else {
                narrowed(values[0].clone(), ty)
            };
            out.push(each_direction(Stmt::assign(entry(&writer.builder.routine, &element), value)));
            out
        }));
        if *is_written {
            collecting.extend(for_each_element(writer, variable, &mut |writer, element| {
                let mut own = parts(writer.builder.routine.read(entry(&writer.builder.routine, &element))).into_iter();
                let sums = [(); 2].map(|()| {
                    Block::from_iter(
                        own.next().map(|part| each_direction(call("collect", vec![direction.clone(), part]))),
                    )
                });
                let (target, mut out) = (writer.shadows.element(&mut writer.builder, 0, &element), Block::new());
                packed::store_sums(writer, target, false, sums, &mut out);
                out
            }));
        }
        arrays.push(array);
    }
    let routine = &writer.builder.routine;
    let work = dense_call(routine, count.clone(), &Vec::from_iter(arrays.iter().map(|&own| routine.read(own))));
    [
        noting,
        vec![call("choose", vec![count.clone()])],
        spreading,
        vec![work],
        collecting,
        vec![StmtKind::Deallocate(arrays).into()],
    ]
    .concat()
}
