//! Bytes to lines, and lines to the text of one statement.

pub mod layout;
pub mod lines;
mod statement;

pub use statement::{HOLLERITH, Statement, Stop, TEXT, number};
