//! Routines whose derivatives do not come from their own statements.

pub mod library;
pub mod supplied;
