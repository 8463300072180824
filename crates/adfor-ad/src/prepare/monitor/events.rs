//! The points at which an operation has no derivative, as conditions on its operands.

use adfor_ir::build::number;
use adfor_ir::semantics::{named_intrinsic, without_parentheses};
use adfor_ir::{BinaryOp, Expr, ExprKind, Intrinsic, Routine, Type};

pub struct Event {
    /// As the report names it.
    pub kind: &'static str,
    pub condition: Expr,
    /// The value jumps there, which matters even where no derivative is needed.
    pub is_jump: bool,
}

/// What the events of one statement depend on.
pub struct Operands<'a> {
    pub routine: &'a Routine,
    pub is_varied: &'a dyn Fn(&Expr) -> bool,
    /// The highest order of derivative that the job takes.
    pub order: u32,
}

fn kink(kind: &'static str, condition: Expr) -> Option<Event> {
    Some(Event { kind, condition, is_jump: false })
}

fn jump(kind: &'static str, condition: Expr) -> Option<Event> {
    Some(Event { kind, condition, is_jump: true })
}

fn compare(a: &Expr, op: BinaryOp, b: &Expr) -> Expr {
    Expr::binary(op, without_parentheses(a.clone()), without_parentheses(b.clone()))
}

fn against(a: &Expr, op: BinaryOp, value: f64) -> Expr {
    compare(a, op, &number(value, a.ty))
}

fn is_zero(a: &Expr) -> Expr {
    against(a, BinaryOp::Eq, 0.0)
}

fn and(a: Expr, b: Expr) -> Expr {
    Expr::binary(BinaryOp::And, a, b)
}

fn or(a: Expr, b: Expr) -> Expr {
    Expr::binary(BinaryOp::Or, a, b)
}

fn apply(function: Intrinsic, a: &Expr) -> Expr {
    Expr::intrinsic(function, a.ty, vec![a.clone()])
}

fn real_part(a: &Expr) -> Expr {
    a.clone().converted(a.ty.with_category(adfor_ir::Category::Real))
}

fn is_whole(a: &Expr) -> Expr {
    compare(a, BinaryOp::Eq, &apply(Intrinsic::Aint, a))
}

/// 1 or 0, without a branch.
pub fn one_if(condition: Expr) -> Expr {
    Expr::intrinsic(Intrinsic::Merge, Type::INTEGER, vec![Expr::int(1), Expr::int(0), condition])
}

/// Rounding towards zero is continuous at 0.
pub fn truncation(a: &Expr) -> Option<Event> {
    let a = real_part(a);
    jump("int or aint at a jump", and(is_whole(&a), against(&a, BinaryOp::Ne, 0.0)))
}

pub fn arithmetic_if(value: &Expr) -> Option<Event> {
    jump("arithmetic IF at 0", is_zero(value))
}

impl Operands<'_> {
    /// The event of the operation at the root of a scalar expression.
    pub fn event(&self, expr: &Expr) -> Option<Event> {
        use BinaryOp::*;
        match &expr.kind {
            ExprKind::Binary(Eq | Ne | Lt | Le | Gt | Ge, a, b) if (self.is_varied)(a) || (self.is_varied)(b) => {
                jump("equal operands in a comparison", compare(a, Eq, b))
            }
            ExprKind::Binary(Pow, a, b) if (self.is_varied)(expr) => {
                kink("power without a derivative", self.power(a, b)?)
            }
            ExprKind::Intrinsic(call) if call.args.iter().any(self.is_varied) => {
                self.function(expr, call.function, &call.args)
            }
            _ => None,
        }
    }

    #[rustfmt::skip]
    fn function(&self, expr: &Expr, function: Intrinsic, args: &[Expr]) -> Option<Event> {
        use Intrinsic::*;
        let a = &args[0];
        match function {
            Sqrt => kink("sqrt at 0", is_zero(a)),
            Abs => kink("abs at 0", is_zero(a)),
            Hypot => kink("hypot at the origin", and(is_zero(a), is_zero(&args[1]))),
            Atan2 => kink("atan2 at the origin", and(is_zero(a), is_zero(&args[1]))),
            Asin | Acos | Acosh => kink(
                "asin, acos or acosh at 1 or -1",
                or(against(a, BinaryOp::Eq, 1.0), against(a, BinaryOp::Eq, -1.0)),
            ),
            Sign => {
                let condition = args.iter().filter(|&arg| (self.is_varied)(arg)).map(is_zero).reduce(or)?;
                Some(Event { kind: "sign at 0", condition, is_jump: (self.is_varied)(&args[1]) })
            }
            Aint => truncation(a),
            Convert if expr.ty.is_integer() => truncation(a),
            Nint | Anint => {
                let fraction = apply(Abs, &(a.clone() - apply(Aint, a)));
                jump("nint or anint at a jump", against(&fraction, BinaryOp::Eq, 0.5))
            }
            Other if matches!(named_intrinsic(expr), Some("floor" | "ceiling")) => {
                jump("floor or ceiling at a jump", is_whole(a))
            }
            Mod => jump("mod at a jump", and(is_zero(expr), against(a, BinaryOp::Ne, 0.0))),
            Modulo => jump("mod at a jump", is_zero(expr)),
            Dim => kink("tie in dim", compare(a, BinaryOp::Eq, &args[1])),
            Max => kink("tie in max", self.tie(expr, args)?),
            Min => kink("tie in min", self.tie(expr, args)?),
            // No wildcard, so that a new intrinsic must be judged here.
            Aimag | Asinh | Atan | Atanh | BesselJ0 | BesselJ1 | BesselJn | BesselY0 | BesselY1 | BesselYn
            | Change | Cmplx | Conjg | Convert | Cos | Cosd | Cosh | Cotan | DotProduct | Dprod
            | Elementary { .. } | Erf | Erfc | ErfcScaled | Exp | Gamma | Given | Log | Log10 | LogGamma
            | Matmul | Maxval | Merge | Minval | Norm2 | Product | Sin | Sind | Sinh | Sum | Tan | Tand
            | Tanh | Transpose | Inquiry | Other => None,
        }
    }

    /// Two arguments win, and one of them is active.
    fn tie(&self, extreme: &Expr, args: &[Expr]) -> Option<Expr> {
        if let [a, b] = args {
            return Some(compare(a, BinaryOp::Eq, b));
        }
        let wins = |arg: &Expr| compare(arg, BinaryOp::Eq, extreme);
        let point = |arg| one_if(wins(arg));
        let several = against(&args.iter().map(point).reduce(|a, b| a + b)?, BinaryOp::Gt, 1.0);
        Some(and(several, args.iter().filter(|&arg| (self.is_varied)(arg)).map(wins).reduce(or)?))
    }

    /// At a base of 0, derivatives of orders up to the exponent exist, and all do if it is a whole number.
    fn power(&self, a: &Expr, b: &Expr) -> Option<Expr> {
        use BinaryOp::*;
        let order = f64::from(self.order);
        let constant = self.routine.real_value(b).or(self.routine.integer_value(b).map(|whole| whole as f64));
        if self.routine.real_value(a).is_some_and(|base| base > 0.0) {
            return None;
        }
        if let Some(b) = constant.filter(|b| b.fract() == 0.0) {
            return (b < 0.0).then(|| is_zero(a));
        }
        // A compound condition would keep a loop from being vectorised.
        if let Some(b) = constant.filter(|_| !a.ty.is_complex()) {
            return Some(against(a, if b < order { Le } else { Lt }, 0.0));
        }
        let (b_varies, b) = ((self.is_varied)(b), if b.ty.is_complex() { &real_part(b) } else { b });
        let at_zero = |condition| and(is_zero(a), condition);
        if b.ty.is_integer() {
            return Some(at_zero(against(b, Lt, 0.0)));
        }
        let too_low = if (self.is_varied)(a) { against(b, Lt, order) } else { against(b, Le, 0.0) };
        let mut condition = at_zero(too_low);
        if !a.ty.is_complex() {
            condition = or(against(a, Lt, 0.0), condition);
        }
        Some(match constant {
            None if !b_varies => or(and(!is_whole(b), condition), at_zero(against(b, Lt, 0.0))),
            _ => condition,
        })
    }
}
