//! Preaccumulates a basic block: a derivative that begins and ends in it is put into its uses, which costs
//! products of partials once, and may save work for each direction.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use adfor_ir::semantics::is_trivial;
use adfor_ir::{BinaryOp, Category, Expr, ExprKind, Place, SymbolId, Type};
use indexmap::{IndexMap, IndexSet};

use super::{Factor, Linearized, Linearizer, Source, Step, Update, for_each_update};
use crate::rules::{Emitter, Graph, Node};

/// The relative costs that decide how far to go.
#[derive(Clone, Copy)]
pub struct Prices {
    /// Of one term of a step, in all directions.
    pub term: usize,
    /// Of one operation on partials.
    pub operation: usize,
}

/// The constants of which any two can be multiplied in double precision.
const MODERATE: std::ops::Range<f64> = 1e-150..1e150;

/// A place, and the step that last wrote its storage.
type Value = (Place, Option<usize>);

/// The steps that are plain sums, as a graph whose edges lead to the values that they read.
#[derive(Clone)]
struct Sums<W> {
    terms: BTreeMap<usize, IndexMap<usize, W>>,
    users: HashMap<usize, BTreeSet<usize>>,
}

impl<W: Copy> Sums<W> {
    /// Replaces `value` by the terms of `step`. `chain` adds a product to a weight, if there is one.
    fn eliminate(&mut self, step: usize, value: usize, chain: &mut dyn FnMut(Option<W>, W, W) -> W) {
        let own = self.terms.remove(&step).unwrap_or_default();
        let users = self.users.remove(&value).unwrap_or_default();
        for user in &users {
            let terms = self.terms.get_mut(user).expect("a user is a sum");
            let outer = terms.shift_remove(&value).expect("a user reads the value");
            for (&source, &inner) in &own {
                terms.insert(source, chain(terms.get(&source).copied(), outer, inner));
            }
        }
        for source in own.keys() {
            let readers = self.users.entry(*source).or_default();
            readers.remove(&step);
            readers.extend(&users);
        }
    }

    fn size(&self) -> usize {
        self.terms.values().map(IndexMap::len).sum()
    }
}

struct Run {
    values: IndexSet<Value>,
    sums: Sums<Node>,
    /// The sums that may go, with the values that they define.
    candidates: BTreeMap<usize, usize>,
    /// For each value, the step that overwrites it.
    ends: HashMap<usize, usize>,
}

impl Linearizer<'_, '_> {
    pub fn preaccumulate(&mut self, linearized: &mut Linearized, transients: &[SymbolId], prices: Prices) {
        let mut graph = Graph::default();
        let mut run = self.read_sums(&mut graph, &linearized.steps, transients);
        let order = run.cheapest_order(&graph, prices);
        let mut changed = BTreeSet::<usize>::new();
        for &step in &order {
            changed.extend(run.sums.users.get(&run.candidates[&step]).into_iter().flatten());
            run.sums.eliminate(step, run.candidates[&step], &mut |earlier, outer, inner| {
                let product = graph.mul(outer, inner);
                earlier.map_or(product, |earlier| graph.sum(earlier, product))
            });
        }
        run.sums.terms.retain(|step, _| changed.contains(step));

        let mut magnitudes = IndexSet::new();
        let mut signed = HashMap::new();
        for terms in run.sums.terms.values_mut() {
            terms.retain(|_, weight| !graph.is_zero(*weight));
            for &weight in terms.values() {
                let negative = graph.split(weight).0 < 0.0;
                let magnitude = if negative { graph.neg(weight) } else { weight };
                signed.insert(weight, (negative, magnitude));
                magnitudes.extend((graph.constant(magnitude) != Some(1.0)).then_some(magnitude));
            }
        }
        let roots: Vec<Node> = magnitudes.into_iter().collect();
        let mut emitter = Emitter::new(&graph, &roots);
        emitter.hint = "d";
        let mut coefficients = HashMap::new();
        for root in roots {
            let expr = emitter.expr(self.builder, root);
            coefficients.insert(root, if is_trivial(&expr) { expr } else { emitter.hold(self.builder, expr) });
        }
        linearized.values.append(&mut emitter.code);

        let term = |(&value, weight): (&usize, &Node)| {
            let (negative, magnitude) = signed[weight];
            let source = Source { place: run.values[value].0.clone(), conjugate: false };
            (Factor { negative, magnitude: coefficients.get(&magnitude).cloned() }, source)
        };
        for (number, mut step) in std::mem::take(&mut linearized.steps).into_iter().enumerate() {
            if let (Step::Update(update), Some(terms)) = (&mut step, run.sums.terms.get(&number)) {
                update.linear = terms.iter().map(term).collect();
            }
            linearized.steps.extend((!order.contains(&number)).then_some(step));
        }
    }

    fn read_sums(&self, graph: &mut Graph, steps: &[Step], transients: &[SymbolId]) -> Run {
        let sums = Sums { terms: BTreeMap::new(), users: HashMap::new() };
        let mut run = Run { values: IndexSet::new(), sums, candidates: BTreeMap::new(), ends: HashMap::new() };
        let mut writers = HashMap::new();
        let mut pinned = HashSet::new();
        let storage = |place: &Place| self.specialisation.location(place.symbol);
        for (number, step) in steps.iter().enumerate() {
            let sum = if let Step::Update(update) = step { self.sum_type(update).map(|ty| (update, ty)) } else { None };
            let value = |values: &mut IndexSet<Value>, place: &Place| {
                values.insert_full((place.clone(), writers.get(&storage(place)).copied())).0
            };
            let mut targets = Vec::new();
            for_each_update(std::slice::from_ref(step), &mut |update| {
                targets.push(storage(&update.target));
                if sum.is_none() {
                    // A store in a branch may leave the old value for later steps to read.
                    let kept = matches!(step, Step::Branch { .. }).then_some(&update.target);
                    let places = update.sources().map(|source| &source.place).chain(kept);
                    pinned.extend(places.map(|place| value(&mut run.values, place)));
                }
            });
            if let Some((update, ty)) = sum {
                let terms: &mut IndexMap<usize, Node> = run.sums.terms.entry(number).or_default();
                for (factor, source) in &update.linear {
                    let (read, weight) = (value(&mut run.values, &source.place), weight(graph, factor, ty));
                    terms.insert(read, terms.get(&read).map_or(weight, |&earlier| graph.sum(earlier, weight)));
                    run.sums.users.entry(read).or_default().insert(number);
                }
            }
            for (value, _) in run.values.iter().enumerate().filter(|(_, (place, _))| targets.contains(&storage(place)))
            {
                run.ends.entry(value).or_insert(number);
            }
            writers.extend(targets.into_iter().map(|target| (target, number)));
            if let Some((update, _)) = sum.filter(|(update, _)| transients.contains(&update.target.symbol)) {
                run.candidates.insert(number, run.values.insert_full((update.target.clone(), Some(number))).0);
            }
        }
        run.candidates.retain(|_, value| !pinned.contains(value));
        run
    }

    /// The type of an update that is linear, real and of one precision throughout. In single precision,
    /// or after a scaling by an extreme constant, a product of partials could leave the range.
    fn sum_type(&self, update: &Update) -> Option<Type> {
        let routine = &self.builder.routine;
        let ty = routine[update.target.symbol].ty;
        let is_extreme =
            |factor: &Expr| routine.real_value(factor).is_some_and(|value| !MODERATE.contains(&value.abs()));
        let is_alike = |(factor, source): &(Factor, Source)| {
            routine[source.place.symbol].ty == ty
                && factor.magnitude.as_ref().is_none_or(|factor| factor.ty.same_storage(ty))
        };
        (ty.category == Category::Real
            && ty.bytes() >= 8
            && !update.is_stage
            && !matches!(&update.linear[..], [(Factor { magnitude: Some(factor), .. }, _)] if is_extreme(factor))
            && update.quadratic.is_empty()
            && update.linear.iter().all(is_alike))
        .then_some(ty)
    }
}

fn weight(graph: &mut Graph, factor: &Factor, ty: Type) -> Node {
    fn node(graph: &mut Graph, expr: &Expr) -> Node {
        match &expr.kind {
            ExprKind::Binary(BinaryOp::Mul, a, b) if a.ty == b.ty && matches!(a.kind, ExprKind::Real(_)) => {
                let [a, b] = [a, b].map(|side| node(graph, side));
                graph.mul(a, b)
            }
            _ => graph.passive(expr.clone()),
        }
    }
    let magnitude = match &factor.magnitude {
        Some(magnitude) => node(graph, magnitude),
        None => graph.number(1.0, ty),
    };
    if factor.negative { graph.neg(magnitude) } else { magnitude }
}

impl Run {
    /// Eliminates the step that adds the fewest terms until none is left, and keeps the best start
    /// of that order.
    fn cheapest_order(&self, graph: &Graph, prices: Prices) -> Vec<usize> {
        // All that matters of a weight here is whether it is a constant, which multiplies for free.
        let shape = |terms: &IndexMap<usize, Node>| {
            terms.iter().map(|(&value, &weight)| (value, graph.constant(weight).is_some())).collect()
        };
        let terms = self.sums.terms.iter().map(|(&step, terms)| (step, shape(terms))).collect();
        let mut sums: Sums<bool> = Sums { terms, users: self.sums.users.clone() };
        let (mut left, mut order, mut operations) = (self.candidates.clone(), Vec::new(), 0);
        let mut best = (sums.size() * prices.term, 0);
        loop {
            let growth = |(&step, &value): (&usize, &usize)| {
                let (terms, users) = (&sums.terms[&step], sums.users.get(&value));
                let last_use = users.and_then(BTreeSet::last).copied().unwrap_or(step);
                let lasts = terms.keys().all(|source| self.ends.get(source).is_none_or(|&end| end >= last_use));
                let (inwards, outwards) = (terms.len() as i64, users.map_or(0, BTreeSet::len) as i64);
                lasts.then_some((inwards * outwards - inwards - outwards, step, value))
            };
            let Some((_, step, value)) = left.iter().filter_map(growth).min() else { break };
            left.remove(&step);
            order.push(step);
            sums.eliminate(step, value, &mut |earlier, outer, inner| {
                let is_constant = outer && inner && earlier != Some(false);
                operations += usize::from(!(outer || inner) || (earlier.is_some() && !is_constant));
                is_constant
            });
            let cost = sums.size() * prices.term + operations * prices.operation;
            // A small gain is not worth the user's names.
            if cost * 20 < best.0 * 19 || (best.1 > 0 && cost <= best.0) {
                best = (cost, order.len());
            }
        }
        order.truncate(best.1);
        order
    }
}
