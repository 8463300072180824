//! The least and the greatest value that a subscript takes in a nest of loops.

use super::loops::arises_from;
use super::poly::{Atom, Poly};
use super::walk::Access;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    /// How far an offset lies inside this end of its dimension.
    pub fn margin(self, offset: &Poly, extent: Option<&Poly>) -> Option<Poly> {
        match self {
            Side::Lower => Some(offset.clone()),
            Side::Upper => Some((extent? - offset).plus(-1)),
        }
    }

    /// The one of two values that lies farther to this side.
    pub fn outer(self, one: Poly, other: Poly) -> Poly {
        match self {
            Side::Lower => -&(-&one).larger(-&other),
            Side::Upper => one.larger(other),
        }
    }

    pub fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }
}

/// A bound on a value of the access, over all iterations of its loops from `depth` on.
pub fn hull(access: &Access, value: &Poly, depth: usize, side: Side) -> Option<Poly> {
    let mut greatest = if side == Side::Upper { value.clone() } else { -value };
    for own in access.loops[depth.min(access.loops.len())..].iter().rev() {
        let varies = |poly: &Poly| poly.mentions(&mut |atom| arises_from(&own.counter, atom));
        greatest = without_least(greatest, &varies);
        let (factor, rest) = greatest.factor_out(&own.counter);
        if varies(&factor) || varies(&rest) || !greatest.is_small() {
            return None;
        }
        greatest = match access.facts.proves(&-&factor) {
            true => rest,
            false if access.facts.proves(&factor) => &rest + &(&factor * &own.trips.as_ref()?.plus(-1)),
            false => return None,
        };
    }
    Some(if side == Side::Upper { greatest } else { -&greatest })
}

/// The least of a value that varies and one that does not, as at the edge of a band, is no more than the latter.
fn without_least(value: Poly, varies: &dyn Fn(&Poly) -> bool) -> Poly {
    let Some(atom @ Atom::Max(one, other)) = value.last_atom() else { return value };
    let (factor, rest) = value.factor_out(atom);
    match (factor.constant().is_some_and(|factor| factor < 0), varies(one), varies(other)) {
        (true, true, false) => &rest + &(&factor * other),
        (true, false, true) => &rest + &(&factor * one),
        _ => value,
    }
}
