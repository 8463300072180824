//! The options that say how the program is compiled: the sizes of types, and `_OPENMP`.

use crate::{Sandbox, assert_has};

const TOP: &str = "      subroutine top(x, f)\n      real x, f\n";
const MAIN: &str = "real x, f, gx, gf; x = 3; gx = 1
call g$top(1, x, gx, 1, f, gf, 1); print '(2f6.1)', f, gf; end";

/// With 8-byte reals, f = x**2.
const TWO_VIEWS: &str = "      common /s/ a, b, c
      a = 1
      b = x
      c = 5*x*x
      call use(f)
      end
      subroutine use(f)
      real*8 a, b, c
      common /s/ a, b, c
      f = a*b*b
      end
";
/// With 8-byte integers, f = x**2.
const AFTER_INTEGERS: &str = "      double precision a, b
      logical on
      common /s/ n, on, a, b
      a = x*x
      b = 5*x
      call use(f)
      end
      subroutine use(f)
      real*8 w
      common /s/ w(4)
      f = w(3)
      end
";
/// With 16-byte DOUBLE PRECISION, f = x**2.
const EQUIVALENT: &str = "      double precision d(2)
      real*16 q(2)
      equivalence (d, q)
      d(1) = 5*x
      d(2) = x*x
      f = q(2)
      end
";
/// With 8-byte reals, f = x**2.
const POWER_OF_KIND: &str = "      f = x**(kind(x)/4)\n      end\n";
const DERIVED_KIND: &str = "      real(selected_real_kind(2*precision(1.0))) y
      y = x
      f = y**2
      end
";

fn sandbox(body: &str) -> Sandbox {
    Sandbox::with(&[("top.f", &format!("{TOP}{body}")), ("main.f90", MAIN)])
}

fn run(options: &str, flags: &str) -> String {
    format!(
        "adfor gen -q --top top --indep x --dep f {options} top.f && gfortran -w -fdollar-ok {flags} g_top.f top.f main.f90 && ./a.out"
    )
}

#[test]
fn a_derivative_that_depends_on_sizes_runs_only_with_those() {
    for (body, option) in [
        (TWO_VIEWS, "default-real-8"),
        (AFTER_INTEGERS, "default-integer-8"),
        (EQUIVALENT, "default-real-8"),
        (POWER_OF_KIND, "default-real-8"),
        (DERIVED_KIND, "default-real-8"),
    ] {
        let (sandbox, flag, option) = (sandbox(body), format!("-f{option}"), format!("--{option}"));
        assert_eq!(sandbox.output(&run(&option, &flag)), "   9.0   6.0\n", "{body}");
        for mismatched in [run("", &flag), run(&option, "")] {
            let outcome = sandbox.run(&mismatched);
            assert_eq!(outcome.status, Some(1), "{mismatched}\n{body}");
            assert_has(&(outcome.stdout + &outcome.stderr), &[&option]);
        }
    }
}

#[test]
fn any_other_derivative_follows_the_compilers_flags() {
    let sandbox = sandbox(
        "      parameter (k = kind(1d0))
      real(k) d
      real w(4), v(2)
      integer iw(4)
      common /s/ n, a, d, m, b(2)
      equivalence (w, iw), (w(3), v)
      w(3) = x
      a = v(1)
      d = a + 2.0**(-2*digits(x))
      call use(f)
      end
      subroutine use(f)
      double precision d
      common /s/ n, a, d, m, b1, b2
      b2 = d
      f = a*b2
      end
",
    );
    for flags in ["", "-fdefault-real-8", "-fdefault-real-8 -fdefault-double-8 -fdefault-integer-8"] {
        assert_eq!(sandbox.output(&run("", flags)), "   9.0   6.0\n", "{flags}");
    }
}

#[test]
fn every_mode_checks_under_the_options() {
    let jobs = [
        "--mode reverse --order 2 --default-real-8",
        "--mode taylor-reverse --order 2 --default-real-8 --default-double-8 --default-integer-8",
    ];
    for job in jobs {
        let text = sandbox(TWO_VIEWS).output(&format!("adfor check --top top --indep x --dep f {job} top.f"));
        assert_has(&text, &["tolerance of 1.5e-8", "The check passes"]);
    }
}

#[test]
fn double_precision_of_16_bytes_is_taped_and_checked() {
    let source = "      subroutine top(x, f)
      double precision x(3), f
      f = 1
      do i = 1, 30
        f = dsin(f*x(1+mod(i,3))) + 1
      end do
      end
";
    let sandbox = Sandbox::with(&[("top.f", source)]);
    let text = sandbox.output("adfor check --indep x --dep f --mode reverse --default-real-8 top.f");
    assert_has(&text, &["tolerance of 1.0e-12", "3 of 3 agree"]);
}

#[test]
fn each_job_has_its_own_options_in_its_compile_line() {
    let sandbox = sandbox(POWER_OF_KIND);
    let job = |name: &str| format!("[job.{name}]\nfiles = ['top.f']\nindep = 'x'\ndep = 'f'\noutput = '{name}.f'\n");
    let wide = "default-real-8 = true\ndefault-integer-8 = true\n";
    sandbox.write("adfor.toml", format!("version = 1\n{}{wide}{}", job("wide"), job("plain")));
    let report = sandbox.output("adfor gen 2>&1");
    assert_has(&report, &["-fdollar-ok -fdefault-real-8 -fdefault-integer-8 -c wide.f", "-fdollar-ok -c plain.f"]);
    assert_has(&sandbox.output("cat wide.f"), &["kind(1.0) .ne. 8"]);
    assert_has(&sandbox.output("cat plain.f"), &["kind(1.0) .ne. 4"]);
}

#[test]
fn a_library_keeps_its_own_sizes() {
    let sandbox = sandbox("      external ddot\n      f = ddot(1, [x], 1, [x], 1)\n      end\n");
    let script = run("--default-real-8", "-fdefault-real-8").replace(" && ./", " -lblas && ./");
    assert_eq!(sandbox.output(&script), "   9.0   6.0\n");
    let outcome = sandbox.run(&format!("sed -i.old s/ddot/sdot/ top.f && {script}"));
    assert_has(&outcome.stderr, &["error[type-mismatch]", "top.f:4", "`sdot` takes 4 bytes"]);
}

#[test]
fn the_openmp_library_keeps_its_own_sizes() {
    let sandbox = sandbox("");
    sandbox.write("top.f", "      use omp_lib\n      print *, omp_get_thread_num(), omp_get_wtime()\n      end\n");
    let printed = sandbox.output("adfor print --default-real-8 --default-integer-8 top.f");
    assert_has(&printed, &["integer(kind=4) omp_get_thread_num", "real(kind=8) omp_get_wtime"]);
}

#[test]
fn openmp_is_defined_where_directives_are_read() {
    let sandbox = sandbox("");
    sandbox.write("power.h", "#ifdef _OPENMP\n#define POWER 2\n#else\n#define POWER 1\n#endif\n");
    sandbox.write("top.F", format!("#include \"power.h\"\n{TOP}      f = x**POWER\n      end\n"));
    for (option, flag, expected) in [("", true, "   9.0   6.0\n"), ("--no-openmp", false, "   3.0   1.0\n")] {
        let report = sandbox.output(&format!("adfor gen --indep x --dep f {option} top.F 2>&1"));
        assert_eq!((report.contains("-fopenmp"), report.contains("_OPENMP")), (flag, flag), "{report}");
        assert_eq!(sandbox.output("gfortran -fdollar-ok g_top.f main.f90 && ./a.out"), expected);
        assert_has(&sandbox.output(&format!("adfor check --indep x --dep f {option} top.F")), &["The check passes"]);
    }
}

#[test]
fn long_default_integers_on_the_tape_draw_no_warning() {
    let source = "      subroutine top(x, f)
      double precision x, f
      f = x
   10 f = f*x
      if (f .gt. 9) go to 30
   20 f = f + sin(f)
      if (f .lt. 2) go to 10
   30 f = f/2
      if (f .gt. 3) go to 20
      end\n";
    Sandbox::with(&[("a.f", source)]).output(
        "adfor gen -q --indep x --dep f --mode reverse --default-integer-8 a.f -o b.f && adfor runtime &&
         gfortran -fdefault-integer-8 -c adfor_rt.f90 &&
         gfortran -fdefault-integer-8 -fdollar-ok -Werror=integer-division -c b.f && grep -q adfor_tape b.f",
    );
}
