//! Which values are sure to be positive, so that a division by them needs no guard.

use adfor_ir::{BinaryOp, Category, Intrinsic, Routine};

use super::{Graph, Node, Op};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Floor {
    Zero,
    AboveZero,
}

/// No real type rounds a constant above this to zero.
const SMALLEST_CONSTANT: f64 = 1e-37;
const DEEPEST: usize = 8;

/// What a real value cannot be less than, as it is computed: a product may underflow.
pub(super) fn floor(graph: &Graph, node: Node, routine: &Routine) -> Option<Floor> {
    floor_within(graph, node, routine, DEEPEST)
}

fn floor_within(graph: &Graph, node: Node, routine: &Routine, depth: usize) -> Option<Floor> {
    let operands = graph.operands(node);
    let of = |position: usize| floor_within(graph, operands[position], routine, depth.checked_sub(1)?);
    let constant =
        |value: f64| (value >= 0.0).then_some(if value > SMALLEST_CONSTANT { Floor::AboveZero } else { Floor::Zero });
    match graph.op(node) {
        _ if graph.ty(node).category == Category::Complex => None,
        Op::Number(value) => constant(value.value()),
        Op::Passive(expr, _) => constant(routine.real_value(expr).or(graph.constant(node))?),
        Op::Paren | Op::Frozen | Op::Modelled | Op::Stage | Op::Gate | Op::Function(Intrinsic::Sqrt) => of(0),
        Op::Function(Intrinsic::Abs | Intrinsic::Exp) => Some(Floor::Zero),
        Op::Function(Intrinsic::Max) => (0..operands.len()).map(of).max()?,
        Op::Binary(BinaryOp::Add) => Some(of(0)?.max(of(1)?)),
        Op::Binary(BinaryOp::Mul) if operands[0] == operands[1] => Some(Floor::Zero),
        Op::Binary(BinaryOp::Mul) => of(0).and(of(1)).map(|_| Floor::Zero),
        Op::Binary(BinaryOp::Pow) => (graph.constant(operands[1])? % 2.0 == 0.0).then_some(Floor::Zero),
        _ => None,
    }
}
