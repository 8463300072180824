//! The sums over lower degrees. None reads a coefficient of the current degree, so all those of a
//! run share one loop, before its steps.

use adfor_analysis::{ClassSet, Specialisation};
use adfor_ir::build::{Builder, branch, number};
use adfor_ir::{Block, Call, Category, Counts, DoLoop, Expr, LoopControl, Place, Stmt, Subscript, SymbolId, Type};

use super::convolutions::Convolutions;
use crate::job::Width;
use crate::linear::{Source, Step, Update, for_each_update};
use crate::tangent::Writer;

/// The sum of `a(j)*b(k-j)` over j = 1..k-1.
#[derive(PartialEq)]
struct Product {
    series: [Place; 2],
    /// Each term is multiplied by j.
    is_ramped: bool,
    /// The branch in which the series exist.
    condition: Option<Expr>,
}

#[derive(Default)]
pub struct Sums {
    /// Each with its accumulator.
    products: Vec<(Product, SymbolId)>,
    /// The variables that hold 1/k.
    reciprocals: Vec<SymbolId>,
}

/// The user's series that a sum does not read in place, even if they last.
#[derive(Clone, Copy, PartialEq)]
pub enum Copied {
    Nothing,
    /// The series of neighbouring elements lie too far apart for a loop across them.
    Elements,
    /// The reverse sweep finds a series in a history, or else records it for each term of each sum.
    All,
}

struct Finder<'a, 'n> {
    sums: Sums,
    builder: &'a mut Builder<'n>,
    specialisation: Specialisation<'a>,
    copied: Copied,
}

impl Sums {
    /// Replaces the quadratic terms of the steps by linear ones, in accumulators.
    pub fn take_from<'a>(
        steps: &mut Vec<Step>,
        builder: &'a mut Builder,
        specialisation: Specialisation<'a>,
        copied: Copied,
    ) -> Sums {
        let mut finder = Finder { sums: Sums::default(), builder, specialisation, copied };
        finder.steps(steps, None, &ClassSet::default());
        finder.sums
    }

    pub fn series(&self) -> impl Iterator<Item = SymbolId> {
        self.products.iter().flat_map(|(product, _)| &product.series).map(|place| place.symbol)
    }

    pub fn accumulators(&self) -> impl Iterator<Item = SymbolId> {
        self.products.iter().map(|&(_, accumulator)| accumulator)
    }

    /// The two series of each sum, whether its terms are multiplied by j, and its accumulator.
    pub fn products(&self) -> impl Iterator<Item = (&[Place; 2], bool, SymbolId)> {
        self.products.iter().map(|(product, total)| (&product.series, product.is_ramped, *total))
    }

    /// Sets the variables that hold 1/k.
    pub fn reciprocals(&self, builder: &mut Builder) -> Block {
        let k = builder.integer("g$k$");
        let reciprocal = |&holder: &SymbolId| {
            Stmt::assign(holder, number(1.0, builder.routine[holder].ty) / builder.routine.read(k))
        };
        self.reciprocals.iter().map(reciprocal).collect()
    }

    /// The same as [`Sums::code`] by a call for each sum, if the series of each are plain arrays of one type.
    pub fn calls(&self, writer: &mut Writer, convolutions: &Convolutions) -> Option<Block> {
        let routine = &writer.builder.routine;
        let is_plain = |(product, total): &(Product, SymbolId)| {
            let mut series = product.series.iter().map(|place| &routine[place.symbol]);
            series.all(|own| own.ty == routine[*total].ty && !own.is_indirect() && !own.is_component())
        };
        if !self.products.iter().all(is_plain) {
            return None;
        }
        let (layout, builder) = (writer.shadows.layout, &mut writer.builder);
        let (mut out, degree) = (self.reciprocals(builder), builder.integer("g$k$"));
        for group in self.products.chunk_by(|(a, _), (b, _)| a.condition == b.condition) {
            let mut calls = Block::new();
            for (Product { series, is_ramped, .. }, total) in group {
                let k = builder.routine.read(degree);
                let entry = [Expr::int(1), k.clone()].map(Subscript::Index).into();
                let result = writer.shadows.at(builder, 0, entry, &(*total).into());
                let mut args = vec![layout.directions(builder), k, builder.routine.read(result)];
                for place in series {
                    args.extend(writer.shadows.actuals(builder, place));
                    args.extend((!matches!(layout.width, Width::UpTo(_))).then(|| layout.room(builder)));
                }
                let name = convolutions.name(builder.routine[*total].ty, *is_ramped, builder.names);
                calls.push(Stmt::call(Call::external(name, args)));
            }
            out.extend(under(&group[0].0.condition, calls));
        }
        Some(out)
    }

    /// Fills the accumulators for the current degree.
    pub fn code(&self, writer: &mut Writer, transients: &[SymbolId]) -> Block {
        if self.products.is_empty() {
            return Block::new();
        }
        let (layout, counters) = (writer.shadows.layout, ["g$j$", "g$k$"].map(|name| writer.builder.integer(name)));
        let [j, k] = counters.map(|counter| writer.builder.routine.read(counter));
        let (mut zeroing, mut adding) = (Block::new(), Block::new());
        for group in self.products.chunk_by(|(a, _), (b, _)| a.condition == b.condition) {
            let mut additions = Block::new();
            for (Product { series, is_ramped, .. }, accumulator) in group {
                let total = writer.derivative(&(*accumulator).into(), 0, transients);
                let a = coefficient(writer, &series[0], j.clone());
                let b = coefficient(writer, &series[1], k.clone() - j.clone());
                let term = if *is_ramped { j.clone() * a * b } else { a * b };
                zeroing.push(Stmt::assign(total.clone(), number(0.0, term.ty)));
                additions.push(Stmt::assign(total.clone(), writer.builder.routine.read(total) + term));
            }
            adding.extend(under(&group[0].0.condition, additions));
        }
        let builder = &mut writer.builder;
        let mut out = self.reciprocals(builder);
        out.extend(layout.for_each_direction(builder, zeroing));
        // Downwards, the coefficient that was computed last is needed last.
        let control = LoopControl {
            variable: counters[0],
            start: k - Expr::int(1),
            end: Expr::int(1),
            step: Some(Expr::int(-1)),
        };
        let counts = if layout.width == Width::One { Counts::Terms } else { Counts::Iterations };
        out.push(DoLoop { counts, ..DoLoop::new(control, layout.for_each_direction(builder, adding)) }.into());
        out
    }
}

fn under(condition: &Option<Expr>, block: Block) -> Block {
    match condition {
        Some(condition) => branch(condition.clone(), block, Block::new()).into_iter().collect(),
        None => block,
    }
}

pub fn coefficient(writer: &mut Writer, place: &Place, degree: Expr) -> Expr {
    let entry = writer.shadows.layout.direction(&mut writer.builder).into_iter().chain([degree]);
    let element = writer.shadows.at(&mut writer.builder, 0, entry.map(Subscript::Index).collect(), place);
    writer.builder.routine.read(element)
}

/// Makes the source its copy, if it has one.
fn read_copy(source: &mut Source, copies: &[[Place; 2]]) -> bool {
    let copy = copies.iter().find(|[original, _]| *original == source.place);
    copy.inspect(|[_, copy]| source.place = copy.clone()).is_some()
}

impl Finder<'_, '_> {
    fn is_users(&self, symbol: SymbolId) -> bool {
        symbol.index() < self.specialisation.routine.symbols.len()
    }

    fn written(&self, step: &Step) -> ClassSet {
        let mut written = ClassSet::default();
        for_each_update(std::slice::from_ref(step), &mut |Update { target, .. }| {
            if self.is_users(target.symbol) {
                written.set(self.specialisation.class(target.symbol), true);
            }
        });
        written
    }

    /// `afterwards` holds the derivatives that the rest of the basic block overwrites.
    fn steps(&mut self, steps: &mut Vec<Step>, condition: Option<&Expr>, afterwards: &ClassSet) {
        let mut later = vec![afterwards.clone()];
        for step in steps.iter().rev() {
            let mut written = self.written(step);
            written.union_with(&later[later.len() - 1]);
            later.push(written);
        }
        let mut copies = Vec::new();
        for (mut step, later) in std::mem::take(steps).into_iter().zip(later.iter().rev()) {
            match &mut step {
                Step::Update(update) => {
                    let sources = update.quadratic.iter_mut().flat_map(|(_, sources)| sources);
                    sources.for_each(|source| self.keep(source, later, &mut copies, steps));
                    if self.copied == Copied::All {
                        update.linear.iter_mut().for_each(|(_, source)| _ = read_copy(source, &copies));
                    }
                    self.accumulate(update, condition);
                }
                Step::Branch { condition: own, then, otherwise } => {
                    for (arm, own) in [(then, own.clone()), (otherwise, !own.clone())] {
                        let and = |outer: &Expr| Expr::binary(adfor_ir::BinaryOp::And, outer.clone(), own.clone());
                        self.steps(arm, Some(&condition.map_or(own.clone(), and)), later);
                    }
                }
            }
            let written = self.written(&step);
            copies.retain(|[original, _]| !written.contains(self.specialisation.class(original.symbol)));
            steps.push(step);
        }
    }

    /// Makes the source a copy, if that is asked for, or its lower coefficients will have been overwritten.
    fn keep(&mut self, source: &mut Source, later: &ClassSet, copies: &mut Vec<[Place; 2]>, out: &mut Vec<Step>) {
        let symbol = source.place.symbol;
        let is_copied =
            self.copied == Copied::All || (self.copied == Copied::Elements && !source.place.subscripts.is_empty());
        if !self.is_users(symbol) || !(is_copied || later.contains(self.specialisation.class(symbol))) {
            return;
        }
        if read_copy(source, copies) {
            return;
        }
        let ty = self.builder.routine[symbol].ty;
        let target: Place = self.builder.temporary("s", ty).into();
        copies.push([source.place.clone(), target.clone()]);
        out.push(Step::Update(Update::copy(target.clone(), Some(source.clone()), ty)));
        source.place = target;
    }

    /// As j/k and (k-j)/k add up to 1, a term and its mirror image make one sum without a ramp.
    fn accumulate(&mut self, update: &mut Update, condition: Option<&Expr>) {
        let mut terms = std::mem::take(&mut update.quadratic);
        while let Some((mut factor, [a, b])) = terms.pop() {
            let ty = self.builder.routine[a.place.symbol].ty.promote(self.builder.routine[b.place.symbol].ty);
            let mirror = terms.iter().position(|(other, [c, d])| *other == factor && *c == b && *d == a);
            let scale = match mirror.map(|position| terms.remove(position)) {
                Some(_) => None,
                None if a == b => Some(number(0.5, ty)),
                None => Some(self.reciprocal_of_degree(ty.with_category(Category::Real))),
            };
            let is_ramped = mirror.is_none() && a != b;
            factor.magnitude = factor.magnitude.into_iter().chain(scale).reduce(|weight, scale| weight * scale);
            let product = Product { series: [a.place, b.place], is_ramped, condition: condition.cloned() };
            let known = self.sums.products.iter().find(|(other, _)| *other == product).map(|&(_, total)| total);
            let total = known.unwrap_or_else(|| self.builder.temporary("c", ty));
            self.sums.products.extend(known.is_none().then_some((product, total)));
            update.linear.push((factor, Source { place: total.into(), conjugate: false }));
        }
    }

    fn reciprocal_of_degree(&mut self, ty: Type) -> Expr {
        let known = self.sums.reciprocals.iter().copied().find(|&holder| self.builder.routine[holder].ty == ty);
        let holder = known.unwrap_or_else(|| self.builder.temporary("r", ty));
        self.sums.reciprocals.extend(known.is_none().then_some(holder));
        self.builder.routine.read(holder)
    }
}
