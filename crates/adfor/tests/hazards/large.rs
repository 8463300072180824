//! Derivatives that would take over 2 GB as static data.

use crate::{GFORTRAN, Sandbox, numbers};

/// f = (x1*x2*x3, x1*x2), by way of so many arrays of this size, which are declared as `storage` makes them.
fn model(arrays: usize, size: usize, storage: fn(usize) -> String) -> String {
    let mut code = String::from("subroutine top(x, f)\ndouble precision x(3), f(2), t\nt = x(1)*x(2)\nf(2) = t\n");
    code.extend((0..arrays).map(|number| format!("call pass{number}(t, {size})\n")));
    code += "f(1) = t*x(3)\nend\n";
    for number in 0..arrays {
        code += &format!("subroutine pass{number}(t, i)\ndouble precision t, a({size}), b(2)\n{}\n", storage(number));
        code += "a(i) = t\nt = a(i)\nend\n";
    }
    code.lines().map(|line| format!("      {line}\n")).collect()
}

/// The Jacobian at (2, 3, 5), from a program with 1.5 GB of address space.
fn jacobian(source: &str, options: &str) -> Vec<f64> {
    let main = "double precision :: x(3) = [2, 3, 5], f(2), j(2, 3)\ncall top$jac(x, f, j, 2)\nprint *, j\nend\n";
    let sandbox = Sandbox::with(&[("a.f", source), ("main.f90", main)]);
    sandbox.output(&format!(
        "adfor runtime && adfor gen --top top --indep x --dep f --driver jacobian {options} a.f -o d.f"
    ));
    sandbox.output(&format!("{GFORTRAN} adfor_rt.f90 main.f90 a.f d.f -o run"));
    numbers(&sandbox.output("ulimit -v 1500000 && ./run"))
}

const EXPECTED: [f64; 6] = [15.0, 3.0, 10.0, 2.0, 6.0, 0.0];

fn in_common(number: usize) -> String {
    format!("common /c{number}/ a")
}

#[test]
fn one_large_block() {
    assert_eq!(jacobian(&model(1, 20_000_000, in_common), ""), EXPECTED);
    assert_eq!(jacobian(&model(1, 20_000_000, in_common), "--mode reverse"), EXPECTED);
    assert_eq!(jacobian(&model(1, 20_000_000, in_common), "--mode reverse --checkpoint pass0"), EXPECTED);
}

#[test]
fn many_arrays_that_are_each_small_enough() {
    assert_eq!(jacobian(&model(40, 500_000, in_common), ""), EXPECTED);
    assert_eq!(jacobian(&model(40, 500_000, |_| String::new()), ""), EXPECTED);
    assert_eq!(jacobian(&model(40, 500_000, |_| "equivalence (a(3), b)".into()), ""), EXPECTED);
}
