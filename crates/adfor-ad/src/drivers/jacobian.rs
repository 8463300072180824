//! `--driver jacobian`.

use adfor_ir::{Expr, Place, Stmt, SymbolId};

use super::scaffold::{Scaffold, Side};

/// Declares the Jacobian, and returns it with the number of its rows.
pub fn declare(driver: &mut Scaffold) -> (SymbolId, Expr) {
    driver.describe("Returns in jac(i,j) the derivative of dependent i by independent j.");
    let m = driver.count(Side::Dependents);
    let jac = driver.matrix_argument("jac", m.clone());
    driver.fills(jac, [m.clone(), driver.count(Side::Independents)]);
    (jac, m)
}

pub fn by_columns(driver: &mut Scaffold) {
    let (jac, _) = declare(driver);
    let n = driver.count(Side::Independents);
    driver.sweeps(n, |driver, batch| {
        let mut body = driver.seed_unit_vectors(batch);
        body.extend(driver.call());
        body.extend(driver.gather(Side::Dependents, "g$", &|i, value| {
            vec![Stmt::assign(Place::element(jac, [i, batch.number.clone()]), value)]
        }));
        body
    });
}
