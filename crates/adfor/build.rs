//! Joins the files of `runtime/`, in name order, into the one source file that the binary embeds.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=runtime");
    let mut paths = fs::read_dir("runtime")?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "f90"));
    paths.sort();
    let mut library = String::from("! The run-time library of adfor, written by `adfor runtime`.\n");
    for path in paths {
        library.push('\n');
        library.push_str(&fs::read_to_string(path)?);
    }
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::write(folder.join("runtime.f90"), library)
}
