//! The objects that all cases link: the two main programs and the run-time library. They are kept from run to run,
//! each in a folder that is named for all that went into it.

use std::collections::HashMap;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use crate::Outcome;
use crate::toolchain::{QUADRUPLE, adfor, gfortran, make_folder, read, succeed, write};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Probe,
    Oracle,
    Runtime,
}

type Object = Arc<OnceLock<Outcome<PathBuf>>>;

pub struct SharedObjects {
    folder: PathBuf,
    objects: Mutex<HashMap<(Source, Vec<String>), Object>>,
}

impl SharedObjects {
    pub fn new(folder: PathBuf) -> SharedObjects {
        SharedObjects { folder, objects: Mutex::default() }
    }

    /// `flags` are the case's, here and below.
    pub fn probe(&self, flags: &[String]) -> Outcome<PathBuf> {
        self.object(Source::Probe, &[], flags, &["-fdefault-integer-8", "-ffpe-trap"])
    }

    pub fn oracle(&self, flags: &[String]) -> Outcome<PathBuf> {
        self.object(Source::Oracle, &QUADRUPLE, flags, &["-fdefault-integer-8"])
    }

    /// Its modules lie beside it.
    pub fn runtime(&self, flags: &[String]) -> Outcome<PathBuf> {
        self.object(Source::Runtime, &["-fcheck=bounds"], flags, &["-fopenmp", "-fdefault-"])
    }

    /// Compiled with its `own` flags, and with those of the case that start as one of `followed`.
    fn object(&self, source: Source, own: &[&str], of_case: &[String], followed: &[&str]) -> Outcome<PathBuf> {
        let mut flags = Vec::from_iter(own.iter().map(|flag| flag.to_string()));
        flags.extend(of_case.iter().filter(|flag| followed.iter().any(|start| flag.starts_with(start))).cloned());
        let object =
            self.objects.lock().map_err(|error| error.to_string())?.entry((source, flags.clone())).or_default().clone();
        object.get_or_init(|| self.find_or_build(source, &flags)).clone()
    }

    fn find_or_build(&self, source: Source, flags: &[String]) -> Outcome<PathBuf> {
        let draft = tempfile::tempdir_in(make_folder(self.folder.clone())?).map_err(|error| error.to_string())?;
        let (draft, text) = (draft.path(), text(source, draft.path())?);
        let mut compiler = gfortran(draft);
        let version = succeed(compiler.arg("--version"), draft)?.stdout;
        let mut hasher = DefaultHasher::new();
        (&text, flags, compiler.get_program(), version).hash(&mut hasher);
        let folder = self.folder.join(format!("{:016x}", hasher.finish()));
        if !folder.exists() {
            write(&draft.join("shared.f90"), &text)?;
            succeed(gfortran(draft).args(flags).args(["-c", "shared.f90"]), draft)?;
            // Another run may have finished the same folder meanwhile.
            if let Err(error) = fs::rename(draft, &folder)
                && !folder.exists()
            {
                return Err(format!("{}: {error}", folder.display()));
            }
        }
        Ok(folder.join("shared.o"))
    }
}

fn text(source: Source, folder: &Path) -> Outcome<String> {
    const POOLS: &str = include_str!("fortran/pools.f90");
    match source {
        Source::Probe => Ok([POOLS, include_str!("fortran/probe.f90")].concat()),
        Source::Oracle => Ok([POOLS, include_str!("fortran/oracle.f90")].concat()),
        Source::Runtime => {
            succeed(adfor(folder).arg("runtime"), folder)?;
            read(&folder.join("adfor_rt.f90"))
        }
    }
}
