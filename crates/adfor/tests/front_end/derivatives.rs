//! What derivative code owes to the rewriting of arrays, where a case cannot show it.

use crate::sandbox::Sandbox;

/// The output of a main program that is linked with the derivative of `top`.
fn output(top: &str, options: &str, main: &str) -> String {
    let sandbox = Sandbox::with(&[("top.f", top), ("main.f90", main)]);
    sandbox.output(&format!("adfor gen --top top --indep x --dep f {options} top.f -o out.f 2>report"));
    sandbox.output("if grep -q 'adfor runtime' report; then adfor runtime; fi");
    sandbox.output("gfortran -w -fdollar-ok $(ls *_rt.f90 2>/dev/null) out.f top.f main.f90 && ./a.out")
}

/// f = x(1)*x(3) + k(3)*x(3). No call writes its section, though `clip` could. The loop invites inlining.
const SECTIONS: &str = "      subroutine top(n, k, x, f)
      integer k(n)
      double precision x(n), f, g, s
      intent(in) n, k
      call clip(x(1:n:2), k(n:1:-2), f)
      do i = 1, 100
        call clip(x(1:3:2), k(3:1:-2), s)
        f = (f + s)/2
      end do
      if (last(k(1:n:2)) .gt. 0) f = f + last(k(1:n:2))*g(x(n:1:-2))
      end
      subroutine clip(y, m, s)
      double precision y(2), s
      integer m(2)
      if (y(1) .gt. 100) y(1) = y(2)**2
      if (m(1) .gt. 100) m(1) = 100
      s = y(1)*y(2)
      end
      function last(m)
      integer m(2)
      last = m(2)
      end
      double precision function g(y)
      double precision y(2)
      g = y(1)
      end
";

/// A store to a PARAMETER ends the program.
#[test]
fn a_section_that_is_not_written_may_be_a_constant() {
    let declarations = "integer, parameter :: k(3) = [1, 2, 4]
double precision, parameter :: x(3) = [2, 3, 5], v(3) = [1, 0, 1], zero(3) = 0, t(2, 3) = reshape([1, 0, 0, 0, 1, 0], [2, 3])
double precision :: f, d(2) = 0, w = 1, a(3) = 0, ga(3) = 0, gw = 0";
    for (options, call, expected) in [
        ("", "g$top(1, 3, k, x, v, 1, f, d, 1)", " 30. 11.  0."),
        ("--width 1 --scheme statement", "g$top(1, 3, k, x, v, 1, f, d, 1)", " 30. 11.  0."),
        ("--order 2", "h$top(1, 3, k, x, v, zero, 1, f, d(1), d(2), 1)", " 30. 11.  2."),
        ("--mode taylor --order 2", "t$top(1, 2, 3, k, x, t, 1, f, d, 1)", " 30. 11.  1."),
        ("--mode reverse", "a$top(3, k, x, a, f, w); d = a(1:3:2)", " 30.  5.  6."),
        (
            "--mode reverse --order 2",
            "g$a$top(1, 3, k, x, v, 1, a, ga, 1, f, d, 1, w, gw, 1); d(2) = sum(ga)",
            " 30. 11.  2.",
        ),
        ("--driver jacobian --pmax 2", "top$jac(3, k, x, f, a, 1); d = a(1:3:2)", " 30.  5.  6."),
    ] {
        let main = format!("{declarations}\ncall {call}\nprint '(3f4.0)', f, d\nend");
        assert_eq!(output(SECTIONS, options, &main).trim_end(), expected, "{options}");
    }
}

/// gfortran's own NORM2 underflows, so the expected values are those of the 3, 4, 5 triangle.
#[test]
fn norm2_holds_at_both_ends_of_the_range() {
    let top = "      subroutine top(x, f)\n      double precision x(2), f\n      f = norm2(x)\n      end\n";
    for (options, call) in [
        ("--order 2", "h$top(1, x, [size, 0d0], [0d0, 0d0], 1, f, d(1), d(2), 1)"),
        ("--mode taylor --order 2", "t$top(1, 2, x, [size, 0d0, 0d0, 0d0], 1, f, d, 1); d(2) = 2*d(2)"),
        (
            "--mode reverse --order 2",
            "g$a$top(1, x, [size, 0d0], 1, a, ga, 1, f, d, 1, w, gw, 1); d = [a(1), ga(1)]*size",
        ),
    ] {
        let main = format!(
            "double precision :: sizes(5) = [1d-305, 1d-200, 1d0, 1d200, 3d307], size, x(2), f, d(2), a(2), ga(2), w, gw
do i = 1, 5
size = sizes(i); x = [3, 4]*size; a = 0; ga = 0; w = 1; gw = 0
call {call}
print '(3f13.10)', f/size, d/size
end do
end"
        );
        assert_eq!(output(top, options, &main), " 5.0000000000 0.6000000000 0.1280000000\n".repeat(5), "{options}");
    }
}
