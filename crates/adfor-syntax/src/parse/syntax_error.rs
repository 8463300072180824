//! Words for a statement that does not parse.

use super::input::{Context, Expected};
use super::{scan, unsupported};
use crate::Diagnostic;
use crate::limits::MAX_NESTING;
use crate::scan::{HOLLERITH, Statement, TEXT};

/// Finds parentheses that do not pair, or that nest too deeply for the parsers to follow.
pub(super) fn parentheses(statement: &Statement) -> Option<Diagnostic> {
    let error = |code, index, cause: &str, remedy| Diagnostic::error(code, statement.span(index, index), cause, remedy);
    let (mut depth, mut outermost) = (0, 0);
    for (index, byte) in statement.text.iter().enumerate() {
        match (byte, depth) {
            (b'(' | b'[', 0) => (depth, outermost) = (1, index),
            (b'(' | b'[', MAX_NESTING) => {
                let cause = format!("parentheses are nested more than {MAX_NESTING} deep");
                return Some(error("limit", index, &cause, "split the statement into several"));
            }
            (b'(' | b'[', _) => depth += 1,
            (b')' | b']', 0) => {
                return Some(error("syntax", index, "this parenthesis closes nothing", "remove it, or add its `(`"));
            }
            (b')' | b']', _) => depth -= 1,
            _ => {}
        }
    }
    let remedy = "add the `)`, or mark the next line as a continuation in column 6";
    (depth > 0).then(|| error("syntax", outermost, "this parenthesis is never closed", remedy))
}

pub(super) fn explain(context: &Context) -> Diagnostic {
    if let Some(fault) = context.fault.take() {
        return fault;
    }
    let statement = context.statement;
    let (index, expected) = context.furthest.get();
    let rest = &statement.text[index..];
    let length = scan::name_length(rest).max(scan::digits(rest)).max(1);
    let span = statement.span(index, index + length);
    if let Some(feature) = unsupported::symbol(&statement.text, index) {
        return feature.at(span);
    }
    let expected = match expected {
        Expected::Token(token) => format!("`{token}`"),
        Expected::Phrase(phrase) => phrase.into(),
    };
    let found = match rest.first() {
        None => {
            let remedy = "complete it, or mark the next line as a continuation in column 6";
            return Diagnostic::error(
                "syntax",
                span,
                format!("the statement ends where {expected} should follow"),
                remedy,
            );
        }
        Some(&TEXT) => "a character constant".into(),
        Some(&HOLLERITH) => "a Hollerith constant".into(),
        Some(_) => format!("`{}`", scan::name(&rest[..length.min(40)])),
    };
    let remedy = "look here for a missing or extra operator, comma or parenthesis";
    Diagnostic::error("syntax", span, format!("expected {expected}, found {found}"), remedy)
}

/// Text lost past the last column is the likeliest cause of a syntax error.
pub(super) fn blame_line_length(mut error: Diagnostic, statement: &Statement) -> Box<Diagnostic> {
    if let (Some(warning), "syntax") = (statement.cut_off.first(), error.code) {
        error.remedy.clone_from(&warning.remedy);
        error.related.push((warning.span, warning.cause.clone()));
    }
    Box::new(error)
}
