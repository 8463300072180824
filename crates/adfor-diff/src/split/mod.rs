//! The split form of a loop. Its iterations are taken in chunks: one loop computes a chunk's values
//! and partials, and a compiler can vectorise it; a second loop carries the derivatives.

mod expand;
mod gain;
mod unguard;

use std::collections::HashSet;

use adfor_analysis::{Class, Version};
use adfor_ir::{Block, Dim, Expr, Intrinsic, Label, LoopControl, Role, Stmt, StmtKind, SymbolId, walk_stmts};

use self::expand::Expansion;
pub use self::gain::worth_splitting;
use crate::draft::Draft;
use crate::pieces::plus;

/// The iterations in a chunk.
const CHUNK: i64 = 32;

pub fn chunk_dimension() -> Dim {
    Dim { lower: Some(Expr::int(0)), upper: Some(Expr::int(CHUNK - 1)) }
}

/// The storage that a symbol of a draft names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Source(Class),
    New(SymbolId),
}

impl Cell {
    pub fn of(version: Version, symbol: SymbolId) -> Cell {
        if symbol.index() < version.routine.symbols.len() {
            Cell::Source(version.class(symbol))
        } else {
            Cell::New(symbol)
        }
    }
}

/// What splitting needs to know of the routine around a loop.
#[derive(Default)]
pub struct Surroundings {
    jump_targets: HashSet<Label>,
    /// The variables that are named outside the DO loops that they count.
    outliving: HashSet<SymbolId>,
}

impl Surroundings {
    pub fn new(version: Version) -> Self {
        fn visit(block: &[Stmt], counters: &mut Vec<SymbolId>, found: &mut Surroundings) {
            for stmt in block {
                let counter =
                    if let StmtKind::Do(do_loop) = &stmt.kind { Some(do_loop.control.variable) } else { None };
                let mut note = |symbol| _ = counters.contains(&symbol) || found.outliving.insert(symbol);
                if counter.is_some() {
                    stmt.exprs(&mut |bound| bound.symbols(&mut note))
                } else {
                    stmt.symbols(&mut note)
                }
                found.jump_targets.extend(stmt.jump_targets());
                counters.extend(counter);
                stmt.blocks().into_iter().for_each(|inner| visit(inner, counters, found));
                counters.truncate(counters.len() - usize::from(counter.is_some()));
            }
        }
        let (routine, mut found) = (version.routine, Surroundings::default());
        visit(&routine.body, &mut Vec::new(), &mut found);
        found
            .outliving
            .extend(routine.symbol_ids().filter(|&id| routine[id].role != Role::Variable || routine[id].saved));
        found.outliving.extend(routine.commons.iter().flat_map(|common| &common.members));
        found.outliving.extend(routine.namelists.iter().flat_map(|(_, members)| members));
        found.outliving.extend(routine.equivalences.iter().flatten().map(|place| place.symbol));
        found
    }

    /// A loop's body without the label that ends it, unless that is jumped to.
    pub fn bare_body<'s>(&self, body: &'s [Stmt]) -> &'s [Stmt] {
        match body {
            [rest @ .., Stmt { kind: StmtKind::Label(label), .. }] if !self.jump_targets.contains(label) => rest,
            _ => body,
        }
    }
}

/// A loop whose body has been parted in two.
pub struct Split {
    chunks: LoopControl,
    /// Runs before the chunks.
    prologue: Block,
    /// The first loop, after what is the same in all of its iterations.
    first: Block,
    /// Counts through one chunk.
    control: LoopControl,
    /// The integers that the second part computes again.
    indices: Block,
    second: Block,
    position: Expr,
}

impl Split {
    /// Parts a loop that [`worth_splitting`] accepts, whose body has become `first; second`. `first`
    /// holds assignments and IFs, and touches nothing that `second` writes. `second` may hold loops too,
    /// whose counters subscript nothing that `first` writes.
    pub fn new(
        draft: &mut Draft,
        version: Version,
        around: &Surroundings,
        stmt: &Stmt,
        first: Block,
        mut second: Block,
    ) -> Split {
        let StmtKind::Do(old) = &stmt.kind else { unreachable!("only a DO loop is worth splitting") };
        let LoopControl { variable, start, end, step } = old.control.clone();
        let sign = step.as_ref().and_then(|step| draft.routine.integer_value(step)).unwrap_or(1);
        let (base, ty) = (draft.integer("i$"), draft.routine[variable].ty);
        let (counter, from) = (draft.routine.read(variable), draft.routine.read(base));
        let nearer = if sign > 0 { Intrinsic::Min } else { Intrinsic::Max };
        let last = Expr::intrinsic(nearer, ty, vec![plus(from.clone(), Expr::int(sign * (CHUNK - 1))), end.clone()]);
        let position = if sign > 0 { counter - from.clone() } else { from.clone() - counter };
        let control = LoopControl { variable, start: from, end: last, step };

        let first = unguard::without_guards(draft, version, first);
        let mut expansion = Expansion::new(draft, version, variable, position.clone(), first);
        let mut first = expansion.hoist();
        let indices = expansion.serve(&mut second);
        let mut body = expansion.finish();
        let independent = gain::has_no_reduction(version, &draft.routine, &body);
        body.extend_from_slice(&old.body[around.bare_body(&old.body).len()..]);
        let mut values = Stmt::do_loop(control.clone(), body).at(stmt.span);
        if let StmtKind::Do(do_loop) = &mut values.kind {
            do_loop.independent = independent;
        }
        first.push(values);
        let prologue =
            around.outliving.contains(&variable).then(|| Stmt::assign(variable, start.clone())).into_iter().collect();
        let chunks = LoopControl { variable: base, start, end, step: Some(Expr::int(sign * CHUNK)) };
        Split { chunks, prologue, first, control, indices, second, position }
    }

    /// The second part, which now reads copies.
    pub fn second(&self) -> &Block {
        &self.second
    }

    /// The subscript of an iteration in a [`chunk_dimension`].
    pub fn position(&self) -> &Expr {
        &self.position
    }

    /// A loop over the chunk, for statements of the second part.
    pub fn chunk_loop(&self, body: Block) -> Stmt {
        let mut named = HashSet::new();
        walk_stmts(&body, &mut |stmt| stmt.symbols(&mut |symbol| _ = named.insert(symbol)));
        let mut recomputed = Block::new();
        for stmt in self.indices.iter().rev() {
            if matches!(&stmt.kind, StmtKind::Assign { target, .. } if named.contains(&target.symbol)) {
                stmt.symbols(&mut |symbol| _ = named.insert(symbol));
                recomputed.insert(0, stmt.clone());
            }
        }
        Stmt::do_loop(self.control.clone(), [recomputed, body].concat())
    }

    /// The whole, with `second` after the first loop of each chunk.
    pub fn finish(self, second: Block) -> Block {
        [self.prologue, vec![Stmt::do_loop(self.chunks, [self.first, second].concat())]].concat()
    }
}

/// The target of each assignment, as often as it is one.
fn targets(block: &[Stmt]) -> Vec<SymbolId> {
    let mut found = Vec::new();
    walk_stmts(block, &mut |stmt| {
        if let StmtKind::Assign { target, .. } = &stmt.kind {
            found.push(target.symbol);
        }
    });
    found
}
