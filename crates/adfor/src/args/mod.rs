//! The options that several commands share.

pub mod job;
pub mod read;
