//! Which pieces of the way back may change places.

use std::collections::HashMap;

use adfor_analysis::{Class, ClassSet, iterations_are_independent, smooth_reads};
use adfor_ir::{Stmt, StmtKind, SymbolId, walk_stmts};

use super::Reverser;
use crate::pieces::addends;

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Read,
    /// It is only added to.
    Sum,
    Other,
}

impl Reverser<'_> {
    /// Whether the iterations may pass their adjoints on in any order.
    pub(super) fn iterations_commute(&self, do_loop: &Stmt) -> bool {
        let (version, body) = (self.version, do_loop.blocks()[0]);
        let Some(uses) = self.uses(body) else { return false };
        let mut shared = ClassSet::default();
        for (class, (_, symbol)) in uses.into_iter().filter(|(_, (kind, _))| *kind == Use::Other) {
            if !self.is_plain(symbol) {
                shared.insert(class);
            } else if version.needed_before(&body[0], symbol) || version.needed_after(do_loop, symbol) {
                return false;
            }
        }
        shared.is_empty() || iterations_are_independent(version.analysis(), version.frame, do_loop, &shared)
    }

    /// Whether the way back through a loop may come before that through the statements after it. It
    /// may if all that they share is what both read, or both add to, and scalars that each sets for itself.
    pub(super) fn commutes_with(&self, do_loop: &Stmt, after: &[Stmt]) -> bool {
        let (version, Some(last)) = (self.version, after.last()) else { return true };
        let (Some(own), Some(later)) = (self.uses(std::slice::from_ref(do_loop)), self.uses(after)) else {
            return false;
        };
        let mut passed_on = version.needed_classes_after(do_loop).clone();
        passed_on.union_with(version.needed_classes_after(last));
        own.iter().all(|(class, &(kind, symbol))| {
            let is_temporary =
                self.is_plain(symbol) && !passed_on.contains(*class) && !version.needed_before(do_loop, symbol);
            is_temporary || later.get(class).is_none_or(|&(other, _)| kind == other && kind != Use::Other)
        })
    }

    /// What the derivatives of the statements do with each class, and a name of it, if they are all assignments.
    fn uses(&self, stmts: &[Stmt]) -> Option<HashMap<Class, (Use, SymbolId)>> {
        let (mut uses, mut are_assignments) = (HashMap::new(), true);
        let mut note = |symbol, kind| {
            let (known, _) = uses.entry(self.version.class(symbol)).or_insert((kind, symbol));
            *known = if *known == kind { kind } else { Use::Other };
        };
        walk_stmts(stmts, &mut |stmt| match &stmt.kind {
            StmtKind::Assign { target, value } if self.is_active(stmt) => {
                let parts = addends(value, target);
                note(target.symbol, if parts.is_some() { Use::Sum } else { Use::Other });
                for part in parts.unwrap_or(vec![value]) {
                    smooth_reads(part, &mut |place| note(place.symbol, Use::Read));
                }
            }
            _ => are_assignments &= !stmt.blocks().is_empty() || !self.is_active(stmt),
        });
        are_assignments.then_some(uses)
    }
}
