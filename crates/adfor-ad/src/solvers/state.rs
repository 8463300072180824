//! Saves and restores the values that some code changes, and leaves their derivatives alone. The copies are the
//! run-time library's.

use adfor_analysis::{Analysis, ClassSet, Footprint, Frame, Liveness, Oracle, RoutineId, has_extent};
use adfor_ir::build::{Builder, Names, inquiry};
use adfor_ir::*;

use super::leaves::{self, Named};
use super::{call, pass_on};
use crate::prepare::Prepared;

/// The numbers are those of the library.
#[derive(Clone, Copy)]
pub enum Action {
    SaveIfDue = 0,
    Save = 1,
    Restore = 2,
}

pub const BEGIN: &str = "adfor_state_begin";
pub const END: &str = "adfor_state_end";
/// These two stand around code that runs again. Each takes a LOGICAL variable.
pub const SILENCE: &str = "adfor_state_silence";
pub const SPEAK: &str = "adfor_state_speak";

pub fn declare_runtime(program: &mut Program) {
    let routines = [
        (BEGIN, vec![]),
        (END, vec![]),
        (SILENCE, vec![0]),
        (SPEAK, vec![]),
        ("adfor_state_start", vec![2]),
        ("adfor_state_move", vec![1]),
        ("adfor_state_finish", vec![]),
    ];
    program.declared.extend(routines.map(|(name, written)| (name.into(), Declared::ChangesValues(written))));
}

/// The routines that move what a routine changes.
pub struct Keeper {
    /// The first takes the action and the number of steps, and then the arguments of that routine.
    routines: Vec<Routine>,
}

/// The elements of an argument that a routine may use.
pub fn extent(analysis: &Analysis, id: RoutineId, dummy: SymbolId) -> Option<Expr> {
    let (routine, class) = (analysis.routine(id), analysis.storage.class(id, dummy));
    if has_extent(routine, dummy, &[]) {
        return Some(leaves::count(routine, &dummy.into()));
    }
    let frame = Frame::unaliased(id);
    let reach = Footprint::new(Oracle::new(analysis, &frame), &routine.body, &ClassSet::from_iter([class]))
        .reach(class, dummy)?;
    let is_steady = analysis.expr_effects(id, &reach).reads.intersection(&analysis.effects(id).writes).is_empty();
    is_steady.then(|| reach.converted(Type::INTEGER))
}

impl Keeper {
    /// `classes` are those of routine `id` to move, and `shown` names the user's routine. A fault is the argument whose
    /// extent is missing, or another cause.
    pub fn new(
        analysis: &Analysis,
        id: RoutineId,
        classes: &ClassSet,
        shown: &Name,
        names: &Names,
    ) -> Result<Keeper, Result<SymbolId, String>> {
        let source = analysis.routine(id);
        let name = names.private(&[shown, "state"]);
        let mut builder = Builder::like(source, name.clone(), names);
        let own = source.signature.params.iter().flatten().filter(|&&own| source[own].is_storage());
        let mut variables = Vec::from_iter(own.map(|&variable| Named { variable, source: (id, variable) }));
        variables.extend(leaves::import_globals(analysis, id, &mut builder.routine));
        let (mut moves, mut item, liveness) = (Block::new(), 0, Liveness::new(analysis));
        let mut move_one = |routine: &Routine, place: Place, count: Expr| {
            let symbol = &routine[place.symbol];
            let first = Place::element(place.symbol, symbol.dims.iter().map(Dim::lower_bound));
            let model = if symbol.shape() == Shape::AssumedSize { first } else { place.clone() };
            item += 1;
            call(
                "adfor_state_move",
                [Expr::int(item), routine.read(place), count, inquiry("storage_size", vec![routine.read(model)])],
            )
        };
        let aimed = aimed_pointers(analysis, id).map_err(Err)?;
        for Named { variable, source: (owner, symbol) } in variables {
            let (view, original) = (analysis.storage.view(owner, symbol), &analysis.routine(owner)[symbol]);
            if original.attributes.pointer && aimed.contains(view.own) {
                if liveness.on_entry(id).contains(view.own) {
                    return Err(Err(format!(
                        "the pointer `{}` is given a new target, and is used where it pointed before",
                        original.name
                    )));
                }
                continue;
            }
            for leaf in leaves::leaves(analysis, &mut builder.routine, variable, classes.contains(view.class), classes)
                .map_err(Err)?
            {
                let is_declared = leaf.symbol == variable && original.role == Role::Argument;
                let declared = is_declared.then(|| extent(analysis, id, variable).ok_or(Ok(variable))).transpose()?;
                moves.extend(leaves::for_each_instance(&mut builder, &leaf, &mut |builder, whole| {
                    let count = declared.clone().unwrap_or_else(|| leaves::count(&builder.routine, &whole));
                    vec![move_one(&builder.routine, whole, count)]
                }));
            }
        }
        let mut routines = Vec::new();
        let is_plain =
            |&class: &_| analysis.storage.segment(class).is_some_and(|own| !own.is_allocatable && !own.is_indirect);
        for (owner, members) in analysis.common_views(&classes.iter().filter(is_plain).collect()) {
            let source = analysis.routine(owner);
            let mut part = Builder::like(source, names.global(&[&name, &source[members[0]].name]), names).routine;
            part.body =
                members.into_iter().map(|own| move_one(&part, own.into(), leaves::count(&part, &own.into()))).collect();
            adfor_opt::dead_code::remove_unused_declarations(&mut part);
            moves.push(call(part.name().clone(), []));
            routines.push(part);
        }
        let [action, steps] = ["action$", "label$"]
            .map(|name| builder.named(name, |name| Symbol::local(name, Type::INTEGER).with_role(Role::Argument)));
        let is_due = builder.unshared("due", Type::LOGICAL);
        let mut routine = builder.routine;
        routine.signature.params = [&[Some(action), Some(steps)], &source.signature.params[..]].concat();
        moves.push(call("adfor_state_finish", [Expr::text(shown)]));
        routine.body = vec![
            call("adfor_state_start", [action, steps, is_due].map(|id| routine.read(id))),
            Stmt::when(routine.read(is_due), moves),
        ];
        routine.leading_comments = vec![format!(" Saves or restores what {shown} changes.")];
        routines.insert(0, routine);
        Ok(Keeper { routines })
    }

    pub fn call(&self, action: Action, steps: Expr, args: &[Arg]) -> Stmt {
        let mut call = Call::external(self.routines[0].name().clone(), [Expr::int(action as i64), steps]);
        call.args.extend_from_slice(args);
        Stmt::call(call)
    }

    /// The same from a routine that has those arguments, after so many others.
    pub fn call_from(&self, action: Action, steps: Expr, routine: &Routine, skipped: usize) -> Stmt {
        pass_on(self.routines[0].name(), [Expr::int(action as i64), steps], routine, skipped)
    }

    /// For a caller that passes no alternate returns.
    pub fn into_routines(mut self) -> Vec<Routine> {
        self.routines[0].signature.params.retain(Option::is_some);
        self.routines
    }

    pub fn add_to(self, prepared: &mut Prepared) {
        prepared.program.declared.insert(self.routines[0].name().clone(), Declared::Undifferentiated);
        self.routines.into_iter().for_each(|routine| _ = prepared.add_private(routine, None));
    }
}

/// The pointers that a call of the routine may aim, other than by allocating them. A copy cannot undo that.
fn aimed_pointers(analysis: &Analysis, id: RoutineId) -> Result<ClassSet, String> {
    let (mut found, mut component) = (ClassSet::default(), None);
    for owner in analysis.reached_from(id) {
        let routine = analysis.routine(owner);
        walk_stmts(&routine.body, &mut |stmt| {
            let Some(place) =
                stmt.as_storage().filter(|own| own.action == adfor_ir::Action::Point).map(StorageStmt::target)
            else {
                return;
            };
            let (pointer, root) = (&routine[place.symbol], routine.root(place));
            let class = analysis.storage.view(owner, place.symbol).own;
            if pointer.is_component() && (routine[root].role == Role::Argument || routine.is_in_common(root)) {
                component = Some(format!("the pointer component `{}` is given a new target", pointer.name));
            } else if owner == id || analysis.storage.segment(class).is_some() {
                found.insert(class);
            }
        });
    }
    component.map_or(Ok(found), Err)
}

/// Now that it is known whether the program has output, turns the marks around repeated code into uses of its flag.
pub fn silence_repeated_code(prepared: &mut Prepared) {
    let is_mark = |call: &Call| matches!(&call.callee, Callee::External(name) if name == SILENCE || name == SPEAK);
    for routine in &mut prepared.program.routines {
        let mut has_marks = false;
        for_each_call(routine, &mut |call, _| has_marks |= is_mark(call));
        if !has_marks {
            continue;
        }
        let (flag, mut body) =
            (prepared.repeat_flag.as_ref().map(|flag| flag.declare(routine)), std::mem::take(&mut routine.body));
        rewrite_stmts(&mut body, &mut |stmt, out| match (&stmt.kind, flag) {
            (StmtKind::Call { call, .. }, Some(flag)) if is_mark(call) => {
                let earlier = call.args[0].as_place().expect("a mark has a variable").clone();
                match call.callee == Callee::External(SILENCE.into()) {
                    true => {
                        out.extend([Stmt::assign(earlier, routine.read(flag)), Stmt::assign(flag, Expr::logical(true))])
                    }
                    false => out.push(Stmt::assign(flag, routine.read(earlier))),
                }
            }
            (StmtKind::Call { call, .. }, None) if is_mark(call) => {}
            _ => out.push(stmt),
        });
        routine.body = body;
    }
}
