//! Cuts the graph of one assignment into parts, each of which becomes a step.

use std::collections::HashMap;

use adfor_analysis::{Activity, Hazard};
use adfor_ir::{Expr, ExprKind, Intrinsic, Routine, StmtKind, walk_stmts};

use super::Order;
use crate::rules::{Care, Graph, Node, Op, SecondTerm, Site, Term};

/// The derivatives of one node of the graph, in terms of inputs and earlier parts.
pub struct Part {
    pub output: Node,
    pub linear: Vec<Term>,
    pub quadratic: Vec<SecondTerm>,
}

impl Part {
    fn new(graph: &mut Graph, output: Node, cuts: &[Node], order: Order, sizes: Sizes) -> Part {
        let linear = graph.linearize(output, &|node| cuts.binary_search(&node).is_ok());
        let mut quadratic = if order == Order::First { Vec::new() } else { graph.second_terms(&linear) };
        if order == Order::CheapestSecond || sizes == Sizes::Far {
            quadratic.iter_mut().for_each(|term| *term = graph.factored(*term, &linear));
        }
        Part { output, linear, quadratic }
    }

    /// What must not be zero for the derivatives to pass.
    pub fn opening(&self, graph: &Graph) -> Option<Node> {
        (*graph.op(self.output) == Op::Gate).then(|| graph.operands(self.output)[1])
    }

    pub fn weights(&self) -> impl Iterator<Item = Node> + '_ {
        let second = self.quadratic.iter().flat_map(|term| [term.weight].into_iter().chain(term.relative));
        self.linear.iter().map(|term| term.weight).chain(second)
    }
}

/// The sizes that the values of an assignment may have.
#[derive(Clone, Copy, PartialEq)]
pub enum Sizes {
    Usual,
    /// Their squares may be out of range, as that of 1e20 is in single precision.
    Far,
}

impl Sizes {
    pub fn of(site: Site, value: &Expr) -> Sizes {
        let is_far = value.ty.kind.number() == 4 || value.any(&mut |part| is_far_divisor(site, part));
        if is_far { Sizes::Far } else { Sizes::Usual }
    }
}

/// Whether the second derivatives of any assignment must be kept in range.
pub fn needs_care(activity: &Activity) -> bool {
    let mut found = false;
    for specialisation in activity.specialisations() {
        walk_stmts(&specialisation.routine.body, &mut |stmt| {
            if let (StmtKind::Assign { value, .. }, false) = (&stmt.kind, found)
                && specialisation.is_active(stmt)
            {
                let (mut graph, site) = (Graph::default(), Site { specialisation, stmt, care: Care::Order(2) });
                let root = graph.add_expr(value, site);
                found =
                    graph.is_active(root) && (Sizes::of(site, value) == Sizes::Far || !graph.stages(root).is_empty());
            }
        });
    }
    found
}

/// Whether the partials of an operation divide by a value that may be extreme.
fn is_far_divisor(site: Site, operation: &Expr) -> bool {
    matches!(&operation.kind, ExprKind::Intrinsic(call)
        if matches!(call.function, Intrinsic::Log | Intrinsic::Log10 | Intrinsic::Sqrt)
            && site.may_be(Hazard::Extreme, &call.args[0]))
}

/// Past this many inputs a local Hessian is not worth working out just to compare its cost.
const MOST_INPUTS_TO_COMPARE: usize = 12;

pub fn parts(graph: &mut Graph, output: Node, order: Order, sizes: Sizes, routine: &Routine) -> Vec<Part> {
    if let Order::Series(degree) = order {
        let recurrences = graph.recurrences(output, degree, routine).into_iter();
        return recurrences.map(|one| Part { output: one.output, linear: one.linear, quadratic: one.lower }).collect();
    }
    let cut_at = |graph: &mut Graph, mut cuts: Vec<Node>| -> Vec<Part> {
        cuts.retain(|&node| node != output);
        cuts.sort();
        cuts.dedup();
        cuts.iter().chain([&output]).map(|&node| Part::new(graph, node, &cuts, order, sizes)).collect()
    };
    let stages = graph.stages(output);
    if order != Order::CheapestSecond {
        return cut_at(graph, stages);
    }
    let cuts = graph.nonlinear_operands(output);
    let series = cut_at(graph, [&cuts[..], &stages].concat());
    if cuts.is_empty() || sizes == Sizes::Far || graph.linearize(output, &|_| false).len() > MOST_INPUTS_TO_COMPARE {
        return series;
    }
    let whole = cut_at(graph, stages);
    if cost(graph, &whole) <= cost(graph, &series) { whole } else { series }
}

/// Operations for each direction, and those that work out the weights.
fn cost(graph: &Graph, parts: &[Part]) -> usize {
    let weights: Vec<Node> = parts.iter().flat_map(Part::weights).collect();
    let propagation: usize = parts.iter().map(|part| 2 * part.linear.len() + 2 * part.quadratic.len()).sum();
    2 * propagation + graph.below(&weights, &|_| false).len()
}

/// For each part of first order, the gate that is its only way to the result. It need not run if that is shut.
pub fn enclosing_gates(graph: &Graph, parts: &[Part]) -> HashMap<Node, Option<Node>> {
    let mut gates: HashMap<Node, Option<Node>> = HashMap::new();
    for part in parts.iter().rev() {
        let around = gates.get(&part.output).copied().flatten();
        let inside = if part.opening(graph).is_some() { Some(part.output) } else { around };
        for term in &part.linear {
            let gate = gates.entry(term.operand.node).or_insert(inside);
            if *gate != inside {
                *gate = None;
            }
        }
    }
    gates
}
