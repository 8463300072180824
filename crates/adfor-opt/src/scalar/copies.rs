//! Copy propagation: removes the temporaries that only hand a value from one scalar to the next.

use std::collections::HashMap;

use adfor_ir::semantics::{holds_call, targets};
use adfor_ir::{Block, Routine, Stmt, StmtKind, SymbolId, walk_stmts};

use super::local::{Facts, Substitution, for_each_basic_block};

pub fn propagate_copies(routine: &mut Routine) {
    for_each_basic_block(routine, &|block, facts| {
        let mut has_call = false;
        walk_stmts(block, &mut |stmt| stmt.exprs(&mut |expr| has_call |= holds_call(expr)));
        // A function may store to its arguments.
        if !has_call {
            read_sources(block, facts);
            store_directly(block, facts);
        }
    });
}

/// The target and the source, if the statement copies a scalar without a conversion.
fn copy(stmt: &Stmt, routine: &Routine) -> Option<(SymbolId, SymbolId)> {
    let StmtKind::Assign { target, value } = &stmt.kind else { return None };
    let source = value.as_place()?.symbol;
    (routine[target.symbol].ty == value.ty && routine.place_rank(target) == 0).then_some((target.symbol, source))
}

/// Turns `t = a; b = t*t` into `b = a*a`.
fn read_sources(block: &mut Block, facts: &Facts) {
    let mut last_store = HashMap::new();
    for (position, stmt) in block.iter().enumerate() {
        last_store.extend(targets(std::slice::from_ref(stmt)).into_iter().map(|target| (target, position)));
    }
    let mut sources = Substitution::default();
    for (position, mut stmt) in std::mem::take(block).into_iter().enumerate() {
        sources.apply_within(&mut stmt);
        match copy(&stmt, facts.routine) {
            Some((temporary, source))
                if facts.local.contains(&temporary)
                    && facts.is_private(source)
                    && last_store.get(&source).is_none_or(|&stored| stored < position) =>
            {
                sources.add(temporary, source);
            }
            _ => block.push(stmt),
        }
    }
}

/// Turns `t = a*a; b = t` into `b = a*a`.
fn store_directly(block: &mut Block, facts: &Facts) {
    let mut reads: HashMap<SymbolId, usize> = HashMap::new();
    walk_stmts(block, &mut |stmt| stmt.exprs(&mut |expr| expr.symbols(&mut |id| *reads.entry(id).or_default() += 1)));
    for mut stmt in std::mem::take(block) {
        let only_use = copy(&stmt, facts.routine).map(|(_, source)| source);
        if let Some(temporary) = only_use.filter(|source| facts.local.contains(source) && reads[source] == 1)
            && let Some(Stmt { kind: StmtKind::Assign { target, value: computed }, .. }) = block.last()
            && target.symbol == temporary
            && computed.ty == facts.routine[temporary].ty
            && let StmtKind::Assign { value, .. } = &mut stmt.kind
        {
            *value = computed.clone();
            block.pop();
        }
        block.push(stmt);
    }
}
