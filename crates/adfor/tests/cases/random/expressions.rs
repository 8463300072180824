//! Real and integer expressions that have no side effects.

use super::dice::Feature;
use super::storage::{Real, Stride};
use super::term::{Range, STANDARD, Term};
use super::unit::Unit;

/// Spellings, with `@` for each operand; where the operands must lie; and bounds on the result.
type Function = (&'static str, Range, Range);

const ELEMENTARY: &[Function] = &[
    ("sin@ dsin@ cos@ dcos@", (-3.0, 3.0), (-1.0, 1.0)),
    ("tan@ dtan@", (-0.75, 0.75), (-0.94, 0.94)),
    ("asin@ dasin@", (-0.75, 0.75), (-0.85, 0.85)),
    ("acos@ dacos@", (-0.75, 0.75), (0.72, 2.42)),
    ("atan@ datan@", (-2.0, 2.0), (-1.11, 1.11)),
    ("sinh@ dsinh@", (-1.0, 1.0), (-1.18, 1.18)),
    ("cosh@ dcosh@", STANDARD, (1.12, 3.77)),
    ("tanh@ dtanh@", (-1.5, 1.5), (-0.91, 0.91)),
    ("exp@ dexp@", (-1.0, 1.0), (0.36, 2.72)),
    ("exp(-@)", STANDARD, (0.13, 0.61)),
    ("log@ dlog@", (0.5, 4.0), (-0.7, 1.39)),
    ("log10@ dlog10@", STANDARD, (-0.31, 0.31)),
    ("sqrt@ dsqrt@ (@**0.5)", (0.5, 4.0), (0.7, 2.0)),
    ("atan2(@,@) datan2(@,@)", STANDARD, (0.24, 1.33)),
    ("(@**2) ((-@)**2) (@**(-2)) (@**@) (@**1.5d0) (2**@)", STANDARD, (0.25, 4.0)),
    ("(@**3)", (-1.0, 1.0), (-1.0, 1.0)),
    ("(1/@) dble@ abs(-@)", STANDARD, STANDARD),
    ("(-@)", STANDARD, (-2.0, -0.5)),
];

const SPECIAL: &[Function] = &[
    ("asinh@", (-2.0, 2.0), (-1.45, 1.45)),
    ("acosh@", (1.5, 3.0), (0.96, 1.77)),
    ("atanh@", (-0.625, 0.625), (-0.74, 0.74)),
    ("hypot(@,@)", STANDARD, (0.7, 2.83)),
    ("erf@ derf@", (-1.0, 1.0), (-0.85, 0.85)),
    ("erfc@", (-1.0, 1.0), (0.15, 1.85)),
    ("erfc_scaled@", STANDARD, (0.25, 0.62)),
    ("gamma@", (1.5, 3.0), (0.88, 2.0)),
    ("log_gamma@", (2.0, 4.0), (0.0, 1.8)),
    ("bessel_j0@ bessel_j1@ bessel_jn(2,@)", STANDARD, (0.0, 0.94)),
    ("bessel_y0@ bessel_y1@ bessel_yn(2,@)", (1.5, 3.0), (-0.94, 0.53)),
];

const REDUCTIONS: &[(&str, Range)] = &[
    ("sum(@)", (2.0, 8.0)),
    ("dot_product(@,@)", (1.0, 16.0)),
    ("sum(@/@)", (1.0, 16.0)),
    ("product(@)", (0.0, 16.0)),
];

impl Unit<'_> {
    /// An expression that may be stored.
    pub fn value(&self, depth: i32) -> String {
        self.term(depth).fit(STANDARD).text
    }

    pub fn term(&self, depth: i32) -> Term {
        if depth == 0 {
            return self.leaf();
        }
        let operand = || self.term(self.dice.between(0, depth - 1));
        let unusual = match self.dice.between(1, 20) {
            1..=5 => Some(self.intrinsic(&operand)),
            6..=8 => self.function_reference(&operand),
            9 | 10 => self.kink(&operand),
            11 => Some(self.with_integer(operand())),
            12 | 13 => self.reduction(),
            14 => self.has_complex.then(|| self.part_of_complex()),
            _ => None,
        };
        unusual.unwrap_or_else(|| self.combine(operand(), operand()))
    }

    pub fn combine(&self, left: Term, right: Term) -> Term {
        self.dice.pick([Term::plus, Term::minus, Term::times, Term::times, Term::over])(left, right)
    }

    pub fn intrinsic(&self, operand: &dyn Fn() -> Term) -> Term {
        let table = if self.dice.uses(Feature::SpecialFunctions, 50) { SPECIAL } else { ELEMENTARY };
        let &(spellings, domain, range) = self.dice.pick(table);
        let mut pieces = self.dice.pick(spellings.split(' ')).split('@');
        let mut text = String::from(pieces.next().unwrap_or_default());
        for piece in pieces {
            let argument = operand().fit(domain);
            let follows_name = text.ends_with(char::is_alphanumeric);
            text += &if follows_name { format!("({})", argument.text) } else { argument.primary() };
            text += piece;
        }
        Term::new(text, range)
    }

    fn with_integer(&self, operand: Term) -> Term {
        let integer = self.integer_variable();
        if self.dice.chance(50) {
            return Term::new(format!("({}**({integer}-2))", operand.fit(STANDARD).primary()), (0.25, 4.0));
        }
        let halved = Term::new(format!("(({integer}+1)/2)"), (1.0, 2.0));
        self.combine(operand.fit(STANDARD).times(halved), self.leaf())
    }

    fn reduction(&self) -> Option<Term> {
        if !self.dice.has(Feature::ArraySyntax) || self.arrays().next().is_none() {
            return None;
        }
        let &(pattern, range) = self.dice.pick(REDUCTIONS);
        let mut text = pattern.to_string();
        while text.contains('@') {
            text = text.replacen('@', &self.section(self.dice.pick(self.arrays()), Stride::Any), 1);
        }
        Some(Term::new(text, range))
    }

    pub fn arrays(&self) -> impl Iterator<Item = &Real> {
        self.reals.iter().filter(|real| real.is_array())
    }

    pub fn leaf(&self) -> Term {
        match &self.latest {
            Some(latest) if self.dice.chance(35) => Term::standard(latest.clone()),
            _ if self.dice.chance(4) => self.constant(),
            _ => Term::standard(self.element(self.dice.pick(&self.reals), &self.subscript())),
        }
    }

    /// For an overflow, which a compiler refuses in a constant expression.
    pub fn variable_leaf(&self) -> Term {
        let is_variable = |leaf: &Term| leaf.text.starts_with(char::is_alphabetic);
        std::iter::repeat_with(|| self.leaf()).find(is_variable).expect("the leaves do not end")
    }

    pub fn constant(&self) -> Term {
        Term::constant(self.dice.value())
    }

    /// From 1 to 4. The innermost counter is the most likely.
    pub fn subscript(&self) -> String {
        match (self.dice.between(1, 10), self.integers.last()) {
            (1..=3, Some(innermost)) => innermost.name.clone(),
            (4..=6, _) => self.integer_variable(),
            (7, Some(_)) => format!("5-{}", self.integer_variable()),
            _ => self.dice.between(1, 4).to_string(),
        }
    }

    /// A constant, as long as no integer is set.
    pub fn integer_variable(&self) -> String {
        self.dice.any(&self.integers).map_or_else(|| self.dice.between(1, 4).to_string(), |known| known.name.clone())
    }

    /// From 1 to 4.
    pub fn integer_value(&self) -> String {
        match self.dice.between(1, 5) {
            1 => self.subscript(),
            2 if self.has_gates => self.integer_from_gate(),
            3 => format!("1 + mod({} + {}, 4)", self.integer_variable(), self.integer_variable()),
            _ => format!("1 + mod({}, 4)", self.integer_variable()),
        }
    }
}
