//! Computes once what several statements of a run need, such as a reciprocal.

use std::collections::{HashMap, HashSet};

use adfor_ir::{Expr, ExprKind, StmtKind, SymbolId, walk_stmts, walk_stmts_mut};

use super::{Linearized, Linearizer, Step};
use crate::effects::is_repeatable;
use crate::pieces::{holds_call, is_plain};
use crate::split::Cell;

fn exprs_mut(steps: &mut [Step], f: &mut dyn FnMut(&mut Expr)) {
    for step in steps {
        match step {
            Step::Update(update) => {
                update.target.exprs_mut(f);
                let linear = update.linear.iter_mut().map(|(factor, source)| (factor, std::slice::from_mut(source)));
                for (factor, sources) in
                    linear.chain(update.quadratic.iter_mut().map(|(factor, pair)| (factor, &mut pair[..])))
                {
                    factor.magnitude.iter_mut().for_each(&mut *f);
                    sources.iter_mut().for_each(|source| source.place.exprs_mut(f));
                }
            }
            Step::Branch { condition, then, otherwise } => {
                f(condition);
                [then, otherwise].into_iter().for_each(|arm| exprs_mut(arm, f));
            }
        }
    }
}

impl Linearizer<'_, '_> {
    /// Drops each temporary whose value an earlier one holds.
    pub fn share(&self, Linearized { values, steps }: &mut Linearized) {
        let cell = |symbol| Cell::of(self.version, symbol);
        let mut stores: HashMap<SymbolId, usize> = HashMap::new();
        walk_stmts(values, &mut |stmt| {
            if let StmtKind::Assign { target, .. } = &stmt.kind {
                *stores.entry(target.symbol).or_default() += 1;
            }
        });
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
            let mut written = Vec::new();
            walk_stmts_mut(std::slice::from_mut(&mut stmt), &mut |inner| {
                inner.exprs_mut(&mut |expr| rename(&replaced, expr));
                written.extend(if let StmtKind::Assign { target, .. } = &inner.kind {
                    Some(cell(target.symbol))
                } else {
                    None
                });
            });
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
        exprs_mut(steps, &mut |expr| rename(&replaced, expr));
    }
}
