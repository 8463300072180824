//! Source positions, and the messages that point at them.

/// A source file, numbered by whoever reads the files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The position of generated code, and of faults in the command line.
    pub const NONE: Span = Span { file: FileId(u32::MAX), start: 0, end: 0 };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Warning,
    Error,
}

/// What is wrong, where, and what the user can do about it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub severity: Severity,
    /// A short kebab-case name, under which the manual lists the message.
    pub code: &'static str,
    pub span: Span,
    pub cause: String,
    pub remedy: String,
    /// Other places that bear on the fault, each with a few words.
    pub related: Vec<(Span, String)>,
}

impl Diagnostic {
    pub fn error(code: &'static str, span: Span, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            code,
            span,
            cause: cause.into(),
            remedy: remedy.into(),
            related: Vec::new(),
        }
    }

    pub fn warning(code: &'static str, span: Span, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Self::error(code, span, cause, remedy) }
    }

    #[must_use]
    pub fn with_related(mut self, span: Span, note: impl Into<String>) -> Self {
        self.related.push((span, note.into()));
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
