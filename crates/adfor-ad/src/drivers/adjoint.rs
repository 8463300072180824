//! The drivers of reverse mode.

use adfor_ir::build::number;
use adfor_ir::{Block, Expr, Place, Stmt, SymbolId};

use super::hessian::Products;
use super::jacobian;
use super::scaffold::{Batch, Scaffold, Side};
use super::weights::Weights;
use crate::tape;

/// Zeroes the adjoints, and sets those of the dependents.
pub fn weigh(driver: &mut Scaffold, weight: &dyn Fn(&Scaffold, Expr) -> Expr) -> Block {
    [driver.zero_objects("a$"), driver.zero_objects("g$a$"), driver.seed(Side::Dependents, "a$", weight)].concat()
}

fn take_gradient(driver: &mut Scaffold, grad: SymbolId) -> Block {
    driver.gather(Side::Independents, "a$", &|j, value| vec![Stmt::assign(Place::element(grad, [j]), value)])
}

/// Adds `[w,] grad`, and returns the code before and after the sweep that fills `grad`.
pub fn around_gradient(driver: &mut Scaffold) -> (Block, Block) {
    let (weights, grad) = Weights::with_gradient(driver);
    let in_place = driver.sum_into("a$", grad);
    let weighing = weigh(driver, &|driver, i| weights.of(driver, i));
    (weighing, if in_place { Block::new() } else { take_gradient(driver, grad) })
}

pub fn gradient(driver: &mut Scaffold) {
    driver.describe("Returns in grad(j) the derivative by independent j.");
    let (weighing, taking) = around_gradient(driver);
    let call = driver.call();
    driver.emit([weighing, call, taking].concat());
}

fn row(driver: &mut Scaffold, jac: SymbolId, i: &Expr) -> Block {
    let mut body = weigh(driver, &|driver, dependent| driver.indicator(dependent, i.clone()));
    body.extend(driver.call());
    body.extend(
        driver.gather(Side::Independents, "a$", &|j, value| {
            vec![Stmt::assign(Place::element(jac, [i.clone(), j]), value)]
        }),
    );
    body
}

/// Records once, and takes the reverse sweep for each row.
pub fn jacobian_over_one_tape(driver: &mut Scaffold) {
    let (jac, m) = jacobian::declare(driver);
    let (counter, i) = (driver.builder.integer("i$"), driver.integer("i$"));
    let rows = |driver: &mut Scaffold, first, last| {
        let record = driver.call_forward_half();
        let body = [vec![tape::call("rewind", [])], row(driver, jac, &i)].concat();
        let back = [tape::call("turn", []), Stmt::count(counter, first, last, body), tape::call("end", [])];
        [tape::begin(true)].into_iter().chain(record).chain(back).collect::<Block>()
    };
    if driver.is_parallel() {
        return driver.sweeps_of_rows(m, |driver, _| {
            let [first, p] = ["first$", "p$"].map(|name| driver.integer(name));
            rows(driver, first.clone(), first + p - Expr::int(1))
        });
    }
    let all = rows(driver, Expr::int(1), m);
    driver.emit(all);
}

/// The reverse sweep of a checkpoint overwrites the tape, so each row takes a whole adjoint.
pub fn jacobian_by_whole_adjoints(driver: &mut Scaffold) {
    let (jac, m) = jacobian::declare(driver);
    driver.sweeps(m.clone(), |driver, _| {
        let i = driver.integer("first$");
        let row = row(driver, jac, &i);
        // With no dependent, the one sweep has no row to fill.
        let (call, is_row) = (driver.call(), Expr::binary(adfor_ir::BinaryOp::Le, i, m));
        vec![Stmt::if_else(is_row, row, call)]
    });
}

/// Sweeps over `count` directions, which `seed` puts in `g$`, and leaves the Hessian times
/// each in `g$a$` for `take`.
pub fn hessian_products(
    driver: &mut Scaffold,
    weights: Weights,
    grad: SymbolId,
    count: Expr,
    seed: &dyn Fn(&mut Scaffold, &Batch) -> Block,
    take: &dyn Fn(&mut Scaffold, &Batch) -> Block,
) {
    driver.sweeps(count, |driver, batch| {
        let mut body = weigh(driver, &|driver, i| weights.of(driver, i));
        body.extend(seed(driver, batch));
        body.extend(driver.call());
        body.extend(take(driver, batch));
        body
    });
    let gradient = take_gradient(driver, grad);
    driver.emit(gradient);
}

fn into_column(matrix: SymbolId) -> impl Fn(&mut Scaffold, &Batch) -> Block {
    move |driver, batch| {
        let store = |i, value| vec![Stmt::assign(Place::element(matrix, [i, batch.number.clone()]), value)];
        driver.gather(Side::Independents, "g$a$", &store)
    }
}

pub fn hessian(driver: &mut Scaffold) {
    driver.describe("Returns the gradient in grad, and the Hessian in hess.");
    let n = driver.count(Side::Independents);
    let (weights, grad) = Weights::with_gradient(driver);
    let hess = driver.matrix_argument("hess", n.clone());
    driver.fills(hess, [n.clone(), n.clone()]);
    hessian_products(
        driver,
        weights,
        grad,
        n.clone(),
        &|driver, batch| driver.seed_unit_vectors(batch),
        &into_column(hess),
    );

    // The two triangles differ by rounding.
    let ([row, column], [i, j]) =
        (["i$", "j$"].map(|name| driver.builder.integer(name)), ["i$", "j$"].map(|name| driver.integer(name)));
    let [upper, lower] = [[i.clone(), j.clone()], [j.clone(), i]].map(|position| Place::element(hess, position));
    let [above, below] = [&upper, &lower].map(|entry| driver.builder.routine.read(entry.clone()));
    let mean =
        vec![Stmt::assign(upper, number(0.5, driver.real) * (above.clone() + below)), Stmt::assign(lower, above)];
    driver.emit([Stmt::count(column, Expr::int(2), n, vec![Stmt::count(row, Expr::int(1), j - Expr::int(1), mean)])]);
}

pub fn hessian_times_vectors(driver: &mut Scaffold) {
    let Products { n, weights, grad, v, hv, count } = Products::declare(driver);
    driver.fills(hv, [n, count.clone()]);
    let seed = |driver: &mut Scaffold, batch: &Batch| {
        let entry = |driver: &Scaffold, j| driver.builder.routine.read(Place::element(v, [j, batch.number.clone()]));
        driver.seed(Side::Independents, "g$", &entry)
    };
    hessian_products(driver, weights, grad, count, &seed, &into_column(hv));
}

/// The same for exactly one vector, with a width of 1.
pub fn hessian_times_vector(driver: &mut Scaffold) {
    let Products { weights, grad, v, hv, .. } = Products::declare(driver);
    let p = driver.builder.integer("p$");
    let in_place = driver.sum_into("a$", grad) && driver.sum_into("g$a$", hv);
    let entry = |driver: &Scaffold, j| driver.builder.routine.read(Place::element(v, [j, Expr::int(1)]));
    let mut body = vec![Stmt::assign(p, Expr::int(1))];
    body.extend(driver.seed(Side::Independents, "g$", &entry));
    body.extend(weigh(driver, &|driver, i| weights.of(driver, i)));
    body.extend(driver.call());
    if !in_place {
        body.extend(into_column(hv)(driver, &Batch { number: Expr::int(1) }));
        body.extend(take_gradient(driver, grad));
    }
    driver.emit(body);
}
