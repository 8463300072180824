//! Bytes to lines, each with its place in the file that the user wrote.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::limits::MAX_FILE_BYTES;
use crate::{Diagnostic, FileId, Sources, Span};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
const CONTROL_Z: u8 = 0x1a;
const FORM_FEED: u8 = 0x0c;

/// A line, or a part of one, without its terminator.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a [u8],
    pub file: FileId,
    start: u32,
    /// The last offset of the original line, which a macro may have made longer.
    last: u32,
}

impl<'a> Line<'a> {
    pub fn offset(&self, column: usize) -> u32 {
        (self.start + column as u32).min(self.last)
    }

    /// The span of the text without the blanks round it.
    pub fn span(&self) -> Span {
        let trimmed = self.trim_start();
        let length = trimmed.text.trim_ascii_end().len();
        Span { file: self.file, start: trimmed.offset(0), end: trimmed.offset(length.saturating_sub(1)) + 1 }
    }

    pub fn skip(&self, count: usize) -> Line<'a> {
        let count = count.min(self.text.len());
        Line { text: &self.text[count..], start: self.start + count as u32, ..*self }
    }

    pub fn take(&self, count: usize) -> Line<'a> {
        Line { text: &self.text[..count.min(self.text.len())], ..*self }
    }

    pub fn trim_start(&self) -> Line<'a> {
        self.skip(self.text.len() - self.text.trim_ascii_start().len())
    }

    /// Drops what editors and printers leave before column 1.
    fn without_marks(mut self) -> Line<'a> {
        loop {
            self = match self.text {
                text if text.starts_with(BYTE_ORDER_MARK) => self.skip(BYTE_ORDER_MARK.len()),
                // Here the form feed fills column 1.
                [FORM_FEED, b' ', b' ', b' ', b' ', b' ', first, ..] if first.is_ascii_alphabetic() => return self,
                [0 | FORM_FEED | CONTROL_Z | b'\r', ..] => self.skip(1),
                _ => return self,
            }
        }
    }
}

/// The text of a file without the padding at its end, or why it is not source text.
pub fn source_text(file: FileId, bytes: &[u8]) -> Result<&[u8], Box<Diagnostic>> {
    let refuse = |code, cause: &str, remedy: &str| {
        Err(Box::new(Diagnostic::error(code, Span { file, start: 0, end: 0 }, cause, remedy)))
    };
    if bytes.len() > MAX_FILE_BYTES {
        return refuse("limit", &format!("the file is larger than {} MB", MAX_FILE_BYTES >> 20), "split it");
    }
    if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [9..=126, 0, 9..=126, 0, ..] | [0, 9..=126, 0, 9..=126, ..] = bytes {
        return refuse("encoding", "the file is in UTF-16", "save it as ASCII or UTF-8: `iconv -f UTF-16 -t UTF-8`");
    }
    let length = bytes.iter().rposition(|&byte| byte != 0 && byte != CONTROL_Z).map_or(0, |last| last + 1);
    // Tapes pad records with NUL bytes, so those alone do not make a file binary.
    if bytes.contains(&0) && (length == 0 || bytes.iter().any(|byte| (1..=7).contains(byte))) {
        return refuse("encoding", "the file is not text: it holds NUL bytes", "pass Fortran source files only");
    }
    Ok(&bytes[..length])
}

/// A carriage return ends lines only in a file that has no line feeds between them.
fn line_ranges(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let body = text.trim_ascii_end();
    let terminator = if body.contains(&b'\r') && !body.contains(&b'\n') { b'\r' } else { b'\n' };
    let mut next = 0;
    text.split_inclusive(move |&byte| byte == terminator).map(move |line| {
        let start = next;
        next += line.len();
        start..start + line.iter().rposition(|byte| !matches!(byte, 0 | b'\r' | b'\n')).map_or(0, |last| last + 1)
    })
}

pub fn lines(file: FileId, text: &[u8]) -> impl Iterator<Item = Line<'_>> {
    line_ranges(text).map(move |range| placed(&text[range.clone()], file, &range).without_marks())
}

fn placed<'a>(text: &'a [u8], file: FileId, range: &Range<usize>) -> Line<'a> {
    Line { text, file, start: range.start as u32, last: range.end.saturating_sub(1).max(range.start) as u32 }
}

/// The lines of preprocessor output, placed where its line markers say that they come from.
pub fn preprocessed_lines<'a>(
    file: FileId,
    text: &'a [u8],
    sources: &'a dyn Sources,
) -> impl Iterator<Item = Line<'a>> {
    let mut originals: BTreeMap<FileId, Vec<Range<usize>>> = BTreeMap::new();
    let mut origin = None;
    let mut number = 0_usize;
    line_ranges(text).filter_map(move |range| {
        let line = &text[range.clone()];
        if let Some((first, name)) = line_marker(line) {
            origin = if name.starts_with('<') { None } else { sources.include(file, &name).ok() };
            number = first;
            return None;
        }
        let original = origin.and_then(|id| {
            let ranges = originals.entry(id).or_insert_with(|| line_ranges(&sources.bytes(id)).collect());
            Some(placed(line, id, ranges.get(number.checked_sub(1)?)?))
        });
        number = number.saturating_add(1);
        // The preprocessor adds blank lines of its own.
        (original.is_some() || !line.is_empty())
            .then(|| original.unwrap_or_else(|| placed(line, file, &range)).without_marks())
    })
}

/// `# 12 "file"` or `#line 12 "file"`.
fn line_marker(line: &[u8]) -> Option<(usize, String)> {
    let text = String::from_utf8_lossy(line.strip_prefix(b"#")?);
    let (number, rest) = text.trim_start().trim_start_matches("line").split_once('"')?;
    let (name, _flags) = rest.rsplit_once('"')?;
    Some((number.trim().parse().ok()?, name.replace("\\\"", "\"").replace("\\\\", "\\")))
}
