//! What the user asks for, and what comes back.

use adfor_ir::{Diagnostic, Name, Program, Span};

use crate::shadows::Width;

/// One run of the compiler. Names are in lower case.
#[derive(Clone, Debug)]
pub struct Job {
    pub top: Option<Name>,
    pub independents: Vec<Name>,
    pub dependents: Vec<Name>,
    /// Arguments whose derivative the caller supplies, zeroed.
    pub work: Vec<Name>,
    /// Extents of the top's arrays, each as written: `w(5*n)`.
    pub sizes: Vec<String>,
    pub mode: Option<Mode>,
    pub order: Option<u32>,
    pub pmax: u32,
    pub width: Option<u32>,
    pub scheme: Scheme,
    pub separator: char,
    pub entry: Option<Name>,
    pub drivers: Vec<Driver>,
    /// Write the original routines too, sharing their saved state.
    pub standalone: bool,
    /// Routines whose results do not depend on the independents.
    pub passive: Vec<Name>,
    /// The top's procedure arguments, each with the routine that it will be.
    pub bindings: Vec<(Name, Name)>,
    /// Every local variable keeps its value between calls, as under `-fno-automatic`.
    pub static_locals: bool,
}

impl Job {
    /// What is wrong with the combination of options, and the remedy.
    pub fn usage_error(&self) -> Option<(&'static str, &'static str)> {
        (self.order > Some(2)).then_some(("this mode has orders 1 and 2", "use `--order 1` or `--order 2`"))
    }

    pub(crate) fn directions(&self) -> Width {
        match self.width {
            Some(1) => Width::One,
            Some(count) => Width::Fixed(count),
            None => Width::UpTo(self.pmax),
        }
    }

    /// Whether the output may run the user's code more than once in a call.
    pub(crate) fn repeats_code(&self) -> bool {
        !self.drivers.is_empty()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Forward,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// The fastest form for each block.
    Auto,
    /// One direction loop for each assignment.
    Statement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Driver {
    Jacobian,
    Gradient,
    Hessian,
    Hessvec,
    SparseJacobian,
    SparseHessian,
    PackedJacobian,
}

/// The result of a job that was not refused.
#[derive(Clone, Debug)]
pub struct Generated {
    pub program: Program,
    /// Where the top routine stands; its file names the output.
    pub top: Span,
    pub file_prefix: &'static str,
    /// The heading of each routine that the user may call, as `name(arg, ...)`.
    pub signatures: Vec<String>,
    /// What else the report should tell the user.
    pub notes: Vec<String>,
    pub warnings: Vec<Diagnostic>,
    pub needs_runtime: bool,
    /// Routines that the output calls and no input file defines.
    pub externals: Vec<Name>,
}
