//! Fixed-form Fortran text to a syntax tree. Knows nothing of types or derivatives, and does no I/O.
//!
//! Internal to adfor: no item here is a stable interface.

pub mod ast;
mod diagnostic;
mod source;

pub use ast::SourceFile;
pub use diagnostic::{Diagnostic, FileId, Severity, Span};
pub use source::{ReadOptions, Sources};

/// A Fortran name, in lower case.
pub type Name = smol_str::SmolStr;

/// Reads a file, and all that it includes, into program units.
pub fn parse(file: FileId, _sources: &dyn Sources, _options: &ReadOptions) -> SourceFile {
    let error = Diagnostic::error("unsupported", Span { file, start: 0, end: 0 }, "there is no parser yet", "");
    SourceFile { units: Vec::new(), errors: vec![error] }
}
