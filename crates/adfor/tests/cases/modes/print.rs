//! What `adfor print` writes does what the original does.

use crate::Outcome;
use crate::call::Call;
use crate::reference::ROUNDS;
use crate::toolchain::{Executable, gfortran, succeed};
use crate::trial::Trial;

pub fn run(trial: &Trial) -> Outcome {
    let Trial { case, reference, folder, .. } = trial;
    let printed = case.source_named("printed");
    succeed(&mut trial.adfor("print", &printed), folder)?;
    succeed(gfortran(folder).args(["-c", &printed]).args(reference.checking_flags()).args(&case.flags), folder)?;

    let mut objects = vec![folder.join("printed.o"), reference.probe()?];
    objects.extend_from_slice(&reference.original()?.hidden_objects);
    let call = Call::original(case);
    let executable = Executable::link(folder, "printed", &[&call], &objects, case)?;
    trial.check_against_original(&executable.run(folder, &vec![call; ROUNDS])?)
}
