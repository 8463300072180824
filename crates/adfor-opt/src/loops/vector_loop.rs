//! A loop that a compiler can vectorise, perhaps only in its interior.

use adfor_analysis::Oracle;
use adfor_ir::build::{Builder, plus};
use adfor_ir::semantics::{is_nest, targets};
use adfor_ir::{BinaryOp, Block, DoLoop, Expr, Intrinsic, LoopControl, Span, Stmt, StmtKind, SymbolId, Type};

use super::packing::Packing;
use super::peeling::Interior;
use super::{Accesses, Fission, Strips, Surroundings, profit};
use crate::target::{selects, unguard, vectoriser};

#[derive(Clone)]
pub struct VectorLoop<'a> {
    pub(super) oracle: Oracle<'a>,
    /// Its bounds do not change while it runs.
    pub(super) control: LoopControl,
    /// Assignments, and IFs around them.
    pub body: &'a [Stmt],
    /// The arrays in which iterations meet, but only to add to them.
    pub sums: Vec<SymbolId>,
    /// The accesses are transposed, and several iterations read one element of an array that the loop writes elsewhere.
    scatters_meet: bool,
    /// The label that ends the body, if there is one.
    ending: &'a [Stmt],
    span: Span,
    interior: Option<Interior>,
    counter_outlives: bool,
    /// Only a compiler will read the code, so that it may be bent to suit one.
    pub is_final: bool,
}

/// The iterations of a loop, in order.
pub struct Stretches {
    /// Must run first.
    pub setup: Block,
    pub before: Option<LoopControl>,
    pub interior: LoopControl,
    /// Tests for outer edges decide whether the interior has any iterations.
    pub has_provisos: bool,
    pub after: Option<LoopControl>,
}

impl<'a> VectorLoop<'a> {
    pub fn of(oracle: Oracle<'a>, around: &Surroundings, stmt: &'a Stmt, accesses: Accesses) -> Option<Self> {
        let StmtKind::Do(do_loop) = &stmt.kind else { return None };
        let (control, body) = (do_loop.control.clone(), around.bare_body(&do_loop.body));
        if !body.iter().all(is_nest) {
            return None;
        }
        let interior = Interior::of(oracle, stmt, around.loops_around(stmt));
        let usual = interior.as_ref().map(|interior| interior.block(body));
        if !profit::has_enough_work(oracle.routine, usual.as_deref().unwrap_or(body), accesses) {
            return None;
        }
        let sums = profit::shared_sums(oracle, stmt, body)?;
        Some(VectorLoop {
            oracle,
            scatters_meet: accesses == Accesses::Transposed && oracle.reads_meet(stmt, &sums),
            sums,
            counter_outlives: around.outlives_its_loops(oracle.routine, control.variable),
            is_final: true,
            control,
            body,
            ending: &do_loop.body[body.len()..],
            span: stmt.span,
            interior,
        })
    }

    /// The loop with other expressions for the same bounds.
    pub fn with_control(self, control: LoopControl) -> Self {
        VectorLoop { control, ..self }
    }

    /// The same iterations, for a further loop that is not the user's.
    pub fn again(&self) -> Self {
        VectorLoop { ending: &[], span: Span::NONE, counter_outlives: false, ..self.clone() }
    }

    /// The tests that [`VectorLoop::stretches`] makes beforehand.
    pub fn provisos(&self) -> &[Expr] {
        self.interior.as_ref().map_or(&[], |interior| &interior.provisos)
    }

    /// The user's loop, with another body.
    pub fn plain(&self, body: Block) -> Stmt {
        Stmt::do_loop(self.control.clone(), [&body, self.ending].concat()).at(self.span)
    }

    /// Code that is made from the body, without the branches that the interior does not take.
    pub fn in_interior(&self, block: &[Stmt]) -> Block {
        self.interior.as_ref().map_or_else(|| block.to_vec(), |interior| interior.block(block))
    }

    /// How a test comes out in the interior, if that is decided.
    pub fn outcome_in_interior(&self, condition: &Expr) -> Option<bool> {
        self.interior.as_ref()?.outcome(condition)
    }

    pub fn stretches(&self, builder: &mut Builder) -> Stretches {
        let LoopControl { variable, start, end, .. } = self.control.clone();
        let Some(Interior { margins: [lead, trail], provisos, .. }) = self.interior.clone() else {
            // A loop over no strips does not set the counter.
            let setup = self.counter_outlives.then(|| Stmt::assign(variable, start)).into_iter().collect();
            return Stretches { setup, before: None, interior: self.control.clone(), has_provisos: false, after: None };
        };
        let id = builder.integer("i$last");
        let (last, none) = (builder.routine.read(id), plus(start.clone(), Expr::int(-1)));
        let extreme = |function, a, b| Expr::intrinsic(function, Type::INTEGER, vec![a, b]);
        let set = Stmt::assign(id, extreme(Intrinsic::Max, none.clone(), plus(end.clone(), Expr::int(-trail))));
        let mut setup = vec![Stmt::comment("The interior, where the tests for edges are decided, has its own loop.")];
        let has_provisos = !provisos.is_empty();
        match provisos.into_iter().reduce(|all, test| Expr::binary(BinaryOp::And, all, test)) {
            Some(all) => setup.extend([Stmt::assign(id, none), Stmt::when(all, vec![set])]),
            None => setup.push(set),
        }
        let stretch = |start, end| LoopControl { variable, start, end, step: None };
        let edge = extreme(Intrinsic::Min, plus(start.clone(), Expr::int(lead - 1)), last.clone());
        Stretches {
            setup,
            before: (lead > 0).then(|| stretch(start.clone(), edge)),
            interior: stretch(plus(start, Expr::int(lead)), last.clone()),
            has_provisos,
            after: Some(stretch(last + Expr::int(1), end)),
        }
    }

    /// Whether two iterations of code that is made from the body may store to the same element.
    pub(super) fn iterations_meet(&self, code: &[Stmt]) -> bool {
        self.scatters_meet || targets(code).iter().any(|target| self.sums.contains(target))
    }

    /// Code that is made from the body, with less of it under tests.
    pub(super) fn unguarded(&self, builder: &mut Builder, code: Block) -> Block {
        let code = unguard::without_guards(builder, self.oracle, self.body, code);
        if self.is_final && !self.oracle.has_aliases_in(self.body) {
            return selects::with_cleared_elements_held(builder, self.oracle, code);
        }
        code
    }

    /// A loop for a compiler to vectorise, around code that is made from the body.
    pub(super) fn around(&self, builder: &mut Builder, control: LoopControl, body: Block) -> Block {
        let body = if self.is_final { selects::as_selections(builder, self.oracle, body) } else { body };
        let mut body = vectoriser::without_parentheses_in_branches(builder, body, false);
        let independent = !self.iterations_meet(&body) && profit::carries_nothing(self.oracle, &builder.routine, &body);
        let mut out = Block::new();
        if self.is_final {
            vectoriser::part_cosines_from_sines(&mut body);
            match [&control.start, &control.end]
                .into_iter()
                .find(|bound| builder.routine.integer_value(bound).is_none())
            {
                Some(bound) => out = vectoriser::hide_chosen_constants(builder, &mut body, bound),
                None => {
                    let counter = builder.routine.read(control.variable);
                    let setting = vectoriser::hide_chosen_constants(builder, &mut body, &counter);
                    body.splice(0..0, setting);
                }
            }
        }
        body.extend_from_slice(self.ending);
        out.push(Stmt::from(DoLoop { independent, ..DoLoop::new(control, body) }).at(self.span));
        out
    }

    /// The loop with a body that holds no loop, and so needs no second part but for the sums.
    pub fn undivided(&self, builder: &mut Builder, body: &[Stmt]) -> Block {
        let (stretches, usual, mark) = (self.stretches(builder), self.in_interior(body), builder.mark());
        let packing = Packing { source: self, indices: &[] };
        let interior = if self.sums.is_empty() && packing.fields(builder, &usual).is_empty() {
            let usual = self.unguarded(builder, usual);
            self.around(builder, stretches.interior.clone(), usual)
        } else {
            let strips = Strips::new(builder, &stretches.interior);
            Fission::new(builder, self, strips, usual, Block::new()).finish(Block::new())
        };
        builder.release(mark);
        stretches.join(interior, || body.to_vec())
    }
}

impl Stretches {
    /// Outside any IF, gfortran warns of the subscripts that the tests for outer edges guard. A real condition would
    /// change its guess of how often the loop runs, and it might then not vectorise it.
    pub fn guarded(&self, interior: Block) -> Block {
        if self.has_provisos { vec![Stmt::when(Expr::logical(true), interior)] } else { interior }
    }

    /// The loop for the interior, between those for the edges, whose body `edge` makes.
    pub fn join(self, interior: Block, edge: impl FnOnce() -> Block) -> Block {
        let (interior, body) = (self.guarded(interior), self.after.is_some().then(edge).unwrap_or_default());
        let [before, after] = [self.before, self.after].map(|edge| Some(Stmt::do_loop(edge?, body.clone())));
        self.setup.into_iter().chain(before).chain(interior).chain(after).collect()
    }
}
