//! The constants that adfor works out from the sizes of types, and builds into its output.

use adfor_analysis::Activity;
use adfor_ir::{BinaryOp, DefaultKinds, Expr, ExprKind, Kind, Routine, StmtKind, Type, walk_stmts};

/// Whether any of them has another value under the `other` kinds.
pub fn differ(activity: &Activity, other: DefaultKinds) -> bool {
    let analysis = activity.analysis;
    let mut is_active = vec![false; analysis.program.routines.len()];
    for invocation in activity.invocations() {
        is_active[invocation.frame.routine.index()] |= invocation.sees_varied();
    }
    is_active[0] = true;
    let mut active = analysis.routine_ids().filter(|id| is_active[id.index()]);
    active.any(|id| differ_in(analysis.routine(id), other))
}

/// Whether the routine is printed with the number of a kind that the user's source would give another.
pub fn has_stale_kind(routine: &Routine, other: DefaultKinds) -> bool {
    let is_stale =
        |ty: Type| matches!(ty.kind, Kind::Derived(_, of) if other.number(of) != DefaultKinds::assumed().number(of));
    let mut found = routine.symbols.iter().any(|symbol| is_stale(symbol.ty));
    walk_stmts(&routine.body, &mut |stmt| stmt.exprs(&mut |expr| found |= expr.any(&mut |part| is_stale(part.ty))));
    found
}

fn differ_in(routine: &Routine, other: DefaultKinds) -> bool {
    let changes = |expr: &Expr| {
        expr.any(&mut |part| {
            let value = || routine.integer_value(part);
            matches!(part.kind, ExprKind::Ref(_) | ExprKind::Intrinsic(_)) && value() != other.supposing(value)
        })
    };
    // Bounds, subscripts, conditions and exponents are folded. Any other constant is left to the compiler.
    let mut found = false;
    for symbol in &routine.symbols {
        found |= symbol.dims.iter().flat_map(|dim| dim.lower.iter().chain(&dim.upper)).any(changes);
    }
    walk_stmts(&routine.body, &mut |stmt| {
        match &stmt.kind {
            StmtKind::Do(_) | StmtKind::If { .. } => stmt.exprs(&mut |expr| found |= changes(expr)),
            StmtKind::Assign { target, .. } => target.exprs(&mut |subscript| found |= changes(subscript)),
            _ => {}
        }
        stmt.exprs(&mut |expr| {
            expr.walk(&mut |part| match &part.kind {
                ExprKind::Ref(place) => place.exprs(&mut |subscript| found |= changes(subscript)),
                ExprKind::Binary(BinaryOp::Pow, base, exponent) if routine.real_value(base).is_none() => {
                    found |= changes(exponent);
                }
                _ => {}
            });
        });
    });
    found
}
