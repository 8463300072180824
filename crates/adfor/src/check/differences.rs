//! What a ladder of differences says about a slope, and how sure that is.

const RUNGS: i32 = 8;
/// The rung that suits a well-scaled function.
pub const USUAL_RUNG: usize = 4;
/// How many times its estimate an error may be.
pub const SAFETY: f64 = 10.0;

/// The change of a quantity at `step` and at `-step`; NaN where the program fails.
#[derive(Clone, Copy)]
pub struct Sample {
    pub step: f64,
    pub ahead: f64,
    pub behind: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slope {
    Smooth {
        value: f64,
        doubt: f64,
    },
    /// A side is infinite at a jump, and NaN at the edge of the domain.
    Kink {
        left: f64,
        right: f64,
    },
    Unknown,
}

impl Sample {
    pub fn central(self) -> f64 {
        (self.ahead - self.behind) / (2.0 * self.step)
    }

    /// How far the slopes on the two sides are apart.
    pub fn bend(self) -> f64 {
        ((self.ahead + self.behind) / self.step).abs()
    }
}

/// Powers of two, from the longest step down, that span what the precision can resolve.
pub fn steps(epsilon: f64) -> Vec<f64> {
    let bits = (-epsilon.log2() / 18.0).round().max(2.0) as i32;
    (2..2 + RUNGS).map(|rung| 2f64.powi(-bits * rung)).collect()
}

/// `rounding` is the least error of one value. Sides that differ by less than `allowed` count as equal.
pub fn slope(samples: &[Sample], rounding: f64, allowed: f64) -> Slope {
    let side = |change: fn(&Sample) -> f64| {
        let quotients = Vec::from_iter(samples.iter().map(|sample| change(sample) / sample.step));
        let last = samples[samples.len() - 1];
        let diverges = quotients.windows(2).all(|pair| pair[1] / pair[0] > 1.2) && change(&last).abs() > 1e3 * rounding;
        if diverges {
            Some((f64::INFINITY.copysign(change(&last)), 0.0))
        } else {
            limit(samples, &quotients, 1, rounding)
        }
    };
    match (side(|sample| -sample.behind), side(|sample| sample.ahead)) {
        (None, None) => Slope::Unknown,
        (Some((left, left_doubt)), Some((right, right_doubt)))
            if left.is_finite() && (left - right).abs() <= SAFETY * (left_doubt + right_doubt) + allowed =>
        {
            let quotients = Vec::from_iter(samples.iter().map(|sample| sample.central()));
            limit(samples, &quotients, 2, rounding)
                .map_or(Slope::Unknown, |(value, doubt)| Slope::Smooth { value, doubt })
        }
        (left, right) => {
            let [left, right] = [left, right].map(|side| side.map_or(f64::NAN, |(value, _)| value));
            Slope::Kink { left, right }
        }
    }
}

/// The largest power of two that divides every change. Cancellation leaves a coarser one than the value has.
fn grain(samples: &[Sample]) -> f64 {
    let lowest_bit = |change: f64| {
        let size = change.abs();
        (size.next_up() - size) * 2f64.powi(size.to_bits().trailing_zeros().min(f64::MANTISSA_DIGITS - 1) as i32)
    };
    let changes = samples.iter().flat_map(|sample| [sample.ahead, sample.behind]);
    changes.filter(|change| change.is_normal()).map(lowest_bit).reduce(f64::min).unwrap_or(0.0)
}

/// Extrapolates quotients whose error is of this order in the step. Returns the steadiest result, and its error.
fn limit(samples: &[Sample], quotients: &[f64], order: i32, rounding: f64) -> Option<(f64, f64)> {
    let (ratio, rounding) = (samples[0].step / samples[1].step, rounding.max(grain(samples)));
    let refined =
        Vec::from_iter(quotients.windows(2).map(|pair| pair[1] + (pair[1] - pair[0]) / (ratio.powi(order) - 1.0)));
    let candidates = refined.windows(3).zip(&samples[2..]).map(|(three, sample)| {
        // Two results may agree by chance. The noise of the third is `ratio` times that of the second.
        (three[1], (three[0] - three[1]).abs() + (three[1] - three[2]).abs() / ratio + rounding / sample.step)
    });
    candidates.filter(|(_, doubt)| doubt.is_finite()).min_by(|a, b| a.1.total_cmp(&b.1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slope_of(f: impl Fn(f64) -> f64, x: f64) -> Slope {
        let sample = |step| Sample { step, ahead: f(x + step) - f(x), behind: f(x - step) - f(x) };
        slope(&Vec::from_iter(steps(f64::EPSILON).into_iter().map(sample)), f64::EPSILON * f(x).abs(), 1e-8)
    }

    #[test]
    fn the_doubt_covers_the_error() {
        for k in 1..2000 {
            let x = f64::from(k) / 1000.0;
            // The offset costs four digits that the value itself does not show.
            let Slope::Smooth { value, doubt } = slope_of(|x| (x.sin() + 1e4) - 1e4, x) else { panic!("at {x}") };
            assert!((value - x.cos()).abs() <= SAFETY * doubt + 1e-8 && doubt < 1e-5, "at {x}: {value} {doubt}");
        }
    }

    #[test]
    fn corners_jumps_and_edges_are_kinks() {
        assert_eq!(slope_of(f64::abs, 0.0), Slope::Kink { left: -1.0, right: 1.0 });
        assert_eq!(slope_of(f64::floor, 1.0), Slope::Kink { left: f64::INFINITY, right: 0.0 });
        assert_eq!(slope_of(f64::cbrt, 0.0), Slope::Kink { left: f64::INFINITY, right: f64::INFINITY });
        assert!(matches!(slope_of(f64::sqrt, 0.0), Slope::Kink { left, right: f64::INFINITY } if left.is_nan()));
        assert!(matches!(slope_of(f64::abs, 1e-5), Slope::Smooth { value, .. } if (value - 1.0).abs() < 1e-9));
    }
}
