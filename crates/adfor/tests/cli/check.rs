//! `adfor check`: its verdicts, its points, and where it says that a fault lies.

use crate::{Sandbox, assert_has, failure};

const MODEL: &str = "      subroutine model(n, x, f)
      double precision x(n), f(2), w(3), c, gain, cubic
      common /k/ gain
      do 10 i = 1, 3
   10 w(i) = x(i)*x(n)
      call middle(w, c)
      f(1) = gain*sin(c)*x(1)
      f(2) = cubic(x(2))
      end
      subroutine middle(w, c)
      double precision w(3), c, t, cubic
      t = cubic(w(1))
      call damp(w(2), c)
      c = c*t
      end
      double precision function cubic(y)
      double precision y
      cubic = y**3
      end
      subroutine damp(y, d)
      double precision y, d
      d = exp(-y)
      end
      program main
      call elsewhere
      end
";
const CHECK: &str = "adfor check --indep x --dep f";

fn model() -> Sandbox {
    Sandbox::with(&[("model.f", MODEL)])
}

/// A top whose `x` and `f` are pairs.
fn pair(body: &str) -> Sandbox {
    Sandbox::with(&[(
        "top.f",
        &format!("      subroutine top(x, f)\n      double precision x(2), f(2)\n{body}      end\n"),
    )])
}

/// The standard output and error of a check, with each run of blanks as one.
#[track_caller]
fn checked(sandbox: &Sandbox, arguments: &str, status: i32) -> String {
    let outcome = sandbox.run(&format!("{CHECK} {arguments}"));
    let text = outcome.stdout + &outcome.stderr;
    assert_eq!(outcome.status, Some(status), "{text}");
    Vec::from_iter(text.split(' ').filter(|word| !word.is_empty())).join(" ")
}

#[test]
fn picked_values_are_shown_and_nothing_is_left_behind() {
    let sandbox = model();
    let text = checked(&sandbox, "model.f", 0);
    assert_has(&text, &["n = 3 ! picked by adfor", "x(3) = 0.", "gain = 0.", "quadruple precision", "6 of 6 agree"]);
    assert_eq!(sandbox.output("ls -A"), "model.f\n");
}

#[test]
fn modules_of_another_build_do_not_disturb_it() {
    let sandbox = model();
    sandbox.output("adfor runtime && gfortran -fsyntax-only adfor_rt.f90 && echo old > adfor_check_files.mod");
    sandbox.output("mkdir bin && ln -s \"$(command -v gfortran)\" bin/fc");
    let text = sandbox.output(&format!("FC=bin/fc {CHECK} --mode reverse --at n=9 model.f"));
    assert_has(&text, &["Against differences in quadruple precision", "The check passes"]);
    assert_eq!(sandbox.output("cat adfor_check_files.mod"), "old\n");
}

#[test]
fn every_mode_passes_and_finds_a_wrong_passive_rule() {
    for (mode, rows) in [
        ("--width 1", 6),
        ("--order 2", 16),
        ("--mode reverse --order 2", 30),
        ("--mode taylor --order 3 --separator _", 24),
    ] {
        assert_has(&checked(&model(), &format!("{mode} model.f"), 0), &[&format!("{rows} of {rows} agree")]);
        let text = checked(&model(), &format!("{mode} --passive damp model.f -o out.f"), 1);
        assert_has(
            &text,
            &["WRONG", "first disagree in `damp`, for `c` after", "model.f:13:", "`--passive damp` is wrong"],
        );
    }
}

#[test]
fn a_wrong_rule_of_the_users_is_named() {
    let rules = |slope: &str| {
        format!(
            "      subroutine cubic$d(order, y, d)
      integer order
      double precision y, d(0:order)
      d(0) = y**3
      if (order .ge. 1) d(1) = 3*y**2
      if (order .ge. 2) d(2) = 3*y
      end
      subroutine g$damp(np, y, gy, ldy, d, gd, ldd)
      double precision y, gy(ldy), d, gd(ldd)
      d = exp(-y)
      do 10 k = 1, np
   10 gd(k) = {slope}
      end
"
        )
    };
    let sandbox = model();
    let job = "--top model model.f rules.f";
    sandbox.write("rules.f", rules("-d*gy(k)"));
    checked(&sandbox, &format!("{job} --supplied damp --elementary cubic"), 0);
    let text = checked(&sandbox, &format!("{job} --elementary cubic --order 2"), 1);
    assert_has(&text, &["first disagree in `cubic`", "model.f:12:", "`--elementary cubic`"]);
    for slope in ["-d*gy(k)*1.00001d0", "-d*gy(1)"] {
        sandbox.write("rules.f", rules(slope));
        let text = checked(&sandbox, &format!("{job} --supplied damp --elementary cubic"), 1);
        assert_has(&text, &["first disagree in `damp`", "model.f:13:", "`--supplied damp`"]);
    }
}

#[test]
fn a_fault_in_a_routines_own_statements_is_traced_to_it() {
    let sandbox = Sandbox::with(&[(
        "model.f",
        &MODEL.replace("      cubic = y**3\n", "      cubic = y**3\n      if (y .eq. 2) cubic = 8\n"),
    )]);
    let text = checked(&sandbox, "--at x=0.5,2,1 model.f", 1);
    assert_has(&text, &["f(2) x(2) 0.000000000000e0 1.200000000000e1", "first disagree in `cubic`", "model.f:8:"]);
    let sandbox = pair("      f = x\n      if (x(1) .eq. 1) f(1) = 1\n");
    assert_has(&checked(&sandbox, "--at x=1,1 top.f", 1), &["the top routine's own statements"]);
}

#[test]
fn values_come_from_options_a_namelist_and_a_routine() {
    let sandbox = model();
    sandbox.write("in.nml", "&a X = 2*.5D0, ! comment\n 3.25e-1 7. /\n$b gain=-2.5 $end\n");
    let text = checked(&sandbox, "--namelist in.nml --at 'n=4, x(2) = 1.5' model.f", 0);
    assert_has(&text, &["x(4) = .5e0, 1.5, 3.25e-1, 7.\n", "gain = -2.5\n", "f(2) x(2) 6.750000000000e0"]);
    sandbox.write(
        "init.f",
        "      subroutine init(x, n)\n      double precision x(n)\n      x = n\n      if (n .gt. 9) n = 9\n      end\n",
    );
    let job = "--top model --setup init model.f init.f";
    assert_has(&checked(&sandbox, &format!("{job} --at n=5"), 0), &["as init leaves it", "f(2) x(2) 7.500000000000e1"]);
    assert_has(&checked(&sandbox, &format!("{job} --at n=10"), 1), &["init changes n"]);
}

#[test]
fn arguments_may_be_of_any_kind() {
    let source = "      complex function f(job, on, x, a, lda, g)
      character*(*) job
      logical on
      complex x(*), a(lda, 0:*)
      external g
      f = 0
      if (on .and. job .eq. 'it''s') f = x(1)*x(4)*a(2, 1)*g(real(x(2)))
      end
";
    let sandbox = Sandbox::with(&[("f.f", source)]);
    let text = checked(&sandbox, r#"--bind g=exp --at "job='it''s' on=.TRUE. x=(1,-2),0,1,(0,1) a(2,1)=2" f.f"#, 0);
    assert_has(&text, &["a(4,0:3)", "extent assumed", "f%im x(1)%re 2.0", "f%re x(2)%re 4.0", "16 of 16 agree"]);
}

#[test]
fn many_variables_are_mixed() {
    assert_has(&checked(&model(), "--at n=2000 --seed 5 model.f", 0), &["f(1) v4", "8 of 8 agree"]);
}

#[test]
fn a_bad_point_is_refused() {
    let sandbox = model();
    for (at, status, complaint) in [
        ("x=1,,2", 2, "cannot be read"),
        ("x=1x", 2, "cannot be read"),
        ("gian=1", 1, "did you mean `gain`?"),
        ("n=1.5", 1, "an integer"),
        ("gain=1e999", 1, "range"),
        ("n=3,x=4*1", 1, "do not fit"),
        ("x(0)=1", 1, "do not fit"),
        ("n=2000000000", 1, "a smaller problem"),
    ] {
        assert_has(
            &failure(&sandbox, &format!("{CHECK} --at '{at}' model.f"), status),
            &["error[bad-point]", complaint],
        );
    }
    let sandbox = pair("      f = log(x)\n      if (x(1) .gt. 5) stop 'too hot'\n   10 if (x(2) .gt. 5) go to 10\n");
    for (at, complaint) in
        [("x=-1,1", "returns NaN for `f(1)`"), ("x=6,1", "too hot"), ("x=1,6 --timeout 1", "within 1 s")]
    {
        assert_has(&checked(&sandbox, &format!("--at {at} top.f"), 1), &["error[bad-point]", complaint]);
    }
    assert_has(&failure(&sandbox, &format!("FC=./absent {CHECK} top.f > out"), 1), &["error[compiler]", "./absent"]);
}

#[test]
fn a_missing_routine_is_named_with_its_remedy() {
    let text = checked(&pair("      call banner\n      f = x\n"), "top.f", 1);
    assert_has(&text, &["error[compiler]", "banner", "pass the files that define these routines"]);
}

#[test]
fn a_kink_is_not_an_error_and_confirms_nothing() {
    let sandbox = pair("      f(1) = max(x(1), 1d0)\n      f(2) = sqrt(x(2))\n");
    assert_has(&checked(&sandbox, "--at x=1,4 top.f", 0), &["0.000e0 | 1.000e0 kink", "1 of 4 are at a kink"]);
    assert_has(&checked(&sandbox, "--at x=1,0 top.f", 1), &["NaN | inf kink", "error[inconclusive]"]);
}

#[test]
fn rounding_and_noise_are_not_errors() {
    let sandbox = pair("      f(1) = (1 - cos(x(1)))/x(1)\n      f(2) = (sin(x(2)) + 1d11) - 1d11\n");
    assert_has(&checked(&sandbox, "--at x=1e-6,1 top.f", 0), &["rounding\n", "1 of 4 agree in quadruple precision"]);
    assert_has(&checked(&sandbox, "--at x=1,1 --link -lm top.f", 0), &["compiled code is linked", "noise\n"]);
}

#[test]
fn code_that_knows_the_size_of_a_real_is_not_promoted() {
    let body = "      double precision two\n      integer*8 k\n      equivalence (two, k)\n      data k /4611686018427387904_8/\n      f = two*x**2\n";
    assert_has(&checked(&pair(body), "--at x=1,3 top.f", 0), &["other values in quadruple", "1.200000000000e1"]);
}

#[test]
fn the_kept_driver_builds_and_runs() {
    let sandbox = model();
    sandbox.output(&format!("{CHECK} --at x=0,1,1,gain=2 --keep 'my start' -o out.f model.f"));
    sandbox.output("adfor gen --verify --indep x --dep f -o out.f model.f");
    let printed = sandbox.output("sh my*/build.sh && my*/driver");
    assert_has(
        &Vec::from_iter(printed.split_whitespace()).join(" "),
        &["f = 0.0000000000000000 1.0000000000000000 g$f = "],
    );
}

#[test]
fn the_jobs_of_a_project_can_be_checked() {
    let sandbox = model();
    sandbox.write(
        "adfor.toml",
        "version = 1\n[job.a]\nfiles = 'model.f'\nindep = 'x'\ndep = 'f'\noutput = 'a.f'\nat = 'n=4'\n",
    );
    assert_has(&sandbox.output("adfor check && adfor explain && test ! -e a.f && adfor gen"), &["n = 4\n", "Calls"]);
}

#[test]
fn a_coarse_step_finds_a_guard_but_not_a_sharp_bend() {
    let guarded = pair(
        "      f = x(2)**2
      if (x(1)**2 .ge. 1d-16) f(1) = f(1) + sin(atan2(abs(x(1)), x(2)))/abs(x(1))*x(1)\n",
    );
    let text = checked(&guarded, "--line-length none --at x=0,2.1 top.f", 0);
    assert_has(&text, &["warning[narrow-band]", "f(1) by x(1) is 0.000e0 only within 1e-8", "gives 4.762e-1"]);
    let smooth = pair("      f(1) = x(1) + tanh(1d6*x(1))/1d6\n      f(2) = sin(1d4*x(2))*exp(1d3*x(1))\n");
    let text = checked(&smooth, "--order 2 --at x=0,2.1 top.f", 0);
    assert!(!text.contains("warning"), "{text}");
}

const MODERN: &str = "module m
  type pair
    double precision :: a, b(2)
  end type
  type(pair) :: kept = pair(2d0, 3d0)
contains
  subroutine shaped(rates, table, f, scale)
    double precision, intent(in) :: rates(:), table(:, :)
    double precision, intent(in), optional :: scale
    double precision, intent(out) :: f
    f = sum(rates**2)*sum(table)
    if (present(scale)) f = f*scale
  end subroutine
  subroutine typed(p, f)
    type(pair), intent(in) :: p
    double precision, intent(out) :: f
    f = p%a*p%b(2)**2
  end subroutine
  subroutine aimed(x, f)
    double precision, pointer :: x(:)
    double precision, intent(out) :: f
    f = sum(x**2)
  end subroutine
  subroutine global(f)
    double precision, intent(out) :: f
    f = kept%a**2
  end subroutine
  subroutine prepare(p)
    type(pair), intent(out) :: p
    p = kept
  end subroutine
end module
";

/// The lines below "At the point".
#[track_caller]
fn point_of(arguments: &str) -> Vec<String> {
    let text = Sandbox::with(&[("m.f90", MODERN)]).output(&format!("adfor check --dep f {arguments} m.f90"));
    let lines = text.strip_prefix("At the point\n").expect(&text).lines().map_while(|line| line.strip_prefix("  "));
    lines.map(|line| line.replace("   !", " !")).collect()
}

#[test]
fn the_point_names_only_arguments_that_the_source_lists() {
    let names = |arguments| {
        let lines = point_of(&format!("--top shaped --indep rates {arguments}"));
        Vec::from_iter(lines.iter().map(|line| line.split(' ').next().unwrap().to_owned()))
    };
    assert_eq!(names(""), ["rates(3)", "table(3,3)", "scale"]);
    assert_eq!(names("--at 'rates=1,2, table_n2=1'"), ["rates(2)", "table(2,1)", "scale", "table_n2"]);
}

#[test]
fn the_point_shows_structures_and_pointers() {
    assert_eq!(point_of("--top typed --indep p%a"), ["p ! with its default values, or else picked by adfor"]);
    assert_eq!(
        point_of("--top typed --indep p%a --setup prepare --at 'p%b=2*1.5, p%b(2)=4'"),
        ["p ! as prepare leaves it", "p%b = 1.5, 1.5", "p%b(2) = 4"]
    );
    assert_eq!(point_of("--top aimed --indep x --at 'x=10*2'"), ["x = 2, 2, 2, 2, 2, 2, 2, 2, 2, ..."]);
    assert_eq!(point_of("--top global --indep kept%a"), ["kept ! with its initial values"]);
}
