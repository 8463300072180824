//! Which variables may have other values in the other threads that reach a statement.

use adfor_analysis::{ClassSet, Specialisation};
use adfor_ir::{Stmt, StmtKind, walk_stmts};

/// `on_entry` is the same for the start of the routine. What is `shared` has one value for all.
pub fn divergent_at(specialisation: Specialisation, target: &Stmt, on_entry: &ClassSet, shared: &ClassSet) -> ClassSet {
    let private_writes = |stmts: &[Stmt]| {
        let mut written = crate::adjoint::overwritten::writes(specialisation, stmts);
        written.remove_all(shared);
        written
    };
    let holds_target = |stmts: &[Stmt]| {
        let mut found = false;
        walk_stmts(stmts, &mut |stmt| found |= stmt.id() == target.id());
        found
    };
    let (mut divergent, mut stmts) = (on_entry.clone(), &specialisation.routine.body[..]);
    while let Some((stmt, rest)) = stmts.split_first().filter(|(stmt, _)| stmt.id() != target.id()) {
        let mut is_uniform = true;
        stmt.exprs(&mut |expr| {
            is_uniform &= !adfor_ir::semantics::holds_call(expr) && !specialisation.reads_any(expr, &divergent)
        });
        let inner = stmt.blocks().into_iter().find(|block| holds_target(block));
        let assigned = match &stmt.kind {
            StmtKind::Assign { target, .. } => Some(target.symbol),
            StmtKind::Do(do_loop) => inner.map(|_| do_loop.control.variable),
            _ => None,
        };
        // A jump may come from anywhere.
        let is_label = matches!(stmt.kind, StmtKind::Label(_));
        divergent.union_with(&private_writes(if is_label {
            &specialisation.routine.body
        } else {
            std::slice::from_ref(stmt)
        }));
        if let Some(variable) = assigned.filter(|&id| is_uniform && specialisation.is_whole(id)) {
            divergent.set(specialisation.class(variable), false);
        }
        stmts = inner.map_or(rest, |block| block);
    }
    divergent
}
