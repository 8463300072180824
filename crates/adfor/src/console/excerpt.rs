//! The source lines that messages show, made safe for a terminal whatever the file holds.

use std::collections::HashMap;
use std::ops::Range;

use adfor_ir::{FileId, Span};
use codespan_reporting::files::{self, Error, SimpleFile};

use crate::console::files::Files;

const MOST_LINES: usize = 5;
/// The bytes shown of a long line, and how many of them come before the position.
const WIDEST_LINE: usize = 200;
const LEAD_IN: usize = 140;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

pub struct Excerpts<'a> {
    files: &'a Files,
    line_starts: HashMap<FileId, Vec<usize>>,
    excerpts: Vec<Excerpt>,
}

struct Excerpt {
    text: SimpleFile<String, String>,
    first_line: usize,
    /// The column at which the span starts, counted in bytes as Fortran counts it.
    column: usize,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub file: String,
    pub line: usize,
    pub last_line: usize,
    pub column: usize,
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}:{}", self.file.chars().map(printable).collect::<String>(), self.line)
    }
}

/// One line of any bytes, as text that is safe to show.
pub fn decoded(bytes: &[u8]) -> String {
    let mut text = String::new();
    push_decoded(&mut text, bytes);
    text
}

pub fn printable(c: char) -> char {
    match c {
        '\t' | '\r' | '\x0c' => ' ',
        _ if c.is_control() => '?',
        _ => c,
    }
}

/// Bytes that are not UTF-8 are taken as Latin-1.
fn push_decoded(text: &mut String, bytes: &[u8]) {
    for chunk in bytes.utf8_chunks() {
        let characters = chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte)));
        text.extend(characters.map(|c| if c == '\t' { c } else { printable(c) }));
    }
}

impl<'a> Excerpts<'a> {
    pub fn new(files: &'a Files) -> Self {
        Excerpts { files, line_starts: HashMap::new(), excerpts: Vec::new() }
    }

    /// Returns the excerpt that shows a span, and the span's range in it.
    pub fn add(&mut self, span: Span) -> Option<(usize, Range<usize>)> {
        let name = self.files.path(span.file)?.to_string_lossy().chars().map(printable).collect();
        let bytes = self.files.bytes(span.file);
        let starts = self.line_starts.entry(span.file).or_insert_with(|| line_starts(&bytes));
        let start = (span.start as usize).min(bytes.len()).max(starts[0]);
        let end = (span.end as usize).clamp(start, bytes.len());
        let first = starts.partition_point(|&line_start| line_start <= start) - 1;
        let last = (starts.partition_point(|&line_start| line_start < end).saturating_sub(1))
            .clamp(first, first + MOST_LINES - 1);

        let mut text = String::new();
        let mut range = 0..0;
        for index in first..=last {
            let line = &bytes[starts[index]..starts.get(index + 1).copied().unwrap_or(bytes.len())];
            let line_end = starts[index] + line.trim_ascii_end().len();
            let from = starts[index].max(start.saturating_sub(LEAD_IN)).min(line_end);
            let to = line_end.min(from + WIDEST_LINE);
            let (marked_from, marked_to) = (start.clamp(from, to), end.clamp(from, to));
            text.push_str(if from > starts[index] { "..." } else { "" });
            push_decoded(&mut text, &bytes[from..marked_from]);
            if index == first {
                range.start = text.len();
            }
            push_decoded(&mut text, &bytes[marked_from..marked_to]);
            range.end = text.len();
            push_decoded(&mut text, &bytes[marked_to..to]);
            text.push_str(if to < line_end { "...\n" } else { "\n" });
        }
        let column = start - starts[first] + 1;
        self.excerpts.push(Excerpt { text: SimpleFile::new(name, text), first_line: first + 1, column });
        Some((self.excerpts.len() - 1, range))
    }

    pub fn position(&mut self, span: Span) -> Option<Position> {
        let file = self.files.path(span.file)?.to_string_lossy().into_owned();
        let starts = self.starts(span.file);
        let line_of = |offset: u32| starts.partition_point(|&start| start <= offset as usize).max(1);
        let (line, last_line) = (line_of(span.start), line_of(span.end.saturating_sub(1).max(span.start)));
        Some(Position { file, line, last_line, column: (span.start as usize).saturating_sub(starts[line - 1]) + 1 })
    }

    /// The whole of a line, counted from 1.
    pub fn line(&mut self, file: FileId, number: usize) -> Option<String> {
        let (bytes, starts) = (self.files.bytes(file), self.starts(file));
        let end = starts.get(number).copied().unwrap_or(bytes.len());
        Some(decoded(bytes[*starts.get(number - 1)?..end].trim_ascii_end()))
    }

    fn starts(&mut self, file: FileId) -> &[usize] {
        self.line_starts.entry(file).or_insert_with(|| line_starts(&self.files.bytes(file)))
    }

    fn get(&self, id: usize) -> Result<&Excerpt, Error> {
        self.excerpts.get(id).ok_or(Error::FileMissing)
    }
}

fn line_starts(bytes: &[u8]) -> Vec<usize> {
    let first = if bytes.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
    let newline = if bytes.trim_ascii_end().contains(&b'\n') { b'\n' } else { b'\r' };
    let after_newlines = (1..bytes.len()).filter(|&offset| bytes[offset - 1] == newline);
    [first].into_iter().chain(after_newlines).collect()
}

impl<'a> files::Files<'a> for Excerpts<'_> {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(self.get(id)?.text.name())
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(self.get(id)?.text.source())
    }

    fn line_index(&'a self, id: usize, byte_index: usize) -> Result<usize, Error> {
        self.get(id)?.text.line_index((), byte_index)
    }

    fn line_range(&'a self, id: usize, line_index: usize) -> Result<Range<usize>, Error> {
        self.get(id)?.text.line_range((), line_index)
    }

    fn line_number(&'a self, id: usize, line_index: usize) -> Result<usize, Error> {
        Ok(self.get(id)?.first_line + line_index)
    }

    fn column_number(&'a self, id: usize, _line_index: usize, _byte_index: usize) -> Result<usize, Error> {
        Ok(self.get(id)?.column)
    }
}
