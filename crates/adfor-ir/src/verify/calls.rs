//! Each call against its callee. Old code passes reals of one type for another, so only what adfor adds must agree
//! in type.

use std::collections::HashMap;

use super::Verdict;
use crate::*;

/// Checks the calls among `routines`, of those callees that adfor has written.
pub fn verify_calls(routines: &[&Routine], is_written_by_adfor: &dyn Fn(&Routine) -> bool) -> Verdict {
    let callees = routines.iter().filter(|routine| is_written_by_adfor(routine));
    let callees: HashMap<&Name, &Routine> = callees.map(|&routine| (routine.name(), routine)).collect();
    let mut verdict = Ok(());
    for caller in routines {
        let mut check = |call: &Call, has_result: bool| {
            if let (Callee::External(name), Ok(())) = (&call.callee, &verdict)
                && let Some(callee) = callees.get(name)
            {
                verdict = agrees(call, has_result, callee)
                    .map_err(|fault| format!("in `{}`: the call of `{name}` {fault}", caller.name()));
            }
        };
        walk_stmts(&caller.body, &mut |stmt| {
            if let StmtKind::Call { call, result } = &stmt.kind {
                check(call, result.is_some());
            }
            stmt.exprs(&mut |expr| {
                expr.walk(&mut |part| {
                    if let ExprKind::Call(call) = &part.kind {
                        check(call, true);
                    }
                })
            });
        });
    }
    verdict
}

fn agrees(call: &Call, has_result: bool, callee: &Routine) -> Verdict {
    let dummies = &callee.signature.params;
    ensure!(has_result == callee.signature.result.is_some(), "mistakes a function for a subroutine, or the reverse");
    ensure!(call.args.len() == dummies.len(), "passes {} arguments for {}", call.args.len(), dummies.len());
    for (number, (arg, dummy)) in (1..).zip(call.args.iter().zip(dummies)) {
        let fits = match (arg, dummy.map(|dummy| &callee[dummy])) {
            (Arg::Label(_), None) => true,
            (Arg::Label(_), _) | (_, None) => false,
            (Arg::Value(value), Some(dummy)) if dummy.generated && dummy.ty.is_integer() && !dummy.is_array() => {
                value.ty.same_storage(dummy.ty)
            }
            (Arg::Procedure(..), Some(dummy)) => !dummy.generated || !dummy.is_storage(),
            (Arg::Value(_), Some(_)) => true,
        };
        ensure!(fits, "passes the wrong kind of thing as argument {number}");
    }
    Ok(())
}
