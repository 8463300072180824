//! Compares the subscripts of two elements, where their variables have the same values.

use adfor_ir::{Expr, Place, Routine, Subscript};

use super::{Atom, Poly};

/// Whether two elements of one array are different ones. The first subscript that differs decides, if a difference in
/// the later ones cannot make up for it.
pub fn are_apart(routine: &Routine, one: &Place, other: &Place) -> bool {
    let mut differences = differences(routine, one, other).skip_while(|(difference, _)| *difference == Some(0));
    let Some((Some(first), extent)) = differences.next() else { return false };
    extent.is_some_and(|extent| first.abs() < extent) || differences.all(|(difference, _)| difference == Some(0))
}

/// The elements from one place of an array to another, if that number is constant.
pub fn offset(routine: &Routine, from: &Place, to: &Place) -> Option<i64> {
    let (mut total, mut stride) = (0i64, Some(1i64));
    for (difference, extent) in differences(routine, from, to) {
        if difference? != 0 {
            total = total.checked_add(difference?.checked_mul(stride?)?)?;
        }
        stride = stride.zip(extent).and_then(|(stride, extent)| stride.checked_mul(extent));
    }
    Some(total)
}

/// For each dimension, the difference of the subscripts and the extent, where they are constant.
fn differences(routine: &Routine, from: &Place, to: &Place) -> impl Iterator<Item = (Option<i64>, Option<i64>)> {
    from.subscripts.iter().zip(&to.subscripts).zip(&routine[from.symbol].dims).map(|(pair, dim)| {
        let difference = match pair {
            (from, to) if from == to => Some(0),
            (Subscript::Index(from), Subscript::Index(to)) => distance(routine, from, to),
            _ => None,
        };
        let span = dim.upper.as_ref().and_then(|upper| distance(routine, &dim.lower_bound(), upper));
        (difference, span.map(|span| span + 1))
    })
}

/// `high - low`, if it is the same whatever the variables hold.
pub fn distance(routine: &Routine, low: &Expr, high: &Expr) -> Option<i64> {
    let variable = &mut |leaf: &Expr| {
        leaf.as_place().filter(|place| place.subscripts.is_empty()).map(|place| Atom::Variable(place.symbol).into())
    };
    Poly::of(routine, &(high.clone() - low.clone()), variable)?.constant()?.try_into().ok()
}
