//! Loops of every shape: with extreme bounds, and under a limit on the tape.

use crate::runtime::SERIAL;
use crate::sandbox::Sandbox;

const FORTRAN: &str = "gfortran -w -cpp -fdollar-ok";
const JOB: &str = "adfor gen -q --top top --indep x --dep f --separator _";

/// Compares the adjoints of `bounds.F` with forward mode, whose loops are the user's own.
fn check_bounds(kind: u32, options: &str) {
    let sandbox = Sandbox::with(&[("top.F", include_str!("bounds.F")), ("main.f90", include_str!("bounds.f90"))]);
    let job = format!("{JOB} -DKIND={kind} top.F");
    sandbox.output(&format!("{job} --entry forth --driver hessvec --scheme statement -o forth.f"));
    sandbox.output(&format!("{job} --entry back --driver gradient,hessvec --mode reverse {options} -o back.f"));
    for level in ["-O0", "-O2"] {
        sandbox.output(&format!("{FORTRAN} {level} -DKIND={kind} main.f90 *.f top.F {}", *SERIAL));
        assert_eq!(sandbox.output("ADFOR_TAPE_MB=0.01 timeout 100 ./a.out"), "right\n", "{level}");
    }
}

#[test]
fn bounds_may_be_extreme() {
    for kind in [1, 2, 4, 8] {
        check_bounds(kind, "");
    }
}

#[test]
fn bounds_may_be_extreme_under_snapshots() {
    for kind in [2, 4, 8] {
        check_bounds(kind, "--snapshots stepped=2 --snapshots stopped=2");
    }
}

#[test]
fn no_loop_outgrows_the_limit_on_the_tape() {
    let sandbox = Sandbox::with(&[("top.f", include_str!("shapes.f")), ("main.f90", include_str!("shapes.f90"))]);
    sandbox.output(&format!("{JOB} --mode reverse top.f && {JOB} --width 1 top.f"));
    sandbox.output(&format!("{FORTRAN} main.f90 *_top.f {}", *SERIAL));
    // The sanitizer refuses any larger allocation, and each loop records 3 MB or more.
    let guard = "ASAN_OPTIONS=max_allocation_size_mb=1";
    for limit in ["0", "0.05", "1"] {
        assert_eq!(sandbox.output(&format!("{guard} ADFOR_TAPE_MB={limit} timeout 100 ./a.out")), "right\n");
    }
}
