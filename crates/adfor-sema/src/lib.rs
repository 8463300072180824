//! Turns the syntax tree into IR: resolves names, types expressions and builds blocks. Knows no analysis.
//!
//! Internal to adfor: no item here is a stable interface.

mod lower;
mod procedures;

pub use lower::{NESTING_LIMIT, lower};
pub use procedures::{ProcedureId, Procedures};
