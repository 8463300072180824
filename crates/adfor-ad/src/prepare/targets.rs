//! Finds what a pointer may reach, and leaves TARGET on that alone. All else keeps its own class, and its speed.

use std::collections::{BTreeSet, HashMap, HashSet};

use adfor_ir::build::{inquiry, stop_with};
use adfor_ir::semantics::names_any;
use adfor_ir::*;

/// Storage under all the names that routines have for it.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Location {
    Local(usize, SymbolId),
    Global(Name, usize),
    Component(Type, Name),
}

fn location(program: &Program, number: usize, id: SymbolId) -> Location {
    let routine = &program.routines[number];
    let component = routine[id].component_key().map(|(owner, name)| Location::Component(owner, name));
    component
        .or_else(|| routine.global_position(id).map(|(block, position)| Location::Global(block, position)))
        .unwrap_or(Location::Local(number, id))
}

/// What must be a TARGET, if a pointer is to reach the place.
fn holders<'a>(routine: &'a Routine, place: &'a Place) -> impl Iterator<Item = SymbolId> + 'a {
    let is_pointer = |own: &Place| routine[own.symbol].attributes.pointer;
    let root = (!routine.path(place).any(is_pointer)).then(|| routine.root(place));
    (!is_pointer(place) && !routine[place.symbol].ty.is_derived())
        .then_some(place.symbol)
        .into_iter()
        .chain(root)
        .filter(|&id| routine[id].is_storage())
}

/// A dummy argument, after the number of its routine.
type Dummy = (usize, SymbolId);

/// Each call of a routine of the program, by the numbers of the two.
pub(super) fn for_each_binding(program: &Program, visit: &mut dyn FnMut(usize, &Expr, Dummy, Span)) {
    let numbers: HashMap<&Name, usize> = program.routines.iter().map(Routine::name).zip(0..).collect();
    for (caller, routine) in program.routines.iter().enumerate() {
        for_each_call(routine, &mut |call, span| {
            let Some(&callee) = (if let Callee::External(name) = &call.callee { numbers.get(name) } else { None })
            else {
                return;
            };
            for (arg, &dummy) in call.args.iter().zip(&program.routines[callee].signature.params) {
                arg.as_value()
                    .zip(dummy)
                    .into_iter()
                    .for_each(|(value, dummy)| visit(caller, value, (callee, dummy), span));
            }
        });
    }
}

fn find(program: &Program) -> HashSet<Location> {
    let (mut found, types) = (HashSet::new(), &program.types);
    let is_outer = |number: usize, id: SymbolId| {
        let routine = &program.routines[number];
        routine.is_in_common(id) || routine[id].saved || (number == 0 && routine[id].role == Role::Argument)
    };
    let all = || {
        program
            .routines
            .iter()
            .enumerate()
            .flat_map(|(number, own)| own.symbol_ids().map(move |id| (number, id, &own[id])))
    };
    // The types of the pointers that may be associated on entry, and the structures that these may then point into.
    let (mut held, mut exposed) = (BTreeSet::new(), BTreeSet::new());
    for (_, _, symbol) in all().filter(|&(number, id, own)| own.ty.is_derived() && is_outer(number, id)) {
        held.append(&mut types.within(symbol.ty, &|_| true));
        if symbol.attributes.pointer || symbol.attributes.target {
            exposed.append(&mut types.within(symbol.ty, &|_| true));
        }
    }
    let is_held = |own: &Symbol| own.component().is_some_and(|own| held.contains(&own.owner));
    held.iter()
        .flat_map(|&own| &types[own].components)
        .filter(|own| own.attributes.pointer)
        .for_each(|own| exposed.append(&mut types.within(own.ty, &|_| true)));
    let arriving = BTreeSet::from_iter(
        all()
            .filter(|&(number, id, own)| own.attributes.pointer && (is_held(own) || is_outer(number, id)))
            .map(|own| own.2.ty),
    );
    for (number, id, symbol) in all().filter(|(_, _, own)| own.is_storage() && !own.attributes.pointer) {
        let is_exposed = symbol
            .component_key()
            .map_or(symbol.attributes.target && is_outer(number, id), |(owner, _)| exposed.contains(&owner));
        let is_reached = match symbol.ty.is_derived() {
            true => !symbol.is_component() && !arriving.is_empty(),
            false => arriving.iter().any(|own| own.same_storage(symbol.ty)),
        };
        // An ALLOCATABLE argument that has no block must bring its shadow along.
        if (is_exposed && is_reached) || (symbol.is_allocatable_array() && symbol.role == Role::Argument) {
            found.insert(location(program, number, id));
        }
    }
    for (number, routine) in program.routines.iter().enumerate() {
        walk_stmts(&routine.body, &mut |stmt| {
            let Some(own) = stmt.as_storage() else { return };
            let moved = own.targets().filter(|place| {
                routine[place.symbol].is_allocatable_array()
                    && (own.action == Action::Move || !routine[place.symbol].is_component())
            });
            let places = own.source().filter(|_| own.action == Action::Point).into_iter().chain(moved);
            found.extend(places.flat_map(|place| holders(routine, place)).map(|id| location(program, number, id)));
        });
    }
    let mut known = 0;
    while std::mem::replace(&mut known, found.len()) < found.len() {
        for_each_binding(program, &mut |caller, value, (callee, dummy), _| {
            let (Some(place), routine, own) =
                (value.as_place(), &program.routines[caller], Location::Local(callee, dummy))
            else {
                return;
            };
            // A pointer that is aimed at the dummy may outlast the call, and one that is aimed at the argument may be used in it.
            let is_shared = holders(routine, place).any(|id| found.contains(&location(program, caller, id)))
                || routine.path(place).any(|own| routine[own.symbol].attributes.pointer);
            if found.contains(&own) {
                found.extend(holders(routine, place).map(|id| location(program, caller, id)));
            } else if is_shared && program.routines[callee][dummy].attributes.target {
                found.insert(own);
            }
        });
    }
    found
}

/// May run again after a pass has added variables.
pub fn mark_targets(program: &mut Program) -> Result<(), Vec<Diagnostic>> {
    let is_concerned = |own: &Symbol| {
        own.attributes.pointer || own.attributes.target || (own.is_allocatable && own.role == Role::Argument)
    };
    if !program.routines.iter().flat_map(|own| &own.symbols).any(is_concerned) {
        return Ok(());
    }
    let found = find(program);
    for number in 0..program.routines.len() {
        for id in program.routines[number].symbol_ids() {
            let (routine, mut is_target) = (&program.routines[number], found.contains(&location(program, number, id)));
            // A callee may change such an argument under another name, and the array keeps its size.
            is_target |=
                routine[id].attributes.target && routine[id].role == Role::Argument && is_in_bounds(routine, id);
            program.routines[number][id].attributes.target = is_target;
        }
    }
    for location in &found {
        if let Location::Component(owner, name) = location {
            program
                .types
                .get_mut(*owner)
                .components
                .iter_mut()
                .filter(|own| own.name == *name)
                .for_each(|own| own.attributes.target = true);
        }
    }
    let errors = Vec::from_iter(program.routines.iter().flat_map(unfit_targets));
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

fn is_in_bounds(routine: &Routine, id: SymbolId) -> bool {
    let mut found = false;
    routine.symbols.iter().for_each(|symbol| symbol.exprs(&mut |bound| found |= names_any(bound, |named| named == id)));
    found
}

fn unfit_targets(routine: &Routine) -> Vec<Diagnostic> {
    let is_unfit = |&id: &SymbolId| {
        routine[id].attributes.target && (routine[id].role == Role::Result || routine.is_equivalenced(id))
    };
    let refusal = |id: SymbolId| {
        let cause = format!("a pointer may reach `{}`, which is a result or in an EQUIVALENCE", routine[id].name);
        Diagnostic::error("unsupported", routine[id].span, cause, "associate the pointer with a variable of its own")
    };
    routine.symbol_ids().filter(is_unfit).map(refusal).collect()
}

/// Refuses what would give a TARGET dummy a copy, where a pointer to that could be used after the call.
pub fn check_copied_arguments(program: &Program) -> Result<(), Vec<Diagnostic>> {
    let mut errors = Vec::new();
    for_each_binding(program, &mut |caller, value, (callee, dummy), span| {
        let (caller, callee) = (&program.routines[caller], &program.routines[callee]);
        let is_copied = value.as_place().is_some_and(|own| {
            caller.is_section(own) && !caller[own.symbol].attributes.pointer && !caller.is_simply_contiguous(own)
        });
        let outlasts = |id: SymbolId| {
            callee[id].attributes.pointer
                && (callee[id].role != Role::Variable || callee[id].saved || callee.is_in_common(id))
        };
        if is_copied
            && callee[dummy].attributes.target
            && callee[dummy].attributes.assumed_rank > 0
            && callee.symbol_ids().any(outlasts)
        {
            let cause = format!(
                "a section with gaps is passed for `{}`, and a pointer to that may outlast the call",
                callee[dummy].name
            );
            errors.push(Diagnostic::error(
                "unsupported",
                span,
                cause,
                "associate a pointer with the section, and make the dummy argument a pointer",
            ));
        }
    });
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

/// Brings the simplified statements that act on targets into the forms that the modes know for these.
pub fn fit_statements(program: &mut Program) {
    let takes_target = |own: &Routine| {
        Vec::from_iter(
            own.signature
                .params
                .iter()
                .map(|id| id.is_some_and(|id| own[id].attributes.target && !own[id].is_deferred())),
        )
    };
    let dummies: HashMap<Name, Vec<bool>> = program
        .routines
        .iter()
        .map(|own| (own.name().clone(), takes_target(own)))
        .filter(|own| own.1.contains(&true))
        .collect();
    for routine in program
        .routines
        .iter_mut()
        .filter(|own| !dummies.is_empty() || own.symbols.iter().any(|own| own.attributes.target))
    {
        let mut body = std::mem::take(&mut routine.body);
        rewrite_stmts(&mut body, &mut |mut stmt, out| {
            let span = stmt.span;
            match &mut stmt.kind {
                StmtKind::Allocate(places) if places.iter().any(|own| routine[own.symbol].is_indirect()) => {
                    return out.extend(places.drain(..).map(|own| build::allocate_place(routine, own).at(span)));
                }
                StmtKind::Deallocate(arrays) if arrays.iter().any(|&own| routine[own].is_indirect()) => {
                    return out.extend(arrays.iter().map(|&own| build::deallocate(routine, &own.into()).at(span)));
                }
                // The reverse sweep counts with a copy, which it has only of a plain scalar.
                StmtKind::Do(own) if routine[own.control.variable].is_indirect() => {
                    let (users, counter) =
                        (own.control.variable, routine.add(Symbol::local("counter", routine[own.control.variable].ty)));
                    let update = Stmt::assign(users, routine.read(counter)).at(span);
                    own.control.variable = counter;
                    own.body.insert(0, update.clone());
                    return out.extend([stmt, update]);
                }
                StmtKind::Call { call: Call { callee: Callee::External(name), args, .. }, .. } => {
                    for (arg, _) in args.iter_mut().zip(dummies.get(name).into_iter().flatten()).filter(|own| *own.1) {
                        if let Arg::Value(value) = arg {
                            out.extend(fit_argument(routine, value).into_iter().map(|own| own.at(span)));
                        }
                    }
                }
                _ => {}
            }
            out.push(stmt);
        });
        routine.body = body;
    }
}

/// What must run before a value is passed for a dummy that a pointer may reach.
fn fit_argument(routine: &mut Routine, value: &mut Expr) -> Block {
    let place = value.as_place().cloned();
    if let Some(place) = place.as_ref().filter(|own| routine[routine.root(own)].is_storage()) {
        let is_whole = Expr { ty: Type::LOGICAL, ..inquiry("is_contiguous", vec![value.clone()]) };
        let may_have_gaps = routine[place.symbol].attributes.pointer && routine.place_rank(place) > 0;
        return Vec::from_iter(
            may_have_gaps
                .then(|| Stmt::when(!is_whole, stop_with("adfor: a pointer with gaps is passed for a TARGET"))),
        );
    }
    if !value.ty.is_floating() {
        return Block::new();
    }
    let dims = place
        .map(|own| routine[own.symbol].own_dims().to_vec())
        .filter(|_| routine.rank(value) > 0)
        .unwrap_or_default();
    let attributes = Attributes { target: true, ..Attributes::default() };
    let (copy, counters) = (
        Symbol { attributes, ..Symbol::local("constant", value.ty) },
        Vec::from_iter(dims.iter().map(|_| routine.add(Symbol::local("index", Type::INTEGER)))),
    );
    let copy = routine.add(copy.with_dims(dims));
    let ((element, in_loops), mut value) =
        (build::for_each_element(routine, &copy.into(), &counters), std::mem::replace(value, routine.read(copy)));
    if let (ExprKind::Ref(array), false) = (&mut value.kind, counters.is_empty()) {
        *array = routine.with_subscripts(array, element.subscripts.clone());
    }
    in_loops(vec![Stmt::assign(element, value)])
}
