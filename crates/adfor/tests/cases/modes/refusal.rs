//! adfor refuses the case, says why, and writes nothing.

use crate::Outcome;
use crate::toolchain::finish;
use crate::trial::Trial;

const OTHER_MODES: [&str; 5] = [
    "--order 2 --driver hessian,sparse-hessian",
    "--mode reverse --driver jacobian",
    "--mode reverse --order 2",
    "--mode taylor --order 3",
    "--mode taylor-reverse --order 3",
];

pub fn run(trial: &Trial) -> Outcome {
    let refused = trial.case.source_named("refused");
    let output = finish(&mut trial.generate(&refused), &trial.folder)?;
    if output.status.code() != Some(1) {
        return Err(format!("expected exit status 1, got {}\n{}", output.status, output.stderr));
    }
    if trial.folder.join(refused).exists() {
        return Err("an output file was written".into());
    }
    let expected = trial.case.refusal.as_deref().unwrap_or_default();
    if !output.stderr.to_lowercase().contains(&expected.to_lowercase()) {
        return Err(format!("expected a diagnostic with `{expected}`, got:\n{}", output.stderr));
    }
    trial.snapshot(&output.stderr);
    survives_other_modes(trial)
}

/// Another mode may accept the case, refuse it or refuse its options, but must not crash.
fn survives_other_modes(trial: &Trial) -> Outcome {
    for options in OTHER_MODES {
        let output = finish(trial.generate(&trial.case.source_named("other")).args(options.split(' ')), &trial.folder)?;
        if !matches!(output.status.code(), Some(0..=2)) || output.stderr.contains("panicked") {
            return Err(format!("with `{options}`: {}\n{}", output.status, output.stderr));
        }
    }
    Ok(())
}
