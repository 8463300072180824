//! Polynomials as expressions in the variables that their atoms stand for.

use std::ops::{Add, Mul, Neg};

use adfor_ir::{BinaryOp, Expr, Intrinsic, Routine, Type};

use super::poly::{Atom, Poly};

/// Keeps a sum of products of two default integers within 64 bits.
const LARGEST_COEFFICIENT: i128 = 1 << 24;

/// For a value that the program itself works out, and that so fits a default integer.
pub fn narrow(poly: &Poly, routine: &Routine) -> Option<Expr> {
    Speller { routine, ty: Type::INTEGER }.expr(poly)
}

/// For any value: in 64 bits, unless it takes no arithmetic. A loop that ends by a jump may have any bound.
pub fn safe(poly: &Poly, routine: &Routine) -> Option<Expr> {
    Speller { routine, ty: if is_plain(poly) { Type::INTEGER } else { Type::LONG } }.expr(poly)
}

/// The test that it is not negative.
pub fn test(poly: &Poly, routine: &Routine) -> Option<Expr> {
    let is_strict = poly.0.get(&Vec::new()) == Some(&-1) && poly.0.len() > 1;
    let poly = poly.plus(is_strict.into());
    let side = |sign: i128| {
        Poly(
            poly.0
                .iter()
                .filter(|(_, own)| own.signum() == sign)
                .map(|(atoms, own)| (atoms.clone(), own.abs()))
                .collect(),
        )
    };
    Some(Expr::binary(
        if is_strict { BinaryOp::Lt } else { BinaryOp::Le },
        safe(&side(-1), routine)?,
        safe(&side(1), routine)?,
    ))
}

/// Whether it is a constant, a variable, or the least or greatest of such.
fn is_plain(poly: &Poly) -> bool {
    match Vec::from_iter(&poly.0)[..] {
        [] => true,
        [(atoms, &sign)] => match (&atoms[..], sign) {
            ([], _) | ([Atom::Variable(_)], 1) => true,
            ([Atom::Max(a, b)], 1) => is_plain(a) && is_plain(b),
            ([Atom::Max(a, b)], -1) => is_plain(&-a) && is_plain(&-b),
            _ => false,
        },
        _ => false,
    }
}

struct Speller<'a> {
    routine: &'a Routine,
    ty: Type,
}

impl Speller<'_> {
    fn expr(&self, poly: &Poly) -> Option<Expr> {
        let mut sides: [Option<Expr>; 2] = [None, None];
        for (atoms, &coefficient) in poly.0.iter().rev() {
            let size = coefficient.abs();
            if size > if atoms.len() < 2 { LARGEST_COEFFICIENT } else { 1 } || atoms.len() > 2 {
                return None;
            }
            let (is_taken, factors) = match (&atoms[..], coefficient < 0) {
                ([Atom::Max(a, b)], true) => (false, vec![self.extreme(Intrinsic::Min, &-a, &-b)?]),
                (_, is_taken) => (is_taken, atoms.iter().map(|atom| self.atom(atom)).collect::<Option<_>>()?),
            };
            let factors = (size != 1 || atoms.is_empty()).then(|| Expr::int(size as i64)).into_iter().chain(factors);
            let side = &mut sides[usize::from(is_taken)];
            *side = side.take().into_iter().chain(factors.reduce(Mul::mul)).reduce(Add::add);
        }
        Some(match sides {
            [Some(added), Some(taken)] => added - taken,
            [added, taken] => added.or(taken.map(Neg::neg)).unwrap_or(Expr::int(0)),
        })
    }

    fn atom(&self, atom: &Atom) -> Option<Expr> {
        match atom {
            Atom::Variable(id) => {
                (self.routine[*id].ty == Type::INTEGER).then(|| self.routine.read(*id).converted(self.ty))
            }
            Atom::Quotient(a, b) if b.constant().is_some_and(|b| b != 0) => Some(self.expr(a)? / self.expr(b)?),
            Atom::Max(a, b) => self.extreme(Intrinsic::Max, a, b),
            _ => None,
        }
    }

    fn extreme(&self, function: Intrinsic, a: &Poly, b: &Poly) -> Option<Expr> {
        let operand = |poly| self.expr(poly).map(|own| if self.ty == Type::LONG { own.widened() } else { own });
        Some(Expr::intrinsic(function, self.ty, vec![operand(a)?, operand(b)?]))
    }
}
