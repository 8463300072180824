//! Writes the steps of a basic block backwards: each passes its target's adjoint on to its sources.

use std::collections::HashMap;

use adfor_analysis::{ClassSet, Hazard};
use adfor_ir::build::{branch, narrowed, number};
use adfor_ir::{
    BinaryOp, Block, Category, Directive, Expr, ExprKind, Intrinsic, Place, Stmt, StmtId, StmtKind, SymbolId, print,
    walk_stmts,
};
use indexmap::{IndexMap, IndexSet};

use super::Reverser;
use super::fragment::Scalars;
use super::selections::{self, computed_in};
use crate::adjoint::openmp;
use crate::linear::{Factor, Source, Step, Update, discarded_targets, for_each_update, weighted_sum};
use crate::rules::largest;

/// The scalars whose adjoints begin and end within a basic block.
struct Transients<'t> {
    all: &'t [SymbolId],
    /// Those whose adjoint is zero here, though the variable that holds it is not set.
    zero: Scalars,
    /// The variables whose values may be thrown away.
    discarded: Scalars,
    /// The derivatives of a partial may overflow before it does.
    is_steep: bool,
    /// The text of each assignment that no comment has named yet.
    unnamed: HashMap<StmtId, String>,
    /// The scalars that the reverse sweep has just worked out.
    computed: Scalars,
}

/// `all` are the scalars whose derivatives begin and end within the basic block. `values` will come just before.
pub(super) fn transpose(
    reverser: &mut Reverser,
    run: &[Stmt],
    values: &[Stmt],
    mut steps: Vec<Step>,
    mut all: Vec<SymbolId>,
) -> Block {
    all.extend(share_elements(reverser, &mut steps));
    let (zero, discarded) =
        (all.iter().copied().collect(), discarded_targets(reverser.specialisation, &reverser.discarded, run));
    let (mut is_steep, mut unnamed) = (false, HashMap::new());
    // What one mode writes for another is not read beside the source.
    let is_read = !reverser.plan.options.is_differentiated && !reverser.specialisation.activity.is_composed();
    walk_stmts(run, &mut |stmt| {
        stmt.exprs(&mut |value| is_steep |= reverser.specialisation.may_be(Hazard::Steep, stmt, value));
        if is_read && stmt.blocks().is_empty() {
            unnamed.insert(stmt.id(), print::statement_text(reverser.specialisation.routine, stmt));
        }
    });
    transposed(
        reverser,
        &steps,
        &mut Transients { all: &all, zero, discarded, is_steep, unnamed, computed: computed_in(values) },
    )
}

/// Lets a new scalar stand for each element that several updates read and none writes, so that
/// its adjoint is stored once.
fn share_elements(reverser: &mut Reverser, steps: &mut Vec<Step>) -> Vec<SymbolId> {
    let mut written = ClassSet::default();
    for_each_update(steps, &mut |Update { target, .. }| {
        if reverser.is_users(target.symbol) {
            written.insert(reverser.specialisation.class(target.symbol));
        }
    });
    let mut readers: IndexMap<Place, Vec<&mut Place>> = IndexMap::new();
    for step in steps.iter_mut() {
        let Step::Update(update) = step else { continue };
        for (_, Source { place, .. }) in &mut update.linear {
            if !place.subscripts.is_empty() && !reverser.is_in(place.symbol, &written) {
                readers.entry(place.clone()).or_default().push(place);
            }
        }
    }
    let (mut scalars, mut loads) = (Vec::new(), Vec::new());
    for (place, uses) in readers.into_iter().filter(|(_, uses)| uses.len() > 1) {
        let ty = reverser.builder.routine[place.symbol].ty;
        let scalar = reverser.builder.temporary("e", ty);
        uses.into_iter().for_each(|used| *used = scalar.into());
        loads.push(Step::Update(Update::copy(scalar.into(), Some(Source { place, conjugate: false }), ty)));
        scalars.push(scalar);
    }
    steps.splice(0..0, loads);
    scalars
}

fn transposed(reverser: &mut Reverser, steps: &[Step], transients: &mut Transients) -> Block {
    let (mut out, mut steps) = (Block::new(), steps);
    while let [earlier @ .., step] = steps {
        steps = earlier;
        let (start, text) = (out.len(), step.origin().and_then(|origin| transients.unnamed.remove_entry(&origin)));
        match step {
            Step::Update(update) => transposed_update(reverser, update, None, transients, &mut out),
            Step::Branch { condition, then, .. } if step.is_gate() && can_select(reverser, then) => {
                let Some((Step::Update(last), earlier)) = then.split_last() else {
                    unreachable!("a gate ends in an update")
                };
                // A closed gate passes on adjoints of zero.
                for_each_update(earlier, &mut |update| _ = transients.discarded.insert(update.target.symbol));
                transposed_update(reverser, last, Some(condition), transients, &mut out);
                out.extend(transposed(reverser, earlier, transients));
                for_each_update(then, &mut |update| discard_parts(reverser, update, transients));
            }
            Step::Branch { condition, then, otherwise } => {
                let entering = transients.zero.clone();
                let mut arms = [then, otherwise].map(|arm| {
                    transients.zero = entering.clone();
                    (transposed(reverser, arm, transients), std::mem::take(&mut transients.zero))
                });
                if !step.is_gate() {
                    steps = continue_in_one_arm(reverser, steps, &mut arms, transients);
                }
                transients.zero = &arms[0].1 & &arms[1].1;
                for (code, zero) in &mut arms {
                    code.extend(zero.difference(&transients.zero).map(|&scalar| cleared(reverser, scalar, transients)));
                }
                if step.is_gate() {
                    for_each_update(then, &mut |update| discard_parts(reverser, update, transients));
                }
                let [(then, _), (otherwise, _)] = arms;
                out.extend(branch(condition.clone(), then, otherwise));
            }
        }
        match text {
            // A store that only clears a scalar may turn out to be dead, and would leave its comment behind.
            Some(_) if matches!(&out[start..], [only] if clears_scalar(only)) => {}
            Some((_, text)) if out.len() > start => out.insert(start, Stmt::comment(format!("Adjoint of {text}"))),
            text => transients.unnamed.extend(text),
        }
    }
    out
}

/// The last of the `earlier` steps may have adjoints of zero after one arm of a branch, as beyond a cut-off. Adds those to
/// the other arm, and returns the rest. Each arm comes with the scalars whose adjoints it leaves zero.
fn continue_in_one_arm<'s>(
    reverser: &mut Reverser,
    earlier: &'s [Step],
    arms: &mut [(Block, Scalars); 2],
    transients: &mut Transients,
) -> &'s [Step] {
    let idle_after = |zero: &Scalars| {
        let is_idle = |step: &&Step| matches!(step, Step::Update(update) if zero.contains(&update.target.symbol));
        earlier.iter().rev().take_while(is_idle).count()
    };
    let [then, otherwise] = arms.each_ref().map(|(_, zero)| idle_after(zero));
    if then == otherwise || reverser.avoids_branches {
        return earlier;
    }
    let ((code, zero), (rest, own)) =
        (&mut arms[usize::from(then > otherwise)], earlier.split_at(earlier.len() - then.max(otherwise)));
    transients.zero = std::mem::take(zero);
    code.extend(transposed(reverser, own, transients));
    *zero = std::mem::take(&mut transients.zero);
    rest
}

/// Whether the steps will be in a loop that a compiler can vectorise only without branches, and are all of one real type.
fn can_select(reverser: &Reverser, steps: &[Step]) -> bool {
    let mut types = Vec::new();
    for_each_update(steps, &mut |update| {
        types.push(reverser.builder.routine[update.target.symbol].ty);
        types.extend(update.linear.iter().filter_map(|(factor, _)| Some(factor.magnitude.as_ref()?.ty)));
    });
    let is_plain = |step: &Step| {
        matches!(step, Step::Update(_))
            || matches!(step, Step::Branch { then, .. } if step.is_gate() && can_select(reverser, then))
    };
    reverser.avoids_branches
        && types.iter().all(|ty| ty.category == Category::Real && ty.same_storage(types[0]))
        && steps.iter().all(is_plain)
}

/// Notes that the earlier steps of an update's own assignment may go unused.
fn discard_parts(reverser: &Reverser, update: &Update, transients: &mut Transients) {
    let parts = update.sources().map(|source| source.place.symbol);
    transients.discarded.extend(parts.filter(|&symbol| !reverser.is_users(symbol)));
}

fn cleared(reverser: &mut Reverser, scalar: SymbolId, transients: &Transients) -> Stmt {
    Stmt::assign(adjoint_of(reverser, &scalar.into(), transients), number(0.0, reverser.builder.routine[scalar].ty))
}

fn adjoint_of(reverser: &mut Reverser, place: &Place, transients: &Transients) -> Place {
    if !transients.all.contains(&place.symbol) {
        return reverser.shadows.element(&mut reverser.builder, 0, place);
    }
    reverser.shadows.transient(&mut reverser.builder, 0, place.symbol)
}

/// Unless the `gate` holds, the target's adjoint is dropped.
fn transposed_update(
    reverser: &mut Reverser,
    update: &Update,
    gate: Option<&Expr>,
    transients: &mut Transients,
    out: &mut Block,
) {
    let variable = update.target.symbol;
    if transients.zero.contains(&variable) {
        return;
    }
    if transients.discarded.contains(&variable) {
        discard_parts(reverser, update, transients);
    }
    let target = adjoint_of(reverser, &update.target, transients);
    let class = ClassSet::from_iter(reverser.is_users(variable).then(|| reverser.specialisation.class(variable)));
    let mut seed = reverser.builder.routine.read(target.clone());
    let ty = seed.ty;
    // Another element of the same storage may turn out to be the target.
    let is_other = |source: &Source| source.place != update.target && reverser.is_in(source.place.symbol, &class);
    let may_overlap = update.sources().any(is_other);
    if may_overlap || gate.is_some() {
        let copy = reverser.builder.temporary("s", ty);
        out.push(Stmt::assign(copy, seed));
        seed = reverser.builder.routine.read(copy);
    }
    if let Some(gate) = gate {
        let is_computed = transients.all.contains(&variable);
        out.push(selections::closing(gate, &seed, is_computed));
    }
    let is_nonzero = Expr::binary(BinaryOp::Ne, seed.clone(), Expr::int(0));
    let may_go_unused = gate.is_some() || reverser.all_discarded || transients.discarded.contains(&variable);
    let mut guard = may_go_unused.then(|| guard_of(reverser, update, is_nonzero, transients)).flatten();
    let mut linear = update.linear.clone();
    if guard.is_some() && can_select(reverser, &[Step::Update(update.clone())]) {
        out.extend(selections::clearing(&mut reverser.builder, &mut linear, &seed, &transients.computed));
        guard = None;
    }
    let (own, others): (Vec<_>, Vec<_>) = linear.iter().partition(|(_, source)| source.place == update.target);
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
    let mut increments = Block::new();
    for (factor, source) in &others {
        let adjoint = adjoint_of(reverser, &source.place, transients);
        let mut terms = vec![term(factor, source.conjugate, &seed)];
        if openmp::collides(reverser, source.place.symbol) && !transients.all.contains(&source.place.symbol) {
            increments.extend(atomic_increment(reverser, adjoint, terms));
            continue;
        }
        let was_zero = transients.zero.remove(&source.place.symbol);
        if was_zero && guard.is_some() {
            out.push(cleared(reverser, source.place.symbol, transients));
        }
        if !was_zero {
            terms.insert(
                0,
                (Factor { negative: false, magnitude: None }, reverser.builder.routine.read(adjoint.clone())),
            );
        }
        let sum = weighted_sum(terms).expect("there is a term");
        increments.push(Stmt::assign(adjoint.clone(), narrowed(sum, reverser.builder.routine[adjoint.symbol].ty)));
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
fn atomic_increment(reverser: &mut Reverser, adjoint: Place, mut terms: Vec<(Factor, Expr)>) -> Block {
    let op = if std::mem::take(&mut terms[0].0.negative) { BinaryOp::Sub } else { BinaryOp::Add };
    let (ty, mut out) = (reverser.builder.routine[adjoint.symbol].ty, Block::new());
    let mut amount = narrowed(weighted_sum(terms).expect("there is a term"), ty);
    if amount.as_place().is_none() {
        let kept = reverser.builder.temporary("s", ty);
        out.push(Stmt::assign(kept, std::mem::replace(&mut amount, reverser.builder.routine.read(kept))));
    }
    let sum = Expr::binary(op, reverser.builder.routine.read(adjoint.clone()), amount);
    out.push(Stmt::construct(Directive::Atomic, vec![Stmt::assign(adjoint, sum)]));
    out
}

/// The condition under which to pass on the adjoint of a value that may have been thrown away.
fn guard_of(reverser: &Reverser, update: &Update, is_nonzero: Expr, transients: &Transients) -> Option<Expr> {
    let magnitudes =
        IndexSet::<&Expr>::from_iter(update.linear.iter().filter_map(|(factor, _)| factor.magnitude.as_ref()));
    let size =
        |value: &Expr| Expr::intrinsic(Intrinsic::Abs, value.ty.with_category(Category::Real), vec![value.clone()]);
    let total = magnitudes
        .into_iter()
        .filter(|value| reverser.builder.routine.real_value(value).is_none())
        .map(size)
        .reduce(|a, b| a + b)?;
    if !reverser.plan.options.is_differentiated {
        return Some(is_nonzero);
    }
    // An adjoint of zero may have a derivative that is not.
    let largest = largest(total.ty, if transients.is_steep { 2 } else { 0 });
    Some(Expr::binary(BinaryOp::Or, is_nonzero, Expr::binary(BinaryOp::Le, total, largest)))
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

fn clears_scalar(stmt: &Stmt) -> bool {
    matches!(&stmt.kind, StmtKind::Assign { target, value }
        if target.subscripts.is_empty() && matches!(value.kind, ExprKind::Real(_)))
}
