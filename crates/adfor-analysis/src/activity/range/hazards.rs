//! What each operation may do to the size of a value.

use adfor_ir::{Arg, BinaryOp, Category, Expr, ExprKind, Intrinsic, Place, Routine, Stmt, Symbol};

use super::{Hazards, Spread};
use crate::{ClassSet, Invocation};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hazard {
    /// It is not known to be a small constant, as an exponent that a first mode has put in a temporary may be.
    Arbitrary,
    /// It grows exponentially, so that its derivatives overflow before it does.
    Steep,
    /// It is steep, or a constant puts it near an end of the range.
    Extreme,
    /// It is not of a form that keeps away from 0, as `1 + exp(u)` does.
    Nullable,
    /// It is of a form that is often exactly 0, such as a difference.
    Vanishing,
    /// It grows like a quotient by an active value. Its reciprocal has a slope even where it is infinite.
    Pole,
    /// It is a quotient by a passive value that may be 0, such as a time or a radius, and is then infinite whatever the
    /// independents are.
    PassivePole,
    /// It is extreme, or a quotient by a vanishing value.
    Unbounded,
    /// It, or its derivative, may be infinite or NaN for any reason.
    Irregular,
}

impl Hazard {
    /// Each depends only on those before it.
    pub(super) const IN_ORDER: [Hazard; 9] = [
        Hazard::Arbitrary,
        Hazard::Steep,
        Hazard::Extreme,
        Hazard::Nullable,
        Hazard::Vanishing,
        Hazard::Pole,
        Hazard::PassivePole,
        Hazard::Unbounded,
        Hazard::Irregular,
    ];
}

/// An operation that tends to a constant, with the operand that drives it there.
#[derive(Clone, Copy)]
pub enum Saturation<'e> {
    /// A quotient or a power, which tends to 0 as this divisor or base grows.
    Decay(&'e Expr),
    /// `atan` or `atan2`, as one of these grows.
    Angle(&'e [Expr]),
    /// `exp`, or a power, which underflows as this exponent grows in size.
    Underflow(&'e Expr),
    /// `tanh`, `erf` or `erfc`.
    Plateau(&'e Expr),
}

/// A higher power of an everyday number may overflow.
const LARGEST_MILD_EXPONENT: f64 = 4.0;

/// Whether a few products of such a number leave the range of a type in the routine.
pub(super) fn is_extreme(value: f64, routine: &Routine) -> bool {
    let is_single = |symbol: &Symbol| symbol.is_storage() && symbol.ty.is_floating() && symbol.ty.kind.number() == 4;
    let decades = if value == 0.0 { 0.0 } else { value.abs().log10().abs() };
    decades > 35.0 || (decades > 9.0 && routine.symbols.iter().any(is_single))
}

/// Judges the values of one statement.
pub(super) struct Judge<'a> {
    pub invocation: Invocation<'a>,
    pub stmt: &'a Stmt,
    pub hazards: &'a Hazards,
    /// The hazard that is still being solved, with the variables for which it holds here.
    pub pending: Option<(Hazard, &'a Spread, Option<&'a ClassSet>)>,
}

impl Judge<'_> {
    fn spread(&self, hazard: Hazard) -> (&Spread, Option<&ClassSet>) {
        match self.pending {
            Some((pending, spread, facts)) if pending == hazard => (spread, facts),
            _ => {
                let (spread, point) = (&self.hazards.spreads[&hazard], self.invocation.cfg.first(self.stmt));
                (spread, spread.flows.get(&self.invocation.context).map(|flow| flow.before(point)))
            }
        }
    }

    fn constant(&self, value: &Expr) -> Option<f64> {
        self.invocation.routine.real_value(value).filter(|_| !value.ty.is_complex())
    }

    /// Whether the hazard may hold for what an assignment stores. A running product may grow without end.
    pub fn stores(&self, hazard: Hazard, target: &Place, value: &Expr) -> bool {
        let symbol = &self.invocation.routine[target.symbol];
        let grows = matches!(hazard, Hazard::Extreme | Hazard::Unbounded | Hazard::Irregular)
            && symbol.ty.is_floating()
            && !(symbol.generated && self.invocation.activity.is_composed())
            && value.as_place().is_none()
            && is_running_product(value, target);
        // Most steps of a grid or of time are divided by, and every state is a sum of such terms.
        let is_state = hazard == Hazard::PassivePole && self.is_active_sum(value);
        grows || (!is_state && self.has(hazard, value))
    }

    /// Whether a value is made of a sum of active terms.
    fn is_active_sum(&self, value: &Expr) -> bool {
        value.any(&mut |part| match &part.kind {
            ExprKind::Binary(BinaryOp::Add | BinaryOp::Sub, a, b) if self.has(Hazard::PassivePole, part) => {
                [a, b].into_iter().all(|term| self.invocation.is_varied_value(self.stmt, term))
            }
            _ => false,
        })
    }

    pub fn has(&self, hazard: Hazard, value: &Expr) -> bool {
        match hazard {
            Hazard::Arbitrary => return self.is_arbitrary(value),
            Hazard::Nullable => return self.is_nullable(value),
            _ => {}
        }
        let is_about_size = matches!(hazard, Hazard::Extreme | Hazard::Unbounded | Hazard::Irregular);
        if !value.ty.is_floating() && hazard != Hazard::Vanishing {
            return false;
        }
        match &value.kind {
            ExprKind::Ref(_) | ExprKind::Real(_) if self.constant(value).is_some() => {
                is_about_size && self.constant(value).is_some_and(|number| is_extreme(number, self.invocation.routine))
            }
            ExprKind::Ref(place) => {
                self.spread(hazard).1.is_some_and(|facts| facts.contains(self.invocation.class(place.symbol)))
            }
            ExprKind::Unary(_, inner) | ExprKind::Paren(inner) => self.has(hazard, inner),
            ExprKind::Complex(re, im) => self.has(hazard, re) || self.has(hazard, im),
            ExprKind::Binary(BinaryOp::Add | BinaryOp::Sub, ..) if hazard == Hazard::Vanishing => {
                matches!(value.kind, ExprKind::Binary(BinaryOp::Sub, ..)) || is_sum_of_squares(value)
            }
            ExprKind::Binary(BinaryOp::Add | BinaryOp::Sub, a, b) => {
                self.has_term(hazard, a) || self.has_term(hazard, b)
            }
            ExprKind::Binary(BinaryOp::Mul, a, b) => {
                (hazard == Hazard::Vanishing && a == b) || self.has(hazard, a) || self.has(hazard, b)
            }
            ExprKind::Binary(BinaryOp::Div, a, b) => self.has(hazard, a) || self.reciprocal_has(hazard, b),
            ExprKind::Binary(BinaryOp::Pow, base, exponent) => self.power_has(hazard, base, exponent),
            ExprKind::Intrinsic(call) if call.function == Intrinsic::Inquiry => {
                is_about_size && matches!(call.spelling.as_deref(), Some("huge" | "tiny"))
            }
            ExprKind::Intrinsic(call) => self.function_has(hazard, call.function, &call.args),
            ExprKind::Call(call) => {
                let callee = self.invocation.analysis().calls.resolve(&call.callee);
                hazard == Hazard::Irregular
                    || callee.is_some_and(|callee| self.spread(hazard).0.origins.contains(&callee))
                    || call.args.iter().any(|arg| matches!(arg, Arg::Value(arg) if self.has(hazard, arg)))
            }
            _ => false,
        }
    }

    fn is_arbitrary(&self, value: &Expr) -> bool {
        match value.as_place() {
            Some(place)
                if self.invocation.routine[place.symbol].generated && self.invocation.is_whole(place.symbol) =>
            {
                let class = self.invocation.class(place.symbol);
                self.spread(Hazard::Arbitrary).1.is_none_or(|facts| facts.contains(class))
            }
            _ => self.constant(value).is_none_or(|known| known.abs() > LARGEST_MILD_EXPONENT),
        }
    }

    /// Only a steep variable or a pole is sure to have been assigned where the analysis could see it.
    fn is_nullable(&self, value: &Expr) -> bool {
        if let Some(number) = self.constant(value) {
            return number == 0.0;
        }
        let routine = self.invocation.frame.routine;
        match &value.kind {
            ExprKind::Ref(place) if self.hazards.nonzero_data.contains(&(routine, place.symbol)) => false,
            ExprKind::Ref(place) if self.has(Hazard::Steep, value) || self.is_known_pole(value) => {
                self.spread(Hazard::Nullable).1.is_none_or(|facts| facts.contains(self.invocation.class(place.symbol)))
            }
            ExprKind::Unary(_, inner) | ExprKind::Paren(inner) => self.is_nullable(inner),
            ExprKind::Binary(BinaryOp::Div | BinaryOp::Pow, first, _) => self.is_nullable(first),
            ExprKind::Binary(BinaryOp::Add, a, b) => self.is_nullable(a) && self.is_nullable(b),
            ExprKind::Binary(BinaryOp::Mul, a, b) => self.is_nullable(a) || self.is_nullable(b),
            ExprKind::Intrinsic(call) => !matches!(call.function, Intrinsic::Exp | Intrinsic::Cosh),
            _ => true,
        }
    }

    fn is_known_pole(&self, value: &Expr) -> bool {
        self.pending.is_none() && self.has(Hazard::PassivePole, value)
    }

    /// A tiny constant in a sum, or as a bound, only keeps the other term from 0.
    fn has_term(&self, hazard: Hazard, term: &Expr) -> bool {
        self.has(hazard, term) && self.constant(term).is_none_or(|number| number.abs() > 1.0)
    }

    fn reciprocal_has(&self, hazard: Hazard, divisor: &Expr) -> bool {
        match hazard {
            Hazard::Arbitrary | Hazard::Nullable | Hazard::Vanishing => false,
            Hazard::Steep | Hazard::Extreme => self.has(hazard, divisor),
            Hazard::Pole => self.invocation.is_varied_value(self.stmt, divisor) && self.has(Hazard::Nullable, divisor),
            Hazard::PassivePole => self.has_passive_zero(divisor),
            Hazard::Unbounded => self.has(Hazard::Extreme, divisor) || self.has(Hazard::Vanishing, divisor),
            Hazard::Irregular => {
                self.constant(divisor).is_none_or(|it| it == 0.0 || is_extreme(it, self.invocation.routine))
            }
        }
    }

    /// Whether a value has a passive factor that may be 0. A count, unlike a real or a difference, is taken not to be.
    fn has_passive_zero(&self, value: &Expr) -> bool {
        if !self.invocation.is_varied_value(self.stmt, value) {
            let reads_real = value.any(&mut |part| part.ty.is_floating() && part.as_place().is_some());
            return self.has(Hazard::Vanishing, value) || (reads_real && self.has(Hazard::Nullable, value));
        }
        match &value.kind {
            ExprKind::Paren(inner) => self.has_passive_zero(inner),
            // The root of a time, as in diffusion. A plain product is too common to pay for.
            ExprKind::Intrinsic(call) if call.function == Intrinsic::Sqrt => {
                self.has_passive_zero_factor(&call.args[0])
            }
            ExprKind::Binary(BinaryOp::Mul, a, b) => [a, b]
                .into_iter()
                .any(|factor| self.invocation.is_varied_value(self.stmt, factor) && self.has_passive_zero(factor)),
            _ => false,
        }
    }

    fn has_passive_zero_factor(&self, product: &Expr) -> bool {
        let mut found = false;
        factors(product, &mut |factor| found |= self.has_passive_zero(factor));
        found
    }

    fn power_has(&self, hazard: Hazard, base: &Expr, exponent: &Expr) -> bool {
        if self.is_arbitrary(exponent) {
            return match hazard {
                Hazard::Vanishing => self.has(hazard, base),
                Hazard::Pole | Hazard::PassivePole => self.constant(exponent).is_none() && self.has(hazard, base),
                _ => true,
            };
        }
        let Some(exponent) = self.constant(exponent) else {
            return hazard == Hazard::Irregular || self.has(hazard, base) || self.reciprocal_has(hazard, base);
        };
        match hazard {
            Hazard::Irregular if exponent.fract() != 0.0 => true,
            _ if exponent < 0.0 => self.reciprocal_has(hazard, base),
            Hazard::Vanishing if exponent % 2.0 == 0.0 => true,
            _ => self.has(hazard, base),
        }
    }

    fn function_has(&self, hazard: Hazard, function: Intrinsic, args: &[Expr]) -> bool {
        use Intrinsic::*;
        let inherits = || args.iter().any(|arg| self.has(hazard, arg));
        match (function, hazard) {
            _ if is_steep(function) => !matches!(hazard, Hazard::Vanishing | Hazard::Pole | Hazard::PassivePole),
            (Abs | Cosd | Dim | Max | Min | Mod | Modulo | Sin | Sind | Tand | Log, Hazard::Vanishing) => true,
            (Max | Min, _) => args.iter().any(|arg| self.has_term(hazard, arg)),
            (Sign, _) => self.has(hazard, &args[0]),
            (Merge, _) => args[..2].iter().any(|arg| self.has(hazard, arg)),
            (Abs | Aimag | Change | Cmplx | Conjg | Convert | Dim | Dprod | Given | Hypot, _) => inherits(),
            (Atan | Atan2 | Asinh | Cos | Erf | Erfc | Sin | Tan | Tanh | Aint | Anint, Hazard::Irregular) => {
                inherits()
            }
            // Not `tand` or `cotan`, whose poles an argument can hit exactly.
            (Cosd | Sind, Hazard::Irregular) => inherits(),
            (_, Hazard::Irregular) => true,
            // A first mode has moved the root out of the quotient in which `has_passive_zero` would see it.
            (Sqrt, Hazard::Vanishing) if self.invocation.activity.is_composed() => {
                inherits() || self.has_passive_zero_factor(&args[0])
            }
            (Sqrt, _) => inherits(),
            (Log | Log10, Hazard::Unbounded) => inherits() || self.has(Hazard::Vanishing, &args[0]),
            _ => false,
        }
    }

    pub fn saturation<'e>(&self, operation: &'e Expr) -> Option<Saturation<'e>> {
        use Intrinsic::*;
        if operation.ty.category != Category::Real {
            return None;
        }
        let is_pole = |it| self.has(Hazard::PassivePole, it);
        let is_unbounded = |it| self.has(Hazard::Unbounded, it) || is_pole(it);
        // A divisor such as a density is a quotient too, but nobody lets that one be infinite.
        let is_shifted_pole = |it| is_pole(it) && !self.has(Hazard::Nullable, it);
        let may_overflow = |it| self.constant(it).is_none() && (self.has(Hazard::Extreme, it) || is_shifted_pole(it));
        match &operation.kind {
            ExprKind::Binary(BinaryOp::Div, _, divisor) if may_overflow(divisor) => Some(Saturation::Decay(divisor)),
            ExprKind::Binary(BinaryOp::Pow, base, exponent) => {
                if may_overflow(base) && self.constant(exponent).is_none_or(|exponent| exponent < 0.0) {
                    Some(Saturation::Decay(base))
                } else {
                    is_unbounded(exponent).then_some(Saturation::Underflow(exponent))
                }
            }
            ExprKind::Intrinsic(call) => match (call.function, &call.args[..]) {
                (Atan | Atan2, args) if args.iter().any(|it| may_overflow(it) || is_pole(it)) => {
                    Some(Saturation::Angle(args))
                }
                (Exp, [exponent]) if is_unbounded(exponent) => Some(Saturation::Underflow(exponent)),
                (Tanh | Erf | Erfc, [argument]) if is_unbounded(argument) => Some(Saturation::Plateau(argument)),
                _ => None,
            },
            _ => None,
        }
    }
}

/// Whether the function grows exponentially.
#[rustfmt::skip]
fn is_steep(function: Intrinsic) -> bool {
    use Intrinsic::*;
    // No wildcard, so that a new intrinsic must be judged here, in `function_has` and in `saturation`.
    match function {
        Cosh | ErfcScaled | Exp | Gamma | Sinh => true,
        Abs | Acos | Acosh | Aimag | Aint | Anint | Asin | Asinh | Atan | Atan2 | Atanh | BesselJ0
        | BesselJ1 | BesselJn | BesselY0 | BesselY1 | BesselYn | Change | Cmplx | Conjg | Convert | Cos
        | Cosd | Cotan | Dim | DotProduct | Dprod | Elementary { .. } | Erf | Erfc | Given | Hypot | Log
        | Log10 | LogGamma | Matmul | Max | Maxval | Merge | Min | Minval | Mod | Modulo | Nint | Norm2
        | Product | Sign | Sin | Sind | Sqrt | Sum | Tan | Tand | Tanh | Transpose | Inquiry | Other => false,
    }
}

/// `p = p*u`, or `p(i) = p(i-1)*u`.
fn is_running_product(product: &Expr, target: &Place) -> bool {
    let mut found = false;
    factors(product, &mut |factor| {
        found |= factor.as_place().is_some_and(|place| match target.subscripts.len() {
            0 => place == target,
            rank => rank == 1 && place.symbol == target.symbol && place != target,
        })
    });
    found
}

fn factors(product: &Expr, f: &mut dyn FnMut(&Expr)) {
    match &product.kind {
        ExprKind::Paren(inner) | ExprKind::Binary(BinaryOp::Pow, inner, _) => factors(inner, f),
        ExprKind::Binary(BinaryOp::Mul, a, b) => [a, b].into_iter().for_each(|factor| factors(factor, f)),
        _ => f(product),
    }
}

fn is_sum_of_squares(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Paren(inner) => is_sum_of_squares(inner),
        ExprKind::Binary(BinaryOp::Add, a, b) => is_sum_of_squares(a) && is_sum_of_squares(b),
        ExprKind::Binary(BinaryOp::Mul, a, b) => a == b,
        ExprKind::Binary(BinaryOp::Pow, _, exponent) => exponent.kind == ExprKind::Integer(2),
        _ => false,
    }
}
