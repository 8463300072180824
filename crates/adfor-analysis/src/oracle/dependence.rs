//! What the iterations of a DO loop pass on to each other. The loop must be one of the routine's own.

use std::collections::{BTreeSet, HashSet};

use adfor_ir::semantics::{is_reduction, targets};
use adfor_ir::{Routine, Stmt, StmtKind, SymbolId};

use super::regions::{runs_to_end, threads_are_apart};
use super::{Footprint, Location, Oracle, Threads};
use crate::{Class, ClassSet};

impl Oracle<'_> {
    /// Whether no iteration touches a part of the classes that another writes. The loop must run to its end.
    pub fn iterations_are_independent(&self, do_loop: &Stmt, classes: &ClassSet) -> bool {
        let stmts = std::slice::from_ref(do_loop);
        let effects = self.analysis.deep_effects(self.frame.routine, stmts);
        let mut watched = classes.intersection(&self.frame.merge(&effects.writes));
        if effects.external {
            watched.union_with(&classes.intersection(self.analysis.storage.globals()));
        }
        let mut changes = false;
        do_loop.exprs(&mut |bound| changes |= !self.analysis.expr_effects(self.frame.routine, bound).writes.is_empty());
        if changes || self.frame.aliases_any(&effects.writes) || !runs_to_end(do_loop) {
            return false;
        }
        watched.is_empty() || {
            let footprint = Footprint::new(*self, stmts, &watched);
            watched.iter().all(|class| footprint.carries_nothing(class))
        }
    }

    /// Whether the iterations of two threads never touch the same part of a class at all. A leading subscript is taken
    /// to stay within its bounds where the code does not tell.
    pub fn iterations_are_disjoint(&self, do_loop: &Stmt, class: Class, threads: Threads) -> bool {
        threads_are_apart(self.analysis, self.frame, do_loop, class, threads)
    }

    /// The arrays in which iterations meet, if they only add to each of those. `body` is the loop's own.
    pub fn array_reductions(&self, do_loop: &Stmt, body: &[Stmt]) -> Option<Vec<SymbolId>> {
        let are_apart = |arrays: &[SymbolId]| {
            self.iterations_are_independent(do_loop, &arrays.iter().map(|&id| self.class(id)).collect())
        };
        let arrays: BTreeSet<SymbolId> = targets(body).into_iter().filter(|&id| !self.is_whole(id)).collect();
        let is_sum = |&id: &SymbolId| {
            self.routine[id].is_array() && self.has_one_name_in(body, id) && is_reduction(body, id) && !are_apart(&[id])
        };
        let (sums, others): (Vec<_>, Vec<_>) = arrays.into_iter().partition(is_sum);
        are_apart(&others).then_some(sums)
    }

    /// Whether two iterations may read the same element of an array that the loop writes, other than its `sums`.
    pub fn reads_meet(&self, do_loop: &Stmt, sums: &[SymbolId]) -> bool {
        let arrays = targets(std::slice::from_ref(do_loop)).into_iter();
        let classes: ClassSet =
            arrays.filter(|&id| !self.is_whole(id) && !sums.contains(&id)).map(|id| self.class(id)).collect();
        let threads = Threads { gap: 1, divergent: &ClassSet::default() };
        classes.iter().any(|class| !self.iterations_are_disjoint(do_loop, class, threads))
    }

    /// The scalars that an iteration may read as the one before has left them. `routine` declares the temporaries too.
    pub fn carried_scalars(&self, routine: &Routine, body: &[Stmt]) -> HashSet<SymbolId> {
        fn visit(block: &[Stmt], set: &mut HashSet<SymbolId>, exposed: &mut HashSet<SymbolId>) {
            for stmt in block {
                stmt.exprs(&mut |expr| expr.symbols(&mut |symbol| _ = set.contains(&symbol) || exposed.insert(symbol)));
                if let StmtKind::Assign { target, .. } = &stmt.kind {
                    set.insert(target.symbol);
                }
                let after_arms = stmt.blocks().into_iter().map(|arm| {
                    let mut own = set.clone();
                    visit(arm, &mut own, exposed);
                    own
                });
                if let Some(all) = after_arms.reduce(|a, b| &a & &b) {
                    *set = all;
                }
            }
        }
        let mut exposed = HashSet::new();
        visit(body, &mut HashSet::new(), &mut exposed);
        let scalars = targets(body).into_iter().filter(|&id| !routine[id].is_array());
        let written: HashSet<Location> = scalars.map(|id| self.location(id)).collect();
        exposed.retain(|&symbol| written.contains(&self.location(symbol)));
        exposed
    }
}
