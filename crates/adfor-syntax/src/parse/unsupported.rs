//! Fortran that is recognised only to be refused.

use super::input::{Input, Parsed};
use super::scan;
use crate::{Diagnostic, Span};

pub(crate) struct Feature {
    cause: &'static str,
    remedy: &'static str,
}

impl Feature {
    pub fn at(&self, span: Span) -> Diagnostic {
        let remedy = format!("{}, or cover calls of this routine with `--passive` or `--supplied`", self.remedy);
        Diagnostic::error("unsupported", span, self.cause, remedy)
    }
}

const fn feature(cause: &'static str, remedy: &'static str) -> Feature {
    Feature { cause, remedy }
}

pub(crate) const DERIVED_TYPES: Feature =
    feature("derived types are not supported", "keep each component in a variable of its own");
pub(super) const POINTERS: Feature = feature("pointers are not supported", "pass the target as an argument");
pub(super) const DEFERRED_LENGTH: Feature =
    feature("text of deferred length is not supported", "give the variable a length");
const ADDRESSES: Feature = feature("%LOC and %DESCR are not supported", "move the C interface into a wrapper routine");
const DEFINED_OPERATORS: Feature = feature(
    "this is no operator of Fortran, and defined ones are not supported",
    "check its spelling, or call its function",
);
const RECENT: Feature = feature("this Fortran 2003 feature is not supported", "remove it");

const KEYWORDS: [(&[&str], &Feature); 3] = [
    (&["type", "endtype", "class", "sequence", "selecttype", "structure", "endstructure", "record/"], &DERIVED_TYPES),
    (&["pointer", "nullify"], &POINTERS),
    (&["bind(", "codimension", "enum", "endenum", "wait("], &RECENT),
];

pub fn is_about_derived_types(refusal: &Diagnostic) -> bool {
    refusal.cause == DERIVED_TYPES.cause
}

/// Refuses a statement or attribute that starts with an unsupported keyword.
pub(super) fn statement(i: Input) -> Parsed<()> {
    match KEYWORDS.iter().find_map(|(words, feature)| Some((scan::strip(i.text, words)?, feature))) {
        Some((rest, feature)) => i.refuse(feature.at(i.span_to(i.skip(i.text.len() - rest.len())))),
        None => Ok((i, ())),
    }
}

/// The feature that explains why parsing stopped at `text[index]`.
pub(super) fn symbol(text: &[u8], index: usize) -> Option<&'static Feature> {
    match text[index..] {
        [b'%', ..] if matches!(text[..index], [.., b'(' | b',']) => Some(&ADDRESSES),
        [b'%', ..] => Some(&DERIVED_TYPES),
        [b':', b':', .., b']' | b')'] if text[..index].iter().any(|byte| b"[/".contains(byte)) => Some(&RECENT),
        [b'.', b'a'..=b'z', ref rest @ ..] if rest.iter().find(|byte| !byte.is_ascii_lowercase()) == Some(&b'.') => {
            Some(&DEFINED_OPERATORS)
        }
        [b'>', ..] if text[..index].ends_with(b"=") => Some(&POINTERS),
        _ => None,
    }
}
