//! The call graph, and each chain of `--why`, for Graphviz.

use std::fmt::Write;

use adfor_ad::explain::{Explanation, Status};

use super::{Sources, list, status, title};

const NAMES_PER_LINE: usize = 6;

/// Graphviz reads escapes and HTML entities in a label.
fn label(lines: impl IntoIterator<Item = String>) -> String {
    let escaped = |line: String| line.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", Vec::from_iter(lines.into_iter().filter(|line| !line.is_empty()).map(escaped)).join(r"\n"))
}

pub fn graph(explanation: &Explanation, sources: &Sources) -> String {
    let mut text = format!("digraph adfor {{\n  label={};\n  node [shape=box];\n", label([title(explanation)]));
    for (name, routine) in &explanation.routines {
        let variables = Vec::from_iter(&routine.active_variables);
        let variables = variables.chunks(NAMES_PER_LINE).map(|names| list(names.iter().copied()));
        let lines =
            [format!("{name} ({})", status(routine.status)), sources.place(routine.span)].into_iter().chain(variables);
        let style = if routine.status == Status::Active { "filled, fillcolor=\"#ffe9b3\"" } else { "dashed" };
        _ = writeln!(text, "  \"{name}\" [label={}, style={style}];", label(lines));
        routine.callees.iter().for_each(|callee| _ = writeln!(text, "  \"{name}\" -> \"{callee}\";"));
    }
    for (number, reason) in explanation.reasons.iter().enumerate() {
        let steps = reason
            .steps
            .iter()
            .map(|step| label([sources.place(step.span), sources.statement(step.span), step.remark.clone()]));
        let conclusion = label([format!("{} in {}", reason.variable, reason.routine), reason.conclusion.clone()]);
        for (position, label) in steps.chain([conclusion]).enumerate() {
            _ = writeln!(text, "  \"{number}.{position}\" [label={label}, shape=note];");
            if position > 0 {
                _ = writeln!(text, "  \"{number}.{}\" -> \"{number}.{position}\";", position - 1);
            }
        }
    }
    text + "}\n"
}
