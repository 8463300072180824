//! Which local scalars of one routine are live. It needs no other routine, so it serves generated code too.

use adfor_ir::{Routine, Stmt, StmtKind, SymbolId};

use super::{Cfg, Class, ClassSet, Direction, Flow, solve};

/// A value that only goes into dead stores is not live.
pub struct LiveScalars<'a> {
    cfg: Cfg<'a>,
    flow: Flow,
}

impl<'a> LiveScalars<'a> {
    /// The tracked scalars must have no other name, and die at the exit. `is_pure` tells the assignments to them that
    /// do nothing else.
    pub fn new(routine: &'a Routine, is_tracked: &dyn Fn(SymbolId) -> bool, is_pure: &dyn Fn(&Stmt) -> bool) -> Self {
        let cfg = Cfg::new(routine, &|_| false);
        let flow = solve(&cfg, Direction::Backward, &ClassSet::default(), |_, stmt, live| {
            let mut is_assignment = false;
            if let StmtKind::Assign { target, .. } = &stmt.kind
                && is_tracked(target.symbol)
            {
                if !live.contains(bit(target.symbol)) && is_pure(stmt) {
                    return;
                }
                live.set(bit(target.symbol), false);
                is_assignment = true;
            }
            let mut read = |id| {
                if is_tracked(id) {
                    live.insert(bit(id));
                }
            };
            if is_assignment { stmt.exprs(&mut |expr| expr.symbols(&mut read)) } else { stmt.symbols(&mut read) }
        });
        LiveScalars { cfg, flow }
    }

    /// Nothing is live after a statement that cannot be reached.
    pub fn is_live_after(&self, stmt: &Stmt, scalar: SymbolId) -> bool {
        self.flow.after(self.cfg.last(stmt)).contains(bit(scalar))
    }
}

fn bit(scalar: SymbolId) -> Class {
    Class::new(scalar.index())
}
