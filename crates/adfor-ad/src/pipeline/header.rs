//! The comments that open the output and explain how to call it.

use adfor_ir::build::Names;
use adfor_ir::{Routine, SymbolId};

use crate::job::Width;
use crate::prepare::Target;
use crate::shadows::{Derivative, Parameter};

const NOTICE: &str = "Written by adfor. Do not edit; change the source and run it again.";

/// `name(argument, ...)`.
pub fn signature(routine: &Routine) -> String {
    format!("{}({})", routine.name(), adfor_ir::print::argument_names(routine).join(", "))
}

pub fn comments(
    top: &Routine,
    name: &str,
    target: &Target,
    derivative: &Derivative,
    width: Width,
    names: &Names,
) -> Vec<String> {
    let list =
        |variables: &[SymbolId]| variables.iter().map(|&id| top[id].name.as_str()).collect::<Vec<_>>().join(", ");
    let routine = &derivative.routines[0];
    let mut lines = vec![
        format!(
            "Derivatives of {} with respect to {} in {name}.",
            list(&target.dependents),
            list(&target.independents)
        ),
        NOTICE.into(),
        String::new(),
        format!("{} does all that {name} does. Its further arguments:", routine.name()),
    ];
    let printed = adfor_ir::print::argument_names(routine);
    let column = printed.iter().map(|name| name.len()).max().unwrap_or(0).min(12);
    for (parameter, argument) in derivative.parameters.iter().zip(&printed) {
        let meaning = match (parameter, width) {
            (Parameter::Original(_), _) => continue,
            (Parameter::Directions, Width::UpTo(most)) => format!("in: the number of directions, {most} at most"),
            (Parameter::Directions, _) => format!("in: the number of directions, {}", width.most()),
            (Parameter::Degree, _) => format!("in: the highest degree, {} at most", names.spell("g$dmax$")),
            (Parameter::Leading, Width::UpTo(_)) => {
                format!("in: the leading dimension, at least {}", names.spell("g$p$"))
            }
            (Parameter::Leading, _) => format!("in: the leading dimension, {}", width.most()),
            (Parameter::Object { of, prefix }, _) => object(&top[*of].name, prefix, target, *of),
        };
        lines.push(format!("  {argument:column$}  {meaning}"));
    }
    lines.push(String::new());
    lines.into_iter().map(|line| format!("     {line}")).collect()
}

/// Drops the two paragraphs of [`comments`] from output that is differentiated again.
pub fn remove_earlier(routine: &mut Routine) {
    let lines = &mut routine.leading_comments;
    let from_notice = lines.iter().enumerate().skip_while(|(_, line)| line.trim() != NOTICE);
    if let Some((end, _)) = from_notice.filter(|(_, line)| line.trim().is_empty()).nth(1) {
        lines.drain(..=end);
    }
}

fn object(name: &str, prefix: &str, target: &Target, variable: SymbolId) -> String {
    let roles = (target.independents.contains(&variable), target.dependents.contains(&variable));
    match (prefix, roles) {
        ("a$", (true, true)) => return format!("in: the weights of {name}; out: its adjoint"),
        ("a$", (true, false)) => return format!("in and out: the adjoint of {name} is added"),
        ("a$", (false, true)) => return format!("in: the weights of {name}; overwritten"),
        ("a$", _) => return "work space, zero on entry".into(),
        ("a$t$", _) => return "as the adjoint before it, for each coefficient".into(),
        ("g$a$", _) => return "in and out: row k is the derivative of that adjoint along direction k".into(),
        _ => {}
    }
    let flow = match roles {
        (true, true) => "in and out",
        (true, false) => "in",
        (false, true) => "out",
        (false, false) => "work space, zero on entry",
    };
    if prefix == "t$" {
        return format!("{flow}: entry (k, l) is coefficient l of {name} along direction k");
    }
    let what = if prefix == "h$" { "second derivative" } else { "derivative" };
    format!("{flow}: row k is the {what} of {name} along direction k")
}
