//! The one table of partial derivatives. Each is built from operations that have rules themselves,
//! so that the table serves every order.

use adfor_ir::build::plus;
use adfor_ir::{BinaryOp, Expr, ExprKind, Intrinsic};

use super::{Graph, Node, Op};

const TWO_OVER_ROOT_PI: &str = "1.12837916709551257389615890312154517169";
const RADIANS_PER_DEGREE: &str = "0.0174532925199432957692369076848861271344";
const LOG10_OF_E: &str = "0.434294481903251827651128918916605082294";

/// Whether [`Graph::partial`] knows the function.
pub fn has_rule(function: Intrinsic) -> bool {
    use Intrinsic::*;
    !matches!(function, DotProduct | Matmul | Maxval | Minval | Norm2 | Product | Sum | Transpose | Other)
}

impl Graph {
    /// The factor by which a change of one operand changes the node. For `conjg` it applies to the
    /// conjugate of the change, and where the node is real, the real part of the product counts.
    pub fn partial(&mut self, v: Node, position: usize) -> Node {
        let (ty, op) = (self.ty(v), self.op(v).clone());
        let raw = self.operands(v).to_vec();
        let operand = |g: &mut Graph, position: usize| g.coerce(raw[position], ty);
        match (op, position) {
            (Op::Paren | Op::Binary(BinaryOp::Add), _) | (Op::Binary(BinaryOp::Sub), 0) => self.number(1.0, ty),
            (Op::Stage | Op::Gate, 0) | (Op::Modelled, 1) => self.number(1.0, ty),
            (Op::Gate, _) => self.number(0.0, ty),
            (Op::Rescaled(function), _) => self.inverse_partial(function, raw[0], raw[1]),
            (Op::Binary(BinaryOp::Sub), _) => self.number(-1.0, ty),
            (Op::Scale(factor), _) => self.number(factor.value(), ty),
            (Op::Binary(BinaryOp::Mul), _) => operand(self, 1 - position),
            (Op::Binary(BinaryOp::Div), _) => {
                let divisor = operand(self, 1);
                let reciprocal = self.reciprocal(divisor);
                if position == 0 { reciprocal } else { self.scaled_product(-1.0, v, reciprocal) }
            }
            (Op::SafeDiv, 0) => self.safe_reciprocal(raw[1]),
            (Op::SafeDiv, _) if self.constant(raw[0]) == Some(1.0) => self.scaled_product(-1.0, v, v),
            (Op::SafeDiv, _) => {
                let quotient = self.safe_div(v, raw[1]);
                self.neg(quotient)
            }
            (Op::SafeLog, _) => self.safe_reciprocal(raw[0]),
            (Op::Binary(BinaryOp::Pow), _) => self.power_partial(v, position, 0),
            (Op::PowerBelow(_), 2) => self.number(0.0, ty),
            (Op::PowerBelow(k), _) => self.power_partial(v, position, k),
            (Op::Select, _) => self.select_numbers(raw[0], f64::from(position == 1), f64::from(position == 2), ty),
            (Op::Sech2, _) => {
                let tanh = self.apply(Intrinsic::Tanh, raw[0]);
                self.scaled_product(-2.0, tanh, v)
            }
            (Op::Polygamma(order), _) => self.add(Op::Polygamma(order + 1), ty, &raw),
            (Op::Function(function), _) => self.function_partial(function, v, position),
            (op, _) => unreachable!("{op:?} has no active operand"),
        }
    }

    fn scaled_product(&mut self, factor: f64, a: Node, b: Node) -> Node {
        let product = self.mul(a, b);
        self.scale(factor, product)
    }

    /// `v` is `u**(b - k)`.
    fn power_partial(&mut self, v: Node, position: usize, k: u32) -> Node {
        let (ty, &[base, exponent, ..]) = (self.ty(v), self.operands(v)) else { unreachable!() };
        let u = self.coerce(base, ty);
        if position == 1 {
            let logarithm = match self.constant(u) {
                Some(value) if value > 0.0 => self.apply(Intrinsic::Log, u),
                Some(_) if !ty.is_complex() => return self.number(0.0, ty),
                _ => {
                    // A negative real base of a complex power has a complex logarithm.
                    let u = if self.ty(u) == ty { u } else { self.add(Op::Function(Intrinsic::Convert), ty, &[u]) };
                    self.add(Op::SafeLog, ty, &[u])
                }
            };
            return self.mul(v, logarithm);
        }
        let b = self.coerce(exponent, ty);
        let below = match self.constant(b).map(|b| b - f64::from(k)) {
            Some(0.0) => return self.number(0.0, ty),
            Some(b) if b > 0.0 && b.fract() == 0.0 => self.power(u, b as i64 - 1),
            Some(b) if b < 0.0 && b.fract() == 0.0 => {
                let reciprocal = self.reciprocal(u);
                self.mul(v, reciprocal)
            }
            _ => self.add(Op::PowerBelow(k + 1), ty, &[u, b, v]),
        };
        let factor = self.shifted(-f64::from(k), b);
        self.mul(factor, below)
    }

    fn function_partial(&mut self, function: Intrinsic, v: Node, position: usize) -> Node {
        use Intrinsic::*;
        let (ty, raw) = (self.ty(v), self.operands(v).to_vec());
        if function == Merge {
            return self.select_numbers(raw[2], f64::from(position == 0), f64::from(position == 1), ty);
        }
        let operands: Vec<Node> = raw.iter().map(|&operand| self.coerce(operand, ty)).collect();
        let u = operands[position];
        match function {
            Change | Convert | Conjg => self.number(1.0, ty),
            Elementary { number, order } => self.add(Op::Function(Elementary { number, order: order + 1 }), ty, &raw),
            Cmplx | Mod | Modulo if position == 0 => self.number(1.0, ty),
            Cmplx => self.imaginary_unit(ty),
            Aimag => {
                let unit = self.imaginary_unit(ty);
                self.neg(unit)
            }
            Dprod => operands[1 - position],
            Abs if self.ty(u).is_complex() => {
                let conjugate = self.conjugate(u);
                self.safe_div(conjugate, v)
            }
            Abs => self.slope_of_abs(u),
            Sign if position == 1 => self.number(0.0, ty),
            Sign => {
                let (one, slope) = (self.number(1.0, ty), self.slope_of_abs(u));
                let sign = self.add(Op::Function(Sign), ty, &[one, operands[1]]);
                self.mul(slope, sign)
            }
            Mod | Modulo => {
                let multiple = self.difference(v, operands[0]);
                let quotient = self.add(Op::Binary(BinaryOp::Div), ty, &[multiple, u]);
                self.apply(Anint, quotient)
            }
            Dim => {
                let wins = self.compare(BinaryOp::Gt, operands[0], operands[1]);
                let share = self.share(wins, operands[0], operands[1]);
                if position == 0 { share } else { self.neg(share) }
            }
            Max | Min => self.share_of_extreme(function, v, &operands, position),
            Sqrt => {
                let reciprocal = self.safe_reciprocal(v);
                self.scale(0.5, reciprocal)
            }
            Hypot => self.safe_div(u, v),
            Exp => v,
            Log => self.reciprocal(u),
            Log10 => {
                let (factor, reciprocal) = (self.digits(LOG10_OF_E, ty), self.reciprocal(u));
                self.mul(factor, reciprocal)
            }
            Sin => self.apply(Cos, u),
            Cos => {
                let sine = self.apply(Sin, u);
                self.neg(sine)
            }
            Tan | Cotan => {
                let square = self.square(v);
                let slope = self.shifted(1.0, square);
                if function == Tan { slope } else { self.neg(slope) }
            }
            Sind | Cosd => {
                let factor = self.digits(RADIANS_PER_DEGREE, ty);
                let other = self.apply(if function == Sind { Cosd } else { Sind }, u);
                self.scaled_product(if function == Sind { 1.0 } else { -1.0 }, factor, other)
            }
            Tand => {
                let (factor, square) = (self.digits(RADIANS_PER_DEGREE, ty), self.square(v));
                let slope = self.shifted(1.0, square);
                self.mul(factor, slope)
            }
            Sinh => self.apply(Cosh, u),
            Cosh => self.apply(Sinh, u),
            Tanh => self.add(Op::Sech2, ty, &[u]),
            Asin | Acos => {
                let radicand = self.one_minus_square(u);
                let slope = self.reciprocal_root(radicand);
                if function == Asin { slope } else { self.neg(slope) }
            }
            Atan | Asinh | Acosh => {
                let one = self.number(1.0, ty);
                self.inverse_partial(function, u, one)
            }
            Atan2 => {
                let [y, x] = [0, 1].map(|position| self.square(operands[position]));
                let radius_squared = self.sum(x, y);
                let slope = self.safe_div(operands[1 - position], radius_squared);
                if position == 0 { slope } else { self.neg(slope) }
            }
            Atanh => {
                let divisor = self.one_minus_square(u);
                self.reciprocal(divisor)
            }
            Erf | Erfc => {
                let exponent = self.scaled_product(-1.0, u, u);
                let (factor, bell) = (self.digits(TWO_OVER_ROOT_PI, ty), self.apply(Exp, exponent));
                self.scaled_product(if function == Erf { 1.0 } else { -1.0 }, factor, bell)
            }
            ErfcScaled => {
                let (product, offset) = (self.scaled_product(2.0, u, v), self.digits(TWO_OVER_ROOT_PI, ty));
                self.difference(product, offset)
            }
            LogGamma => self.add(Op::Polygamma(0), ty, &[u]),
            Gamma => {
                let digamma = self.add(Op::Polygamma(0), ty, &[u]);
                self.mul(v, digamma)
            }
            BesselJ0 | BesselY0 => {
                let next = self.apply(if function == BesselJ0 { BesselJ1 } else { BesselY1 }, u);
                self.neg(next)
            }
            BesselJ1 => self.bessel_partial(BesselJn, Expr::int(1), u),
            BesselY1 => self.bessel_partial(BesselYn, Expr::int(1), u),
            BesselJn | BesselYn => {
                let order = self.leaf(raw[0]).expect("an integer is passive");
                self.bessel_partial(function, order, u)
            }
            // No wildcard, so that a new intrinsic cannot be left without a rule.
            Aint | Anint | Given | Inquiry | Nint => unreachable!("{function:?} is never active"),
            Merge => unreachable!("handled above"),
            DotProduct | Matmul | Maxval | Minval | Norm2 | Product | Sum | Transpose | Other => {
                unreachable!("{function:?} has no rule")
            }
        }
    }

    /// The slope of `atan`, `asinh` or `acosh` of `u/scale`, by `u`.
    fn inverse_partial(&mut self, function: Intrinsic, u: Node, scale: Node) -> Node {
        if function == Intrinsic::Acosh {
            // One root of the product would have the wrong sign in the left half plane.
            let [below, above] = [self.difference(u, scale), self.sum(u, scale)].map(|it| self.reciprocal_root(it));
            return self.mul(below, above);
        }
        let [a, b] = [u, scale].map(|node| self.square(node));
        let squares = self.sum(a, b);
        if function == Intrinsic::Asinh {
            return self.reciprocal_root(squares);
        }
        let reciprocal = self.reciprocal(squares);
        self.mul(scale, reciprocal)
    }

    /// As a product, which keeps its digits near 1.
    fn one_minus_square(&mut self, u: Node) -> Node {
        let negated = self.neg(u);
        let [below, above] = [negated, u].map(|term| self.shifted(1.0, term));
        self.mul(below, above)
    }

    fn reciprocal_root(&mut self, radicand: Node) -> Node {
        let root = self.apply(Intrinsic::Sqrt, radicand);
        self.safe_reciprocal(root)
    }

    fn slope_of_abs(&mut self, u: Node) -> Node {
        let ty = self.ty(u);
        let zero = self.number(0.0, ty);
        let negative = self.compare(BinaryOp::Lt, u, zero);
        self.select_numbers(negative, -1.0, 1.0, ty)
    }

    /// 1 where `win` holds, a half where `a` and `b` tie, else 0.
    fn share(&mut self, win: Node, a: Node, b: Node) -> Node {
        let (ty, tie) = (self.ty(a), self.compare(BinaryOp::Eq, a, b));
        let (one, unless_won) = (self.number(1.0, ty), self.select_numbers(tie, 0.5, 0.0, ty));
        self.select(win, one, unless_won)
    }

    fn share_of_extreme(&mut self, function: Intrinsic, v: Node, operands: &[Node], position: usize) -> Node {
        if let &[a, b] = operands {
            let wins = self.compare(if function == Intrinsic::Max { BinaryOp::Gt } else { BinaryOp::Lt }, a, b);
            let mut first = self.share(wins, a, b);
            // A NaN loses, in either place. Where a compiler lets it win, there is no derivative to get right.
            if self.undefined.contains(&(v, 1)) {
                let (is_nan, one) = (self.compare(BinaryOp::Ne, b, b), self.number(1.0, self.ty(v)));
                first = self.select(is_nan, one, first);
            }
            let negated = self.neg(first);
            return if position == 0 { first } else { self.shifted(1.0, negated) };
        }
        let ty = self.ty(v);
        let mut winners = self.number(0.0, ty);
        let mut own = winners;
        for (index, &operand) in operands.iter().enumerate() {
            let equal = self.compare(BinaryOp::Eq, operand, v);
            let wins = self.select_numbers(equal, 1.0, 0.0, ty);
            winners = self.sum(winners, wins);
            own = if index == position { wins } else { own };
        }
        let share = self.reciprocal(winners);
        self.mul(own, share)
    }

    /// Half the difference of the neighbouring orders, where order -1 is minus order 1.
    fn bessel_partial(&mut self, function: Intrinsic, order: Expr, u: Node) -> Node {
        let ty = self.ty(u);
        // Orders keep the form `abs(n + shift)`, so that higher derivatives meet the same nodes again.
        let signed = match &order.kind {
            ExprKind::Intrinsic(call) if call.function == Intrinsic::Abs => call.args[0].clone(),
            _ => order,
        };
        let (n, shift) = match &signed.kind {
            ExprKind::Binary(op, n, shift) => match (op, &shift.kind) {
                (BinaryOp::Add, ExprKind::Integer(shift)) => (&**n, *shift),
                (BinaryOp::Sub, ExprKind::Integer(shift)) => (&**n, -shift),
                _ => (&signed, 0),
            },
            _ => (&signed, 0),
        };
        let [below, above] = [(-1, BinaryOp::Le), (1, BinaryOp::Lt)].map(|(step, flips)| {
            let (order, sign) = match n.kind {
                ExprKind::Integer(n) => {
                    let n = (n + shift).abs();
                    (Expr::int((n + step).abs()), self.number(if n + step < 0 { -1.0 } else { 1.0 }, ty))
                }
                _ => {
                    let order = Expr::intrinsic(Intrinsic::Abs, n.ty, vec![plus(n.clone(), Expr::int(shift + step))]);
                    let flips = self.passive(Expr::binary(flips, signed.clone(), Expr::int(0)));
                    (order, self.select_numbers(flips, -1.0, 1.0, ty))
                }
            };
            let order = self.passive(order);
            let neighbour = self.add(Op::Function(function), ty, &[order, u]);
            self.mul(sign, neighbour)
        });
        let difference = self.difference(below, above);
        self.scale(0.5, difference)
    }
}
