//! Joins the lines of an OpenMP directive or of a conditional statement, apart from the code around them.

use crate::ast::{OpenMp, Stmt, StmtKind};
use crate::scan::lines::Line;
use crate::scan::{Statement, Stop};
use crate::{Diagnostic, Span, parse};

/// The `$`, the rest of the label field, and the continuation column.
const MARGIN: usize = 5;

pub(super) struct OpenMpLines {
    statement: Statement,
    /// The first line, whether it starts a directive, and the words of all the lines so far.
    open: Option<(Span, bool, String)>,
    /// The last line was in free form, and ended with `&`.
    pub awaits_line: bool,
}

impl OpenMpLines {
    pub fn new() -> Self {
        OpenMpLines { statement: Statement::new(), open: None, awaits_line: false }
    }

    /// Takes a fixed-form line from its `$` on, and returns what that line has ended.
    pub fn push(&mut self, line: Line, padding: usize) -> Option<Stmt> {
        let is_directive = line.text.get(1..4).is_some_and(|sentinel| sentinel.eq_ignore_ascii_case(b"omp"));
        let tab = line.text.iter().take(MARGIN).position(|&byte| byte == b'\t');
        let continues = tab.is_none() && !matches!(line.text.get(MARGIN - 1), None | Some(b' ' | b'0'));
        let body = line.skip(tab.map_or(MARGIN, |tab| tab + 1));
        let has_label = line.take(tab.unwrap_or(MARGIN - 1)).text.iter().any(u8::is_ascii_digit);
        self.push_body(line, body, is_directive, continues, has_label, padding)
    }

    pub fn push_body(
        &mut self,
        line: Line,
        body: Line,
        is_directive: bool,
        continues: bool,
        has_label: bool,
        padding: usize,
    ) -> Option<Stmt> {
        let joins = continues && self.open.as_ref().is_some_and(|(_, kind, _)| *kind == is_directive);
        let ended = if joins { None } else { self.close() };

        let stop = self.statement.push(body, padding);
        if continues != joins || has_label || matches!(stop, Stop::Semicolon(_)) {
            self.refuse();
        }
        let words = &mut self.open.get_or_insert((line.span(), is_directive, String::new())).2;
        for word in String::from_utf8_lossy(if joins { body.text } else { line.text }).split_whitespace() {
            words
                .extend((!words.is_empty()).then_some(' ').into_iter().chain(word.chars().filter(|c| !c.is_control())));
        }
        ended
    }

    /// Leaves the open statement unread.
    pub fn refuse(&mut self) {
        self.statement.fail(Diagnostic::error("openmp", Span::NONE, "", ""));
    }

    pub fn close(&mut self) -> Option<Stmt> {
        self.awaits_line = false;
        let Some((span, is_directive, text)) = self.open.take() else {
            self.statement.clear();
            return None;
        };
        self.statement.close();
        let mut meaning = (if is_directive { parse::directive } else { parse::conditional })(&self.statement, &text);
        if let OpenMp::Unread(fault) = &mut meaning {
            fault.span = span;
        }
        self.statement.clear();
        Some(Stmt { label: None, span, kind: StmtKind::OpenMp(Box::new(meaning)) })
    }
}
