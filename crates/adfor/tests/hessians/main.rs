//! Second order as a user meets it: the manual's example, the run-time routines, badly scaled
//! Hessians and fixed argument lists. The programs here check their own results.

#[path = "../sandbox/runtime.rs"]
mod runtime;
#[path = "../sandbox/mod.rs"]
mod sandbox;

use runtime::SERIAL;
use sandbox::Sandbox;

const MANUAL: &str = include_str!("../../../../docs/hessians.md");
const EXAMP2: &str = include_str!("../../../../examples/hessian/examp2.f");
const BY_DRIVER: &str = include_str!("../../../../examples/hessian/by_driver.f");
const BY_SERIES: &str = include_str!("../../../../examples/hessian/by_series.f");
const FORTRAN: &str = "gfortran -fdollar-ok -fcheck=bounds -finit-real=snan -cpp";

fn manual_blocks(language: &str) -> impl Iterator<Item = &'static str> {
    let blocks = MANUAL.split("```").skip(1).step_by(2);
    blocks.filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

#[test]
fn the_manual_is_true() {
    let sandbox = Sandbox::with(&[("examp2.f", EXAMP2), ("by_driver.f", BY_DRIVER), ("by_series.f", BY_SERIES)]);
    let outputs = manual_blocks("sh").map(|script| sandbox.output(&format!("set -e\n{script}")));
    let printed = Vec::from_iter(outputs.filter(|output| !output.is_empty()));
    assert_eq!(printed, Vec::from_iter(manual_blocks("text")));
    let files = sandbox.output("cat *.f");
    assert_eq!(manual_blocks("fortran").count(), 4);
    manual_blocks("fortran").for_each(|block| assert!(files.contains(block), "not in any file:\n{block}"));
}

#[test]
fn the_working_note_s_driver_links_and_runs() {
    for real in ["real", "double precision"] {
        let source = EXAMP2.replace("double precision", real);
        let sandbox = Sandbox::with(&[("examp2.f", &source), ("main.f90", include_str!("entry.f90"))]);
        for scheme in ["auto", "statement"] {
            let job = format!("--indep x --dep f --order 2 --scheme {scheme} --entry 'g$examp2$5'");
            sandbox.output(&format!("adfor gen {job} examp2.f"));
            let printed = sandbox.output(&format!("{FORTRAN} -DREAL='{real}' main.f90 h_examp2.f && ./a.out"));
            assert_eq!(printed, " -0.1250000\n -0.1250000  0.0625000  0.1875000\n  0.0000000  0.0000000 -0.3750000\n");
        }
    }
}

#[test]
fn small_entries_survive_beside_large_ones() {
    for (real, options) in [("real*8", "--pmax 2"), ("real*4", "--width 1")] {
        let source = include_str!("scaling.f").replace("real*8", real);
        let sandbox = Sandbox::with(&[("scaling.f", &source), ("main.f90", include_str!("scaling.f90"))]);
        sandbox.output(&format!("adfor gen --indep x --dep f --driver hessian,hessvec {options} scaling.f"));
        let traps = "-ffpe-trap=invalid,zero";
        assert_eq!(sandbox.output(&format!("{FORTRAN} {traps} -DREAL='{real}' main.f90 h_*.f && ./a.out")), "done\n");
    }
}

#[test]
fn the_run_time_routines_give_dense_and_sparse_hessians() {
    let sandbox = Sandbox::with(&[]);
    for (real, suffix) in [("real*8", ""), ("real*4", "_single")] {
        sandbox.write("main.f90", include_str!("series.f90").replace("_SUFFIX", suffix));
        let printed = sandbox.output(&format!("{FORTRAN} -DREAL='{real}' main.f90 {} && ./a.out", *SERIAL));
        // A heading, and rows that take one line for each four entries; then two headings and two series.
        assert_eq!(printed.lines().count(), 1 + 6 + 2 + 2, "{printed}");
        assert!(printed.contains(if suffix.is_empty() { " 5.50000000000000E+001" } else { " 5.50000E+001" }));
    }
    for (fault, message) in [("past", "the number of series from first on is 1"), ("range", "entry 1 of the pattern")] {
        let outcome = sandbox.run(&format!("./a.out {fault}"));
        assert!(outcome.status == Some(1) && outcome.stderr.contains(message), "{}", outcome.stderr);
    }
}
