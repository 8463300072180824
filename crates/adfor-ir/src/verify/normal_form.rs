//! The few forms that normalising leaves, and that every later pass may count on.

use super::Verdict;
use crate::*;

pub fn verify_normal_form(routine: &Routine) -> Verdict {
    let mut verdict = Ok(());
    walk_stmts(&routine.body, &mut |stmt| {
        if verdict.is_ok() {
            verdict = statement(routine, stmt);
        }
    });
    verdict.map_err(|fault| format!("in `{}`: {fault}", routine.name()))
}

fn statement(routine: &Routine, stmt: &Stmt) -> Verdict {
    match &stmt.kind {
        StmtKind::Entry(_) => return Err("an ENTRY is left".into()),
        StmtKind::AssignLabel { .. } | StmtKind::AssignedGoto { .. } => return Err("an assigned label is left".into()),
        StmtKind::Do(do_loop) => {
            let Symbol { name, ty, .. } = &routine[do_loop.control.variable];
            ensure!(ty.is_integer(), "the real `{name}` counts a loop");
        }
        _ => {}
    }
    let mut is_inlined = true;
    stmt.exprs(&mut |expr| is_inlined &= !expr.any(&mut |part| matches!(part.kind, ExprKind::StatementFunction(..))));
    ensure!(is_inlined, "a statement function is left");
    Ok(())
}
