//! From the files on the command line to a program.

mod preprocess;
mod reader;

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::path::PathBuf;

use adfor_ir::{BodyComments, Diagnostic, Program, Span};
use rayon::prelude::*;

use crate::args::read::ReadArgs;
use crate::console::diagnostics::{Diagnostics, reason};
use crate::console::files::Files;
pub use reader::Form;

#[derive(Default)]
pub struct Inputs {
    /// The files on the command line, each once.
    pub sources: Vec<PathBuf>,
    pub included: BTreeSet<PathBuf>,
    pub parts: Vec<Part>,
    /// A preprocessed file, or one that it includes, names the macro `_OPENMP`.
    pub tests_openmp: bool,
}

impl Inputs {
    /// The flags with which the compiler takes the side of `#ifdef _OPENMP` that adfor has read.
    pub fn openmp_flags(&self, args: &ReadArgs, has_directives: bool) -> &'static [&'static str] {
        match (self.tests_openmp, args.no_openmp) {
            (true, false) => &["-fopenmp"],
            (true, true) if has_directives => &["-fopenmp", "-U_OPENMP"],
            _ if has_directives => &["-fopenmp"],
            _ => &[],
        }
    }
}

/// What one source file adds to the program.
pub struct Part {
    pub path: PathBuf,
    pub routines: Range<usize>,
    pub has_faults: bool,
}

/// Reports the faults of whole files. Those of a unit stay in the program, as it may never be reached.
pub fn load(args: &ReadArgs, files: &Files, diagnostics: &mut Diagnostics) -> (Program, Inputs) {
    args.default_kinds().assume();
    let mut seen = HashSet::new();
    let mut sources = Vec::new();
    for path in &args.files {
        match files.open(path) {
            Ok(file) => sources.extend(seen.insert(file).then_some((file, path))),
            Err(error) => {
                let cause = format!("cannot read `{}`: {}", path.display(), reason(&error));
                let remedy = "name each Fortran source file, as in `src/*.f`";
                diagnostics.extend([Diagnostic::error("unreadable-file", Span::NONE, cause, remedy)]);
            }
        }
    }
    let mut inputs = Inputs { sources: sources.iter().map(|&(_, path)| path.clone()).collect(), ..Inputs::default() };

    // The output must not depend on the order of the command line.
    sources.sort_by_key(|&(_, path)| (path.file_name(), path));
    let parts = sources.par_iter().map(|&(file, path)| {
        let (mut parsed, included) = reader::parse(file, path, args, files);
        let errors = std::mem::take(&mut parsed.errors);
        let mut part = args.default_kinds().supposing(|| adfor_sema::lower(parsed));
        part.routines.iter_mut().for_each(BodyComments::set_aside);
        (path, part, errors, included)
    });
    let mut program = Program::default();
    for (path, part, errors, included) in parts.collect::<Vec<_>>() {
        let routines = program.routines.len()..program.routines.len() + part.routines.len();
        inputs.parts.push(Part { path: path.clone(), routines, has_faults: !part.faulty.is_empty() });
        program.append(part);
        diagnostics.extend(errors);
        if Form::of(path).is_preprocessed(args) {
            let mut texts = included.iter().chain([path]).filter_map(|path| files.open(path).ok());
            inputs.tests_openmp |= texts.any(|file| preprocess::names_openmp(&files.bytes(file)));
        }
        inputs.included.extend(included);
    }
    inputs.sources.iter().for_each(|source| _ = inputs.included.remove(source));
    program.files = files.by_id();
    (program, inputs)
}
