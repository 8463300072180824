//! The typed statement tree that every pass reads and writes, with its lowering, verifier and
//! printer. Knows nothing of derivatives.
//!
//! Internal to adfor: no item here is a stable interface.

mod build;
mod comments;
mod constant;
mod default_kinds;
mod expr;
mod intrinsic;
mod intrinsic_call;
mod intrinsic_table;
mod jumps;
mod lower;
pub mod normalize;
mod openmp;
pub mod print;
mod rank;
mod routine;
mod stmt;
mod stmt_id;
mod types;
mod typing;
mod verify;
mod visit;

pub use adfor_syntax::{Diagnostic, FileId, Name, Severity, Span};
pub use comments::{Anchor, BodyComments};
pub use default_kinds::{DefaultKinds, DefaultType};
pub use expr::*;
pub use intrinsic::*;
pub use intrinsic_call::specific_intrinsic;
pub use intrinsic_table::is_intrinsic_name;
pub use jumps::jump_counts;
pub use lower::{NESTING_LIMIT, lower};
pub use openmp::*;
pub use routine::*;
pub use stmt::*;
pub use stmt_id::StmtId;
pub use types::*;
pub use verify::{verify, verify_routine};
pub use visit::*;
