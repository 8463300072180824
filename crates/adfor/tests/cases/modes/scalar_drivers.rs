//! The drivers for one weighted sum of the dependents: `gradient`, `hessian`, `hessvec` and `recording`.

use crate::Outcome;
use crate::call::Call;
use crate::case::Case;
use crate::compare::Comparison;
use crate::reference::ROUNDS;
use crate::trial::{Trial, Variant};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Gradient,
    Hessian,
    Hessvec,
    /// `hessvec` with a single vector, which has code of its own.
    OneProduct,
    Recording,
}

impl Kind {
    fn vectors(self) -> usize {
        if self == Kind::OneProduct { 1 } else { SCALES.len() }
    }
}

/// The lengths of the vectors of `hessvec` are these factors apart from 1.
const SCALES: [f64; 3] = [1.0, 1.0 / 1048576.0, 4096.0];

/// Calls a driver of `kinds[round]`. The variant's name is the job's too.
pub fn driver<'a>(trial: &'a Trial, name: &'static str, options: &str, kinds: [Kind; ROUNDS]) -> Variant<'a> {
    let drivers = kinds.map(|kind| ["gradient", "hessian", "hessvec", "hessvec", "recording"][kind as usize]).join(",");
    Variant {
        name,
        options: format!("--entry {name} --driver {drivers} {options}"),
        optimised: false,
        needs_runtime: true,
        call: Box::new(move |round| call(trial, name, kinds[round], round)),
        check: Box::new(move |round, returned, comparison| check(trial, kinds[round], round, returned, comparison)),
    }
}

/// One for each dependent, exact in single precision.
pub fn weights(case: &Case) -> Vec<f64> {
    (0..case.outputs().len()).map(|i| [1.0, -0.75, 0.5, 1.25, -0.375][i % 5]).collect()
}

/// Adds `w`, unless there is a single dependent, which a case must declare as a scalar.
pub fn add_weights(case: &Case, call: &mut Call) {
    if case.outputs().len() > 1 {
        call.array("w$", case.widest_kind(), weights(case));
    }
}

fn call(trial: &Trial, job: &str, kind: Kind, round: usize) -> Call {
    let case = trial.case;
    let (n, real) = (case.inputs().len(), case.widest_kind());
    let mut call = match kind {
        Kind::Recording => Call::recording(case, job),
        _ => Call::driver(case, &format!("{job}${}", ["grad", "hess", "hvp", "hvp"][kind as usize])),
    };
    add_weights(case, &mut call);
    call.array("grad$", real, vec![f64::NAN; n]);
    if matches!(kind, Kind::Hessvec | Kind::OneProduct) {
        let vectors = trial.directions(round, kind.vectors()).into_iter().zip(SCALES);
        let columns = vectors.flat_map(|(v, scale)| v.into_iter().map(move |v| v * scale).chain([f64::NAN; 2]));
        call.integer("nv$", kind.vectors());
        call.array("v$", real, columns.collect());
        call.integer("ldv$", n + 2);
    }
    if matches!(kind, Kind::Hessian | Kind::Hessvec | Kind::OneProduct) {
        call.array("out$", real, vec![f64::NAN; (n + 1) * if kind == Kind::Hessian { n } else { kind.vectors() }]);
        call.integer("ldout$", n + 1);
    }
    call
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The Hessian of the weighted sum, by columns.
pub fn hessian(trial: &Trial, round: usize) -> Outcome<Vec<Vec<f64>>> {
    let (n, weights) = (trial.case.inputs().len(), weights(trial.case));
    let pairs = (0..n).flat_map(|j| (0..=j).map(move |i| (0..n).map(|k| f64::from(k == i || k == j)).collect()));
    let series = trial.series(round, 2, &Vec::from_iter(pairs))?;
    let half = |i: usize, j: usize| {
        let along = &series[i.min(j) + i.max(j) * (i.max(j) + 1) / 2];
        dot(&Vec::from_iter(along.iter().map(|dependent| dependent[2])), &weights)
    };
    let entry = |i, j| if i == j { 2.0 * half(i, i) } else { half(i, j) - half(i, i) - half(j, j) };
    Ok((0..n).map(|j| (0..n).map(|i| entry(i, j)).collect()).collect())
}

fn check(trial: &Trial, kind: Kind, round: usize, returned: &Call, comparison: &mut Comparison) -> Outcome {
    let (n, weights, jacobian) = (trial.case.inputs().len(), weights(trial.case), trial.jacobian(round)?);
    let gradient = (0..n).map(|j| dot(&Vec::from_iter(jacobian.iter().map(|row| row[j])), &weights));
    comparison.close("grad", returned.values("grad$"), &Vec::from_iter(gradient));
    if matches!(kind, Kind::Gradient | Kind::Recording) {
        return Ok(());
    }
    let (hessian, columns) = (hessian(trial, round)?, returned.values("out$").chunks(n + 1));
    let padding = Vec::from_iter(columns.clone().map(|column| column[n]));
    comparison.same("overwritten padding", &padding, &vec![f64::NAN; padding.len()]);
    if kind == Kind::Hessian {
        comparison.close("hess", &Vec::from_iter(columns.flat_map(|column| &column[..n]).copied()), &hessian.concat());
        return Ok(());
    }
    for ((column, v), scale) in columns.zip(trial.directions(round, kind.vectors())).zip(SCALES) {
        let got = Vec::from_iter(column[..n].iter().map(|value| value / scale));
        comparison.close(&format!("hv over {scale}"), &got, &Vec::from_iter(hessian.iter().map(|row| dot(row, &v))));
    }
    Ok(())
}
