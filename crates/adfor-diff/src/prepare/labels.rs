//! Simplifies the uses of labels.

use std::collections::HashSet;

use adfor_ir::{Arm, BinaryOp, Block, Expr, Label, Routine, Stmt, StmtKind, rewrite_stmts, walk_stmts};

/// Lets an integer stand for each assigned label. An address would mean nothing in another copy of
/// the routine, or on a tape.
pub fn replace_assigned_jumps(routine: &mut Routine) {
    let mut formats = HashSet::new();
    walk_stmts(&routine.body, &mut |stmt| {
        if let StmtKind::Format { label, .. } = stmt.kind {
            formats.insert(label);
        }
    });
    let number = |label: Label| Expr::int(label.0.into());
    let mut body = std::mem::take(&mut routine.body);
    rewrite_stmts(&mut body, &mut |stmt, out| match &stmt.kind {
        StmtKind::AssignLabel { label, variable } if !formats.contains(label) => {
            out.push(Stmt::assign(*variable, number(*label)).at(stmt.span));
        }
        StmtKind::AssignedGoto { variable, targets } => {
            for &target in targets {
                let condition = Expr::binary(BinaryOp::Eq, routine.read(*variable), number(target));
                let arms = vec![Arm { condition, body: vec![Stmt::from(StmtKind::Goto(target)).at(stmt.span)] }];
                out.push(Stmt::from(StmtKind::If { arms, otherwise: Block::new() }).at(stmt.span));
            }
            out.push(Stmt::print([Expr::text(&format!("{} holds no assigned label", routine[*variable].name))]));
            out.push(Stmt::from(StmtKind::Stop(Some(Expr::int(1)))).at(stmt.span));
        }
        _ => out.push(stmt),
    });
    routine.body = body;
}

/// Removes the labels that nothing jumps to, but keeps one at the end of each loop for the printer.
pub fn remove_idle_labels(body: &mut Block) {
    let mut targets = HashSet::new();
    walk_stmts(body, &mut |stmt| targets.extend(stmt.jump_targets()));
    let is_idle = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Label(label) if !targets.contains(&label));
    rewrite_stmts(body, &mut |mut stmt, out| {
        let is_loop = matches!(stmt.kind, StmtKind::Do(_));
        for block in stmt.blocks_mut() {
            let ends_in_label = matches!(block.last(), Some(Stmt { kind: StmtKind::Label(_), .. }));
            let terminal =
                block.iter().rev().take(if ends_in_label { 1 } else { usize::MAX }).find(|&inner| is_idle(inner));
            let terminal = terminal.filter(|_| is_loop).cloned();
            block.retain(|inner| !is_idle(inner));
            block.extend(terminal);
        }
        out.push(stmt);
    });
    body.retain(|stmt| !is_idle(stmt));
}
