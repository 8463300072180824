//! The user's comments among the executable statements. They are kept beside the statements, so that no pass can see
//! them, and the printer puts each next to the code that was made from its neighbour.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::{Block, Routine, Span, Stmt, StmtKind, walk_stmts};

/// Where comments are printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    /// Before the first statement that is made from this source statement.
    Before(Span),
    /// At the end of a block of this source statement, counted from 0.
    EndOf(Span, usize),
    EndOfRoutine,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Paragraph {
    lines: Vec<String>,
    /// The first that the routine still has is taken.
    anchors: Vec<Anchor>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BodyComments(Arc<[Paragraph]>);

/// Labels and jumps may vanish in a pass, so a comment may move past this many statements.
const MOST_ANCHORS: usize = 4;

impl BodyComments {
    /// Moves the comments of a routine that has just been read out of its body.
    pub fn set_aside(routine: &mut Routine) {
        let mut paragraphs = Vec::new();
        take_from_block(&mut routine.body, Anchor::EndOfRoutine, &mut paragraphs);
        routine.body_comments = BodyComments(paragraphs.into());
    }

    /// For a routine that is made of some of the statements.
    #[must_use]
    pub fn for_part(&self) -> BodyComments {
        let inner = self.0.iter().filter(|paragraph| !paragraph.anchors.contains(&Anchor::EndOfRoutine));
        BodyComments(inner.cloned().collect())
    }

    /// The lines at each anchor, for a body that is made from the one that they were taken from.
    pub fn placed_in(&self, body: &[Stmt]) -> HashMap<Anchor, Vec<&str>> {
        let mut placed: HashMap<Anchor, Vec<&str>> = HashMap::new();
        if self.0.is_empty() {
            return placed;
        }
        let mut present = HashSet::from([Anchor::EndOfRoutine]);
        walk_stmts(body, &mut |stmt| {
            present.insert(Anchor::Before(stmt.span));
            present.extend((0..stmt.blocks().len()).map(|number| Anchor::EndOf(stmt.span, number)));
        });
        for paragraph in self.0.iter() {
            if let Some(&anchor) = paragraph.anchors.iter().find(|anchor| present.contains(anchor)) {
                placed.entry(anchor).or_default().extend(paragraph.lines.iter().map(String::as_str));
            }
        }
        placed
    }
}

fn take_from_block(block: &mut Block, end: Anchor, paragraphs: &mut Vec<Paragraph>) {
    let is_comment = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Comment(_));
    let mut lines = Vec::new();
    for position in 0..=block.len() {
        if let Some(Stmt { kind: StmtKind::Comment(text), .. }) = block.get_mut(position) {
            lines.push(std::mem::take(text));
            continue;
        }
        if !lines.is_empty() {
            let following = block[position..].iter().filter(|stmt| !is_comment(stmt));
            paragraphs.push(Paragraph { lines: std::mem::take(&mut lines), anchors: anchors(following, end) });
        }
        if let Some(stmt) = block.get_mut(position) {
            let span = stmt.span;
            for (number, inner) in stmt.blocks_mut().into_iter().enumerate() {
                take_from_block(inner, Anchor::EndOf(span, number), paragraphs);
            }
        }
    }
    block.retain(|stmt| !is_comment(stmt));
}

/// The places up to the first statement that does some work. A routine without that has no use for the comment.
fn anchors<'s>(following: impl Iterator<Item = &'s Stmt>, end: Anchor) -> Vec<Anchor> {
    let mut anchors = Vec::new();
    for stmt in following.take(MOST_ANCHORS) {
        anchors.push(Anchor::Before(stmt.span));
        match &stmt.kind {
            StmtKind::Assign { .. } | StmtKind::Call { .. } | StmtKind::Io(_) => return anchors,
            // An unrolled loop leaves only its body.
            StmtKind::Do(do_loop) => {
                let first = do_loop.body.iter().find(|inner| !matches!(inner.kind, StmtKind::Comment(_)));
                anchors.extend(first.map(|inner| Anchor::Before(inner.span)));
                return anchors;
            }
            _ => {}
        }
    }
    anchors.push(end);
    anchors
}
