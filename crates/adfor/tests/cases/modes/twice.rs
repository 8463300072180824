//! adfor differentiates its own output: the forward mode of the forward mode gives `u' H v`.

use crate::Outcome;
use crate::call::Call;
use crate::case::{Case, Variable};
use crate::compare::Comparison;
use crate::reference::ROUNDS;
use crate::toolchain::{Executable, adfor, gfortran, succeed};
use crate::trial::Trial;

pub fn run(trial: &Trial) -> Outcome {
    let (case, folder) = (trial.case, &trial.folder);
    succeed(trial.generate(&case.source_named("once")).args(["--entry", "once"]), folder)?;
    let names = case.differentiated().into_iter().flat_map(|v| [v.name.clone(), format!("g${}", v.name)]);
    let listed = Vec::from_iter(names).join(",");
    let mut again = adfor(case.folder());
    again.args(["gen", "--top", "once", "--indep", &listed, "--dep", &listed]).args(&case.options);
    again.arg(folder.join(case.source_named("once"))).arg("-o").arg(folder.join(case.source_named("twice")));
    if !case.is_standalone() {
        again.args(&case.sources).args(&case.reading);
    }
    succeed(&mut again, folder)?;

    let original = trial.reference.original()?;
    let mut objects = [&[trial.reference.probe()?], &original.hidden_objects[..]].concat();
    if !case.is_standalone() {
        objects.extend_from_slice(&original.objects);
    }
    for stem in if case.is_standalone() { &["twice"][..] } else { &["once", "twice"] } {
        let mut compiler = gfortran(folder);
        compiler.args(["-c", "-fdollar-ok", &case.source_named(stem)]).args(&case.flags);
        compiler.arg("-I").arg(trial.reference.module_folder());
        succeed(compiler.args(trial.reference.checking_flags()), folder)?;
        objects.push(folder.join(format!("{stem}.o")));
    }
    let calls = Vec::from_iter((0..ROUNDS).map(|round| call(case, &trial.directions(round, 2))));
    let run = Executable::link(folder, "twice", &[&calls[0]], &objects, case)?.run(folder, &calls)?;
    trial.check_against_original(&run)?;

    let mut comparison = Comparison::new(case.tolerance);
    for (round, returned) in run.returned.iter().enumerate() {
        let uv = trial.directions(round, 2);
        let ends = [1.0, -1.0].map(|sign| Vec::from_iter(uv[0].iter().zip(&uv[1]).map(|(u, v)| u + sign * v)));
        let series = trial.series(round, 2, &ends)?;
        for (i, (name, position)) in case.outputs().into_iter().enumerate() {
            let got = returned.values(&format!("both${name}"))[position];
            let what = format!("g$g${name}({}) in call {}", position + 1, round + 1);
            comparison.close(&what, &[got], &[(series[0][i][2] - series[1][i][2]) / 2.0]);
        }
    }
    comparison.finish()
}

/// With one direction at each level, an object is laid out as its variable is.
fn call(case: &Case, directions: &[Vec<f64>]) -> Call {
    let inputs = case.inputs();
    let add = |call: &mut Call, prefix: &str, variable: &Variable, direction: Option<&Vec<f64>>| {
        let seed = |position| {
            let number = inputs.iter().position(|&input| input == (variable.name.as_str(), position));
            direction.zip(number).map_or(0.0, |(direction, j)| direction[j])
        };
        let values = (0..variable.values.len()).map(seed).collect();
        call.array(&format!("{prefix}${}", variable.name), variable.kind, values);
    };
    let outer = |call: &mut Call, variable: &Variable| {
        add(call, "outer", variable, Some(&directions[0]));
        call.integer("ld$", 1);
    };
    let is_member = |variable: &Variable| case.commons.iter().any(|common| common.members.contains(&variable.name));
    let mut call = Call::derivative(case, "g$once", &[("p$", 1); 2], |call, variable| {
        if !is_member(variable) {
            outer(call, variable);
        }
        add(call, "inner", variable, Some(&directions[1]));
        add(call, "both", variable, None);
        (0..2).for_each(|_| call.integer("ld$", 1));
    });
    case.differentiated()
        .into_iter()
        .filter(|variable| is_member(variable))
        .for_each(|member| outer(&mut call, member));
    call
}
