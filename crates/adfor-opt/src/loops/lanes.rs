//! A sum is a chain of additions, which a compiler may not reorder. With a partial sum for each lane of a vector, the
//! loop can be vectorised. That changes the rounding.

use adfor_ir::build::{Builder, number, plus};
use adfor_ir::semantics::{addends, names_any, targets};
use adfor_ir::{
    BinaryOp, Block, Category, Counts, Dim, DoLoop, Expr, ExprKind, LoopControl, Place, Stmt, StmtKind, Symbol,
    SymbolId, walk_stmts, walk_stmts_mut,
};
use indexmap::IndexSet;

use crate::scalar::when;

const LANES: i64 = 4;
/// A shorter loop is faster without lanes.
const FEWEST_ITERATIONS: i64 = 3 * LANES;

/// What is known of a loop's body.
#[derive(Clone, Copy)]
pub struct Reordering<'a> {
    /// Whether the additions to a fixed element of this array may wait until after the loop.
    pub may_wait: &'a dyn Fn(SymbolId) -> bool,
    /// But for such additions, no iteration touches what another writes.
    pub independent: bool,
}

/// A loop with a step of 1, around assignments and IFs.
pub fn loop_with_lanes(builder: &mut Builder, control: LoopControl, body: Block, reordering: Reordering) -> Block {
    let (sums, others): (Vec<Place>, Vec<Place>) =
        fixed_sums(&control, &body).into_iter().partition(|sum| can_wait(builder, &body, sum, reordering));
    let independent = reordering.independent && others.is_empty();
    let over = |control, body, counts| Stmt::from(DoLoop { control, body, independent, counts });
    if sums.is_empty() {
        return vec![over(control, body, Counts::Iterations)];
    }
    let (mark, LoopControl { variable, start, end, .. }) = (builder.mark(), control);
    let first = builder.temporary("first", builder.routine[variable].ty);
    let (from, counter) = (builder.routine.read(first), builder.routine.read(variable));
    let (mut in_lanes, mut rest) = (body.clone(), body);
    let [mut clearing, mut opening, mut closing, mut adding] = <[Block; 4]>::default();
    for (position, sum) in (1..).zip(sums) {
        let ty = builder.routine[sum.symbol].ty;
        let shape = Symbol::local("", ty).with_dims(vec![Dim::new(Some(Expr::int(0)), Some(Expr::int(LANES - 1)))]);
        let (total, lanes) = (builder.temporary("sum", ty), builder.array("lanes", position, shape));
        let (routine, lane) = (&builder.routine, |index| Place::element(lanes, [index]));
        replace(&mut in_lanes, &sum, &lane(counter.clone() - from.clone()));
        replace(&mut rest, &sum, &total.into());
        clearing.push(Stmt::assign(total, number(0.0, ty)));
        opening.push(Stmt::assign(lanes, number(0.0, ty)));
        let pair = |index| routine.read(lane(Expr::int(index))) + routine.read(lane(Expr::int(index + LANES / 2)));
        let pairs = (0..LANES / 2).map(|index| Expr { ty, kind: ExprKind::Paren(Box::new(pair(index))) });
        closing.push(Stmt::assign(total, pairs.reduce(|a, b| a + b).expect("there are lanes")));
        adding.push(Stmt::assign(sum.clone(), routine.read(sum) + routine.read(total)));
    }
    builder.release(mark);
    let step = Some(Expr::int(LANES));
    let vectors =
        LoopControl { variable: first, start: start.clone(), end: plus(end.clone(), Expr::int(1 - LANES)), step };
    let stretch = |end| LoopControl { variable, start: from.clone(), end, step: None };
    let vector = over(stretch(plus(from.clone(), Expr::int(LANES - 1))), in_lanes, Counts::Lanes);
    let spread = adfor_ir::build::minus(end.clone(), start.clone());
    let is_long = Expr::binary(BinaryOp::Ge, spread, Expr::int(FEWEST_ITERATIONS - 1));
    let long = when(&builder.routine, is_long, [opening, vec![Stmt::do_loop(vectors, vec![vector])], closing].concat());
    let loops = [vec![Stmt::assign(first, start.clone())], long, vec![Stmt::do_loop(stretch(end.clone()), rest)]];
    when(&builder.routine, Expr::binary(BinaryOp::Le, start, end), [clearing, loops.concat(), adding].concat())
}

/// The places that are the same in each iteration, and that the body adds to.
fn fixed_sums(control: &LoopControl, body: &[Stmt]) -> IndexSet<Place> {
    let (written, mut sums) = (targets(body), IndexSet::new());
    walk_stmts(body, &mut |stmt| {
        let Some(target) = added_to(stmt) else { return };
        let mut moves = false;
        target.exprs(&mut |index| moves |= names_any(index, |id| id == control.variable || written.contains(&id)));
        sums.extend((!moves).then(|| target.clone()));
    });
    // A scalar that each iteration sets afresh is no sum.
    sums.retain(|sum| !sum.subscripts.is_empty() || is_only_added_to(body, sum));
    sums
}

fn added_to(stmt: &Stmt) -> Option<&Place> {
    let StmtKind::Assign { target, value } = &stmt.kind else { return None };
    (value.ty.is_floating() && addends(value, target).is_some()).then_some(target)
}

fn is_only_added_to(body: &[Stmt], sum: &Place) -> bool {
    let (mut mentions, mut additions) = (0, 0);
    walk_stmts_mut(&mut body.to_vec(), &mut |stmt| {
        additions += usize::from(added_to(stmt) == Some(sum));
        stmt.places_mut(&mut |place| mentions += usize::from(place == sum));
    });
    mentions == 2 * additions
}

/// An element that only a branch adds to may not exist.
fn can_wait(builder: &Builder, body: &[Stmt], sum: &Place, reordering: Reordering) -> bool {
    let ty = builder.routine[sum.symbol].ty;
    let is_sure = || body.iter().any(|stmt| added_to(stmt) == Some(sum)) && is_only_added_to(body, sum);
    ty.category == Category::Real
        && ty.bytes() <= 8
        && (sum.subscripts.is_empty() || ((reordering.may_wait)(sum.symbol) && is_sure()))
}

fn replace(body: &mut Block, old: &Place, new: &Place) {
    walk_stmts_mut(body, &mut |stmt| stmt.places_mut(&mut |place| _ = (place == old).then(|| *place = new.clone())));
}
