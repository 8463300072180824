//! Compares each claim with differences, and tells a wrong derivative from a kink and from noise.

use std::cell::OnceCell;
use std::collections::HashMap;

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
    rungs: Vec<(f64, OnceCell<[Reply; 2]>)>,
    promoted_claims: OnceCell<Option<Reply>>,
}

impl Trial<'_> {
    fn sample(&self, quantity: &Form, rung: usize) -> Sample {
        let (Experiment { request, motion, .. }, (step, replies)) = (self.experiment, &self.rungs[rung]);
        let replies =
            replies.get_or_init(|| [*step, -step].map(|step| self.observer.executable.reply(request, motion, step)));
        let [ahead, behind] = replies.each_ref().map(|reply| match (reply, &self.rest) {
            (Ok(moved), Ok(rest)) => {
                quantity.iter().map(|&(position, weight)| weight * moved[position].minus(rest[position])).sum()
            }
            _ => f64::NAN,
        });
        Sample { step: *step, ahead, behind }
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
            let rungs = steps(observer.epsilon()).into_iter().map(|step| (step, OnceCell::new())).collect();
            let trial = Trial {
                experiment,
                observer,
                rest: at_rest(observer, experiment),
                rungs,
                promoted_claims: OnceCell::new(),
            };
            findings.extend(experiment.claims.iter().map(|claim| {
                let claimed = value(&claim.slope, reply);
                let (found, error, verdict) = self.judge(&trial, claim, claimed, sizes[&claim.subject], largest);
                Finding { subject: claim.subject.clone(), direction: *direction, claimed, found, error, verdict }
            }));
        }
        findings
    }

    /// `size` is the largest claim with this subject, and `largest` that of all.
    fn judge(&self, trial: &Trial, claim: &Claim, claimed: f64, size: f64, largest: f64) -> (Slope, f64, Verdict) {
        let (own_epsilon, epsilon) = (self.programs.derivative.epsilon(), trial.observer.epsilon());
        let terms = claim.quantity.iter().map(|&term| value(&vec![term], &trial.rest).abs());
        let magnitude: f64 = terms.sum();
        let floor = (FLOOR * size).max(ROUNDINGS * (own_epsilon * magnitude + epsilon * largest) / self.tolerance);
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
        let found = slope(&samples, epsilon * magnitude, allowed);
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
