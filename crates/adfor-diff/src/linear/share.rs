//! Computes once what several statements of a run need, such as a reciprocal.

use std::collections::{HashMap, HashSet};

use adfor_ir::{Expr, ExprKind, StmtKind, SymbolId, walk_stmts_mut};

use super::{Linearized, Linearizer, step_exprs};
use crate::draft::Cell;
use crate::effects::is_repeatable;
use crate::pieces::{holds_call, is_plain, targets};

impl Linearizer<'_, '_> {
    /// Drops each temporary whose value an earlier one holds.
    pub fn share(&self, Linearized { values, steps }: &mut Linearized) {
        let cell = |symbol| Cell::of(self.version, symbol);
        let mut stores: HashMap<SymbolId, usize> = HashMap::new();
        targets(values).into_iter().for_each(|target| *stores.entry(target).or_default() += 1);
        let mut holders: HashMap<Expr, (SymbolId, HashSet<Cell>)> = HashMap::new();
        let mut replaced: HashMap<SymbolId, SymbolId> = HashMap::new();
        let rename = |replaced: &HashMap<SymbolId, SymbolId>, expr: &mut Expr| {
            expr.walk_mut(&mut |part| {
                if let ExprKind::Ref(place) = &mut part.kind {
                    place.symbol = replaced.get(&place.symbol).copied().unwrap_or(place.symbol);
                }
            });
        };
        for mut stmt in std::mem::take(values) {
            let stmts = std::slice::from_mut(&mut stmt);
            walk_stmts_mut(stmts, &mut |inner| inner.exprs_mut(&mut |expr| rename(&replaced, expr)));
            let written: Vec<Cell> = targets(stmts).into_iter().map(cell).collect();
            holders.retain(|_, (_, reads)| !written.iter().any(|cell| reads.contains(cell)));
            if let StmtKind::Assign { target, value } = &stmt.kind
                && matches!(cell(target.symbol), Cell::New(_))
                && stores[&target.symbol] == 1
                && self.draft.routine[target.symbol].ty == value.ty
                && !is_plain(value)
                && !holds_call(value)
                && is_repeatable(value)
            {
                if let Some((holder, _)) = holders.get(value) {
                    replaced.insert(target.symbol, *holder);
                    continue;
                }
                let mut reads = HashSet::new();
                value.symbols(&mut |symbol| _ = reads.insert(cell(symbol)));
                holders.insert(value.clone(), (target.symbol, reads));
            }
            values.push(stmt);
        }
        step_exprs(steps, &mut |expr| rename(&replaced, expr));
    }
}
