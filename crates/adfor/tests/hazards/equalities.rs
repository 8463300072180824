//! Tests of active values for equality.

use serde_json::Value;

use crate::{GFORTRAN, Sandbox, line, marked_lines, messages, numbers};

const TESTS: &str = include_str!("programs/equalities.f");

#[test]
fn one_warning_names_the_first_tests() {
    let [warning] = &messages(TESTS, "", "equality-test")[..] else { panic!("not one warning") };
    let shown = Vec::from_iter([warning].into_iter().chain(warning["related"].as_array().unwrap()).map(line));
    assert_eq!(shown, marked_lines(TESTS)[..4]);
    assert!(warning["message"].as_str().unwrap().starts_with("7 tests"));
    assert!(warning["help"].as_str().unwrap().contains("--monitor"));
    assert_eq!(messages(TESTS, "--monitor", "equality-test"), [] as [Value; 0]);
}

#[test]
fn explain_lists_them_all() {
    let sandbox = Sandbox::with(&[("a.f", TESTS)]);
    let json: Value =
        serde_json::from_str(&sandbox.output("adfor explain --indep x --dep f --format json a.f")).unwrap();
    assert_eq!(Vec::from_iter(json["equality_tests"].as_array().unwrap().iter().map(line)), marked_lines(TESTS));
    for format in ["text", "html"] {
        let text = sandbox.output(&format!("adfor explain --indep x --dep f --format {format} a.f"));
        let (_, list) = text.split_once("for equality").unwrap();
        assert!(marked_lines(TESTS).iter().all(|line| list.contains(&format!("a.f:{line} "))), "{text}");
    }
}

#[test]
fn equality_has_many_spellings() {
    for code in [
        "if (a .gt. 0) f = f + a\nif (a .lt. 0) f = f + a ! here",
        "if (a .gt. 0) then\nf = f + a\nelse if (0 .gt. a) then ! here\nf = f + a\nend if",
        "if (maxval(abs(x)) .gt. 0) f = f + x(1:2) ! here",
        "r = sqrt(a**2 + x(2)**2)\nif (r .gt. 0) f = sin(r)/r ! here",
        "if (a .ne. 0) f = f + a*x(2)/(a + x(2)) ! here",
        "r = sin(a)\nif (a .ne. 0) f = f + a*a/r ! here",
        "r = exp(a) - 1\nif (r .ne. 0) f = f + r*r/a ! here",
        "r = x(2)\nif (a .ne. 0) f = f + a/r",
        "if (a .eq. 0) return ! here\nif (a .gt. 0) f = f + a",
        "if (abs(a) .lt. 1d-3) f = 0\nr = max(a, 0d0)\nif (r .gt. 0) f = f*r",
    ] {
        let code =
            format!("subroutine top(x, f)\ndouble precision x(3), f(2), a, r\na = x(1)\nf = x(2:3)\n{code}\nend");
        let source = String::from_iter(code.lines().map(|line| format!("      {line}\n")));
        let warned = Vec::from_iter(messages(&source, "", "equality-test").iter().map(line));
        assert_eq!(warned, marked_lines(&source), "{source}");
    }
}

/// The values are a constant, which a store would fault on, and a negative zero, whose sign a sum would lose.
#[test]
fn skipped_code_stores_no_value() {
    let source = "      subroutine top(x, v, f)
      double precision x, v(2), f(2)
      if (x .eq. 0) return
      f = f + x*v
      end\n";
    let main = "double precision, parameter :: f(2) = [1d0, -0d0]
double precision :: gf(2), ax = 0, af(2) = [1, 10]
call g$top(1, 0d0, 1d0, 1, [3d0, 4d0], f, gf, 1)
call a$top(0d0, ax, [3d0, 4d0], f, af)
print *, gf, ax
end\n";
    let sandbox = Sandbox::with(&[("a.f", source), ("main.f90", main)]);
    sandbox
        .output("adfor runtime && adfor gen --indep x --dep f a.f && adfor gen --indep x --dep f --mode reverse a.f");
    let printed = sandbox.output(&format!("{GFORTRAN} adfor_rt.f90 main.f90 g_a.f a_a.f -o run && ./run"));
    assert_eq!(numbers(&printed), [3.0, 4.0, 43.0]);
}
