//! Joins the files of `runtime/`, in name order, into the one source file that the binary embeds. Those of
//! `runtime/both_precisions/` follow twice: as written, and in single precision.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=runtime");
    let double = sources("runtime/both_precisions")?;
    let parts = [sources("runtime")?, double.clone(), vec![in_single_precision(&double.join("\n"))]].concat();
    let library = format!("! The run-time library of adfor, written by `adfor runtime`.\n\n{}", parts.join("\n"));
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::write(folder.join("runtime.f90"), library)
}

fn sources(folder: &str) -> io::Result<Vec<String>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "f90"));
    paths.sort();
    paths.iter().map(fs::read_to_string).collect()
}

/// With REAL for DOUBLE PRECISION, and `_single` after the name of each routine that the text defines.
fn in_single_precision(text: &str) -> String {
    let ending = |line| ["end subroutine ", "end function "].iter().find_map(|end| str::strip_prefix(line, end));
    let defined: Vec<&str> = text.lines().filter_map(ending).collect();
    let is_break = |c: char| !c.is_ascii_alphanumeric() && c != '_';
    let rename = |piece: &str| match piece.trim_end_matches(is_break) {
        word if defined.contains(&word) => piece.replace(word, &format!("{word}_single")),
        _ => piece.to_string(),
    };
    text.replace("double precision", "real").split_inclusive(is_break).map(rename).collect()
}
