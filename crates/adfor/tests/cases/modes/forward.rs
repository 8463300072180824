//! First derivatives by the forward mode, and the test of `g$` and `h$` routines.

use crate::Outcome;
use crate::call::Call;
use crate::case::{Case, Variable};
use crate::compare::Comparison;
use crate::reference::ROUNDS;
use crate::trial::{Trial, Variant};

pub fn run(trial: &Trial) -> Outcome {
    let top = &trial.case.top;
    let sweep = |name, options, routine: &str, counts| directional(trial, name, options, routine.into(), 1, counts);
    trial.run_variants(vec![
        sweep("default", "", &format!("g${top}"), [2, 5]),
        sweep("statement", "--scheme statement --entry classic --pmax 4", "classic", [4, 3]),
        sweep("scalar", "--width 1 --separator _", &format!("g_{top}"), [1, 1]),
        Variant { optimised: true, ..sweep("optimised", "--entry tuned", "tuned", [16, 7]) },
        jacobian(trial),
    ])
}

const PREFIXES: [&str; 2] = ["g$", "h$"];

/// A routine of order 1 or 2, called with `counts[round]` directions.
pub fn directional<'a>(
    trial: &'a Trial,
    name: &'static str,
    options: &str,
    routine: String,
    order: usize,
    counts: [usize; ROUNDS],
) -> Variant<'a> {
    let padded = !options.contains("--width");
    let call = move |round: usize| {
        seeded(trial.case, &routine, order, &trial.directions(round, order * counts[round]), padded)
    };
    let entered = call.clone();
    Variant {
        name,
        options: options.into(),
        optimised: false,
        needs_runtime: false,
        call: Box::new(call),
        check: Box::new(move |round, returned, comparison| {
            for prefix in &PREFIXES[..order] {
                check_untouched(trial, prefix, &entered(round), returned, comparison)?;
            }
            check_dependents(trial, round, order, returned, comparison)
        }),
    }
}

/// Each leading dimension is different, if `padded`. All that the caller need not set is NaN.
/// At order 2, the later half of the `directions` are the independents' second derivatives.
fn seeded(case: &Case, routine: &str, order: usize, directions: &[Vec<f64>], padded: bool) -> Call {
    let inputs = case.inputs();
    let count = directions.len() / order;
    let mut rows = count;
    Call::derivative(case, routine, &[("g$p$", count)], |call, variable| {
        let Variable { name, kind, values, .. } = variable;
        rows += usize::from(padded);
        for (prefix, directions) in PREFIXES.iter().zip(directions.chunks(count)) {
            let mut seeds = vec![if case.work.contains(name) { 0.0 } else { f64::NAN }; rows * values.len()];
            for (j, &(_, position)) in inputs.iter().enumerate().filter(|(_, input)| input.0 == name) {
                for (row, direction) in directions.iter().enumerate() {
                    seeds[variable.derivative_position(position, row, rows)] = direction[j];
                }
            }
            call.array(&format!("{prefix}{name}"), *kind, seeds);
        }
        call.integer(&format!("ldg${name}"), rows);
    })
}

/// The entries of `values[position]` in the derivative object, down to its leading dimension.
pub fn column(call: &Call, prefix: &str, variable: &Variable, position: usize) -> Vec<f64> {
    let object = call.values(&format!("{prefix}{}", variable.name));
    let rows = object.len() / variable.values.len();
    (0..rows).map(|row| object[variable.derivative_position(position, row, rows)]).collect()
}

fn check_untouched(
    trial: &Trial,
    prefix: &str,
    entered: &Call,
    returned: &Call,
    comparison: &mut Comparison,
) -> Outcome {
    let case = trial.case;
    let count = entered.values("g$p$")[0] as usize;
    comparison.same("g$p$", returned.values("g$p$"), entered.values("g$p$"));
    for variable in case.differentiated().into_iter().filter(|variable| !case.work.contains(&variable.name)) {
        let name = &variable.name;
        let first = if case.dependents.contains(name) || trial.is_written(name)? { count } else { 0 };
        for position in 0..variable.values.len() {
            let what = format!("overwritten {prefix}{name}({}:, {})", first + 1, position + 1);
            let [got, expected] = [returned, entered].map(|call| column(call, prefix, variable, position));
            comparison.same(&what, &got[first..], &expected[first..]);
        }
    }
    Ok(())
}

fn check_dependents(
    trial: &Trial,
    round: usize,
    order: usize,
    returned: &Call,
    comparison: &mut Comparison,
) -> Outcome {
    let count = returned.values("g$p$")[0] as usize;
    let series = trial.series(round, order, &trial.directions(round, order * count))?;
    for (i, (name, position)) in trial.case.outputs().into_iter().enumerate() {
        for (component, prefix) in PREFIXES[..order].iter().enumerate() {
            let along = |k: usize| match component {
                0 => series[k][i][1],
                _ => 2.0 * series[k][i][2] + series[count + k][i][1],
            };
            let got = column(returned, prefix, trial.case.variable(name), position);
            let what = format!("{prefix}{name}(:, {})", position + 1);
            comparison.close(&what, &got[..count], &Vec::from_iter((0..count).map(along)));
        }
    }
    Ok(())
}

/// The driver, with too little room to do its work in one sweep.
pub fn jacobian<'a>(trial: &'a Trial) -> Variant<'a> {
    let case = trial.case;
    let (n, m) = (case.inputs().len(), case.outputs().len());
    let rows = m + 1;
    Variant {
        name: "jacobian",
        options: format!("--driver jacobian --entry sweeps --pmax {}", (n - 1).clamp(1, 2)),
        optimised: false,
        needs_runtime: true,
        call: Box::new(move |_| {
            let mut call = Call::driver(case, "sweeps$jac");
            call.array("jac", case.widest_kind(), vec![f64::NAN; rows * n]);
            call.integer("ldjac", rows);
            call
        }),
        check: Box::new(move |round, returned, comparison| {
            let row = |i: usize| Vec::from_iter(returned.values("jac").iter().copied().skip(i).step_by(rows));
            for (i, expected) in trial.jacobian(round)?.iter().enumerate() {
                comparison.close(&format!("jac({}, :)", i + 1), &row(i), expected);
            }
            comparison.same(&format!("overwritten jac({rows}, :)"), &row(m), &vec![f64::NAN; n]);
            Ok(())
        }),
    }
}
