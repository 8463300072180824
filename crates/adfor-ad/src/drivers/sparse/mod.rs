//! `--driver sparse-jacobian` and `--driver sparse-hessian`: the values of a given pattern.

mod known_pattern;
mod terms;

use adfor_ir::build::{number, plus};
use adfor_ir::{Arm, BinaryOp, Block, Category, Dim, Expr, Intrinsic, Place, Span, Stmt, StmtKind, SymbolId, Type};

use self::known_pattern::KnownPattern;
use self::terms::Terms;
use super::adjoint::hessian_products;
use super::scaffold::{Batch, Scaffold, Side};
use super::series::{Pairs, Shortcut, products_with};
use super::sparse_parts::{Pattern, for_each_entry, library_call, own_name};
use super::weights::Weights;
use crate::job::Scheme;

/// The arguments `color`, `ncolor` and `val`.
struct Compression {
    color: SymbolId,
    ncolor: SymbolId,
    val: SymbolId,
}

impl Compression {
    fn declare(driver: &mut Scaffold) -> Compression {
        let color = driver.argument("color", Type::INTEGER, vec![Dim::ASSUMED]);
        let ncolor = driver.argument("ncolor", Type::INTEGER, Vec::new());
        Compression { color, ncolor, val: driver.argument("val", driver.real, vec![Dim::ASSUMED]) }
    }

    /// Each colour is one direction.
    fn seed(&self, driver: &mut Scaffold, batch: &Batch) -> Block {
        let independents = driver.variables(Side::Independents);
        if independents.iter().any(|&variable| driver.builder.routine[variable].ty.is_complex()) {
            let entry = |driver: &Scaffold, j| driver.indicator(driver.at(self.color, j), batch.number.clone());
            return driver.seed(Side::Independents, "g$", &entry);
        }
        // Zeroing all and storing the ones is faster than a test for each entry.
        let (counter, j, k) = (driver.builder.integer("j$"), driver.integer("j$"), driver.integer("k$"));
        let (mut out, mut offset) = (Block::new(), Expr::int(0));
        for &variable in independents {
            let (object, ty) = (driver.object(variable, "g$"), driver.builder.routine[variable].ty);
            let one = Stmt::assign(Place::element(object, [k.clone(), j.clone()]), number(1.0, ty));
            let color = driver.at(self.color, plus(offset.clone(), j.clone()));
            let body = if_in_sweep(driver, color, vec![one]);
            out.push(Stmt::assign(object, number(0.0, ty)));
            out.push(Stmt::count(counter, Expr::int(1), driver.reals_in(variable), body));
            offset = plus(offset, driver.reals_in(variable));
        }
        out
    }

    /// Stores each entry whose `direction` this sweep holds. It is the derivative of the real with this `number`.
    fn recover(&self, driver: &mut Scaffold, pattern: Pattern, objects: (Side, &str), entry: [Expr; 2]) -> Stmt {
        let ([direction, number], [k, e]) = (entry, ["k$", "e$"].map(|name| driver.integer(name)));
        let store = fetch(driver, objects, &k, &number, &Place::element(self.val, [e]));
        let body = if_in_sweep(driver, direction, store);
        for_each_entry(driver, pattern.nnz, body)
    }
}

/// Runs `body` if the current sweep holds this direction, with its row in `k$`.
fn if_in_sweep(driver: &mut Scaffold, direction: Expr, body: Block) -> Block {
    let [first, p, k] = ["first$", "p$", "k$"].map(|name| driver.integer(name));
    let (from, to) = (Expr::binary(BinaryOp::Ge, k.clone(), Expr::int(1)), Expr::binary(BinaryOp::Le, k, p));
    let row = Stmt::assign(driver.builder.integer("k$"), direction - first + Expr::int(1));
    vec![row, Stmt::when(Expr::binary(BinaryOp::And, from, to), body)]
}

pub fn jacobian(driver: &mut Scaffold) {
    driver.describe("Returns in val(k) the derivative of dependent row(k) by");
    driver.describe("independent col(k). Each colour costs one direction.");
    let (pattern, compression) = (Pattern::declare(driver), Compression::declare(driver));
    let sizes = vec![driver.count(Side::Dependents), driver.count(Side::Independents)];
    let colors = driver.read_all(&[compression.color, compression.ncolor]);
    let arguments = [vec![own_name(driver)], sizes, pattern.arguments(driver), colors.clone()];
    let check = library_call("adfor_check_jacobian_colors", &arguments);
    let (directions, padding) = padded(driver, colors[1].clone());
    driver.fit_room(directions.clone());
    driver.builder.routine.body.splice(0..0, padding);
    driver.fills(compression.val, [driver.builder.routine.read(pattern.nnz)]);
    let known = if driver.is_parallel() || driver.builder.routine.recursive {
        driver.emit([check]);
        None
    } else {
        Some(KnownPattern::recall(driver, pattern, [compression.color, compression.ncolor], check))
    };
    let has_several_sweeps = Expr::binary(BinaryOp::Gt, directions.clone(), driver.room());
    driver.sweeps(directions, |driver, batch| {
        let mut body = compression.seed(driver, batch);
        if let Some(known) = known.as_ref().filter(|_| driver.keeps_seeds()) {
            body = vec![Stmt::when(Expr::binary(BinaryOp::Or, known.is_new.clone(), has_several_sweeps), body)];
        }
        body.extend(driver.call());
        let e = driver.integer("e$");
        let entry = [driver.at(compression.color, driver.at(pattern.col, e.clone())), driver.at(pattern.row, e)];
        let by_search = compression.recover(driver, pattern, (Side::Dependents, "g$"), entry);
        body.push(match &known {
            Some(known) => known.take_entries(driver, compression.val, by_search),
            None => by_search,
        });
        body
    });
    known.into_iter().for_each(|known| known.finish(driver));
}

/// The loops over the directions take eight at a time, and the rest one by one. So idle directions may save time.
fn padded(driver: &mut Scaffold, ncolor: Expr) -> (Expr, Option<Stmt>) {
    let job = driver.context.job;
    if !driver.has_direction_loops() || job.scheme != Scheme::Auto || !job.supplied.is_empty() || job.has_solvers() {
        return (ncolor, None);
    }
    let total = driver.integer("total$");
    let call = library_call("adfor_pad_directions", &[vec![ncolor, driver.room(), total.clone()]]);
    (total, Some(call))
}

pub fn hessian_by_series(driver: &mut Scaffold) {
    driver.describe("Returns the gradient in grad, and the Hessian's entry (row(k),");
    driver.describe(match driver.finder {
        Some(_) => "col(k)) in val(k). Each entry, or pair of colours, costs a series.",
        None => "col(k)) in val(k). Each entry costs a series; color is not read.",
    });
    let (weights, grad) = Weights::with_gradient(driver);
    let (pattern, Compression { color, ncolor, val }) = (Pattern::declare(driver), Compression::declare(driver));
    let arguments = [vec![own_name(driver), driver.count(Side::Independents)], pattern.arguments(driver)];
    driver.emit([library_call("adfor_check_hessian_pattern", &arguments)]);
    let Pattern { nnz, row, col } = pattern;
    let pairs = Pairs { count: driver.builder.routine.read(nnz), row, col, val, v: None };
    let shortcut = driver.finder.clone().zip(weights.array()).map(|(finder, weights)| -> Shortcut {
        let terms = Terms { finder, pattern, colors: [color, ncolor], weights };
        Box::new(move |driver, sums, batch| terms.first_round(driver, sums, batch))
    });
    products_with(driver, weights, grad, pairs, shortcut);
}

pub fn hessian_by_colors(driver: &mut Scaffold) {
    driver.describe("Returns the gradient in grad, and the Hessian's entry (row(k),");
    driver.describe("col(k)) in val(k). Each colour costs one direction.");
    let (weights, grad) = Weights::with_gradient(driver);
    let (pattern, compression) = (Pattern::declare(driver), Compression::declare(driver));
    let colors = driver.read_all(&[compression.color, compression.ncolor]);
    driver.fit_room(colors[1].clone());
    let nnz = driver.builder.routine.read(pattern.nnz);
    let [place, direction] =
        ["place$", "direction$"].map(|name| driver.work_array(name, Type::INTEGER, vec![nnz.clone()]));
    let head = vec![own_name(driver), driver.count(Side::Independents)];
    let arguments = [head, pattern.arguments(driver), colors.clone(), driver.read_all(&[place, direction])];
    driver.emit([library_call("adfor_locate_hessian", &arguments)]);
    driver.fills(compression.val, [nnz]);
    let seed = |driver: &mut Scaffold, batch: &Batch| compression.seed(driver, batch);
    hessian_products(driver, weights, grad, colors[1].clone(), &seed, &|driver, _| {
        let e = driver.integer("e$");
        let entry = [direction, place].map(|array| driver.at(array, e.clone()));
        vec![compression.recover(driver, pattern, (Side::Independents, "g$a$"), entry)]
    });
}

/// Stores in `target` what one row of a side's objects holds for the real with this number.
fn fetch(driver: &Scaffold, (side, prefix): (Side, &str), row: &Expr, number: &Expr, target: &Place) -> Block {
    let (mut arms, mut offset) = (Vec::new(), Expr::int(0));
    for &variable in driver.variables(side) {
        let own = if offset == Expr::int(0) { number.clone() } else { number.clone() - offset.clone() };
        let ty = driver.builder.routine[variable].ty;
        let element =
            |j| driver.builder.routine.read(Place::element(driver.object(variable, prefix), [row.clone(), j]));
        let value = if ty.is_complex() {
            let (real, both) = (ty.with_category(Category::Real), element((own.clone() + Expr::int(1)) / Expr::int(2)));
            let parity = Expr::intrinsic(Intrinsic::Mod, Type::INTEGER, vec![own, Expr::int(2)]);
            let is_first = Expr::binary(BinaryOp::Eq, parity, Expr::int(1));
            let imaginary = Expr::intrinsic(Intrinsic::Aimag, real, vec![both.clone()]);
            Expr::intrinsic(Intrinsic::Merge, real, vec![both.converted(real), imaginary, is_first])
        } else {
            element(own)
        };
        offset = plus(offset, driver.reals_in(variable));
        let condition = Expr::binary(BinaryOp::Le, number.clone(), offset.clone());
        arms.push(Arm { condition, body: vec![Stmt::assign(target.clone(), value)], span: Span::NONE });
    }
    let otherwise = arms.pop().expect("each side has a variable").body;
    if arms.is_empty() { otherwise } else { vec![StmtKind::If { arms, otherwise }.into()] }
}
