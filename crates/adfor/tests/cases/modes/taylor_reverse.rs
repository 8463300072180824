//! Adjoints of Taylor coefficients, by a dot-product test. If the independents move along `s(t)*v`, and F is the
//! oracle's series along v, then a change of s changes the dependents by `F'(s(t))` times that change.

use super::reruns;
use super::scalar_drivers::weights;
use super::taylor::{ORDER, paced, place, seeds};
use crate::Outcome;
use crate::call::Call;
use crate::case::{Case, Variable};
use crate::compare::Comparison;
use crate::trial::{Trial, Variant};

/// Each direction is this multiple of v.
const SCALES: [f64; 2] = [1.0, -0.5];
/// What the caller has summed in an independent's adjoints so far.
const EARLIER: f64 = 0.375;
/// The turn of the variant with `--width 1`.
const SCALAR: usize = 1;

pub fn run(trial: &Trial) -> Outcome {
    let case = trial.case;
    // The optimiser takes long over the code of a random program.
    let mut turns = vec![case.turn() % if case.variant.is_some() { 2 } else { 3 }];
    // Only the code for one direction takes the iterations of a loop together.
    if turns != [SCALAR] && ["speed/", "nests/"].iter().any(|group| case.name.starts_with(group)) {
        turns.push(SCALAR);
    }
    trial.run_variants(turns.into_iter().map(|turn| variant(trial, turn)).collect::<Outcome<_>>()?)
}

fn variant<'a>(trial: &'a Trial, turn: usize) -> Outcome<Variant<'a>> {
    let case = trial.case;
    let (name, options, routine, count) = match turn {
        0 => ("auto", "", format!("a$t${}", case.top), 2),
        SCALAR => ("scalar", "--width 1 --separator _", format!("a_t_{}", case.top), 1),
        _ => ("optimised", "--entry tuned --pmax 3", "tuned".into(), 2),
    };
    let mode = format!("--mode taylor-reverse --order {ORDER} {options}");
    let reruns =
        Some(reruns::adjoint_options(trial, &mode)?).filter(|all| !all.contains("--fixed-point")).unwrap_or_default();
    let rows = count + usize::from(count > 1);
    Ok(Variant {
        name,
        options: format!("{mode} {reruns}"),
        optimised: name == "optimised",
        needs_runtime: true,
        call: Box::new(move |round| call(trial, &routine, round, count, rows)),
        check: Box::new(move |round, returned, comparison| check(trial, round, count, rows, returned, comparison)),
    })
}

/// The adjoint of a coefficient is a derivative of the next order.
fn degree(case: &Case, round: usize) -> usize {
    (ORDER - round).min(case.known_order()) - 1
}

/// A coefficient's weight, as a multiple of its dependent's.
fn share(row: usize, degree: usize) -> f64 {
    1.0 - 0.5 * row as f64 - 0.125 * degree as f64
}

fn earlier(case: &Case, name: &str) -> f64 {
    let is_in = |list: &[String]| list.iter().any(|listed| listed == name);
    if is_in(&case.independents) && !is_in(&case.dependents) { EARLIER } else { 0.0 }
}

fn call(trial: &Trial, routine: &str, round: usize, count: usize, rows: usize) -> Call {
    let (case, v) = (trial.case, trial.directions(round, 1).remove(0));
    let degree = degree(case, round);
    let directions = Vec::from_iter(SCALES[..count].iter().map(|scale| v.iter().map(|entry| scale * entry).collect()));
    Call::derivative(case, routine, &[("g$p$", count), ("g$d$", degree)], |call, variable| {
        let Variable { name, kind, values, .. } = variable;
        let mut of_values = vec![earlier(case, name); values.len()];
        let mut of_series = vec![earlier(case, name); rows * ORDER * values.len()];
        for (&(_, position), weight) in case.outputs().iter().zip(weights(case)).filter(|(output, _)| output.0 == name)
        {
            of_values[position] = weight;
            for (row, l) in (0..count).flat_map(|row| (1..=degree).map(move |l| (row, l))) {
                of_series[place(variable, position, row, l, rows)] = weight * share(row, l);
            }
        }
        call.array(&format!("a${name}"), *kind, of_values);
        call.array(&format!("t${name}"), *kind, seeds(case, variable, &directions, degree, rows));
        call.array(&format!("a$t${name}"), *kind, of_series);
        call.integer(&format!("ldg${name}"), rows);
    })
}

fn check(
    trial: &Trial,
    round: usize,
    count: usize,
    rows: usize,
    returned: &Call,
    comparison: &mut Comparison,
) -> Outcome {
    let (case, directions) = (trial.case, trial.directions(round, 1));
    let (degree, weights) = (degree(case, round), weights(case));
    let series = trial.series(round, degree + 1, &directions)?.remove(0);
    let weighted = |m: usize| series.iter().zip(&weights).map(|(one, weight)| one[m] * weight).sum::<f64>();
    let along_v = |prefix: &str, at: &dyn Fn(&Variable, usize) -> usize| {
        let adjoint = |(name, position): (&str, usize)| {
            returned.values(&format!("{prefix}{name}"))[at(case.variable(name), position)] - earlier(case, name)
        };
        case.inputs().into_iter().map(adjoint).zip(&directions[0]).map(|(a, v)| a * v).sum::<f64>()
    };
    let (mut got, mut expected) = (vec![along_v("a$", &|_, position| position)], vec![weighted(1)]);
    for (row, scale) in SCALES[..count].iter().enumerate() {
        let slope =
            paced(&Vec::from_iter((0..=degree).map(|m| (m + 1) as f64 * weighted(m + 1) * scale.powi(m as i32))));
        let by_coefficient = |j: usize| (j.max(1)..=degree).map(|l| share(row, l) * slope[l - j]).sum::<f64>();
        expected[0] += by_coefficient(0);
        for j in 1..=degree {
            got.push(along_v("a$t$", &|variable, position| place(variable, position, row, j, rows)));
            expected.push(by_coefficient(j));
        }
    }
    comparison.close("adjoints along the direction", &got, &expected);
    Ok(())
}
