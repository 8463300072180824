//! Pieces of the forward sweep, each with its piece of the reverse sweep, and the records between them.

use std::collections::BTreeSet;

use adfor_analysis::ClassSet;
use adfor_ir::{Block, Expr, Place, Routine, Stmt, SymbolId};

use super::Reverser;
use crate::tape::{self, Tape, slots};

pub type Scalars = BTreeSet<SymbolId>;

/// The reverse sweep may overwrite its copy of each scalar that the forward sweep writes, and no other.
#[derive(Clone, Default)]
pub struct Fragment {
    pub forward: Block,
    pub backward: Block,
    /// The scalars that the reverse sweep reads and the forward sweep does not write.
    pub needs: Scalars,
    /// The most entries that it pushes into room which the enclosing code must reserve.
    pub entries: usize,
    /// It reserves room itself, so that it cannot be part of a larger group.
    pub reserves: bool,
}

impl Fragment {
    pub fn passive(stmts: &[Stmt]) -> Fragment {
        Fragment { forward: stmts.to_vec(), ..Fragment::default() }
    }

    /// Pushes the values, and pops them into the targets in the reverse sweep.
    pub fn recording(values: Vec<Expr>, targets: Vec<Place>) -> Fragment {
        let entries = values.iter().map(|value| slots(value.ty)).sum();
        Fragment { forward: tape::push(values), backward: tape::pop(targets), entries, ..Fragment::default() }
    }

    /// Appends a fragment, whatever reserves the room for the two.
    fn append(&mut self, mut next: Fragment, backward: &mut Vec<Block>) {
        self.forward.append(&mut next.forward);
        backward.push(next.backward);
        self.needs.append(&mut next.needs);
        self.entries += next.entries;
        self.reserves |= next.reserves;
    }
}

/// Puts fragments together, with their records and the checks for room on the tape.
#[derive(Clone, Copy)]
pub struct Recorder<'a> {
    pub tape: Tape,
    pub routine: &'a Routine,
}

impl Recorder<'_> {
    /// Pushes the scalars, and pops them in the reverse sweep.
    pub fn record(self, scalars: impl IntoIterator<Item = SymbolId>) -> Fragment {
        let pairs: Vec<(Expr, SymbolId)> = scalars.into_iter().map(|id| (self.routine.read(id), id)).collect();
        self.record_into(&pairs)
    }

    /// Pushes each value, and pops it into its scalar in the reverse sweep.
    pub fn record_into(self, pairs: &[(Expr, SymbolId)]) -> Fragment {
        let (values, targets): (Vec<Expr>, Vec<Place>) =
            pairs.iter().map(|(value, id)| (value.clone(), (*id).into())).unzip();
        Fragment::recording(values, targets)
    }

    /// Makes a fragment reserve its own room.
    pub fn seal(self, mut fragment: Fragment) -> Fragment {
        if fragment.entries > 0 {
            fragment.forward.insert(0, self.tape.reserve(self.routine, Expr::int(fragment.entries as i64)));
            fragment.backward.insert(0, self.tape.step_back(self.routine));
            (fragment.entries, fragment.reserves) = (0, true);
        }
        fragment
    }

    /// Fragments in a row. Neighbours share one check for room.
    pub fn join(self, parts: impl IntoIterator<Item = Fragment>) -> Fragment {
        let close = |(mut group, backward): (Fragment, Vec<Block>)| {
            group.backward = backward.into_iter().rev().flatten().collect();
            group
        };
        let (mut whole, mut group) = <((Fragment, Vec<Block>), (Fragment, Vec<Block>))>::default();
        for part in parts {
            if part.reserves {
                whole.0.append(self.seal(close(std::mem::take(&mut group))), &mut whole.1);
            }
            let into =
                if part.reserves || (part.entries == 0 && group.0.entries == 0) { &mut whole } else { &mut group };
            into.0.append(part, &mut into.1);
        }
        let last = close(group);
        whole.0.append(if whole.0.reserves { self.seal(last) } else { last }, &mut whole.1);
        close(whole)
    }

    /// Surrounds a fragment with what a memo asks for.
    pub fn with_memo(self, fragment: Fragment, memo: Memo) -> Fragment {
        let before = Fragment { forward: memo.before, needs: memo.needs, ..Fragment::default() };
        self.join([before, fragment, self.record(memo.recorded)])
    }
}

impl Reverser<'_> {
    /// Ends a fragment with a record of the scalars that it needs and that `written` covers.
    pub(super) fn keep(&self, mut fragment: Fragment, written: &ClassSet) -> Fragment {
        let (overwritten, kept): (Scalars, Scalars) = fragment.needs.iter().partition(|&&id| self.is_in(id, written));
        fragment.needs = kept;
        self.recorder().join([fragment, self.recorder().record(overwritten)])
    }

    /// An integer or logical value at the start of a statement, for that statement's reverse sweep:
    /// the expression itself, or a temporary that `memo` sets and records.
    pub(super) fn remembered(&mut self, expr: &Expr, stmt: &Stmt, written: &ClassSet, memo: &mut Memo) -> Expr {
        if self.availability().is_exact(expr, self.overwritten_from(stmt))
            && !self.specialisation.reads_any(expr, written)
        {
            self.availability().note_needs(expr, &mut memo.needs);
            return expr.clone();
        }
        self.copied(expr, memo)
    }

    pub(super) fn copied(&mut self, expr: &Expr, memo: &mut Memo) -> Expr {
        let copy = self.builder.temporary("k", expr.ty);
        memo.before.push(Stmt::assign(copy, expr.clone()));
        memo.recorded.push(copy);
        self.builder.routine.read(copy)
    }
}

/// What the reverse sweep must know about the start of a statement.
#[derive(Default)]
pub struct Memo {
    pub before: Block,
    /// Pushed after the statement, so that they are popped before its reverse sweep.
    pub recorded: Vec<SymbolId>,
    pub needs: Scalars,
}

impl Memo {
    pub fn append(&mut self, mut other: Memo) {
        self.before.append(&mut other.before);
        self.recorded.append(&mut other.recorded);
        self.needs.append(&mut other.needs);
    }
}
