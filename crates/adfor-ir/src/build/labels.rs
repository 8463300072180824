//! New statement labels.

use std::collections::HashSet;

use crate::*;

const FIRST: u32 = 90_001;
const LAST: u32 = 99_999;

/// Hands out labels that a routine does not use.
#[derive(Clone, Debug)]
pub struct Labels {
    taken: HashSet<Label>,
    tried: u32,
}

impl Labels {
    pub fn of(routine: &Routine) -> Labels {
        let mut taken = HashSet::new();
        walk_stmts(&routine.body, &mut |stmt| {
            if let StmtKind::Label(label) | StmtKind::Format { label, .. } = stmt.kind {
                taken.insert(label);
            }
        });
        Labels { taken, tried: 0 }
    }

    /// An unused label. It has at most five digits unless [`Labels::exhausted`] is true afterwards.
    pub fn fresh(&mut self) -> Label {
        loop {
            let label = Label(if self.tried < LAST { (FIRST - 1 + self.tried) % LAST + 1 } else { self.tried + 1 });
            self.tried += 1;
            if !self.taken.contains(&label) {
                return label;
            }
        }
    }

    /// Code that runs a statement and, instead of taking its n-th jump, sets `taken` to n; else to 0.
    pub fn noting_jumps(&mut self, mut stmt: Stmt, taken: SymbolId) -> Block {
        let (done, mut landings) = (self.fresh(), Block::new());
        stmt.retarget(&mut |_| {
            let (landing, number) = (self.fresh(), Expr::int(landings.len() as i64 / 3 + 1));
            landings.extend([
                StmtKind::Goto(done).into(),
                StmtKind::Label(landing).into(),
                Stmt::assign(taken, number),
            ]);
            landing
        });
        [vec![Stmt::assign(taken, Expr::int(0)), stmt], landings, vec![StmtKind::Label(done).into()]].concat()
    }

    /// Whether more labels were asked for than Fortran has.
    pub fn exhausted(&self) -> bool {
        self.tried > LAST
    }
}
