//! A random program as a list of statements, with as much of its structure as cutting it down needs.

use std::ops::RangeInclusive;

use crate::random::cards;

#[derive(Clone, PartialEq)]
pub enum Line {
    /// A comment or a directive, as it stands.
    Remark(String),
    Statement {
        label: String,
        text: String,
    },
}

impl Line {
    /// Of a statement.
    pub fn text(&self) -> &str {
        match self {
            Line::Remark(_) => "",
            Line::Statement { text, .. } => text,
        }
    }

    pub fn is_remark(&self, start: &str) -> bool {
        matches!(self, Line::Remark(text) if text.starts_with(start))
    }

    pub fn with_text(&self, text: String) -> Line {
        match self {
            Line::Remark(_) => self.clone(),
            Line::Statement { label, .. } => Line::Statement { label: label.clone(), text },
        }
    }

    fn has_label(&self, wanted: &str) -> bool {
        matches!(self, Line::Statement { label, .. } if label == wanted)
    }

    /// The target and the value of an assignment that no IF guards.
    pub fn assignment(&self) -> Option<(&str, &str)> {
        self.text().split_once(" = ").filter(|(target, _)| outside_parentheses(target, " ").is_empty())
    }

    /// The statement that a logical IF guards.
    pub fn guarded(&self) -> Option<&str> {
        let rest = self.text().strip_prefix("if ")?;
        let statement = &rest[outside_parentheses(rest, " ").first()? + 1..];
        (statement != "then" && statement.starts_with(char::is_alphabetic)).then_some(statement)
    }

    fn opens_block(&self) -> bool {
        let text = self.text();
        let is_unlabelled_loop = text.starts_with("do ") && self.terminal_label().is_none();
        is_unlabelled_loop || text.starts_with("select ") || text.starts_with("if ") && text.ends_with(" then")
    }

    fn terminal_label(&self) -> Option<&str> {
        self.text().strip_prefix("do ")?.split(' ').next().filter(|word| word.parse::<u32>().is_ok())
    }
}

pub fn parse(program: &str) -> Vec<Line> {
    let mut lines = Vec::new();
    for card in program.lines() {
        match (card.strip_prefix("     &"), lines.last_mut()) {
            (Some(rest), Some(Line::Statement { text, .. })) => *text = format!("{text} {}", rest.trim()),
            _ if card.starts_with(['C', 'c']) || card.len() < 6 => lines.push(Line::Remark(card.into())),
            _ => lines.push(Line::Statement { label: card[..5].trim().into(), text: card[6..].trim().into() }),
        }
    }
    lines
}

pub fn print(lines: &[Line]) -> String {
    let blocks = blocks(lines);
    let card = |(position, line): (usize, &Line)| match line {
        Line::Remark(text) => format!("{text}\n"),
        Line::Statement { label, text } => cards(
            label,
            blocks.iter().filter(|block| *block.start() < position && position < *block.end()).count(),
            text,
        ),
    };
    lines.iter().enumerate().map(card).collect()
}

/// Each from its heading to its END.
pub fn routines(lines: &[Line]) -> Vec<RangeInclusive<usize>> {
    let mut routines = Vec::new();
    let mut heading = None;
    for (position, line) in lines.iter().enumerate().filter(|(_, line)| !line.text().is_empty()) {
        let start = *heading.get_or_insert(position);
        if line.text() == "end" {
            routines.push(start..=position);
            heading = None;
        }
    }
    routines
}

/// The loops, block IFs and SELECTs, each from its first statement to its last.
pub fn blocks(lines: &[Line]) -> Vec<RangeInclusive<usize>> {
    let (mut blocks, mut open) = (Vec::new(), Vec::new());
    for (position, line) in lines.iter().enumerate() {
        if let Some(label) = line.terminal_label() {
            let length = lines[position..].iter().position(|later| later.has_label(label));
            blocks.extend(length.map(|length| position..=position + length));
        } else if line.opens_block() {
            open.push(position);
        } else if ["end do", "end if", "end select"].contains(&line.text()) {
            blocks.extend(open.pop().map(|start| start..=position));
        }
    }
    blocks.sort_by_key(|block| *block.start());
    blocks
}

/// Where `pattern` starts in `text`.
pub fn outside_parentheses(text: &str, pattern: &str) -> Vec<usize> {
    let is_outside = |&start: &usize| text[..start].matches('(').count() == text[..start].matches(')').count();
    text.match_indices(pattern).map(|(start, _)| start).filter(is_outside).collect()
}

pub fn names(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| word.starts_with(char::is_alphabetic))
}
