//! The options that show the passes, and what each optional pass does to the output.

use std::fs;

use crate::{Sandbox, assert_has, failure, root};

fn kernel(name: &str) -> String {
    fs::read_to_string(root().join(format!("bench/kernels/{name}.f"))).unwrap()
}

fn code(text: &str) -> Vec<&str> {
    text.lines().filter(|line| line.starts_with([' ', 'C'])).collect()
}

const SOLVE: &str = "      subroutine solve(x, f)
      double precision x(2, 2), f(2), a(2, 2)
      integer pivots(2)
      a = x
      call dgesv(2, 1, a, 2, pivots, f, 2, info)
      end\n";

const OFFSET: &str = "      subroutine offset(n, x, f)
      double precision x(*), f
      k = 0
      do i = 1, n
        k = k + 2
        f = f*x(k)
      end do
      end\n";

/// Its scalars live across parts, across iterations and across a jump, and `u` has a derivative of run-time size.
fn long_routine() -> String {
    let step = |k: usize| {
        format!(
            "        do i = 1, n
          u(i) = 0.5d0*u(i) + 0.5d0*sin(t + x(i)*{k})
        end do
        s = 0.9d0*s + 0.1d0*u(n)*t
        if (s .gt. 2) go to {k}
        t = cos(s + t)/2
{k:5}   f = f + s*t/{k}\n"
        )
    };
    let head = "      subroutine long(n, x, f)
      double precision x(n), f, u(n), s, t
      f = 0
      s = x(1)
      t = x(n)
      u = x
      do m = 1, 2\n";
    format!("{head}{}      end do\n      end\n", String::from_iter((1..=300).map(step)))
}

#[test]
fn a_very_long_routine_is_split_and_stays_right() {
    let sandbox = Sandbox::with(&[("long.f", &long_routine())]);
    let output = sandbox.output("adfor gen -q --indep x --dep f --mode reverse long.f -o -");
    assert_has(&output, &["call a$long$part20("]);
    let (_, first_part) = output.split_once("subroutine a$long$part1(").unwrap();
    assert_has(first_part, &["a$u(n)"]);
    sandbox.output("adfor check --indep x --dep f --at n=3 --mode reverse long.f");
    let second = sandbox.output("adfor gen -q --indep x --dep f --mode reverse --order 2 long.f -o -");
    assert!(second.contains("$part20(") && !second.contains("common /"), "a part has a tape of its own");

    // No statement names what a NAMELIST writes.
    let listing = "      namelist /state/ s\n      f = 0\n";
    let listed = long_routine()
        .replacen("      f = 0\n", listing, 1)
        .replace("      end\n", "      write (*, state)\n      end\n");
    sandbox.write("listed.f", listed);
    assert!(!sandbox.output("adfor gen -q --indep x --dep f --mode reverse listed.f -o -").contains("$part"));
}

#[test]
fn each_optional_pass_changes_some_output() {
    let [flux, channel, cluster] = ["flux", "channel", "cluster"].map(kernel);
    let sandbox =
        Sandbox::with(&[("flux.f", &flux), ("channel.f", &channel), ("cluster.f", &cluster), ("solve.f", SOLVE)]);
    for case in ["core/overwrite", "reverse/checkpoint_reach", "reverse/running_columns", "reverse/running_ties"] {
        let text = fs::read_to_string(root().join(format!("fortran-tests/{case}.f"))).unwrap();
        sandbox.write(&format!("{}.f", case.split_once('/').unwrap().1), text);
    }
    sandbox.write("offset.f", OFFSET);
    sandbox.write("long.f", long_routine());
    sandbox.write("operators.f90", fs::read_to_string(root().join("fortran-tests/types/operators.f90")).unwrap());
    let jobs = [
        "solve.f",
        "--top flux flux.f --mode reverse",
        "--top channel channel.f --order 2",
        "overwrite.f --mode reverse",
        "--top top checkpoint_reach.f --mode reverse",
        "--top top running_columns.f --mode reverse",
        "--top top running_ties.f --mode reverse",
        "offset.f --mode reverse",
        "long.f --mode reverse",
        "--top top operators.f90",
        "--top cluster cluster.f --mode reverse --order 2",
    ];
    let generate =
        |job: &str, option: &str| sandbox.output(&format!("adfor gen -q --indep x --dep f {job} {option} -o -"));
    let usual = jobs.map(|job| generate(job, ""));
    let passes = sandbox.output("adfor gen --debug-passes");
    assert!(passes.lines().count() > 5);
    for pass in passes.lines() {
        let differs = |(job, usual): (&&str, &String)| generate(job, &format!("--debug-disable {pass}")) != *usual;
        assert!(jobs.iter().zip(&usual).any(differs), "{pass}");
    }
    assert_has(&failure(&sandbox, "adfor gen --indep x --dep f solve.f --debug-disable link", 2), &["--debug-passes"]);
    assert!(!sandbox.output("adfor gen --help").contains("--debug"));
}

#[test]
fn a_dump_shows_the_program_after_a_pass() {
    let source = "      subroutine top(n, x, f)
      double precision x(n), f
      f = product(x)
      end\n";
    let sandbox = Sandbox::with(&[("a.f", source)]);
    let dump = |pass| sandbox.output(&format!("adfor gen -q --indep x --dep f --mode reverse a.f --debug-dump {pass}"));
    assert_has(&dump("reach"), &["      f = product(x)"]);
    assert_has(&dump("normalize"), &["z$s1 = z$s1*x(z$i1)"]);
    assert_has(&dump("dead-code"), &[" push ", " pop "]);
    assert!(!dump("lower-tape").contains(" push "));
}

#[test]
fn an_adjoint_without_fusion_is_plain_and_names_its_statements() {
    let source = "      subroutine top(n, x, f)
      double precision x(n), f
      f = 0
      do i = 1, n
        f = f + x(i)**3
      end do
      end\n";
    let sandbox = Sandbox::with(&[("a.f", source)]);
    let adjoint = |option| sandbox.output(&format!("adfor gen -q --indep x --dep f --mode reverse {option} a.f -o -"));
    assert_eq!(adjoint("").matches(" do ").count(), 1);
    for option in ["--debug-disable fuse-sweeps", "--scheme statement"] {
        assert_has(&adjoint(option), &["do 20 i = ", "Adjoint of f = f + x(i)**3"]);
    }
}

#[test]
fn comments_change_no_statement() {
    let legacy = |name| fs::read_to_string(root().join(format!("fortran-tests/legacy/{name}.f"))).unwrap();
    for (top, source) in [("channel", kernel("channel")), ("rubber", kernel("rubber")), ("top", legacy("jumps"))] {
        let commented = String::from_iter(source.lines().map(|line| format!("c     A remark.\n{line}\n")));
        let sandbox = Sandbox::with(&[("plain/a.f", &source), ("commented/a.f", &commented)]);
        for mode in ["forward", "reverse", "reverse --order 2", "taylor-reverse --order 2"] {
            let [plain, commented] = ["plain", "commented"].map(|folder| {
                sandbox.output(&format!("adfor gen -q --top {top} --indep x --dep f --mode {mode} {folder}/a.f -o -"))
            });
            assert_eq!(code(&plain), code(&commented), "{top}, {mode}");
            assert!(commented.contains("A remark."));
        }
    }
}

#[test]
fn comments_stay_beside_their_statements() {
    let source = "      subroutine top(x, f)
      double precision x(3), f
      f = 1
c     Before the loop.
      do 10 i = 1, 3
c     Before the product.
        f = f*x(i)
c     At its end.
   10 continue
c     Last.
      end\n";
    let sandbox = Sandbox::with(&[("a.f", source)]);
    let text = sandbox.output("adfor gen -q --indep x --dep f --scheme statement a.f -o -");
    let parts =
        ["Before the loop", "do 10 i", "Before the product", "  f = f*x(i)", "At its end", "10 continue", "Last"];
    assert!(parts.map(|part| text.rfind(part).expect(part)).is_sorted(), "{text}");
}

#[test]
fn print_keeps_attributes_and_interfaces() {
    let source = "      pure subroutine top(x, f, t)
      double precision, intent(in), target :: x
      double precision, intent(out) :: f
      real, intent(inout) :: t
      interface
        pure double precision function half(u)
        double precision, intent(in) :: u
        end function
      end interface
      f = half(x) + t
      end
      elemental function twice(u)
      real, intent(in) :: u
      twice = 2*u
      end
      subroutine wait(k)
      volatile k
      k = k + 1
      end\n";
    let sandbox = Sandbox::with(&[("a.f", source)]);
    let text =
        sandbox.output("adfor print a.f -o b.f && gfortran -c b.f && adfor print b.f -o - | cmp - b.f && cat b.f");
    let kept = ["pure subroutine top", "intent(in) x", "intent(out) f", "intent(inout) t", "target x", "volatile k"];
    assert_has(&text, &kept);
    assert_has(&text, &["elemental real function twice", "pure double precision function half"]);
}

#[test]
fn a_test_for_an_outer_edge_leaves_no_warning_of_bounds() {
    let source = fs::read_to_string(root().join("fortran-tests/speed/interior_outer_edge.f")).unwrap();
    let sandbox = Sandbox::with(&[("edge.f", &source)]);
    for mode in ["", "--mode reverse", "--mode reverse --order 2"] {
        sandbox.output(&format!("adfor gen -q --indep x --dep f {mode} edge.f -o out.f"));
        assert_has(&sandbox.output("cat out.f"), &["The interior"]);
        sandbox.output("gfortran -fdollar-ok -Wall -Werror -c out.f");
    }
}

#[test]
fn the_adjoint_of_series_in_strips_compiles_without_a_warning() {
    let source = fs::read_to_string(root().join("fortran-tests/speed/split_discarded.f")).unwrap();
    let sandbox = Sandbox::with(&[("strips.f", &source)]);
    sandbox.output("adfor gen -q --indep x --dep f --mode taylor-reverse --order 3 --width 1 strips.f -o out.f");
    assert_has(&sandbox.output("cat out.f"), &["strips$1("]);
    sandbox.output("adfor runtime -q");
    sandbox.output("gfortran -c adfor_rt.f90");
    sandbox.output("gfortran -fdollar-ok -O2 -Wall -Werror -c out.f");
}
