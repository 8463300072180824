//! Optimisations of single values.

pub(crate) mod constants;
mod copies;
mod cse;
pub(crate) mod elements;
mod fold;
mod local;
pub(crate) mod replacement;

pub use constants::{Tables, is_table};
pub use copies::propagate_copies;
pub use cse::{eliminate_common_subexpressions, merge_equal_temporaries};
pub use fold::{compare, fold_quotients, open_arms, outcome, when};
pub use local::Substitution;
