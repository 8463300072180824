//! Products `a' H b` of a Hessian with pairs of vectors, from second-order series.

use adfor_ir::build::{inquiry, number, plus};
use adfor_ir::{Call, Expr, Place, Stmt, SymbolId, Type};

use super::scaffold::{Rounds, Scaffold, Side};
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

/// Sweeps until `grad` holds the gradient and `pairs.val` the products. Storage grows with the
/// number of vectors plus that of pairs.
pub fn products(driver: &mut Scaffold, weights: Weights, grad: SymbolId, pairs: Pairs) {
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
    let bits = inquiry("digits", vec![number(1.0, driver.narrowest())]);
    let read = |symbols: &[SymbolId]| driver.read_all(symbols);
    // With no columns, any array stands for `v`.
    let (v, ldv) = pairs.v.map_or((diagonal, Expr::int(1)), |v| (v.matrix, v.leading));
    let basis = [vec![n, nv], read(&[v]), vec![ldv], read(&[power, left, right, shift])].concat();
    let plan_arguments = [
        vec![round, total.clone(), bits],
        basis.clone(),
        read(&[pair, slope, curve, diagonal, grad]),
        vec![pairs.count],
        read(&[pairs.row, pairs.col, pairs.val]),
    ];
    let seed_arguments = [vec![first, p, driver.room()], basis, read(&[seeds])];
    let plan = driver.helper("plan", include_str!("../fortran/plan_series.f"));
    let seed = driver.helper("seed", include_str!("../fortran/seed_series.f"));

    let rounds = Rounds {
        counter,
        numbers: [1, 3].map(Expr::int),
        plan: vec![Stmt::call(Call::external(plan, plan_arguments.concat()))],
    };
    [slope, curve].into_iter().for_each(|sums| driver.fills(sums, [total.clone()]));
    driver.scribbles_on(seeds);
    driver.sweeps_in_rounds(Some(rounds), total, |driver, batch| {
        let mut body = vec![Stmt::call(Call::external(seed, seed_arguments.concat()))];
        let entry = |driver: &Scaffold, j| driver.builder.routine.read(Place::element(seeds, [k.clone(), j]));
        body.extend(driver.seed(Side::Independents, "g$", &entry));
        body.extend(driver.seed(Side::Independents, "h$", &|_, _| number(0.0, real)));
        body.extend(driver.call());
        for (prefix, sums) in [("g$", slope), ("h$", curve)] {
            body.extend(weights.sum(driver, prefix, &Place::element(sums, [batch.number.clone()])));
        }
        body
    });
}
