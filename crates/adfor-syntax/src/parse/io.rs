//! Input and output statements. The parsers start after their keyword.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use nom::sequence::{preceded, terminated};

use super::expr::{expr, list_item};
use super::input::{Expected, Input, Parsed, end, ident, label, list, optional, parenthesised, token};
use super::scan;
use crate::ast::{Ident, Io, IoOperation, IoValue, ListItem, StmtKind};
use crate::scan::{HOLLERITH, TEXT};
use crate::{Diagnostic, Name};

type Specifier = (Ident, IoValue);

/// READ or WRITE.
pub(super) fn transfer(i: Input, operation: IoOperation) -> Parsed<StmtKind> {
    let has_control_list = scan::group_length(i.text).is_some_and(|length| !i.text[length..].starts_with(b"//"));
    let is_quoted_format = matches!(i.text, [b'(', TEXT, b')', ..]);
    if operation == IoOperation::Read && (is_quoted_format || !has_control_list) {
        return default_unit(i, operation);
    }
    let (i, specifiers) = control_list(i, &["unit", "fmt"])?;
    let (i, items) = opt(preceded(optional(","), list(list_item))).parse(i)?;
    Ok((i, io(operation, specifiers, items)))
}

/// `PRINT format, items` or `READ format, items`.
pub(super) fn default_unit(i: Input, operation: IoOperation) -> Parsed<StmtKind> {
    let unit = (Ident { name: Name::new_static("unit"), span: i.span_to(i) }, IoValue::Star);
    let (i, format) = positional(i, "fmt")?;
    let (i, items) = opt(preceded(token(","), list(list_item))).parse(i)?;
    Ok((i, io(operation, vec![unit, format], items)))
}

/// `ENCODE (count, format, buffer) items` or DECODE.
pub(super) fn in_memory(i: Input, operation: IoOperation) -> Parsed<StmtKind> {
    let (i, specifiers) = control_list(i, &[Io::BUFFER_LENGTH, "fmt", "unit"])?;
    let (i, items) = opt(preceded(optional(","), list(list_item))).parse(i)?;
    Ok((i, io(operation, specifiers, items)))
}

/// A statement with specifiers and no items, or with a bare unit as in `REWIND 5`.
pub(super) fn auxiliary(i: Input, operation: IoOperation) -> Parsed<StmtKind> {
    let needs_list = matches!(operation, IoOperation::Open | IoOperation::Close | IoOperation::Inquire);
    let (i, specifiers) = if needs_list || scan::group_length(i.text) == Some(i.text.len()) {
        control_list(i, &["unit", "fmt"])?
    } else {
        positional(i, "unit").map(|(rest, unit)| (rest, vec![unit]))?
    };
    // INQUIRE (IOLENGTH=n) has items.
    let has_items = operation == IoOperation::Inquire && end(i).is_err();
    let (i, items) = if has_items { list(list_item).map(Some).parse(i)? } else { (i, None) };
    Ok((i, io(operation, specifiers, items)))
}

fn io(operation: IoOperation, specifiers: Vec<Specifier>, items: Option<Vec<ListItem>>) -> StmtKind {
    StmtKind::Io(Box::new(Io { operation, specifiers, items: items.unwrap_or_default() }))
}

/// `implied` has the keywords that may be left out.
fn control_list<'a>(i: Input<'a>, implied: &[&'static str]) -> Parsed<'a, Vec<Specifier>> {
    let mut implied = implied.iter().copied();
    let specifier = |i: Input<'a>| match (scan::is_keyword(i.text), implied.next()) {
        (true, _) => {
            let (i, keyword) = terminated(ident, token("=")).parse(i)?;
            let (i, value) = specifier_value(i, &keyword.name)?;
            Ok((i, (keyword, value)))
        }
        (false, Some(keyword)) => positional(i, keyword),
        (false, None) => i.expected(Expected::Phrase("a specifier such as `iostat=n`")),
    };
    parenthesised(list(specifier)).parse(i)
}

fn positional<'a>(i: Input<'a>, keyword: &'static str) -> Parsed<'a, Specifier> {
    let (rest, value) = specifier_value(i, keyword)?;
    Ok((rest, (Ident { name: Name::new_static(keyword), span: i.span_to(rest) }, value)))
}

fn specifier_value<'a>(i: Input<'a>, keyword: &str) -> Parsed<'a, IoValue> {
    if matches!(keyword, "err" | "end" | "eor") || (keyword == "fmt" && scan::digits(i.text) > 0) {
        return label.map(IoValue::Label).parse(i);
    }
    alt((value(IoValue::Star, token("*")), expr.map(IoValue::Value))).parse(i)
}

/// Edit descriptors are left for the compiler to check.
pub(super) fn format(i: Input) -> Parsed<StmtKind> {
    let statement = i.context.statement;
    let Some(length) = scan::group_length(i.text) else { return i.expected(Expected::Token("(")) };
    if statement.label.is_none() {
        let cause = "the FORMAT statement has no label";
        return i.refuse(Diagnostic::error("syntax", statement.whole_span(), cause, "put one in columns 1 to 5"));
    }
    let mut text = Vec::with_capacity(length);
    for (index, &byte) in i.text[..length].iter().enumerate() {
        match statement.literal(i.index() + index) {
            None => text.push(byte),
            Some(literal) if literal.delimiter == HOLLERITH => {
                text.extend(format!("{}h", literal.bytes.len()).bytes());
                text.extend(&literal.bytes);
            }
            Some(literal) => {
                let quote = literal.delimiter;
                // Two constants in a row must not read as one with a doubled quote.
                text.extend((statement.literal(i.index() + index - 1).is_some()).then_some(b','));
                text.push(quote);
                text.extend(literal.bytes.iter().flat_map(|&byte| [byte].repeat(1 + usize::from(byte == quote))));
                text.push(quote);
            }
        }
    }
    Ok((i.skip(length), StmtKind::Format(text.into())))
}
