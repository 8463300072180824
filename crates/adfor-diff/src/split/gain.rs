//! Which loops are worth splitting: those with enough arithmetic that a compiler will vectorise.

use std::collections::{BTreeSet, HashMap, HashSet};

use adfor_analysis::{ClassSet, Threads, Version, iterations_are_disjoint, iterations_are_independent, smooth_reads};
use adfor_ir::{
    BinaryOp, Category, Expr, ExprKind, Intrinsic, Place, Role, Routine, Stmt, StmtKind, Subscript, SymbolId, Type,
    walk_stmts,
};

use crate::draft::Cell;
use crate::elements::distance;
use crate::pieces::{is_reduction, targets};

/// With less arithmetic, the second loop costs more than the first saves.
const LEAST_WORK: usize = 10;
/// The same for a way back that could not be vectorised as one loop.
const LEAST_WORK_BACK: usize = 3;
const FEWEST_ITERATIONS: i64 = 8;

/// Whether a compiler could vectorise the `usual` body of a loop, and that would pay.
pub fn has_enough_work(routine: &Routine, usual: &[Stmt], is_reversed: bool) -> bool {
    let Some(work) = usual.iter().map(|stmt| work(routine, stmt, false)).sum::<Option<usize>>() else { return false };
    let (mut read, mut is_hindered) = (HashMap::new(), false);
    walk_stmts(usual, &mut |stmt| {
        is_hindered |= !stmt.blocks().is_empty();
        stmt.exprs(&mut |expr| {
            smooth_reads(expr, &mut |place| is_hindered |= *read.entry(place.symbol).or_insert(place.clone()) != *place)
        });
    });
    work >= if is_reversed && is_hindered { LEAST_WORK_BACK } else { LEAST_WORK }
}

/// If a DO loop's iterations can run side by side, the arrays in which they meet, but only to add to
/// them. `body` is the loop's own.
pub fn shared_sums(version: Version, stmt: &Stmt, body: &[Stmt]) -> Option<Vec<SymbolId>> {
    let StmtKind::Do(do_loop) = &stmt.kind else { return None };
    let (routine, control) = (version.routine, &do_loop.control);
    let written = version.writes(std::slice::from_ref(stmt));
    let is_fixed = |bound: &Expr| {
        bound.ty == Type::INTEGER && cost(routine, bound).is_some() && !version.reads_any(bound, &written)
    };
    let has_unit_step = control.step.as_ref().is_none_or(|step| matches!(routine.integer_value(step), Some(1 | -1)));
    let is_regular = routine[control.variable].ty == Type::INTEGER
        && has_unit_step
        && is_fixed(&control.start)
        && is_fixed(&control.end)
        && !is_short(version, stmt)
        && carried(version, routine, body).into_iter().all(|scalar| is_reduction(body, scalar));
    if !is_regular || do_loop.independent {
        return is_regular.then(Vec::new);
    }
    let are_apart = |arrays: &[SymbolId]| {
        let classes: ClassSet = arrays.iter().map(|&id| version.class(id)).collect();
        iterations_are_independent(version.analysis(), version.frame, stmt, &classes)
    };
    let arrays: BTreeSet<SymbolId> = targets(body).into_iter().filter(|&id| !version.is_whole(id)).collect();
    let is_sum = |&id: &SymbolId| {
        let mut has_one_name = true;
        walk_stmts(body, &mut |stmt| {
            stmt.symbols(&mut |other| has_one_name &= other == id || version.class(other) != version.class(id))
        });
        routine[id].is_array() && has_one_name && is_reduction(body, id) && !are_apart(&[id])
    };
    let (sums, others): (Vec<_>, Vec<_>) = arrays.into_iter().partition(is_sum);
    are_apart(&others).then_some(sums)
}

/// Whether two iterations may read the same element of an array that the loop writes, other than its `sums`.
pub fn reads_meet(version: Version, stmt: &Stmt, sums: &[SymbolId]) -> bool {
    let arrays =
        targets(std::slice::from_ref(stmt)).into_iter().filter(|&id| !version.is_whole(id) && !sums.contains(&id));
    let threads = Threads { gap: 1, divergent: &ClassSet::default() };
    let classes: ClassSet = arrays.map(|id| version.class(id)).collect();
    classes.iter().any(|class| !iterations_are_disjoint(version.analysis(), version.frame, stmt, class, threads))
}

/// Whether the iterations pass on nothing through memory. The counters that adfor adds stay in registers.
pub fn carries_nothing(version: Version, draft: &Routine, body: &[Stmt]) -> bool {
    let is_counter = |id: SymbolId| {
        let symbol = &draft[id];
        symbol.generated && symbol.ty.is_integer() && symbol.role == Role::Variable && is_reduction(body, id)
    };
    carried(version, draft, body).into_iter().all(is_counter)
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
            target.exprs(&mut |index| is_simple &= cost(routine, index).is_some());
            cost(routine, value).filter(|_| is_simple)
        }
        // A compiler turns a compound condition into jumps.
        StmtKind::If { arms, .. } if arms.len() == 1 && !is_guarded => {
            let inner = stmt.blocks().into_iter().flatten().map(|inner| work(routine, inner, true));
            inner.chain([cost(routine, &arms[0].condition)]).sum()
        }
        _ => None,
    }
}

fn is_costly_function(routine: &Routine, expr: &Expr) -> bool {
    let is_function = matches!(expr.kind, ExprKind::Intrinsic(_) | ExprKind::Binary(BinaryOp::Pow, ..));
    is_function && own_cost(routine, expr) > Some(1)
}

fn cost(routine: &Routine, expr: &Expr) -> Option<usize> {
    let mut total = Some(0);
    expr.walk(&mut |part| {
        total = total.zip(own_cost(routine, part)).map(|(sum, own)| sum + own * usize::from(part.ty.is_floating()))
    });
    total
}

fn own_cost(routine: &Routine, expr: &Expr) -> Option<usize> {
    use Intrinsic::*;
    if matches!(expr.ty.category, Category::Complex | Category::Character) || expr.ty.bytes() > 8 {
        return None;
    }
    match &expr.kind {
        ExprKind::Ref(Place { subscripts, .. }) => {
            subscripts.iter().all(|one| matches!(one, Subscript::Index(_))).then_some(0)
        }
        ExprKind::Integer(_) | ExprKind::Real(_) | ExprKind::Paren(_) | ExprKind::Unary(..) => Some(0),
        ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..) => None,
        ExprKind::Binary(BinaryOp::Div, ..) => Some(4),
        ExprKind::Binary(BinaryOp::Pow, _, exponent) if exponent.ty.is_floating() => Some(20),
        ExprKind::Binary(BinaryOp::Pow, _, exponent) => routine.integer_value(exponent).map(|_| 1),
        ExprKind::Binary(..) => Some(1),
        ExprKind::Intrinsic(call) => match call.function {
            Abs | Convert | Dim | Max | Min | Sign => Some(1),
            Merge if expr.ty.is_integer() || call.args[..2].iter().all(|arg| routine.real_value(arg).is_some()) => {
                Some(1)
            }
            Sqrt => Some(4),
            Acos | Asin | Atan | Atan2 | Cos | Cosh | Erf | Erfc | Exp | Log | Log10 | Sin | Sinh | Tan | Tanh => {
                Some(10)
            }
            _ => None,
        },
        _ => None,
    }
}

/// Whether the bounds, or a dimension that the counter runs through, allow only a few iterations.
fn is_short(version: Version, stmt: &Stmt) -> bool {
    let (StmtKind::Do(do_loop), routine) = (&stmt.kind, version.routine) else { return false };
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

/// The scalars that an iteration may read as the one before has left them.
fn carried(version: Version, routine: &Routine, body: &[Stmt]) -> HashSet<SymbolId> {
    fn visit(block: &[Stmt], set: &mut HashSet<SymbolId>, exposed: &mut HashSet<SymbolId>) {
        for stmt in block {
            stmt.exprs(&mut |expr| expr.symbols(&mut |symbol| _ = set.contains(&symbol) || exposed.insert(symbol)));
            if let StmtKind::Assign { target, .. } = &stmt.kind {
                set.insert(target.symbol);
            }
            let after_arms = stmt.blocks().into_iter().map(|arm| {
                let mut own = set.clone();
                visit(arm, &mut own, exposed);
                own
            });
            if let Some(all) = after_arms.reduce(|a, b| &a & &b) {
                *set = all;
            }
        }
    }
    let mut exposed = HashSet::new();
    visit(body, &mut HashSet::new(), &mut exposed);
    let scalars = targets(body).into_iter().filter(|&id| !routine[id].is_array());
    let written: HashSet<Cell> = scalars.map(|id| Cell::of(version, id)).collect();
    exposed.retain(|&symbol| written.contains(&Cell::of(version, symbol)));
    exposed
}
