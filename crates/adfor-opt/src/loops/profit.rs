//! Which loops are worth splitting: those with enough arithmetic that a compiler will vectorise.

use std::collections::HashMap;

use adfor_analysis::{Oracle, distance, smooth_reads};
use adfor_ir::semantics::is_reduction;
use adfor_ir::{BinaryOp, Expr, ExprKind, Routine, Stmt, StmtKind, Subscript, SymbolId, Type, walk_stmts};

use crate::cost;

/// How the code that is made from a loop touches the loop's arrays.
#[derive(Clone, Copy, PartialEq)]
pub enum Accesses {
    Alike,
    /// It adds to the elements that the loop reads.
    Transposed,
}

/// With less arithmetic, the second loop costs more than the first saves.
const LEAST_WORK: usize = 10;
/// The same for transposed code that could not be vectorised as one loop.
const LEAST_WORK_TRANSPOSED: usize = 3;
const FEWEST_ITERATIONS: i64 = 8;

/// Whether a compiler could vectorise the `usual` body of a loop, and that would pay.
pub fn has_enough_work(routine: &Routine, usual: &[Stmt], accesses: Accesses) -> bool {
    let Some(work) = usual.iter().map(|stmt| work(routine, stmt, false)).sum::<Option<usize>>() else { return false };
    let (mut read, mut is_hindered) = (HashMap::new(), false);
    walk_stmts(usual, &mut |stmt| {
        is_hindered |= !stmt.blocks().is_empty();
        stmt.exprs(&mut |expr| {
            smooth_reads(expr, &mut |place| is_hindered |= *read.entry(place.symbol).or_insert(place.clone()) != *place)
        });
    });
    work >= if accesses == Accesses::Transposed && is_hindered { LEAST_WORK_TRANSPOSED } else { LEAST_WORK }
}

/// If a DO loop's iterations can run side by side, the arrays in which they meet, but only to add to
/// them. `body` is the loop's own.
pub fn shared_sums(oracle: Oracle, stmt: &Stmt, body: &[Stmt]) -> Option<Vec<SymbolId>> {
    let StmtKind::Do(do_loop) = &stmt.kind else { return None };
    let (routine, control) = (oracle.routine, &do_loop.control);
    let written = oracle.writes(std::slice::from_ref(stmt));
    let is_fixed = |bound: &Expr| {
        bound.ty == Type::INTEGER && cost::vector(routine, bound).is_some() && !oracle.reads_any(bound, &written)
    };
    let has_unit_step = control.step.as_ref().is_none_or(|step| matches!(routine.integer_value(step), Some(1 | -1)));
    let is_regular = routine[control.variable].ty == Type::INTEGER
        && has_unit_step
        && is_fixed(&control.start)
        && is_fixed(&control.end)
        && !is_short(oracle, stmt)
        && oracle.carried_scalars(routine, body).into_iter().all(|scalar| is_reduction(body, scalar));
    if !is_regular || do_loop.independent {
        return is_regular.then(Vec::new);
    }
    oracle.array_reductions(stmt, body)
}

/// Whether the iterations pass on nothing through memory. The counters that adfor adds stay in registers.
pub fn carries_nothing(oracle: Oracle, builder: &Routine, body: &[Stmt]) -> bool {
    let is_counter = |id: SymbolId| {
        let symbol = &builder[id];
        symbol.generated && symbol.ty.is_integer() && symbol.is_plain_variable() && is_reduction(body, id)
    };
    oracle.carried_scalars(builder, body).into_iter().all(is_counter)
}

pub fn carries_nothing_but_sums(oracle: Oracle, builder: &Routine, body: &[Stmt]) -> bool {
    oracle.carried_scalars(builder, body).into_iter().all(|id| builder[id].ty.is_floating() && is_reduction(body, id))
}

pub fn are_few(routine: &Routine, low: &Expr, high: &Expr) -> bool {
    distance(routine, low, high).is_some_and(|span| span.abs() + 1 < FEWEST_ITERATIONS)
}

/// The operations of a statement, if vector instructions can do them all.
fn work(routine: &Routine, stmt: &Stmt, is_guarded: bool) -> Option<usize> {
    match &stmt.kind {
        StmtKind::Comment(_) => Some(0),
        // Functions have no masked form.
        StmtKind::Assign { value, .. } if is_guarded && value.any(&mut |part| is_costly_function(routine, part)) => {
            None
        }
        StmtKind::Assign { target, value } if target.substring.is_none() => {
            let mut is_simple = true;
            target.exprs(&mut |index| is_simple &= cost::vector(routine, index).is_some());
            cost::vector(routine, value).filter(|_| is_simple)
        }
        // A compiler turns a compound condition into jumps.
        StmtKind::If { arms, .. } if arms.len() == 1 && !is_guarded => {
            let inner = stmt.blocks().into_iter().flatten().map(|inner| work(routine, inner, true));
            inner.chain([cost::vector(routine, &arms[0].condition)]).sum()
        }
        _ => None,
    }
}

fn is_costly_function(routine: &Routine, expr: &Expr) -> bool {
    let is_function = matches!(expr.kind, ExprKind::Intrinsic(_) | ExprKind::Binary(BinaryOp::Pow, ..));
    is_function && cost::vector_root(routine, expr) > Some(1)
}

/// Whether the bounds, or a dimension that the counter runs through, allow only a few iterations.
pub fn is_short(oracle: Oracle, stmt: &Stmt) -> bool {
    let (StmtKind::Do(do_loop), routine) = (&stmt.kind, oracle.routine) else { return false };
    let is_few = |low: &Expr, high: &Expr| are_few(routine, low, high);
    let counter = Subscript::Index(routine.read(do_loop.control.variable));
    let mut found = is_few(&do_loop.control.start, &do_loop.control.end);
    walk_stmts(&do_loop.body, &mut |stmt| {
        stmt.exprs(&mut |expr| {
            found |= expr.any(&mut |part| {
                part.as_place().is_some_and(|place| {
                    let dims = place.subscripts.iter().zip(&routine[place.symbol].dims);
                    let mut bounds = dims
                        .filter(|(subscript, _)| **subscript == counter)
                        .filter_map(|(_, dim)| Some((dim.lower_bound(), dim.upper.as_ref()?)));
                    bounds.any(|(lower, upper)| *upper != Expr::int(1) && is_few(&lower, upper))
                })
            });
        });
    });
    found
}
