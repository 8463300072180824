//! Reading, normalising and printing keep a program's meaning, with gfortran as the judge.

mod cards;
mod derivatives;
mod limits;
mod meaning;
mod mutation;
mod passes;
mod printer;
mod random_program;
mod refusals;
mod round_trip;
#[path = "../sandbox/mod.rs"]
mod sandbox;

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The files below a folder that have the extension.
fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// The fixed-form files below a folder of this package.
fn sources(folder: &str) -> Vec<PathBuf> {
    let found = files(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), "f");
    assert!(!found.is_empty());
    found
}

/// Main programs that print what they compute.
fn programs() -> Vec<PathBuf> {
    sources("tests/front_end/programs")
}

/// `0..count`, or for a longer run what `ADFOR_SEEDS=100..200` says.
fn seeds(count: u64) -> Range<u64> {
    let Ok(range) = std::env::var("ADFOR_SEEDS") else { return 0..count };
    let (start, end) = range.split_once("..").expect("ADFOR_SEEDS is START..END");
    start.parse().unwrap()..end.parse().unwrap()
}
