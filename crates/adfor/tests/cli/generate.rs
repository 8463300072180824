//! `adfor gen` as a user meets it: the choice of the top, its output files and their run-time checks.

use crate::{Sandbox, assert_has, failure};

const INNER: &str = "      subroutine inner(x, f)
      double precision x(2), f, t
      common /c/ t
      t = x(1)*x(2)
      f = t*t
      end
";
const OUTER: &str = "      subroutine outer(x, f)
      double precision x(2), f
      call inner(x, f)
      f = f + x(1)
      end
";

fn model() -> Sandbox {
    Sandbox::with(&[("inner.f", INNER), ("outer.f", OUTER), ("other.f", &OUTER.replace("outer", "other"))])
}

#[test]
fn the_top_is_the_candidate_that_no_other_calls() {
    let report = model().output("adfor gen --indep X --dep f inner.f outer.f 2>&1 && test -s g_outer.f");
    assert_has(&report, &["g$outer(g$p$, x, g$x, ldg$x, f, g$f, ldg$f)", "-fdollar-ok -c g_outer.f inner.f outer.f"]);
    assert_eq!(model().output("adfor gen -q --indep x --dep t *.f 2>&1; ls g_*"), "g_inner.f\n");
}

#[test]
fn the_compile_line_suits_flang() {
    let report = model().output("FC=/opt/flang-new adfor gen --indep x --dep f inner.f 2>&1");
    assert_has(&report, &["  /opt/flang-new -O3 -c g_inner.f inner.f\n"]);
}

#[test]
fn output_that_is_differentiated_again_has_one_header() {
    let sandbox = model();
    sandbox.write("inner.f", format!("C     The model.\n{INNER}"));
    let twice = sandbox.output("adfor gen --indep x --dep f inner.f && adfor gen --indep x --dep 'g$f' g_inner.f -o -");
    assert_eq!(twice.matches("Written by adfor").count(), 1, "{twice}");
    assert_has(&twice, &["g$g$inner does all that g$inner does", "The model."]);
}

#[test]
fn large_derivative_arrays_are_off_the_stack_and_private_to_a_thread() {
    let top = "      subroutine top(x, f)
      double precision x, f, w(4000)
      do 10 i = 1, 4000
   10 w(i) = x*x
      f = 0
      do 20 i = 4000, 1, -1
   20 f = f + w(i)
      end
";
    let main = "      double precision f, g
      wrong = 0
c$omp parallel do num_threads(4) private(f, g) reduction(+:wrong)
      do k = 1, 2000
        call g$top(1, dble(k), 1d0, 1, f, g, 1)
        if (g .ne. 8000*k) wrong = wrong + 1
      end do
      print '(i0)', int(wrong)
      end
";
    let sandbox = Sandbox::with(&[("top.f", top), ("main.f", main)]);
    assert_has(&sandbox.output("adfor gen --indep x --dep f top.f && cat g_top.f"), &["save g$w"]);
    assert_eq!(sandbox.output("gfortran -fopenmp -fdollar-ok main.f g_top.f && ./a.out"), "0\n");
    let report = sandbox.output("adfor gen --indep x --dep 'g$f' g_top.f 2>&1");
    assert!(!report.contains("saved") && !report.contains("warning"), "{report}");
}

#[test]
fn a_short_common_block_is_reported_for_the_users_variable_alone() {
    let source = INNER.replace("f, t\n", "f, t(1)\n").replace("t = ", "t(1) = ").replace("t*t", "t(1)*t(1)");
    let sandbox = Sandbox::with(&[("inner.f", &source)]);
    let report = sandbox.output("adfor gen -q --indep x --dep f --mode reverse --order 2 inner.f 2>&1");
    assert_eq!(report.matches("warning[short-common]").count(), 1, "{report}");
    assert_has(&report, &["the derivative of `t` has room"]);
}

#[test]
fn an_unclear_top_is_refused() {
    let message = failure(&model(), "adfor gen --indep x --dep f *.f", 1);
    assert_has(&message, &["error[ambiguous-top]", "`other`, `outer`\n", "--top"]);
}

#[test]
fn near_names_are_suggested() {
    let sandbox = model();
    let message = failure(&sandbox, "adfor gen --top outre --indep x --dep f *.f", 1);
    assert_has(&message, &["error[unknown-routine]", "did you mean `outer`?"]);
    let message = failure(&sandbox, "adfor gen --indep xx --dep f outer.f", 1);
    assert_has(&message, &["error[no-top]", "error[unknown-variable]", "did you mean `x`?"]);
    assert_has(&failure(&sandbox, "adfor gen --indep x --dpe f outer.f", 2), &["--dep"]);
}

#[test]
fn a_unit_that_cannot_be_read_might_have_been_the_top() {
    let sandbox = model();
    sandbox.write("bad.f", "      subroutine bad(x, f)\n      f = (\n      end\n");
    let report = sandbox.output("adfor gen -q --indep x --dep f inner.f bad.f 2>&1");
    assert_has(&report, &["warning[unread-unit]", "bad.f:1:"]);
    assert_eq!(sandbox.output("adfor gen -q --top inner --indep x --dep f inner.f bad.f 2>&1"), "");
}

#[test]
fn too_many_patterns_of_activity_are_refused() {
    let names: Vec<String> = (0..20).map(|number| format!("a{number}")).collect();
    let list = names.join(",");
    let mut source = format!("      recursive subroutine mix({list})\n");
    for name in &names {
        let others: Vec<&str> = names.iter().map(|other| if other == name { "1.0" } else { other }).collect();
        source += &format!("      if (a0 .gt. 0) call mix({})\n", others.join(","));
    }
    source += &format!("      a0 = {}\n      end\n", names.join("+"));
    let script = format!("adfor gen --line-length none --indep {list} --dep a0 mix.f");
    assert_has(&failure(&Sandbox::with(&[("mix.f", &source)]), &script, 1), &["error[too-large]"]);
}

#[test]
fn output_is_the_same_for_any_order_and_folder() {
    let sandbox = model();
    let job = "adfor gen --top outer --indep x --dep f --driver jacobian -o -";
    let first = sandbox.output(&format!("{job} inner.f other.f outer.f"));
    assert_has(&first, &["subroutine g$outer$inner("]);
    assert_eq!(first, sandbox.output(&format!("{job} outer.f inner.f")));
    assert_eq!(first, sandbox.output(&format!("mkdir sub; cd sub; {job} $PWD/../outer.f ../other.f ../inner.f")));
}

#[test]
fn an_edit_changes_only_its_own_block() {
    let steps = (1..=30).map(|k| format!("      if (y .gt. {k}) y = sin(y*x)*cos(x + {k})\n      call step(y)\n"));
    let source = format!(
        "      subroutine top(x, y)\n      y = x\n{}      end\n      subroutine step(y)\n      y = y*y\n      end\n",
        steps.collect::<String>()
    );
    let edited = source.replace("      y = x\n", "      y = x\n      if (x .gt. 0) y = exp(x*y)*x\n");
    let sandbox = Sandbox::with(&[("old/a.f", &source), ("new/a.f", &edited)]);
    let [old, new] = ["old", "new"].map(|side| sandbox.output(&format!("adfor gen --indep x --dep y {side}/a.f -o -")));
    assert_ne!(old, new);
    let after_the_edited_block = |text: &str| text.split_once("call g$top$step").unwrap().1.to_string();
    assert_eq!(after_the_edited_block(&old), after_the_edited_block(&new));
}

#[test]
fn the_outputs_of_several_jobs_link() {
    let sandbox = model();
    let main = "      double precision x(2), f, a(2), b(2), c(2)
      data x /2, 3/
      call outer$jac(x, f, a, 1)
      call other$jac(x, f, b, 1)
      call narrow_jac(x, f, c, 1)
      print '(6f6.1)', a, b, c
      end
";
    sandbox.write("main.for", main);
    let printed = sandbox.output(
        "set -e; job='adfor gen --indep x --dep f --driver jacobian inner.f outer.f other.f'
         $job --top outer; $job --top other; $job --top outer --entry narrow --separator _ --width 1 -o narrow.f
         gfortran -fdollar-ok *.f main.for; ./a.out",
    );
    assert_eq!(printed, "  37.0  24.0  37.0  24.0  37.0  24.0\n");
}

#[test]
fn bad_counts_stop_the_program() {
    let sandbox = model();
    let main = "      double precision x(2), f, gx(9, 2), gf(9)
      data x /2, 3/, gx /18*1/
      read *, np, ldx, ldf, ldjac
      call g$inner(np, x, gx, ldx, f, gf, ldf)
      call inner$jac(x, f, gx, ldjac)
      end
";
    sandbox.write("main.f", main);
    sandbox.output("adfor gen --indep x --dep f --pmax 4 --driver jacobian inner.f");
    sandbox.output("gfortran -fdollar-ok g_inner.f main.f && echo 4 4 9 1 | ./a.out");
    for (counts, complaint) in [
        ("5 9 9 1", "g$p$ is 5 but --pmax or --width is 4"),
        ("3 2 9 1", "ldg$x is 2 but must be at least 3"),
        ("3 3 2 1", "ldg$f is 2 but must be at least 3"),
        ("3 3 3 0", "ldjac is 0 but must be at least 1"),
    ] {
        let outcome = sandbox.run(&format!("echo {counts} | ./a.out 2>&1"));
        assert_eq!(outcome.status, Some(1));
        assert_has(&outcome.stdout.split_whitespace().collect::<Vec<_>>().join(" "), &[complaint]);
    }
}
