//! What a command has to say, and the files that its messages quote.

pub mod diagnostics;
pub mod excerpt;
pub mod files;
pub mod progress;

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

use self::diagnostics::Diagnostics;
use self::files::Files;
use self::progress::Progress;

/// What every command works with.
#[derive(Default)]
pub struct Context {
    pub files: Files,
    pub diagnostics: Diagnostics,
    pub progress: Progress,
    /// The files that describe the job, and so belong in its depfile.
    pub settings: Vec<PathBuf>,
    /// The outputs so far, of earlier jobs too.
    pub written: HashSet<PathBuf>,
}

/// A command did not do its job; the diagnostics say why. The number is the exit status.
#[derive(Clone, Copy)]
pub enum Failure {
    Refused = 1,
    BadUsage = 2,
}

pub fn to_standard_error(bytes: &[u8]) {
    // There is nowhere left to report a failure.
    io::stderr().write_all(bytes).ok();
}
