//! The tree in few words, derived from its `Debug` form so that no field can be missed.

use adfor_syntax::ast::{Stmt, StmtKind, Unit, UnitKind};
use adfor_syntax::{Diagnostic, SourceFile, Sources};

use crate::Files;

/// Variants that say nothing that their content does not.
const TRANSPARENT: [&str; 10] =
    ["Some", "Name", "Integer", "Real", "Value", "Given", "Binary", "Unary", "Counted", "Declaration"];

/// Units are parted by ` | `, and their items by `; `. A faulty unit shows no statements, and a
/// diagnostic shows the text that it points at.
pub fn listing(file: &SourceFile, files: &Files) -> String {
    let errors = file.errors.iter().map(|error| diagnostic(error, files));
    errors.chain(file.units.iter().map(|each| unit(each, files))).collect::<Vec<_>>().join(" | ")
}

fn unit(unit: &Unit, files: &Files) -> String {
    let mut items = Vec::new();
    if unit.kind != UnitKind::Main || !unit.name.is_empty() {
        let entries: String = unit.entries.iter().map(|name| format!("+{name}")).collect();
        items.push(format!("{:?} {}{entries}", unit.kind, unit.name));
    }
    if unit.errors.is_empty() {
        let shown = unit.statements.iter().filter(|stmt| stmt.kind != StmtKind::End || stmt.label.is_some());
        items.extend(shown.map(statement));
    }
    items.extend(unit.errors.iter().chain(&unit.warnings).map(|each| diagnostic(each, files)));
    items.join("; ")
}

fn diagnostic(diagnostic: &Diagnostic, files: &Files) -> String {
    assert!(!diagnostic.cause.is_empty() && !diagnostic.remedy.is_empty());
    let span = diagnostic.span;
    let bytes = files.bytes(span.file);
    let line = bytes[..span.start as usize].split(|&byte| byte == b'\n').count();
    let text = String::from_utf8_lossy(&bytes[span.start as usize..span.end as usize]);
    let mark = if diagnostic.is_error() { '!' } else { '?' };
    format!("{mark}{} {}:{line} `{text}`", diagnostic.code, files.0[span.file.0 as usize].0)
}

fn statement(stmt: &Stmt) -> String {
    let label = stmt.label.map(|label| format!("{} ", label.value)).unwrap_or_default();
    label + &condense(&format!("{:?}", stmt.kind))
}

/// Drops spans, struct and field names, and fields that are absent, empty or false.
fn condense(mut debug: &str) -> String {
    let mut groups = vec![(String::new(), Vec::<String>::new())];
    while let Some(first) = debug.chars().next() {
        let length = match first {
            '"' => debug[1..].find('"').unwrap() + 2,
            _ => debug.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(debug.len()).max(1),
        };
        let (word, rest) = debug.split_at(length);
        debug = rest;
        let item = match word {
            ")" | "]" | "}" => close(groups.pop().unwrap()),
            "(" | "[" => {
                groups.push((word.into(), Vec::new()));
                continue;
            }
            _ if rest.starts_with(':') || matches!(word, " " | "," | ":" | "false") => continue,
            _ if rest.starts_with('(') || rest.starts_with(" {") => {
                let opener = if rest.starts_with('(') { "(" } else { " {" };
                groups.push((format!("{word}{opener}"), Vec::new()));
                debug = &rest[opener.len()..];
                continue;
            }
            "None" if groups.last().unwrap().0 == "Range {" || groups.last().unwrap().0 == "[" => "_".into(),
            "None" => continue,
            _ => word.trim_matches('"').into(),
        };
        groups.last_mut().unwrap().1.extend(Some(item).filter(|item| !item.is_empty()));
    }
    groups[0].1.join(" ")
}

fn close((opener, items): (String, Vec<String>)) -> String {
    let inside = items.join(" ");
    match opener.strip_suffix('(') {
        Some("Binary" | "Unary") => format!("({inside})"),
        Some(name) if TRANSPARENT.contains(&name) => inside,
        Some(name @ ("Text" | "Hollerith" | "Format")) => {
            let bytes = inside.trim_matches(['[', ']']).split_whitespace().map(|byte| byte.parse::<u8>().unwrap());
            format!("{name}<{}>", bytes.map(char::from).collect::<String>())
        }
        Some(name) => format!("{name}({inside})"),
        None if opener == "Span {" || items.is_empty() => String::new(),
        None if opener == "[" => format!("[{inside}]"),
        None => inside,
    }
}
