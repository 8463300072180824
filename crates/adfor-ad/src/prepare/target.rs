//! The top routine and the variables that the command line names.

use adfor_analysis::RoutineId;
use adfor_ir::SymbolId;
use indexmap::IndexSet;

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
