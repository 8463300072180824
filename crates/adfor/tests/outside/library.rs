//! The rules for BLAS and LAPACK, linked with the system's libraries.

use crate::FC;
use crate::runtime::SERIAL;
use crate::sandbox::Sandbox;

const TOP: &str = include_str!("programs/library.f");
const EDGES: &str = include_str!("programs/library_edges.f");

/// The independents, and where they lie in the point.
const ALL: (&str, u32, u32) = ("a0,b0,c0,s0", 1, 73);
const MATRIX: (&str, u32, u32) = ("a0", 1, 28);
const VECTORS: (&str, u32, u32) = ("b0,c0", 29, 68);

fn in_single_precision(text: &str) -> String {
    let mut text = text.replace("double precision", "real").replace("call d", "call s").replace("d0", "e0");
    for (double, single) in [("ddot", "sdot"), ("dasum", "sasum"), ("dnrm2", "snrm2"), ("idamax", "isamax")] {
        text = text.replace(double, single);
    }
    text
}

#[track_caller]
fn check(kind: u32, independents: (&str, u32, u32), options: &str, test: &str) {
    check_calls(TOP, kind, independents, options, test);
}

#[track_caller]
fn check_calls(source: &str, kind: u32, (independents, low, high): (&str, u32, u32), options: &str, test: &str) {
    let top = if kind == 8 { source.into() } else { in_single_precision(source) };
    let rename = |text: String, name: &str| text.replace(&format!("{name}("), &format!("{name}8("));
    let inner = ["rounds", "symmetric", "stale", "shifted"];
    let oracle = inner.into_iter().fold(source.replace("subroutine top", "subroutine oracle"), rename);
    let cases = source.matches("      case (").count();
    let sandbox = Sandbox::with(&[
        ("top.f", &top),
        ("oracle.f", &oracle),
        ("check.F90", include_str!("programs/library_check.F90")),
    ]);
    let generate =
        format!("adfor gen -q --top top --indep {independents} --dep f --entry d --separator _ {options} -o d.f top.f");
    assert_eq!(sandbox.output(&format!("{generate} 2>&1")), "");
    let macros = format!("-DWP={kind} -DLOW={low} -DHIGH={high} -DCASES={cases} -D{test}");
    let build = format!("{FC} {macros} check.F90 d.f top.f oracle.f {} -llapack -lblas", *SERIAL);
    assert_eq!(sandbox.output(&format!("{build} && ./a.out")), "right\n");
}

#[test]
fn forward() {
    check(8, ALL, "--driver jacobian", "JACOBIAN");
}

#[test]
fn forward_in_single_precision() {
    check(4, ALL, "--driver jacobian --pmax 5", "JACOBIAN");
}

#[test]
fn forward_with_constant_matrices_and_one_direction() {
    check(8, VECTORS, "--driver jacobian --width 1", "JACOBIAN");
}

#[test]
fn second_order() {
    check(8, ALL, "--driver hessvec", "HESSVEC");
}

#[test]
fn second_order_with_constant_vectors() {
    check(8, MATRIX, "--driver hessvec --scheme statement --width 4", "HESSVEC");
}

#[test]
fn reverse() {
    check(8, ALL, "--mode reverse --driver jacobian", "JACOBIAN");
}

#[test]
fn reverse_in_single_precision_with_constant_matrices() {
    check(4, VECTORS, "--mode reverse --driver jacobian", "JACOBIAN");
}

#[test]
fn second_order_adjoint() {
    check(8, ALL, "--mode reverse --driver hessvec", "HESSVEC");
}

#[test]
fn taylor_coefficients() {
    check(8, ALL, "--mode taylor --order 3", "TAYLOR");
}

#[test]
fn adjoint_of_taylor_coefficients() {
    check(8, ALL, "--mode taylor-reverse --order 1", "TAYLOR_ADJOINT");
}

#[test]
fn patterns() {
    check(8, ALL, "--driver sparse-jacobian", "PATTERN");
}

#[test]
fn edges_forward() {
    check_calls(EDGES, 4, ALL, "--driver jacobian", "JACOBIAN");
    check_calls(EDGES, 8, ALL, "--mode taylor --order 3", "TAYLOR");
}

#[test]
fn edges_at_second_order() {
    check_calls(EDGES, 8, ALL, "--driver hessvec", "HESSVEC");
    check_calls(EDGES, 8, ALL, "--mode reverse --driver hessvec", "HESSVEC");
}

#[test]
fn edges_in_the_adjoint_of_taylor_coefficients() {
    check_calls(EDGES, 8, ALL, "--mode taylor-reverse --order 1", "TAYLOR_ADJOINT");
}

#[test]
fn edges_in_patterns() {
    check_calls(EDGES, 8, ALL, "--driver sparse-jacobian", "PATTERN");
}

#[test]
fn norms_keep_their_derivatives_at_both_ends_of_the_range() {
    for (kind, name) in [(8, "dnrm2"), (4, "snrm2")] {
        let top = format!(
            "      subroutine top(x, f)\n      real*{kind} x(2), f, {name}\n      f = {name}(2, x, 1)\n      end\n"
        );
        let sandbox = Sandbox::with(&[("top.f", &top), ("main.F90", include_str!("programs/norms.F90"))]);
        for (entry, options) in [
            ("forth", "--driver hessvec"),
            ("back", "--driver hessvec --mode reverse"),
            ("series", "--mode taylor --order 4"),
        ] {
            let job = format!("--indep x --dep f --separator _ --entry {entry} {options} -o {entry}.f top.f");
            sandbox.output(&format!("adfor gen -q {job}"));
        }
        assert_eq!(sandbox.output(&format!("{FC} -DWP={kind} main.F90 *.f {} -lblas && ./a.out", *SERIAL)), "right\n");
    }
}

#[test]
fn factors_that_only_solve_get_no_derivatives() {
    let sandbox = Sandbox::with(&[("top.f", TOP)]);
    for (top, has_them) in [("rounds", false), ("symmetric", false), ("stale", true)] {
        let output = sandbox.output(&format!("adfor gen -q --top {top} --indep a,b --dep b -o - top.f"));
        assert_eq!(output.contains("factored"), has_them, "{top}");
    }
}

#[test]
fn explain_names_the_rules() {
    let sandbox = Sandbox::with(&[("top.f", TOP)]);
    let text = sandbox.output("adfor explain --top top --indep a0 --dep f top.f");
    let is_ruled = |name: &str| text.lines().any(|line| line.contains(name) && line.contains("built-in rule"));
    assert!(is_ruled("dgemm") && is_ruled("dgesv") && !text.contains("lusolved"), "{text}");
    sandbox.output("adfor explain --top rounds --indep a --dep b --why w --why b top.f");
}
