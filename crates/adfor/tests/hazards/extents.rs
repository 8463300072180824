//! Arrays whose extents are not declared, or are taken from others.

use crate::{GFORTRAN, Sandbox, messages, numbers};

/// The arrays whose extents a job asks for.
fn asked_for(source: &str, options: &str) -> Vec<String> {
    let name =
        |message: &serde_json::Value| message["message"].as_str().unwrap().split('`').nth(1).unwrap().to_string();
    let mut names = Vec::from_iter(messages(source, options, "unknown-extent").iter().map(name));
    names.sort();
    names.dedup();
    names
}

#[test]
fn all_missing_extents_are_reported_in_one_run() {
    let source = "      subroutine top(n, x, f, w, k)
      double precision x(*), f(1), w(*)
      dimension k(*)
      k(n) = k(1) + 1
      w(n) = x(n)*w(k(n))
      f(n) = f(1)*w(1)
      end\n";
    assert_eq!(asked_for(source, "--driver jacobian"), ["f", "k", "w", "x"]);
    assert_eq!(asked_for(source, "--driver jacobian --size 'x(n)' --size 'w(n)'"), ["f", "k"]);
}

#[test]
fn a_last_bound_of_one_is_meant_only_if_nothing_exceeds_it() {
    let with = |bounds: &str, statements: &str| {
        let code = format!(
            "subroutine top(n, x, f)\ndouble precision x({bounds}), f\nf = 0\n{statements}\nend
subroutine add(n, v, f)\ndouble precision v(1), f\nf = f + v(n)\nend"
        );
        asked_for(&String::from_iter(code.lines().map(|line| format!("      {line}\n"))), "--driver jacobian")
    };
    assert!(with("1", "f = sum(x) + x(1)").is_empty());
    assert!(with("n,1", "do i = 1, n\nf = f + x(i,1)\nend do").is_empty());
    assert_eq!(with("1", "f = x(n)"), ["x"]);
    assert_eq!(with("1", "call add(n, x, f)"), ["x"]);
    assert_eq!(with("n,1", "do i = 1, 2*n\nf = f + x(i,1)\nend do"), ["x"]);
}

#[test]
fn size_in_bounds_serves_the_reverse_jacobian() {
    let source = "      subroutine top(n, x, f)
      double precision x(n), f(2), t(size(x))
      t = x*x
      CHANGE
      f = t(1:2)*t(2:3)
      end\n";
    let main =
        "double precision :: x(3) = [1, 2, 3], f(2), j(2, 3)\nn = 3\ncall top$jac(n, x, f, j, 2)\nprint *, j\nend\n";
    let sandbox = Sandbox::with(&[("main.f90", main)]);
    sandbox.output(&format!("adfor runtime && {GFORTRAN} -c adfor_rt.f90"));
    for change in ["continue", "n = 0"] {
        sandbox.write("a.f", source.replace("CHANGE", change));
        sandbox.output("adfor gen --indep x --dep f --mode reverse --driver jacobian a.f");
        let printed = sandbox.output(&format!("{GFORTRAN} main.f90 a_a.f adfor_rt.o -o run && ./run"));
        assert_eq!(numbers(&printed), [8.0, 0.0, 4.0, 36.0, 0.0, 24.0]);
    }
}
