//! The drivers that test a pattern and its values along one direction.

use adfor_ir::build::{narrowed, number};
use adfor_ir::{Block, Dim, Expr, Place, Stmt, SymbolId};

use super::adjoint::weigh;
use super::scaffold::{Scaffold, Side};
use super::sparse_parts::{Pattern, for_each_entry, library_array, own_name, store_in};
use super::weights::Weights;
use crate::tangent::sparse::library_function;

pub fn jacobian(driver: &mut Scaffold) {
    let rows = driver.count(Side::Dependents);
    probe(driver, false, rows, |driver, product| {
        let mut body = driver.call();
        body.extend(driver.gather(Side::Dependents, "g$", &|i, value| store_in(product, i, value)));
        body
    });
}

pub fn hessian_by_product(driver: &mut Scaffold) {
    let (weights, rows) = (Weights::declare(driver), driver.count(Side::Independents));
    probe(driver, true, rows, |driver, product| {
        let mut body = weigh(driver, &|driver, i| weights.of(driver, i));
        body.extend(driver.call());
        body.extend(driver.gather(Side::Independents, "g$a$", &|i, value| store_in(product, i, value)));
        body
    });
}

pub fn hessian_by_series(driver: &mut Scaffold) {
    let weights = Weights::declare(driver);
    probe(driver, true, Expr::int(1), |driver, product| {
        let mut body = driver.seed(Side::Independents, "h$", &|driver, _| number(0.0, driver.real));
        body.extend(driver.call());
        body.extend(weights.sum(driver, "h$", &Place::element(product, [Expr::int(1)])));
        body
    });
}

/// Compares a matrix with the `rows` numbers that `sweep` finds along one direction, and stores in its array.
fn probe(driver: &mut Scaffold, symmetric: bool, rows: Expr, sweep: impl FnOnce(&mut Scaffold, SymbolId) -> Block) {
    driver.describe("Tests val along one direction. The relative error is at the level");
    driver.describe("of rounding, unless the pattern lacks an entry that matters here.");
    let pattern = Pattern::declare(driver);
    let val = driver.argument("val", driver.real, vec![Dim::ASSUMED]);
    let error = driver.argument("error", driver.real, Vec::new());
    let product = library_array(driver, "product$", rows.clone());
    driver.fit_room(Expr::int(1));
    driver.sweeps(Expr::int(1), |driver, _| {
        let mut body = driver.seed(Side::Independents, "g$", &|_, j| library_function("adfor_probe", [j]));
        body.extend(sweep(driver, product));
        body
    });
    let (given, e) = (library_array(driver, "val$", driver.builder.routine.read(pattern.nnz)), driver.integer("e$"));
    let copy = store_in(given, e.clone(), driver.at(val, e));
    let head = vec![own_name(driver), Expr::logical(symmetric), rows, driver.count(Side::Independents)];
    let arguments = [head, pattern.arguments(driver), driver.read_all(&[given, product])].concat();
    let result = Stmt::assign(error, narrowed(library_function("adfor_probe_error", arguments), driver.real));
    let copies = for_each_entry(driver, pattern.nnz, copy);
    driver.emit([copies, result]);
}
