//! `--driver gradient`.

use adfor_ir::Place;

use super::scaffold::{Scaffold, Side};
use super::weights::Weights;

pub fn by_directions(driver: &mut Scaffold) {
    driver.describe("Returns in grad(j) the derivative by independent j.");
    let (weights, grad) = Weights::with_gradient(driver);
    driver.fills(grad, [driver.count(Side::Independents)]);
    driver.sweeps(driver.count(Side::Independents), |driver, batch| {
        let mut body = driver.seed_unit_vectors(batch);
        body.extend(driver.call());
        body.extend(weights.sum(driver, "g$", &Place::element(grad, [batch.number.clone()])));
        body
    });
}
