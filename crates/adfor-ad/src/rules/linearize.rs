//! Reverse mode over a graph: the local gradient of a node and, by doing the same again, its local
//! Hessian.

use std::collections::BTreeMap;

use adfor_ir::{BinaryOp, Intrinsic};

use super::{Exact, Graph, Node, Op};

/// The change of a node, or the complex conjugate of that change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Operand {
    pub node: Node,
    pub conjugate: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub weight: Node,
    pub operand: Operand,
}

#[derive(Clone, Copy, Debug)]
pub struct SecondTerm {
    pub weight: Node,
    pub operands: [Operand; 2],
    /// A further factor, to be applied to the second operand before the two are multiplied.
    pub relative: Option<Node>,
}

/// The weights that the sweep has gathered and not yet passed on.
struct DerivativeKind {
    weights: BTreeMap<Operand, Node>,
    /// Only the real part of the sum counts, so that one weight for each node is enough.
    projected: bool,
}

impl DerivativeKind {
    fn gather(&mut self, graph: &mut Graph, mut operand: Operand, mut weight: Node) {
        let is_real = !graph.ty(operand.node).is_complex();
        if self.projected && is_real {
            weight = graph.real_part(weight);
        } else if self.projected && operand.conjugate {
            weight = graph.conjugate(weight);
        }
        operand.conjugate &= !is_real && !self.projected;
        let total = self.weights.get(&operand).map_or(weight, |&earlier| graph.sum(earlier, weight));
        self.weights.insert(operand, total);
    }
}

impl Graph {
    /// The change of `output` as a sum over the inputs and the nodes that `is_cut` names. If the
    /// output is real, it is the real part of that sum.
    pub fn linearize(&mut self, output: Node, is_cut: &dyn Fn(Node) -> bool) -> Vec<Term> {
        self.sweep(output, &|node| node != output && is_cut(node), !self.ty(output).is_complex())
    }

    /// What the second derivative adds to `terms` applied to second derivatives: a sum of products
    /// of the first derivatives of their operands.
    pub fn second_terms(&mut self, terms: &[Term]) -> Vec<SecondTerm> {
        // The Hessian by real inputs is symmetric, so its upper triangle serves for the lower. Other
        // operands may depend on each other.
        let is_real_input = |node| matches!(self.op(node), Op::Input(_)) && !self.ty(node).is_complex();
        let is_symmetric = terms.iter().all(|term| is_real_input(term.operand.node));
        let cuts: std::collections::HashSet<Node> = terms.iter().map(|term| term.operand.node).collect();
        let mut weights: BTreeMap<[Operand; 2], Node> = BTreeMap::new();
        for outer in terms {
            for inner in self.sweep(outer.weight, &|node| cuts.contains(&node), false) {
                let pair = [outer.operand.min(inner.operand), outer.operand.max(inner.operand)];
                let is_mirrored = is_symmetric && pair[0] != pair[1] && cuts.contains(&inner.operand.node);
                if is_mirrored && inner.operand < outer.operand {
                    continue;
                }
                let weight = if is_mirrored { self.scale(2.0, inner.weight) } else { inner.weight };
                let total = weights.get(&pair).map_or(weight, |&earlier| self.sum(earlier, weight));
                weights.insert(pair, total);
            }
        }
        let terms = weights.into_iter().map(|(operands, weight)| SecondTerm { weight, operands, relative: None });
        terms.filter(|term| !self.is_zero(term.weight)).collect()
    }

    /// Writes a weight that holds a quotient as one operand's weight in `terms`, times the rest. Then
    /// `log(u)` has `(du/u)*(du/u)`, which stays in range where `1/u**2` does not.
    pub fn factored(&mut self, term: SecondTerm, terms: &[Term]) -> SecondTerm {
        let (factor, Some(core)) = self.split(term.weight) else { return term };
        let [a, b] = term.operands;
        for operands in [[a, b], [b, a]] {
            let Some(&Term { weight, .. }) = terms.iter().find(|first| first.operand == operands[0]) else { continue };
            let (own, Some(first)) = self.split(weight) else { continue };
            let mut rest = self.factors(core);
            let mut remove = |node| rest.binary_search(&node).map(|at| rest.remove(at)).is_ok();
            let divides = self.factors(first).into_iter().all(&mut remove) && Exact::new(factor / own).is_some();
            if divides && rest.iter().any(|&node| matches!(self.op(node), Op::Binary(BinaryOp::Div) | Op::SafeDiv)) {
                let product = rest.into_iter().reduce(|a, b| self.mul(a, b));
                return SecondTerm { weight, operands, relative: product.map(|rest| self.scale(factor / own, rest)) };
            }
        }
        term
    }

    fn sweep(&mut self, output: Node, is_cut: &dyn Fn(Node) -> bool, projected: bool) -> Vec<Term> {
        let mut sweep = DerivativeKind { weights: BTreeMap::new(), projected };
        let one = self.number(1.0, self.ty(output));
        sweep.weights.insert(Operand { node: output, conjugate: false }, one);
        let mut terms = Vec::new();
        while let Some((operand, weight)) = sweep.weights.pop_last() {
            if !self.is_active(operand.node) || self.is_zero(weight) {
                continue;
            }
            if matches!(self.op(operand.node), Op::Input(_)) || is_cut(operand.node) {
                terms.push(Term { weight, operand });
            } else {
                self.pass_on(&mut sweep, operand, weight);
            }
        }
        terms.reverse();
        terms
    }

    fn pass_on(&mut self, sweep: &mut DerivativeKind, Operand { node, conjugate }: Operand, weight: Node) {
        let flips = *self.op(node) == Op::Function(Intrinsic::Conjg);
        for (position, inner) in self.operands(node).to_vec().into_iter().enumerate() {
            if !self.is_active(inner) {
                continue;
            }
            let partial = self.partial(node, position);
            let takes_real_part = !self.ty(node).is_complex() && self.ty(inner).is_complex();
            // The real part of a change is the mean of the change and its conjugate.
            let sides: &[(bool, f64)] =
                if takes_real_part && !sweep.projected { &[(false, 0.5), (true, 0.5)] } else { &[(conjugate, 1.0)] };
            for &(conjugate, share) in sides {
                let partial = if conjugate { self.conjugate(partial) } else { partial };
                let product = self.mul(weight, partial);
                let product = self.scale(share, product);
                sweep.gather(self, Operand { node: inner, conjugate: conjugate != flips }, product);
            }
        }
    }

    /// The stages and gates that the derivatives of `output` pass through, operands first.
    pub fn stages(&self, output: Node) -> Vec<Node> {
        let mut nodes = self.below(&[output], &|node| !self.is_active(node));
        nodes.retain(|&node| self.is_stage(node));
        nodes
    }

    /// The active operands of the nonlinear operations below `output`, other than inputs. Cut
    /// there, each piece of the graph is a sum of single operations.
    pub fn nonlinear_operands(&mut self, output: Node) -> Vec<Node> {
        let mut cuts = std::collections::BTreeSet::new();
        for node in self.below(&[output], &|node| !self.is_active(node)) {
            let operands = self.operands(node).to_vec();
            let active: Vec<usize> = (0..operands.len()).filter(|&at| self.is_active(operands[at])).collect();
            let is_nonlinear = self.is_active(node)
                && active.iter().any(|&position| {
                    let partial = self.partial(node, position);
                    self.is_active(partial)
                });
            if is_nonlinear {
                cuts.extend(active.iter().map(|&position| self.without_parentheses(operands[position])));
            }
        }
        cuts.into_iter().filter(|&node| !matches!(self.op(node), Op::Input(_))).collect()
    }
}
