//! Where control stands in a routine, and the code that lies between two such positions.

use std::collections::{BTreeSet, HashMap, HashSet};

use adfor_ir::{Block, Label, Stmt, StmtKind, jump_counts};

use super::labels_in;

/// More statements than this are not followed.
const MOST_STATEMENTS: usize = 500;
/// How far back an assignment may tell what a tested variable holds.
const MOST_ASSIGNMENTS: usize = 8;

/// Statements are numbered in source order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Stmt(usize),
    /// The end of the body of this loop or construct.
    EndOf(usize),
    Exit,
}

struct Node<'a> {
    stmt: &'a Stmt,
    /// The statements before it in its block.
    earlier: &'a [Stmt],
    /// The number of the first statement that is not nested in it.
    end: usize,
    next: Position,
    /// Of each of its blocks.
    starts: Vec<Position>,
}

/// Makes statements of one whose blocks are rewritten already, given its number.
pub type Edit<'e> = &'e dyn Fn(usize, Stmt) -> Block;

pub struct Positions<'a> {
    body: &'a [Stmt],
    nodes: Vec<Node<'a>>,
    labels: HashMap<Label, usize>,
}

impl<'a> Positions<'a> {
    pub fn new(body: &'a [Stmt]) -> Self {
        let mut positions = Positions { body, nodes: Vec::new(), labels: HashMap::new() };
        positions.number(body);
        positions.link(body, 0, Position::Exit);
        positions
    }

    fn number(&mut self, block: &'a [Stmt]) {
        for (index, stmt) in block.iter().enumerate() {
            let own = self.nodes.len();
            self.nodes.push(Node { stmt, earlier: &block[..index], end: 0, next: Position::Exit, starts: Vec::new() });
            if let StmtKind::Label(label) = stmt.kind {
                self.labels.insert(label, own);
            }
            for inner in stmt.blocks() {
                self.number(inner);
            }
            self.nodes[own].end = self.nodes.len();
        }
    }

    /// Returns the number that follows the block.
    fn link(&mut self, block: &[Stmt], mut own: usize, after: Position) -> usize {
        for (index, stmt) in block.iter().enumerate() {
            let end = self.nodes[own].end;
            let next = if index + 1 < block.len() { Position::Stmt(end) } else { after };
            let inner_after = if matches!(stmt.kind, StmtKind::If { .. }) { next } else { Position::EndOf(own) };
            let mut first = own + 1;
            for inner in stmt.blocks() {
                self.nodes[own].starts.push(if inner.is_empty() { inner_after } else { Position::Stmt(first) });
                first = self.link(inner, first, inner_after);
            }
            self.nodes[own].next = next;
            own = end;
        }
        own
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn stmt(&self, number: usize) -> &'a Stmt {
        self.nodes[number].stmt
    }

    pub fn start_of(&self, number: usize, block: usize) -> Position {
        self.nodes[number].starts[block]
    }

    pub fn of_label(&self, label: Label) -> Position {
        Position::Stmt(self.labels[&label])
    }

    /// The assignments that run just before a statement, the last one first.
    pub fn assignments_before(&self, number: usize) -> Vec<&'a Stmt> {
        let earlier = self.nodes[number].earlier.iter().rev().filter(|stmt| !matches!(stmt.kind, StmtKind::Comment(_)));
        earlier.take_while(|stmt| matches!(stmt.kind, StmtKind::Assign { .. })).take(MOST_ASSIGNMENTS).collect()
    }

    /// The first position from this one on at which something is done.
    pub fn landing(&self, mut position: Position) -> Position {
        // Jumps may go round in a circle.
        for _ in 0..MOST_STATEMENTS {
            let Position::Stmt(number) = position else { break };
            position = match self.stmt(number).kind {
                StmtKind::Comment(_) | StmtKind::Label(_) | StmtKind::Format { .. } => self.nodes[number].next,
                StmtKind::Goto(label) => self.of_label(label),
                StmtKind::Return(None) => Position::Exit,
                _ => break,
            };
        }
        position
    }

    pub fn rewritten_body(&self, edit: Edit) -> Block {
        self.rewritten_block(self.body, &mut 0, edit)
    }

    fn rewritten_block(&self, block: &[Stmt], next: &mut usize, edit: Edit) -> Block {
        let mut out = Block::new();
        for stmt in block {
            let own = std::mem::replace(next, *next + 1);
            out.extend(edit(own, stmt.with_blocks(|inner| self.rewritten_block(inner, next, edit))));
        }
        out
    }

    /// The code that runs from `start`, if all its paths lead to `goal` and none to the statement `test`. It jumps to
    /// `end` in place of the goal. The statements from which it is made come second.
    pub fn between(
        &self,
        start: Position,
        goal: Position,
        test: usize,
        end: Label,
        edit: Edit,
    ) -> Option<(Block, Vec<&'a Stmt>)> {
        let goal = self.landing(goal);
        let (mut code, mut sources, mut size) = (Block::new(), Vec::new(), 0);
        let (mut defined, mut pending) = (HashSet::new(), BTreeSet::new());
        let mut position = Some(start);
        while let Some(here) = position.take().or_else(|| pending.pop_first().map(Position::Stmt)) {
            let has_pending_label = matches!(here, Position::Stmt(number) if pending.contains(&number));
            if self.landing(here) == goal && !has_pending_label {
                code.push(StmtKind::Goto(end).into());
                continue;
            }
            let Position::Stmt(number) = here else { return None };
            let Node { stmt, end: past, next, .. } = self.nodes[number];
            if let StmtKind::Label(label) = stmt.kind
                && defined.contains(&label)
            {
                code.push(StmtKind::Goto(label).into());
                continue;
            }
            size += past - number;
            if size > MOST_STATEMENTS || (number..past).contains(&test) {
                return None;
            }
            let mut own = self.rewritten_block(std::slice::from_ref(stmt), &mut { number }, edit);
            let labels = labels_in(&own);
            if !labels.iter().all(|&label| defined.insert(label)) {
                return None;
            }
            pending.retain(|label| !(number..past).contains(label));
            self.redirect(&mut own, goal, end, &defined)?;
            let open = jump_counts(&own).into_keys().filter(|label| *label != end && !defined.contains(label));
            pending.extend(open.map(|label| self.labels[&label]));
            position = own.last().is_none_or(Stmt::falls_through).then_some(next);
            code.append(&mut own);
            sources.push(stmt);
        }
        code.pop_if(|last| last.kind == StmtKind::Goto(end));
        Some((code, sources))
    }

    /// Sends to `end` the jumps that leave for the goal.
    fn redirect(&self, code: &mut Block, goal: Position, end: Label, defined: &HashSet<Label>) -> Option<()> {
        let mut returns = false;
        adfor_ir::walk_stmts_mut(code, &mut |stmt| match stmt.kind {
            StmtKind::Return(None) if goal == Position::Exit => stmt.kind = StmtKind::Goto(end),
            StmtKind::Return(_) => returns = true,
            _ => stmt.retarget(&mut |label| {
                if !defined.contains(&label) && self.landing(self.of_label(label)) == goal { end } else { label }
            }),
        });
        (!returns).then_some(())
    }
}
