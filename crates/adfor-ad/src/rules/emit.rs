//! Turns nodes back into expressions, with a temporary for each value that is used more than once.

use std::collections::{BTreeSet, HashMap};

use adfor_ir::build::{Builder, number};
use adfor_ir::semantics::{is_trivial, without_parentheses};
use adfor_ir::{BinaryOp, Block, Call, Category, Expr, ExprKind, Intrinsic, IntrinsicCall, Routine, Stmt, Type};

use super::sign::Floor;
use super::{Graph, Node, Op};
use crate::rules::sign;

pub struct Emitter<'g> {
    graph: &'g Graph,
    uses: HashMap<Node, usize>,
    known: HashMap<Node, Expr>,
    /// Starts the names of the temporaries that are made next.
    pub hint: &'static str,
    /// The statements that must run before the expressions returned so far.
    pub code: Block,
}

impl<'g> Emitter<'g> {
    /// `roots` lists each node as often as it will be asked for.
    pub fn new(graph: &'g Graph, roots: &[Node]) -> Self {
        let mut uses: HashMap<Node, usize> = HashMap::new();
        let mut count = |node: Node, times: usize| *uses.entry(computed(graph, node)).or_default() += times;
        roots.iter().for_each(|&root| count(root, 1));
        let mut pending: BTreeSet<Node> = roots.iter().map(|&root| computed(graph, root)).collect();
        while let Some(node) = pending.pop_last() {
            pending.extend(graph.operands(node).iter().map(|&operand| computed(graph, operand)));
            for (position, &operand) in graph.operands(node).iter().enumerate() {
                match (graph.op(node), position) {
                    (Op::SafeDiv, 1) | (Op::SafeLog | Op::PowerBelow(_), 0) => count(operand, 2),
                    _ => count(operand, 1),
                }
            }
        }
        Emitter { graph, uses, known: HashMap::new(), hint: "v", code: Block::new() }
    }

    pub fn is_shared(&self, node: Node) -> bool {
        self.uses.get(&computed(self.graph, node)).is_some_and(|&uses| uses > 1)
    }

    /// From now on, `holder` stands for the node.
    pub fn bind(&mut self, node: Node, holder: Expr) {
        self.known.insert(computed(self.graph, node), holder);
    }

    pub fn expr(&mut self, builder: &mut Builder, node: Node) -> Expr {
        let node = self.graph.shown(node);
        if let Some(known) = self.known.get(&node) {
            return known.clone();
        }
        let value = self.definition(builder, node);
        if *self.graph.op(node) == Op::Paren || !self.is_shared(node) {
            return value;
        }
        let is_limit = matches!(self.graph.op(node), Op::Passive(..)) && value.any(&mut is_model_number);
        // In a variable, a constant such as `7d0/3` would look arbitrary to whatever differentiates this code again.
        let is_constant =
            value.ty.category == Category::Real && builder.routine.real_value(&value).is_some_and(f64::is_normal);
        let holder = if is_trivial(&value) || is_limit || is_constant { value } else { self.hold(builder, value) };
        self.bind(node, holder.clone());
        holder
    }

    /// A temporary that holds the value.
    pub fn hold(&mut self, builder: &mut Builder, value: Expr) -> Expr {
        let temporary = builder.temporary(self.hint, value.ty);
        self.code.push(Stmt::assign(temporary, without_parentheses(value)));
        builder.routine.read(temporary)
    }

    /// The node's own operation, even if it is shared.
    pub fn definition(&mut self, builder: &mut Builder, node: Node) -> Expr {
        let node = self.graph.shown(node);
        let (graph, ty) = (self.graph, self.graph.ty(node));
        let operands: Vec<Expr> = graph.operands(node).iter().map(|&operand| self.expr(builder, operand)).collect();
        let operand = |position: usize| operands[position].clone();
        let zero = || number(0.0, ty);
        let is_nonzero = |value: Expr| Expr::binary(BinaryOp::Ne, value, Expr::int(0));
        // A divisor that has been scaled to 1 leaves factors of 1 behind.
        let is_unit = |position: usize| {
            let node = graph.operands(node)[position];
            operands[position] == number(1.0, ty) && !matches!(graph.op(node), Op::Passive(..) | Op::Number(_))
        };
        match graph.op(node) {
            Op::Frozen | Op::Modelled | Op::Stage | Op::Gate | Op::Rescaled(_) => unreachable!("others hold the value"),
            Op::Binary(BinaryOp::Mul | BinaryOp::Div) if is_unit(1) && operands[0].ty == ty => operand(0),
            Op::Binary(BinaryOp::Pow) if is_unit(0) => operand(0),
            Op::Binary(BinaryOp::Mul) if is_unit(0) && operands[1].ty == ty => operand(1),
            Op::Input(_) | Op::Passive(..) => graph.leaf(node).expect("these are leaves"),
            Op::Number(value) => number(value.value(), ty),
            Op::Scale(factor) if factor.value() == -1.0 => -operand(0),
            Op::Scale(factor) if factor.value() < 0.0 => -scaled(-factor.value(), operand(0)),
            Op::Scale(factor) => scaled(factor.value(), operand(0)),
            Op::Paren
                if self.known.contains_key(&graph.shown(graph.operands(node)[0]))
                    && operands[0].as_place().is_some() =>
            {
                operand(0)
            }
            Op::Paren => Expr { ty, kind: ExprKind::Paren(Box::new(operand(0))) },
            // A compiler refuses a constant division by zero, even where the code never runs.
            Op::Binary(BinaryOp::Div)
                if !graph.is_active(node) && builder.routine.real_value(&operands[1]) == Some(0.0) =>
            {
                operand(0) / self.hold(builder, operand(1))
            }
            // Nor does it convert a constant that has overflowed.
            Op::Binary(op @ (BinaryOp::Mul | BinaryOp::Div)) if overflows(&builder.routine, *op, &operands, ty) => {
                Expr::binary(*op, operand(0), self.hold(builder, operand(1)))
            }
            Op::Binary(op) => Expr::binary(*op, operand(0), operand(1)),
            Op::Function(function) => {
                let spelling = graph.spellings.get(&node).cloned();
                let call = IntrinsicCall { function: *function, spelling, args: operands, named: Vec::new() };
                Expr { ty, kind: ExprKind::Intrinsic(Box::new(call)) }
            }
            Op::Select => self.guarded(builder, node, operand(2), vec![(operand(0), operand(1))]),
            Op::SafeDiv if sign::floor(graph, graph.operands(node)[1], &builder.routine) == Some(Floor::AboveZero) => {
                operand(0) / operand(1)
            }
            Op::SafeDiv => self.guarded(builder, node, zero(), vec![(is_nonzero(operand(1)), operand(0) / operand(1))]),
            Op::SafeLog if builder.routine.real_value(&operands[0]).is_some_and(|value| value <= 0.0) => zero(),
            Op::SafeLog => {
                let test = if ty.is_complex() { BinaryOp::Ne } else { BinaryOp::Gt };
                let logarithm = Expr::intrinsic(Intrinsic::Log, ty, vec![operand(0)]);
                self.guarded(builder, node, zero(), vec![(Expr::binary(test, operand(0), Expr::int(0)), logarithm)])
            }
            Op::PowerBelow(k) => {
                let mut cases = vec![(is_nonzero(operand(0)), operand(2) / operand(0))];
                let known = graph.leaf(graph.operands(node)[1]).and_then(|leaf| builder.routine.real_value(&leaf));
                // The second case is 0 too, but has a slope when this code is differentiated again.
                for (exponent, value) in [(*k, number(1.0, ty)), (*k + 1, operand(0))] {
                    if known.or(builder.routine.real_value(&operands[1])).is_none_or(|b| b == f64::from(exponent)) {
                        cases.push((Expr::binary(BinaryOp::Eq, operand(1), Expr::int(i64::from(exponent))), value));
                    }
                }
                self.guarded(builder, node, zero(), cases)
            }
            Op::Sech2 if ty.is_complex() => {
                let sech = number(1.0, ty) / Expr::intrinsic(Intrinsic::Cosh, ty, operands);
                Expr::binary(BinaryOp::Pow, sech, Expr::int(2))
            }
            Op::Sech2 => {
                let exponent = -scaled(2.0, Expr::intrinsic(Intrinsic::Abs, ty, operands));
                let decay = self.hold(builder, Expr::intrinsic(Intrinsic::Exp, ty, vec![exponent]));
                scaled(4.0, decay.clone()) / Expr::binary(BinaryOp::Pow, number(1.0, ty) + decay, Expr::int(2))
            }
            Op::Polygamma(order) => {
                let args = [Expr::int(i64::from(*order)), operand(0).converted(Type::DOUBLE)];
                let call = Call::external(builder.names.helper("polygamma"), args);
                Expr { ty: Type::DOUBLE, kind: ExprKind::Call(Box::new(call)) }.converted(ty)
            }
        }
    }

    /// The value of the first case whose condition holds. Fortran 77 has no expression for that.
    fn guarded(&mut self, builder: &mut Builder, node: Node, default: Expr, cases: Vec<(Expr, Expr)>) -> Expr {
        let temporary = builder.temporary(self.hint, self.graph.ty(node));
        let arms = cases.into_iter().map(|(condition, value)| adfor_ir::Arm {
            condition: without_parentheses(condition),
            body: vec![Stmt::assign(temporary, value)],
            span: adfor_ir::Span::NONE,
        });
        self.code.push(Stmt::assign(temporary, default));
        self.code.push(adfor_ir::StmtKind::If { arms: arms.collect(), otherwise: Block::new() }.into());
        builder.routine.read(temporary)
    }
}

/// Whether the product or quotient of two constants is too large for its type.
fn overflows(routine: &Routine, op: BinaryOp, operands: &[Expr], ty: Type) -> bool {
    let (Some(a), Some(b)) = (routine.real_value(&operands[0]), routine.real_value(&operands[1])) else { return false };
    let largest = if ty.kind.number() == 4 { f64::from(f32::MAX) } else { f64::MAX };
    (if op == BinaryOp::Mul { a * b } else { a / b }).abs() > largest
}

fn is_model_number(value: &Expr) -> bool {
    matches!(&value.kind, ExprKind::Intrinsic(call) if call.function == Intrinsic::Inquiry && value.ty.is_floating())
}

/// The node that does the work for this one.
fn computed(graph: &Graph, mut node: Node) -> Node {
    loop {
        let inner = graph.shown(graph.without_parentheses(node));
        if inner == node {
            return node;
        }
        node = inner;
    }
}

/// `factor*value`, without the parentheses that a product on the right would need.
fn scaled(factor: f64, value: Expr) -> Expr {
    match value.kind {
        ExprKind::Binary(BinaryOp::Mul, left, right) if left.ty == value.ty => scaled(factor, *left) * *right,
        _ => number(factor, value.ty) * value,
    }
}
