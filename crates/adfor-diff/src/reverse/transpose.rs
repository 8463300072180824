//! Writes the steps of a run backwards: each passes its target's adjoint on to its sources.

use adfor_analysis::{ClassSet, Flow, Hazard, Version};
use adfor_ir::{
    BinaryOp, Block, Category, Directive, Expr, Intrinsic, Place, Stmt, StmtKind, Symbol, SymbolId, walk_stmts,
};

use indexmap::IndexMap;

use super::Reverser;
use super::fragment::Scalars;
use crate::graph::largest;
use crate::linear::{Factor, Source, Step, Update, for_each_update, weighted_sum};
use crate::pieces::{branch, narrowed, number};

/// After each statement, the classes that hold a value which may never be used.
pub fn discarded(version: Version) -> Flow {
    version.discarded()
}

/// The scalars whose adjoints begin and end within a run.
struct Transients<'t> {
    all: &'t [SymbolId],
    /// Those whose adjoint is zero here, though the variable that holds it is not set.
    zero: Scalars,
    /// The variables whose values may be thrown away.
    discarded: Scalars,
    /// The derivatives of a partial may overflow before it does.
    is_steep: bool,
}

/// The variables that a run assigns, and whose values may be [`discarded`].
pub fn discarded_targets(version: Version, discarded: &Flow, run: &[Stmt]) -> Scalars {
    let (mut targets, cfg) = (Scalars::new(), version.analysis().cfg(version.frame.routine));
    walk_stmts(run, &mut |stmt| {
        if let StmtKind::Assign { target, .. } = &stmt.kind {
            let is_discarded = discarded.after(cfg.last(stmt)).contains(version.class(target.symbol));
            targets.extend((is_discarded && version.is_active(stmt)).then_some(target.symbol));
        }
    });
    targets
}

impl Reverser<'_> {
    /// `all` are the scalars whose derivatives begin and end within the run.
    pub(super) fn transpose(&mut self, run: &[Stmt], mut steps: Vec<Step>, mut all: Vec<SymbolId>) -> Block {
        all.extend(self.share_elements(&mut steps));
        let (zero, discarded) = (all.iter().copied().collect(), discarded_targets(self.version, &self.discarded, run));
        let mut is_steep = false;
        walk_stmts(run, &mut |stmt| {
            stmt.exprs(&mut |value| is_steep |= self.version.may_be(Hazard::Steep, stmt, value))
        });
        self.transposed(&steps, &mut Transients { all: &all, zero, discarded, is_steep })
    }

    /// Lets a new scalar stand for each element that several updates read and none writes, so that
    /// its adjoint is stored once.
    fn share_elements(&mut self, steps: &mut Vec<Step>) -> Vec<SymbolId> {
        let mut written = ClassSet::default();
        for_each_update(steps, &mut |Update { target, .. }| {
            if self.is_users(target.symbol) {
                written.insert(self.version.class(target.symbol));
            }
        });
        let mut readers: IndexMap<Place, Vec<&mut Place>> = IndexMap::new();
        for step in steps.iter_mut() {
            let Step::Update(update) = step else { continue };
            for (_, Source { place, .. }) in &mut update.linear {
                if !place.subscripts.is_empty() && !self.is_in(place.symbol, &written) {
                    readers.entry(place.clone()).or_default().push(place);
                }
            }
        }
        let (mut scalars, mut loads) = (Vec::new(), Vec::new());
        for (place, uses) in readers.into_iter().filter(|(_, uses)| uses.len() > 1) {
            let ty = self.draft.routine[place.symbol].ty;
            let scalar = self.draft.temporary("e", ty);
            uses.into_iter().for_each(|used| *used = scalar.into());
            loads.push(Step::Update(Update::copy(scalar.into(), Some(Source { place, conjugate: false }), ty)));
            scalars.push(scalar);
        }
        steps.splice(0..0, loads);
        scalars
    }

    fn transposed(&mut self, steps: &[Step], transients: &mut Transients) -> Block {
        let mut out = Block::new();
        for step in steps.iter().rev() {
            match step {
                Step::Update(update) => self.transposed_update(update, transients, &mut out),
                Step::Branch { condition, then, otherwise } => {
                    let entering = transients.zero.clone();
                    let mut arms = [then, otherwise].map(|arm| {
                        transients.zero = entering.clone();
                        (self.transposed(arm, transients), std::mem::take(&mut transients.zero))
                    });
                    transients.zero = &arms[0].1 & &arms[1].1;
                    for (code, zero) in &mut arms {
                        code.extend(zero.difference(&transients.zero).map(|&scalar| self.cleared(scalar, transients)));
                    }
                    if step.is_gate() {
                        for_each_update(then, &mut |update| self.discard_parts(update, transients));
                    }
                    let [(then, _), (otherwise, _)] = arms;
                    out.extend(branch(condition.clone(), then, otherwise));
                }
            }
        }
        out
    }

    /// Notes that the earlier steps of an update's own assignment may go unused.
    fn discard_parts(&self, update: &Update, transients: &mut Transients) {
        let parts = update.sources().map(|source| source.place.symbol);
        transients.discarded.extend(parts.filter(|&symbol| !self.is_users(symbol)));
    }

    fn cleared(&mut self, scalar: SymbolId, transients: &Transients) -> Stmt {
        Stmt::assign(self.adjoint(&scalar.into(), transients), number(0.0, self.draft.routine[scalar].ty))
    }

    fn adjoint(&mut self, place: &Place, transients: &Transients) -> Place {
        if !transients.all.contains(&place.symbol) {
            return self.shadows.element(&mut self.draft, 0, place);
        }
        let (routine, names) = (&mut self.draft.routine, self.plan.names);
        let scalar = self.scalars.entry(place.symbol).or_insert_with(|| {
            routine.add(Symbol::local(names.prefixed("a$", &routine[place.symbol].name), routine[place.symbol].ty))
        });
        (*scalar).into()
    }

    fn transposed_update(&mut self, update: &Update, transients: &mut Transients, out: &mut Block) {
        let variable = update.target.symbol;
        if transients.zero.contains(&variable) {
            return;
        }
        if transients.discarded.contains(&variable) {
            self.discard_parts(update, transients);
        }
        let target = self.adjoint(&update.target, transients);
        let class = ClassSet::from_iter(self.is_users(variable).then(|| self.version.class(variable)));
        let (own, others): (Vec<_>, Vec<_>) =
            update.linear.iter().partition(|(_, source)| source.place == update.target);
        let mut seed = self.draft.routine.read(target.clone());
        let ty = seed.ty;
        // Another element of the same storage may turn out to be the target.
        let may_overlap = others.iter().any(|(_, source)| self.is_in(source.place.symbol, &class));
        if may_overlap {
            let copy = self.draft.temporary("s", ty);
            out.push(Stmt::assign(copy, seed));
            seed = self.draft.routine.read(copy);
        }
        let is_nonzero = Expr::binary(BinaryOp::Ne, seed.clone(), Expr::int(0));
        if update.real && ty.is_complex() {
            seed = seed.converted(ty.with_category(Category::Real));
        }

        let kept = weighted_sum(own.iter().map(|(factor, source)| term(factor, source.conjugate, &seed)).collect());
        let is_transient = transients.all.contains(&variable);
        let reset = match kept {
            Some(kept) => {
                (kept != seed || update.real == ty.is_complex()).then(|| Stmt::assign(target, narrowed(kept, ty)))
            }
            None => (!is_transient).then(|| Stmt::assign(target, number(0.0, ty))),
        };
        let guard = self.guard(update, is_nonzero, transients);
        let mut increments = Block::new();
        for (factor, source) in &others {
            let adjoint = self.adjoint(&source.place, transients);
            let mut terms = vec![term(factor, source.conjugate, &seed)];
            if self.collides(source.place.symbol) && !transients.all.contains(&source.place.symbol) {
                increments.extend(self.atomic_increment(adjoint, terms));
                continue;
            }
            let was_zero = transients.zero.remove(&source.place.symbol);
            if was_zero && guard.is_some() {
                out.push(self.cleared(source.place.symbol, transients));
            }
            if !was_zero {
                terms
                    .insert(0, (Factor { negative: false, magnitude: None }, self.draft.routine.read(adjoint.clone())));
            }
            let sum = weighted_sum(terms).expect("there is a term");
            increments.push(Stmt::assign(adjoint.clone(), narrowed(sum, self.draft.routine[adjoint.symbol].ty)));
        }
        if own.is_empty() && is_transient {
            transients.zero.insert(variable);
        }
        let (first, last) = if may_overlap { (reset, None) } else { (None, reset) };
        let code = first.into_iter().chain(increments).chain(last).collect();
        match guard {
            Some(guard) => out.extend(branch(guard, code, Block::new())),
            None => out.extend(code),
        }
    }

    /// An atomic update adds one value of its own type. Forward mode can keep it atomic if that is a variable.
    fn atomic_increment(&mut self, adjoint: Place, mut terms: Vec<(Factor, Expr)>) -> Block {
        let op = if std::mem::take(&mut terms[0].0.negative) { BinaryOp::Sub } else { BinaryOp::Add };
        let (ty, mut out) = (self.draft.routine[adjoint.symbol].ty, Block::new());
        let mut amount = narrowed(weighted_sum(terms).expect("there is a term"), ty);
        if amount.as_place().is_none() {
            let kept = self.draft.temporary("s", ty);
            out.push(Stmt::assign(kept, std::mem::replace(&mut amount, self.draft.routine.read(kept))));
        }
        let sum = Expr::binary(op, self.draft.routine.read(adjoint.clone()), amount);
        out.push(crate::openmp::plain(Directive::Atomic, vec![Stmt::assign(adjoint, sum)]));
        out
    }

    /// The condition under which to pass on the adjoint of a value that may have been thrown away.
    fn guard(&self, update: &Update, is_nonzero: Expr, transients: &Transients) -> Option<Expr> {
        if !self.all_discarded && !transients.discarded.contains(&update.target.symbol) {
            return None;
        }
        let magnitudes = update.linear.iter().filter_map(|(factor, _)| factor.magnitude.as_ref());
        let size =
            |value: &Expr| Expr::intrinsic(Intrinsic::Abs, value.ty.with_category(Category::Real), vec![value.clone()]);
        let total =
            magnitudes.filter(|value| self.draft.routine.real_value(value).is_none()).map(size).reduce(|a, b| a + b)?;
        if !self.plan.options.is_differentiated {
            return Some(is_nonzero);
        }
        // An adjoint of zero may have a derivative that is not.
        let largest = largest(total.ty, if transients.is_steep { 2 } else { 0 });
        Some(Expr::binary(BinaryOp::Or, is_nonzero, Expr::binary(BinaryOp::Le, total, largest)))
    }
}

/// The transpose of multiplying by a complex number is multiplying by its conjugate.
fn term(factor: &Factor, conjugate: bool, seed: &Expr) -> (Factor, Expr) {
    let conjugated = |value: &Expr| match value.ty.is_complex() {
        true => Expr::intrinsic(Intrinsic::Conjg, value.ty, vec![value.clone()]),
        false => value.clone(),
    };
    if conjugate {
        return (factor.clone(), conjugated(seed));
    }
    (Factor { negative: factor.negative, magnitude: factor.magnitude.as_ref().map(conjugated) }, seed.clone())
}
