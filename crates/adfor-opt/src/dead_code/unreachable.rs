//! Removes statements that control cannot reach.

use std::collections::{HashMap, HashSet};
use std::mem::take;

use adfor_ir::*;

/// Removes unreachable statements, unused FORMATs, and each jump to the very next statement.
pub fn remove_unreachable(routine: &mut Routine) {
    let mut graph = Graph::default();
    graph.block(&routine.body, vec![], true);
    let mut pruner = Pruner { reached: graph.reached().into_iter(), stranded_formats: Vec::new() };
    pruner.block(&mut routine.body);
    routine.body.append(&mut pruner.stranded_formats);
    remove_unused_formats(&mut routine.body);
}

pub(super) fn remove_unused_formats(body: &mut Block) {
    let mut used = HashSet::new();
    walk_stmts(body, &mut |stmt| match &stmt.kind {
        StmtKind::AssignLabel { label, .. } => used.extend([*label]),
        StmtKind::Io(io) => used.extend(io.specifiers.iter().filter_map(|(_, value)| match value {
            IoValue::Format(label) => Some(*label),
            _ => None,
        })),
        _ => {}
    });
    let prune = |block: &mut Block| {
        block.retain(|stmt| !matches!(&stmt.kind, StmtKind::Format { label, .. } if !used.contains(label)));
    };
    prune(body);
    walk_stmts_mut(body, &mut |stmt| stmt.blocks_mut().into_iter().for_each(prune));
}

/// The flow between statements, numbered in source order.
#[derive(Default)]
struct Graph {
    next: Vec<Vec<usize>>,
    jumps: Vec<Vec<Label>>,
    labels: HashMap<Label, usize>,
    roots: Vec<usize>,
}

impl Graph {
    /// Adds a block that is entered from the nodes `from`, and returns the nodes that leave its end.
    fn block(&mut self, block: &[Stmt], mut from: Vec<usize>, is_root: bool) -> Vec<usize> {
        for (position, stmt) in block.iter().enumerate() {
            let node = self.next.len();
            self.next.push(Vec::new());
            self.jumps.push(stmt.jump_targets());
            self.link(&from, node);
            if (is_root && position == 0) || matches!(stmt.kind, StmtKind::Entry(_)) {
                self.roots.push(node);
            }
            from = if stmt.falls_through() { vec![node] } else { Vec::new() };
            match &stmt.kind {
                StmtKind::Label(label) => drop(self.labels.insert(*label, node)),
                // The label must go on existing, whether or not anything jumps there.
                StmtKind::AssignLabel { label, .. } => self.jumps[node].push(*label),
                StmtKind::If { .. } => {
                    from = stmt.blocks().into_iter().flat_map(|arm| self.block(arm, vec![node], false)).collect();
                }
                StmtKind::Do(_) | StmtKind::While { .. } | StmtKind::OpenMp(_) => {
                    let ends = self.block(stmt.blocks()[0], vec![node], false);
                    self.link(&ends, node);
                    if matches!(&stmt.kind, StmtKind::While { condition, .. } if *condition == Expr::logical(true)) {
                        from.clear();
                    }
                }
                _ => {}
            }
        }
        from
    }

    fn link(&mut self, from: &[usize], to: usize) {
        from.iter().for_each(|&node| self.next[node].push(to));
    }

    fn reached(mut self) -> Vec<bool> {
        let mut reached = vec![false; self.next.len()];
        while let Some(node) = self.roots.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                self.roots.extend(&self.next[node]);
                self.roots.extend(self.jumps[node].iter().filter_map(|label| self.labels.get(label)));
            }
        }
        reached
    }
}

struct Pruner {
    reached: std::vec::IntoIter<bool>,
    stranded_formats: Block,
}

impl Pruner {
    /// Returns whether control reaches anything in the block.
    fn block(&mut self, block: &mut Block) -> bool {
        let mut any_reached = false;
        // Comments that follow a jump describe the statement after them, and share its fate.
        let mut comments = Vec::new();
        let mut last_kept = false;
        for mut stmt in take(block) {
            let mut reached = self.reached.next().unwrap_or(true);
            for inner in stmt.blocks_mut() {
                reached |= self.block(inner);
            }
            any_reached |= reached;
            match stmt.kind {
                StmtKind::Comment(_) | StmtKind::Directive(_) if !reached => comments.push(stmt),
                StmtKind::Format { .. } if !reached && !last_kept => self.stranded_formats.push(stmt),
                StmtKind::Format { .. } => block.push(stmt),
                _ if reached => {
                    block.append(&mut comments);
                    if let StmtKind::Label(label) = stmt.kind {
                        remove_final_jump(block, label);
                    }
                    block.push(stmt);
                    last_kept = true;
                }
                _ => {
                    comments.clear();
                    last_kept = false;
                }
            }
        }
        if last_kept {
            block.append(&mut comments);
        }
        any_reached
    }
}

fn remove_final_jump(block: &mut Block, label: Label) {
    let last = block.iter().rposition(|stmt| !matches!(stmt.kind, StmtKind::Comment(_) | StmtKind::Format { .. }));
    if let Some(last) = last.filter(|&last| block[last].kind == StmtKind::Goto(label)) {
        block.remove(last);
    }
}
