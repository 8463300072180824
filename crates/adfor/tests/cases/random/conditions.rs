//! Branches and kinks that the oracle's differences never cross.
//!
//! A gate is an active variable that always lies in one of four separate bands: `ga` in the first or third, `gb` in
//! the second or fourth. Gates are compared only with each other and with the gaps between the bands.

use super::term::{STANDARD, Term};
use super::unit::Unit;

/// The name, the start of the lower band, and a level between the two bands.
const GATES: [(&str, f64, f64); 2] = [("ga", 0.5, 1.0), ("gb", 0.875, 1.375)];
const BAND_WIDTH: f64 = 0.25;
/// From a gate's lower band to its upper.
const BAND_STEP: f64 = 0.75;

impl Unit<'_> {
    pub fn open_gates(&mut self) {
        for (name, low, _) in GATES {
            self.move_gate(name, low);
            self.allow_reading(name);
        }
        self.has_gates = true;
    }

    pub fn set_gate(&mut self) {
        if !self.has_gates {
            return self.assignment();
        }
        let (name, low, _) = self.dice.pick(GATES);
        if self.dice.chance(50) {
            self.move_gate(name, low);
        } else {
            // To the other band, so that a condition which is evaluated again gives the other answer.
            self.line(format!("{name} = {}d0 - {name}", 2.0 * low + BAND_STEP + BAND_WIDTH));
        }
    }

    fn move_gate(&mut self, name: &str, low: f64) {
        let within = self.leaf().fit((low, low + BAND_WIDTH)).text;
        self.line(format!("{name} = {within} + {BAND_STEP}d0*mod({}, 2)", self.subscript()));
    }

    /// Active, and never near zero.
    fn gap(&self) -> String {
        let (name, _, middle) = self.dice.pick(GATES);
        self.dice.pick(["ga - gb".into(), "gb - ga".into(), format!("{name} - {middle}d0")])
    }

    /// For an arithmetic IF.
    pub fn signed_value(&self) -> String {
        if self.has_gates && self.dice.chance(50) { self.gap() } else { format!("{} - 2", self.integer_variable()) }
    }

    pub fn integer_from_gate(&self) -> String {
        self.dice.pick(["1 + int(ga)", "1 + 2*idint(ga)", "nint(gb + 0.125d0)"]).into()
    }

    pub fn condition(&self) -> String {
        match self.dice.between(1, 8) {
            1 => format!("{} .and. {}", self.comparison(), self.comparison()),
            2 => format!("{} .or. .not. {}", self.comparison(), self.comparison()),
            _ => self.comparison(),
        }
    }

    fn comparison(&self) -> String {
        let order = self.dice.pick([" .lt. ", " .le. ", " .gt. ", " .ge. "]);
        match self.dice.between(1, 8) {
            1..=4 if self.has_gates => self.gap().replace(" - ", order),
            5 => format!("mod({}, 2) .eq. {}", self.integer_variable(), self.dice.between(0, 1)),
            // The outcome is certain, but not to a compiler.
            6 => format!("{}{order}{}", self.value(1), self.dice.pick(["0.25d0", "3"])),
            _ => format!("{}{order}{}", self.integer_variable(), self.dice.between(2, 3)),
        }
    }

    /// An intrinsic that is only piecewise smooth.
    pub fn kink(&self, operand: &dyn Fn() -> Term) -> Option<Term> {
        let standard = || operand().fit(STANDARD).text;
        let (text, range) = match self.has_gates.then(|| self.dice.between(1, 7))? {
            1 => (format!("{}({})", self.dice.pick(["abs", "dabs"]), self.gap()), (0.0, 1.375)),
            2 => (format!("{}({}, {})", self.dice.pick(["sign", "dsign"]), standard(), self.gap()), (-2.0, 2.0)),
            3 => (format!("{}(ga, gb)", self.dice.pick(["max", "min", "dmax1", "dmin1"])), STANDARD),
            4 => (format!("max(0d0, {}, -{})", self.gap(), operand().fit(STANDARD).primary()), (0.0, 1.375)),
            5 => (self.dice.pick(["dim(ga, gb)", "ddim(gb, ga)", "mod(ga, 1d0)"]).into(), (0.0, 1.375)),
            6 => (format!("({} + aint(ga))", standard()), (0.5, 3.0)),
            _ => (format!("merge({}, {}, {})", standard(), standard(), self.gap() + " .gt. 0"), STANDARD),
        };
        Some(Term::new(text, range))
    }

    pub fn branch(&mut self) {
        if self.dice.chance(15) {
            return self.select_case();
        }
        self.line(format!("if ({}) then", self.condition()));
        self.arm();
        if self.dice.chance(30) {
            self.line(format!("else if ({}) then", self.condition()));
            self.arm();
        }
        if self.dice.chance(50) {
            self.line("else");
            self.arm();
        }
        self.line("end if");
    }

    fn select_case(&mut self) {
        self.line(format!("select case ({})", self.integer_value()));
        for selector in ["(1, 3)", self.dice.pick(["(4:)", "default"])] {
            self.line(format!("case {selector}"));
            self.arm();
        }
        self.line("end select");
    }

    fn arm(&mut self) {
        self.nested(1, |unit| {
            unit.statements(1, 2);
            match unit.dice.between(1, 4) {
                1 => unit.set_gate(),
                2 => unit.set_integer(),
                _ => {}
            }
        });
    }
}
