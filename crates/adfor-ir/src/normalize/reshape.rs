//! Brings any RESHAPE into the one form whose elements are known: a vector, and extents that are listed one by one.

use super::indices::{Axis, Position, minus, over, plus, times};
use super::rewriter::{Outcome, Rewriter, holds_call};
use crate::*;

pub(super) fn is_reshape(call: &IntrinsicCall) -> bool {
    call.function == Intrinsic::Other && call.spelling.as_deref() == Some("reshape")
}

fn constructor(ty: Type, values: impl IntoIterator<Item = Expr>) -> Expr {
    Expr { ty, kind: ExprKind::ArrayConstructor(values.into_iter().map(ListItem::Value).collect()) }
}

impl Rewriter<'_> {
    /// The values of a vector that lists them as scalars.
    pub fn listed<'e>(&self, vector: &'e Expr) -> Option<Vec<&'e Expr>> {
        let ExprKind::ArrayConstructor(items) = &vector.kind else { return None };
        let scalar = |item: &'e ListItem| match item {
            ListItem::Value(value) if self.routine.rank(value) == 0 => Some(value),
            _ => None,
        };
        items.iter().map(scalar).collect()
    }

    pub fn prepare_reshape(&mut self, expr: &mut Expr, flows: bool) -> Outcome {
        let ExprKind::Intrinsic(call) = &mut expr.kind else { return Ok(()) };
        let [source, shape] = &call.args[..] else { return Ok(()) };
        let Some(rank) = self.routine.extent_count(shape) else {
            return self.refuse_array("a RESHAPE whose number of extents adfor cannot work out");
        };
        let mut source = source.clone();
        self.prepare(&mut source, flows)?;
        let extents = self.scalars_of(shape.clone(), rank)?;
        let mut flat = vec![ListItem::Value(source.clone())];
        if let Some(pad) = call.named("pad") {
            flat.extend(self.padding(pad.clone(), &source, &extents, flows)?);
        }
        if flat.len() > 1 || self.routine.rank(&source) > 1 {
            source.kind = ExprKind::ArrayConstructor(flat);
            self.construct(&mut source)?;
        }
        if let Some(order) = call.named("order") {
            let order = self.scalars_of(order.clone(), rank)?;
            *expr = self.in_order(&source, &extents, &order)?;
        } else {
            call.named.clear();
            call.args = vec![source, constructor(Type::INTEGER, extents)];
        }
        Ok(())
    }

    /// The first `count` elements of an integer vector, prepared.
    fn scalars_of(&mut self, mut vector: Expr, count: usize) -> Outcome<Vec<Expr>> {
        if let Some(values) = self.listed(&vector).filter(|values| values.len() == count) {
            let prepared = |mut value: Expr| self.prepare(&mut value, false).map(|()| value);
            return values.into_iter().cloned().map(prepared).collect();
        }
        if let ExprKind::Intrinsic(call) = &vector.kind
            && let (Some("shape"), [array]) = (call.spelling.as_deref(), &call.args[..])
            && !holds_call(array)
        {
            return Ok(self.shape(array)?.iter().map(|axis| self.clamped_extent(axis)).collect());
        }
        self.prepare(&mut vector, false)?;
        (0..count).map(|offset| self.element(&vector, &[Position::at(Expr::int(offset as i64))])).collect()
    }

    fn size_of(&self, array: &Expr) -> Outcome<Expr> {
        Ok(self.shape(array)?.iter().map(|axis| self.clamped_extent(axis)).fold(Expr::int(1), times))
    }

    /// As many copies of `pad` as it takes to fill what the source leaves.
    fn padding(&mut self, mut pad: Expr, source: &Expr, extents: &[Expr], flows: bool) -> Outcome<Option<ListItem>> {
        self.prepare(&mut pad, flows)?;
        let missing = minus(extents.iter().cloned().fold(Expr::int(1), times), self.size_of(source)?);
        if self.routine.integer_value(&missing).is_some_and(|count| count <= 0) {
            return Ok(None);
        }
        let each = self.size_of(&pad)?;
        let each = match self.routine.integer_value(&each) {
            Some(count) => Expr::int(count.max(1)),
            None => Expr::intrinsic(Intrinsic::Max, each.ty, vec![Expr::int(1).converted(each.ty), each]),
        };
        let copies = over(plus(missing, minus(each.clone(), Expr::int(1))), each);
        let variable = self.temporary("i", Type::INTEGER);
        let control = LoopControl { variable, start: Expr::int(1), end: copies, step: None };
        Ok(Some(ListItem::ImpliedDo(Box::new(control), vec![ListItem::Value(pad)])))
    }

    /// A temporary array that takes the elements of a vector with its subscripts varying in the given order.
    fn in_order(&mut self, source: &Expr, extents: &[Expr], order: &[Expr]) -> Outcome<Expr> {
        let strides = self.strides(extents, order)?;
        let shape = Vec::from_iter(extents.iter().cloned().map(Axis::up_to));
        let result = self.temporary_array(source.ty, &shape);
        self.for_each_element(&shape, false, |this, positions| {
            let steps = positions.iter().zip(strides).map(|(position, stride)| times(stride, position.offset()));
            let value = this.element(source, &[Position::at(steps.fold(Expr::int(0), plus))])?;
            let element = this.element_place(&result, positions)?;
            this.emit(Stmt::assign(element, value));
            Ok(())
        })?;
        Ok(result)
    }

    /// How far apart in the source the neighbours along each dimension lie.
    fn strides(&mut self, extents: &[Expr], order: &[Expr]) -> Outcome<Vec<Expr>> {
        let known = |dim: &Expr| {
            usize::try_from(self.routine.integer_value(dim)?.checked_sub(1)?).ok().filter(|&dim| dim < extents.len())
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
        self.construct(&mut sizes)?;
        let strides = self.temporary_array(Type::INTEGER, &[Axis::up_to(Expr::int(extents.len() as i64))]);
        for dim in order {
            let at = [Position { index: dim.clone(), origin: Expr::int(1) }];
            let own = self.element_place(&strides, &at)?;
            self.emit(Stmt::assign(own.clone(), stride));
            stride = self.routine.read(own) * self.element(&sizes, &at)?;
        }
        (0..extents.len()).map(|dim| self.element(&strides, &[Position::at(Expr::int(dim as i64))])).collect()
    }
}
