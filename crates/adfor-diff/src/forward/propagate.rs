//! Writes the steps of a run as statements for one direction.

use adfor_ir::{Block, Category, Expr, Intrinsic, Place, Stmt, Symbol, SymbolId};

use super::Writer;
use crate::linear::{Factor, Source, Step, Update, quadratic_terms, weighted_sum};
use crate::pieces::{narrowed, number};

impl Writer<'_> {
    /// The derivatives of the `transients` are kept in scalars.
    pub fn propagate(&mut self, steps: &[Step], transients: &[SymbolId]) -> Block {
        let mut out = Block::new();
        for step in steps {
            match step {
                // The second derivative goes first, as it reads first derivatives that may be the target's.
                Step::Update(update) => {
                    let components = (0..self.plan.layout.prefixes.len()).rev();
                    out.extend(components.filter_map(|component| self.update(update, component, transients)));
                }
                Step::Branch { condition, then, otherwise } => {
                    let [then, otherwise] = [then, otherwise].map(|arm| self.propagate(arm, transients));
                    out.extend(crate::pieces::branch(condition.clone(), then, otherwise));
                }
            }
        }
        out
    }

    fn update(&mut self, update: &Update, component: usize, transients: &[SymbolId]) -> Option<Stmt> {
        let mut terms: Vec<(Factor, Expr)> = Vec::new();
        for (factor, source) in &update.linear {
            terms.push((factor.clone(), self.source(source, component, transients)));
        }
        let quadratic = update.quadratic.iter().filter(|_| component == 1).map(|(factor, sources)| {
            (factor.clone(), sources.each_ref().map(|source| self.source(source, 0, transients)))
        });
        terms.extend(quadratic_terms(quadratic.collect()));
        let target = self.derivative(&update.target, component, transients);
        let ty = self.draft.routine[target.symbol].ty;
        let sum = weighted_sum(terms).unwrap_or_else(|| number(0.0, ty));
        let sum = narrowed(sum, if update.real { ty.with_category(Category::Real) } else { ty });
        (sum.as_place() != Some(&target)).then(|| Stmt::assign(target, sum))
    }

    fn source(&mut self, source: &Source, component: usize, transients: &[SymbolId]) -> Expr {
        let place = self.derivative(&source.place, component, transients);
        let value = self.draft.routine.read(place);
        if source.conjugate { Expr::intrinsic(Intrinsic::Conjg, value.ty, vec![value]) } else { value }
    }

    pub fn derivative(&mut self, place: &Place, component: usize, transients: &[SymbolId]) -> Place {
        if !transients.contains(&place.symbol) {
            return self.shadows.element(&mut self.draft, component, place);
        }
        let (routine, plan) = (&mut self.draft.routine, self.plan);
        let scalar = self.scalars.entry((place.symbol, component)).or_insert_with(|| {
            let name = plan.names.prefixed(plan.layout.prefixes[component], &routine[place.symbol].name);
            routine.add(Symbol::local(name, routine[place.symbol].ty))
        });
        (*scalar).into()
    }
}
