//! Tests the case itself, without adfor: it runs, and the oracle can be trusted on it.

use crate::Outcome;
use crate::compare::Comparison;
use crate::reference::ROUNDS;
use crate::trial::Trial;

pub fn run(trial: &Trial) -> Outcome {
    let case = trial.case;
    let original = &trial.reference.original()?.run;
    let mut comparison = Comparison::new(case.tolerance);
    for round in 0..ROUNDS {
        let direction = trial.directions(round, 1);
        // The two degrees use very different steps, so they agree only where the case is smooth.
        let fine = trial.series(round, 1, &direction)?;
        let coarse = trial.series(round, case.known_order().min(4), &direction)?;
        for (i, (name, position)) in case.outputs().into_iter().enumerate() {
            let what = format!("{name}({}) in call {}", position + 1, round + 1);
            let value = original.returned[round].values(name)[position];
            comparison.close(&format!("{what}, against quadruple precision"), &[value], &fine[0][i][..1]);
            comparison.close(&format!("slope of {what}, by two steps"), &coarse[0][i][1..2], &fine[0][i][1..]);
        }
        if case.jacobian.is_empty() && fine[0].iter().all(|series| series[1].abs() < 1e-6) {
            return Err("all derivatives are zero; if that is meant, say so with `jacobian` directives".into());
        }
    }
    comparison.finish()
}
