//! Tests of the shrinker.

use std::path::Path;
use std::sync::Arc;

use super::shrink::shrink;
use super::statements::{parse, print};
use super::verdict::{Judge, symptom};
use crate::shared_objects::SharedObjects;
use crate::toolchain::read;
use crate::{Outcome, modes, random};

pub type Test = fn(&Path, Arc<SharedObjects>) -> Outcome;

pub const TESTS: [(&str, Test); 5] = [
    ("cuts_a_wrong_derivative_down", cuts_a_wrong_derivative_down),
    ("takes_no_invalid_program", takes_no_invalid_program),
    ("keeps_first_values_in_an_equivalence", keeps_first_values_in_an_equivalence),
    ("reads_random_programs", reads_random_programs),
    ("tells_symptoms_apart", tells_symptoms_apart),
];

/// `--passive` is untrue of `twice`, so the derivative is wrong whatever adfor does.
const HEAD: &str = "C@ variant: 0\nC@ warning: any\nC@ options: --passive twice\n";
const TOP: &str =
    "      subroutine top(x, f)\n      implicit double precision (a-h, o-z)\n      dimension x(3), f(2)\n";
const TWICE: &str = "      end\n      subroutine twice(u, v)\n      double precision u, v\n      v = 2*u\n      end\n";

fn program(body: &[&str]) -> String {
    let statements: String = body.iter().map(|text| format!("      {text}\n")).collect();
    [HEAD, TOP, &statements, TWICE].concat()
}

fn judge(folder: &Path, shared: Arc<SharedObjects>) -> Outcome<Judge> {
    Ok(Judge::new(modes::named("forward")?, "1 numbers differ", folder.into(), shared))
}

fn expect_same(got: &str, expected: &str) -> Outcome {
    if got == expected { Ok(()) } else { Err(format!("got:\n{got}\nexpected:\n{expected}")) }
}

fn cuts_a_wrong_derivative_down(folder: &Path, shared: Arc<SharedObjects>) -> Outcome {
    let whole = program(&[
        "k = 2",
        "f(2) = x(3)**2",
        "do i = 1, 2",
        "a = x(k) + sin(x(i))",
        "if (k .gt. 1) call twice(a, f(1))",
        "end do",
        "f(2) = f(2)*a",
    ]);
    let judge = judge(folder, shared)?;
    let small = shrink(&whole, |text| judge.failure_of(text).is_some());
    expect_same(&small, &program(&["do i = 1, 2", "  a = sin(x(i))", "  call twice(a, f(1))", "end do"]))
}

fn takes_no_invalid_program(folder: &Path, shared: Arc<SharedObjects>) -> Outcome {
    let judge = judge(folder, shared)?;
    let fails_after = |statement| judge.failure_of(&program(&["call twice(x(1), f(1))", statement])).is_some();
    if !fails_after("f(2) = x(2)") {
        return Err("the valid program is not taken".into());
    }
    let invalid = ["b = 2*unset", "if (k .gt. 1) f(2) = x(2)", "f(2) = abs(x(1) - 0.70001d0)", "f(2) = x(2"];
    match invalid.into_iter().find(|statement| fails_after(statement)) {
        Some(statement) => Err(format!("a program with `{statement}` is taken")),
        None => Ok(()),
    }
}

fn keeps_first_values_in_an_equivalence(_: &Path, _: Arc<SharedObjects>) -> Outcome {
    let whole = program(&["equivalence (e, w)", "w = x(1)", "w = w*x(2)", "b = 1", "f(1) = e"]);
    let small = shrink(&whole, |text| text.contains("equivalence") && text.contains("f(1) = e"));
    let top = Vec::from_iter(small.lines().skip_while(|line| !line.contains("equivalence")).map(str::trim));
    expect_same(&top.join("; "), "equivalence (e, w); w = 1; f(1) = e; end")
}

/// Printing changes no more than the layout.
fn reads_random_programs(folder: &Path, _: Arc<SharedObjects>) -> Outcome {
    let squeezed = |text: &str| text.replace("\n     &", "").replace(' ', "");
    (1..=50).try_for_each(|seed| {
        let text = read(&random::PROGRAMS.write(folder, seed)?)?;
        expect_same(&squeezed(&print(&parse(&text))), &squeezed(&text))
    })
}

fn tells_symptoms_apart(_: &Path, _: Arc<SharedObjects>) -> Outcome {
    [
        ("variant `first`: call 1: 3 numbers differ\n  adjoint [1]: got 1e0, expected 2e0", "wrong numbers"),
        ("call 2: 1 numbers differ\n  adjoint [1]: got NaN, expected 2e0", "numbers that are not finite"),
        ("adfor gen\nexit status: 1\nerror[unknown-extent]: of `x`", "refused with unknown-extent"),
        ("gfortran\nexit status: 1\nError: Symbol ‘size’ at (1) has no type", "Symbol  at () has no type"),
    ]
    .into_iter()
    .try_for_each(|(message, expected)| expect_same(&symptom(message), expected))
}
