//! A DATA statement takes constants alone, so any other initial value becomes a PARAMETER.

use std::borrow::Cow;

use super::expr::is_most_negative;
use super::layout::fits_a_line;
use crate::*;

pub(super) fn with_plain_values(routine: &Routine) -> Cow<'_, Routine> {
    if routine.data.iter().flat_map(|data| &data.values).all(|(_, value)| is_trivial(value)) {
        return Cow::Borrowed(routine);
    }
    let mut routine = routine.clone();
    let mut data = std::mem::take(&mut routine.data);
    for (_, value) in data.iter_mut().flat_map(|data| &mut data.values).filter(|(_, value)| !is_trivial(value)) {
        let mut constant = Symbol::local("initial", value.ty).with_role(Role::Constant(value.clone()));
        constant.length = (value.ty.category == Category::Character).then_some(Length::Assumed);
        let constant = routine.add(constant);
        *value = routine.read(constant);
    }
    Cow::Owned(Routine { data, ..routine })
}

fn is_trivial(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Integer(number) => !is_most_negative(*number, value.ty),
        ExprKind::Real(_)
        | ExprKind::Complex(..)
        | ExprKind::Logical(_)
        | ExprKind::Hollerith(_)
        | ExprKind::Boz(_) => true,
        ExprKind::Text(content) => fits_a_line(content),
        ExprKind::Ref(place) => place.subscripts.is_empty() && place.substring.is_none(),
        ExprKind::Unary(UnaryOp::Neg, operand) => matches!(operand.kind, ExprKind::Integer(0..) | ExprKind::Real(_)),
        _ => false,
    }
}
