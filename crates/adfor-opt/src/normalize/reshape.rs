//! Brings any RESHAPE into the one form whose elements are known: a vector, and extents that are listed one by one.

use adfor_ir::build::{minus, over, plus, times};
use adfor_ir::semantics::holds_call;
use adfor_ir::*;

use super::indices::{Axis, Position};
use super::rewriter::{Outcome, Rewriter};

pub(super) fn is_reshape(call: &IntrinsicCall) -> bool {
    call.function == Intrinsic::Other && call.spelling.as_deref() == Some("reshape")
}

fn constructor(ty: Type, values: impl IntoIterator<Item = Expr>) -> Expr {
    Expr { ty, kind: ExprKind::ArrayConstructor(values.into_iter().map(ListItem::Value).collect()) }
}

/// The values of a vector that lists them as scalars.
pub fn listed<'e>(rewriter: &Rewriter, vector: &'e Expr) -> Option<Vec<&'e Expr>> {
    let ExprKind::ArrayConstructor(items) = &vector.kind else { return None };
    let scalar = |item: &'e ListItem| match item {
        ListItem::Value(value) if rewriter.routine.rank(value) == 0 => Some(value),
        _ => None,
    };
    items.iter().map(scalar).collect()
}

pub fn prepare_reshape(rewriter: &mut Rewriter, expr: &mut Expr, flows: bool) -> Outcome {
    let ExprKind::Intrinsic(call) = &mut expr.kind else { return Ok(()) };
    let [source, shape] = &call.args[..] else { return Ok(()) };
    let Some(rank) = rewriter.routine.extent_count(shape) else {
        return rewriter.refuse_array("a RESHAPE whose number of extents adfor cannot work out");
    };
    let mut source = source.clone();
    rewriter.prepare(&mut source, flows)?;
    let extents = scalars_of(rewriter, shape.clone(), rank)?;
    let mut flat = vec![ListItem::Value(source.clone())];
    if let Some(pad) = call.named("pad") {
        flat.extend(padding(rewriter, pad.clone(), &source, &extents, flows)?);
    }
    if flat.len() > 1 || rewriter.routine.rank(&source) > 1 {
        source.kind = ExprKind::ArrayConstructor(flat);
        rewriter.construct(&mut source)?;
    }
    if let Some(order) = call.named("order") {
        let order = scalars_of(rewriter, order.clone(), rank)?;
        *expr = in_order(rewriter, &source, &extents, &order)?;
    } else {
        call.named.clear();
        call.args = vec![source, constructor(Type::INTEGER, extents)];
    }
    Ok(())
}

/// The first `count` elements of an integer vector, prepared.
fn scalars_of(rewriter: &mut Rewriter, mut vector: Expr, count: usize) -> Outcome<Vec<Expr>> {
    if let Some(values) = listed(rewriter, &vector).filter(|values| values.len() == count) {
        let prepared = |mut value: Expr| rewriter.prepare(&mut value, false).map(|()| value);
        return values.into_iter().cloned().map(prepared).collect();
    }
    if let ExprKind::Intrinsic(call) = &vector.kind
        && let (Some("shape"), [array]) = (call.spelling.as_deref(), &call.args[..])
        && !holds_call(array)
    {
        return Ok(rewriter.shape(array)?.iter().map(|axis| rewriter.clamped_extent(axis)).collect());
    }
    rewriter.prepare(&mut vector, false)?;
    (0..count).map(|offset| rewriter.element(&vector, &[Position::at(Expr::int(offset as i64))])).collect()
}

fn size_of(rewriter: &Rewriter, array: &Expr) -> Outcome<Expr> {
    Ok(rewriter.shape(array)?.iter().map(|axis| rewriter.clamped_extent(axis)).fold(Expr::int(1), times))
}

/// As many copies of `pad` as it takes to fill what the source leaves.
fn padding(
    rewriter: &mut Rewriter,
    mut pad: Expr,
    source: &Expr,
    extents: &[Expr],
    flows: bool,
) -> Outcome<Option<ListItem>> {
    rewriter.prepare(&mut pad, flows)?;
    let missing = minus(extents.iter().cloned().fold(Expr::int(1), times), size_of(rewriter, source)?);
    if rewriter.routine.integer_value(&missing).is_some_and(|count| count <= 0) {
        return Ok(None);
    }
    let each = size_of(rewriter, &pad)?;
    let each = match rewriter.routine.integer_value(&each) {
        Some(count) => Expr::int(count.max(1)),
        None => Expr::intrinsic(Intrinsic::Max, each.ty, vec![Expr::int(1).converted(each.ty), each]),
    };
    let copies = over(plus(missing, minus(each.clone(), Expr::int(1))), each);
    let variable = rewriter.temporary("i", Type::INTEGER);
    let control = LoopControl { variable, start: Expr::int(1), end: copies, step: None };
    Ok(Some(ListItem::ImpliedDo(Box::new(control), vec![ListItem::Value(pad)])))
}

/// A temporary array that takes the elements of a vector with its subscripts varying in the given order.
fn in_order(rewriter: &mut Rewriter, source: &Expr, extents: &[Expr], order: &[Expr]) -> Outcome<Expr> {
    let strides = strides(rewriter, extents, order)?;
    let shape = Vec::from_iter(extents.iter().cloned().map(Axis::up_to));
    let result = rewriter.temporary_array(source.ty, &shape);
    rewriter.for_each_element(&shape, false, |this, positions| {
        let steps = positions.iter().zip(strides).map(|(position, stride)| times(stride, position.offset()));
        let value = this.element(source, &[Position::at(steps.fold(Expr::int(0), plus))])?;
        let element = this.element_place(&result, positions)?;
        this.emit(Stmt::assign(element, value));
        Ok(())
    })?;
    Ok(result)
}

/// How far apart in the source the neighbours along each dimension lie.
fn strides(rewriter: &mut Rewriter, extents: &[Expr], order: &[Expr]) -> Outcome<Vec<Expr>> {
    let known = |dim: &Expr| {
        usize::try_from(rewriter.routine.integer_value(dim)?.checked_sub(1)?).ok().filter(|&dim| dim < extents.len())
    };
    let mut stride = Expr::int(1);
    if let Some(order) = order.iter().map(known).collect::<Option<Vec<usize>>>() {
        let mut strides = vec![Expr::int(0); extents.len()];
        for dim in order {
            strides[dim] = stride.clone();
            stride = times(stride, extents[dim].clone());
        }
        return Ok(strides);
    }
    let mut sizes = constructor(Type::INTEGER, extents.iter().cloned());
    rewriter.construct(&mut sizes)?;
    let strides = rewriter.temporary_array(Type::INTEGER, &[Axis::up_to(Expr::int(extents.len() as i64))]);
    for dim in order {
        let at = [Position { index: dim.clone(), origin: Expr::int(1) }];
        let own = rewriter.element_place(&strides, &at)?;
        rewriter.emit(Stmt::assign(own.clone(), stride));
        stride = rewriter.routine.read(own) * rewriter.element(&sizes, &at)?;
    }
    (0..extents.len()).map(|dim| rewriter.element(&strides, &[Position::at(Expr::int(dim as i64))])).collect()
}
