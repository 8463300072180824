//! Who calls whom.

use std::collections::{HashMap, HashSet};

use adfor_ir::{Callee, Name, Program, external_names, for_each_call};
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
