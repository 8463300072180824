//! Removes declarations that nothing needs.

use std::collections::HashSet;
use std::mem::{replace, take};

use adfor_ir::build::{Renaming, walk_routine_exprs};
use adfor_ir::semantics::initialised;
use adfor_ir::*;

use super::unreachable::remove_unused_formats;

/// Drops the declarations that neither the signature nor the body needs, and renumbers the symbols.
/// A COMMON block, an EQUIVALENCE group or a DATA list stays whole or goes whole.
pub fn remove_unused_declarations(routine: &mut Routine) {
    remove_unused_declarations_but(routine, &[]);
}

/// As [`remove_unused_declarations`], but the COMMON members with these names stay.
pub fn remove_unused_declarations_but(routine: &mut Routine, kept: &[Name]) {
    if routine.kind == RoutineKind::BlockData {
        return;
    }
    remove_unused_formats(&mut routine.body);
    let mut namelists = HashSet::new();
    walk_stmts(&routine.body, &mut |stmt| {
        if let StmtKind::Io(io) = &stmt.kind {
            for (_, value) in &io.specifiers {
                if let IoValue::Namelist(name) = value {
                    namelists.insert(name.clone());
                }
            }
        }
    });
    routine.namelists.retain(|(name, _)| namelists.contains(name));

    let members = routine.commons.iter().flat_map(|common| &common.members);
    let roots =
        members.filter(|&&id| kept.contains(&routine[id].name)).chain(routine.signature.params.iter().flatten());
    let needed = needed_symbols(routine, roots.copied().collect());
    let is_needed = |id: &SymbolId| needed[id.index()];
    routine.commons.retain(|common| common.members.iter().any(is_needed));
    routine.equivalences.retain(|group| group.iter().any(|place| is_needed(&place.symbol)));
    routine.data.retain(|data| initialised(data).iter().any(is_needed));

    let kept_functions: Vec<bool> = routine.statement_functions.iter().map(|f| is_needed(&f.symbol)).collect();
    let function_numbers = retain_flagged(&mut routine.statement_functions, &kept_functions);
    let symbol_numbers = retain_flagged(&mut routine.symbols, &needed);
    Renaming(&|id| SymbolId(symbol_numbers[id.index()] as u32)).routine(routine);
    walk_routine_exprs(routine, &mut |expr| {
        if let ExprKind::StatementFunction(index, _) = &mut expr.kind {
            *index = function_numbers[*index];
        }
    });
}

/// The arguments that the body does not need, even to declare what it does need.
pub fn unused_arguments(routine: &Routine) -> Vec<SymbolId> {
    let needed = needed_symbols(routine, Vec::new());
    routine.signature.params.iter().flatten().copied().filter(|id| !needed[id.index()]).collect()
}

/// Returns the new position of each item that stays.
fn retain_flagged<T>(items: &mut Vec<T>, flags: &[bool]) -> Vec<usize> {
    let mut positions = Vec::new();
    for (item, &keep) in take(items).into_iter().zip(flags) {
        positions.push(items.len());
        items.extend(keep.then_some(item));
    }
    positions
}

/// Whether each symbol is needed by the body, the result or the `pending` symbols.
fn needed_symbols(routine: &Routine, mut pending: Vec<SymbolId>) -> Vec<bool> {
    let named = |expr: &Expr, found: &mut Vec<SymbolId>| {
        expr.symbols(&mut |id| found.push(id));
        expr.walk(&mut |node| {
            if let ExprKind::StatementFunction(index, _) = node.kind {
                found.push(routine.statement_functions[index].symbol);
            }
        });
    };

    // Each group lists what is needed as soon as one of its owners is.
    let mut groups: Vec<Vec<SymbolId>> = Vec::new();
    let mut groups_of = vec![Vec::new(); routine.symbols.len()];
    let mut add_group = |owners: &[SymbolId], mut needs: Vec<SymbolId>| {
        owners.iter().for_each(|id| groups_of[id.index()].push(groups.len()));
        needs.extend(owners);
        groups.push(needs);
    };
    for common in &routine.commons {
        add_group(&common.members, Vec::new());
    }
    for group in &routine.equivalences {
        let mut needs = Vec::new();
        group.iter().for_each(|place| place.exprs(&mut |expr| named(expr, &mut needs)));
        add_group(&group.iter().map(|place| place.symbol).collect::<Vec<_>>(), needs);
    }
    for data in &routine.data {
        let mut needs = Vec::new();
        implied_do_variables(&data.targets, &mut |id| needs.push(id));
        data.targets.iter().for_each(|item| item.exprs(&mut |expr| named(expr, &mut needs)));
        data.values.iter().for_each(|(_, value)| named(value, &mut needs));
        add_group(&initialised(data), needs);
    }
    for function in &routine.statement_functions {
        let mut needs = function.params.clone();
        named(&function.value, &mut needs);
        add_group(&[function.symbol], needs);
    }

    pending.extend(routine.signature.result);
    // What is initialised and not saved lies in COMMON, where other routines see it.
    pending.extend(routine.data.iter().flat_map(initialised).filter(|&id| !routine[id].saved));
    pending.extend(routine.namelists.iter().flat_map(|(_, members)| members));
    walk_stmts(&routine.body, &mut |stmt| {
        stmt.symbols(&mut |id| pending.push(id));
        stmt.exprs(&mut |expr| named(expr, &mut pending));
    });
    let mut needed = vec![false; routine.symbols.len()];
    while let Some(id) = pending.pop() {
        if !replace(&mut needed[id.index()], true) {
            routine[id].exprs(&mut |expr| named(expr, &mut pending));
            groups_of[id.index()].iter().for_each(|&group| pending.append(&mut groups[group]));
        }
    }
    needed
}
