//! Runs every program in `fortran-tests/`, and some random ones, in every mode. See `docs/testing.md`.

mod call;
mod case;
mod compare;
mod header;
mod modes;
mod random;
mod reference;
mod shared_objects;
mod toolchain;
mod trial;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::{fs, io};

use libtest_mimic::{Arguments, Completion, Failed};

use case::Case;
use modes::{MODES, Mode};
use reference::Reference;
use shared_objects::SharedObjects;
use trial::Trial;

/// A failure is the text that the developer reads.
type Outcome<T = ()> = Result<T, String>;

fn main() -> io::Result<ExitCode> {
    let arguments = Arguments::from_args();
    let mut work = tempfile::Builder::new().prefix("cases-").tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let shared = Arc::new(SharedObjects::new(Path::new(env!("CARGO_TARGET_TMPDIR")).join("shared-objects")));

    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fortran-tests").canonicalize()?;
    let mut files = case_files(&root)?;
    files.extend(random::write_cases(&work.path().join("sources")).map_err(io::Error::other)?);
    let is_thorough = arguments.filter.is_some() || std::env::var_os("ADFOR_ALL_JOBS").is_some();
    let mut tests = Vec::new();
    for file in files {
        let case = match header::read(&file) {
            Ok(case) => case,
            Err(message) => {
                tests.push(libtest_mimic::Trial::test(format!("{}::header", case::name_of(&file)), || {
                    Err(message.into())
                }));
                continue;
            }
        };
        let folder = work.path().join(&case.name);
        let reference = Arc::new(Reference::new(case, folder, shared.clone()));
        let case = &reference.case;
        let modes = MODES.iter().filter(|mode| mode.takes(case) && (is_thorough || mode.has_turn(case)));
        tests.extend(modes.map(|mode| test(&reference, mode)));
    }

    let conclusion = libtest_mimic::run(&arguments, tests);
    work.disable_cleanup(conclusion.has_failed());
    Ok(conclusion.exit_code())
}

fn test(reference: &Arc<Reference>, mode: &'static Mode) -> libtest_mimic::Trial {
    let reference = reference.clone();
    let Case { name, .. } = &reference.case;
    libtest_mimic::Trial::ignorable_test(format!("{name}::{}", mode.name), move || {
        let trial = Trial::new(&reference, mode.name)?;
        if let Some(reason) = mode.reason_to_skip(&trial)? {
            return Ok(Completion::ignored_with(reason));
        }
        match (mode.run)(&trial) {
            Ok(()) => Ok(fs::remove_dir_all(&trial.folder).map(|()| Completion::Completed)?),
            Err(message) => Err(Failed::from(format!(
                "{message}\ncase: {}\nwork folder: {}",
                reference.case.file.display(),
                trial.folder.display()
            ))),
        }
    })
}

/// The Fortran files that stand directly in a group's folder.
fn case_files(root: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for group in fs::read_dir(root)? {
        let group = group?.path();
        if group.is_dir() {
            for file in fs::read_dir(group)? {
                files.push(file?.path());
            }
        }
    }
    files.retain(|file| file.extension().is_some_and(|extension| extension == "f" || extension == "F"));
    files.sort();
    Ok(files)
}
