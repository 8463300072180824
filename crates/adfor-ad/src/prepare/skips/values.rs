//! What is known of the values of expressions where a test has found two reals equal.

use adfor_analysis::{Analysis, RoutineId};
use adfor_ir::semantics::without_parentheses;
use adfor_ir::{BinaryOp, Expr, ExprKind, Intrinsic, Role, Routine, StmtKind, SymbolId, UnaryOp};
use adfor_opt::scalar::{Tables, is_table, outcome};

use super::equality::EqualityTests;

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Constant(f64),
    /// The value of this place.
    Copy(Expr),
    Unknown,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub form: Form,
    /// It follows from the tested value, so that the test may be there to keep it from a singular operation.
    pub is_tested: bool,
}

impl Value {
    pub const UNKNOWN: Value = Value { form: Form::Unknown, is_tested: false };

    pub fn tested(constant: f64) -> Value {
        Value { form: Form::Constant(constant), is_tested: true }
    }

    pub fn is(&self, constant: f64) -> bool {
        self.form == Form::Constant(constant)
    }

    fn with(&self, form: Form) -> Value {
        Value { form, is_tested: self.is_tested }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Facts(Vec<(Expr, Value)>);

impl Facts {
    pub fn get(&self, expr: &Expr) -> Option<&Value> {
        self.0.iter().find(|(own, _)| own == expr).map(|(_, value)| value)
    }

    pub fn set(&mut self, expr: Expr, value: Value) {
        self.0.retain(|(own, _)| *own != expr);
        if value != Value::UNKNOWN {
            self.0.push((expr, value));
        }
    }

    /// Forgets all that names one of these variables.
    pub fn forget(&mut self, is_changed: &dyn Fn(SymbolId) -> bool) {
        let names_one =
            |expr: &Expr| expr.any(&mut |part| part.as_place().is_some_and(|place| is_changed(place.symbol)));
        self.0.retain(|(expr, value)| !names_one(expr) && !matches!(&value.form, Form::Copy(from) if names_one(from)));
    }

    /// Keeps what holds on both of two paths.
    pub fn meet(&mut self, other: &Facts) {
        let mut both = Facts::default();
        for (expr, _) in self.0.iter().chain(&other.0) {
            let [one, two] = [&*self, other].map(|facts| facts.get(expr).unwrap_or(&Value::UNKNOWN));
            let form = if one.form == two.form { one.form.clone() } else { Form::Unknown };
            if both.get(expr).is_none() {
                both.set(expr.clone(), Value { form, is_tested: one.is_tested || two.is_tested });
            }
        }
        *self = both;
    }
}

/// Works out values in one routine.
pub struct Evaluator<'a> {
    analysis: &'a Analysis<'a>,
    routine: &'a Routine,
    tables: Tables,
    tests: &'a EqualityTests<'a>,
}

impl<'a> Evaluator<'a> {
    pub fn new(analysis: &'a Analysis<'a>, id: RoutineId, tests: &'a EqualityTests<'a>) -> Self {
        let routine = analysis.routine(id);
        let is_constant = |symbol: SymbolId| !routine[symbol].is_array() && is_table(analysis, id, symbol);
        Evaluator { analysis, routine, tables: Tables::of(routine, &is_constant), tests }
    }

    /// Of a literal, a PARAMETER, or a scalar that DATA sets for good.
    fn constant(&self, expr: &Expr) -> Option<f64> {
        match &expr.kind {
            ExprKind::Complex(real, imaginary) => self.constant(real).filter(|_| self.constant(imaginary) == Some(0.0)),
            ExprKind::Ref(place) if !self.routine[place.symbol].is_array() => match &self.routine[place.symbol].role {
                Role::Constant(value) if value.ty.is_complex() => self.constant(value),
                Role::Constant(_) => self.routine.real_value(expr),
                _ => self.constant(self.tables.scalar(place.symbol)?),
            },
            _ => self.routine.real_value(expr),
        }
    }

    pub fn assume_equal(&self, [left, right]: [&Expr; 2], facts: &mut Facts) {
        match (self.constant(left), self.constant(right)) {
            (_, Some(constant)) => self.assume(left, constant, facts),
            (Some(constant), _) => self.assume(right, constant, facts),
            _ => {
                let [left, right] = [left, right].map(|side| without_parentheses(side.clone()));
                facts.set(left.clone() - right.clone(), Value::tested(0.0));
                facts.set(right.clone() - left.clone(), Value::tested(0.0));
                if left.as_place().is_some() && right.as_place().is_some() {
                    facts.set(left, Value { form: Form::Copy(right), is_tested: false });
                }
            }
        }
    }

    /// Notes that an expression has this value, and what follows for its parts.
    pub fn assume(&self, expr: &Expr, constant: f64, facts: &mut Facts) {
        use Intrinsic::{Abs, Aimag, Convert, Hypot, Max, Sqrt};
        facts.set(expr.clone(), Value::tested(constant));
        match &expr.kind {
            ExprKind::Paren(inner) => self.assume(inner, constant, facts),
            ExprKind::Unary(UnaryOp::Neg, inner) => self.assume(inner, -constant, facts),
            _ if constant != 0.0 => {}
            ExprKind::Binary(BinaryOp::Div | BinaryOp::Pow, first, _) => self.assume(first, 0.0, facts),
            ExprKind::Binary(BinaryOp::Mul, left, right) if left == right => self.assume(left, 0.0, facts),
            ExprKind::Binary(BinaryOp::Mul, left, right) => {
                for (factor, other) in [(left, right), (right, left)] {
                    if self.constant(factor).is_some_and(|factor| factor != 0.0) {
                        self.assume(other, 0.0, facts);
                    }
                }
            }
            ExprKind::Binary(BinaryOp::Sub, left, right) => self.assume_equal([left, right], facts),
            ExprKind::Binary(BinaryOp::Add, ..) if self.tests.is_magnitude(expr) => {
                expr.children(&mut |part| self.assume(part, 0.0, facts))
            }
            ExprKind::Intrinsic(call) => match (call.function, &call.args[..]) {
                (Max | Hypot, _) if self.tests.is_magnitude(expr) => {
                    expr.children(&mut |part| self.assume(part, 0.0, facts))
                }
                (Convert | Aimag, [whole]) if whole.ty.is_complex() && !expr.ty.is_complex() => {
                    let is_zero = |function| {
                        let is_part = |known: &Expr| matches!(&known.kind, ExprKind::Intrinsic(own) if own.function == function && own.args == call.args);
                        facts.0.iter().any(|(known, value)| is_part(known) && value.is(0.0))
                    };
                    if is_zero(Convert) && is_zero(Aimag) {
                        self.assume(whole, 0.0, facts);
                    }
                }
                (Abs | Sqrt | Convert, [operand]) if expr.ty.is_floating() => self.assume(operand, 0.0, facts),
                _ => {}
            },
            ExprKind::Call(_) => self.written_out(expr).into_iter().for_each(|value| self.assume(&value, 0.0, facts)),
            _ => {}
        }
    }

    /// The value of a function that is one assignment in terms of its one argument, as `dcabs1` is.
    fn written_out(&self, expr: &Expr) -> Option<Expr> {
        let ExprKind::Call(call) = &expr.kind else { return None };
        let callee = self.analysis.routine(self.analysis.calls.resolve(&call.callee)?);
        let ([Some(dummy)], [actual]) = (&callee.signature.params[..], &call.args[..]) else { return None };
        let is_remark = |kind: &StmtKind| matches!(kind, StmtKind::Comment(_) | StmtKind::Return(None));
        let mut kinds = callee.body.iter().map(|stmt| &stmt.kind).filter(|kind| !is_remark(kind));
        let (Some(StmtKind::Assign { value, .. }), None) = (kinds.next(), kinds.next()) else { return None };
        let (actual, dummy) = (actual.as_value()?, callee.read(*dummy));
        if value.any(&mut |part| matches!(part.kind, ExprKind::Ref(_) | ExprKind::Call(_)) && *part != dummy) {
            return None;
        }
        let mut value = value.clone();
        value.walk_mut(&mut |part| {
            if *part == dummy {
                *part = actual.clone();
            }
        });
        Some(value)
    }

    /// How a condition comes out, if the facts decide that.
    pub fn decide(&self, condition: &Expr, facts: &Facts) -> Option<bool> {
        outcome(condition, &|test| {
            let equality = self.tests.equality(test)?;
            match equality.operands.each_ref().map(|operand| self.value(operand, facts).map(|value| value.form)) {
                [Some(Form::Constant(left)), Some(Form::Constant(right))] => Some((left == right) == equality.outcome),
                _ => None,
            }
        })
    }

    /// Whether a condition orders two values that the facts make equal.
    pub fn compares_at_tie(&self, condition: &Expr, facts: &Facts) -> bool {
        use BinaryOp::{Ge, Gt, Le, Lt};
        condition.any(&mut |part| {
            let ExprKind::Binary(Lt | Le | Gt | Ge, left, right) = &part.kind else { return false };
            let (Some(left), Some(right)) = (self.value(left, facts), self.value(right, facts)) else { return false };
            (left.is_tested || right.is_tested) && left.form == right.form && left.form != Form::Unknown
        })
    }

    /// Whether a divisor holds the tested value and is no constant, as in `a*b/(a + b)`, where `b` may vanish too.
    pub fn divides_by_tested(&self, value: &Expr, facts: &Facts) -> bool {
        value.any(&mut |part| {
            let ExprKind::Binary(BinaryOp::Div, _, divisor) = &part.kind else { return false };
            !matches!(self.value(divisor, facts), Some(Value { form: Form::Constant(_), .. }))
                && divisor.any(&mut |operand| facts.get(operand).is_some_and(|known| known.is_tested))
        })
    }

    /// `None` if the tested value may make the expression singular.
    pub fn value(&self, expr: &Expr, facts: &Facts) -> Option<Value> {
        if let Some(known) = facts.get(expr) {
            return Some(known.clone());
        }
        let mut operands = Vec::new();
        expr.children(&mut |operand| operands.push(self.value(operand, facts)));
        let operands: Vec<Value> = operands.into_iter().collect::<Option<_>>()?;
        let unknown = Value { form: Form::Unknown, is_tested: operands.iter().any(|operand| operand.is_tested) };
        if matches!(expr.kind, ExprKind::Ref(_) | ExprKind::Real(_) | ExprKind::Integer(_) | ExprKind::Complex(..))
            && let Some(constant) = self.constant(expr)
        {
            return Some(unknown.with(Form::Constant(constant)));
        }
        match (&expr.kind, &operands[..]) {
            // A subscript that follows from the tested value may be out of bounds.
            (ExprKind::Ref(_), _) => (!unknown.is_tested).then(|| unknown.with(Form::Copy(expr.clone()))),
            (ExprKind::Paren(_), [inner]) => Some(inner.clone()),
            (ExprKind::Unary(UnaryOp::Neg, _), [Value { form: Form::Constant(constant), .. }]) => {
                Some(unknown.with(Form::Constant(-constant)))
            }
            (ExprKind::Binary(op, ..), [left, right]) if expr.ty.is_floating() => binary(*op, left, right, unknown),
            (ExprKind::Intrinsic(call), _) if unknown.is_tested => function(expr, call.function, &operands, unknown),
            (ExprKind::Intrinsic(call), [operand]) if call.function == Intrinsic::Convert && !loses(expr) => {
                Some(operand.clone())
            }
            (ExprKind::Call(_), _) if unknown.is_tested => None,
            _ => Some(unknown),
        }
    }
}

/// Whether a conversion drops a fraction or an imaginary part.
fn loses(conversion: &Expr) -> bool {
    let mut loses = false;
    conversion.children(&mut |operand| loses |= operand.ty.category > conversion.ty.category);
    loses
}

fn binary(op: BinaryOp, left: &Value, right: &Value, unknown: Value) -> Option<Value> {
    use BinaryOp::*;
    let may_vanish = |value: &Value| value.is(0.0) || (value.is_tested && value.form == Form::Unknown);
    let is_at_least_one = matches!(right.form, Form::Constant(exponent) if exponent >= 1.0);
    if (op == Div && may_vanish(right)) || (op == Pow && may_vanish(left) && !is_at_least_one) {
        return None;
    }
    Some(match (op, &left.form, &right.form) {
        (Add, Form::Constant(a), Form::Constant(b)) => unknown.with(Form::Constant(a + b)),
        (Sub, Form::Constant(a), Form::Constant(b)) => unknown.with(Form::Constant(a - b)),
        (Mul, Form::Constant(a), Form::Constant(b)) => unknown.with(Form::Constant(a * b)),
        (Div, Form::Constant(a), Form::Constant(b)) => unknown.with(Form::Constant(a / b)),
        (Add | Sub, ..) if right.is(0.0) => left.clone(),
        (Add, ..) if left.is(0.0) => right.clone(),
        (Sub, ..) if left.is(0.0) => right.with(Form::Unknown),
        (Mul | Div | Pow, ..) if left.is(0.0) => left.clone(),
        (Mul, ..) if right.is(0.0) => right.clone(),
        (Mul | Div | Pow, ..) if right.is(1.0) => left.clone(),
        (Mul, ..) if left.is(1.0) => right.clone(),
        (Pow, ..) if right.is(0.0) || left.is(1.0) => unknown.with(Form::Constant(1.0)),
        _ => unknown,
    })
}

/// Of operands of which one follows from the tested value.
fn function(expr: &Expr, function: Intrinsic, operands: &[Value], unknown: Value) -> Option<Value> {
    use Intrinsic::*;
    let constant = |constant| Some(unknown.with(Form::Constant(constant)));
    match (function, operands) {
        (Sin | Sind | Tan | Tand | Sinh | Tanh | Asin | Atan | Asinh | Atanh | Erf | Abs | Aimag, [only])
            if only.is(0.0) =>
        {
            constant(0.0)
        }
        (Exp | Cos | Cosd | Cosh, [only]) if only.is(0.0) => constant(1.0),
        (Log | Log10, [only]) if only.is(1.0) => constant(0.0),
        (Sqrt | Abs, [only]) if only.is(1.0) => constant(1.0),
        (Convert | Conjg, [only]) if expr.ty.is_floating() && matches!(only.form, Form::Constant(_)) => {
            Some(only.clone())
        }
        (Sign, [first, _]) if first.is(0.0) => constant(0.0),
        (Dprod, [first, second]) if first.is(0.0) || second.is(0.0) => constant(0.0),
        (Cmplx, [real, imaginary]) if real.is(0.0) && imaginary.is(0.0) => constant(0.0),
        _ => is_never_singular(function).then_some(unknown),
    }
}

/// Whether the function may run on a value that the user's test kept from it. `false` is the safe answer.
#[rustfmt::skip]
fn is_never_singular(function: Intrinsic) -> bool {
    use Intrinsic::*;
    // No wildcard, so that a new intrinsic must be judged here and in `function`.
    match function {
        Abs | Aimag | Atan | Cmplx | Conjg | Convert | Cos | Cosd | Erf | Exp | Max | Merge | Min | Sign | Sin
        | Sind | Tanh => true,
        Acos | Acosh | Aint | Anint | Asin | Asinh | Atan2 | Atanh | BesselJ0 | BesselJ1 | BesselJn
        | BesselY0 | BesselY1 | BesselYn | Change | Cosh | Cotan | Dim | DotProduct | Dprod
        | Elementary { .. } | Erfc | ErfcScaled | Gamma | Given | Hypot | Log | Log10 | LogGamma | Matmul
        | Maxval | Minval | Mod | Modulo | Nint | Norm2 | Product | Sinh | Sqrt | Sum | Tan | Tand
        | Transpose | Inquiry | Other => false,
    }
}
