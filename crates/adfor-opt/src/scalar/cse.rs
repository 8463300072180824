//! Common subexpressions: computes once what several temporaries of a basic block would hold.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use adfor_ir::semantics::{holds_call, is_repeatable, is_trivial, targets};
use adfor_ir::{Block, Expr, Routine, StmtKind, SymbolId, walk_stmts};

use super::local::{Substitution, for_each_basic_block};

/// Without an analysis of the program, all that is not a private scalar counts as one location.
pub fn eliminate_common_subexpressions(routine: &mut Routine) {
    for_each_basic_block(routine, &|block, facts| {
        let mut has_call = false;
        walk_stmts(block, &mut |stmt| stmt.exprs(&mut |expr| has_call |= holds_call(expr)));
        if !has_call {
            let location = |symbol| facts.is_private(symbol).then_some(symbol);
            merge_equal_temporaries(facts.routine, block, &|symbol| facts.local.contains(&symbol), &location);
        }
    });
}

/// Drops each temporary whose value an earlier one holds. Code after the block that reads them needs the substitution
/// too. Symbols that may overlap must have the same `location`, and no function in the block may store to one.
pub fn merge_equal_temporaries<L: Eq + Hash>(
    routine: &Routine,
    block: &mut Block,
    is_temporary: &dyn Fn(SymbolId) -> bool,
    location: &dyn Fn(SymbolId) -> L,
) -> Substitution {
    let mut stores: HashMap<SymbolId, usize> = HashMap::new();
    targets(block).into_iter().for_each(|target| *stores.entry(target).or_default() += 1);
    let mut holders: HashMap<Expr, (SymbolId, HashSet<L>)> = HashMap::new();
    let mut merged = Substitution::default();
    for mut stmt in std::mem::take(block) {
        merged.apply_within(&mut stmt);
        let written: Vec<L> = targets(std::slice::from_ref(&stmt)).into_iter().map(location).collect();
        holders.retain(|_, (_, reads)| !written.iter().any(|location| reads.contains(location)));
        if let StmtKind::Assign { target, value } = &stmt.kind
            && is_temporary(target.symbol)
            && stores[&target.symbol] == 1
            && routine[target.symbol].ty == value.ty
            && !is_trivial(value)
            && !holds_call(value)
            && is_repeatable(value)
        {
            if let Some((holder, _)) = holders.get(value) {
                merged.add(target.symbol, *holder);
                continue;
            }
            let mut reads = HashSet::new();
            value.symbols(&mut |symbol| _ = reads.insert(location(symbol)));
            if !reads.contains(&location(target.symbol)) {
                holders.insert(value.clone(), (target.symbol, reads));
            }
        }
        block.push(stmt);
    }
    merged
}
