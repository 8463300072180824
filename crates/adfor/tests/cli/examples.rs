//! The examples of builds.

use crate::{Sandbox, assert_has, with_examples};

const BEFORE: &str = "force 125.00, by area and speed  62.50  25.00\n";
const AFTER: &str = "force 200.00, by area and speed 100.00  40.00\n";
/// Makes every file older than the next change, whatever the clock's resolution.
const AGE: &str = "find examples -type f -exec touch -t 200001010000 {} +";

fn change_density(sandbox: &Sandbox) {
    sandbox.write("examples/make/drag.inc", "      double precision rho\n      parameter (rho = 2)\n");
}

#[test]
fn make_remakes_the_derivative_for_its_own_inputs_only() {
    let sandbox = with_examples();
    let make = || sandbox.output("cd examples/make && make -j4 && ./drag");
    assert_has(&make(), &["adfor gen", BEFORE]);
    sandbox.output(&format!("{AGE}; touch examples/make/main.f90 examples/make/other.inc"));
    let log = make();
    assert!(log.contains("main.f90") && !log.contains("adfor gen") && !log.contains("g_drag.f"), "{log}");
    change_density(&sandbox);
    assert_has(&make(), &["adfor gen", AFTER]);
    assert_has(&make(), &["up to date"]);
}

#[test]
fn a_golden_run_fails_after_a_change() {
    let sandbox = with_examples();
    assert_has(&sandbox.output("cd examples/golden && make -s accept && make -s && cat expected.txt"), &[BEFORE]);
    change_density(&sandbox);
    let outcome = sandbox.run("cd examples/golden && make -s");
    assert_ne!(outcome.status, Some(0));
    assert_has(&outcome.stdout, &["-      parameter (rho = 1.25d0)\n+      parameter (rho = 2)\n"]);
}

#[test]
#[ignore = "needs CMake: make integration"]
fn cmake_follows_the_included_file() {
    let sandbox = with_examples();
    sandbox.output("cmake -S examples/cmake -B out");
    let build = || sandbox.output("cmake --build out -j 4 && out/drag");
    assert_has(&build(), &["Generating g_drag.f", BEFORE]);
    assert!(!build().contains("Generating"));
    sandbox.output("sleep 1");
    change_density(&sandbox);
    assert_has(&build(), &["Generating g_drag.f", AFTER]);
}

/// Each flow is `exp(-energy/temperature)*concentration**2`.
const REACTOR: &str =
    "by concentration -1.471518  1.471518  0.000000\nby temperature   -0.004905  0.004003 -0.003579\n";

#[test]
fn make_builds_the_derivative_of_a_module_procedure() {
    assert_eq!(with_examples().output("cd examples/modules && make -s -j4 && ./reactor"), REACTOR);
}

#[test]
#[ignore = "needs CMake: make integration"]
fn cmake_builds_the_derivative_of_a_module_procedure() {
    let script = "cmake -S examples/modules -B out && cmake --build out -j 4 && out/reactor";
    assert_has(&with_examples().output(script), &[REACTOR]);
}

#[test]
#[ignore = "needs SciPy: make integration"]
fn scipy_fits_with_the_jacobian() {
    let printed = with_examples().output("make -s -C examples/python");
    assert_has(&printed, &["amplitude 2.000000, damping 0.500000, frequency 3.000000"]);
}
