//! COMPLEX variables. Both parts of `za` and of `zb` lie in the standard range, away from every branch cut.

use super::term::{STANDARD, Term};
use super::unit::Unit;

/// `Z` is a complex operand and `R` a real one. With a bound on both parts of the result.
const OPERATIONS: &[(&str, u32)] = &[
    ("Z*Z", 8),
    ("Z/Z", 4),
    ("(Z - Z)", 2),
    ("Z*R", 4),
    ("R/Z", 3),
    ("(Z - R)", 2),
    ("Z**2", 8),
    ("Z**(-1)", 2),
    ("Z**Z", 8),
    ("Z**R", 8),
    ("R**Z", 4),
    ("exp(Z)", 8),
    ("log(Z)", 2),
    ("sqrt(Z)", 2),
    ("sin(Z)", 4),
    ("cos(Z)", 4),
    ("conjg(Z)", 2),
    ("dconjg(Z)*Z", 8),
    ("dcmplx(R, R)", 2),
    ("(0d0, 1d0)*Z", 2),
];

impl Unit<'_> {
    pub fn set_complex_locals(&mut self) {
        for name in ["za", "zb"] {
            self.line(format!("{name} = dcmplx({}, {})", self.leaf().text, self.leaf().text));
        }
        self.has_complex = true;
    }

    pub fn complex_assignment(&mut self) {
        let &(pattern, bound) = self.dice.pick(OPERATIONS);
        let fill = |letter| match letter {
            'Z' => self.complex_variable().into(),
            'R' => self.leaf().text,
            _ => String::from(letter),
        };
        let value: String = pattern.chars().map(fill).collect();
        let target = self.complex_variable();
        self.line(format!("{target} = (1.25d0, 1.25d0) + {value}*0.75d0/{bound}"));
        if self.dice.chance(20) {
            self.line(format!("{} = {target}", self.target()));
        } else {
            self.update(self.target(), self.part_of(target));
        }
    }

    pub fn part_of_complex(&self) -> Term {
        self.part_of(self.complex_variable())
    }

    fn part_of(&self, name: &str) -> Term {
        let (function, range) = self.dice.pick([("dble", STANDARD), ("dimag", STANDARD), ("abs", (0.7, 2.83))]);
        Term::new(format!("{function}({name})"), range)
    }

    fn complex_variable(&self) -> &'static str {
        self.dice.pick(["za", "zb"])
    }
}
