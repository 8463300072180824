//! Unrolls short loops, and makes scalars of the arrays that are left with constant subscripts.

use std::collections::{BTreeMap, HashSet};

use adfor_ir::{
    BinaryOp, Block, DoLoop, Expr, ExprKind, LoopControl, Place, Routine, Stmt, StmtKind, Subscript, Symbol, SymbolId,
    Type, walk_stmts, walk_stmts_mut,
};

use super::Opener;
use crate::names::Names;
use crate::pieces::{holds_call, is_shared};

const MOST_ITERATIONS: i64 = 6;

/// The values of the counter of a short loop, and the one after them.
pub fn counts(routine: &Routine, control: &LoopControl) -> Option<std::ops::RangeInclusive<i64>> {
    let (start, end) = (routine.integer_value(&control.start)?, routine.integer_value(&control.end)?);
    let is_short = (0..1000).contains(&start) && end < start + MOST_ITERATIONS;
    (is_short && control.step.is_none() && routine[control.variable].ty == Type::INTEGER)
        .then(|| start..=end.max(start - 1) + 1)
}

impl Opener<'_> {
    /// The counter is set for each copy, and is a constant in subscripts and bounds.
    pub(super) fn unrolled(&self, DoLoop { control, body, .. }: &DoLoop) -> Option<Block> {
        let (routine, counts) = (&self.routine, counts(&self.routine, control)?);
        let body = match &body[..] {
            [body @ .., Stmt { kind: StmtKind::Label(label), .. }] if !self.jumps.contains_key(label) => body,
            body => body,
        };
        let counter = routine.read(control.variable);
        let fold = |index: &mut Expr, count: i64| {
            index.walk_mut(&mut |part| {
                if *part == counter {
                    *part = Expr::int(count);
                }
            });
        };
        let (mut out, mut is_valid) = (Block::new(), true);
        for count in *counts.start()..*counts.end() {
            let mut copy = body.to_vec();
            let mut is_read = false;
            walk_stmts_mut(&mut copy, &mut |stmt| {
                if matches!(stmt.kind, StmtKind::Do(_)) {
                    stmt.exprs_mut(&mut |bound| fold(bound, count));
                }
                stmt.places_mut(&mut |place| {
                    place.exprs_mut(&mut |index| {
                        let divides = index.any(&mut |part| {
                            matches!(
                                part.kind,
                                ExprKind::Binary(BinaryOp::Div | BinaryOp::Pow, ..)
                                    | ExprKind::Intrinsic(_)
                                    | ExprKind::Call(_)
                            )
                        });
                        if !divides {
                            fold(index, count);
                        }
                        *index =
                            routine.integer_value(index).filter(|&value| value >= 0).map_or(index.clone(), Expr::int);
                    });
                    is_valid &= is_within_bounds(routine, place);
                });
                stmt.symbols(&mut |symbol| is_read |= symbol == control.variable);
            });
            out.extend(
                (is_read || is_shared(routine, control.variable))
                    .then(|| Stmt::assign(control.variable, Expr::int(count))),
            );
            out.append(&mut copy);
        }
        out.push(Stmt::assign(control.variable, Expr::int(*counts.end())));
        is_valid.then_some(out)
    }
}

/// Drops the stores of constants in local integers that nothing reads.
pub fn remove_idle_counters(routine: &mut Routine) {
    let (mut body, mut read) = (std::mem::take(&mut routine.body), HashSet::new());
    walk_stmts(&body, &mut |stmt| stmt.exprs(&mut |expr| expr.symbols(&mut |id| _ = read.insert(id))));
    adfor_ir::rewrite_stmts(&mut body, &mut |stmt, out| {
        let is_idle = matches!(&stmt.kind, StmtKind::Assign { target, value: Expr { kind: ExprKind::Integer(_), .. } }
            if target.subscripts.is_empty() && routine[target.symbol].ty.is_integer() && !read.contains(&target.symbol) && !is_shared(routine, target.symbol));
        out.extend((!is_idle).then_some(stmt));
    });
    routine.body = body;
}

/// A compiler complains of a constant subscript that is out of bounds, even in a branch that is not taken.
fn is_within_bounds(routine: &Routine, place: &Place) -> bool {
    place.subscripts.iter().zip(&routine[place.symbol].dims).all(|(subscript, dim)| {
        let Subscript::Index(index) = subscript else { return true };
        let [low, high] = [Some(&dim.lower_bound()), dim.upper.as_ref()].map(|bound| routine.integer_value(bound?));
        routine
            .integer_value(index)
            .is_none_or(|index| low.is_none_or(|low| low <= index) && high.is_none_or(|high| index <= high))
    })
}

fn constant_subscripts(place: &Place) -> Option<Vec<i64>> {
    let constant = |subscript: &Subscript| match subscript {
        Subscript::Index(Expr { kind: ExprKind::Integer(value @ 0..), .. }) => Some(*value),
        _ => None,
    };
    place.subscripts.iter().map(constant).collect::<Option<_>>().filter(|_| !place.subscripts.is_empty())
}

/// Takes apart the local real arrays that are named only by single, constant elements.
pub fn arrays_to_scalars(routine: &mut Routine, names: &Names) {
    let mut body = std::mem::take(&mut routine.body);
    let is_candidate =
        |&id: &SymbolId| routine[id].is_array() && routine[id].ty.is_floating() && !is_shared(routine, id);
    let mut arrays: HashSet<SymbolId> = routine.symbol_ids().filter(is_candidate).collect();
    routine
        .symbols
        .iter()
        .for_each(|symbol| symbol.exprs(&mut |bound| bound.symbols(&mut |id| _ = arrays.remove(&id))));
    walk_stmts_mut(&mut body, &mut |stmt| {
        stmt.places_mut(&mut |place| {
            if constant_subscripts(place).is_none() || !is_within_bounds(routine, place) {
                arrays.remove(&place.symbol);
            }
        });
    });
    // A callee may reach the elements after the one that it is given.
    walk_stmts(&body, &mut |stmt| {
        let mut passes = matches!(stmt.kind, StmtKind::Call { .. });
        stmt.exprs(&mut |expr| passes |= holds_call(expr));
        stmt.symbols(&mut |id| _ = passes && arrays.remove(&id));
    });
    let mut scalars: BTreeMap<(SymbolId, Vec<i64>), SymbolId> = BTreeMap::new();
    walk_stmts_mut(&mut body, &mut |stmt| {
        stmt.places_mut(&mut |place| {
            let Some(indices) = constant_subscripts(place).filter(|_| arrays.contains(&place.symbol)) else { return };
            let array = routine[place.symbol].clone();
            let name = indices.iter().fold(array.name.clone(), |name, index| names.join(&[&name, &index.to_string()]));
            let scalar = Symbol { name, dims: Vec::new(), generated: true, ..array };
            *place = (*scalars.entry((place.symbol, indices)).or_insert_with(|| routine.add(scalar))).into();
        });
    });
    routine.body = body;
}
