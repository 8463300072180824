//! What a mode is asked for, and what it returns.

use adfor_analysis::{Activity, ContextId, RoutineId, Version};
use adfor_ir::{Name, Routine, SymbolId};
use indexmap::{IndexMap, IndexSet};

use crate::names::Names;
use crate::shadows::HeapBlock;

/// The top routine and the variables that the command line names.
#[derive(Clone)]
pub struct Target {
    pub top: RoutineId,
    pub independents: Vec<SymbolId>,
    pub dependents: Vec<SymbolId>,
    pub work: Vec<SymbolId>,
    /// The arguments whose extent `--size` gave, or whose last bound of 1 is seen to be meant.
    pub sized: Vec<SymbolId>,
    /// Dependents of which no element is read before it is written, though the code may not show it.
    pub written_first: Vec<SymbolId>,
}

impl Target {
    /// The variables that get derivative arguments, in command-line order.
    pub fn listed(&self) -> IndexSet<SymbolId> {
        self.independents.iter().chain(&self.dependents).chain(&self.work).copied().collect()
    }
}

/// An argument of a top derivative routine. The symbols are those of the original top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parameter {
    Directions,
    /// The highest degree of the Taylor coefficients.
    Degree,
    /// `None` is an alternate return.
    Original(Option<SymbolId>),
    /// A derivative object, such as `g$x`.
    Object {
        of: SymbolId,
        prefix: String,
    },
    /// The leading dimension of the objects before it.
    Leading,
}

pub struct Derivative {
    /// The top comes first.
    pub routines: Vec<Routine>,
    pub parameters: Vec<Parameter>,
    /// The routines' COMMON blocks that are too large to stay static.
    pub heap: Vec<HeapBlock>,
}

/// Names the versions after their routines. The top is `stem` itself.
pub fn version_names(activity: &Activity, names: &Names, stem: &Name) -> IndexMap<ContextId, Name> {
    let name = |version: &Version| {
        let is_top = version.id == activity.top().id;
        (version.id, if is_top { stem.clone() } else { names.global(&[stem, version.routine.name()]) })
    };
    activity.versions().iter().map(name).collect()
}
