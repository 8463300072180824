//! A Hessian's pattern needs the indices of a value only where they form pairs. Those of a final sum never do.

use std::collections::HashMap;

use adfor_ir::{Block, Callee, ExprKind, Routine, Stmt, StmtKind, SymbolId, walk_stmts};
use adfor_opt::dead_code::private_scalars;

use super::sets::UNION;
use crate::shadows::Parameter;

/// Removes the unions in `top` that lead only to its own index sets, which the driver does not read.
pub fn remove(top: &mut Routine, parameters: &[Parameter]) {
    if top.recursive {
        return;
    }
    let private = private_scalars(top);
    let mut is_unread =
        Vec::from_iter(top.symbol_ids().map(|id| private[id.index()] && top[id].generated && top[id].ty.is_floating()));
    for (parameter, dummy) in parameters.iter().zip(&top.signature.params) {
        if let (Parameter::Object { prefix, .. }, &Some(id)) = (parameter, dummy) {
            is_unread[id.index()] = prefix == "g$" && !top[id].attributes.target && !top[id].attributes.pointer;
        }
    }
    let (mut read, mut sources) = (Vec::new(), HashMap::<SymbolId, Vec<SymbolId>>::new());
    walk_stmts(&top.body, &mut |stmt| {
        let list = match target_of_union(stmt).filter(|target| is_unread[target.index()]) {
            Some(target) => sources.entry(target).or_default(),
            None => &mut read,
        };
        stmt.symbols(&mut |id| list.push(id));
    });
    while let Some(id) = read.pop() {
        is_unread[id.index()] = false;
        read.extend(sources.remove(&id).unwrap_or_default());
    }
    retain(&mut top.body, &|stmt| target_of_union(stmt).is_none_or(|target| !is_unread[target.index()]));
}

/// Of an assignment whose only calls are unions.
fn target_of_union(stmt: &Stmt) -> Option<SymbolId> {
    let StmtKind::Assign { target, .. } = &stmt.kind else { return None };
    let mut has_other_call = false;
    stmt.exprs(&mut |expr| {
        expr.walk(&mut |node| {
            has_other_call |= matches!(&node.kind, ExprKind::Call(call)
                if !matches!(&call.callee, Callee::External(name) if name == UNION));
        })
    });
    (!has_other_call).then_some(target.symbol)
}

fn retain(block: &mut Block, stays: &dyn Fn(&Stmt) -> bool) {
    block.retain(stays);
    block.iter_mut().flat_map(Stmt::blocks_mut).for_each(|inner| retain(inner, stays));
}
