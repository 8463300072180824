//! The one oracle for aliasing and dependence: whether two references may overlap, and whether two iterations
//! depend on each other.

mod aliases;
mod arguments;
mod dependence;
mod frame;
mod local;
mod regions;
mod subscripts;

use adfor_ir::{Expr, Routine, Stmt, SymbolId};

pub use self::aliases::SingleNames;
pub(crate) use self::frame::actuals;
pub use self::frame::{Frame, dummies};
pub use self::local::LocalAliases;
pub(crate) use self::regions::scratch_arrays;
pub use self::regions::{Atom, Footprint, Origin, Poly, Provisos, Regions, Section, Threads};
pub use self::subscripts::{are_apart, distance, offset};
use crate::{Analysis, Class, ClassSet};

/// The storage that a symbol names. Two symbols may overlap just if they have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    Analysed(Class),
    /// A variable that a pass has added since the analysis. It has no other name.
    Added(SymbolId),
}

/// Answers for one routine, under one pattern of overlapping arguments.
#[derive(Clone, Copy)]
pub struct Oracle<'a> {
    analysis: &'a Analysis<'a>,
    pub frame: &'a Frame,
    pub routine: &'a Routine,
}

impl<'a> Oracle<'a> {
    pub fn new(analysis: &'a Analysis<'a>, frame: &'a Frame) -> Self {
        Oracle { analysis, frame, routine: analysis.routine(frame.routine) }
    }

    pub fn location(&self, symbol: SymbolId) -> Location {
        if self.is_added(symbol) { Location::Added(symbol) } else { Location::Analysed(self.class(symbol)) }
    }

    pub fn is_added(&self, symbol: SymbolId) -> bool {
        symbol.index() >= self.routine.symbols.len()
    }

    /// Whether a symbol is one of the routine's own, and lies in one of the classes.
    pub fn is_in(&self, symbol: SymbolId, classes: &ClassSet) -> bool {
        !self.is_added(symbol) && classes.contains(self.class(symbol))
    }

    pub fn analysis(&self) -> &'a Analysis<'a> {
        self.analysis
    }

    pub fn class(&self, symbol: SymbolId) -> Class {
        self.frame.class(self.analysis(), symbol)
    }

    /// Whether a store to the variable replaces all that its class held.
    pub fn is_whole(&self, symbol: SymbolId) -> bool {
        self.frame.is_whole(self.analysis(), symbol)
    }

    /// The classes that statements may write, those nested in them included.
    pub fn writes(&self, stmts: &[Stmt]) -> ClassSet {
        self.frame.merge(&self.analysis().deep_effects(self.frame.routine, stmts).writes)
    }

    /// Whether an expression, or a function that it calls, may read one of the classes.
    pub fn reads_any(&self, expr: &Expr, classes: &ClassSet) -> bool {
        let reads = self.analysis().expr_effects(self.frame.routine, expr).reads;
        self.frame.merge(&reads).iter().any(|class| classes.contains(class))
    }
}
