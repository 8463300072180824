//! Tests of active reals for equality. Where one holds, the derivative is that of a special case, and that may not be
//! the derivative of the function.

use adfor_analysis::{Activity, Influence, RoutineId, for_each_call};
use adfor_ir::{Diagnostic, Expr, ExprKind, Span, Stmt, StmtKind, walk_stmts};
use indexmap::IndexSet;

use crate::prepare::{Prepared, equality};

/// The warning shows so many tests.
const MOST_SHOWN: usize = 4;

/// The tests whose two sides have different derivative code, those of the top first.
pub fn equality_tests(prepared: &Prepared, activity: &Activity) -> IndexSet<Span> {
    let analysis = activity.analysis;
    let mut tests = Vec::new();
    let mut add = |id: RoutineId, stmt, is_varied: &dyn Fn(&Expr) -> bool| {
        let is_open = |span: &Span| *span != Span::NONE && !prepared.settled_tests.contains(span);
        if prepared.origins[id.index()].reached {
            tests.extend(active_tests(stmt, is_varied).into_iter().filter(is_open).map(|span| (id, stmt, span)));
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

fn active_tests(stmt: &Stmt, is_varied: &dyn Fn(&Expr) -> bool) -> Vec<Span> {
    let is_test = |part: &Expr| equality(part).is_some_and(|test| test.operands.into_iter().any(is_varied));
    if let StmtKind::If { arms, .. } = &stmt.kind {
        let tested = arms.iter().filter(|arm| arm.condition.any(&mut { is_test }));
        return tested.map(|arm| if arm.span == Span::NONE { stmt.span } else { arm.span }).collect();
    }
    // Where zero goes with one sign, an arithmetic IF is a test of order.
    let mut found = matches!(&stmt.kind, StmtKind::ArithmeticIf { value, targets: [negative, zero, positive] }
        if zero != negative && zero != positive && is_varied(value));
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
