//! Fixed-form Fortran text to a syntax tree. Knows nothing of types or derivatives, and does no I/O.
//!
//! Internal to adfor: no item here is a stable interface.

mod diagnostic;

pub use diagnostic::{Diagnostic, FileId, Severity, Span};

/// A Fortran name, in lower case.
pub type Name = smol_str::SmolStr;
