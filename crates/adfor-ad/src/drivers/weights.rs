//! The weights that turn the dependents into one scalar.

use adfor_ir::build::number;
use adfor_ir::{Block, Dim, Expr, ExprKind, Place, Stmt, SymbolId};

use super::scaffold::{Scaffold, Side};

/// The argument `w`, which a driver lacks where the dependents are a single scalar.
#[derive(Clone, Copy)]
pub struct Weights(Option<SymbolId>);

impl Weights {
    /// Adds the argument, if there is to be one.
    pub fn declare(driver: &mut Scaffold) -> Weights {
        let routine = &driver.builder.routine;
        let is_real_scalar = |variable: SymbolId| !routine[variable].is_array() && !routine[variable].ty.is_complex();
        if matches!(driver.variables(Side::Dependents), &[only] if is_real_scalar(only)) {
            return Weights(None);
        }
        driver.describe("The function is the sum of w(i) times dependent i.");
        Weights(Some(driver.argument("w", driver.real, vec![Dim::ASSUMED])))
    }

    /// Adds `[w,] grad`.
    pub fn with_gradient(driver: &mut Scaffold) -> (Weights, SymbolId) {
        (Weights::declare(driver), driver.argument("grad", driver.real, vec![Dim::ASSUMED]))
    }

    pub fn array(self) -> Option<SymbolId> {
        self.0
    }

    /// The weight of the dependent with this number.
    pub fn of(self, driver: &Scaffold, i: Expr) -> Expr {
        self.0.map_or_else(|| number(1.0, driver.real), |w| driver.builder.routine.read(Place::element(w, [i])))
    }

    /// For each direction of a sweep, stores the weighted sum of the dependents' objects in `sum`,
    /// whose subscripts hold the direction's number.
    pub fn sum(self, driver: &mut Scaffold, prefix: &str, sum: &Place) -> Block {
        let Some(w) = self.0 else {
            return driver.gather(Side::Dependents, prefix, &|_, value| vec![Stmt::assign(sum.clone(), value)]);
        };
        let (k, p) = (driver.builder.integer("k$"), driver.integer("p$"));
        let mut out = vec![Stmt::count(k, Expr::int(1), p, vec![Stmt::assign(sum.clone(), number(0.0, driver.real))])];
        let (so_far, real) = (driver.builder.routine.read(sum.clone()), driver.real);
        let weight = |i| Expr { ty: real, kind: ExprKind::Ref(Place::element(w, [i])) };
        out.extend(driver.gather(Side::Dependents, prefix, &|i, value| {
            vec![Stmt::assign(sum.clone(), so_far.clone() + weight(i) * value)]
        }));
        out
    }
}
