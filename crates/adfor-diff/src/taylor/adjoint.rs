//! What reverse mode needs to be applied to Taylor code.

use adfor_analysis::Activity;
use adfor_ir::{Diagnostic, Name, StmtKind, walk_stmts};

use crate::derivative::{Derivative, Parameter};

/// Reverse mode could not see into the calls that Taylor code makes for these routines.
pub fn refuse_outside_calls(activity: &Activity) -> Result<(), Vec<Diagnostic>> {
    let mut errors = Vec::new();
    for version in activity.versions() {
        walk_stmts(&version.routine.body, &mut |stmt| {
            if let StmtKind::Call { call, .. } = &stmt.kind
                && activity.analysis.declared(call).is_some()
                && (version.calls_supplied(stmt) || version.callee(stmt).is_some())
            {
                let cause = "the adjoint of Taylor coefficients has no rule for this supplied or library routine";
                errors.push(Diagnostic::error("unsupported", stmt.span, cause, "pass its source"));
            }
        });
    }
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

/// Each routine that has Taylor code, with the name of that code.
pub fn origins(activity: &Activity, series: &Derivative) -> Vec<(Name, Name)> {
    let pairs = activity.versions().into_iter().zip(&series.routines);
    pairs.map(|(version, routine)| (version.routine.name().clone(), routine.name().clone())).collect()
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
