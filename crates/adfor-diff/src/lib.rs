//! Differentiation, from IR to IR. Knows nothing of files or the terminal.
//!
//! Internal to adfor: no item here is a stable interface.

pub mod adifor;
mod checks;
mod compose;
mod copy_back;
mod decided;
mod derivative;
mod draft;
mod drivers;
mod effects;
mod elements;
pub mod explain;
mod extent;
mod forward;
mod generate;
mod graph;
mod header;
mod indirect;
mod job;
mod library;
mod linear;
mod link;
mod mpi;
mod names;
mod openmp;
mod outline;
mod pieces;
mod prepare;
pub mod probe;
mod reentrant;
mod reverse;
mod shadows;
mod sizes;
mod snippet;
mod sparse;
mod split;
mod supplied;
mod sweep;
mod tape;
mod taylor;
mod tidy;

pub use generate::generate;
pub use job::*;
