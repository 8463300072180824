//! What the sparse drivers share: a pattern's arguments, and calls of the run-time library.

use adfor_ir::build::narrowed;
use adfor_ir::{Block, Call, Dim, Expr, Place, Stmt, SymbolId, Type};

use super::scaffold::Scaffold;
use crate::tangent::sparse::LIBRARY_REAL;

/// The arguments `nnz`, `row` and `col`.
#[derive(Clone, Copy)]
pub struct Pattern {
    pub nnz: SymbolId,
    pub row: SymbolId,
    pub col: SymbolId,
}

impl Pattern {
    pub fn declare(driver: &mut Scaffold) -> Pattern {
        let nnz = driver.argument("nnz", Type::INTEGER, Vec::new());
        let [row, col] = ["row", "col"].map(|name| driver.argument(name, Type::INTEGER, vec![Dim::ASSUMED]));
        Pattern { nnz, row, col }
    }

    pub fn arguments(self, driver: &Scaffold) -> Vec<Expr> {
        driver.read_all(&[self.nnz, self.row, self.col])
    }
}

/// Runs `body` with `e$` counting the entries.
pub fn for_each_entry(driver: &mut Scaffold, nnz: SymbolId, body: Block) -> Stmt {
    Stmt::count(driver.builder.integer("e$"), Expr::int(1), driver.builder.routine.read(nnz), body)
}

pub fn library_call(name: &str, arguments: &[Vec<Expr>]) -> Stmt {
    Stmt::call(Call::external(name, arguments.concat()))
}

/// A work array of the library's real type.
pub fn library_array(driver: &mut Scaffold, name: &str, extent: Expr) -> SymbolId {
    driver.work_array(name, LIBRARY_REAL, vec![extent])
}

pub fn store_in(library_array: SymbolId, index: Expr, value: Expr) -> Block {
    vec![Stmt::assign(Place::element(library_array, [index]), narrowed(value, LIBRARY_REAL))]
}

pub fn own_name(driver: &Scaffold) -> Expr {
    Expr::text(driver.builder.routine.name())
}
