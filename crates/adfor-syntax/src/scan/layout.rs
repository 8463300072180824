//! The columns of a fixed-form line.

use super::lines::Line;

const LABEL_WIDTH: usize = 5;
/// The label field and the continuation column.
const MARGIN: usize = 6;

pub enum Layout<'a> {
    Comment(Line<'a>),
    /// From the `$` on.
    OpenMp(Line<'a>),
    /// From the `#` on.
    Preprocessor(Line<'a>),
    /// The file's name, and the line as far as its end.
    Include(&'a [u8], Line<'a>),
    Code(Code<'a>),
}

pub struct Code<'a> {
    pub start: Start<'a>,
    pub body: Line<'a>,
    /// The blanks that would fill the line to its last column.
    pub padding: usize,
    /// The body and what stands past the last column.
    pub rest: Line<'a>,
}

pub enum Start<'a> {
    /// With the label field, which holds digits and blanks.
    Initial(Line<'a>),
    /// With the label field, which should be blank.
    Continuation(Line<'a>),
    /// Text in the label field. The body starts there.
    Misplaced,
}

/// Whether column 1 holds a D, and the rest of the label field is in order.
pub fn is_debugging_line(line: Line) -> bool {
    let [b'd' | b'D', rest @ ..] = line.text else { return false };
    let mut field = rest.iter().take(LABEL_WIDTH - 1).take_while(|&&byte| byte != b'\t');
    field.all(|&byte| byte == b' ' || byte.is_ascii_digit())
}

pub fn layout(line: Line<'_>, line_length: Option<usize>) -> Layout<'_> {
    match line.text.first() {
        Some(b'c' | b'C' | b'*' | b'!') if is_openmp(&line.text[1..]) => {
            return Layout::OpenMp(line.take(line_length.unwrap_or(usize::MAX)).skip(1));
        }
        Some(b'c' | b'C' | b'*' | b'!') => return Layout::Comment(line.skip(1)),
        Some(b'#') => return Layout::Preprocessor(line),
        _ => {}
    }
    let width = line_length.map(|length| length.saturating_sub(MARGIN));
    let code = |start, column: usize, width: Option<usize>| {
        let rest = line.skip(column);
        let body = rest.take(width.unwrap_or(usize::MAX));
        let padding = width.map_or(0, |width| width - body.text.len());
        Layout::Code(Code { start, body, padding, rest })
    };
    let trimmed = line.trim_start();
    let indent = line.text.len() - trimmed.text.len();
    let in_continuation_column = indent == LABEL_WIDTH && !line.text[..indent].contains(&b'\t');
    if trimmed.text.starts_with(b"!") && !in_continuation_column {
        return Layout::Comment(trimmed.skip(1));
    }
    if line.take(line_length.unwrap_or(usize::MAX)).text.trim_ascii().is_empty() {
        return Layout::Comment(line.take(0));
    }
    let tab_shift = if line.text[..indent.min(MARGIN)].contains(&b'\t') { MARGIN - 1 } else { 0 };
    if !in_continuation_column
        && let Some(include) =
            include(line.take(line_length.map_or(usize::MAX, |length| length.saturating_sub(tab_shift))))
    {
        return include;
    }
    let mark = usize::from(is_debugging_line(line));
    for (column, &byte) in line.text.iter().enumerate().take(MARGIN).skip(mark) {
        let label = line.take(column).skip(mark);
        match byte {
            b'\t' if matches!(line.text.get(column + 1), Some(b'1'..=b'9')) => {
                return code(Start::Continuation(label), column + 2, width);
            }
            b'\t' => return code(Start::Initial(label), column + 1, width),
            b' ' | b'0' if column == LABEL_WIDTH => break,
            _ if column == LABEL_WIDTH => return code(Start::Continuation(label), MARGIN, width),
            _ if byte.is_ascii_digit() || byte.is_ascii_whitespace() => {}
            _ => return code(Start::Misplaced, column, line_length.map(|length| length.saturating_sub(column))),
        }
    }
    code(Start::Initial(line.take(LABEL_WIDTH).skip(mark)), MARGIN, width)
}

/// `$OMP`, or `$` and the rest of a label field.
fn is_openmp(comment: &[u8]) -> bool {
    let Some(rest) = comment.strip_prefix(b"$") else { return false };
    let field = &rest[..rest.len().min(3)];
    let mut label = field.iter().take_while(|&&byte| byte != b'\t');
    field.eq_ignore_ascii_case(b"omp")
        || (label.all(|&byte| byte == b' ' || byte.is_ascii_digit()) && !rest.trim_ascii().is_empty())
}

/// Compilers take an INCLUDE line in any column.
pub fn include(line: Line<'_>) -> Option<Layout<'_>> {
    let mut rest = line.text.trim_ascii_start();
    rest = rest.strip_prefix(b"0").filter(|_| line.text.len() - rest.len() == LABEL_WIDTH).unwrap_or(rest);
    for letter in b"include" {
        rest = rest.trim_ascii_start().split_first().filter(|(first, _)| first.eq_ignore_ascii_case(letter))?.1;
    }
    let [quote @ (b'\'' | b'"'), rest @ ..] = rest.trim_ascii_start() else { return None };
    let (name, after) = rest.split_at(rest.iter().position(|byte| byte == quote)?);
    let after = &after[1..];
    matches!(after.trim_ascii_start(), [] | [b'!', ..])
        .then(|| Layout::Include(name, line.take(line.text.len() - after.len())))
}

impl<'a> Code<'a> {
    /// The text past the last column, if it reads as code rather than a sequence number or a remark.
    pub fn lost_code(&self) -> Option<Line<'a>> {
        let overflow = self.rest.skip(self.body.text.len());
        let before_comment = overflow.text.split(|&byte| byte == b'!').next()?.trim_ascii_end();
        let text = before_comment.trim_ascii_start();
        let (first, last) = (text.first()?, text.last()?);
        let has_operator = text.iter().any(|byte| b"(),=+*/'\"<>".contains(byte))
            || b"-.".contains(first)
            || b"-.".contains(last)
            || text.windows(2).any(|pair| pair == b"- ");
        let is_numbered = before_comment.len() == 8 || (text.len() >= 5 && last.is_ascii_digit());
        let splits_a_word = text.len() == before_comment.len()
            && first.is_ascii_alphanumeric()
            && self.body.text.last().is_some_and(|byte| byte.is_ascii_alphanumeric() || b"._$+-*/=".contains(byte));
        let is_code = has_operator || (splits_a_word && !is_numbered) || text.eq_ignore_ascii_case(b"then");
        is_code.then(|| overflow.take(before_comment.len()))
    }
}
