//! Calls in I/O statements.

use std::mem::replace;

use adfor_ir::semantics::{holds_call, names_any};
use adfor_ir::*;

use super::indices::{Axis, Position};
use super::rewriter::{Outcome, Rewriter, try_each};

pub fn io(rewriter: &mut Rewriter, mut io: Io) -> Outcome {
    for (_, value) in &mut io.specifiers {
        if let IoValue::In(value) | IoValue::Out(value) = value {
            rewriter.expr(value, false)?;
        }
    }
    let mark = rewriter.allocated.len();
    let is_read = io.operation == IoOperation::Read;
    let mut loop_variables = Vec::new();
    for item in &mut io.items {
        let mut own = Vec::new();
        implied_do_variables(std::slice::from_ref(item), &mut |id| own.push(id));
        let outer = rewriter.pinned;
        item.exprs(&mut |expr| {
            if names_any(expr, |id| loop_variables.contains(&id) && !own.contains(&id)) {
                rewriter.pinned = Some("a list in which it follows an implied DO");
            }
        });
        match item {
            ListItem::Value(value) => rewriter.expr(value, false)?,
            ListItem::ImpliedDo(control, items) => {
                try_each(|f| control.exprs_mut(f), |bound| rewriter.expr(bound, false))?;
                if !is_read && rewriter.pinned.is_none() {
                    let mut tabulation = tabulate(rewriter, &mut vec![(**control).clone()], items)?;
                    rewriter.out.append(&mut tabulation);
                }
                rewriter.pinned = Some("an implied DO");
                for item in items {
                    try_each(|f| item.exprs_mut(f), |expr| rewriter.expr(expr, false))?;
                }
            }
        }
        // What a READ has read so far may decide where the rest goes.
        rewriter.pinned = if is_read { Some("the list of a READ") } else { outer };
        loop_variables.append(&mut own);
    }
    rewriter.pinned = None;
    rewriter.emit_with_cleanup(StmtKind::Io(Box::new(io)).into(), Vec::new(), mark)
}

/// Replaces the output items that cannot stay in a nest of implied loops by elements of
/// temporary arrays, and returns the loop that fills these.
fn tabulate(rewriter: &mut Rewriter, nest: &mut Vec<LoopControl>, items: &mut [ListItem]) -> Outcome<Block> {
    let mut body = Vec::new();
    for item in items {
        match item {
            ListItem::ImpliedDo(control, inner) => {
                nest.push((**control).clone());
                body.append(&mut tabulate(rewriter, nest, inner)?);
                nest.pop();
            }
            ListItem::Value(value) if can_tabulate(rewriter, nest, value) => {
                let axes: Vec<Axis> = nest.iter().map(|control| Axis::of_loop(rewriter.routine, control)).collect();
                let table = rewriter.temporary_array(value.ty, &axes);
                let positions: Vec<Position> = (nest.iter().zip(&axes))
                    .map(|(control, axis)| axis.position_of(rewriter.routine.read(control.variable)))
                    .collect();
                let element = rewriter.element_place(&table, &positions)?;
                let value = replace(value, rewriter.routine.read(element.clone()));
                body.append(&mut rewriter.capture(|this| this.assign(element, value))?);
            }
            ListItem::Value(_) => {}
        }
    }
    Ok(match nest.last() {
        Some(control) if !body.is_empty() => vec![Stmt::do_loop(control.clone(), body).at(rewriter.span)],
        _ => body,
    })
}

fn can_tabulate(rewriter: &Rewriter, nest: &[LoopControl], value: &Expr) -> bool {
    let mut is_rectangular = nest.iter().all(|control| rewriter.routine[control.variable].ty.is_integer());
    for control in nest {
        control.exprs(&mut |bound| {
            is_rectangular &= bound.ty.is_integer()
                && !holds_call(bound)
                && !names_any(bound, |id| nest.iter().any(|control| control.variable == id));
        });
    }
    is_rectangular
        && value.ty.category != Category::Character
        && rewriter.functions.needs_statements(value, rewriter.must_hoist)
        && rewriter.routine.rank(value) == 0
}
