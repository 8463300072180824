//! The text of a real expression, with bounds on its value.

pub type Range = (f64, f64);

/// Where every real variable lies.
pub const STANDARD: Range = (0.5, 2.0);

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Primary,
}

#[derive(Clone)]
pub struct Term {
    pub text: String,
    range: Range,
    binding: Binding,
}

impl Term {
    /// `text` needs no parentheses as a factor.
    pub fn new(text: String, range: Range) -> Term {
        Term { text, range, binding: Binding::Primary }
    }

    pub fn standard(text: String) -> Term {
        Term::new(text, STANDARD)
    }

    pub fn constant(value: f64) -> Term {
        Term::new(format!("{value}d0"), (value, value))
    }

    pub fn plus(self, other: Term) -> Term {
        let range = (self.range.0 + other.range.0, self.range.1 + other.range.1);
        Term { text: format!("{} + {}", self.text, other.text), range, binding: Binding::Sum }
    }

    pub fn minus(self, other: Term) -> Term {
        let range = (self.range.0 - other.range.1, self.range.1 - other.range.0);
        Term { text: format!("{} - {}", self.text, other.operand(Binding::Product)), range, binding: Binding::Sum }
    }

    pub fn times(self, other: Term) -> Term {
        self.product('*', other.range, &other)
    }

    pub fn over(self, other: Term) -> Term {
        let divisor = other.fit((0.5, 4.0));
        self.product('/', (1.0 / divisor.range.1, 1.0 / divisor.range.0), &divisor)
    }

    pub fn over_power_of_two(self, exponent: i32) -> Term {
        self.times(Term::constant(0.5f64.powi(exponent)))
    }

    fn product(self, operator: char, (c, d): Range, other: &Term) -> Term {
        let (a, b) = self.range;
        let corners = [a * c, a * d, b * c, b * d];
        let range = (corners.into_iter().fold(f64::MAX, f64::min), corners.into_iter().fold(f64::MIN, f64::max));
        let text = format!("{}{operator}{}", self.operand(Binding::Product), other.operand(Binding::Primary));
        Term { text, range, binding: Binding::Product }
    }

    /// Scaled down and shifted into the range, as little as round constants allow.
    pub fn fit(self, (low, high): Range) -> Term {
        let mut scale = 1.0;
        let shift = loop {
            let least = ((low - scale * self.range.0) * 16.0).ceil() / 16.0;
            let most = ((high - scale * self.range.1) * 16.0).floor() / 16.0;
            if least <= most {
                break 0f64.clamp(least, most);
            }
            // 1, 7/8, 6/8, 5/8, 1/2, 7/16, ...
            let power_below = std::iter::successors(Some(1.0), |power| Some(power / 2.0)).find(|&power| power < scale);
            scale -= power_below.expect("the scale is positive") / 4.0;
        };
        let scaled = if scale == 1.0 { self } else { Term::constant(scale).times(self) };
        match shift {
            0.0 => scaled,
            ..0.0 => scaled.minus(Term::constant(-shift)),
            _ => scaled.plus(Term::constant(shift)),
        }
    }

    pub fn primary(&self) -> String {
        self.operand(Binding::Primary)
    }

    fn operand(&self, needed: Binding) -> String {
        if self.binding < needed { format!("({})", self.text) } else { self.text.clone() }
    }
}
