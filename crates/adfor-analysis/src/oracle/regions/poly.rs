//! Integer expressions as polynomials.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

use adfor_ir::{BinaryOp, Expr, ExprKind, Intrinsic, Routine, SymbolId, UnaryOp};

/// An integer that does not change.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atom {
    /// The value of a variable where the analysis starts.
    Variable(SymbolId),
    /// Fortran's integer division.
    Quotient(Poly, Poly),
    /// A value that arises later, numbered in order of appearance.
    Unknown(u32),
    Max(Poly, Poly),
}

/// The coefficient of each sorted product of atoms. None is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Poly(pub(super) BTreeMap<Vec<Atom>, i128>);

impl From<i64> for Poly {
    fn from(value: i64) -> Poly {
        Poly::term(Vec::new(), value.into())
    }
}

impl From<Atom> for Poly {
    fn from(atom: Atom) -> Poly {
        Poly::term(vec![atom], 1)
    }
}

impl Poly {
    /// What [`Poly::guess`] takes for the value of an atom.
    pub(super) const USUAL: u64 = 32;

    /// `leaf` gives the value of each part that is no sum, product, quotient, MIN, MAX or constant.
    pub fn of(routine: &Routine, expr: &Expr, leaf: &mut dyn FnMut(&Expr) -> Option<Poly>) -> Option<Poly> {
        if !expr.ty.is_integer() {
            return None;
        }
        let mut of = |part| Poly::of(routine, part, leaf);
        let value = match &expr.kind {
            ExprKind::Paren(inner) => of(inner)?,
            ExprKind::Unary(UnaryOp::Neg, inner) => -&of(inner)?,
            ExprKind::Binary(BinaryOp::Add, a, b) => &of(a)? + &of(b)?,
            ExprKind::Binary(BinaryOp::Sub, a, b) => &of(a)? - &of(b)?,
            ExprKind::Binary(BinaryOp::Mul, a, b) => &of(a)? * &of(b)?,
            ExprKind::Binary(BinaryOp::Div, a, b) => of(a)?.quotient(of(b)?),
            ExprKind::Binary(BinaryOp::Pow, a, b) if routine.integer_value(b) == Some(2) => of(a).map(|a| &a * &a)?,
            ExprKind::Intrinsic(call) if matches!(call.function, Intrinsic::Max | Intrinsic::Min) => {
                let sign = Poly::from(if call.function == Intrinsic::Max { 1 } else { -1 });
                let args: Option<Vec<Poly>> = call.args.iter().take(9).map(|arg| Some(&sign * &of(arg)?)).collect();
                &sign * &args.filter(|args| args.len() < 9)?.into_iter().reduce(Poly::larger)?
            }
            ExprKind::Intrinsic(call)
                if call.function == Intrinsic::Convert
                    && call.args[0].ty.is_integer()
                    && call.args[0].ty.bytes() <= expr.ty.bytes() =>
            {
                of(&call.args[0])?
            }
            _ => routine.integer_value(expr).map(Poly::from).or_else(|| leaf(expr))?,
        };
        value.is_small().then_some(value)
    }

    /// A size that it is likely to have, at least 1.
    pub(super) fn guess(&self) -> u64 {
        let term = |(atoms, coefficient): (&Vec<Atom>, &i128)| {
            let size = u64::try_from(coefficient.unsigned_abs()).unwrap_or(u64::MAX);
            size.saturating_mul(Poly::USUAL.saturating_pow(atoms.len() as u32))
        };
        let terms = self.0.iter().filter(|(atoms, _)| !atoms.is_empty() || self.0.len() == 1);
        terms.map(term).max().unwrap_or(1)
    }

    fn term(atoms: Vec<Atom>, coefficient: i128) -> Poly {
        let mut poly = Poly::default();
        poly.add_term(atoms, coefficient);
        poly
    }

    fn add_term(&mut self, atoms: Vec<Atom>, coefficient: i128) {
        let sum = self.0.remove(&atoms).unwrap_or(0).saturating_add(coefficient);
        if sum != 0 {
            self.0.insert(atoms, sum);
        }
    }

    /// Small polynomials are quick to work with, and their products are far from overflow.
    pub(super) fn is_small(&self) -> bool {
        let mut atoms = 0;
        self.mentions(&mut |_| {
            atoms += 1;
            atoms > 60
        });
        atoms <= 60 && self.0.values().all(|coefficient| coefficient.unsigned_abs() < 1 << 40)
    }

    pub fn constant(&self) -> Option<i128> {
        self.0.keys().all(Vec::is_empty).then(|| self.0.values().sum())
    }

    #[must_use]
    pub fn plus(&self, constant: i64) -> Poly {
        self + &constant.into()
    }

    pub(super) fn larger(self, other: Poly) -> Poly {
        match (&self - &other).constant() {
            Some(0..) => self,
            Some(_) => other,
            None if self < other => Atom::Max(self, other).into(),
            None => Atom::Max(other, self).into(),
        }
    }

    pub(super) fn quotient(self, divisor: Poly) -> Poly {
        match (self.constant(), divisor.constant()) {
            (_, Some(1)) => self,
            (_, Some(-1)) => -&self,
            (Some(a), Some(b)) if b != 0 => Poly::term(Vec::new(), a / b),
            _ => Atom::Quotient(self, divisor).into(),
        }
    }

    /// Whether an atom passes the test, inside other atoms too.
    pub fn mentions(&self, test: &mut dyn FnMut(&Atom) -> bool) -> bool {
        self.0.keys().flatten().any(|atom| {
            test(atom) || matches!(atom, Atom::Quotient(a, b) | Atom::Max(a, b) if a.mentions(test) || b.mentions(test))
        })
    }

    pub(super) fn last_atom(&self) -> Option<&Atom> {
        self.0.keys().flatten().max()
    }

    /// `(factor, rest)`, such that the polynomial is `factor*atom + rest` and no term of `rest` has the atom.
    pub fn factor_out(&self, atom: &Atom) -> (Poly, Poly) {
        let (mut factor, mut rest) = (Poly::default(), Poly::default());
        for (atoms, &coefficient) in &self.0 {
            let mut atoms = atoms.clone();
            let side = atoms.iter().position(|own| own == atom).map_or(&mut rest, |position| {
                atoms.remove(position);
                &mut factor
            });
            side.add_term(atoms, coefficient);
        }
        (factor, rest)
    }

    #[must_use]
    pub fn substitute(&self, value: &dyn Fn(&Atom) -> Option<Poly>) -> Poly {
        let replace = |atom: &Atom| match (value(atom), atom) {
            (Some(value), _) => value,
            (None, Atom::Quotient(a, b)) => a.substitute(value).quotient(b.substitute(value)),
            (None, Atom::Max(a, b)) => a.substitute(value).larger(b.substitute(value)),
            (None, _) => atom.clone().into(),
        };
        self.0.iter().fold(Poly::default(), |sum, (atoms, &coefficient)| {
            &sum + &atoms.iter().fold(Poly::term(Vec::new(), coefficient), |product, atom| &product * &replace(atom))
        })
    }

    fn leading(&self) -> Option<(&Vec<Atom>, i128)> {
        self.0.iter().map(|(atoms, &coefficient)| (atoms, coefficient)).max_by_key(|&(atoms, _)| (atoms.len(), atoms))
    }

    pub(super) fn looks_negative(&self) -> bool {
        self.leading().is_some_and(|(_, coefficient)| coefficient < 0)
    }

    /// A guess at how many times `divisor` goes into the polynomial, by long division.
    pub(super) fn times_containing(&self, divisor: &Poly) -> Poly {
        let (mut rest, mut quotient) = (self.clone(), Poly::default());
        let Some((lead, size)) = divisor.leading() else { return quotient };
        for _ in 0..32 {
            let Some((atoms, coefficient)) = rest.leading().map(|(atoms, own)| (atoms.clone(), own)) else { break };
            let mut left = atoms.clone();
            let divides =
                lead.iter().all(|atom| left.iter().position(|own| own == atom).map(|at| left.remove(at)).is_some());
            if divides && (coefficient % size == 0 || atoms.is_empty()) {
                let part = Poly::term(left, coefficient.div_euclid(size));
                rest = &rest - &(&part * divisor);
                quotient = &quotient + &part;
            }
            rest.0.remove(&atoms);
        }
        quotient
    }

    /// The greatest common divisor of the coefficients of atoms, and the constant term modulo that.
    pub(super) fn congruence(&self) -> (i128, i128) {
        fn gcd(a: i128, b: i128) -> i128 {
            if b == 0 { a.saturating_abs() } else { gcd(b, a % b) }
        }
        let modulus =
            self.0.iter().filter(|(atoms, _)| !atoms.is_empty()).fold(0, |all, (_, &own)| gcd(own, all)).max(1);
        (modulus, self.0.get(&Vec::new()).map_or(0, |constant| constant.rem_euclid(modulus)))
    }

    /// The polynomial with the least coefficients that is negative exactly where this one is.
    pub(super) fn reduced(&self) -> Poly {
        let divisor = self.congruence().0;
        let terms = self.0.iter().map(|(atoms, own)| (atoms.clone(), own.div_euclid(divisor)));
        Poly(terms.filter(|&(_, coefficient)| coefficient != 0).collect())
    }
}

impl Add for &Poly {
    type Output = Poly;

    fn add(self, other: &Poly) -> Poly {
        let mut sum = self.clone();
        other.0.iter().for_each(|(atoms, &coefficient)| sum.add_term(atoms.clone(), coefficient));
        sum
    }
}

impl Neg for &Poly {
    type Output = Poly;

    fn neg(self) -> Poly {
        Poly(self.0.iter().map(|(atoms, coefficient)| (atoms.clone(), coefficient.saturating_neg())).collect())
    }
}

impl Sub for &Poly {
    type Output = Poly;

    fn sub(self, other: &Poly) -> Poly {
        self + &-other
    }
}

impl Mul for &Poly {
    type Output = Poly;

    fn mul(self, other: &Poly) -> Poly {
        let mut product = Poly::default();
        for (left, a) in &self.0 {
            for (right, &b) in &other.0 {
                let mut atoms = [&left[..], right].concat();
                atoms.sort();
                product.add_term(atoms, a.saturating_mul(b));
            }
        }
        product
    }
}
