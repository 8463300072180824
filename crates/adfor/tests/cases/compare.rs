//! Compares numbers, and lists those that differ.

use crate::Outcome;

const MOST_LISTED: usize = 20;

pub struct Comparison {
    tolerance: f64,
    differences: Vec<String>,
}

impl Comparison {
    pub fn new(tolerance: f64) -> Comparison {
        Comparison { tolerance, differences: Vec::new() }
    }

    /// The error is measured against the largest expected number, or against 1 if that is larger. NaN never passes.
    pub fn close(&mut self, what: &str, got: &[f64], expected: &[f64]) {
        let bound = self.tolerance * expected.iter().fold(1.0, |scale: f64, value| scale.max(value.abs()));
        self.each(what, got, expected, |got, expected| bound.is_finite() && (got - expected).abs() <= bound);
    }

    /// For what nothing may have changed: NaN is the same as NaN.
    pub fn same(&mut self, what: &str, got: &[f64], expected: &[f64]) {
        self.each(what, got, expected, |got, expected| got == expected || got.is_nan() && expected.is_nan());
    }

    fn each(&mut self, what: &str, got: &[f64], expected: &[f64], agree: impl Fn(f64, f64) -> bool) {
        assert_eq!(got.len(), expected.len(), "{what}");
        for (k, (&got, &expected)) in got.iter().zip(expected).enumerate() {
            if !agree(got, expected) {
                self.differences.push(format!("  {what} [{}]: got {got:.16e}, expected {expected:.16e}", k + 1));
            }
        }
    }

    pub fn finish(mut self) -> Outcome {
        let count = self.differences.len();
        self.differences.truncate(MOST_LISTED);
        if count == 0 { Ok(()) } else { Err(format!("{count} numbers differ\n{}", self.differences.join("\n"))) }
    }
}
