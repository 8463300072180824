//! `--driver recording`: one forward sweep, and any number of reverse sweeps in later calls.
//!
//! Where a tape cannot be read twice, the recording holds the state before the call, and each reverse sweep is a
//! whole adjoint from there.

use adfor_analysis::{ClassSet, dummies};
use adfor_ir::build::{inquiry, number};
use adfor_ir::{Block, Call, Diagnostic, Expr, Place, Stmt, SymbolId, Type};

use super::adjoint::around_gradient;
use super::scaffold::{Scaffold, Side};

use crate::job::Driver;
use crate::prepare::Context;
use crate::prepare::extent::unknown_extent;
use crate::solvers::state::{self, Action, Keeper};
use crate::tape;

fn library(action: &str, args: impl IntoIterator<Item = Expr>) -> Stmt {
    Stmt::call(Call::external(format!("adfor_recording_{action}"), args))
}

/// The error for an argument or a listed variable whose declared bounds may be others after the call.
pub fn changing_bounds(Context { activity, prepared, job, .. }: Context) -> Option<Diagnostic> {
    if !job.drivers.contains(&Driver::Recording) {
        return None;
    }
    let (analysis, id) = (activity.analysis, prepared.target.top);
    let top = analysis.routine(id);
    let resized = dummies(top).flatten().chain(prepared.target.listed()).find(|&own| {
        let mut changes = false;
        top[own].exprs(&mut |bound| {
            changes |= !analysis.expr_effects(id, bound).reads.intersection(&analysis.effects(id).writes).is_empty()
        });
        changes
    })?;
    let cause = format!(
        "the top routine may change a variable in the bounds of `{}`, which a later reverse sweep needs",
        top[resized].name
    );
    Some(Diagnostic::error("unrepeatable", top.span, cause, "let it change a copy, or use `--driver gradient`"))
}

pub fn record(driver: &mut Scaffold) {
    driver.describe("Does what the original does, and returns the handle of a recording.");
    let series = driver.kind.degree().map(|_| {
        driver.describe("cx(j,l) is coefficient l of independent j, and cf(i,l) gets that of dependent i.");
        let degree = driver.degree_argument();
        let [p, d] = ["p$", "d$"].map(|name| driver.builder.integer(name));
        driver.emit([Stmt::assign(p, Expr::int(1)), Stmt::assign(d, degree)]);
        [("cx", Side::Independents), ("cf", Side::Dependents)]
            .map(|(name, side)| driver.matrix_argument(name, driver.count(side)))
    });
    let (handle, l) = (handle_argument(driver), driver.integer("l$"));
    let mut body = vec![library("open", [job_name(driver), handle.clone()])];
    if let Some([cx, _]) = series {
        body.extend(driver.seed(Side::Independents, "t$", &|driver, j| {
            driver.builder.routine.read(Place::element(cx, [j, l.clone()]))
        }));
    }
    let keep = [Vec::from_iter(keeper(driver).map(|[save, _]| save)), move_series(driver, &handle, false)].concat();
    if driver.kind.is_split() {
        body.extend([vec![tape::begin(true)], driver.call_forward_half(), vec![tape::call("turn", [])], keep].concat());
    } else {
        driver.check_repeatable();
        body.extend([keep, driver.zero_objects("a$"), driver.zero_objects("a$t$"), driver.call()].concat());
    }
    body.push(library("leave", [handle]));
    if let Some([_, cf]) = series {
        body.extend(
            driver.gather(Side::Dependents, "t$", &|i, value| {
                vec![Stmt::assign(Place::element(cf, [i, l.clone()]), value)]
            }),
        );
    }
    driver.emit(body);
}

pub fn reverse(driver: &mut Scaffold) {
    driver.describe("Takes the reverse sweep of a recording, whose arguments must be as it left them.");
    let handle = handle_argument(driver);
    let (weighing, taking) =
        if driver.kind.degree().is_some() { series_weights(driver) } else { around_gradient(driver) };
    let mut sweep = [move_series(driver, &handle, true), weighing].concat();
    sweep.extend(driver.kind.is_split().then(|| tape::call("rewind", [])));
    let flag = driver.context.prepared.repeat_flag.as_ref().filter(|_| !driver.kind.is_split());
    let flag = flag.map(|own| own.declare(&mut driver.builder.routine));
    let silence = |is_on| Block::from_iter(flag.map(|own| Stmt::assign(own, Expr::logical(is_on))));
    sweep.extend([silence(true), driver.call(), silence(false)].concat());
    let [enter, leave] = [library("enter", [job_name(driver), handle.clone()]), library("leave", [handle])];
    let body = match keeper(driver) {
        // The caller gets its own state back.
        Some([save, restore]) => {
            let [begin, end] = [state::BEGIN, state::END].map(|name| Stmt::call(Call::external(name, [])));
            [vec![begin, save, enter, restore.clone()], sweep, vec![leave, restore, end]].concat()
        }
        None => [vec![enter], sweep, vec![leave]].concat(),
    };
    driver.emit([body, taking].concat());
}

fn handle_argument(driver: &mut Scaffold) -> Expr {
    let handle = driver.argument("handle", Type::INTEGER, Vec::new());
    driver.builder.routine.read(handle)
}

fn job_name(driver: &Scaffold) -> Expr {
    Expr::text(driver.context.names.job())
}

/// The code before and after the sweep.
fn series_weights(driver: &mut Scaffold) -> (Block, Block) {
    driver.describe("w(i,l) weighs coefficient l of dependent i, and grad(j,l) gets the derivative by");
    driver.describe("coefficient l of independent j. In both, l starts at 0.");
    let [w, grad] = [("w", Side::Dependents), ("grad", Side::Independents)]
        .map(|(name, side)| driver.matrix_argument(name, driver.count(side)));
    let columns = [("a$", Expr::int(1)), ("a$t$", driver.integer("l$") + Expr::int(1))];
    let (mut weighing, mut taking) = (vec![Stmt::assign(driver.builder.integer("p$"), Expr::int(1))], Block::new());
    for (prefix, column) in columns {
        let entry = |matrix, row| Place::element(matrix, [row, column.clone()]);
        weighing.extend(driver.seed(Side::Independents, prefix, &|driver, _| number(0.0, driver.real)));
        weighing.extend(driver.seed(Side::Dependents, prefix, &|driver, i| driver.builder.routine.read(entry(w, i))));
        taking.extend(driver.gather(Side::Independents, prefix, &|j, value| vec![Stmt::assign(entry(grad, j), value)]));
    }
    (weighing, taking)
}

/// Keeps the degree and the driver's Taylor coefficients in the recording, or `restores` them.
fn move_series(driver: &mut Scaffold, handle: &Expr, restores: bool) -> Block {
    if driver.kind.degree().is_none() {
        return Block::new();
    }
    let objects = driver.context.prepared.target.listed().into_iter().map(|variable| driver.object(variable, "t$"));
    let mut variables = Vec::from_iter(objects);
    variables.push(driver.builder.integer("d$"));
    let routine = &driver.builder.routine;
    let one = |(item, variable): (i64, SymbolId)| {
        let ask = |name| inquiry(name, vec![routine.read(variable)]);
        let count = if routine[variable].is_array() { ask("size") } else { Expr::int(1) };
        let args = [
            handle.clone(),
            Expr::int(item),
            routine.read(variable),
            count,
            ask("storage_size"),
            Expr::logical(restores),
        ];
        library("move", args)
    };
    (1..).zip(variables).map(one).collect()
}

/// The calls that save and restore the state that a reverse sweep needs, and that the caller or another recording may
/// change.
fn keeper(driver: &mut Scaffold) -> Option<[Stmt; 2]> {
    let (analysis, id) = (driver.context.activity.analysis, driver.context.prepared.target.top);
    let (top, effects) = (analysis.routine(id), analysis.effects(id));
    let mut visible = ClassSet::default();
    let mut add = |routine, variable| {
        visible.insert(analysis.storage.class(routine, variable));
        visible.union_with(&analysis.held(routine, variable));
    };
    for routine in analysis.routine_ids() {
        analysis.routine(routine).commons.iter().flat_map(|own| &own.members).for_each(|&own| add(routine, own));
    }
    if !driver.kind.is_split() {
        dummies(top).flatten().for_each(|own| add(id, own));
    }
    if !effects.reshaped.intersection(&visible).is_empty() || !analysis.reallocated_globals().is_empty() {
        let cause = "the top routine allocates or frees what outlasts its call, and a recording cannot undo that";
        driver.refuse("unrepeatable", cause.into(), "allocate it before the call, or use `--driver gradient`");
        return None;
    }
    let classes = effects.writes.intersection(&visible);
    if classes.is_empty() {
        return None;
    }
    let own = match Keeper::new(analysis, id, &classes, driver.builder.routine.name(), driver.context.names) {
        Ok(own) => own,
        Err(Ok(dummy)) => {
            driver.errors.push(unknown_extent(top, dummy, "to restore it for a reverse sweep"));
            return None;
        }
        Err(Err(cause)) => {
            driver.refuse(
                "unrepeatable",
                format!("a recording cannot keep the state: {cause}"),
                "use `--driver gradient`",
            );
            return None;
        }
    };
    let args =
        Vec::from_iter(top.signature.params.iter().flatten().map(|&own| driver.builder.routine.as_argument(own)));
    let calls = [Action::Save, Action::Restore].map(|action| own.call(action, Expr::int(0), &args));
    driver.helpers.extend(own.into_routines());
    Some(calls)
}
