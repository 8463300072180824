//! Source text in, a short listing of units, statements and diagnostics out.

mod layout;
mod listing;
mod robustness;
mod statements;
mod units;

use std::sync::Arc;

use adfor_syntax::{FileId, ReadOptions, SourceFile, Sources};

/// Named files in memory. The first is the one to parse.
struct Files(Vec<(String, Arc<[u8]>)>);

impl Files {
    fn new(source: impl AsRef<[u8]>) -> Self {
        Files(Vec::new()).with("main", source)
    }

    fn with(mut self, name: &str, text: impl AsRef<[u8]>) -> Self {
        self.0.push((name.into(), text.as_ref().into()));
        self
    }

    fn parse(&self, options: ReadOptions) -> SourceFile {
        adfor_syntax::parse(FileId(0), self, &options)
    }
}

impl Sources for Files {
    fn bytes(&self, file: FileId) -> Arc<[u8]> {
        self.0[file.0 as usize].1.clone()
    }

    fn include(&self, _from: FileId, name: &str) -> Result<FileId, String> {
        let index = self.0.iter().position(|(known, _)| known == name).ok_or("no such file")?;
        Ok(FileId(index as u32))
    }
}

#[track_caller]
fn check_with(files: &Files, options: ReadOptions, expected: &str) {
    let actual = listing::listing(&files.parse(options), files);
    assert_eq!(actual, expected, "in:\n{}", String::from_utf8_lossy(&files.0[0].1));
}

#[track_caller]
fn check(source: impl AsRef<[u8]>, expected: &str) {
    check_with(&Files::new(source), ReadOptions::default(), expected);
}
