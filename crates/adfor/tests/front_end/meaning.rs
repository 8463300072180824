//! A program that is printed, or normalised and printed, computes what the original does.

use std::fs;
use std::path::Path;

use adfor_ir::*;

use crate::passes::{normalised, read};
use crate::sandbox::Sandbox;
use crate::{programs, random_program, seeds};

fn output(text: &[u8], folder: &Path, flags: &str) -> String {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("a.f", text);
    let compile = format!("gfortran -w -std=legacy -fdollar-ok -I'{}' {flags} a.f", folder.display());
    let outcome = sandbox.run(&format!("{compile} && ./a.out"));
    assert_eq!(outcome.status, Some(0), "{}\n{}", String::from_utf8_lossy(text), outcome.stderr);
    outcome.stdout
}

fn assert_same_output(name: &str, text: &[u8], folder: &Path, must_hoist: &dyn Fn(&Call) -> bool) {
    let expected = output(text, folder, "");
    assert!(!expected.is_empty(), "{name} prints nothing");
    let program = read(text, folder);
    assert_eq!(program.faulty, [], "{name}");
    let normal = normalised(&program, must_hoist).unwrap_or_else(|errors| panic!("{name}: {errors:?}"));
    for (form, program) in [("printed", program), ("normalised", normal)] {
        let text = print::program(&program);
        let actual = output(&text, folder, "-fcheck=bounds -finit-real=snan");
        let difference = actual.lines().zip(expected.lines()).find(|(actual, expected)| actual != expected);
        assert!(actual == expected, "{}\n{name}, {form}: {difference:#?}", String::from_utf8_lossy(&text));
    }
}

#[test]
fn written_programs() {
    for path in programs() {
        assert_same_output(&path.to_string_lossy(), &fs::read(&path).unwrap(), path.parent().unwrap(), &|_| true);
    }
}

#[test]
fn random_programs() {
    for seed in seeds(3) {
        let has_effect = |call: &Call| call.callee == Callee::External("tick".into());
        assert_same_output(&format!("seed {seed}"), &random_program::text(seed, 6), Path::new("."), &has_effect);
    }
}

#[test]
fn printed_programs_follow_compiler_flags() {
    let (text, folder) = (include_bytes!("programs/statements.f"), Path::new("."));
    let printed = print::program(&read(text, folder));
    for flags in ["-fdefault-real-8 -fdefault-double-8", "-ffixed-line-length-132"] {
        assert_eq!(output(&printed, folder, flags), output(text, folder, flags), "{flags}");
    }
}
