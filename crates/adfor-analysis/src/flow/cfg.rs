//! The control-flow graph of a routine, derived from its statement tree.

use std::collections::HashMap;

use adfor_ir::{Directive, Label, Routine, Stmt, StmtId, StmtKind};
use petgraph::algo::dominators;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed};

pub type Point = NodeIndex;

/// A node is a statement, or `None` for the entry, the exit and the joins of compound statements.
/// The node of an IF evaluates all its conditions; that of a DO evaluates its bounds.
pub struct Cfg<'p> {
    pub(crate) graph: DiGraph<Option<&'p Stmt>, ()>,
    pub entry: Point,
    pub exit: Point,
    /// The nodes that the entry reaches, in source order. That keeps each loop together, so that a
    /// solver settles one before it goes on.
    pub(crate) order: Vec<Point>,
    /// The DO loop, or the construct that a thread may skip, that each of these nodes follows.
    pub(crate) loop_exits: HashMap<Point, &'p Stmt>,
    /// The DO loop whose counter each of these nodes tests and steps.
    loop_steps: HashMap<Point, &'p Stmt>,
    /// The first and last node of each statement.
    ends: HashMap<StmtId, (Point, Point)>,
}

struct Jumps<'j> {
    /// Whether an OpenMP construct counts as a loop.
    repeats: &'j dyn Fn(&Stmt) -> bool,
    labels: HashMap<Label, Point>,
    pending: Vec<(Point, Label)>,
}

impl<'p> Cfg<'p> {
    pub(crate) fn new(routine: &'p Routine, repeats: &dyn Fn(&Stmt) -> bool) -> Cfg<'p> {
        let mut graph = DiGraph::new();
        let (entry, exit) = (graph.add_node(None), graph.add_node(None));
        let (loop_exits, loop_steps, ends) = Default::default();
        let mut cfg = Cfg { graph, entry, exit, order: vec![entry], loop_exits, loop_steps, ends };
        let mut jumps = Jumps { repeats, labels: HashMap::new(), pending: Vec::new() };
        cfg.add_block(&routine.body, entry, exit, &mut jumps);
        for (from, label) in jumps.pending {
            if let Some(&to) = jumps.labels.get(&label) {
                cfg.graph.add_edge(from, to, ());
            }
        }
        let mut search = Dfs::new(&cfg.graph, entry);
        while search.next(&cfg.graph).is_some() {}
        cfg.order.push(exit);
        cfg.order.retain(|point| search.discovered.contains(point.index()));
        cfg
    }

    /// Where the statement, which must be one of this routine's own, begins.
    pub fn first(&self, stmt: &Stmt) -> Point {
        self.ends[&stmt.id()].0
    }

    /// Where it ends: the join of a compound statement.
    pub fn last(&self, stmt: &Stmt) -> Point {
        self.ends[&stmt.id()].1
    }

    /// The nodes at which control arrives when it leaves a loop.
    pub fn exits(&self, do_loop: &Stmt) -> Vec<Point> {
        let inside = self.first(do_loop).index()..=self.last(do_loop).index();
        let next = inside.clone().flat_map(|index| self.graph.neighbors(Point::new(index)));
        next.filter(|next| !inside.contains(&next.index())).collect()
    }

    pub fn stmt_at(&self, point: Point) -> Option<&'p Stmt> {
        self.graph[point]
    }

    /// The DO loop whose counter is stepped at this node, if there is one.
    pub fn loop_stepped_at(&self, point: Point) -> Option<&'p Stmt> {
        self.loop_steps.get(&point).copied()
    }

    /// The statements that the entry reaches, in source order.
    pub(crate) fn statements(&self) -> impl DoubleEndedIterator<Item = (Point, &'p Stmt)> {
        self.order.iter().filter_map(|&point| Some((point, self.graph[point]?)))
    }

    /// For each node, the statements that decide directly whether it runs. A path that stops the program decides
    /// nothing.
    pub(crate) fn control_dependences(&self) -> Vec<Vec<Point>> {
        let post_dominators = dominators::simple_fast(Reversed(&self.graph), self.exit);
        let mut deciders = vec![Vec::new(); self.graph.node_count()];
        for &branch in &self.order {
            let Some(join) = post_dominators.immediate_dominator(branch) else { continue };
            let decider = self.loop_stepped_at(branch).map_or(branch, |stmt| self.first(stmt));
            for next in self.graph.neighbors(branch) {
                let controlled = post_dominators.dominators(next).into_iter().flatten();
                for point in controlled.take_while(|&point| point != join) {
                    deciders[point.index()].push(decider);
                }
            }
        }
        deciders
    }

    fn add_block(&mut self, block: &'p [Stmt], from: Point, to: Point, jumps: &mut Jumps) {
        let mut previous = Some(from);
        for stmt in block {
            let first = self.graph.add_node(Some(stmt));
            self.order.push(first);
            if let Some(previous) = previous {
                self.graph.add_edge(previous, first, ());
            }
            if matches!(stmt.kind, StmtKind::Entry(_)) {
                self.graph.add_edge(self.entry, first, ());
            }
            let last = self.add_inside(stmt, first, jumps);
            self.order.extend((last != first).then_some(last));
            self.ends.insert(stmt.id(), (first, last));
            previous = stmt.falls_through().then_some(last);
        }
        if let Some(previous) = previous {
            self.graph.add_edge(previous, to, ());
        }
    }

    fn add_inside(&mut self, stmt: &'p Stmt, first: Point, jumps: &mut Jumps) -> Point {
        jumps.pending.extend(stmt.jump_targets().into_iter().map(|label| (first, label)));
        match &stmt.kind {
            StmtKind::Label(label) => {
                jumps.labels.insert(*label, first);
            }
            StmtKind::Return(_) => {
                self.graph.add_edge(first, self.exit, ());
            }
            StmtKind::If { .. } => {
                let join = self.graph.add_node(None);
                stmt.blocks().into_iter().for_each(|arm| self.add_block(arm, first, join, jumps));
                return join;
            }
            StmtKind::Do(do_loop) => {
                let test = self.graph.add_node(None);
                self.order.push(test);
                self.loop_steps.insert(test, stmt);
                self.graph.add_edge(first, test, ());
                let done = self.add_loop(&do_loop.body, test, jumps);
                self.loop_exits.insert(done, stmt);
                return done;
            }
            StmtKind::While { body, .. } => return self.add_loop(body, first, jumps),
            StmtKind::OpenMp(construct) if (jumps.repeats)(stmt) => {
                return self.add_loop(&construct.body, first, jumps);
            }
            StmtKind::OpenMp(construct) => {
                let join = self.graph.add_node(None);
                self.add_block(&construct.body, first, join, jumps);
                if matches!(construct.directive, Directive::Single | Directive::Master | Directive::Conditional) {
                    self.graph.add_edge(first, join, ());
                    self.loop_exits.insert(join, stmt);
                }
                return join;
            }
            _ => {}
        }
        first
    }

    fn add_loop(&mut self, body: &'p [Stmt], test: Point, jumps: &mut Jumps) -> Point {
        self.add_block(body, test, test, jumps);
        let done = self.graph.add_node(None);
        self.graph.add_edge(test, done, ());
        done
    }
}
