//! `--driver jacobian`.

use adfor_ir::{Place, Stmt};

use super::scaffold::{Scaffold, Side};

pub fn by_columns(driver: &mut Scaffold) {
    driver.describe("Returns in jac(i,j) the derivative of dependent i by independent j.");
    let (n, m) = (driver.count(Side::Independents), driver.count(Side::Dependents));
    let jac = driver.matrix_argument("jac", m.clone());
    driver.fills(jac, [m, n.clone()]);
    driver.sweeps(n, |driver, batch| {
        let mut body = driver.seed(Side::Independents, "g$", &|driver, j| driver.indicator(j, batch.number.clone()));
        body.extend(driver.call());
        body.extend(driver.gather(Side::Dependents, "g$", &|i, value| {
            vec![Stmt::assign(Place::element(jac, [i, batch.number.clone()]), value)]
        }));
        body
    });
}
