//! The typed statement tree that every pass reads and writes, with its lowering, verifier and
//! printer. Knows nothing of derivatives.
//!
//! Internal to adfor: no item here is a stable interface.

mod build;
mod constant;
mod expr;
mod intrinsic;
pub mod print;
mod routine;
mod stmt;
mod types;
mod visit;

pub use adfor_syntax::{Diagnostic, FileId, Name, Severity, Span};
pub use build::*;
pub use expr::*;
pub use intrinsic::*;
pub use routine::*;
pub use stmt::*;
pub use types::*;
pub use visit::*;
