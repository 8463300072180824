//! Finds a guard: a narrow band around the point, inside which the code has another slope than all around it.
//! Fine differences stay inside such a band, and so confirm a derivative that is of no use.

/// The coarse step, in lengths of the direction.
const COARSE_STEP: f64 = 1.0 / 256.0;
/// Slopes that differ by less than this part of the larger are the same.
const LEAST_GAP: f64 = 1e-2;
/// The parts of the gap by which a slope has left the fine one, and by which it has not.
const DEPARTED: f64 = 5e-2;
const UNMOVED: f64 = 5e-4;
/// Enough halvings, of the logarithm, to place an edge within a tenth.
const BISECTIONS: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    /// How far it reaches from the point, in lengths of the direction.
    pub reach: f64,
    pub slope_outside: f64,
}

/// `change` gives the change of the quantity at a step. `fine` is its slope at the step `finest`, and no slope counts
/// as smaller than `floor`.
pub fn band(change: &dyn Fn(f64) -> f64, fine: f64, finest: f64, floor: f64) -> Option<Band> {
    [1.0, -1.0]
        .into_iter()
        .find_map(|side| on_one_side(&|step| change(side * step) / (side * step), fine, finest, floor))
}

fn on_one_side(quotient: &dyn Fn(f64) -> f64, fine: f64, finest: f64, floor: f64) -> Option<Band> {
    let stands_apart = |slope: f64| (slope - fine).abs() > LEAST_GAP * slope.abs().max(fine.abs()).max(floor);
    let coarse = quotient(COARSE_STEP);
    if !stands_apart(coarse) {
        return None;
    }
    // Curvature would shrink the gap with the step, and a jump would widen it.
    let slope_outside = quotient(COARSE_STEP / 4.0);
    let gap = (slope_outside - fine).abs();
    let is_steady = (coarse - slope_outside).abs() < gap / 4.0;
    if !is_steady || !stands_apart(slope_outside) {
        return None;
    }
    // A smooth function, however sharply it turns, leaves the fine slope little by little.
    let departure = |step: f64| (quotient(step) - fine).abs() / gap;
    let (mut inside, mut outside) = (finest, COARSE_STEP / 4.0);
    for _ in 0..BISECTIONS {
        let middle = (inside * outside).sqrt();
        if departure(middle) < DEPARTED { inside = middle } else { outside = middle }
    }
    (departure(0.75 * inside) < UNMOVED).then_some(Band { reach: outside, slope_outside })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn band_at_zero(f: impl Fn(f64) -> f64, slope: f64) -> Option<Band> {
        band(&|step| f(step) - f(0.0), slope, 1e-14, 1e-3)
    }

    #[test]
    fn guards_are_found_with_their_width() {
        for width in [1e-12, 1e-8, 1e-4] {
            let constant = |x: f64| if x.abs() < width { 0.0 } else { x.sin() };
            let one_sided = |x: f64| x.max(width);
            for found in [band_at_zero(constant, 0.0), band_at_zero(one_sided, 0.0)] {
                let Band { reach, slope_outside } = found.unwrap();
                assert!((reach / width - 1.0).abs() < 0.2 && (slope_outside - 1.0).abs() < 0.15, "{width}: {found:?}");
            }
        }
    }

    #[test]
    fn smooth_functions_have_none_however_curved() {
        for k in (0..40).map(|power| 1.7f64.powi(power)) {
            assert_eq!(band_at_zero(|x| (k * x).exp_m1(), k), None);
            assert_eq!(band_at_zero(|x| (k * x).sin(), k), None);
            assert_eq!(band_at_zero(|x| (k * x).powi(4), 0.0), None);
            assert_eq!(band_at_zero(|x| x + (k * x).tanh() / k, 2.0), None);
            assert_eq!(band_at_zero(|x| x.hypot(1.0 / k), 0.0), None);
            assert_eq!(band_at_zero(|x| x * (k * x).tanh().powi(6), 0.0), None);
        }
    }
}
