//! What an adjoint records, on the kernels of `records.f`.

use crate::ROOT;
use crate::runtime::SERIAL;
use crate::sandbox::Sandbox;

const FORTRAN: &str = "gfortran -w -cpp -std=legacy -fdollar-ok -fcheck=bounds";

/// What the program prints. It checks the gradient itself.
fn run(kernel: &str, options: &str, arguments: &str) -> String {
    let sandbox = Sandbox::with(&[("a.f", include_str!("records.f")), ("main.f90", include_str!("records.f90"))]);
    sandbox.output(&format!(
        "adfor gen -q --mode reverse --top {kernel} --indep x --dep f --entry back {options} a.f -o back.f"
    ));
    sandbox.output(&format!("{FORTRAN} -DKERNEL={kernel} main.f90 back.f a.f {} && ./a.out {arguments}", *SERIAL))
}

fn entries(kernel: &str, options: &str, [n, inputs]: [u64; 2]) -> u64 {
    run(kernel, options, &format!("{n} {inputs}")).trim().parse().unwrap()
}

/// Without the pass, the tape must be at least twice as long.
#[track_caller]
fn assert_saves(pass: &str, kernel: &str, sizes: [u64; 2], most: u64) {
    let [with, without] =
        [String::new(), format!("--debug-disable {pass}")].map(|options| entries(kernel, &options, sizes));
    assert!(with <= most && without >= 2 * with.max(1), "{with} entries, and {without} without `{pass}`");
}

#[test]
fn a_finished_column_is_not_recorded_when_it_is_passed_to_a_routine() {
    assert_saves("versioning", "chol", [40, 1600], 3 * 1600);
}

#[test]
fn a_pivot_row_and_column_are_recorded_once() {
    assert_saves("sections", "elim", [40, 1600], 2 * 1600);
}

#[test]
fn an_inner_loop_records_neither_its_invariants_nor_its_induction_variables() {
    assert_saves("induction", "packed", [40, 820], 3 * 40);
}

#[test]
fn a_stencil_records_its_input() {
    assert_saves("sections", "plate", [30, 900], 10 * 900 + 100);
}

#[test]
fn loops_share_the_record_of_a_vector() {
    assert_saves("sections", "thrice", [500, 500], 10 * 500 + 100);
}

/// The sanitizer stops a program that reads past an array.
#[test]
fn a_recorded_section_lies_within_the_actual_argument() {
    for kernel in ["corner", "idle"] {
        assert!(entries(kernel, "", [4, 4]) > 0);
    }
}

#[test]
fn a_running_maximum_records_only_its_ties() {
    assert_saves("extrema", "peak", [1000, 1000], 4);
}

#[test]
fn the_last_calls_need_no_tape_of_their_own() {
    let code = Sandbox::with(&[("a.f", include_str!("records.f"))])
        .output("adfor gen -q --mode reverse --top outer --indep x --dep f a.f -o -");
    assert!(
        code.contains("call a$outer$energy(") && code.contains("call a$outer$peak(") && !code.contains("forth"),
        "{code}"
    );
    assert!(entries("outer", "", [1000, 1000]) <= 4);
}

#[test]
fn a_checkpoint_holds_the_part_of_an_array_that_the_callee_uses() {
    assert!(entries("cols", "--checkpoint smooth", [40, 1600]) <= 2 * 1600);
}

#[test]
fn the_report_names_the_largest_loop_and_its_advice_shrinks_the_tape() {
    for (kernel, sizes, place, option) in [
        ("cols", [40, 1600], "a loop in smooth", "--checkpoint smooth"),
        ("steps", [50, 50], "a loop in drift", "--snapshots steps="),
    ] {
        let report = run(kernel, "--profile", &format!("{} {} report", sizes[0], sizes[1]));
        let lines = Vec::from_iter(report.lines());
        assert!(lines[3].contains("a.f:") && lines[3].ends_with(place), "{report}");
        let (_, advice) = report.trim().rsplit_once("with: ").expect(&report);
        assert!(advice.starts_with(option), "{report}");
        assert_eq!(lines[0].parse(), Ok(entries(kernel, "", sizes)), "the profile must not change the tape");
        assert!(5 * entries(kernel, advice, sizes) < lines[0].parse().unwrap(), "{report}");
    }
}

#[test]
fn input_that_is_read_again_leaves_common_unrecorded() {
    assert!(entries("fixed", "--checkpoint ask", [40, 40]) < 40 * 40);
}

/// DOUBLE PRECISION then has 16 bytes, and the library still takes 8.
#[test]
fn the_price_of_a_snapshot_reaches_the_library_under_default_real_8() {
    let sandbox = Sandbox::with(&[("a.f", include_str!("records.f"))]);
    let main = "double precision x(1600), g(1600), f, w\nx = 1; g = 0; w = 1\ncall back(40, x, g, f, w)\n\
                call adfor_tape_report(6)\nend\n";
    sandbox.write("main.f90", main);
    let report = sandbox.output(&format!(
        "adfor gen -q --mode reverse --top cols --indep x --dep f --entry back --profile --default-real-8 a.f -o back.f && \
         {FORTRAN} -fdefault-real-8 main.f90 back.f a.f {} && ./a.out",
        *SERIAL
    ));
    let megabytes =
        |after: &str| -> f64 { report.split_once(after).expect(&report).1.split(' ').next().unwrap().parse().unwrap() };
    let snapshots = megabytes("held at most ") - megabytes("--checkpoint smooth would save about ");
    assert!((0.02..0.1).contains(&snapshots), "{report}");
}

#[test]
fn the_report_says_when_there_is_no_profile() {
    assert!(run("steps", "", "5 5 report").contains("Generate the adjoint with --profile"));
}

/// Users commit adfor's output. `released.f` is what 63c1ab3 wrote for `bench/memory/product.f`.
#[test]
fn output_of_the_last_release_runs_with_this_library() {
    let sandbox = Sandbox::with(&[("released.f", include_str!("released.f"))]);
    sandbox.output(&format!("{FORTRAN} released.f '{ROOT}/bench/memory/product_main.f90' {}", *SERIAL));
    for limit in ["", "0.05"] {
        assert_eq!(sandbox.output(&format!("ADFOR_TAPE_MB={limit} ./a.out 100000")), "800000\n");
    }
}
