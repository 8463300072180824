//! What reverse mode needs to be applied to Taylor code.

use adfor_analysis::Activity;
use adfor_ir::Name;

use crate::shadows::{Derivative, Parameter};

/// Each routine that has Taylor code, with the name of that code.
pub fn origins(activity: &Activity, series: &Derivative) -> Vec<(Name, Name)> {
    let pairs = activity.specialisations().into_iter().zip(&series.routines);
    pairs.map(|(specialisation, routine)| (specialisation.routine.name().clone(), routine.name().clone())).collect()
}

/// Reverse mode puts the adjoint of a COMMON member last. It belongs before the member's series.
pub fn group_arguments(adjoint: &mut Derivative) {
    let (params, parameters) = (&mut adjoint.routines[0].signature.params, &mut adjoint.parameters);
    for position in 0..parameters.len() {
        let Parameter::Object { of, prefix } = &parameters[position] else { continue };
        let series = Parameter::Object { of: *of, prefix: "t$".into() };
        if let Some(earlier) = parameters[..position].iter().position(|other| prefix == "a$" && *other == series) {
            params[earlier..=position].rotate_right(1);
            parameters[earlier..=position].rotate_right(1);
        }
    }
}
