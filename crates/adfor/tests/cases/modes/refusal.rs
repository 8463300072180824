//! adfor refuses the case, says why, and writes nothing.

use crate::Outcome;
use crate::toolchain::finish;
use crate::trial::Trial;

pub fn run(trial: &Trial) -> Outcome {
    let output = finish(&mut trial.generate("refused.f"), &trial.folder)?;
    if output.status.code() != Some(1) {
        return Err(format!("expected exit status 1, got {}\n{}", output.status, output.stderr));
    }
    if trial.folder.join("refused.f").exists() {
        return Err("an output file was written".into());
    }
    let expected = trial.case.refusal.as_deref().unwrap_or_default();
    if !output.stderr.to_lowercase().contains(&expected.to_lowercase()) {
        return Err(format!("expected a diagnostic with `{expected}`, got:\n{}", output.stderr));
    }
    trial.snapshot(&output.stderr);
    Ok(())
}
