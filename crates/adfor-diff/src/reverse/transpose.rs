//! Writes the steps of a run backwards: each passes its target's adjoint on to its sources.

use adfor_analysis::{ClassSet, Direction, Flow, Version, smooth_reads, solve};
use adfor_ir::{
    BinaryOp, Block, Category, Directive, Expr, Intrinsic, Place, Stmt, StmtKind, Symbol, SymbolId, walk_stmts,
};

use indexmap::IndexMap;

use super::Reverser;
use super::fragment::Scalars;
use crate::linear::{Factor, Source, Step, Update, for_each_update, weighted_sum};
use crate::pieces::{branch, inquiry, narrowed, number};

/// After each statement, the scalars whose values may never be used. Such a value may be infinite
/// without harm, but its partials times its adjoint of zero would be NaN.
pub fn discarded(version: Version) -> Flow {
    let is_scalar = |id| version.is_whole(id) && version.routine[id].ty.is_floating();
    let mut at_exit: ClassSet =
        version.routine.symbol_ids().filter(|&id| is_scalar(id)).map(|id| version.class(id)).collect();
    at_exit.remove_all(version.needed_at_exit());
    solve(version.analysis().cfg(version.frame.routine), Direction::Backward, &at_exit, |_, stmt, discarded| {
        if let StmtKind::Assign { target, .. } = &stmt.kind {
            let is_used = !discarded.contains(version.class(target.symbol));
            discarded.set(version.class(target.symbol), is_scalar(target.symbol));
            if !is_used || !version.is_active(stmt) {
                return;
            }
        }
        if matches!(stmt.kind, StmtKind::Assign { .. }) || version.callee(stmt).is_some() {
            stmt.exprs(&mut |expr| smooth_reads(expr, &mut |place| discarded.set(version.class(place.symbol), false)));
        }
    })
}

/// The scalars whose adjoints begin and end within a run.
struct Transients<'t> {
    all: &'t [SymbolId],
    /// Those whose adjoint is zero here, though the variable that holds it is not set.
    zero: Scalars,
    discarded: &'t Scalars,
}

/// The scalars that a run assigns, and whose values may be [`discarded`].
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
        let (zero, discarded) = (all.iter().copied().collect(), &discarded_targets(self.version, &self.discarded, run));
        self.transposed(&steps, &mut Transients { all: &all, zero, discarded })
    }

    /// Lets a new scalar stand for each element that several updates read and none writes, so that
    /// its adjoint is stored once.
    fn share_elements(&mut self, steps: &mut Vec<Step>) -> Vec<SymbolId> {
        let mut written = ClassSet::default();
        for_each_update(steps, &mut |update| written.insert(self.version.class(update.target.symbol)));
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
            let linear = vec![(Factor { negative: false, magnitude: None }, Source { place, conjugate: false })];
            loads.push(Step::Update(Update {
                target: scalar.into(),
                linear,
                quadratic: Vec::new(),
                real: !ty.is_complex(),
            }));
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
                    let [(then, _), (otherwise, _)] = arms;
                    out.extend(branch(condition.clone(), then, otherwise));
                }
            }
        }
        out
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
        let largest = Expr { ty: total.ty, ..inquiry("huge", vec![number(1.0, total.ty)]) };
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
