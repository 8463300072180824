//! The scalars whose values may pass between the parts of a routine.

use std::collections::{HashMap, HashSet};

use adfor_ir::{Block, Label, Stmt, StmtKind, SymbolId};

type Scalars = HashSet<SymbolId>;

/// Those that a part may read before it sets them, or that the `rest` of the routine may read after a part has run.
pub fn carried_scalars<'a>(
    rest: &[Stmt],
    parts: impl Iterator<Item = &'a Block>,
    jumps: &HashMap<Label, usize>,
) -> Scalars {
    let mut walk = Walk { jumps, calls_parts: true, exposed: Scalars::new() };
    walk.block(rest, &mut Scalars::new());
    walk.calls_parts = false;
    parts.for_each(|part| walk.block(part, &mut Scalars::new()));
    walk.exposed
}

struct Walk<'a> {
    jumps: &'a HashMap<Label, usize>,
    /// A part may run in any call, and so in any earlier iteration of a loop.
    calls_parts: bool,
    exposed: Scalars,
}

impl Walk<'_> {
    /// `set` holds the scalars that these statements have surely given their values.
    fn block(&mut self, stmts: &[Stmt], set: &mut Scalars) {
        for stmt in stmts {
            let is_loop = matches!(stmt.kind, StmtKind::Do(_) | StmtKind::While { .. });
            if self.calls_parts && is_loop {
                set.clear();
            }
            let mut read = |id| self.exposed.extend((!set.contains(&id)).then_some(id));
            let written = match &stmt.kind {
                StmtKind::Assign { target, .. } => Some(target.symbol),
                StmtKind::Do(do_loop) => Some(do_loop.control.variable),
                _ => None,
            };
            if written.is_none() {
                stmt.symbols(&mut read);
            } else {
                stmt.exprs(&mut |expr| expr.symbols(&mut read));
            }
            set.extend(written);
            match &stmt.kind {
                StmtKind::Label(label) if self.jumps.contains_key(label) => set.clear(),
                StmtKind::Call { .. } if self.calls_parts => set.clear(),
                _ => self.inner_blocks(stmt, set),
            }
        }
    }

    fn inner_blocks(&mut self, stmt: &Stmt, set: &mut Scalars) {
        let mut ends = Vec::new();
        for block in stmt.blocks() {
            let mut inner = set.clone();
            self.block(block, &mut inner);
            ends.push(inner);
        }
        // An IF takes one of its blocks, but a loop may take none.
        if matches!(stmt.kind, StmtKind::If { .. }) {
            *set = ends.pop().expect("an IF has blocks");
        }
        set.retain(|id| ends.iter().all(|end| end.contains(id)));
    }
}
