//! Whether statements reach one location under several names.

use std::collections::{HashMap, HashSet};

use adfor_ir::{Stmt, SymbolId, walk_stmts};

use super::Oracle;
use crate::ClassSet;

impl Oracle<'_> {
    pub fn may_alias(&self, one: SymbolId, other: SymbolId) -> bool {
        self.location(one) == self.location(other)
    }

    /// Whether no other symbol in the statements may overlap this one.
    pub fn has_one_name_in(&self, stmts: &[Stmt], symbol: SymbolId) -> bool {
        let mut is_alone = true;
        walk_stmts(stmts, &mut |stmt| {
            stmt.symbols(&mut |other| is_alone &= other == symbol || !self.may_alias(other, symbol))
        });
        is_alone
    }

    /// Whether any two symbols in the statements may overlap.
    pub fn has_aliases_in(&self, stmts: &[Stmt]) -> bool {
        let (mut names, mut overlap) = (HashMap::new(), false);
        walk_stmts(stmts, &mut |stmt| {
            stmt.symbols(&mut |id| overlap |= *names.entry(self.location(id)).or_insert(id) != id)
        });
        overlap
    }
}

/// Follows the names of overlapping arguments through a growing list of statements.
#[derive(Default)]
pub struct SingleNames {
    named: HashSet<SymbolId>,
    written: ClassSet,
}

impl SingleNames {
    /// Adds a statement, and tells whether all that is written still has one name.
    pub fn hold_with(&mut self, oracle: Oracle, stmt: &Stmt) -> bool {
        if !oracle.frame.has_aliases() {
            return true;
        }
        let stmts = std::slice::from_ref(stmt);
        walk_stmts(stmts, &mut |inner| {
            inner.symbols(&mut |id| self.named.extend(oracle.frame.is_aliased(oracle.analysis, id).then_some(id)))
        });
        self.written.union_with(&oracle.writes(stmts));
        let mut seen = HashSet::new();
        self.named.iter().map(|&id| oracle.class(id)).all(|class| !self.written.contains(class) || seen.insert(class))
    }
}
