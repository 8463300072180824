//! Every file that has been read, each under one id.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use adfor_ir::FileId;

const LARGEST_FILE_MB: u64 = 256;

#[derive(Default)]
pub struct Files {
    table: Mutex<Table>,
}

#[derive(Default)]
struct Table {
    files: Vec<(PathBuf, Arc<[u8]>)>,
    by_identity: HashMap<PathBuf, FileId>,
}

impl Table {
    fn add(&mut self, path: &Path, bytes: Vec<u8>) -> FileId {
        self.files.push((path.into(), bytes.into()));
        FileId(self.files.len() as u32 - 1)
    }
}

/// The same for all the names of a file.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// Reads to the end, or fails at the limit on a file's size.
pub fn read_limited(source: impl Read) -> io::Result<Vec<u8>> {
    let limit = LARGEST_FILE_MB << 20;
    let mut bytes = Vec::new();
    if source.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return Err(io::Error::other(format!("it is larger than the limit of {LARGEST_FILE_MB} MB")));
    }
    Ok(bytes)
}

impl Files {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn open(&self, path: &Path) -> io::Result<FileId> {
        let identity = identity(path);
        let mut table = self.table();
        if let Some(&known) = table.by_identity.get(&identity) {
            return Ok(known);
        }
        if path.is_dir() {
            return Err(io::Error::other("it is a folder"));
        }
        let id = table.add(path, read_limited(std::fs::File::open(path)?)?);
        table.by_identity.insert(identity, id);
        Ok(id)
    }

    /// Text that is made from the file at `path`.
    pub fn add_derived(&self, path: &Path, bytes: Vec<u8>) -> FileId {
        self.table().add(path, bytes)
    }

    pub fn has_read(&self, path: &Path) -> bool {
        self.table().by_identity.contains_key(&identity(path))
    }

    /// `None` for the file of `Span::NONE`.
    pub fn path(&self, file: FileId) -> Option<PathBuf> {
        self.table().files.get(file.0 as usize).map(|(path, _)| path.clone())
    }

    /// Each file's name, without its folder, and its text.
    pub fn by_id(&self) -> BTreeMap<FileId, (String, Arc<[u8]>)> {
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        (0..).zip(&self.table().files).map(|(id, (path, bytes))| (FileId(id), (name(path), bytes.clone()))).collect()
    }

    pub fn bytes(&self, file: FileId) -> Arc<[u8]> {
        self.table().files.get(file.0 as usize).map(|(_, bytes)| bytes.clone()).unwrap_or_default()
    }
}
