//! `--driver tensor`.

use adfor_ir::build::{at_least, plus};
use adfor_ir::{Call, Expr, ExprKind, Place, Stmt, Type};

use super::scaffold::{Scaffold, Side};

pub fn by_interpolation(driver: &mut Scaffold) {
    driver.describe("Returns in t(:,i) the derivatives of dependent i up to degree, over their factorials.");
    let (n, m) = (driver.count(Side::Independents), driver.count(Side::Dependents));
    let (degree, real) = (driver.degree_argument(), driver.real);
    let entries = driver.fixed("size$", tensor_size(n.clone(), degree.clone()));
    let t = driver.matrix_argument("t", entries);
    let total = driver.fixed("total$", tensor_size(at_least(0, plus(n.clone(), Expr::int(-1))), degree.clone()));
    let room = driver.room();
    let mut array = |name, ty, extents| driver.work_array(name, ty, extents);
    let vars = array("vars$", Type::INTEGER, vec![degree.clone()]);
    let seeds = array("seed$", real, vec![room.clone(), n.clone()]);
    let series = array("series$", real, vec![m.clone(), degree.clone(), total.clone()]);
    driver.fixed("d$", degree.clone());
    let next = driver.builder.integer("next$");
    driver.emit([vars, next].map(|variable| Stmt::assign(variable, Expr::int(1))));
    [vars, next, seeds].into_iter().for_each(|variable| driver.scribbles_on(variable));
    driver.fills(series, [m.clone(), degree.clone(), total.clone()]);

    let [first, next, p, k, l] = ["first$", "next$", "p$", "k$", "l$"].map(|name| driver.integer(name));
    let [all_vars, all_seeds, all_series, all_t] = [vars, seeds, series, t].map(|id| driver.builder.routine.read(id));
    let seed = driver.helper("seed", include_str!("../fortran/seed_tensor.f"));
    let seed = Call::external(seed, [first, next, p, room, n.clone(), degree.clone(), all_vars, all_seeds]);
    driver.sweeps(total, |driver, batch| {
        let mut body = vec![Stmt::call(seed)];
        body.extend(driver.seed(Side::Independents, "t$", &|driver, j| {
            driver.indicator(l.clone(), Expr::int(1))
                * driver.builder.routine.read(Place::element(seeds, [k.clone(), j]))
        }));
        body.extend(driver.call());
        body.extend(driver.gather(Side::Dependents, "t$", &|i, value| {
            vec![Stmt::assign(Place::element(series, [i, l.clone(), batch.number.clone()]), value)]
        }));
        body
    });
    let values = driver.values(Side::Dependents, &|i| Place::element(t, [Expr::int(1), i]));
    let interpolate = driver.helper("interpolate", include_str!("../fortran/interpolate_tensor.f"));
    let interpolate = Call::external(interpolate, [n, m, degree, all_series, all_t, driver.leading(t)]);
    driver.emit(values.into_iter().chain([Stmt::call(interpolate)]));
}

fn tensor_size(n: Expr, degree: Expr) -> Expr {
    Expr { ty: Type::INTEGER, kind: ExprKind::Call(Box::new(Call::external("adfor_tensor_size", [n, degree]))) }
}
