use adfor_analysis::{Analysis, Frame, Oracle, RoutineId};
use adfor_ir::build::{Builder, Names};
use adfor_ir::{Routine, Stmt};
use adfor_opt::inline::{Policy, Unrolling, inline_and_unroll};
use adfor_opt::loops::{Accesses, Fission, Strips, Surroundings, VectorLoop};

use crate::{body, program};

fn names() -> Names {
    Names::new('$', "job".into(), Default::default())
}

fn flattened(code: &str) -> Option<Vec<String>> {
    let program = program(code);
    let analysis = Analysis::new(&program);
    let policy = Policy {
        is_hot: &|_| true,
        inlinable: &|id| Some(program.routines[id.index()].name()),
        takes_whole: &|_| false,
        accepts_body: &|_, _| true,
        unrolling: Unrolling::All,
    };
    inline_and_unroll(&analysis, RoutineId(0), &policy, &names()).as_ref().map(body)
}

#[test]
fn calls_are_inlined_and_short_loops_unrolled() {
    let caller = "subroutine s(n, a); dimension a(2, n); do i = 1, n; call halve(a(1, i)); end do; end";
    let callee = "subroutine halve(v); dimension v(2); do k = 1, 2; v(k) = v(k)/2; end do; end";
    let expected = ["do i = 1, n", "a(1, i) = a(1, i)/2", "a(2, i) = a(2, i)/2"];
    assert_eq!(flattened(&format!("{caller}; {callee}")).unwrap(), expected);
    assert_eq!(flattened(&format!("{caller}; subroutine halve(v); print *, v; end")), None);
}

/// The loop with all but its last statement in the first part.
fn distributed(statements: &str) -> Option<Vec<String>> {
    let program =
        program(&format!("subroutine s(n, a, b); dimension a(n), b(n); do i = 1, n; {statements}; end do; end"));
    let (analysis, frame, names) = (Analysis::new(&program), Frame::unaliased(RoutineId(0)), names());
    let source = &program.routines[0];
    let whole =
        VectorLoop::of(Oracle::new(&analysis, &frame), &Surroundings::new(source), &source.body[0], Accesses::Alike)?;
    let mut builder = Builder::new(source.clone(), &names);
    let stretches = whole.stretches(&mut builder);
    let strips = Strips::new(&mut builder, &stretches.interior);
    let (last, first): (&Stmt, _) = whole.body.split_last()?;
    let fission = Fission::new(&mut builder, &whole, strips, whole.in_interior(first), vec![last.clone()]);
    let second = vec![fission.strip_loop(fission.second().clone())];
    Some(body(&Routine { body: stretches.join(fission.finish(second), || whole.body.to_vec()), ..builder.routine }))
}

#[test]
fn fission_expands_the_scalars_that_the_second_loop_reads() {
    let strip = "do i = i$, min(i$ + 31, n)";
    let expected = ["do i$ = 1, n, 32", strip, "u = exp(a(i))", "p$1(i-i$) = u", strip, "b(i) = p$1(i-i$)"];
    assert_eq!(distributed("u = exp(a(i)); b(i) = u").unwrap(), expected);
    assert_eq!(distributed("u = exp(b(1)); b(i) = u"), None);
    assert_eq!(distributed("u = a(i); b(i) = u"), None);
}

#[test]
fn peeling_takes_the_test_for_an_edge_out_of_the_interior() {
    let lines = distributed("u = exp(a(i)); if (i .gt. 1) u = u*a(i-1); b(i) = u").unwrap();
    let interior =
        lines.iter().skip_while(|line| !line.starts_with("do i$ = 2")).take_while(|line| !line.contains("b(i)"));
    let interior = Vec::from_iter(interior.map(String::as_str));
    assert!(interior.contains(&"u = u*a(i-1)") && !interior.iter().any(|line| line.starts_with("if")), "{lines:#?}");
}
