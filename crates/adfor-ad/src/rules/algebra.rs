//! Builds the nodes of partial derivatives. Zeros and ones fold, and small factors and signs move
//! outwards, where they meet and cancel.

use adfor_ir::{BinaryOp, Category, Expr, ExprKind, Intrinsic, Type, UnaryOp};

use super::{Exact, Graph, Node, Op};

pub(super) const MINUS_ONE: Exact = Exact(-1024);

/// The value of a literal, with any sign and parentheses.
fn literal(expr: &Expr) -> Option<f64> {
    match &expr.kind {
        ExprKind::Integer(value) => Some(*value as f64),
        ExprKind::Real(digits) => digits.parse().ok(),
        ExprKind::Paren(inner) => literal(inner),
        ExprKind::Unary(UnaryOp::Neg, inner) => literal(inner).map(|value| -value),
        _ => None,
    }
}

impl Graph {
    /// A number of the precision of `ty`. Unless it is [`Exact`], it must be an integer.
    pub fn number(&mut self, value: f64, ty: Type) -> Node {
        let ty = ty.with_category(Category::Real);
        match Exact::new(value) {
            Some(exact) => self.add(Op::Number(exact), ty, &[]),
            None => {
                let magnitude = self.passive(Expr::real(&value.abs().to_string(), ty));
                self.scale(value.signum(), magnitude)
            }
        }
    }

    /// The value of a node that is a small literal.
    pub fn constant(&self, node: Node) -> Option<f64> {
        match self.op(node) {
            Op::Number(exact) => Some(exact.value()),
            Op::Passive(expr, _) => literal(expr).and_then(Exact::new).map(Exact::value),
            _ => None,
        }
    }

    pub fn is_zero(&self, node: Node) -> bool {
        self.constant(node) == Some(0.0)
    }

    /// A node as a small factor times a core, which a number lacks.
    pub fn split(&self, node: Node) -> (f64, Option<Node>) {
        match (self.constant(node), self.op(node)) {
            (Some(value), _) => (value, None),
            (_, Op::Scale(factor)) => (factor.value(), Some(self.without_parentheses(self.operands(node)[0]))),
            _ => (1.0, Some(node)),
        }
    }

    /// An operand in the precision of its operation, as Fortran converts it.
    pub fn coerce(&mut self, node: Node, operation: Type) -> Node {
        let node = self.without_parentheses(node);
        let ty = operation.with_category(self.ty(node).category.max(Category::Real));
        match self.constant(node) {
            Some(value) => self.number(value, ty),
            None if self.ty(node).same_storage(ty) => node,
            None => self.add(Op::Function(Intrinsic::Convert), ty, &[node]),
        }
    }

    fn promoted(&self, a: Node, b: Node) -> Type {
        self.ty(a).promote(self.ty(b))
    }

    fn binary(&mut self, op: BinaryOp, a: Node, b: Node) -> Node {
        let ty = if op.is_arithmetic() { self.promoted(a, b) } else { Type::LOGICAL };
        self.add(Op::Binary(op), ty, &[a, b])
    }

    pub fn compare(&mut self, op: BinaryOp, a: Node, b: Node) -> Node {
        self.binary(op, a, b)
    }

    pub fn scale(&mut self, factor: f64, node: Node) -> Node {
        let ty = self.ty(node);
        match self.split(node) {
            _ if factor == 0.0 => self.number(0.0, ty),
            (own, core) => match (Exact::new(factor * own), core) {
                (Some(product), None) => self.number(product.value(), ty),
                (Some(product), Some(core)) if product.value() == 1.0 => core,
                (Some(product), Some(core)) => self.add(Op::Scale(product), ty, &[core]),
                (None, _) => {
                    let factor = self.number(factor, ty);
                    self.binary(BinaryOp::Mul, factor, node)
                }
            },
        }
    }

    pub fn neg(&mut self, node: Node) -> Node {
        self.scale(-1.0, node)
    }

    pub fn mul(&mut self, a: Node, b: Node) -> Node {
        match (self.split(a), self.split(b)) {
            ((factor, None), _) => self.scale(factor, b),
            (_, (factor, None)) => self.scale(factor, a),
            ((first, Some(a)), (second, Some(b))) => {
                let product = self.binary(BinaryOp::Mul, a.min(b), a.max(b));
                let product = self.scale(first, product);
                self.scale(second, product)
            }
        }
    }

    pub fn sum(&mut self, a: Node, b: Node) -> Node {
        let ty = self.promoted(a, b);
        let ((first, core_a), (second, core_b)) = (self.split(a), self.split(b));
        if first == 0.0 || second == 0.0 {
            return if first == 0.0 { b } else { a };
        }
        let is_same = core_a == core_b || core_a.zip(core_b).is_some_and(|(a, b)| self.factors(a) == self.factors(b));
        if is_same && Exact::new(first + second).is_some() {
            let core = core_a.unwrap_or_else(|| self.number(1.0, ty));
            return self.scale(first + second, core);
        }
        if let (Some(a), Some(b), true) = (core_a, core_b, first.abs() == second.abs()) {
            let joined = self.binary(if first == second { BinaryOp::Add } else { BinaryOp::Sub }, a, b);
            return self.scale(first, joined);
        }
        let (a, b) = if first < 0.0 && second > 0.0 { (b, a) } else { (a, b) };
        if self.split(b).0 > 0.0 {
            return self.binary(BinaryOp::Add, a, b);
        }
        let b = self.neg(b);
        self.binary(BinaryOp::Sub, a, b)
    }

    /// The factors of a product, sorted. A long one is only partly taken apart.
    pub(super) fn factors(&self, product: Node) -> Vec<Node> {
        const MOST_FACTORS: usize = 8;
        let (mut found, mut pending) = (Vec::new(), vec![product]);
        while let Some(node) = pending.pop() {
            let is_product = *self.op(node) == Op::Binary(BinaryOp::Mul) && self.ty(node) == self.ty(product);
            if is_product && found.len() + pending.len() + 1 < MOST_FACTORS {
                pending.extend(self.operands(node));
            } else {
                found.push(node);
            }
        }
        found.sort();
        found
    }

    pub fn difference(&mut self, a: Node, b: Node) -> Node {
        let b = self.neg(b);
        self.sum(a, b)
    }

    /// `value + node`.
    pub fn shifted(&mut self, value: f64, node: Node) -> Node {
        let value = self.number(value, self.ty(node));
        self.sum(node, value)
    }

    /// `1/node`. Partials multiply by this, so that they share one division.
    pub fn reciprocal(&mut self, node: Node) -> Node {
        let ty = self.ty(node);
        match self.constant(node) {
            Some(value) if Exact::new(1.0 / value).is_some() => self.number(1.0 / value, ty),
            _ => {
                let one = self.number(1.0, ty);
                self.binary(BinaryOp::Div, one, node)
            }
        }
    }

    pub fn safe_div(&mut self, a: Node, b: Node) -> Node {
        self.add(Op::SafeDiv, self.promoted(a, b), &[a, b])
    }

    pub fn safe_reciprocal(&mut self, node: Node) -> Node {
        let one = self.number(1.0, self.ty(node));
        self.safe_div(one, node)
    }

    /// `base**exponent`, for an exponent of at least 0.
    pub fn power(&mut self, base: Node, exponent: i64) -> Node {
        match exponent {
            0 => self.number(1.0, self.ty(base)),
            1 => base,
            _ => {
                let exponent = self.passive(Expr::int(exponent));
                self.binary(BinaryOp::Pow, base, exponent)
            }
        }
    }

    pub fn square(&mut self, node: Node) -> Node {
        self.mul(node, node)
    }

    /// A function whose result has the type of its argument.
    pub fn apply(&mut self, function: Intrinsic, argument: Node) -> Node {
        self.add(Op::Function(function), self.ty(argument), &[argument])
    }

    pub fn select(&mut self, condition: Node, when_true: Node, otherwise: Node) -> Node {
        self.add(Op::Select, self.promoted(when_true, otherwise), &[condition, when_true, otherwise])
    }

    pub fn select_numbers(&mut self, condition: Node, when_true: f64, otherwise: f64, ty: Type) -> Node {
        let (when_true, otherwise) = (self.number(when_true, ty), self.number(otherwise, ty));
        self.select(condition, when_true, otherwise)
    }

    pub fn conjugate(&mut self, node: Node) -> Node {
        match self.op(node) {
            _ if !self.ty(node).is_complex() => node,
            Op::Function(Intrinsic::Conjg) => self.operands(node)[0],
            _ => self.apply(Intrinsic::Conjg, node),
        }
    }

    pub fn real_part(&mut self, node: Node) -> Node {
        let ty = self.ty(node);
        if ty.is_complex() {
            self.add(Op::Function(Intrinsic::Convert), ty.with_category(Category::Real), &[node])
        } else {
            node
        }
    }

    pub fn imaginary_unit(&mut self, ty: Type) -> Node {
        let [zero, one] = ["0", "1"].map(|digits| Box::new(Expr::real(digits, ty)));
        self.passive(Expr { ty: ty.with_category(Category::Complex), kind: ExprKind::Complex(zero, one) })
    }

    /// A constant from its leading digits, with as many as the precision of `ty` can use.
    pub fn digits(&mut self, digits: &str, ty: Type) -> Node {
        let count = if ty.kind.number() > 8 { digits.len() } else { 20 };
        self.passive(Expr::real(&digits[..count], ty))
    }
}
