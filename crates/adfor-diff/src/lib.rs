//! Differentiation, from IR to IR. Knows nothing of files or the terminal.
//!
//! Internal to adfor: no item here is a stable interface.

mod job;

pub use job::*;
