//! The recurrences of Taylor coefficients, derived from the table of partials.
//!
//! Write `[a, b]` for the sum of `(j/k)*a(j)*b(k-j)` over j = 1..k-1. If the partials of `v` by its
//! operands `u` are the quotients `n/q`, then `q*v' = sum of n*u'`. So coefficient k of `v` is what
//! first-order code makes of coefficient k of the operands, plus `(sum of [u, n] - [v, q])/q(0)`.
//! `n` and `q` are nodes too, and get recurrences in turn.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use adfor_ir::{BinaryOp, Intrinsic, Routine};

use super::{Graph, Node, Op, Operand, SecondTerm, Term};
use crate::rules::powers;

/// Coefficient k of one node.
pub struct Recurrence {
    pub output: Node,
    /// In the coefficients k of inputs and earlier recurrences.
    pub linear: Vec<Term>,
    /// Each stands for its weight times `[a, b]`.
    pub lower: Vec<SecondTerm>,
}

/// A passive weight, times the nodes above, over those below.
struct Fraction {
    weight: Node,
    above: Vec<Node>,
    below: Vec<Node>,
    /// It is 0 where a divisor is.
    is_safe: bool,
}

/// What a nonlinear node needs.
enum Rule {
    Lower(Vec<SecondTerm>),
    /// The series of another node.
    Same(Node),
}

impl Graph {
    /// The recurrences that give `output` up to `degree`, in the order to run them. The last is
    /// linear, and is that of `output`. `routine` knows the named constants.
    pub fn recurrences(&mut self, output: Node, degree: u32, routine: &Routine) -> Vec<Recurrence> {
        let mut rules = self.close(output, degree, routine);
        let mut cuts: BTreeSet<Node> = rules.keys().copied().collect();
        cuts.extend(self.stages(output));
        for rule in rules.values() {
            match rule {
                Rule::Lower(terms) => cuts.extend(terms.iter().flat_map(|term| term.operands.map(|side| side.node))),
                Rule::Same(other) => cuts.extend([*other]),
            }
        }
        // The parentheses set the result apart from a series that the recurrences read.
        let result = self.add(Op::Paren, self.ty(output), &[output]);
        let (mut found, mut pending) = (BTreeMap::new(), vec![result]);
        while let Some(node) = pending.pop() {
            if found.contains_key(&node) || matches!(self.op(node), Op::Input(_)) {
                continue;
            }
            let (source, lower) = match rules.remove(&node) {
                Some(Rule::Same(other)) => (self.add(Op::Paren, self.ty(other), &[other]), Vec::new()),
                Some(Rule::Lower(terms)) => (node, terms),
                None => (node, Vec::new()),
            };
            let linear = self.linearize(source, &|node| cuts.contains(&node));
            pending.extend(linear.iter().map(|term| term.operand.node));
            pending.extend(lower.iter().flat_map(|term| term.operands.map(|side| side.node)));
            found.insert(node, Recurrence { output: node, linear, lower });
        }
        let last = found.remove(&result).expect("the search starts there");
        let mut ordered = operands_first(found);
        ordered.push(last);
        ordered
    }

    /// The rules of the nonlinear nodes that `output` needs. The series of a partial is needed to
    /// one degree less than that of its node, which ends the families that never close.
    fn close(&mut self, output: Node, degree: u32, routine: &Routine) -> BTreeMap<Node, Rule> {
        let (mut rules, mut seen, mut remainders) = (BTreeMap::new(), BTreeSet::new(), BTreeSet::new());
        let mut pending = VecDeque::from([(output, degree)]);
        while let Some((node, needed)) = pending.pop_front() {
            if needed < 2 || !self.is_active(node) || !seen.insert(node) {
                continue;
            }
            self.operands(node).iter().for_each(|&operand| pending.push_front((operand, needed)));
            let partials = self.partials(node);
            if !partials.iter().any(|&(_, partial)| self.is_active(partial)) {
                continue;
            }
            if let Some(same) = powers::power_by_products(self, node, degree, routine, &mut remainders) {
                pending.push_front((same, needed));
                rules.insert(node, Rule::Same(same));
                continue;
            }
            let terms = self.lower_terms(node, &partials);
            pending.extend(terms.iter().flat_map(|term| term.operands.map(|side| (side.node, needed - 1))));
            rules.insert(node, Rule::Lower(terms));
        }
        rules
    }

    /// Each active operand, with the partial by it.
    fn partials(&mut self, v: Node) -> Vec<(Node, Node)> {
        let mut operands: Vec<(usize, Node)> = self.operands(v).iter().copied().enumerate().collect();
        operands.retain(|&(_, operand)| self.is_active(operand));
        operands.into_iter().map(|(position, operand)| (operand, self.partial(v, position))).collect()
    }

    fn lower_terms(&mut self, v: Node, partials: &[(Node, Node)]) -> Vec<SecondTerm> {
        let ty = self.ty(v);
        let fractions: Vec<Fraction> = partials.iter().map(|&(_, partial)| self.fraction(partial, v)).collect();
        let mut common: Vec<Node> = Vec::new();
        for fraction in &fractions {
            common.extend(without(&fraction.below, &common));
        }
        let q = self.product(&common, v);
        let is_safe = fractions.iter().any(|fraction| fraction.is_safe);
        let reciprocal = if is_safe { self.safe_reciprocal(q) } else { self.reciprocal(q) };

        let mut sums = vec![(self.number(-1.0, ty), [v, q])];
        for (&(u, _), Fraction { weight, above, below, .. }) in partials.iter().zip(fractions) {
            let n = self.product(&[above, without(&common, &below)].concat(), v);
            sums.push((weight, [self.coerce(u, ty), n]));
        }
        sums.retain(|&(weight, [_, second])| self.is_active(second) && !self.is_zero(weight));
        let term = |(weight, pair): (Node, [Node; 2])| {
            let [(first, a), (second, b)] = pair.map(|node| self.proportional(node));
            let weight = self.product(&[first, second, weight, reciprocal], v);
            SecondTerm { weight, operands: [a, b].map(|node| Operand { node, conjugate: false }), relative: None }
        };
        sums.into_iter().map(term).collect()
    }

    fn product(&mut self, factors: &[Node], like: Node) -> Node {
        let one = self.number(1.0, self.ty(like));
        factors.iter().fold(one, |product, &factor| self.mul(product, factor))
    }

    /// Takes a partial of `v` apart, down to the nodes that were there before it.
    fn fraction(&mut self, partial: Node, v: Node) -> Fraction {
        let weight = self.number(1.0, self.ty(v));
        let mut fraction = Fraction { weight, above: Vec::new(), below: Vec::new(), is_safe: false };
        let mut pending = vec![partial];
        while let Some(node) = pending.pop() {
            let op = self.op(node).clone();
            match (&op, self.operands(node)) {
                _ if !self.is_active(node) => fraction.weight = self.mul(fraction.weight, node),
                _ if node <= v => fraction.above.push(node),
                (Op::Scale(factor), &[core]) => {
                    fraction.weight = self.scale(factor.value(), fraction.weight);
                    pending.push(core);
                }
                (Op::Binary(BinaryOp::Mul), &[a, b]) => pending.extend([a, b]),
                (Op::Binary(BinaryOp::Div) | Op::SafeDiv, &[a, q]) | (Op::PowerBelow(1), &[q, _, a])
                    if self.is_active(q) =>
                {
                    fraction.is_safe |= op != Op::Binary(BinaryOp::Div);
                    fraction.below.push(q);
                    pending.push(a);
                }
                _ => fraction.above.push(node),
            }
        }
        fraction
    }

    /// The series of a node as a passive weight times that of the deepest node that can stand for it.
    fn proportional(&mut self, mut node: Node) -> (Node, Node) {
        let mut weight = self.number(1.0, self.ty(node));
        while let [(operand, partial)] = self.partials(node)[..]
            && !self.is_active(partial)
            && !self.is_stage(node)
            && self.ty(operand).same_storage(self.ty(node))
            && *self.op(node) != Op::Function(Intrinsic::Conjg)
        {
            (weight, node) = (self.mul(weight, partial), operand);
        }
        (weight, node)
    }
}

/// The difference of two multisets.
fn without(all: &[Node], some: &[Node]) -> Vec<Node> {
    let mut rest = all.to_vec();
    for node in some {
        if let Some(position) = rest.iter().position(|other| other == node) {
            rest.remove(position);
        }
    }
    rest
}

fn operands_first(mut waiting: BTreeMap<Node, Recurrence>) -> Vec<Recurrence> {
    let (mut ordered, mut path) = (Vec::new(), Vec::new());
    while let Some(node) = path.last().or(waiting.keys().next()).copied() {
        let mut operands = waiting[&node].linear.iter().map(|term| term.operand.node);
        if let Some(operand) = operands.find(|operand| waiting.contains_key(operand)) {
            path.push(operand);
        } else {
            path.pop();
            ordered.extend(waiting.remove(&node));
        }
    }
    ordered
}
