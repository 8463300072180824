//! `--supplied`: what a derivative routine of the user's cannot cover, and its skeleton.

use std::collections::BTreeSet;

use adfor_analysis::{Activity, ClassSet, Invocation, dummies};
use adfor_ir::build::{Builder, Names};
use adfor_ir::{
    Arg, Call, Callee, Category, Declared, Diagnostic, Dim, Expr, Length, Name, Program, Role, Routine, RoutineKind,
    Span, Stmt, StmtKind, Symbol, SymbolId, Type, for_each_call, walk_stmts,
};
use adfor_opt::dead_code::remove_unused_declarations;

use crate::job::Job;

pub fn unsupported(name: &Name, span: Span, what: &str) -> Diagnostic {
    let cause = format!("`--supplied {name}` cannot be combined with {what}");
    Diagnostic::error(
        "unsupported",
        span,
        cause,
        "pass the routine's source in its place, or ask for other derivatives",
    )
}

fn for_each_supplied<'a>(invocation: &Invocation<'a>, f: &mut dyn FnMut(&'a Stmt, &'a Call, &'a Name)) {
    walk_stmts(&invocation.routine.body, &mut |stmt| {
        if let StmtKind::Call { call, .. } = &stmt.kind
            && let Some(Declared::Supplied(name)) = invocation.analysis().declared(call)
        {
            f(stmt, call, name);
        }
    });
}

/// Derivatives pass through the arguments alone.
pub fn check(activity: &Activity) -> Vec<Diagnostic> {
    let (analysis, mut errors) = (activity.analysis, Vec::new());
    let shared = |invocation: &Invocation, call: &Call| {
        let without_data = call.args.iter().filter(|arg| matches!(arg, Arg::Procedure(..))).cloned().collect();
        let call = Stmt::call(Call { args: without_data, ..call.clone() });
        analysis.stmt_effects(invocation.frame.routine, &call)
    };
    let mut refuse = |stmt: &Stmt, name: &Name, verb: &str, classes: ClassSet| {
        if let Some(segment) = classes.iter().find_map(|class| analysis.storage.segment(class)) {
            let cause = format!("`{name}` {verb} `{}` in COMMON, which is active here", segment.member);
            let remedy = format!("pass it as an argument, or leave out `--supplied {name}`");
            errors.push(Diagnostic::error("supplied-common", stmt.span, cause, remedy));
        }
    };
    for invocation in activity.invocations() {
        for_each_supplied(&invocation, &mut |stmt, call, name| {
            refuse(stmt, name, "reads", shared(&invocation, call).reads.intersection(invocation.varied_before(stmt)));
        });
    }
    for specialisation in activity.specialisations() {
        for_each_supplied(&specialisation, &mut |stmt, call, name| {
            refuse(
                stmt,
                name,
                "writes",
                shared(&specialisation, call).writes.intersection(specialisation.useful_classes_after(stmt)),
            );
        });
    }
    errors
}

/// The derivative routines that the output has `called` and the user must write, with bodies that stop.
pub fn skeletons(program: &Program, called: &BTreeSet<Name>, job: &Job, names: &Names) -> Vec<Routine> {
    let mut found: Vec<Routine> = Vec::new();
    for (own_name, declared) in &program.declared {
        let Declared::Supplied(name) = declared else { continue };
        for prefix in ["g$", "h$", "t$", "a$", "g$a$", "a$t$"] {
            let full = names.prefixed(prefix, name);
            if called.contains(&full) && found.iter().all(|known| *known.name() != full) {
                found.extend(heading(program, own_name).map(|original| skeleton(original, full, prefix, job, names)));
            }
        }
    }
    found
}

/// The routine's source or else, as far as it tells, its first call.
fn heading(program: &Program, name: &Name) -> Option<Routine> {
    if let Some(source) = program.routines.iter().find(|routine| routine.name() == name) {
        return Some(source.clone());
    }
    let (mut found, callee) = (None, Callee::External(name.clone()));
    for caller in &program.routines {
        walk_stmts(&caller.body, &mut |stmt| match &stmt.kind {
            StmtKind::Call { call, result } if call.callee == callee && found.is_none() => {
                let mut routine = Routine::new(RoutineKind::Subroutine, name.clone());
                let formal = |(number, arg)| Some(routine.add(formal(caller, arg, number)?));
                routine.signature.params = (1..).zip(&call.args).map(formal).collect();
                routine.signature.result = result.map(|result| {
                    routine.add(Symbol {
                        length: caller[result].length.clone(),
                        ..Symbol::local(name.clone(), caller[result].ty)
                    })
                });
                found = Some(routine);
            }
            _ => {}
        });
    }
    // A later call may show that a scalar is the start of an array.
    let mut routine = found?;
    for caller in &program.routines {
        for_each_call(caller, &mut |call, _| {
            for (arg, param) in call.args.iter().zip(routine.signature.params.clone()).filter(|_| call.callee == callee)
            {
                if let (Some(place), Some(param)) = (arg.as_place(), param)
                    && caller[place.symbol].is_array()
                {
                    routine[param].dims = vec![Dim::ASSUMED];
                }
            }
        });
    }
    Some(routine)
}

fn formal(caller: &Routine, arg: &Arg, number: usize) -> Option<Symbol> {
    let actual = arg.as_place().map(|place| &caller[place.symbol]).filter(|symbol| !symbol.generated);
    let name = actual.map_or(format!("arg{number}").into(), |symbol| symbol.name.clone());
    match arg {
        Arg::Value(value) => {
            let length = (value.ty.category == Category::Character).then_some(Length::Assumed);
            Some(Symbol { length, ..Symbol::local(name, value.ty).with_role(Role::Argument) })
        }
        Arg::Procedure(_, ty) => {
            Some(Symbol::local(name, ty.unwrap_or(Type::REAL)).with_role(Role::Procedure { typed: ty.is_some() }))
        }
        Arg::Label(_) => None,
    }
}

/// The prefixes of the arguments that follow a variable.
fn objects(prefix: &str) -> &'static [&'static str] {
    match prefix {
        "g$" => &["g$", "ldg$"],
        "h$" => &["g$", "h$", "ldg$"],
        "t$" => &["t$", "ldg$"],
        "a$" => &["a$"],
        "g$a$" => &["g$", "ldg$", "a$", "g$a$", "ldg$a$"],
        _ => &["a$", "t$", "a$t$", "ldg$"],
    }
}

fn skeleton(original: Routine, name: Name, prefix: &str, job: &Job, names: &Names) -> Routine {
    let mut routine = Builder::like(&original, name.clone(), names).routine;
    routine.data.clear();
    let argument = |routine: &mut Routine, name: Name, ty, dims| {
        routine.add(Symbol::local(name, ty).with_dims(dims).with_role(Role::Argument))
    };
    let counts = [("g$p$", prefix != "a$"), ("g$d$", prefix.contains('t'))].into_iter().filter(|count| count.1);
    let mut params: Vec<Option<SymbolId>> =
        counts.map(|(count, _)| Some(argument(&mut routine, names.spell(count), Type::INTEGER, Vec::new()))).collect();
    for dummy in dummies(&original) {
        params.push(dummy);
        let Some(Symbol { name, ty, dims, .. }) =
            dummy.map(|id| routine[id].clone()).filter(|symbol| symbol.is_storage() && symbol.ty.is_floating())
        else {
            continue;
        };
        // Backwards, so that each leading dimension is declared before the objects that it follows.
        let (mut added, mut leading) = (Vec::new(), None);
        for &object in objects(prefix).iter().rev() {
            let name = names.prefixed(object, if dummy == original.signature.result { "result" } else { &name });
            if object.starts_with("ld") {
                let id = argument(&mut routine, name, Type::INTEGER, Vec::new());
                leading = Some(routine.read(id));
                added.push(Some(id));
                continue;
            }
            let degrees = object.contains('t').then(|| Expr::int(job.order.unwrap_or(1).into()));
            let first = leading.clone().filter(|_| object != "a$").into_iter().chain(degrees).map(Dim::up_to);
            added.push(Some(argument(&mut routine, name, ty, first.chain(dims.clone()).collect())));
        }
        params.extend(added.into_iter().rev());
    }
    routine.signature.params = params;
    let task: &[&str] = match prefix.contains('a') {
        false => &["Do all that the original does, and set the derivatives of", "all that it writes."],
        true => &[
            "Do all that the original does. Add to the adjoints of what it",
            "only reads, zero those of what it only writes, and replace",
            "those of what it does both to.",
        ],
    };
    routine.body = task.iter().map(|line| Stmt::comment(format!("     {line}"))).collect();
    routine.body.push(Stmt::print([Expr::text(&format!("{name} is not written yet"))]));
    routine.body.push(StmtKind::Stop(Some(Expr::int(1))).into());
    remove_unused_declarations(&mut routine);
    routine
}
