//! Whole powers as products. The recurrence of a general power divides by the base, so it fails at
//! zero and, for a whole exponent, loses its digits near zero.

use std::collections::BTreeSet;

use adfor_ir::{BinaryOp, Category, Intrinsic, Routine, Type};

use super::{Graph, Node, Op};

/// Up to this exponent the table's own rule, `n*u**(n-1)`, takes the fewest products.
const LAST_CHEAP_EXPONENT: f64 = 3.0;

/// A node with the same series as the power `v`, if it needs one. `remainders` gathers the
/// powers in such nodes that must stay as they are.
pub(super) fn power_by_products(
    graph: &mut Graph,
    v: Node,
    degree: u32,
    routine: &Routine,
    remainders: &mut BTreeSet<Node>,
) -> Option<Node> {
    let (Op::Binary(BinaryOp::Pow), &[base, exponent]) = (graph.op(v), graph.operands(v)) else { return None };
    if !graph.is_active(base) || remainders.contains(&v) {
        return None;
    }
    let (ty, literal) = (graph.ty(v), graph.constant(exponent));
    let u = graph.coerce(base, ty);
    let known = graph.leaf(exponent).filter(|value| !value.ty.is_complex()).and_then(|b| routine.real_value(&b));
    match literal.or(known) {
        Some(b) if b < 0.0 || b.fract() != 0.0 || b >= f64::from(1 << 20) => None,
        Some(b) if b > LAST_CHEAP_EXPONENT && b % 2.0 == 0.0 => {
            let root = graph.power(u, b as i64 / 2);
            Some(graph.square(root))
        }
        Some(_) if literal.is_some() => None,
        Some(b) => Some(graph.power(u, b as i64)),
        None => {
            // Past `degree + 1`, the coefficients at zero and their adjoints vanish, as the recurrence has it.
            let bits = (degree + 1).ilog2() + 1;
            let (n, remainder) = split_exponent(graph, u, exponent, bits, ty);
            remainders.insert(remainder);
            let whole = binary_power(graph, u, n, bits);
            Some(graph.mul(whole, remainder))
        }
    }
}

/// `n` and `u**(b - n)`, where n is b if that is whole and has no more than these bits, else 0.
/// An active exponent keeps its derivative, since n has none.
fn split_exponent(graph: &mut Graph, u: Node, b: Node, bits: u32, ty: Type) -> (Node, Node) {
    let real = ty.with_category(Category::Real);
    let (zero, limit) = (graph.number(0.0, real), graph.number(f64::from(1 << bits), real));
    let floating = graph.coerce(b, ty);
    let real_part = graph.real_part(floating);
    let nearest = graph.apply(Intrinsic::Anint, real_part);
    let tests = [(BinaryOp::Gt, zero), (BinaryOp::Lt, limit), (BinaryOp::Eq, floating)];
    let [positive, small, whole] = tests.map(|(op, other)| graph.compare(op, nearest, other));
    let is_split = graph.compare(BinaryOp::And, positive, small);
    let is_split = graph.compare(BinaryOp::And, is_split, whole);
    let n = graph.select(is_split, nearest, zero);
    let rest = if graph.ty(b).is_integer() {
        let n = graph.add(Op::Function(Intrinsic::Convert), graph.ty(b), &[n]);
        graph.add(Op::Binary(BinaryOp::Sub), graph.ty(b), &[b, n])
    } else {
        graph.difference(floating, n)
    };
    let base = if ty.is_complex() && !graph.ty(b).is_integer() {
        // A complex zero to the power zero may be NaN.
        let (is_zero, one) = (graph.compare(BinaryOp::Eq, u, zero), graph.number(1.0, real));
        let is_undefined = graph.compare(BinaryOp::And, is_split, is_zero);
        graph.select(is_undefined, one, u)
    } else {
        u
    };
    (n, graph.add(Op::Binary(BinaryOp::Pow), ty, &[base, rest]))
}

/// `u**n` by squaring, from the highest bit down, so that no factor exceeds the result.
fn binary_power(graph: &mut Graph, u: Node, mut n: Node, bits: u32) -> Node {
    let real = graph.ty(n);
    let one = graph.number(1.0, real);
    let mut power = one;
    for bit in (0..bits).rev().map(|position| f64::from(1 << position)) {
        let threshold = graph.number(bit, real);
        let is_set = graph.compare(BinaryOp::Ge, n, threshold);
        let taken = graph.select_numbers(is_set, 1.0, 0.0, real);
        let taken = graph.scale(bit, taken);
        n = graph.difference(n, taken);
        let (square, factor) = (graph.square(power), graph.select(is_set, u, one));
        power = graph.mul(square, factor);
    }
    power
}
