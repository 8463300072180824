//! Whole powers as products. The recurrence of a general power divides by the base, so it fails at
//! zero and, for a whole exponent, loses its digits near zero.

use std::collections::BTreeSet;

use adfor_ir::{BinaryOp, Category, Intrinsic, Routine, Type};

use super::{Graph, Node, Op};

/// Up to this exponent the table's own rule, `n*u**(n-1)`, takes the fewest products.
const LAST_CHEAP_EXPONENT: f64 = 3.0;

impl Graph {
    /// A node with the same series as the power `v`, if it needs one. `remainders` gathers the
    /// powers in such nodes that must stay as they are.
    pub(super) fn power_by_products(
        &mut self,
        v: Node,
        degree: u32,
        routine: &Routine,
        remainders: &mut BTreeSet<Node>,
    ) -> Option<Node> {
        let (Op::Binary(BinaryOp::Pow), &[base, exponent]) = (self.op(v), self.operands(v)) else { return None };
        if !self.is_active(base) || remainders.contains(&v) {
            return None;
        }
        let (ty, literal) = (self.ty(v), self.constant(exponent));
        let u = self.coerce(base, ty);
        let known = self.leaf(exponent).filter(|value| !value.ty.is_complex()).and_then(|b| routine.real_value(&b));
        match literal.or(known) {
            Some(b) if b < 0.0 || b.fract() != 0.0 || b >= f64::from(1 << 20) => None,
            Some(b) if b > LAST_CHEAP_EXPONENT && b % 2.0 == 0.0 => {
                let root = self.power(u, b as i64 / 2);
                Some(self.square(root))
            }
            Some(_) if literal.is_some() => None,
            Some(b) => Some(self.power(u, b as i64)),
            None => {
                // Past `degree + 1`, the coefficients at zero and their adjoints vanish, as the recurrence has it.
                let bits = (degree + 1).ilog2() + 1;
                let (n, remainder) = self.split_exponent(u, exponent, bits, ty);
                remainders.insert(remainder);
                let whole = self.binary_power(u, n, bits);
                Some(self.mul(whole, remainder))
            }
        }
    }

    /// `n` and `u**(b - n)`, where n is b if that is whole and has no more than these bits, else 0.
    /// An active exponent keeps its derivative, since n has none.
    fn split_exponent(&mut self, u: Node, b: Node, bits: u32, ty: Type) -> (Node, Node) {
        let real = ty.with_category(Category::Real);
        let (zero, limit) = (self.number(0.0, real), self.number(f64::from(1 << bits), real));
        let floating = self.coerce(b, ty);
        let real_part = self.real_part(floating);
        let nearest = self.apply(Intrinsic::Anint, real_part);
        let tests = [(BinaryOp::Gt, zero), (BinaryOp::Lt, limit), (BinaryOp::Eq, floating)];
        let [positive, small, whole] = tests.map(|(op, other)| self.compare(op, nearest, other));
        let is_split = self.compare(BinaryOp::And, positive, small);
        let is_split = self.compare(BinaryOp::And, is_split, whole);
        let n = self.select(is_split, nearest, zero);
        let rest = if self.ty(b).is_integer() {
            let n = self.add(Op::Function(Intrinsic::Convert), self.ty(b), &[n]);
            self.add(Op::Binary(BinaryOp::Sub), self.ty(b), &[b, n])
        } else {
            self.difference(floating, n)
        };
        let base = if ty.is_complex() && !self.ty(b).is_integer() {
            // A complex zero to the power zero may be NaN.
            let (is_zero, one) = (self.compare(BinaryOp::Eq, u, zero), self.number(1.0, real));
            let is_undefined = self.compare(BinaryOp::And, is_split, is_zero);
            self.select(is_undefined, one, u)
        } else {
            u
        };
        (n, self.add(Op::Binary(BinaryOp::Pow), ty, &[base, rest]))
    }

    /// `u**n` by squaring, from the highest bit down, so that no factor exceeds the result.
    fn binary_power(&mut self, u: Node, mut n: Node, bits: u32) -> Node {
        let real = self.ty(n);
        let one = self.number(1.0, real);
        let mut power = one;
        for bit in (0..bits).rev().map(|position| f64::from(1 << position)) {
            let threshold = self.number(bit, real);
            let is_set = self.compare(BinaryOp::Ge, n, threshold);
            let taken = self.select_numbers(is_set, 1.0, 0.0, real);
            let taken = self.scale(bit, taken);
            n = self.difference(n, taken);
            let (square, factor) = (self.square(power), self.select(is_set, u, one));
            power = self.mul(square, factor);
        }
        power
    }
}
