//! The lines of free form.

use super::{Reader, leading, remark};
use crate::Diagnostic;
use crate::ast::{Stmt, StmtKind};
use crate::scan::Stop;
use crate::scan::layout::{Layout, include};
use crate::scan::lines::Line;

const LONGEST_LABEL: usize = 5;

impl Reader<'_> {
    pub(super) fn free_form_line(&mut self, line: Line) {
        let text = line.trim_start();
        match (text.text, include(line)) {
            ([], _) => self.comments.push(remark(StmtKind::Comment, text)),
            ([b'!', rest @ ..], _) if self.options.openmp && is_openmp(rest) => self.openmp_line(text.skip(1)),
            ([b'!', ..], _) => self.comments.push(remark(StmtKind::Comment, text.skip(1))),
            ([b'#', ..], _) if line.text[0] == b'#' => {
                let was_continuable = self.continuable;
                self.preprocessor_line(line);
                self.continuable &= was_continuable;
            }
            (_, Some(Layout::Include(name, text))) if !self.continuable => self.include_line(name, text.span()),
            _ => self.free_form_code(text),
        }
    }

    fn free_form_code(&mut self, mut body: Line) {
        if self.continuable {
            self.openmp.refuse();
        }
        let ended = self.openmp.close();
        self.note_meaning(ended);
        body = if self.continuable { body.skip(usize::from(body.text[0] == b'&')) } else { self.take_label(body) };
        self.units.comments(&mut self.comments);
        loop {
            match self.statement.push(body, 0) {
                Stop::EndOfLine => break,
                Stop::Comment(text) => break self.units.comments(&mut vec![remark(StmtKind::Comment, text)]),
                Stop::Semicolon(rest) => {
                    self.end_statement();
                    body = self.take_label(rest.trim_start());
                }
            }
        }
        self.continuable = self.statement.take_ampersand();
        if !self.continuable {
            self.end_statement();
        }
    }

    fn take_label<'a>(&mut self, text: Line<'a>) -> Line<'a> {
        let field = text.take(leading(text.text, u8::is_ascii_digit));
        if field.text.len() > LONGEST_LABEL {
            self.statement.fail(Diagnostic::error(
                "syntax",
                field.span(),
                "this is not a label",
                "use a number from 1 to 99999",
            ));
        } else if text.text.starts_with(b"&") {
            let remedy = "end the line before with `&`; for fixed form, pass `--fixed-form`";
            self.statement.fail(Diagnostic::error("layout", text.span(), "this line continues no statement", remedy));
        } else {
            self.set_label(field);
        }
        text.skip(field.text.len())
    }

    /// Takes a line from its `$` on. Its text is kept as fixed form has it.
    fn openmp_line(&mut self, line: Line) {
        let is_directive = is_directive(line.text);
        let mut body = line.skip(if is_directive { "$omp".len() } else { 1 }).trim_start();
        let continues = self.openmp.awaits_line;
        body = body.skip(usize::from(body.text.starts_with(b"&")));
        let code = body.text.split(|&byte| byte == b'!').next().unwrap_or_default().trim_ascii_end();
        let is_continued = code.ends_with(b"&");
        body = if is_continued { body.take(code.len() - 1) } else { body };
        let has_label = !continues && body.text.first().is_some_and(u8::is_ascii_digit);
        let ended = self.openmp.push_body(line, body, is_directive, continues, has_label, 0);
        self.openmp.awaits_line = is_continued;
        self.note_meaning(ended);
        let Stmt { span, kind: StmtKind::Directive(text), .. } = remark(StmtKind::Directive, body) else { return };
        let margin = format!("{}{}", if is_directive { "$omp" } else { "$   " }, if continues { '&' } else { ' ' });
        self.comments.push(Stmt { label: None, span, kind: StmtKind::Directive((margin + &text).into()) });
    }

    pub(super) fn end_text(&mut self) {
        if self.options.free_form && self.continuable {
            let cause = "the last statement ends with `&`, but no line follows";
            self.statement.fail(Diagnostic::error("layout", self.statement.whole_span(), cause, "remove the `&`"));
        }
        self.end_statement();
    }
}

fn is_directive(comment: &[u8]) -> bool {
    comment.get(..4).is_some_and(|sentinel| sentinel.eq_ignore_ascii_case(b"$omp"))
}

fn is_openmp(comment: &[u8]) -> bool {
    is_directive(comment) || matches!(comment.trim_ascii_end(), [b'$', b' ' | b'\t' | b'&', ..])
}
