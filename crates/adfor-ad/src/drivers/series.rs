//! Products `a' H b` of a Hessian with pairs of vectors, from second-order series.

use adfor_ir::build::{inquiry, minus, number, plus};
use adfor_ir::{BinaryOp, Block, Call, Expr, Place, Stmt, SymbolId, Type};

use super::scaffold::{Batch, Rounds, Scaffold, Side};
use super::weights::Weights;

/// The products to find. Vectors 1 to n are the unit vectors; the columns of `v` follow.
pub struct Pairs {
    pub count: Expr,
    /// Integer arrays with the numbers of each pair's vectors, which may be equal.
    pub row: SymbolId,
    pub col: SymbolId,
    /// Receives the products.
    pub val: SymbolId,
    pub v: Option<Vectors>,
}

pub struct Vectors {
    pub count: Expr,
    pub matrix: SymbolId,
    pub leading: Expr,
}

/// The series of a round, and their results.
#[derive(Clone, Copy)]
pub struct Sums {
    pub total: SymbolId,
    pub left: SymbolId,
    pub right: SymbolId,
    pub slope: SymbolId,
    pub curve: SymbolId,
}

/// Other sweeps, which may find the results of the first round.
pub struct FirstRound {
    /// 1 if `begin` is to run, which calls the top, and else 0.
    pub runs_top: Expr,
    /// Follows the round's plan, and may change its total.
    pub begin: Block,
    /// Holds from `begin` to `end`, if these sweeps are used.
    pub is_running: Expr,
    pub seed: Block,
    pub take: Block,
    pub end: Block,
}

pub type Shortcut = Box<dyn FnOnce(&mut Scaffold, Sums, &Batch) -> FirstRound>;

/// Sweeps until `grad` holds the gradient and `pairs.val` the products. Storage grows with the
/// number of vectors plus that of pairs.
pub fn products(driver: &mut Scaffold, weights: Weights, grad: SymbolId, pairs: Pairs) {
    products_with(driver, weights, grad, pairs, None);
}

pub fn products_with(
    driver: &mut Scaffold,
    weights: Weights,
    grad: SymbolId,
    pairs: Pairs,
    shortcut: Option<Shortcut>,
) {
    let (n, real) = (driver.count(Side::Independents), driver.real);
    let nv = pairs.v.as_ref().map_or(Expr::int(0), |v| v.count.clone());
    let vectors = plus(n.clone(), nv.clone());
    let most = plus(vectors.clone(), pairs.count.clone());
    let mut array = |name, ty, extent: &Expr| driver.work_array(name, ty, vec![extent.clone()]);
    let [left, right, shift] = ["left$", "right$", "shift$"].map(|name| array(name, Type::INTEGER, &most));
    let [slope, curve] = ["slope$", "curve$"].map(|name| array(name, real, &most));
    let (power, diagonal) = (array("power$", Type::INTEGER, &vectors), array("diag$", real, &vectors));
    let pair = array("pair$", Type::INTEGER, &most);
    let seeds = driver.work_array("seed$", real, vec![driver.room(), n.clone()]);

    let counter = driver.builder.integer("round$");
    let [round, total, first, p, k] = ["round$", "total$", "first$", "p$", "k$"].map(|name| driver.integer(name));
    let sums = Sums { total: driver.builder.integer("total$"), left, right, slope, curve };
    let batch = Batch { number: first.clone() + k.clone() - Expr::int(1) };
    let shortcut = shortcut.map(|shortcut| shortcut(driver, sums, &batch));
    // A call of the top counts as a round, so that the state is restored after it.
    let delay = shortcut.as_ref().map_or(Expr::int(0), |own| own.runs_top.clone());
    let round = minus(round, delay.clone());
    let bits = inquiry("digits", vec![number(1.0, driver.narrowest())]);
    let read = |symbols: &[SymbolId]| driver.read_all(symbols);
    // With no columns, any array stands for `v`.
    let (v, ldv) = pairs.v.map_or((diagonal, Expr::int(1)), |v| (v.matrix, v.leading));
    let basis = [vec![n, nv], read(&[v]), vec![ldv], read(&[power, left, right, shift])].concat();
    let plan_arguments = [
        vec![round.clone(), total.clone(), bits],
        basis.clone(),
        read(&[pair, slope, curve, diagonal, grad]),
        vec![pairs.count],
        read(&[pairs.row, pairs.col, pairs.val]),
    ];
    let seed_arguments = [vec![first, p, driver.room()], basis, read(&[seeds])];
    let plan = driver.helper("plan", include_str!("../fortran/plan_series.f"));
    let seed = driver.helper("seed", include_str!("../fortran/seed_series.f"));

    let mut plan = vec![Stmt::call(Call::external(plan, plan_arguments.concat()))];
    if let Some(FirstRound { runs_top, begin, is_running, end, .. }) = &shortcut {
        let is_one = |value: &Expr| Expr::binary(BinaryOp::Eq, value.clone(), Expr::int(1));
        plan.insert(0, Stmt::when(is_running.clone(), end.clone()));
        plan.push(Stmt::when(Expr::binary(BinaryOp::And, is_one(&round), is_one(runs_top)), begin.clone()));
    }
    let rounds = Rounds { counter, numbers: [1, 3].map(|number| plus(delay.clone(), Expr::int(number))), plan };
    [slope, curve].into_iter().for_each(|sums| driver.fills(sums, [total.clone()]));
    driver.scribbles_on(seeds);
    driver.sweeps_in_rounds(Some(rounds), total, |driver, batch| {
        let mut body = vec![Stmt::call(Call::external(seed, seed_arguments.concat()))];
        let entry = |driver: &Scaffold, j| driver.builder.routine.read(Place::element(seeds, [k.clone(), j]));
        body.extend(driver.seed(Side::Independents, "g$", &entry));
        let mut take = Block::new();
        for (prefix, sums) in [("g$", slope), ("h$", curve)] {
            take.extend(weights.sum(driver, prefix, &Place::element(sums, [batch.number.clone()])));
        }
        if let Some(own) = shortcut {
            body = vec![Stmt::if_else(own.is_running.clone(), own.seed, body)];
            take = vec![Stmt::if_else(own.is_running, own.take, take)];
        }
        body.extend(driver.seed(Side::Independents, "h$", &|_, _| number(0.0, real)));
        [body, driver.call(), take].concat()
    });
}
