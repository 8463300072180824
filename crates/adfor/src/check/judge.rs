//! Compares each claim with differences, and tells a wrong derivative from a kink and from noise.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;

use super::bands::{Band, band};
use super::claims::{Claim, Experiment, Form, Subject, Vector};
use super::differences::{SAFETY, Sample, Slope, USUAL_RUNG, slope, steps};
use super::programs::{Built, Programs};
use super::run::Reply;

/// An error is measured against at least this part of the largest result with the same subject.
const FLOOR: f64 = 1e-3;
/// The roundings that a result may have gathered.
const ROUNDINGS: f64 = 100.0;

/// From the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Agrees,
    /// The derivative code agrees once it runs in quadruple precision too.
    Rounding,
    /// The differences are too inexact to tell.
    Noise,
    Kink,
    Wrong,
}

pub struct Finding {
    pub subject: Subject,
    /// By position among the directions.
    pub direction: usize,
    pub claimed: f64,
    pub found: Slope,
    pub error: f64,
    pub verdict: Verdict,
    /// Set if the agreement holds only close to the point.
    pub band: Option<Band>,
}

fn value(form: &Form, reply: &Reply) -> f64 {
    reply.as_ref().map_or(f64::NAN, |reply| form.iter().map(|&(position, weight)| weight * reply[position].high).sum())
}

fn at_rest(built: &Built, experiment: &Experiment) -> Reply {
    built.executable.reply(&experiment.request, &experiment.motion, 0.0)
}

pub struct Judge<'a> {
    pub programs: &'a Programs<'a>,
    pub tolerance: f64,
}

/// An experiment with its runs, each made when it is first needed.
struct Trial<'a> {
    experiment: &'a Experiment,
    observer: &'a Built,
    rest: Reply,
    rungs: Vec<f64>,
    /// By the bits of the step.
    replies: RefCell<HashMap<u64, Reply>>,
    promoted_claims: OnceCell<Option<Reply>>,
}

impl Trial<'_> {
    /// NaN where the program fails.
    fn change(&self, quantity: &Form, step: f64) -> f64 {
        let Experiment { request, motion, .. } = self.experiment;
        let mut replies = self.replies.borrow_mut();
        let reply =
            replies.entry(step.to_bits()).or_insert_with(|| self.observer.executable.reply(request, motion, step));
        let (Ok(moved), Ok(rest)) = (reply, &self.rest) else { return f64::NAN };
        quantity.iter().map(|&(position, weight)| weight * moved[position].minus(rest[position])).sum()
    }

    fn sample(&self, quantity: &Form, rung: usize) -> Sample {
        let step = self.rungs[rung];
        Sample { step, ahead: self.change(quantity, step), behind: self.change(quantity, -step) }
    }

    /// The sum of the sizes of a quantity's terms at the point.
    fn magnitude(&self, quantity: &Form) -> f64 {
        quantity.iter().map(|&term| value(&vec![term], &self.rest).abs()).sum()
    }
}

impl Judge<'_> {
    pub fn findings(&self, directions: &[Vector], weights: &[Vector]) -> Vec<Finding> {
        let (programs, mut sizes) = (self.programs, HashMap::<&Subject, f64>::new());
        let along = |(number, direction)| {
            programs.layout.experiments(direction, weights).into_iter().map(move |one| (number, one))
        };
        let experiments = Vec::from_iter(directions.iter().enumerate().flat_map(along));
        let replies =
            Vec::from_iter(experiments.iter().map(|(_, experiment)| at_rest(&programs.derivative, experiment)));
        for ((_, experiment), reply) in experiments.iter().zip(&replies) {
            for claim in &experiment.claims {
                let size = sizes.entry(&claim.subject).or_default();
                *size = size.max(Some(value(&claim.slope, reply).abs()).filter(|size| size.is_finite()).unwrap_or(0.0));
            }
        }
        let largest = sizes.values().copied().fold(0.0, f64::max);
        let mut findings = Vec::new();
        for ((direction, experiment), reply) in experiments.iter().zip(&replies) {
            let observer = programs.best(experiment.observes_original);

            let trial = Trial {
                experiment,
                observer,
                rest: at_rest(observer, experiment),
                rungs: steps(observer.epsilon()),
                replies: RefCell::default(),
                promoted_claims: OnceCell::new(),
            };
            findings.extend(experiment.claims.iter().map(|claim| {
                let claimed = value(&claim.slope, reply);
                let floor = self.floor(&trial, claim, sizes[&claim.subject], largest);
                let (found, error, verdict) = self.judge(&trial, claim, claimed, floor);
                let band = match found {
                    Slope::Smooth { value, .. } if verdict <= Verdict::Rounding => band(
                        &|step| trial.change(&claim.quantity, step),
                        value,
                        trial.rungs[trial.rungs.len() - 1],
                        floor,
                    ),
                    _ => None,
                };
                Finding { subject: claim.subject.clone(), direction: *direction, claimed, found, error, verdict, band }
            }));
        }
        findings
    }

    /// The least size against which an error is measured. `size` is the largest claim with this subject, and `largest`
    /// that of all.
    fn floor(&self, trial: &Trial, claim: &Claim, size: f64, largest: f64) -> f64 {
        let (own_epsilon, epsilon) = (self.programs.derivative.epsilon(), trial.observer.epsilon());
        let rounding = own_epsilon * trial.magnitude(&claim.quantity) + epsilon * largest;
        (FLOOR * size).max(ROUNDINGS * rounding / self.tolerance)
    }

    fn judge(&self, trial: &Trial, claim: &Claim, claimed: f64, floor: f64) -> (Slope, f64, Verdict) {
        let (own_epsilon, epsilon) = (self.programs.derivative.epsilon(), trial.observer.epsilon());
        let scale = |found: f64| claimed.abs().max(found.abs()).max(floor).max(f64::MIN_POSITIVE);
        let error = |claimed: f64, found: f64| (claimed - found).abs() / scale(found);

        let usual = trial.sample(&claim.quantity, USUAL_RUNG);
        let (quick, allowed) = (usual.central(), self.tolerance * scale(0.0));
        if epsilon < own_epsilon && error(claimed, quick) <= self.tolerance && usual.bend() <= allowed {
            return (Slope::Smooth { value: quick, doubt: 0.0 }, error(claimed, quick), Verdict::Agrees);
        }
        let mut samples = Vec::from_iter((0..trial.rungs.len()).map(|rung| trial.sample(&claim.quantity, rung)));
        if epsilon >= own_epsilon && samples[0].ahead != 0.0 && samples[0].behind != 0.0 {
            // A short step that changes nothing was lost in rounding.
            let lost = samples.iter_mut().filter(|sample| sample.ahead == 0.0 && sample.behind == 0.0);
            lost.for_each(|sample| (sample.ahead, sample.behind) = (f64::NAN, f64::NAN));
        }
        let found = slope(&samples, epsilon * trial.magnitude(&claim.quantity), allowed);
        let Slope::Smooth { value: measured, doubt } = found else {
            return (found, f64::NAN, if found == Slope::Unknown { Verdict::Noise } else { Verdict::Kink });
        };
        let agrees_promoted = || {
            let promoted = || self.programs.promoted(false).ok().map(|built| at_rest(built, trial.experiment));
            let reply = trial.promoted_claims.get_or_init(promoted);
            reply.as_ref().is_some_and(|reply| error(value(&claim.slope, reply), measured) <= self.tolerance)
        };
        let verdict = match error(claimed, measured) {
            error if error <= self.tolerance => Verdict::Agrees,
            error if error <= self.tolerance + SAFETY * doubt / scale(measured) => Verdict::Noise,
            // An overflow is a fault of the derivative as the user builds it.
            _ if claimed.is_finite() && agrees_promoted() => Verdict::Rounding,
            _ => Verdict::Wrong,
        };
        (found, error(claimed, measured), verdict)
    }
}
