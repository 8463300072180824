//! `--driver gradient`.

use adfor_ir::{Dim, Place};

use super::scaffold::{Scaffold, Side};
use super::weights::Weights;

pub fn by_directions(driver: &mut Scaffold) {
    driver.describe("Returns in grad(j) the derivative by independent j.");
    let weights = Weights::declare(driver);
    let grad = driver.argument("grad", driver.real, vec![Dim::ASSUMED]);
    driver.fills(grad, [driver.count(Side::Independents)]);
    driver.sweeps(driver.count(Side::Independents), |driver, batch| {
        let mut body = driver.seed(Side::Independents, "g$", &|driver, j| driver.indicator(j, batch.number.clone()));
        body.extend(driver.call());
        body.extend(weights.sum(driver, "g$", &Place::element(grad, [batch.number.clone()])));
        body
    });
}
