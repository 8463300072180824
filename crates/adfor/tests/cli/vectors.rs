//! The compiler's own report says that it vectorises split loops, for a processor without masked arithmetic.
//! The cases in `fortran-tests/speed` check the numbers.

use crate::Sandbox;

const BODIES: [&str; 12] = [
    "s = abs(a)*b",
    "s = max(a, 0d0)*b",
    "s = min(a, b)*sqrt(b)",
    "s = sign(1d0, a)*min(abs(a), abs(b))",
    "s = a**1.4d0*b",
    "s = a**(-0.5d0)*b",
    "s = a**power*b",
    "s = a**b",
    "s = 1/(1 + exp(a*b))",
    "s = max(0d0, min(a/b, 1d0))",
    "s = min(a/b, sqrt(b))",
    "s = 0\n      do 5 k = 1, 12\n    5 s = s + x(list(k), i)/b",
];

fn program(body: &str) -> String {
    format!(
        "      subroutine top(n, x, f, power)
      implicit double precision (a-h, o-z)
      dimension x(7, n), f(7, n), list(12)
      data list /4*3, 4*7, 4*5/
      do 10 i = 1, n
      a = x(1, i)
      b = x(2, i)
      {body}
      f(1, i) = s*(a - b)/(b + s)
      f(2, i) = s*s*a + b/a
   10 continue
      end
"
    )
}

#[test]
fn kinks_powers_tables_and_odd_records_are_vectorised() {
    let sandbox = Sandbox::with(&[]);
    for (body, mode) in BODIES.into_iter().flat_map(|body| ["", "--width 1", "--mode reverse"].map(|mode| (body, mode)))
    {
        sandbox.write("a.f", program(body));
        let code = sandbox.output(&format!("adfor gen --indep x --dep f {mode} a.f -o g.f && cat g.f"));
        let line = 1 + code.lines().position(|line| line.contains("do 10 i = ")).expect("the loop keeps its label");
        let report = sandbox.output("gfortran -O3 -mavx2 -fdollar-ok -fopt-info-vec-optimized -c g.f 2>&1");
        let is_vectorised =
            |entry: &str| entry.starts_with(&format!("g.f:{line}:")) && entry.contains("loop vectorized");
        assert!(report.lines().any(is_vectorised), "{mode}\n{code}\n{report}");
    }
}
