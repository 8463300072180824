//! Without masks, a compiler vectorises no arithmetic inside an IF. The derivatives behind a gate or a guard are
//! harmless to compute, so they are computed in any case, and then put back where the test fails.

use adfor_analysis::Oracle;
use adfor_ir::build::Builder;
use adfor_ir::semantics::{is_trivial, targets};
use adfor_ir::{
    Arm, BinaryOp, Block, Category, Expr, ExprKind, Intrinsic, Place, Routine, Stmt, StmtKind, SymbolId, walk_stmts,
};
use indexmap::{IndexMap, IndexSet};

use crate::scalar::elements::{Element, elements, hold};

/// Lets a scalar stand for each element that a closed gate clears, since a selection is made among scalars.
/// No two names in the body may share storage.
pub fn with_cleared_elements_held(builder: &mut Builder, oracle: Oracle, body: Block) -> Block {
    let mut out = Block::new();
    for mut stmt in body {
        let mut copying = [Block::new(), Block::new()];
        for (place, element) in cleared_elements(&builder.routine, oracle, &stmt) {
            let holder = builder.temporary("q", builder.routine[place.symbol].ty);
            hold(&builder.routine, std::slice::from_mut(&mut stmt), (&place, &element), holder.into(), &mut copying);
        }
        let [loads, stores] = copying;
        out.extend(loads.into_iter().chain([stmt]).chain(stores));
    }
    out
}

/// The elements that a gate stores to, if both of its branches store to each.
fn cleared_elements(routine: &Routine, oracle: Oracle, stmt: &Stmt) -> Vec<(Place, Element)> {
    let Some((arm, _, otherwise)) = gate(stmt).filter(|(_, tested, _)| is_added_scalar(routine, oracle, tested)) else {
        return Vec::new();
    };
    let stores_to = |block: &[Stmt], place: &Place| {
        block.iter().any(|stmt| matches!(&stmt.kind, StmtKind::Assign { target, .. } if target == place))
    };
    let whole = std::slice::from_ref(stmt);
    let changed: IndexSet<SymbolId> = targets(whole).into_iter().collect();
    let mut stored = Vec::new();
    for &array in changed.iter().filter(|&&id| routine[id].is_array()) {
        let Some(found) = elements(routine, whole, array, &|id| !changed.contains(&id)) else { return Vec::new() };
        stored.extend(found.into_iter().filter(|(_, element)| element.stores > 0));
    }
    let is_cleared =
        |place: &Place| oracle.is_added(place.symbol) && stores_to(&arm.body, place) && stores_to(otherwise, place);
    let is_plain = arm.body.iter().all(|stmt| stmt.blocks().is_empty())
        && otherwise.iter().all(|stmt| constant_store(routine, stmt).is_some());
    if is_plain && stored.iter().all(|(place, _)| is_cleared(place)) { stored } else { Vec::new() }
}

/// The arm, the tested value and the ELSE branch of `if (tested .ne. 0)`.
fn gate(stmt: &Stmt) -> Option<(&Arm, &Expr, &Block)> {
    let StmtKind::If { arms, otherwise } = &stmt.kind else { return None };
    let [arm] = &arms[..] else { return None };
    let ExprKind::Binary(BinaryOp::Ne, tested, zero) = &arm.condition.kind else { return None };
    (**zero == Expr::int(0) && tested.ty.category == Category::Real).then_some((arm, tested, otherwise))
}

fn is_added_scalar(routine: &Routine, oracle: Oracle, value: &Expr) -> bool {
    value.as_place().is_some_and(|place| oracle.is_added(place.symbol) && !routine[place.symbol].is_array())
}

fn constant_store<'s>(routine: &Routine, stmt: &'s Stmt) -> Option<(SymbolId, &'s Expr)> {
    let StmtKind::Assign { target, value } = &stmt.kind else { return None };
    routine.real_value(value).map(|_| (target.symbol, value))
}

/// Rewrites each such IF in the body of a loop.
pub fn as_selections(builder: &mut Builder, oracle: Oracle, body: Block) -> Block {
    within(builder, oracle, body, &[])
}

/// `earlier` holds the variables that the iteration has set before the block.
fn within(builder: &mut Builder, oracle: Oracle, block: Block, earlier: &[SymbolId]) -> Block {
    let mut out = Block::new();
    for stmt in block {
        if stmt.blocks().is_empty() {
            out.push(stmt);
            continue;
        }
        let set = [earlier, &targets(&out)].concat();
        out.extend(selection(builder, oracle, &stmt, &set).unwrap_or_else(|| vec![stmt]));
    }
    out
}

fn selection(builder: &mut Builder, oracle: Oracle, stmt: &Stmt, set: &[SymbolId]) -> Option<Block> {
    let (arm, tested, otherwise) = gate(stmt)?;
    let is_own = |builder: &Builder, id| {
        let symbol = &builder.routine[id];
        oracle.is_added(id) && !symbol.is_array() && symbol.ty.same_storage(tested.ty)
    };
    let opening = tested.as_place()?.symbol;
    let changed: IndexSet<SymbolId> = targets(std::slice::from_ref(stmt)).into_iter().collect();
    let (mut has_work, mut is_harmless, mut read) = (false, true, IndexSet::new());
    walk_stmts(&arm.body, &mut |inner| {
        inner.exprs(&mut |value| {
            has_work |= !is_trivial(value);
            is_harmless &= !value.any(&mut |part| match &part.kind {
                ExprKind::Binary(BinaryOp::Div, _, divisor) => **divisor == *tested,
                ExprKind::Call(_) => true,
                _ => false,
            });
        })
    });
    if !(has_work && is_harmless && is_own(builder, opening))
        || changed.contains(&opening)
        || !changed.iter().all(|&id| is_own(builder, id))
    {
        return None;
    }
    let mut fallbacks: IndexMap<SymbolId, Expr> = IndexMap::new();
    for inner in otherwise {
        let (target, value) = constant_store(&builder.routine, inner)?;
        fallbacks.insert(target, value.clone());
    }
    let then = within(builder, oracle, arm.body.clone(), set);
    // A sum that the iterations share is read before it is set.
    for (position, inner) in then.iter().enumerate() {
        let known = targets(&then[..position]);
        walk_stmts(std::slice::from_ref(inner), &mut |part| {
            part.exprs(&mut |value| {
                value.symbols(&mut |id| {
                    if !known.contains(&id) {
                        read.insert(id);
                    }
                })
            })
        });
    }
    let mut out = Block::new();
    for &id in changed.iter().filter(|&id| set.contains(id) || read.contains(id)) {
        if !fallbacks.contains_key(&id) {
            let old = builder.temporary("q", tested.ty);
            out.push(Stmt::assign(old, builder.routine.read(id)));
            fallbacks.insert(id, builder.routine.read(old));
        }
    }
    let computed = targets(&then);
    out.extend(then);
    for (id, fallback) in fallbacks {
        // A test that reads the new value keeps a compiler from moving its arithmetic back into a branch.
        let signed = Expr::intrinsic(Intrinsic::Sign, tested.ty, vec![tested.clone(), builder.routine.read(id)]);
        let opening = if computed.contains(&id) { signed } else { tested.clone() };
        out.push(Stmt::when(Expr::binary(BinaryOp::Eq, opening, Expr::int(0)), vec![Stmt::assign(id, fallback)]));
    }
    Some(out)
}
