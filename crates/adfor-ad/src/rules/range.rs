//! Keeps derivatives finite, and from a false zero, where values may reach the ends of their range.
//!
//! A *gate* drops the derivative of an operand that is not chosen, or of a result that has saturated.
//! It selects, since zero times infinity is NaN. A *stage* holds the derivative of a scaled operand,
//! so that a partial which is out of range, such as `1/u**2`, is applied in two halves that are not.

use adfor_analysis::{Hazard, Saturation, Specialisation, smooth_operands};
use adfor_ir::build::inquiry;
use adfor_ir::{BinaryOp, Category, Expr, ExprKind, Intrinsic, Stmt, Type};

use super::{Graph, Node, Op};

/// How far a mode guards against the ends of the range.
#[derive(Clone, Copy, PartialEq)]
pub enum Care {
    /// For patterns, which hold every term whatever its value, and for code that is known to need none.
    None,
    /// For derivatives up to this order.
    Order(u32),
}

/// The assignment whose value a graph holds.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub specialisation: Specialisation<'a>,
    pub stmt: &'a Stmt,
    pub care: Care,
}

/// Each order of derivative of a steep value may be this many decades above the one before.
const DECADES_PER_ORDER: u32 = 4;
/// Beyond this, the slopes of `tanh` and `erf` are zero in every precision.
const PLATEAU: f64 = 8192.0;

impl Site<'_> {
    pub fn may_be(&self, hazard: Hazard, value: &Expr) -> bool {
        self.care != Care::None && self.specialisation.may_be(hazard, self.stmt, value)
    }

    /// Whether the square of a value may be out of range. In single precision that of 1e20 is.
    pub fn is_far_ranging(&self, value: &Expr) -> bool {
        self.care != Care::None && (value.ty.kind.number() == 4 || self.may_be(Hazard::Extreme, value))
    }

    /// The operand that an extreme constant multiplies or divides, with its position.
    fn scaled_operand<'e>(&self, value: &'e Expr) -> Option<(usize, &'e Expr)> {
        let is_scale =
            |factor| self.specialisation.routine.real_value(factor).is_some() && self.may_be(Hazard::Extreme, factor);
        match &value.kind {
            ExprKind::Paren(inner) => self.scaled_operand(inner),
            ExprKind::Binary(BinaryOp::Mul | BinaryOp::Div, operand, factor) if is_scale(factor) => Some((0, operand)),
            ExprKind::Binary(BinaryOp::Mul, factor, operand) if is_scale(factor) => Some((1, operand)),
            _ => None,
        }
    }

    fn order(&self) -> u32 {
        if let Care::Order(order) = self.care { order } else { 1 }
    }

    /// Whether a value may be infinite at a pole, where its reciprocal has a slope. The first of two modes has left
    /// NaN there, so the second need not.
    fn may_meet_pole(&self, value: &Expr) -> bool {
        self.may_be(Hazard::Pole, value) && !self.specialisation.activity.is_composed()
    }
}

impl Graph {
    /// A node with the value of `v`, which stands for `expr`, and with derivatives that stay in range.
    pub(super) fn in_range(&mut self, v: Node, expr: &Expr, site: Site) -> Node {
        if site.care == Care::None || !self.is_active(v) {
            return v;
        }
        let mut node = v;
        if let Some(model) = self.selection(v, expr, site).or_else(|| self.rescaled(v, expr, site)) {
            node = self.modelled(v, model);
        }
        let saturation = site.specialisation.saturation(site.stmt, expr);
        match saturation.and_then(|saturation| self.has_saturated(v, saturation, site)) {
            Some(has_saturated) => {
                let opening = self.select_numbers(has_saturated, 0.0, 1.0, self.ty(v));
                self.add(Op::Gate, self.ty(v), &[node, opening])
            }
            None => node,
        }
    }

    fn node_of(&self, operand: &Expr) -> Option<Node> {
        self.parts.get(&std::ptr::from_ref(operand)).copied()
    }

    fn frozen(&mut self, node: Node) -> Node {
        self.add(Op::Frozen, self.ty(node), &[node])
    }

    fn modelled(&mut self, value: Node, model: Node) -> Node {
        let frozen = self.frozen(value);
        self.add(Op::Modelled, self.ty(model), &[frozen, model])
    }

    fn staged(&mut self, node: Node) -> Node {
        if self.is_active(node) { self.add(Op::Stage, self.ty(node), &[node]) } else { node }
    }

    /// The operation of `v`, with a gate before each operand that may be infinite or NaN.
    fn selection(&mut self, v: Node, expr: &Expr, site: Site) -> Option<Node> {
        use Intrinsic::*;
        let ExprKind::Intrinsic(call) = &expr.kind else { return None };
        if !matches!(call.function, Dim | Max | Merge | Min) {
            return None;
        }
        let mut operands = self.operands(v).to_vec();
        let irregular: Vec<usize> =
            (0..operands.len()).filter(|&position| site.may_be(Hazard::Irregular, &call.args[position])).collect();
        self.undefined.extend(irregular.iter().map(|&position| (v, position)));
        for position in irregular {
            let operand = operands[position];
            if self.is_active(operand) {
                let share = self.partial(v, position);
                let opening = if self.split(share).0 < 0.0 { self.neg(share) } else { share };
                operands[position] = self.add(Op::Gate, self.ty(operand), &[operand, opening]);
            }
        }
        if operands == self.operands(v) {
            return None;
        }
        let mut sum = self.number(0.0, self.ty(v));
        for (position, operand) in operands.into_iter().enumerate() {
            if self.is_active(operand) {
                let (share, operand) = (self.partial(v, position), self.coerce(operand, self.ty(v)));
                let term = self.mul(share, operand);
                sum = self.sum(sum, term);
            }
        }
        Some(sum)
    }

    /// The function of `v` as one of operands near 1.
    fn rescaled(&mut self, v: Node, expr: &Expr, site: Site) -> Option<Node> {
        use Intrinsic::*;
        let (ty, raw) = (self.ty(v), self.operands(v).to_vec());
        match &expr.kind {
            ExprKind::Binary(BinaryOp::Div, _, divisor) if self.is_active(raw[1]) && site.is_far_ranging(divisor) => {
                let [a, u] = [raw[0], raw[1]].map(|operand| self.coerce(operand, ty));
                let reciprocal = self.reciprocal(u);
                let scale = self.frozen(reciprocal);
                let (mut above, below) = (self.mul(a, scale), self.unit(u, scale));
                if self.ty(above) == ty {
                    above = self.modelled(v, above);
                }
                Some(self.add(Op::Binary(BinaryOp::Div), ty, &[above, below]))
            }
            // Two extreme constants may be out of range together, although a derivative times both is not.
            ExprKind::Binary(op @ (BinaryOp::Mul | BinaryOp::Div), ..) => {
                let (active, scaled) = site.scaled_operand(expr)?;
                site.scaled_operand(scaled)?;
                let mut operands = raw;
                operands[active] = self.staged(operands[active]);
                Some(self.add(Op::Binary(*op), ty, &operands))
            }
            ExprKind::Binary(BinaryOp::Pow, base, exponent) if !self.is_active(raw[1]) => {
                let u = self.coerce(raw[0], ty);
                let (size, scale) = match site.specialisation.routine.real_value(exponent) {
                    Some(known) if known < 0.0 && site.is_far_ranging(base) => (v, self.reciprocal(u)),
                    Some(known) if known.fract() == 0.0 => return None,
                    _ if ty.is_complex() || !site.may_be(Hazard::Extreme, base) => return None,
                    _ => return Some(self.rescaled_power(v, u)),
                };
                let [size, scale] = [size, scale].map(|node| self.frozen(node));
                let unit = self.unit(u, scale);
                let power = self.add(Op::Binary(BinaryOp::Pow), ty, &[unit, raw[1]]);
                Some(self.mul(size, power))
            }
            ExprKind::Intrinsic(call) => {
                let is_far = call.args.iter().any(|arg| site.is_far_ranging(arg));
                let is_modulus = call.function == Hypot || (call.function == Abs && call.args[0].ty.is_complex());
                match call.function {
                    Atan2 => Some(self.on_unit_circle(v).0),
                    Atan | Acosh if !is_far => None,
                    Atan | Acosh | Asinh => Some(self.rescaled_inverse(call.function, v)),
                    _ if is_modulus && is_far && site.order() > 1 => {
                        let (modulus, radius) = self.on_unit_circle(v);
                        Some(self.mul(radius, modulus))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// `scale*u`, which is 1, and whose derivatives are those of `u` relative to its value.
    fn unit(&mut self, u: Node, scale: Node) -> Node {
        let (mut product, one) = (self.mul(u, scale), self.number(1.0, self.ty(u)));
        if !self.ty(u).is_complex() {
            product = self.modelled(one, product);
        }
        self.staged(product)
    }

    /// A real power whose base `u` may be 0, and is not scaled there.
    fn rescaled_power(&mut self, v: Node, u: Node) -> Node {
        let (ty, exponent) = (self.ty(v), self.operands(v)[1]);
        let (size, least, one) = (self.size(u), self.model_number("tiny", ty), self.number(1.0, ty));
        let is_normal = self.compare(BinaryOp::Ge, size, least);
        let [base, size] = [u, v].map(|node| self.select(is_normal, node, one));
        let reciprocal = self.reciprocal(base);
        let [scale, size] = [reciprocal, size].map(|node| self.frozen(node));
        let scaled = self.mul(u, scale);
        let scaled = self.staged(scaled);
        let power = self.add(Op::Binary(BinaryOp::Pow), ty, &[scaled, exponent]);
        self.mul(size, power)
    }

    /// The operation of `v` on its operands over the size of the largest, and that size.
    fn on_unit_circle(&mut self, v: Node) -> (Node, Node) {
        let (ty, raw) = (self.ty(v), self.operands(v).to_vec());
        let operands: Vec<Node> = raw.into_iter().map(|operand| self.coerce(operand, ty)).collect();
        let sizes: Vec<Node> = operands.iter().map(|&operand| self.size(operand)).collect();
        let radius = if let [only] = sizes[..] { only } else { self.add(Op::Function(Intrinsic::Max), ty, &sizes) };
        let reciprocal = self.safe_reciprocal(radius);
        let scale = self.frozen(reciprocal);
        let mut scaled = Vec::new();
        for operand in operands {
            let product = self.mul(operand, scale);
            scaled.push(self.staged(product));
        }
        (self.add(self.op(v).clone(), ty, &scaled), self.frozen(radius))
    }

    /// `atan`, `asinh` or `acosh`. A small operand keeps its digits, since its scale is exactly 1.
    fn rescaled_inverse(&mut self, function: Intrinsic, v: Node) -> Node {
        let (ty, u) = (self.ty(v), self.operands(v)[0]);
        let (size, bound) = (self.size(u), self.number(4.0, ty));
        let larger = self.add(Op::Function(Intrinsic::Max), self.ty(size), &[size, bound]);
        let quotient = self.add(Op::Binary(BinaryOp::Div), self.ty(size), &[bound, larger]);
        let scale = self.frozen(quotient);
        let product = self.mul(u, scale);
        let scaled = self.staged(product);
        self.add(Op::Rescaled(function), ty, &[scaled, scale])
    }

    /// The condition under which all derivatives of `v` are 0, or too small to tell from it.
    fn has_saturated(&mut self, v: Node, saturation: Saturation, site: Site) -> Option<Node> {
        let ty = self.ty(v);
        match saturation {
            Saturation::Decay(operand) => {
                let (is_huge, size) = (self.has_overflowed(operand, site)?, self.size(v));
                let least = Expr::intrinsic(Intrinsic::Sqrt, ty, vec![model_number("tiny", ty)]);
                let least = self.passive(least);
                let is_negligible = self.compare(BinaryOp::Lt, size, least);
                Some(self.compare(BinaryOp::And, is_huge, is_negligible))
            }
            Saturation::Angle([operand]) => self.has_overflowed(operand, site),
            Saturation::Angle(operands) => {
                // One operand must also dwarf the other.
                let nodes = self.operands(v).to_vec();
                let mut tests = Vec::new();
                for (position, operand) in operands.iter().enumerate() {
                    let Some(is_huge) = self.has_overflowed(operand, site) else { continue };
                    let (other, limit) = (self.size(nodes[1 - position]), self.largest(ty, u32::MAX));
                    let is_small = self.compare(BinaryOp::Lt, other, limit);
                    tests.push(self.compare(BinaryOp::And, is_huge, is_small));
                }
                self.any_of(tests)
            }
            Saturation::Underflow(exponent) => {
                let (is_far, zero) = (self.is_on_plateau(exponent)?, self.number(0.0, ty));
                let is_zero = self.compare(BinaryOp::Eq, v, zero);
                Some(if self.operands(v).len() == 1 { is_zero } else { self.compare(BinaryOp::And, is_zero, is_far) })
            }
            Saturation::Plateau(argument) => self.is_on_plateau(argument),
        }
    }

    fn any_of(&mut self, conditions: impl IntoIterator<Item = Node>) -> Option<Node> {
        conditions.into_iter().reduce(|a, b| self.compare(BinaryOp::Or, a, b))
    }

    fn is_on_plateau(&mut self, argument: &Expr) -> Option<Node> {
        let argument = self.node_of(argument)?;
        let (size, edge) = (self.size(argument), self.number(PLATEAU, self.ty(argument)));
        Some(self.compare(BinaryOp::Gt, size, edge))
    }

    /// The condition under which a value, or one of its derivatives, is too large for its type.
    fn has_overflowed(&mut self, value: &Expr, site: Site) -> Option<Node> {
        let order = if site.may_be(Hazard::Steep, value) { site.order() } else { 0 };
        let is_huge = self.exceeds(value, order)?;
        if !site.may_meet_pole(value) {
            return Some(is_huge);
        }
        let causes = [self.has_grown(value, site), self.is_at_passive_pole(value, site)];
        let has_cause = self.any_of(causes.into_iter().flatten())?;
        Some(self.compare(BinaryOp::And, is_huge, has_cause))
    }

    /// The condition under which a term or a factor of the value is divided by a passive 0.
    fn is_at_passive_pole(&mut self, value: &Expr, site: Site) -> Option<Node> {
        if !site.may_be(Hazard::PassivePole, value) {
            return None;
        }
        match &value.kind {
            ExprKind::Paren(inner) | ExprKind::Unary(_, inner) => self.is_at_passive_pole(inner, site),
            ExprKind::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul, a, b) => {
                let tests = [a, b].map(|operand| self.is_at_passive_pole(operand, site));
                self.any_of(tests.into_iter().flatten())
            }
            ExprKind::Binary(BinaryOp::Div, _, divisor) => {
                let quotient =
                    self.node_of(value).filter(|&node| matches!(self.op(node), Op::Binary(BinaryOp::Div)))?;
                let (divisor, zero) = (self.operands(quotient)[1], self.number(0.0, divisor.ty));
                (!self.is_active(divisor)).then(|| self.compare(BinaryOp::Eq, divisor, zero))
            }
            _ => None,
        }
    }

    /// The condition under which a part of the value is huge, and not for a pole.
    fn has_grown(&mut self, value: &Expr, site: Site) -> Option<Node> {
        if !site.may_be(Hazard::Extreme, value) || site.specialisation.routine.real_value(value).is_some() {
            return None;
        }
        if !site.may_meet_pole(value) {
            return self.exceeds(value, u32::MAX);
        }
        if let ExprKind::Binary(BinaryOp::Pow, base, _) = &value.kind {
            let (size, limit) = (self.size(self.node_of(base)?), self.largest(base.ty, 0));
            let (is_huge, is_finite) = (self.exceeds(value, u32::MAX)?, self.compare(BinaryOp::Le, size, limit));
            return Some(self.compare(BinaryOp::And, is_huge, is_finite));
        }
        let mut causes = Vec::new();
        smooth_operands(value, &mut |operand| causes.extend(self.has_grown(operand, site)));
        self.any_of(causes)
    }

    fn exceeds(&mut self, value: &Expr, order: u32) -> Option<Node> {
        let (size, limit) = (self.size(self.node_of(value)?), self.largest(value.ty, order));
        Some(self.compare(BinaryOp::Gt, size, limit))
    }

    fn size(&mut self, node: Node) -> Node {
        let (node, ty) = (self.without_parentheses(node), self.ty(node).with_category(Category::Real));
        match self.constant(node) {
            Some(value) => self.number(value.abs(), ty),
            None => self.add(Op::Function(Intrinsic::Abs), ty, &[node]),
        }
    }

    fn largest(&mut self, ty: Type, order: u32) -> Node {
        self.passive(largest(ty, order))
    }

    fn model_number(&mut self, name: &str, ty: Type) -> Node {
        self.passive(model_number(name, ty))
    }
}

/// The size up to which a steep value has finite derivatives of this order; at least the root of the largest.
pub fn largest(ty: Type, order: u32) -> Expr {
    let ty = ty.with_category(Category::Real);
    let (huge, half) = (model_number("huge", ty), if ty.kind.number() == 4 { 19 } else { 154 });
    match DECADES_PER_ORDER.saturating_mul(order) {
        0 => huge,
        decades if decades >= half => Expr::intrinsic(Intrinsic::Sqrt, ty, vec![huge]),
        decades => huge / Expr::real(&format!("1e{decades}"), ty),
    }
}

/// `huge` or `tiny`.
fn model_number(name: &str, ty: Type) -> Expr {
    Expr { ty, ..inquiry(name, vec![Expr::real("1", ty)]) }
}
