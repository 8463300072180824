//! Fission with strip-mining. A loop's iterations are taken in strips: a first loop over the strip does what a compiler
//! can vectorise, and further loops do the rest.

use std::collections::HashSet;

use adfor_ir::build::{Builder, plus};
use adfor_ir::semantics::targets;
use adfor_ir::{Block, Dim, DoLoop, Expr, Intrinsic, LoopControl, Stmt, SymbolId, walk_stmts};

use super::expansion::Expansion;
use super::packing::Packing;
use super::{Additions, Reordering, Round, VectorLoop, loop_with_lanes};
use crate::dead_code::prune;

/// The iterations in a strip.
const STRIP_LENGTH: i64 = 32;

pub fn strip_dimension() -> Dim {
    Dim::new(Some(Expr::int(0)), Some(Expr::int(STRIP_LENGTH - 1)))
}

/// The iterations of a loop with a step of 1 or -1, a strip at a time.
#[derive(Clone)]
pub struct Strips {
    /// Counts through the first iteration of each strip.
    pub starts: LoopControl,
    /// Counts through one strip.
    within: LoopControl,
    /// The subscript of an iteration in a [`strip_dimension`].
    pub position: Expr,
    /// The iterations in this strip.
    pub length: Expr,
    sign: i64,
}

impl Strips {
    pub fn new(builder: &mut Builder, control: &LoopControl) -> Strips {
        let LoopControl { variable, start, end, step } = control.clone();
        let sign = step.as_ref().and_then(|step| builder.routine.integer_value(step)).unwrap_or(1);
        let (base, ty) = (builder.integer("i$"), builder.routine[variable].ty);
        let from = builder.routine.read(base);
        let nearer = if sign > 0 { Intrinsic::Min } else { Intrinsic::Max };
        let last =
            Expr::intrinsic(nearer, ty, vec![plus(from.clone(), Expr::int(sign * (STRIP_LENGTH - 1))), end.clone()]);
        let distance = |to: Expr| if sign > 0 { to - from.clone() } else { from.clone() - to };
        Strips {
            sign,
            position: distance(builder.routine.read(variable)),
            length: distance(last.clone()) + Expr::int(1),
            within: LoopControl { variable, start: from, end: last, step },
            starts: LoopControl { variable: base, start, end, step: Some(Expr::int(sign * STRIP_LENGTH)) },
        }
    }

    /// The same strips, in the opposite order.
    #[must_use]
    pub fn last_first(self) -> Strips {
        let LoopControl { variable, start, end, step } = self.starts;
        let step = step.expect("strips have a step");
        let last = start.clone() + (end - start.clone() + step.clone()) / step.clone() * step.clone() - step.clone();
        Strips {
            starts: LoopControl { variable, start: last, end: start, step: Some(Expr::int(-self.sign * STRIP_LENGTH)) },
            ..self
        }
    }
}

/// A loop whose body has been parted in two.
pub struct Fission {
    pub strips: Strips,
    /// What is the same in all iterations, the first loop, and one for any additions to its sums.
    pub first: Block,
    /// The integers that the second part computes again.
    indices: Block,
    second: Block,
}

impl Fission {
    /// Parts the iterations of a loop, whose body has become `first; second`. `first` holds assignments
    /// and IFs, and touches nothing that `second` writes, but to add to it as `second` does. `second` may hold loops too, whose counters
    /// subscript nothing that `first` writes.
    pub fn new(builder: &mut Builder, source: &VectorLoop, strips: Strips, first: Block, mut second: Block) -> Fission {
        let mark = builder.mark();
        let Additions { rest, taken } = Additions::take_from(&first, &source.sums, &[], builder)
            .unwrap_or(Additions { rest: first, taken: Block::new() });
        let (rest, additions) = (source.unguarded(builder, rest), taken.len());
        second.splice(0..0, taken);
        let mut expansion =
            Expansion::new(builder, source.oracle, strips.within.variable, strips.position.clone(), rest);
        let first = expansion.hoist();
        let indices = expansion.serve(&mut second);
        let mut body = expansion.finish();
        let packing = Packing { source, indices: &indices };
        let [loads, stores] = packing.apply(builder, &mut body, &strips.position);
        let vectorised = source.around(builder, strips.within.clone(), body);
        builder.release(mark);
        let mut split = Fission { strips, first, indices, second: second.split_off(additions) };
        let [before, after] =
            [loads, [stores, second].concat()].map(|body| (!body.is_empty()).then(|| split.strip_loop(body)));
        split.first.extend(before.into_iter().chain(vectorised).chain(after));
        split
    }

    /// The second part, which now reads copies.
    pub fn second(&self) -> &Block {
        &self.second
    }

    /// Whether an integer that the second part reads is the counter, or follows from it.
    pub fn varies(&self, symbol: SymbolId) -> bool {
        symbol == self.strips.within.variable || targets(&self.indices).contains(&symbol)
    }

    /// A loop over the strip, for statements of the second part.
    pub fn strip_loop(&self, body: Block) -> Stmt {
        self.over_strip(body).into()
    }

    pub fn over_strip(&self, body: Block) -> DoLoop {
        let mut named = HashSet::new();
        walk_stmts(&body, &mut |stmt| stmt.symbols(&mut |symbol| _ = named.insert(symbol)));
        let mut recomputed = self.indices.clone();
        prune(&mut recomputed, &mut named, &|_, _| true);
        DoLoop::new(self.strips.within.clone(), [recomputed, body].concat())
    }

    /// The same for additions.
    pub fn adding_loop(&self, builder: &mut Builder, Round { body, independent }: Round, in_lanes: bool) -> Block {
        let do_loop = self.over_strip(body);
        match in_lanes && self.strips.sign > 0 && !independent {
            true => {
                loop_with_lanes(builder, do_loop.control, do_loop.body, Reordering { may_wait: &|_| true, independent })
            }
            false => vec![DoLoop { independent, ..do_loop }.into()],
        }
    }

    /// The whole, with `second` after the first loop of each strip.
    pub fn finish(self, second: Block) -> Block {
        vec![Stmt::do_loop(self.strips.starts, [self.first, second].concat())]
    }
}
