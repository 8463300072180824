//! Taylor coefficients of high degree, tensors and solutions of differential equations, against closed forms.

#[path = "../sandbox/runtime.rs"]
mod runtime;
#[path = "../sandbox/mod.rs"]
mod sandbox;

use runtime::SERIAL;
use sandbox::Sandbox;

const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/taylor");

/// Builds `./main` from a source, its derivatives for each of the `jobs`, and a main program.
fn build(source: &str, jobs: &[&str], program: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    for (number, options) in jobs.iter().enumerate() {
        sandbox.output(&format!("adfor gen --indep x --dep f {options} '{HERE}/{source}' -o job{number}.f"));
    }
    let flags = "-w -fdollar-ok -fcheck=bounds -finit-real=snan -fallow-argument-mismatch";
    sandbox.output(&format!("gfortran {flags} job*.f '{HERE}/{source}' '{HERE}/{program}' {} -o main", *SERIAL));
    sandbox
}

#[test]
fn intrinsics_match_closed_forms_to_degree_20() {
    let sandbox = build("each.f", &["--mode taylor --order 20", "--order 1", "--order 2"], "intrinsics.f90");
    assert_eq!(sandbox.output("./main"), "");
}

#[test]
fn whole_powers_work_at_and_near_zero() {
    assert_eq!(build("powers.f", &["--mode taylor --order 20 --width 1"], "zero_base.f90").output("./main"), "");
}

#[test]
fn tensors_match_closed_forms() {
    assert_eq!(build("known.f", &["--driver tensor --order 20"], "tensor.f90").output("./main"), "");
}

#[test]
fn a_degree_needs_room() {
    let sandbox = build("known.f", &["--driver tensor --order 3"], "tensor.f90");
    let outcome = sandbox.run("./main");
    let words = outcome.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!((outcome.status, words.as_str()), (Some(1), "known$tensor: degree is 4 but --order is 3"));
    for options in ["--mode taylor", "--driver tensor", "--mode taylor --order 101"] {
        let outcome = sandbox.run(&format!("adfor gen --indep x --dep f {options} '{HERE}/known.f'"));
        assert!(outcome.status == Some(2) && outcome.stderr.contains("give `--order`"), "{}", outcome.stderr);
    }
}

#[test]
fn adjoints_of_all_intrinsics_agree_with_forward_coefficients() {
    let jobs = ["--mode taylor --order 25", "--mode taylor-reverse --order 12 --width 1"];
    assert_eq!(build("each.f", &jobs, "dot_product.f90").output("./main"), "");
}

/// These double the known coefficients from different degrees on, and take one sweep or several to do so.
#[test]
fn solutions_and_their_jacobians_match_closed_forms() {
    for directions in ["", "--width 1", "--width 3"] {
        let job = format!("--indep z --dep dz --driver ode --order 30 {directions}");
        assert_eq!(build("system.f", &[&job], "ode.f90").output("./main"), "", "{directions}");
    }
}

#[test]
fn an_equation_needs_a_dependent_for_each_independent() {
    let outcome =
        Sandbox::with(&[]).run(&format!("adfor gen --indep x --dep f --driver ode --order 3 '{HERE}/known.f'"));
    let cause = "error[ode-size]: the differential equation has 3 independents but 2 dependents";
    assert!(outcome.status == Some(1) && outcome.stderr.contains(cause), "{}", outcome.stderr);
}

#[test]
fn the_kepler_example_keeps_its_energy() {
    let report = Sandbox::with(&[]).output(&format!("make -s -C '{HERE}/../../../../examples/kepler' OUT=\"$PWD\""));
    assert!(report.contains("100 orbits"), "{report}");
}
