//! What a mode returns: its routines, and what the arguments of the first mean.

use adfor_analysis::{Activity, ContextId, Specialisation};
use adfor_ir::build::Names;
use adfor_ir::{Name, Routine, SymbolId};
use indexmap::IndexMap;

use crate::shadows::HeapBlock;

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

/// Names the specialisations after their routines. The top is `stem` itself.
pub fn specialisation_names(activity: &Activity, names: &Names, stem: &Name) -> IndexMap<ContextId, Name> {
    let name = |specialisation: &Specialisation| {
        let is_top = specialisation.id == activity.top().id;
        (specialisation.id, if is_top { stem.clone() } else { names.global(&[stem, specialisation.routine.name()]) })
    };
    activity.specialisations().iter().map(name).collect()
}
