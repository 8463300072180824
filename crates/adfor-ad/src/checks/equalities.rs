//! Tests of active reals for equality. Where one holds, the derivative is that of a special case, and that may not be
//! the derivative of the function.

use std::collections::HashMap;

use adfor_analysis::{Activity, Influence, RoutineId};
use adfor_ir::{Diagnostic, Expr, ExprKind, Program, Span, Stmt, StmtId, StmtKind, for_each_call, walk_stmts};
use indexmap::IndexSet;

use crate::prepare::{EqualityTests, Prepared, conditions, opposite_orders};

/// The warning shows so many tests.
const MOST_SHOWN: usize = 4;
/// A condition is compared with so many before it.
const MOST_COMPARED: usize = 4;

/// The tests whose two sides have different derivative code, those of the top first.
pub fn equality_tests<'a>(prepared: &Prepared, activity: &'a Activity<'a>) -> IndexSet<Span> {
    let analysis = activity.analysis;
    let (mut tests, readers) = (Vec::new(), EqualityTests::all(prepared));
    let previous = previous_statements(&prepared.program);
    let mut add = |id: RoutineId, stmt: &'a Stmt, is_varied: &dyn Fn(&Expr) -> bool| {
        let is_open = |span: &Span| *span != Span::NONE && !prepared.settled_tests.contains(span);
        if prepared.origins[id.index()].reached {
            let found = active_tests(stmt, previous.get(&stmt.id()).copied(), &readers[id.index()], is_varied);
            tests.extend(found.into_iter().filter(is_open).map(|span| (id, stmt, span)));
        }
    };
    // A function that only decides, such as one that finds an interval, is called within an expression. Activity is
    // not followed into it, so all its reals count as active.
    let mut deciders = IndexSet::new();
    for invocation in activity.invocations() {
        walk_stmts(&invocation.routine.body, &mut |stmt| {
            let is_varied = |value: &Expr| invocation.is_varied_value(stmt, value);
            add(invocation.frame.routine, stmt, &is_varied);
            stmt.exprs(&mut |expr| {
                expr.walk(&mut |part| {
                    if let ExprKind::Call(call) = &part.kind
                        && invocation.reads_any(part, invocation.varied_before(stmt))
                    {
                        deciders.extend(analysis.calls.resolve(&call.callee));
                    }
                });
            });
        });
    }
    let mut next = 0;
    while let Some(&id) = deciders.get_index(next) {
        let routine = analysis.routine(id);
        for_each_call(routine, &mut |call, _| deciders.extend(analysis.calls.resolve(&call.callee)));
        walk_stmts(&routine.body, &mut |stmt| add(id, stmt, &|value| value.ty.is_floating()));
        next += 1;
    }
    if tests.is_empty() {
        return IndexSet::new();
    }
    let influence = Influence::new(activity);
    tests.into_iter().filter(|(routine, stmt, _)| influence.includes(*routine, stmt)).map(|(.., span)| span).collect()
}

/// For each IF that follows another, that other.
fn previous_statements(program: &Program) -> HashMap<StmtId, &Stmt> {
    let mut previous = HashMap::new();
    for routine in &program.routines {
        let mut blocks = vec![&routine.body];
        walk_stmts(&routine.body, &mut |stmt| blocks.extend(stmt.blocks()));
        let pairs = blocks.into_iter().flat_map(|block| block.windows(2));
        let of_ifs = pairs.filter(|pair| pair.iter().all(|stmt| matches!(stmt.kind, StmtKind::If { .. })));
        previous.extend(of_ifs.map(|pair| (pair[1].id(), &pair[0])));
    }
    previous
}

fn active_tests(
    stmt: &Stmt,
    previous: Option<&Stmt>,
    tests: &EqualityTests,
    is_varied: &dyn Fn(&Expr) -> bool,
) -> Vec<Span> {
    let is_test = |part: &Expr| tests.equality(part).is_some_and(|test| test.operands.iter().any(is_varied));
    if let StmtKind::If { arms, .. } = &stmt.kind {
        let (mut earlier, mut spans) = (Vec::from_iter(previous.into_iter().flat_map(conditions)), Vec::new());
        for arm in arms {
            // After `a .gt. b`, the test `a .lt. b` leaves the case of equality to itself.
            let leaves_equality = |other: &&Expr| {
                opposite_orders(other, &arm.condition, true).is_some_and(|operands| operands.iter().any(is_varied))
            };
            if arm.condition.any(&mut { is_test }) || earlier.iter().rev().take(MOST_COMPARED).any(leaves_equality) {
                spans.push(if arm.span == Span::NONE { stmt.span } else { arm.span });
            }
            earlier.push(&arm.condition);
        }
        return spans;
    }
    // Where zero goes with one sign, an arithmetic IF is a test of order.
    let mut found = matches!(&stmt.kind, StmtKind::ArithmeticIf { value, targets: [negative, zero, positive] }
        if zero != positive && (zero != negative || tests.is_magnitude(value)) && is_varied(value));
    stmt.exprs(&mut |expr| found = found || expr.any(&mut { is_test }));
    if found { vec![stmt.span] } else { Vec::new() }
}

pub fn warning(tests: &IndexSet<Span>) -> Option<Diagnostic> {
    let subject = match tests.len() {
        1 => "this test compares an active value".to_string(),
        count => format!("{count} tests compare active values"),
    };
    let cause = format!("{subject} for equality; where that holds, the derivative of the special case may be wrong");
    let remedy = "`--monitor` tells whether a run meets such a case, and `adfor explain` lists all the tests";
    let warning = Diagnostic::warning("equality-test", *tests.first()?, cause, remedy);
    Some(
        tests
            .iter()
            .take(MOST_SHOWN)
            .skip(1)
            .fold(warning, |warning, &span| warning.with_related(span, "another test")),
    )
}
