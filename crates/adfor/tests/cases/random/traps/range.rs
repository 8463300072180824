//! Functions that are finite and smooth, with parts that overflow or come near to it.

use crate::random::term::{Range, STANDARD, Term};
use crate::random::unit::Unit;

/// `U` is so large that `exp(U)` overflows.
const SATURATED: [&str; 5] = ["1/(1 + exp(U))", "1/(1 + exp(-U))", "tanh(U)", "1/cosh(U)", "log(1 + exp(-U))"];

/// `U` is infinite or above 2, and `V` is standard.
const DISCARDING: [&str; 5] = ["min(U, V)", "min(V, U)", "max(V, -U)", "merge(V, U, U .gt. 2)", "min(U, 3d0, V)"];

/// `U` and `V` are standard values times the factor `B`, which is very large or very small.
const SCALED: [(&str, Range); 8] = [
    ("atan2(U, V)", (0.24, 1.33)),
    ("B/U", STANDARD),
    ("B*(1/U)", STANDARD),
    ("(U + V)/B", (1.0, 4.0)),
    ("U/V", (0.25, 4.0)),
    ("hypot(U, V)/B", (0.7, 2.83)),
    ("norm2((/U, V/))/B", (0.7, 2.83)),
    ("asinh(U)/512", (0.0, 1.0)),
];

#[derive(Clone, Copy, PartialEq)]
enum Precision {
    Double,
    Single,
}
use Precision::*;

impl Unit<'_> {
    /// The names of two variables of that precision.
    fn extreme_variables(&mut self, precision: Precision) -> [&'static str; 2] {
        if precision == Double {
            return ["du", "dv"];
        }
        self.declare_once("real su, sw");
        ["su", "sw"]
    }

    fn add(&mut self, precision: Precision, value: Term) {
        match precision {
            Double => self.update(self.target(), value),
            Single => self.add_single(value),
        }
    }

    /// The divisor is passive, and 0.
    fn term_at_passive_pole(&mut self) {
        self.line("dv = k - 1");
        let term = self.dice.pick(["exp(-U/dv)", "tanh(U/dv)", "erfc(U/sqrt(dv))", "atan(U/dv)/2", "1/(1 + U/dv)"]);
        let term = Term::new(format!("({})", term.replace('U', &self.leaf().text)), (0.0, 1.0));
        self.add(Double, self.leaf().times(term));
    }

    pub fn saturated_term(&mut self) {
        if self.dice.chance(20) {
            return self.term_at_passive_pole();
        }
        let precision = self.dice.pick([Double, Double, Single]);
        let ([large, _], steepness) = (self.extreme_variables(precision), if precision == Double { 1500 } else { 200 });
        self.line(format!("{large} = {steepness}*{}", self.leaf().text));
        let mut text = self.dice.pick(SATURATED).replace('U', large);
        if text.contains("exp") && self.dice.chance(40) {
            let power = if text.contains("(-") { format!("exp(-{large})") } else { format!("exp({large})") };
            self.line(format!("{large} = {power}"));
            text = text.replace(&power, large);
        }
        self.add(precision, self.leaf().times(Term::new(format!("({text})"), (0.0, 1.0))));
    }

    pub fn discarded_infinity(&mut self) {
        if self.dice.chance(40) {
            return self.unused_infinite_element();
        }
        let leaf = self.variable_leaf().text;
        let large = self.dice.pick([
            format!("exp(1500*{leaf})"),
            format!("16*{leaf}/(k - 1)"),
            format!("1d200*(1d200*{leaf})"),
        ]);
        self.line(format!("du = {large}"));
        let kept = self.dice.pick(DISCARDING).replace('U', "du").replace('V', &self.leaf().text);
        self.update(self.target(), Term::standard(kept));
    }

    fn unused_infinite_element(&mut self) {
        let length = if self.affords(40) { self.dice.pick([4, 40]) } else { 4 };
        self.declare_once("dimension poles(40)");
        let leaf = self.leaf().text;
        let pole = self.dice.pick([format!("{leaf}/(i - 1)"), format!("{leaf}*log(1 + 1/dble(i - 1))")]);
        self.line(format!("do i = 1, {length}"));
        self.nested(length, |unit| unit.line(format!("poles(i) = {pole}")));
        let is_replaced = self.dice.chance(40);
        if is_replaced {
            self.nested(length, |unit| unit.line("if (i .eq. 1) poles(i) = 0"));
        }
        self.line("end do");
        self.line("got = 0");
        self.line(format!("do i = {}, {length}", if is_replaced { 1 } else { 2 }));
        self.nested(length, |unit| unit.line(format!("got = got + poles(i)*{}", unit.leaf().text)));
        self.line("end do");
        self.update(self.target(), Term::new("got".into(), (0.25, 17.5)));
    }

    pub fn near_range_end(&mut self) {
        let precision = self.dice.pick([Double, Double, Single]);
        let factor = self.dice.pick(if precision == Double { ["1d200", "1d-200"] } else { ["1e21", "1e-21"] });
        let [u, v] = self.extreme_variables(precision);
        for name in [u, v] {
            self.line(format!("{name} = {}*{factor}", self.leaf().text));
        }
        // gfortran's own NORM2 underflows.
        let (pattern, range) =
            self.dice.pick(SCALED.into_iter().filter(|row| !(row.0.contains("norm2") && factor.contains('-'))));
        self.line(format!("got = {}", pattern.replace('U', u).replace('V', v).replace('B', factor)));
        self.add(precision, Term::new("got".into(), range));
    }
}
