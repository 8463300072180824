//! Which labels a routine needs, and which numbers are free.

use std::collections::{BTreeMap, BTreeSet};

use crate::*;

const LARGEST: u32 = 99_999;

pub(super) struct Labels {
    /// Every number that is taken.
    defined: BTreeSet<Label>,
    referenced: BTreeSet<Label>,
    /// Replacements for the labels of passes that do not fit five columns.
    renumbered: BTreeMap<Label, Label>,
}

impl Labels {
    pub fn of(routine: &Routine) -> Labels {
        let (mut defined, mut referenced) = (BTreeSet::new(), BTreeSet::new());
        walk_stmts(&routine.body, &mut |stmt| {
            referenced.extend(stmt.jump_targets());
            match &stmt.kind {
                StmtKind::Label(label) | StmtKind::Format { label, .. } => defined.extend([*label]),
                StmtKind::AssignLabel { label, .. } => referenced.extend([*label]),
                StmtKind::Io(io) => referenced.extend(io.specifiers.iter().filter_map(|(_, value)| match value {
                    IoValue::Format(label) => Some(*label),
                    _ => None,
                })),
                _ => {}
            }
        });
        defined.retain(|&label| fits(label));
        let mut labels = Labels { defined, referenced, renumbered: BTreeMap::new() };
        let unfit = labels.referenced.iter().copied().filter(|&label| !fits(label));
        labels.renumbered = unfit.zip(labels.unused()).collect();
        labels.defined.extend(labels.renumbered.values());
        labels
    }

    pub fn is_referenced(&self, label: Label) -> bool {
        self.referenced.contains(&label)
    }

    pub fn printed(&self, label: Label) -> Label {
        self.renumbered.get(&label).copied().unwrap_or(label)
    }

    /// The free numbers: first the round ones above all that are taken.
    pub fn unused(&self) -> impl Iterator<Item = Label> {
        let first_round = self.defined.last().map_or(10, |largest| (largest.0 / 1000 + 1) * 1000);
        let others = (1..=LARGEST).filter(move |number| *number < first_round || number % 10 != 0);
        (first_round..=LARGEST).step_by(10).chain(others).map(Label).filter(|label| !self.defined.contains(label))
    }
}

pub(super) fn fits(label: Label) -> bool {
    (1..=LARGEST).contains(&label.0)
}
