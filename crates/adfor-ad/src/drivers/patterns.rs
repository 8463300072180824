//! The drivers that find their own pattern, in one sweep with handles for derivatives.

use adfor_ir::build::{narrowed, number};
use adfor_ir::{BinaryOp, Dim, Expr, Place, Stmt, SymbolId, Type};

use super::scaffold::{Scaffold, Side};
use super::sparse_parts::{Pattern, for_each_entry, library_array, library_call, store_in};
use crate::tangent::sparse::library_function;

pub const ROOM_NOTE: &str = "If maxnz is too small, info is 1 and nnz the room needed.";

pub fn jacobian(driver: &mut Scaffold) {
    driver.describe("Returns the Jacobian's pattern for the branches taken.");
    sets(driver, "g$", "adfor_sets_jacobian");
}

pub fn hessian(driver: &mut Scaffold) {
    driver.describe("Returns the pattern of the Hessian's lower triangle, for any");
    driver.describe("weights and for the branches taken.");
    sets(driver, "h$", "adfor_sets_hessian");
}

/// Leaves the Jacobian's pattern with the library.
pub fn terms(driver: &mut Scaffold) {
    driver.describe("Finds the independents of each dependent, for adfor_plan_terms.");
    sweep(driver, "g$", ["adfor_sets_begin", "adfor_sets_terms"], Vec::new());
}

fn sets(driver: &mut Scaffold, prefix: &str, last_routine: &str) {
    driver.describe(ROOM_NOTE);
    let (maxnz, pattern) = (driver.argument("maxnz", Type::INTEGER, Vec::new()), Pattern::declare(driver));
    let info = driver.argument("info", Type::INTEGER, Vec::new());
    let results = driver.read_all(&[maxnz, pattern.nnz, pattern.row, pattern.col, info]);
    sweep(driver, prefix, ["adfor_sets_begin", last_routine], results);
}

pub fn packed_jacobian(driver: &mut Scaffold) {
    driver.describe("Returns the Jacobian's pattern and values, from one sweep.");
    driver.describe(ROOM_NOTE);
    let (maxnz, pattern) = (driver.argument("maxnz", Type::INTEGER, Vec::new()), Pattern::declare(driver));
    let val = driver.argument("val", driver.real, vec![Dim::ASSUMED]);
    let info = driver.argument("info", Type::INTEGER, Vec::new());
    let results = driver.read_all(&[maxnz, pattern.nnz, pattern.row, pattern.col, info]);
    sweep(driver, "g$", ["adfor_packed_begin", "adfor_packed_jacobian"], results);

    take_values(driver, pattern.nnz, val, info);
}

/// Copies the values that the library holds, unless `info` says that they do not fit.
pub fn take_values(driver: &mut Scaffold, nnz: SymbolId, val: SymbolId, info: SymbolId) {
    let start = driver.builder.routine.body.len();
    let (found, e) = (library_array(driver, "val$", driver.builder.routine.read(nnz)), driver.integer("e$"));
    let copy = Stmt::assign(Place::element(val, [e.clone()]), narrowed(driver.at(found, e), driver.real));
    let mut on_success = driver.builder.routine.body.split_off(start);
    on_success.push(library_call("adfor_packed_values", &[driver.read_all(&[found])]));
    on_success.push(for_each_entry(driver, nnz, vec![copy]));
    let succeeded = Expr::binary(BinaryOp::Eq, driver.builder.routine.read(info), Expr::int(0));
    driver.emit([Stmt::when(succeeded, on_success)]);
}

/// Sweeps between two routines of the library. The second gets the dependents' handles that have the `prefix`,
/// and then the `results`.
fn sweep(driver: &mut Scaffold, prefix: &str, library: [&str; 2], results: Vec<Expr>) {
    let (n, m) = (driver.count(Side::Independents), driver.count(Side::Dependents));
    let handles = library_array(driver, "handle$", m.clone());
    driver.emit([library_call(library[0], &[vec![n]])]);
    driver.sweeps(Expr::int(1), |driver, _| {
        let mut body = driver.seed(Side::Independents, "g$", &|_, j| library_function("adfor_independent", [j]));
        if prefix == "h$" {
            body.extend(driver.seed(Side::Independents, prefix, &|driver, _| number(0.0, driver.real)));
        }
        body.extend(driver.call());
        body.extend(driver.gather(Side::Dependents, prefix, &|i, handle| store_in(handles, i, handle)));
        body
    });
    let arguments = [vec![m], driver.read_all(&[handles]), results];
    driver.emit([library_call(library[1], &arguments)]);
}
