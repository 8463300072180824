//! Writes the steps of a basic block as statements for one direction.

use adfor_ir::build::{narrowed, number};
use adfor_ir::{Block, Category, Expr, ExprKind, Intrinsic, Place, Stmt, SymbolId};

use super::Writer;
use crate::job::Width;
use crate::linear::{Factor, Source, Step, Update, quadratic_terms, weighted_sum};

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
                    out.extend(adfor_ir::build::branch(condition.clone(), then, otherwise));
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
        let ty = self.builder.routine[target.symbol].ty;
        let sum = accumulated(terms, &target).unwrap_or_else(|| number(0.0, ty));
        // In parentheses, a copy does not become a call of `memcpy`.
        let is_copy = sum.as_place().is_some_and(|place| *place != target && !place.subscripts.is_empty());
        let is_looped = self.plan.layout.width != Width::One && !target.subscripts.is_empty();
        let sum = if is_copy && is_looped { parenthesised(sum) } else { sum };
        let sum = narrowed(sum, if update.real { ty.with_category(Category::Real) } else { ty });
        (sum.as_place() != Some(&target)).then(|| Stmt::assign(target, sum))
    }

    fn source(&mut self, source: &Source, component: usize, transients: &[SymbolId]) -> Expr {
        let place = self.derivative(&source.place, component, transients);
        let value = self.builder.routine.read(place);
        if source.conjugate { Expr::intrinsic(Intrinsic::Conjg, value.ty, vec![value]) } else { value }
    }

    pub fn derivative(&mut self, place: &Place, component: usize, transients: &[SymbolId]) -> Place {
        if !transients.contains(&place.symbol) {
            return self.shadows.element(&mut self.builder, component, place);
        }
        self.shadows.transient(&mut self.builder, component, place.symbol)
    }
}

fn parenthesised(expr: Expr) -> Expr {
    Expr { ty: expr.ty, kind: ExprKind::Paren(Box::new(expr)) }
}

/// The sum of the terms. The target's old value joins last, so that a loop which accumulates waits
/// for one addition in each iteration.
fn accumulated(terms: Vec<(Factor, Expr)>, target: &Place) -> Option<Expr> {
    let is_own = |(_, value): &(Factor, Expr)| value.as_place() == Some(target);
    if terms.len() < 3 || !terms.iter().any(is_own) || terms.iter().filter(|term| !is_own(term)).count() < 2 {
        return weighted_sum(terms);
    }
    let (own, others) = terms.into_iter().partition(is_own);
    Some(weighted_sum(own)? + weighted_sum(others)?)
}
