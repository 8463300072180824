//! `--driver ode`: the Taylor coefficients of the solution of `y' = f(y)`.

use adfor_ir::build::{at_least, number, plus, stop_if};
use adfor_ir::{BinaryOp, Call, Expr, Intrinsic, Place, Stmt, SymbolId, Type};

use super::scaffold::{Rounds, Scaffold, Side};

/// The arguments that both routines start with.
struct Solution {
    n: Expr,
    degree: Expr,
    c: SymbolId,
}

impl Solution {
    fn declare(driver: &mut Scaffold) -> Solution {
        let (n, m) = (driver.count(Side::Independents), driver.count(Side::Dependents));
        let message = format!("{}: independents and dependents differ in number:", driver.builder.routine.name());
        match [&n, &m].map(|count| driver.builder.routine.integer_value(count)) {
            [Some(n), Some(m)] if n == m => {}
            [Some(n), Some(m)] => driver.refuse(
                "ode-size",
                format!("the differential equation has {n} independents but {m} dependents"),
                "list the time derivative of each independent in `--dep`, and leave parameters out of `--indep`",
            ),
            _ => driver.emit([stop_if(n.clone(), BinaryOp::Ne, m.clone(), vec![Expr::text(&message), n.clone(), m])]),
        }
        let degree = driver.degree_argument();
        let c = driver.matrix_argument("c", n.clone());
        driver.builder.routine[c].dims[1].lower = Some(Expr::int(0));
        Solution { n, degree, c }
    }

    /// Coefficient `l$` of independent j.
    fn coefficient(&self, driver: &Scaffold, j: Expr, l: &Expr) -> Expr {
        driver.builder.routine.read(Place::element(self.c, [j, l.clone()]))
    }
}

/// What a sweep with `n + 1` directions costs, in sweeps with one direction and somewhat lower degrees.
fn cost_of_doubling(driver: &Scaffold, n: Expr) -> Expr {
    let calls = n.clone() / driver.room() + Expr::int(1);
    let loops = if driver.has_direction_loops() { n / Expr::int(2) } else { Expr::int(0) };
    plus(Expr::int(2) * calls, loops)
}

pub fn coefficients(driver: &mut Scaffold) {
    driver.describe("Returns in c(i,k) Taylor coefficient k of component i of the solution.");
    let solution = Solution::declare(driver);
    let (Solution { n, degree, c }, real) = (&solution, driver.real);
    let cost = cost_of_doubling(driver, n.clone());
    let cost = driver.fixed("cost$", cost);
    let may_double = Expr::binary(BinaryOp::Gt, degree.clone() / Expr::int(2), cost.clone());
    let most = vec![plus(n.clone(), Expr::int(1)), Expr::int(1), may_double];
    let extents =
        vec![n.clone(), degree.clone() + Expr::int(1), Expr::intrinsic(Intrinsic::Merge, Type::INTEGER, most)];
    let series = driver.work_array("series$", real, extents);
    let start = driver.values(Side::Independents, &|j| Place::element(*c, [j, Expr::int(0)]));
    driver.emit(start);

    let (counter, step) = (driver.builder.integer("round$"), driver.builder.unshared("step", real));
    let [round, total, d, known, l] = ["round$", "total$", "d$", "known$", "l$"].map(|name| driver.integer(name));
    let [step, all_series, all_c] = [step, series, *c].map(|symbol| driver.builder.routine.read(symbol));
    let state = [total.clone(), d, known.clone(), step.clone(), all_series, all_c, driver.leading(*c)];
    let plan = driver.helper("plan", include_str!("../fortran/plan_ode.f"));
    let plan = Call::external(plan, [round, degree.clone(), n.clone(), cost].into_iter().chain(state));
    let numbers = [Expr::int(1), degree.clone() + Expr::int(1)];
    driver.sweeps_in_rounds(Some(Rounds { counter, numbers, plan: vec![Stmt::call(plan)] }), total, |driver, batch| {
        let mut body = driver.seed(Side::Independents, "t$", &|driver, j| {
            let is_moved = driver.indicator(batch.number.clone(), plus(j.clone(), Expr::int(1)));
            solution.coefficient(driver, j, &l) + step.clone() * is_moved * driver.indicator(l.clone(), known.clone())
        });
        body.extend(driver.call());
        body.extend(driver.values(Side::Dependents, &|i| Place::element(series, [i, Expr::int(1), Expr::int(1)])));
        body.extend(driver.gather(Side::Dependents, "t$", &|i, value| {
            vec![Stmt::assign(Place::element(series, [i, l.clone() + Expr::int(1), batch.number.clone()]), value)]
        }));
        body
    });
}

/// The gradient of the last coefficient of f, by the coefficients of y, is the series of f's Jacobian, backwards.
pub fn with_jacobians(driver: &mut Scaffold) {
    driver.describe("Returns c as well, and in jac(i,j,k) the derivative of c(i,k) by initial value j.");
    let solution = Solution::declare(driver);
    let (Solution { n, degree, c }, real) = (&solution, driver.real);
    let jac = driver.matrix_argument("jac", n.clone());
    let series = driver.work_array("series$", real, vec![n.clone(), n.clone(), degree.clone()]);
    let d = driver.fixed("d$", degree.clone());
    let total = driver.fixed("total$", at_least(1, n.clone()));

    let name = driver.builder.routine.name().strip_suffix("jac").expect("the recipe has this suffix").into();
    let plan = driver.call_like_top(&name, vec![degree.clone(), driver.builder.routine.read(*c), driver.leading(*c)]);
    // The other driver has been the first round.
    let rounds = Rounds { counter: driver.builder.integer("round$"), numbers: [Expr::int(2), Expr::int(2)], plan };
    let l = driver.integer("l$");
    driver.sweeps_in_rounds(Some(rounds), total, |driver, batch| {
        let mut body = driver.seed(Side::Independents, "t$", &|driver, j| solution.coefficient(driver, j, &l));
        for (side, prefix) in [(Side::Independents, "a$"), (Side::Independents, "a$t$"), (Side::Dependents, "a$")] {
            body.extend(driver.seed(side, prefix, &|_, _| number(0.0, real)));
        }
        body.extend(driver.seed(Side::Dependents, "a$t$", &|driver, i| {
            driver.indicator(i, batch.number.clone()) * driver.indicator(l.clone(), d.clone())
        }));
        body.extend(driver.call());
        body.extend(driver.gather(Side::Independents, "a$t$", &|j, value| {
            let entry = [batch.number.clone(), j, d.clone() - l.clone() + Expr::int(1)];
            vec![Stmt::assign(Place::element(series, entry), value)]
        }));
        body
    });
    let [all_series, all_jac] = [series, jac].map(|symbol| driver.builder.routine.read(symbol));
    let chain = driver.helper("chain", include_str!("../fortran/chain_ode.f"));
    let chain = Call::external(chain, [n.clone(), degree.clone(), all_series, all_jac, driver.leading(jac)]);
    driver.emit([Stmt::call(chain)]);
}
