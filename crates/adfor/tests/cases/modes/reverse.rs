//! Adjoints of first and second order, and their drivers.

use super::forward::{column, jacobian};
use super::reruns;
use super::scalar_drivers::{Kind, driver, hessian, weights};
use crate::Outcome;
use crate::call::Call;
use crate::case::{Case, Variable};
use crate::compare::Comparison;
use crate::trial::{Trial, Variant};

const SNAPSHOTTED: [&str; 5] = ["core/calls", "core/loops", "core/overwrite", "legacy/jumps", "reverse/time_loop"];
/// What the caller has summed in an independent's adjoint so far.
const EARLIER: f64 = 0.375;

pub fn run(trial: &Trial) -> Outcome {
    let case = trial.case;
    let own_options = reruns::adjoint_options(trial, "--mode reverse")?;
    let options = |rest: &str| format!("--mode reverse {own_options} {rest}");
    let has_second_order = case.known_order() >= 2 && !case.skips("twice");
    let first = if SNAPSHOTTED.contains(&case.name.as_str()) { "default" } else { "first" };
    let mut variants = vec![adjoint(trial, first, options(""), format!("a${}", case.top), None)];
    // These take turns, to save time.
    let optimised = adjoint(trial, "optimised", options("--entry tuned --separator _"), "tuned".into(), None);
    let mut extras = vec![Variant { optimised: true, ..optimised }];
    if has_second_order {
        variants.push(adjoint(trial, "twice", options("--order 2"), format!("g$a${}", case.top), Some(2)));
        extras.push(adjoint(trial, "scalar", options("--order 2 --width 1 --entry scalar"), "scalar".into(), Some(1)));
        extras.push(adjoint(trial, "single", options("--order 2 --entry single"), "single".into(), Some(1)));
    }
    if !case.skips("jacobian") {
        let rows = jacobian(trial);
        extras.push(Variant { options: options(&rows.options), ..rows });
        let product = if case.name.len().is_multiple_of(2) { Kind::Hessvec } else { Kind::OneProduct };
        let kinds = if has_second_order { [Kind::Hessian, product] } else { [Kind::Gradient; 2] };
        extras.push(driver(trial, "products", &options("--pmax 2"), kinds));
        // A recording is refused where the top allocates what outlasts its call.
        let records = !reruns::accepted(trial, &options(""), ["--driver=recording".into()].into_iter())?.is_empty();
        let second = if records { Kind::Recording } else { Kind::Gradient };
        extras.push(driver(trial, "gradient", &options(""), [Kind::Gradient, second]));
    }
    if case.adjoint_options.is_empty() {
        let turn = case.turn();
        variants.push(extras.swap_remove(turn % extras.len()));
        let reruns = if case.variant.is_none() { reruns::by_turns(trial)? } else { String::new() };
        if !reruns.is_empty() {
            let directions = (turn.is_multiple_of(2) && has_second_order).then_some(2);
            let order = if directions.is_some() { "--order 2" } else { "" };
            let options = options(&format!("--entry again {order} {reruns}"));
            variants.push(adjoint(trial, "again", options, "again".into(), directions));
        }
    } else {
        variants.append(&mut extras);
    }
    trial.run_variants(variants)
}

/// An `a$` routine or, with a number of `directions`, a `g$a$` routine.
fn adjoint<'a>(
    trial: &'a Trial,
    name: &'static str,
    options: String,
    routine: String,
    directions: Option<usize>,
) -> Variant<'a> {
    let padding = usize::from(directions != Some(1));
    Variant {
        name,
        options,
        optimised: false,
        needs_runtime: true,
        call: Box::new(move |round| match directions {
            None => {
                Call::derivative(trial.case, &routine, &[], |call, variable| add_adjoint(trial.case, call, variable))
            }
            Some(count) => second_order_call(trial.case, &routine, &trial.directions(round, count), padding),
        }),
        check: Box::new(move |round, returned, comparison| {
            check_first_order(trial, round, returned, comparison)?;
            directions.map_or(Ok(()), |count| check_second_order(trial, round, count, returned, comparison))
        }),
    }
}

fn add_adjoint(case: &Case, call: &mut Call, variable: &Variable) {
    let Variable { name, kind, values, .. } = variable;
    let mut seeds = vec![if case.independents.contains(name) { EARLIER } else { 0.0 }; values.len()];
    for (&(_, position), weight) in case.outputs().iter().zip(weights(case)).filter(|(output, _)| output.0 == name) {
        seeds[position] = weight;
    }
    call.array(&format!("a${name}"), *kind, seeds);
}

/// The derivative of a dependent's weight along a direction is this multiple of the weight.
fn drift(direction: usize) -> f64 {
    0.5 * direction as f64
}

fn second_order_call(case: &Case, routine: &str, directions: &[Vec<f64>], padding: usize) -> Call {
    let rows = directions.len() + padding;
    let add_object = |call: &mut Call, prefix: &str, variable: &Variable, entry: &dyn Fn(usize, usize) -> f64| {
        let mut object = vec![f64::NAN; rows * variable.values.len()];
        for (position, row) in
            (0..variable.values.len()).flat_map(|position| (0..directions.len()).map(move |row| (position, row)))
        {
            object[variable.derivative_position(position, row, rows)] = entry(position, row);
        }
        call.array(&format!("g${prefix}{}", variable.name), variable.kind, object);
        call.integer(&format!("ldg${prefix}{}", variable.name), rows);
    };
    let add_tangent = |call: &mut Call, variable: &Variable| {
        let unset = if case.work.contains(&variable.name) { 0.0 } else { f64::NAN };
        let number = |position| case.inputs().iter().position(|&input| input == (variable.name.as_str(), position));
        add_object(call, "", variable, &|position, row| number(position).map_or(unset, |j| directions[row][j]));
    };
    let is_member = |variable: &Variable| case.commons.iter().any(|common| common.members.contains(&variable.name));
    let mut call = Call::derivative(case, routine, &[("g$p$", directions.len())], |call, variable| {
        if !is_member(variable) {
            add_tangent(call, variable);
        }
        add_adjoint(case, call, variable);
        let adjoint = call.values(&format!("a${}", variable.name)).to_vec();
        let is_dependent = case.dependents.contains(&variable.name);
        add_object(call, "a$", variable, &|position, row| {
            adjoint[position] * if is_dependent { drift(row) } else { 1.0 }
        });
    });
    case.differentiated()
        .into_iter()
        .filter(|variable| is_member(variable))
        .for_each(|member| add_tangent(&mut call, member));
    call
}

fn gradient(trial: &Trial, round: usize) -> Outcome<Vec<f64>> {
    let (jacobian, weights) = (trial.jacobian(round)?, weights(trial.case));
    Ok((0..trial.case.inputs().len())
        .map(|j| jacobian.iter().zip(&weights).map(|(row, weight)| row[j] * weight).sum())
        .collect())
}

/// What the adjoint of an independent held before, unless that was its weight.
fn earlier(case: &Case, name: &str) -> f64 {
    if case.dependents.iter().any(|dependent| dependent == name) { 0.0 } else { EARLIER }
}

fn check_first_order(trial: &Trial, round: usize, returned: &Call, comparison: &mut Comparison) -> Outcome {
    let inputs = trial.case.inputs().into_iter();
    let got =
        inputs.map(|(name, position)| returned.values(&format!("a${name}"))[position] - earlier(trial.case, name));
    comparison.close("adjoint", &Vec::from_iter(got), &gradient(trial, round)?);
    Ok(())
}

fn check_second_order(
    trial: &Trial,
    round: usize,
    count: usize,
    returned: &Call,
    comparison: &mut Comparison,
) -> Outcome {
    let (case, directions) = (trial.case, trial.directions(round, count));
    let (gradient, hessian, jacobian) = (gradient(trial, round)?, hessian(trial, round)?, trial.jacobian(round)?);
    for (row, direction) in directions.iter().enumerate() {
        let times = |matrix: &[Vec<f64>]| {
            Vec::from_iter(matrix.iter().map(|line| line.iter().zip(direction).map(|(a, b)| a * b).sum::<f64>()))
        };
        let entry =
            |prefix, (name, position): (&str, usize)| column(returned, prefix, case.variable(name), position)[row];
        let tangents = Vec::from_iter(case.outputs().into_iter().map(|output| entry("g$", output)));
        comparison.close(&format!("tangents along direction {}", row + 1), &tangents, &times(&jacobian));
        let got = case.inputs().into_iter().map(|input| entry("g$a$", input) - earlier(case, input.0));
        let expected = times(&hessian).into_iter().zip(&gradient).map(|(product, slope)| product + drift(row) * slope);
        comparison.close(
            &format!("products along direction {}", row + 1),
            &Vec::from_iter(got),
            &Vec::from_iter(expected),
        );
    }
    Ok(())
}
