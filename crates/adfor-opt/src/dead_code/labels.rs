//! Clears away the labels that would part one statement from the next for nothing.

use std::collections::HashSet;

use adfor_ir::{Block, Stmt, StmtKind, rewrite_stmts, walk_stmts};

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
