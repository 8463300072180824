//! The run-time library under AddressSanitizer and all of gfortran's checks. Each static holds the arguments that
//! compile and link a program with one variant, and check that program's accesses too.

// No test binary uses every variant.
#![allow(dead_code)]

use std::sync::LazyLock;

use crate::sandbox::Sandbox;

pub static SERIAL: LazyLock<String> = LazyLock::new(|| compiled("serial", ""));
pub static THREADED: LazyLock<String> = LazyLock::new(|| compiled("threaded", "-fopenmp"));

/// A main program's own allocatable arrays would count as leaks, and so would what MPI keeps.
const SETTINGS: &str = r#"const char *__asan_default_options(void) { return "detect_leaks=0:exitcode=99"; }"#;

fn compiled(variant: &str, flags: &str) -> String {
    let folder = format!("{}/runtime/{}-{variant}", env!("CARGO_TARGET_TMPDIR"), env!("CARGO_CRATE_NAME"));
    let flags = format!("-g -fsanitize=address {flags}");
    Sandbox::with(&[]).output(&format!(
        "rm -rf '{folder}' && mkdir -p '{folder}' && cd '{folder}' && adfor runtime &&
         gfortran {flags} -fcheck=all -c adfor_rt.f90 && echo '{SETTINGS}' | gfortran -x c -c - -o settings.o"
    ));
    format!("{flags} -I '{folder}' '{folder}/adfor_rt.o' '{folder}/settings.o'")
}
