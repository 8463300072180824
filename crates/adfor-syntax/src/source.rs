//! What the reader is given.

use std::sync::Arc;

use crate::FileId;

/// The files, as the caller has read them.
pub trait Sources {
    /// The text to read: for a preprocessed file, the preprocessor's output.
    fn bytes(&self, file: FileId) -> Arc<[u8]>;

    /// Finds the file that an INCLUDE line or a preprocessor line marker in `from` names, as it is
    /// on disk. The same file must always get the same id. The error says why it cannot be read.
    fn include(&self, from: FileId, name: &str) -> Result<FileId, String>;
}

/// One text, which includes nothing.
impl Sources for Arc<[u8]> {
    fn bytes(&self, _: FileId) -> Arc<[u8]> {
        self.clone()
    }

    fn include(&self, _: FileId, _: &str) -> Result<FileId, String> {
        Err("there are no files here".into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReadOptions {
    /// The last column that is read in fixed form; `None` for no limit.
    pub line_length: Option<usize>,
    /// The text is preprocessor output, so positions follow its line markers.
    pub preprocessed: bool,
    /// Lines with the sentinels `$OMP` and `$` are directives, not comments.
    pub openmp: bool,
    pub free_form: bool,
    /// Lines with a D in column 1 are code, not comments.
    pub d_lines: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        ReadOptions { line_length: Some(72), preprocessed: false, openmp: false, free_form: false, d_lines: false }
    }
}
