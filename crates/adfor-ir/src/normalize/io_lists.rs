//! Calls in I/O statements.

use std::mem::replace;

use super::indices::{Axis, Position};
use super::rewriter::{Outcome, Rewriter, holds_call, names_any, try_each};
use crate::*;

impl Rewriter<'_> {
    pub fn io(&mut self, mut io: Io) -> Outcome {
        for (_, value) in &mut io.specifiers {
            if let IoValue::In(value) | IoValue::Out(value) = value {
                self.expr(value, false)?;
            }
        }
        let mark = self.allocated.len();
        let is_read = io.operation == IoOperation::Read;
        let mut loop_variables = Vec::new();
        for item in &mut io.items {
            let mut own = Vec::new();
            implied_do_variables(std::slice::from_ref(item), &mut |id| own.push(id));
            let outer = self.pinned;
            item.exprs(&mut |expr| {
                if names_any(expr, |id| loop_variables.contains(&id) && !own.contains(&id)) {
                    self.pinned = Some("a list in which it follows an implied DO");
                }
            });
            match item {
                ListItem::Value(value) => self.expr(value, false)?,
                ListItem::ImpliedDo(control, items) => {
                    try_each(|f| control.exprs_mut(f), |bound| self.expr(bound, false))?;
                    if !is_read && self.pinned.is_none() {
                        let mut tabulation = self.tabulate(&mut vec![(**control).clone()], items)?;
                        self.out.append(&mut tabulation);
                    }
                    self.pinned = Some("an implied DO");
                    for item in items {
                        try_each(|f| item.exprs_mut(f), |expr| self.expr(expr, false))?;
                    }
                }
            }
            // What a READ has read so far may decide where the rest goes.
            self.pinned = if is_read { Some("the list of a READ") } else { outer };
            loop_variables.append(&mut own);
        }
        self.pinned = None;
        self.emit_with_cleanup(StmtKind::Io(Box::new(io)).into(), Vec::new(), mark)
    }

    /// Replaces the output items that cannot stay in a nest of implied loops by elements of
    /// temporary arrays, and returns the loop that fills these.
    fn tabulate(&mut self, nest: &mut Vec<LoopControl>, items: &mut [ListItem]) -> Outcome<Block> {
        let mut body = Vec::new();
        for item in items {
            match item {
                ListItem::ImpliedDo(control, inner) => {
                    nest.push((**control).clone());
                    body.append(&mut self.tabulate(nest, inner)?);
                    nest.pop();
                }
                ListItem::Value(value) if self.can_tabulate(nest, value) => {
                    let axes: Vec<Axis> = nest.iter().map(|control| Axis::of_loop(self.routine, control)).collect();
                    let table = self.temporary_array(value.ty, &axes);
                    let positions: Vec<Position> = (nest.iter().zip(&axes))
                        .map(|(control, axis)| axis.position_of(self.routine.read(control.variable)))
                        .collect();
                    let element = self.element_place(&table, &positions)?;
                    let value = replace(value, self.routine.read(element.clone()));
                    body.append(&mut self.capture(|this| this.assign(element, value))?);
                }
                ListItem::Value(_) => {}
            }
        }
        Ok(match nest.last() {
            Some(control) if !body.is_empty() => vec![Stmt::do_loop(control.clone(), body).at(self.span)],
            _ => body,
        })
    }

    fn can_tabulate(&self, nest: &[LoopControl], value: &Expr) -> bool {
        let mut is_rectangular = nest.iter().all(|control| self.routine[control.variable].ty.is_integer());
        for control in nest {
            control.exprs(&mut |bound| {
                is_rectangular &= bound.ty.is_integer()
                    && !holds_call(bound)
                    && !names_any(bound, |id| nest.iter().any(|control| control.variable == id));
            });
        }
        is_rectangular
            && value.ty.category != Category::Character
            && self.functions.needs_statements(value, self.must_hoist)
            && self.routine.rank(value) == 0
    }
}
