//! The sparse routines of the run-time library, and the sparse drivers at size. The programs beside this file stop
//! with a message if a check fails.

#[path = "../sandbox/runtime.rs"]
mod runtime;
#[path = "../sandbox/mod.rs"]
mod sandbox;

use std::sync::LazyLock;

use runtime::SERIAL;
use sandbox::Sandbox;

const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/sparse");
const FORTRAN: &str = "gfortran -fdollar-ok -fcheck=bounds -ffpe-trap=invalid,zero,overflow";

/// A folder with the objects that every program links.
static OBJECTS: LazyLock<String> = LazyLock::new(|| {
    let folder = concat!(env!("CARGO_TARGET_TMPDIR"), "/sparse");
    let generate = format!("adfor gen --quiet --indep x --dep f '{HERE}/models.f' --driver");
    Sandbox::with(&[]).output(&format!(
        "rm -rf '{folder}' && mkdir '{folder}' && cd '{folder}' &&
         {generate} sparse-jacobian,packed-jacobian --top grid -o grid.f &&
         {generate} sparse-hessian --top arrow --mode reverse -o arrow.f &&
         {generate} sparse-jacobian,packed-jacobian --top scatter -o scatter.f &&
         {generate} sparse-jacobian,sparse-hessian --top chain --mode reverse -o chain.f &&
         {generate} sparse-jacobian --top band -o band.f &&
         {generate} sparse-jacobian --top shift -o shift.f &&
         {generate} sparse-hessian --top terms -o terms.f &&
         {FORTRAN} -c *.f '{HERE}/models.f' '{HERE}/checks.f90' '{HERE}/tick.f90' {}",
        *SERIAL
    ));
    folder.into()
});

/// A sandbox in which `./a.out` is this program.
fn built(program: &str, files: &[(&str, &str)]) -> Sandbox {
    let (sandbox, objects) = (Sandbox::with(files), &*OBJECTS);
    sandbox.output(&format!("{FORTRAN} -I '{objects}' '{HERE}/{program}.f90' '{objects}'/*.o {}", *SERIAL));
    sandbox
}

#[test]
fn colourings_meet_their_definitions() {
    built("coloring", &[]).output("./a.out");
}

#[test]
fn sets_and_packed_lists_agree_with_dense_arrays() {
    built("storage", &[]).output("./a.out");
}

#[test]
fn packed_lists_that_share_places_stay_apart() {
    built("relayed", &[]).output("./a.out");
}

#[test]
fn no_width_is_suggested_where_none_helps() {
    let top =
        "subroutine top(x, f)\nreal x, f, parts(2)\ncomplex z\nequivalence (z, parts)\nz = x**2\nf = parts(1)\nend";
    let job = "adfor gen --indep x --dep f top.f90 --driver packed-hessian";
    let errors = Sandbox::with(&[("top.f90", top)]).run(job).stderr;
    assert!(errors.contains("complex-as-real") && !errors.contains("--width"), "{errors}");
}

#[test]
fn drivers_serve_large_and_changing_patterns() {
    let outcome = built("drivers", &[]).run("timeout 60 ./a.out");
    assert_eq!(outcome.status, Some(0), "{}{}", outcome.stdout, outcome.stderr);
    assert!(outcome.stderr.contains("row 1 alone forces 200000 colours; reverse mode"), "{}", outcome.stderr);
}

#[test]
fn a_sparse_jacobian_notices_every_change_between_calls() {
    built("repeated", &[]).output("./a.out");
}

#[test]
fn series_of_many_terms_follow_the_colours() {
    built("series", &[]).output("./a.out");
}

#[test]
fn matrices_convert_and_pass_through_files() {
    let foreign = "%%MatrixMarket MATRIX Coordinate integer symmetric\r\n% note\r\n\r\n2 2 2\r\n1\t2 -5\r\n2 2 7";
    let text =
        built("formats", &[("foreign.mtx", foreign)]).output("./a.out && cat pattern.mtx && head -3 general.mtx");
    assert_eq!(
        text,
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 4\n3 2\n1 1\n3 3\n3 1\n\
         %%MatrixMarket matrix coordinate real general\n3 4 4\n3 2  3.3333333333333331E-001\n"
    );
}

#[test]
fn examples_run() {
    let report = Sandbox::with(&[]).output(&format!("make -s -C '{HERE}/../../../../examples/sparse' OUT=\"$PWD\""));
    let colours = report.lines().filter_map(|line| line.split_once("colours ")).map(|(_, count)| count);
    assert_eq!(Vec::from_iter(colours), ["3", "6", "2"], "{report}");
}

#[test]
fn faulty_input_gets_a_clear_error() {
    let sandbox = built("misuse", &[]);
    let refuses = |input: &str, message: &str| {
        let outcome = sandbox.run(&format!("echo {input} | ./a.out"));
        assert!(outcome.status == Some(1) && outcome.stderr.contains(message), "{input}: {}", outcome.stderr);
    };
    for routine in ["jacobian", "hessian", "spjac", "sphess"] {
        refuses(&format!("{routine} 2 1 1 4 1 3 1 2 3"), "entry 2 of the pattern, (4, 1), lies outside the 3 by 3");
        refuses(&format!("{routine} 1 2 0 3 1 2 3"), "entry 1 of the pattern, (2, 0), lies outside");
        refuses(&format!("{routine} 3 2 1 3 3 2 1 3 1 2 3"), "entry 3 of the pattern, (2, 1), repeats entry 1");
        refuses(&format!("{routine} 2 2 2 2 2 3 1 2 3"), "entry 2 of the pattern, (2, 2), repeats entry 1");
        refuses(&format!("{routine} -1 3 1 2 3"), "nnz is -1, but must be at least 0");
    }
    refuses("hessian 1 1 2 3 1 2 3", "adfor_color_hessian: entry 1 of the pattern, (1, 2), lies above the diagonal");
    refuses("spjac 1 1 1 2 1 3 2", "chain$spjac: color(2) is 3, but must be from 1 to ncolor, 2");
    refuses("sphess 1 1 1 2 1 2 0", "chain$sphess: color(3) is 0");
    refuses("spjac 2 2 1 2 3 2 1 2 1", "the colouring is invalid: columns 1 and 3 share row 2 and colour 1");
    refuses("again 2 2 1 2 3 3 1 2 1", "the colouring is invalid: columns 1 and 3 share row 2 and colour 1");
    refuses("sphess 2 1 1 2 1 2 1 1 2", "(1, 1), cannot be told from others, as columns 1 and 2 share row 1");

    let read = "read 0 1 1 1 1";
    refuses(read, "adfor: a.mtx: ");
    let banner = "%%MatrixMarket matrix coordinate real general\n";
    for (text, message) in [
        (String::new(), "a.mtx:1: expected `%%MatrixMarket"),
        (banner.replace("real", "complex"), "a.mtx:1: expected `%%MatrixMarket"),
        (format!("{banner}2 2\n"), "a.mtx:2: expected the numbers of rows"),
        (format!("{banner}2 2 2\n1 1 1\n"), "a.mtx:4: expected an entry"),
        (format!("{banner}2 2 1\n1 3 1\n"), "a.mtx:3: expected an entry of the 2 by 2 matrix"),
        (format!("{banner}2 2 1\n1 1 /\n"), "a.mtx:3: expected an entry"),
        (format!("{banner}2 2 1\n1 1 1\n2 2 1\n"), "a.mtx:4: expected the end of the file"),
    ] {
        sandbox.write("a.mtx", text);
        refuses(read, message);
    }
}

#[test]
fn packed_derivatives_of_a_long_chain_fit_in_little_memory() {
    let top = "subroutine quartic(n, x, f)\ndouble precision x(n), f\nf = 0\ndo i = 2, n\nf = f + (x(i - 1)*x(i))**2\nend do\nend";
    let sandbox = Sandbox::with(&[("top.f90", top), ("main.f90", include_str!("long_chain.f90"))]);
    // The sanitizer cannot start under a limit on memory.
    let job =
        "adfor gen -q --indep x --dep f --separator _ --driver packed-hessian,packed-tensor --order 5 top.f90 -o d.f90";
    sandbox.output(&format!("{job} && adfor runtime -q && gfortran adfor_rt.f90 d.f90 top.f90 main.f90"));
    sandbox.output("ulimit -v 500000 && ./a.out");
    let outcome = sandbox.run("ulimit -v 50000 && ./a.out");
    assert!(outcome.status == Some(1) && outcome.stderr.contains("out of memory"), "{}", outcome.stderr);
}
