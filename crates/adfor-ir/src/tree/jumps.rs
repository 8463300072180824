//! Where control goes from a statement.

use std::collections::HashMap;

use crate::*;

/// How many jumps go to each label.
pub fn jump_counts(block: &[Stmt]) -> HashMap<Label, usize> {
    let mut counts = HashMap::new();
    walk_stmts(block, &mut |stmt| {
        stmt.jump_targets().into_iter().for_each(|label| *counts.entry(label).or_default() += 1)
    });
    counts
}

impl Stmt {
    /// The labels to which the statement itself may jump.
    pub fn jump_targets(&self) -> Vec<Label> {
        match &self.kind {
            StmtKind::Goto(target) => vec![*target],
            StmtKind::ComputedGoto { targets, .. } | StmtKind::AssignedGoto { targets, .. } => targets.clone(),
            StmtKind::ArithmeticIf { targets, .. } => targets.to_vec(),
            StmtKind::Call { call, .. } => call
                .args
                .iter()
                .filter_map(|arg| match arg {
                    Arg::Label(target) => Some(*target),
                    _ => None,
                })
                .collect(),
            StmtKind::Io(io) => io
                .specifiers
                .iter()
                .filter_map(|(_, value)| match value {
                    IoValue::Jump(target) => Some(*target),
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Replaces each of the statement's own jump targets.
    pub fn retarget(&mut self, f: &mut dyn FnMut(Label) -> Label) {
        let mut change = |target: &mut Label| *target = f(*target);
        match &mut self.kind {
            StmtKind::Goto(target) => change(target),
            StmtKind::ComputedGoto { targets, .. } | StmtKind::AssignedGoto { targets, .. } => {
                targets.iter_mut().for_each(change)
            }
            StmtKind::ArithmeticIf { targets, .. } => targets.iter_mut().for_each(change),
            StmtKind::Call { call, .. } => call.args.iter_mut().for_each(|arg| {
                if let Arg::Label(target) = arg {
                    change(target)
                }
            }),
            StmtKind::Io(io) => io.specifiers.iter_mut().for_each(|(_, value)| {
                if let IoValue::Jump(target) = value {
                    change(target)
                }
            }),
            _ => {}
        }
    }

    /// Whether control can pass from the statement to the next one, or into its own blocks.
    pub fn falls_through(&self) -> bool {
        !matches!(
            self.kind,
            StmtKind::Goto(_)
                | StmtKind::ArithmeticIf { .. }
                | StmtKind::AssignedGoto { .. }
                | StmtKind::Return(_)
                | StmtKind::Stop(_)
        )
    }
}
