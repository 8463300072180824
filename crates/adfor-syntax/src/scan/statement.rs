//! Joins the lines of a statement and squeezes out what has no meaning: blanks and letter case.

use super::lines::Line;
use crate::ast::Label;
use crate::limits::MAX_STATEMENT_LENGTH;
use crate::{Diagnostic, FileId, Span};

/// Stands in the text for a character constant.
pub const TEXT: u8 = b'\'';
/// Stands in the text for a Hollerith constant.
pub const HOLLERITH: u8 = b'H';

pub struct Literal {
    /// The index of its placeholder in the text.
    at: usize,
    end: u32,
    /// A quote, or [`HOLLERITH`].
    pub delimiter: u8,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Code,
    Quoted(u8),
    /// Straight after a closing quote, which a second one makes part of the constant.
    Closed(u8),
    /// With the number of characters still to come.
    Hollerith(usize),
}

/// What ended the code on a line.
pub enum Stop<'a> {
    EndOfLine,
    Comment(Line<'a>),
    Semicolon(Line<'a>),
}

pub struct Statement {
    pub label: Option<Label>,
    /// Lower-case ASCII with no blanks, and one placeholder for each literal.
    pub text: Vec<u8>,
    /// The first fault in the statement's layout or characters.
    pub fault: Option<Diagnostic>,
    /// The statement starts to the left of column 7.
    pub misplaced: bool,
    /// Warnings of what looks like code past the last column.
    pub cut_off: Vec<Diagnostic>,
    file: FileId,
    /// The place in the file of each byte of `text`.
    offsets: Vec<u32>,
    literals: Vec<Literal>,
    mode: Mode,
    length: usize,
    seen_slash: bool,
}

impl Statement {
    pub fn new() -> Self {
        Statement {
            label: None,
            text: Vec::new(),
            fault: None,
            misplaced: false,
            cut_off: Vec::new(),
            file: Span::NONE.file,
            offsets: Vec::new(),
            literals: Vec::new(),
            mode: Mode::Code,
            length: 0,
            seen_slash: false,
        }
    }

    /// Makes ready for the next statement, keeping the buffers.
    pub fn clear(&mut self) {
        self.text.clear();
        self.offsets.clear();
        self.literals.clear();
        self.cut_off.clear();
        (self.label, self.fault) = (None, None);
        (self.mode, self.length, self.seen_slash, self.misplaced) = (Mode::Code, 0, false, false);
    }

    /// The source of `text[start..end]`. An empty range gives the nearest character.
    pub fn span(&self, start: usize, end: usize) -> Span {
        let Some(last) = self.text.len().checked_sub(1) else {
            return self.label.map_or(Span::NONE, |label| label.span);
        };
        let first = start.min(last);
        let last = end.saturating_sub(1).clamp(first, last);
        let end = self.literal(last).map_or(self.offsets[last] + 1, |literal| literal.end);
        Span { file: self.file, start: self.offsets[first], end: end.max(self.offsets[first]) }
    }

    pub fn whole_span(&self) -> Span {
        self.span(0, self.text.len())
    }

    /// The literal whose placeholder is `text[at]`.
    pub fn literal(&self, at: usize) -> Option<&Literal> {
        if !matches!(self.text.get(at), Some(&(TEXT | HOLLERITH))) {
            return None;
        }
        self.literals.binary_search_by_key(&at, |literal| literal.at).ok().map(|index| &self.literals[index])
    }

    pub fn fail(&mut self, error: Diagnostic) {
        self.fault.get_or_insert(error);
    }

    /// Adds the code of one line. An open literal takes `padding` more blanks.
    pub fn push<'a>(&mut self, line: Line<'a>, padding: usize) -> Stop<'a> {
        if self.text.is_empty() {
            self.file = line.file;
        }
        // A span lies in one file, though `#include` may continue a statement in another.
        let elsewhere = self.offsets.last().copied().filter(|_| line.file != self.file);
        for (column, &byte) in line.text.iter().enumerate() {
            // The compiler drops these two wherever they stand.
            if (byte == b' ' && self.mode == Mode::Code) || matches!(byte, 0 | b'\r') {
                continue;
            }
            if self.length > MAX_STATEMENT_LENGTH {
                return Stop::EndOfLine;
            }
            self.length += 1;
            let offset = elsewhere.unwrap_or(line.offset(column));
            if self.mode != Mode::Code && self.push_in_literal(byte, offset) {
                continue;
            }
            match byte {
                b'!' => return Stop::Comment(line.skip(column + 1)),
                b';' => return Stop::Semicolon(line.skip(column + 1)),
                b'\'' | b'"' => self.open_literal(byte, Mode::Quoted(byte), offset),
                b'h' | b'H' if self.open_hollerith() => {}
                _ if byte.is_ascii_graphic() => {
                    self.seen_slash |= byte == b'/';
                    self.text.push(byte.to_ascii_lowercase());
                    self.offsets.push(offset);
                }
                _ if byte.is_ascii_whitespace() => {}
                _ => self.stray_character(line.skip(column)),
            }
        }
        self.pad(padding);
        Stop::EndOfLine
    }

    /// Returns whether the byte belongs to the last literal.
    fn push_in_literal(&mut self, byte: u8, offset: u32) -> bool {
        let Some(literal) = self.literals.last_mut() else { return false };
        self.mode = match self.mode {
            Mode::Quoted(quote) if byte == quote => Mode::Closed(quote),
            Mode::Closed(quote) if byte == quote => Mode::Quoted(quote),
            Mode::Code | Mode::Closed(_) => {
                self.mode = Mode::Code;
                return false;
            }
            Mode::Hollerith(1) => Mode::Code,
            Mode::Hollerith(left) => Mode::Hollerith(left - 1),
            quoted @ Mode::Quoted(_) => quoted,
        };
        if !matches!(self.mode, Mode::Closed(_)) {
            literal.bytes.push(byte);
        }
        literal.end = offset + 1;
        true
    }

    fn pad(&mut self, padding: usize) {
        for _ in 0..padding {
            let Some(end) = self.literals.last().map(|literal| literal.end) else { return };
            if self.length > MAX_STATEMENT_LENGTH || !self.push_in_literal(b' ', end - 1) {
                return;
            }
            self.length += 1;
        }
    }

    fn open_literal(&mut self, delimiter: u8, mode: Mode, offset: u32) {
        self.literals.push(Literal { at: self.text.len(), end: offset + 1, delimiter, bytes: Vec::new() });
        self.text.push(if delimiter == HOLLERITH { HOLLERITH } else { TEXT });
        self.offsets.push(offset);
        self.mode = mode;
    }

    /// At an `H`: starts a Hollerith constant if the digits before it can be a count.
    fn open_hollerith(&mut self) -> bool {
        let start = self.text.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |last| last + 1);
        let Some(count @ 1..) = number(&self.text[start..]) else { return false };
        let is_count = match self.text[..start].last() {
            Some(b'(' | b')' | b',' | b'/' | b'=' | b'.' | b'+' | b'-' | b'<' | b'>') => true,
            // A repeat count in a list of data, not `REAL*8 H`.
            Some(b'*') if self.seen_slash => true,
            _ => self.label.is_some() && self.text.starts_with(b"format("),
        };
        if is_count {
            let offset = self.offsets[start];
            self.text.truncate(start);
            self.offsets.truncate(start);
            self.open_literal(HOLLERITH, Mode::Hollerith(count), offset);
        }
        is_count
    }

    fn stray_character(&mut self, rest: Line) {
        if self.fault.is_none() {
            let length = 1 + rest.text[1..].iter().take_while(|byte| !byte.is_ascii()).count();
            let cause = format!("the byte 0x{:02X} is not a Fortran character", rest.text[0]);
            let remedy = "retype it in ASCII: it may be a non-breaking space, a long dash or a curly quote";
            self.fail(Diagnostic::error("syntax", rest.take(length).span(), cause, remedy));
        }
    }

    /// Removes the `&` that continues a free-form line, and tells whether there was one.
    pub fn take_ampersand(&mut self) -> bool {
        if let (Mode::Quoted(_), Some(literal)) = (self.mode, self.literals.last_mut()) {
            let kept = literal.bytes.trim_ascii_end().strip_suffix(b"&").map(<[u8]>::len);
            return kept.inspect(|&length| literal.bytes.truncate(length)).is_some();
        }
        let continued = self.text.ends_with(b"&");
        if continued {
            self.text.pop();
            self.offsets.pop();
        }
        continued
    }

    /// Notes what is wrong with the statement if it ends here.
    pub fn close(&mut self) {
        let last = self.text.len().saturating_sub(1);
        let (code, span, cause, remedy) = match self.mode {
            _ if self.length > MAX_STATEMENT_LENGTH => (
                "limit",
                self.span(0, 1),
                format!("the statement has more than {MAX_STATEMENT_LENGTH} characters"),
                "split it into several",
            ),
            Mode::Quoted(_) => (
                "syntax",
                self.span(last, last),
                "the character constant is not closed".into(),
                "add the closing quote; a quote inside a constant is written twice",
            ),
            Mode::Hollerith(_) => (
                "syntax",
                self.span(last, last),
                "the Hollerith constant is shorter than its count".into(),
                "correct the number before the H",
            ),
            _ if self.text.is_empty() && self.label.is_some() => {
                ("syntax", self.whole_span(), "the label has no statement".into(), "put CONTINUE after it")
            }
            _ => return,
        };
        self.fail(Diagnostic::error(code, span, cause, remedy));
    }
}

/// The value of a string of digits, if it fits.
pub fn number<T: std::str::FromStr>(digits: &[u8]) -> Option<T> {
    str::from_utf8(digits).ok()?.parse().ok()
}
