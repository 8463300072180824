//! Why a variable depends on the independents, or why not: a search back along the flow of its value.

use std::collections::{HashMap, HashSet};

use adfor_ir::{Arg, Call, Declared, Expr, Stmt, StmtKind, SymbolId};
use petgraph::Direction::Incoming;

use super::varied::Caller;
use super::{Activity, ContextId, Invocation, smooth_reads};
use crate::oracle::{actuals, dummies};
use crate::{Class, Point, RoutineId};

/// A statement that hands a value on.
#[derive(Clone, Copy)]
pub struct Link<'a> {
    pub routine: RoutineId,
    pub stmt: &'a Stmt,
    pub passage: Passage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passage {
    Assigned,
    Enters,
    Returns,
    /// A varied value is used, but not smoothly.
    Steps,
    /// A varied value is replaced by a constant.
    Overwritten,
    /// The results of the call count as constants.
    Passive,
}

pub struct Trail<'a> {
    pub is_varied: bool,
    /// The class of the independent at which it starts, if it does.
    pub source: Option<Class>,
    /// In the order of the flow. If the variable is not varied, the first is where the chain breaks.
    pub links: Vec<Link<'a>>,
}

/// A class just after a point.
#[derive(Clone, Copy)]
struct Node<'a> {
    invocation: Invocation<'a>,
    point: Point,
    class: Class,
    /// The node of the call through which the search came into this routine.
    call: Option<usize>,
    later: Option<usize>,
    link: Option<Link<'a>>,
}

type Key = (ContextId, Point, Class, Option<(ContextId, Point)>);

struct Search<'a> {
    is_varied: bool,
    nodes: Vec<Node<'a>>,
    seen: HashSet<Key>,
    callers: HashMap<ContextId, Vec<(Invocation<'a>, Point)>>,
}

impl Activity<'_> {
    /// The shortest trail to the variable: on return if that is varied, or else at its last varied point. For the
    /// top's `dependents`, only the value on return counts.
    pub fn trail(&self, routine: RoutineId, variable: SymbolId, dependents: &[SymbolId]) -> Trail<'_> {
        let mut search = Search { is_varied: true, nodes: Vec::new(), seen: HashSet::new(), callers: HashMap::new() };
        let (mut ends, mut others) = (Vec::new(), Vec::new());
        for invocation in self.invocations() {
            for (&point, &callee) in &invocation.varied.callees {
                search.callers.entry(callee).or_default().push((invocation, point));
            }
            if invocation.frame.routine == routine {
                let node = |point| Node {
                    invocation,
                    point,
                    class: invocation.class(variable),
                    call: None,
                    later: None,
                    link: None,
                };
                ends.push(node(invocation.cfg.exit));
                others.extend(invocation.cfg.order.iter().rev().map(|&point| node(point)));
            }
        }
        if routine == self.top().frame.routine && dependents.contains(&variable) {
            others.clear();
        }
        match ends.iter().chain(&others).find(|node| node.is_varied()) {
            Some(&start) => search.add(start),
            None => {
                search.is_varied = false;
                ends.into_iter().chain(others).for_each(|node| search.add(node));
            }
        }
        search.run()
    }
}

impl Node<'_> {
    fn is_varied(&self) -> bool {
        self.invocation.varied.flow.after(self.point).contains(self.class)
    }
}

impl<'a> Search<'a> {
    fn add(&mut self, node: Node<'a>) {
        let call = node.call.map(|call| (self.nodes[call].invocation.context, self.nodes[call].point));
        if node.is_varied() == self.is_varied
            && self.seen.insert((node.invocation.context, node.point, node.class, call))
        {
            self.nodes.push(node);
        }
    }

    /// Adds the class as it is just before the node's point.
    fn add_before(&mut self, node: Node<'a>) {
        let earlier = node.invocation.cfg.graph.neighbors_directed(node.point, Incoming);
        earlier.for_each(|point| self.add(Node { point, ..node }));
    }

    fn run(mut self) -> Trail<'a> {
        let mut next = 0;
        while let Some(&node) = self.nodes.get(next) {
            let is_source = self.is_varied
                && node.point == node.invocation.cfg.entry
                && !self.callers.contains_key(&node.invocation.context);
            let gap = self.step(Node { later: Some(next), link: None, ..node }, next);
            if is_source || gap.is_some() {
                let path = std::iter::successors(Some(node), |node| node.later.map(|later| self.nodes[later]));
                let links = gap.into_iter().chain(path.filter_map(|node| node.link)).collect();
                return Trail { is_varied: self.is_varied, source: is_source.then_some(node.class), links };
            }
            next += 1;
        }
        Trail { is_varied: self.is_varied, source: None, links: Vec::new() }
    }

    /// Adds what the node's value may come from. Returns the link at which the chain breaks, if this is it.
    fn step(&mut self, node: Node<'a>, number: usize) -> Option<Link<'a>> {
        let Node { invocation, point, class, .. } = node;
        if point == invocation.cfg.entry {
            return self.leave(node);
        }
        let written = |stmt: &&Stmt| {
            let effects = invocation.analysis().stmt_effects(invocation.frame.routine, stmt);
            invocation.frame.merge(&effects.writes).contains(class)
        };
        let Some(stmt) = invocation.cfg.graph[point].filter(written) else {
            self.add_before(node);
            return None;
        };
        let link = |passage| Link { routine: invocation.frame.routine, stmt, passage };
        let callee =
            invocation.invoked(stmt).filter(|callee| invocation.activity.varied.tag(callee.context) != Caller::Passive);
        let has_rule = matches!(&stmt.kind, StmtKind::Call { call, .. } if matches!(invocation.analysis().declared(call), Some(Declared::Supplied(_))));
        let mut gap = None;
        if let (StmtKind::Call { call, result }, Some(callee)) = (&stmt.kind, callee) {
            let pairs =
                actuals(call, *result).zip(dummies(callee.routine)).filter_map(|(actual, dummy)| actual.zip(dummy));
            let bound =
                pairs.filter(|&(actual, _)| invocation.class(actual) == class).map(|(_, dummy)| callee.class(dummy));
            let is_global = invocation.analysis().storage.globals().contains(class);
            for class in bound.chain(is_global.then_some(class)) {
                let link = Some(link(Passage::Returns));
                self.add(Node { invocation: callee, point: callee.cfg.exit, class, call: Some(number), link, ..node });
            }
        } else if let StmtKind::Assign { value, .. } = &stmt.kind {
            gap = self
                .operands(value, Node { link: Some(link(Passage::Assigned)), ..node })
                .then(|| link(Passage::Steps));
        } else if !self.is_varied || has_rule {
            let reads =
                invocation.frame.merge(&invocation.analysis().stmt_effects(invocation.frame.routine, stmt).reads);
            let passage = if matches!(stmt.kind, StmtKind::Call { .. }) { Passage::Passive } else { Passage::Steps };
            gap = (!self.is_varied && !reads.intersection(invocation.varied_before(stmt)).is_empty())
                .then(|| link(passage));
            reads.iter().for_each(|class| self.add_before(Node { class, link: Some(link(Passage::Assigned)), ..node }));
        }
        let is_whole = |id| invocation.class(id) == class && invocation.is_whole(id);
        let is_replaced = callee.is_some() || matches!(stmt.kind, StmtKind::Assign { .. });
        if !is_replaced || !invocation.routine.symbol_ids().any(is_whole) {
            self.add_before(node);
        }
        let is_lost = !self.is_varied && invocation.varied_before(stmt).contains(class);
        gap.or(is_lost.then(|| link(Passage::Overwritten)))
    }

    /// Follows what an expression reads. Returns whether a constant is made from a varied value here.
    fn operands(&mut self, value: &Expr, node: Node<'a>) -> bool {
        let mut classes = Vec::new();
        match self.is_varied {
            true => smooth_reads(value, &mut |place| classes.push(node.invocation.class(place.symbol))),
            false => value.symbols(&mut |id| classes.push(node.invocation.class(id))),
        }
        classes.iter().for_each(|&class| self.add_before(Node { class, ..node }));
        !self.is_varied && classes.iter().any(|&class| node.invocation.varied.flow.before(node.point).contains(class))
    }

    /// Goes from a routine's entry to the call that the search came through, or else to every call.
    fn leave(&mut self, node: Node<'a>) -> Option<Link<'a>> {
        let (callee, came_through) = (node.invocation, node.call.map(|call| self.nodes[call]));
        let every = || self.callers.get(&callee.context).cloned().unwrap_or_default();
        for (invocation, point) in came_through.map_or_else(every, |call| vec![(call.invocation, call.point)]) {
            let Some(stmt @ Stmt { kind: StmtKind::Call { call: Call { args, .. }, .. }, .. }) =
                invocation.cfg.graph[point]
            else {
                continue;
            };
            let link = |passage| Link { routine: invocation.frame.routine, stmt, passage };
            let call = came_through.and_then(|call| call.call);
            let outer = Node { invocation, point, call, link: Some(link(Passage::Enters)), ..node };
            if invocation.analysis().storage.globals().contains(node.class) {
                self.add_before(outer);
            }
            for (arg, dummy) in args.iter().zip(dummies(callee.routine)) {
                if let Arg::Value(value) = arg
                    && dummy.is_some_and(|dummy| callee.class(dummy) == node.class)
                    && self.operands(value, outer)
                {
                    let is_passive = invocation.activity.varied.tag(callee.context) == Caller::Passive;
                    return Some(link(if is_passive { Passage::Passive } else { Passage::Steps }));
                }
            }
        }
        None
    }
}
