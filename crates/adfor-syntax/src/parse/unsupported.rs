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

pub(super) const TYPE_PARAMETERS: Feature =
    feature("types with parameters are not supported", "write the type with a fixed kind, and allocatable components");
pub(super) const COARRAYS: Feature = feature("coarrays are not supported", "exchange the data by MPI");
pub(super) const INITIAL_TARGETS: Feature =
    feature("a pointer's initial target is not supported", "use a pointer assignment statement");
const UNIONS: Feature = feature("UNION and MAP are not supported", "give each part storage of its own");
const ADDRESSES: Feature = feature("%LOC and %DESCR are not supported", "move the C interface into a wrapper routine");
const RECENT: Feature = feature("this Fortran 2003 feature is not supported", "remove it");

const KEYWORDS: [(&[&str], &Feature); 3] = [
    (&["codimension", "syncall", "syncimages"], &COARRAYS),
    (&["union", "endunion", "map", "endmap"], &UNIONS),
    (&["bind(", "wait("], &RECENT),
];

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
        [b'[', ..] if index > 0 && (text[index - 1].is_ascii_alphanumeric() || text[index - 1] == b')') => {
            Some(&COARRAYS)
        }
        [b'(', ..] if text.starts_with(b"type(") && !text[..index].contains(&b')') => Some(&TYPE_PARAMETERS),
        _ => None,
    }
}
