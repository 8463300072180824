//! How first and second order carry a basic block of statements, or a whole loop.

use adfor_ir::build::{Builder, branch};
use adfor_ir::{BinaryOp, Block, Counts, DoLoop, Expr, LoopControl, Stmt, SymbolId};
use adfor_opt::loops::{Accesses, Fission, Strips};

use super::{Carrier, Options, Writer};
use crate::job::{Pass, Scheme, Width};
use crate::linear::{
    Grouping, Linearized, Linearizer, MOST_PATHS, Order, Prices, Step, Unswitched, count_terms, fork, remove_unread,
    unswitch,
};
use crate::shadows::Layout;

/// Partials are computed one at a time, and a term takes a vector operation or two.
const FUSED: Prices = Prices { term: 8, operation: 4 };
/// Partials are computed for many iterations at once.
const SPLIT: Prices = Prices { term: 16, operation: 1 };
/// The directions in a vector.
const LANES: i64 = 8;
/// A compiler takes the branches out of a shorter direction loop by itself.
const MOST_TERMS_WITH_BRANCHES: usize = 16;

impl Carrier for Options {
    fn grouping(&self) -> Grouping {
        if self.fuses() { Grouping::Paths } else { Grouping::Statements }
    }

    fn run(&self, writer: &mut Writer, run: &[Stmt]) -> Block {
        let mark = writer.builder.mark();
        let (Linearized { mut values, steps }, transients) = self.linearize(writer, run);
        values.extend(match self.width {
            Width::One => self.direction_loop(writer, steps, &transients),
            _ => self.paths(writer, steps, &transients, MOST_PATHS),
        });
        writer.builder.release(mark);
        values
    }

    fn do_loop(&self, writer: &mut Writer, stmt: &Stmt) -> Option<Block> {
        if !self.passes.has(Pass::Fission) {
            return None;
        }
        let mut source = crate::linear::vector_loop(writer.specialisation, &writer.around, stmt, Accesses::Alike)?;
        if self.width == Width::One {
            let body = writer.block(source.body);
            let shadows = source.sums.iter().filter_map(|&sum| writer.shadows.peek(sum));
            source.sums.extend(shadows.flat_map(|shadow| shadow.objects.clone()).collect::<Vec<_>>());
            return Some(source.undivided(&mut writer.builder, &body));
        }
        let mark = writer.builder.mark();
        let (linearized, transients) = self.linearize(writer, source.body);
        let mut linearized = linearized.in_interior(&source);
        if self.passes.has(Pass::Preaccumulate) {
            self.linearizer(writer).preaccumulate(&mut linearized, &transients, SPLIT);
        }
        let unswitched = self.unswitch(&linearized.steps);
        let is_branch = unswitched.is_some();
        if let Some(Unswitched { condition, usual, otherwise }) = unswitched {
            linearized.steps = vec![Step::Branch { condition, then: usual, otherwise }];
        }
        let steps = writer.propagate(&linearized.steps, &transients);
        writer.builder.release(mark);
        let stretches = source.stretches(&mut writer.builder);
        let strips = Strips::new(&mut writer.builder, &stretches.interior);
        let split = Fission::new(&mut writer.builder, &source, strips, linearized.values, steps);
        let second = in_lanes(&mut writer.builder, &writer.plan.layout, &split, is_branch);
        Some(stretches.join(split.finish(second), || writer.block(source.body)))
    }
}

impl Options {
    /// Whether statements share a loop over the directions.
    fn fuses(&self) -> bool {
        self.scheme == Scheme::Auto && self.width != Width::One
    }

    fn linearizer<'a, 'w>(&self, writer: &'a mut Writer<'w>) -> Linearizer<'a, 'w> {
        let order = match (self.order, self.scheme) {
            (1, _) => Order::First,
            (_, Scheme::Statement) => Order::Second,
            (_, Scheme::Auto) => Order::CheapestSecond,
        };
        Linearizer {
            builder: &mut writer.builder,
            specialisation: writer.specialisation,
            order,
            care: self.care,
            hoist: self.width != Width::One,
        }
    }

    /// Returns the basic block's transients too.
    fn linearize(&self, writer: &mut Writer, run: &[Stmt]) -> (Linearized, Vec<SymbolId>) {
        let mut linearizer = self.linearizer(writer);
        let mut linearized = linearizer.run(run);
        if self.fuses() && self.passes.has(Pass::Cse) {
            linearizer.merge_partials(&mut linearized);
        }
        let transients = linearizer.transients(run, &linearized.steps);
        (linearized, transients)
    }

    /// A loop over the directions for each path through the steps, as long as `room` for paths lasts.
    fn paths(&self, writer: &mut Writer, steps: Vec<Step>, transients: &[SymbolId], room: usize) -> Block {
        let (condition, [then, otherwise]) =
            if let Some((condition, arms)) = fork(&steps).filter(|_| room > 1 && self.passes.has(Pass::Unswitch)) {
                (condition, arms.map(|steps| self.paths(writer, steps, transients, room - 1)))
            } else if let Some(Unswitched { condition, usual, otherwise }) = self.unswitch(&steps) {
                (condition, [usual, otherwise].map(|steps| self.direction_loop(writer, steps, transients)))
            } else {
                return self.direction_loop(writer, steps, transients);
            };
        branch(condition, then, otherwise).into_iter().collect()
    }

    fn direction_loop(&self, writer: &mut Writer, mut steps: Vec<Step>, transients: &[SymbolId]) -> Block {
        remove_unread(&mut steps, transients);
        let mut own = Linearized { values: Block::new(), steps };
        if self.fuses() && self.passes.has(Pass::Preaccumulate) {
            self.linearizer(writer).preaccumulate(&mut own, transients, FUSED);
        }
        let steps = writer.propagate(&own.steps, transients);
        [own.values, writer.plan.layout.for_each_direction(&mut writer.builder, steps)].concat()
    }

    fn unswitch(&self, steps: &[Step]) -> Option<Unswitched> {
        let pays = self.order > 1 || count_terms(steps) > MOST_TERMS_WITH_BRANCHES;
        unswitch(steps).filter(|_| pays && self.passes.has(Pass::Unswitch))
    }
}

/// The second part of a split loop, for all directions. Whole groups of directions fill a vector, and
/// a loop of known length needs no set-up. For the rest, the iterations are the better inner loop.
/// If the part `is_branch`, the vectors go inside its arms.
fn in_lanes(builder: &mut Builder, layout: &Layout, split: &Fission, is_branch: bool) -> Block {
    let (direction, done, count) = (builder.integer("g$i$"), builder.integer("g$j$"), layout.directions(builder));
    let (known, lanes) = (builder.routine.integer_value(&count), Expr::int(LANES));
    let vectors = |steps: Block| {
        let [first, last] = [1, LANES].map(|offset| builder.routine.read(done) + Expr::int(offset));
        let control = LoopControl { variable: direction, start: first, end: last, step: None };
        let one = DoLoop { control, body: steps, independent: true, counts: Counts::Directions }.into();
        let control = LoopControl {
            variable: done,
            start: Expr::int(0),
            end: count.clone() - lanes.clone(),
            step: Some(lanes.clone()),
        };
        vec![Stmt::do_loop(control, vec![one])]
    };
    let mut out = Block::new();
    let mut rest = Expr::int(1);
    if i64::from(layout.width.most()) >= LANES {
        let whole = split.strip_loop(match &split.second()[..] {
            [branch] if is_branch => {
                vec![branch.with_blocks(|arm| if arm.is_empty() { Block::new() } else { vectors(arm.clone()) })]
            }
            steps => vectors(steps.to_vec()),
        });
        let has_vector = Expr::binary(BinaryOp::Ge, count.clone(), lanes.clone());
        out.push(if known.is_some() { whole } else { Stmt::when(has_vector, vec![whole]) });
        rest = count.clone() / lanes.clone() * lanes + rest;
    }
    if known.is_none_or(|count| count % LANES != 0) {
        out.push(Stmt::count(direction, rest, count, vec![split.strip_loop(split.second().clone())]));
    }
    out
}
