//! Positions as files and lines.

use std::cell::RefCell;
use std::collections::HashMap;

use adfor_ir::{FileId, Program, Span};

pub struct Places<'a> {
    source: &'a Program,
    line_ends: RefCell<HashMap<FileId, Vec<usize>>>,
}

impl<'a> Places<'a> {
    pub fn new(source: &'a Program) -> Self {
        Places { source, line_ends: RefCell::default() }
    }

    /// The file's name, fit for a character constant, and the line.
    pub fn of(&self, span: Span) -> (String, i64) {
        let Some((name, text)) = self.source.files.get(&span.file) else { return ("?".into(), 0) };
        let mut line_ends = self.line_ends.borrow_mut();
        let ends =
            line_ends.entry(span.file).or_insert_with(|| (0..text.len()).filter(|&at| text[at] == b'\n').collect());
        let line = ends.partition_point(|&end| end < span.start as usize) + 1;
        (name.replace(|c: char| c.is_control() || c == '\\', "?"), line as i64)
    }
}
