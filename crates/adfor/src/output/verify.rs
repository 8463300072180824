//! `--verify`: whether the output on disk is what adfor would write now.

use std::io;
use std::time::Duration;

use adfor_ir::{Diagnostic, Span};
use similar::TextDiff;

use crate::console::diagnostics::reason;
use crate::console::{Context, Failure};
use crate::output::{self, Destination};

/// After this time the diff is still right, but may be longer than it need be.
const PATIENCE: Duration = Duration::from_secs(5);

/// If the two differ, prints a unified diff and fails.
pub fn compare(destination: &Destination, text: &[u8], context: &mut Context) -> Result<(), Failure> {
    let Some(path) = destination.path() else {
        return Err(context.diagnostics.bad_usage("--verify needs a file to compare with", "name it with `-o FILE`"));
    };
    let stale = |cause: String| [Diagnostic::error("stale", Span::NONE, cause, "run the command without `--verify`")];
    let is_special = path.exists() && !path.is_file();
    let old = if is_special { Err(io::Error::other("it is not a plain file")) } else { std::fs::read(path) }.map_err(
        |error| context.diagnostics.refuse(stale(format!("cannot read `{destination}`: {}", reason(&error)))),
    )?;
    if old == text {
        return Ok(());
    }
    let (old, new) = (String::from_utf8_lossy(&old), String::from_utf8_lossy(text));
    let (diff, name) = (TextDiff::configure().timeout(PATIENCE).diff_lines(&old, &new), destination.to_string());
    let patch = diff.unified_diff().header(&name, &name).to_string();
    output::write_all(&[(&Destination::StandardOutput, patch.as_bytes())], context)?;
    Err(context.diagnostics.refuse(stale(format!("`{destination}` is not what adfor writes from these sources"))))
}
