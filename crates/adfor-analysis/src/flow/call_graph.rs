//! Who calls whom.

use std::collections::{HashMap, HashSet};

use adfor_ir::{Arg, Call, Callee, Expr, ExprKind, Name, Program, Routine, Span, StmtKind, walk_stmts};
use petgraph::graph::{DiGraph, NodeIndex};

/// An index into [`Program::routines`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RoutineId(pub usize);

impl RoutineId {
    pub fn index(self) -> usize {
        self.0
    }
}

pub struct CallGraph {
    by_name: HashMap<Name, RoutineId>,
    /// Groups of routines that call each other, callees before their callers.
    groups: Vec<Group>,
    recursive: HashSet<RoutineId>,
}

struct Group {
    routines: Vec<RoutineId>,
    recursive: bool,
}

impl CallGraph {
    pub fn new(program: &Program) -> CallGraph {
        let routines = program.routines.iter().enumerate();
        let by_name: HashMap<_, _> = routines.map(|(id, routine)| (routine.name().clone(), RoutineId(id))).collect();
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = program.routines.iter().map(|_| graph.add_node(())).collect();
        for (routine, &caller) in program.routines.iter().zip(&nodes) {
            for_each_call(routine, &mut |call, _| {
                for callee in external_names(call).filter_map(|name| by_name.get(name)) {
                    graph.add_edge(caller, nodes[callee.index()], ());
                }
            });
        }
        let groups = petgraph::algo::kosaraju_scc(&graph).into_iter().map(|members| Group {
            recursive: members.len() > 1 || graph.contains_edge(members[0], members[0]),
            routines: members.into_iter().map(|node| RoutineId(node.index())).collect(),
        });
        let groups: Vec<Group> = groups.collect();
        let recursive =
            groups.iter().filter(|group| group.recursive).flat_map(|group| group.routines.clone()).collect();
        CallGraph { by_name, groups, recursive }
    }

    /// The routine that a call runs, if the program holds its source.
    pub fn resolve(&self, callee: &Callee) -> Option<RoutineId> {
        match callee {
            Callee::External(name) => self.by_name.get(name).copied(),
            Callee::Dummy(_) | Callee::Intrinsic(_) => None,
        }
    }

    /// Whether a call of the routine may lead to another.
    pub fn is_recursive(&self, routine: RoutineId) -> bool {
        self.recursive.contains(&routine)
    }

    /// Calls `update` for callees before callers, and over recursive routines until it returns
    /// false, for no change, for all of them.
    pub fn bottom_up(&self, mut update: impl FnMut(RoutineId) -> bool) {
        for group in &self.groups {
            loop {
                let changed = group.routines.iter().filter(|&&routine| update(routine)).count();
                if changed == 0 || !group.recursive {
                    break;
                }
            }
        }
    }
}

/// The external routines that a call runs or passes on.
pub fn external_names(call: &Call) -> impl Iterator<Item = &Name> {
    let passed = call.args.iter().filter_map(|arg| match arg {
        Arg::Procedure(callee, _) => Some(callee),
        _ => None,
    });
    [&call.callee].into_iter().chain(passed).filter_map(|callee| match callee {
        Callee::External(name) => Some(name),
        _ => None,
    })
}

/// Visits every subroutine and function call of a routine, with its position.
pub fn for_each_call(routine: &Routine, f: &mut dyn FnMut(&Call, Span)) {
    fn within(expr: &Expr, span: Span, f: &mut dyn FnMut(&Call, Span)) {
        expr.walk(&mut |expr| {
            if let ExprKind::Call(call) = &expr.kind {
                f(call, span);
            }
        });
    }
    for function in &routine.statement_functions {
        within(&function.value, routine[function.symbol].span, f);
    }
    walk_stmts(&routine.body, &mut |stmt| {
        stmt.exprs(&mut |expr| within(expr, stmt.span, f));
        if let StmtKind::Call { call, .. } = &stmt.kind {
            f(call, stmt.span);
        }
    });
}
