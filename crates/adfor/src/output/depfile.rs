//! Make rules for an output, as `gcc -MD -MP` writes them.

use std::path::{Path, PathBuf};

use crate::console::{Context, Failure};
use crate::load::Inputs;
use crate::output::{self, Destination};

/// Writes an output and, if it is asked for, its depfile.
pub fn write_with(
    destination: &Destination,
    text: &[u8],
    depfile: Option<&Path>,
    inputs: &Inputs,
    context: &mut Context,
) -> Result<(), Failure> {
    let Some(depfile) = depfile else { return output::write_all(&[(destination, text)], context) };
    let Some(target) = destination.path() else {
        let cause = "--depfile has no target, as the output goes to standard output";
        return Err(context.diagnostics.bad_usage(cause, "name the output with `-o FILE`"));
    };
    let rules = rules(target, inputs, &context.settings);
    output::write_all(&[(&Destination::new(depfile), &rules), (destination, text)], context)
}

fn rules(target: &Path, inputs: &Inputs, settings: &[PathBuf]) -> Vec<u8> {
    let others = || inputs.included.iter().chain(settings);
    let mut rules = escaped(target);
    rules.push(b':');
    for (index, input) in inputs.sources.iter().chain(others()).enumerate() {
        rules.extend_from_slice(if index == 0 { b" " } else { b" \\\n " });
        rules.extend(escaped(input));
    }
    rules.push(b'\n');
    // An empty rule lets Make go on when an included file has been removed.
    for included in others() {
        rules.extend(escaped(included));
        rules.extend(b":\n");
    }
    rules
}

fn escaped(path: &Path) -> Vec<u8> {
    let mut word = Vec::new();
    let mut backslashes = 0;
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b' ' | b'\t' | b'#' | b':' => word.resize(word.len() + backslashes + 1, b'\\'),
            b'$' => word.push(b'$'),
            _ => {}
        }
        word.push(byte);
        backslashes = if byte == b'\\' { backslashes + 1 } else { 0 };
    }
    word
}
