//! Makes new code: routines with their temporaries, names, labels, statements and expressions.

mod builder;
mod exprs;
mod integers;
mod labels;
mod names;
mod rename;
mod stmts;

pub use builder::Builder;
pub use exprs::*;
pub use integers::*;
pub use labels::Labels;
pub use names::{LONGEST_NAME, Names, spell};
pub use rename::{Renaming, walk_routine_exprs};
pub use stmts::*;
