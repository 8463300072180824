//! The split form of a loop. Its iterations are taken in chunks: one loop computes a chunk's values
//! and partials, and a compiler can vectorise it; a second loop carries the derivatives.

mod additions;
mod expand;
mod gain;
mod interior;
mod obstacles;
mod selects;
mod staging;
mod surroundings;
mod unguard;
mod vector_loop;

use std::collections::HashSet;

use adfor_ir::{Block, Dim, Expr, Intrinsic, LoopControl, Stmt, StmtKind, SymbolId, walk_stmts};

pub use self::additions::{Additions, by_loop, merge_additions};
use self::expand::Expansion;
use self::staging::Staging;
pub use self::surroundings::Surroundings;
pub use self::vector_loop::{Stretches, VectorLoop};
use crate::draft::Draft;
use crate::pieces::{plus, targets};

/// The iterations in a chunk.
const CHUNK: i64 = 32;

pub fn chunk_dimension() -> Dim {
    Dim::new(Some(Expr::int(0)), Some(Expr::int(CHUNK - 1)))
}

/// The iterations of a loop with a step of 1 or -1, a chunk at a time.
#[derive(Clone)]
pub struct Chunks {
    /// Counts through the first iteration of each chunk.
    pub starts: LoopControl,
    /// Counts through one chunk.
    within: LoopControl,
    /// The subscript of an iteration in a [`chunk_dimension`].
    pub position: Expr,
    /// The iterations in this chunk.
    pub length: Expr,
    sign: i64,
}

impl Chunks {
    pub fn new(draft: &mut Draft, control: &LoopControl) -> Chunks {
        let LoopControl { variable, start, end, step } = control.clone();
        let sign = step.as_ref().and_then(|step| draft.routine.integer_value(step)).unwrap_or(1);
        let (base, ty) = (draft.integer("i$"), draft.routine[variable].ty);
        let from = draft.routine.read(base);
        let nearer = if sign > 0 { Intrinsic::Min } else { Intrinsic::Max };
        let last = Expr::intrinsic(nearer, ty, vec![plus(from.clone(), Expr::int(sign * (CHUNK - 1))), end.clone()]);
        let distance = |to: Expr| if sign > 0 { to - from.clone() } else { from.clone() - to };
        Chunks {
            sign,
            position: distance(draft.routine.read(variable)),
            length: distance(last.clone()) + Expr::int(1),
            within: LoopControl { variable, start: from, end: last, step },
            starts: LoopControl { variable: base, start, end, step: Some(Expr::int(sign * CHUNK)) },
        }
    }

    /// The same chunks, in the opposite order.
    #[must_use]
    pub fn last_first(self) -> Chunks {
        let LoopControl { variable, start, end, step } = self.starts;
        let step = step.expect("chunks have a step");
        let last = start.clone() + (end - start.clone() + step.clone()) / step.clone() * step.clone() - step.clone();
        Chunks {
            starts: LoopControl { variable, start: last, end: start, step: Some(Expr::int(-self.sign * CHUNK)) },
            ..self
        }
    }
}

/// A loop whose body has been parted in two.
pub struct Split {
    pub chunks: Chunks,
    /// What is the same in all iterations, the first loop, and one for any additions to its sums.
    pub first: Block,
    /// The integers that the second part computes again.
    indices: Block,
    second: Block,
}

impl Split {
    /// Parts the iterations of a loop, whose body has become `first; second`. `first` holds assignments
    /// and IFs, and touches nothing that `second` writes. `second` may hold loops too, whose counters
    /// subscript nothing that `first` writes.
    pub fn new(draft: &mut Draft, source: &VectorLoop, chunks: Chunks, first: Block, mut second: Block) -> Split {
        let mark = draft.mark();
        let Additions { rest, taken } =
            Additions::take_from(&first, &source.sums, draft).unwrap_or(Additions { rest: first, taken: Block::new() });
        let (rest, additions) = (unguard::without_guards(draft, source, rest), taken.len());
        second.splice(0..0, taken);
        let mut expansion =
            Expansion::new(draft, source.version, chunks.within.variable, chunks.position.clone(), rest);
        let first = expansion.hoist();
        let indices = expansion.serve(&mut second);
        let mut body = expansion.finish();
        let staging = Staging { source, indices: &indices };
        let [loads, stores] = staging.apply(draft, &mut body, &chunks.position);
        let vectorised = source.around(draft, chunks.within.clone(), body);
        draft.release(mark);
        let mut split = Split { chunks, first, indices, second: second.split_off(additions) };
        let [before, after] =
            [loads, [stores, second].concat()].map(|body| (!body.is_empty()).then(|| split.chunk_loop(body)));
        split.first.extend(before.into_iter().chain(vectorised).chain(after));
        split
    }

    /// The second part, which now reads copies.
    pub fn second(&self) -> &Block {
        &self.second
    }

    /// Whether an integer that the second part reads is the counter, or follows from it.
    pub fn varies(&self, symbol: SymbolId) -> bool {
        symbol == self.chunks.within.variable || targets(&self.indices).contains(&symbol)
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
        Stmt::do_loop(self.chunks.within.clone(), [recomputed, body].concat())
    }

    /// The whole, with `second` after the first loop of each chunk.
    pub fn finish(self, second: Block) -> Block {
        vec![Stmt::do_loop(self.chunks.starts, [self.first, second].concat())]
    }
}
