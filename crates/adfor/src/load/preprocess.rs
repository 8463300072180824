//! Runs the compiler's own preprocessor, so that macros mean what they mean in the user's build.

use std::collections::BTreeSet;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};

use adfor_ir::{Diagnostic, Span};

use crate::args::read::{self as read_args, ReadArgs};
use crate::console::files::read_limited;

const LONGEST_COMPLAINT: u64 = 2000;

pub(super) fn run(path: &Path, args: &ReadArgs) -> Result<Vec<u8>, Diagnostic> {
    let compiler = read_args::compiler();
    let mut command = Command::new(&compiler[0]);
    command.args(&compiler[1..]).args(["-E", "-cpp"]).args(args.compiler_flags());
    // The compiler defines `_OPENMP` wherever it reads directives.
    if !args.no_openmp {
        command.arg("-fopenmp");
    }
    // gfortran takes a file with any other suffix for the linker's, and prints nothing.
    if !read_args::has_fortran_suffix(path) {
        command.args(["-x", "f77-cpp-input"]);
    }
    if !read_args::has_fortran_suffix(path) || args.form_flag().is_some() {
        command.arg(if args.is_free_form(path) { "-ffree-form" } else { "-ffixed-form" });
    }
    command.arg(read_args::operand(path));
    let error = |detail: String, remedy| {
        Diagnostic::error(
            "preprocessor",
            Span::NONE,
            format!("cannot preprocess `{}`: {detail}", path.display()),
            remedy,
        )
    };
    match capture(&mut command) {
        Ok(Ok(text)) => Ok(text),
        Ok(Err(complaint)) => Err(error(complaint, "give adfor the -I and -D options with which this file compiles")),
        Err(failure) => Err(error(
            format!("`{}`: {}", compiler[0].display(), crate::console::diagnostics::reason(&failure)),
            "install gfortran, or set FC to a compiler that takes `-E -cpp`",
        )),
    }
}

pub(super) fn names_openmp(text: &[u8]) -> bool {
    text.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_').any(|word| word == b"_OPENMP")
}

/// The command's output, or its complaint if it fails.
fn capture(command: &mut Command) -> io::Result<Result<Vec<u8>, String>> {
    let mut errors = tempfile::tempfile()?;
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(errors.try_clone()?).spawn()?;
    let text = read_limited(child.stdout.take().expect("standard output is piped"));
    let status = child.wait()?;
    if status.success() || text.is_err() {
        return text.map(Ok);
    }
    let mut complaint = Vec::new();
    errors.rewind()?;
    errors.take(LONGEST_COMPLAINT).read_to_end(&mut complaint)?;
    Ok(Err(format!("the compiler failed ({status})\n{}", String::from_utf8_lossy(complaint.trim_ascii_end()))))
}

/// The files that line markers such as `# 1 "defs.h" 1` name.
pub(super) fn marked_files(text: &[u8]) -> BTreeSet<String> {
    text.split(|&byte| byte == b'\n').filter_map(marked_file).collect()
}

fn marked_file(line: &[u8]) -> Option<String> {
    let line = String::from_utf8_lossy(line.strip_prefix(b"#")?);
    let (_, quoted) = line.split_once('"')?;
    let (escaped, _) = quoted.rsplit_once('"')?;
    let mut characters = escaped.chars();
    std::iter::from_fn(|| characters.next().map(|c| if c == '\\' { characters.next() } else { Some(c) })).collect()
}
