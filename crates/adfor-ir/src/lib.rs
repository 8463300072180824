//! The typed statement tree that every pass reads and writes, with its builder, verifier and printer. Knows no
//! derivative rule and no analysis.
//!
//! Internal to adfor: no item here is a stable interface.

pub mod build;
pub mod intrinsics;
pub mod print;
pub mod semantics;
mod tree;
mod types;
pub mod verify;

pub use adfor_syntax::{Diagnostic, FileId, Name, Severity, Span};
pub use intrinsics::Intrinsic;
pub use tree::*;
pub use types::*;
