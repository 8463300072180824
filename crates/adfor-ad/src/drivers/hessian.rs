//! `--driver hessian` and `--driver hessvec`.

use adfor_ir::build::{at_least, plus, stop_if, times};
use adfor_ir::{BinaryOp, Block, Expr, Place, Stmt, SymbolId, Type};

use super::scaffold::{Scaffold, Side};
use super::series::{Pairs, Vectors, products};
use super::weights::Weights;

/// Past this, the entries of a dense Hessian cannot be counted in a default INTEGER.
const MOST_INDEPENDENTS: i64 = 46340;

pub fn by_series(driver: &mut Scaffold) {
    driver.describe("Returns the gradient in grad, and the Hessian in hess.");
    let n = driver.count(Side::Independents);
    let (weights, grad) = Weights::with_gradient(driver);
    let hess = driver.matrix_argument("hess", n.clone());
    let n = driver.fixed("n$", n);
    let message = Expr::text(&format!("{}: too many independents for a dense Hessian:", driver.builder.routine.name()));
    if driver.builder.routine.integer_value(&n).is_none_or(|n| n > MOST_INDEPENDENTS) {
        driver.emit([stop_if(n.clone(), BinaryOp::Gt, Expr::int(MOST_INDEPENDENTS), vec![message, n.clone()])]);
    }
    let (i, j) = (driver.integer("i$"), driver.integer("j$"));
    let entries = Entries {
        count: times(n.clone(), plus(n.clone(), Expr::int(1))) / Expr::int(2),
        ends: [j.clone(), n],
        vectors: [i.clone(), j.clone()],
        targets: vec![Place::element(hess, [i.clone(), j.clone()]), Place::element(hess, [j, i])],
    };
    entries.find(driver, weights, grad, None);
}

/// The arguments of the `hessvec` driver, which are the same in every mode.
pub struct Products {
    pub n: Expr,
    pub weights: Weights,
    pub grad: SymbolId,
    pub v: SymbolId,
    pub hv: SymbolId,
    /// The number of vectors.
    pub count: Expr,
}

impl Products {
    pub fn declare(driver: &mut Scaffold) -> Products {
        driver.describe("Returns the gradient in grad, and the Hessian times v in hv.");
        let n = driver.count(Side::Independents);
        let (weights, grad) = Weights::with_gradient(driver);
        let nv = driver.argument("nv", Type::INTEGER, Vec::new());
        let [v, hv] = ["v", "hv"].map(|name| driver.matrix_argument(name, n.clone()));
        let count = driver.fixed("nv$", at_least(0, driver.builder.routine.read(nv)));
        Products { n, weights, grad, v, hv, count }
    }
}

pub fn products_by_series(driver: &mut Scaffold) {
    let Products { n, weights, grad, v, hv, count } = Products::declare(driver);
    let leading = driver.leading(v);
    let (i, j) = (driver.integer("i$"), driver.integer("j$"));
    let entries = Entries {
        count: times(n.clone(), count.clone()),
        ends: [n.clone(), count.clone()],
        vectors: [i.clone(), plus(n, j.clone())],
        targets: vec![Place::element(hv, [i, j])],
    };
    entries.find(driver, weights, grad, Some(Vectors { count, matrix: v, leading }));
}

/// One product for each `i$` and `j$` from 1 to their `ends`.
struct Entries {
    count: Expr,
    ends: [Expr; 2],
    /// The numbers of its two vectors.
    vectors: [Expr; 2],
    targets: Vec<Place>,
}

impl Entries {
    fn find(self, driver: &mut Scaffold, weights: Weights, grad: SymbolId, v: Option<Vectors>) {
        let count = driver.fixed("pairs$", self.count.clone());
        let [row, col, val] = [("row$", Type::INTEGER), ("col$", Type::INTEGER), ("val$", driver.real)]
            .map(|(name, ty)| driver.work_array(name, ty, vec![count.clone()]));
        let position = driver.integer("k$");
        let element = |array| Place::element(array, [position.clone()]);
        let list = [row, col].into_iter().zip(&self.vectors);
        self.for_each(driver, list.map(|(array, vector)| Stmt::assign(element(array), vector.clone())).collect());
        products(driver, weights, grad, Pairs { count, row, col, val, v });
        let value = driver.builder.routine.read(element(val));
        self.for_each(driver, self.targets.iter().map(|target| Stmt::assign(target.clone(), value.clone())).collect());
    }

    /// `k$` counts the entries.
    fn for_each(&self, driver: &mut Scaffold, mut body: Block) {
        let [i, j, k] = ["i$", "j$", "k$"].map(|name| driver.builder.integer(name));
        body.insert(0, Stmt::assign(k, driver.builder.routine.read(k) + Expr::int(1)));
        let column = Stmt::count(i, Expr::int(1), self.ends[0].clone(), body);
        driver.emit([Stmt::assign(k, Expr::int(0)), Stmt::count(j, Expr::int(1), self.ends[1].clone(), vec![column])]);
    }
}
