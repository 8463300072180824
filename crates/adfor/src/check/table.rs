//! What `adfor check` prints.

use std::fmt::Write;

use adfor_ad::probe::Shown;

use super::claims::Vector;
use super::differences::Slope;
use super::judge::{Finding, Verdict};

const MOST_ROWS: usize = 20;
const MOST_VARIABLES: usize = 40;

pub fn point(variables: &[Shown]) -> String {
    let mut text = String::from("At the point\n");
    for Shown { name, bounds, values, remark } in variables.iter().take(MOST_VARIABLES) {
        let bound =
            |&(lower, upper): &(i64, i64)| if lower == 1 { upper.to_string() } else { format!("{lower}:{upper}") };
        let shape = if bounds.is_empty() {
            String::new()
        } else {
            format!("({})", Vec::from_iter(bounds.iter().map(bound)).join(","))
        };
        let values = if values.is_empty() { String::new() } else { format!(" = {}", values.join(", ")) };
        let remark = if remark.is_empty() { String::new() } else { format!("   ! {remark}") };
        _ = writeln!(text, "  {name}{shape}{values}{remark}");
    }
    if variables.len() > MOST_VARIABLES {
        _ = writeln!(text, "  and {} more, which --keep shows", variables.len() - MOST_VARIABLES);
    }
    text
}

/// All rows in their order, or else the worst.
pub fn findings(findings: &[Finding], directions: &[Vector]) -> String {
    let mut shown = Vec::from_iter(findings);
    if shown.len() > MOST_ROWS {
        let weight =
            |finding: &Finding| if finding.claimed == 0.0 && finding.error == 0.0 { -1.0 } else { finding.error.abs() };
        shown.sort_by(|a, b| b.verdict.cmp(&a.verdict).then(weight(b).total_cmp(&weight(a))));
        shown.truncate(MOST_ROWS);
    }
    let heading = ["", "of", "by", "adfor", "differences", "error", ""].map(String::from);
    let rows = Vec::from_iter(
        [heading].into_iter().chain(shown.iter().map(|finding| row(finding, &directions[finding.direction]))),
    );
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let (mut text, [a, b, c, d, e, f]) = (String::new(), [0, 1, 2, 3, 4, 5].map(width));
    for [kind, of, by, claimed, found, error, verdict] in &rows {
        let line = format!("  {kind:a$}  {of:b$}  {by:c$}  {claimed:>d$}  {found:>e$}  {error:>f$}  {verdict}");
        _ = writeln!(text, "{}", line.trim_end());
    }
    if findings.len() > shown.len() {
        _ = writeln!(text, "  These are the worst {} of {}.", shown.len(), findings.len());
    }
    text
}

fn row(finding: &Finding, direction: &Vector) -> [String; 7] {
    let Finding { subject, claimed, found, error, verdict, .. } = finding;
    let number = |value: f64, digits: usize| format!("{:.digits$e}", value / direction.unit.powi(subject.order) + 0.0);
    let found = match *found {
        Slope::Smooth { value, .. } => number(value, 12),
        Slope::Kink { left, right } => format!("{} | {}", number(left, 3), number(right, 3)),
        Slope::Unknown => "none".into(),
    };
    let verdict = match verdict {
        Verdict::Agrees => "ok",
        Verdict::Rounding => "rounding",
        Verdict::Noise => "noise",
        Verdict::Kink => "kink",
        Verdict::Wrong => "WRONG",
    };
    let error = if error.is_nan() { String::new() } else { format!("{error:.0e}") };
    [
        subject.kind.clone(),
        subject.name.clone(),
        direction.name.clone(),
        number(*claimed, 12),
        found,
        error,
        verdict.into(),
    ]
}

/// A line for each verdict that occurs.
pub fn summary(findings: &[Finding]) -> String {
    let mut text = String::new();
    for (verdict, meaning) in [
        (Verdict::Agrees, "agree"),
        (Verdict::Rounding, "agree in quadruple precision, but lose digits to rounding in yours"),
        (Verdict::Noise, "cannot be judged, as the differences are too noisy"),
        (Verdict::Kink, "are at a kink, where the slopes to the left | right differ and there is no derivative"),
        (Verdict::Wrong, "are wrong"),
    ] {
        let errors =
            Vec::from_iter(findings.iter().filter(|finding| finding.verdict == verdict).map(|finding| finding.error));
        let worst = errors.iter().copied().fold(f64::NAN, f64::max);
        let worst = if worst.is_nan() { String::new() } else { format!("; the largest error is {worst:.0e}") };
        if !errors.is_empty() {
            _ = writeln!(text, "{} of {} {meaning}{worst}.", errors.len(), findings.len());
        }
    }
    text
}
