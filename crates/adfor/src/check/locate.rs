//! Finds the first call at which a derivative parts from the differences.

use adfor_ad::probe::{Site, probe};
use adfor_ir::{Diagnostic, Span};

use super::Bench;
use super::claims::{Layout, Vector};
use super::judge::{Judge, Verdict};
use super::programs::Programs;

/// An adjoint takes a run for each entry of the trace.
const MOST_ADJOINT_RUNS: usize = 300;

const GENERAL_REMEDY: &str = "look there for a branch on equality, an iteration that stops at once, or a value that goes \
    through a file, and heed any warning; otherwise this is a fault of adfor: please report it, with the input";

pub fn wrong_derivative(bench: &Bench, top: Span, direction: &Vector, tolerance: f64) -> Diagnostic {
    let error = |span, cause: String, remedy: String| Diagnostic::error("wrong-derivative", span, cause, remedy);
    let site = match first_fault(bench, direction, tolerance) {
        Some(Some(site)) => site,
        Some(None) => {
            return error(
                top,
                "the derivative and the differences first disagree in the top routine's own statements".into(),
                GENERAL_REMEDY.into(),
            );
        }
        None => {
            return error(
                top,
                "the derivative and the differences part, and adfor cannot trace where".into(),
                GENERAL_REMEDY.into(),
            );
        }
    };
    let Site { span, caller, callee, variable, is_after } = &site;
    let what = if variable.is_empty() {
        if *is_after { "its result" } else { "an argument" }.into()
    } else {
        format!("`{variable}`")
    };
    if !is_after {
        let cause =
            format!("the derivative and the differences first disagree in `{caller}`, for {what} before this call");
        return error(*span, cause, GENERAL_REMEDY.into());
    }
    let cause = format!("the derivative and the differences first disagree in `{callee}`, for {what} after this call");
    let remedy = match bench.job.rule_for(callee) {
        Some("--passive") => format!("`--passive {callee}` is wrong, as its results do depend on the independents"),
        Some(option) => format!("correct the routine that you wrote for `{option} {callee}`"),
        None => GENERAL_REMEDY.into(),
    };
    error(*span, cause, remedy)
}

/// `None` if there is no trace; `Some(None)` if all of it agrees.
fn first_fault(bench: &Bench, direction: &Vector, tolerance: f64) -> Option<Option<Site>> {
    let probe = probe(bench.program, bench.job, bench.setting, true).ok()?;
    if probe.sites.is_empty() {
        return Some(None);
    }
    let programs = Programs::new(bench, Layout::new(&probe), true).ok()?;
    let sites_of =
        |built| programs.dependents(built)[programs.layout.m / 2..].iter().map(|number| number.high as usize);
    // Only so far do the two precisions make the same calls.
    let shared = sites_of(&programs.derivative)
        .zip(sites_of(programs.best(false)))
        .take_while(|(own, other)| own == other && *own > 0);
    let sites = Vec::from_iter(shared.map(|(number, _)| number - 1));
    let entry = |position| Vector { name: format!("{position}"), entries: vec![(position, 1.0)], unit: 1.0 };
    let weights = Vec::from_iter((0..sites.len().min(MOST_ADJOINT_RUNS)).map(entry));
    let findings = Judge { programs: &programs, tolerance }.findings(std::slice::from_ref(direction), &weights);
    let wrong =
        findings.iter().filter(|finding| finding.verdict == Verdict::Wrong).map(|finding| finding.subject.dependent);
    let is_whole = sites.len() == weights.len() && sites_of(&programs.derivative).nth(sites.len()) == Some(0);
    match wrong.min().and_then(|position| probe.sites.get(*sites.get(position)?)) {
        Some(site) => Some(Some(site.clone())),
        None => is_whole.then_some(None),
    }
}
