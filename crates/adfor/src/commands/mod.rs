//! One module for each subcommand.

pub mod generate;
pub mod print;
pub mod runtime;
