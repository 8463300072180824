//! Turns each use of a procedure pointer into a choice among its targets.
//!
//! A pointer that the user's code shares holds addresses. Any other holds small numbers, which serve for private
//! procedures too.

mod flow;
mod likely;

use adfor_ir::{
    Arg, Arm, Call, Callee, Diagnostic, Expr, ExprKind, Name, PointerTarget, Program, Routine, Span, Stmt, StmtKind,
    as_indirect_call, callees_mut, procedure_address, procedure_number, rewrite_stmts, walk_stmts, walk_stmts_mut,
};
use flow::{Flow, Group, initial_target};
use std::collections::{BTreeMap, BTreeSet, HashMap};

#[derive(Default)]
pub struct Targets {
    /// What a pointer holds for each.
    values: BTreeMap<Callee, Expr>,
    /// For each routine, what stops a job that reaches it.
    pub refusals: HashMap<Name, Vec<Diagnostic>>,
}

pub fn has_pointers(routine: &Routine) -> bool {
    routine.symbols.iter().any(|symbol| symbol.ty.is_procedure_pointer())
}

/// Without a top the program is taken to be whole.
pub fn resolve(program: &mut Program, top: Option<&Name>) -> Targets {
    let in_types = program.types.0.values().flat_map(|own| &own.components).any(|own| own.ty.is_procedure_pointer());
    if !in_types
        && !program.routines.iter().chain(program.modules.iter().map(|own| &own.declarations)).any(has_pointers)
    {
        return Targets::default();
    }
    let mut flow = Flow::of(program, top);
    flow.groups.retain(|_, group| !group.types.is_empty());
    add_likely_targets(program, &mut flow);
    let mut targets = Targets::default();
    let addressed = targets.number(program, &mut flow, top.is_some());
    for index in Vec::from_iter((0..program.routines.len()).filter(|&index| has_pointers(&program.routines[index]))) {
        let mut routine = program.routines[index].clone();
        let refusals = [refusals(&routine, &flow, &addressed), expand(&mut routine, &flow, program)].concat();
        targets.refusals.insert(routine.name().clone(), refusals);
        program.routines[index] = routine;
    }
    program.pointer_targets = addressed;
    targets.settle_initial_values(program);
    targets
}

fn for_each_use(routine: &Routine, visit: &mut dyn FnMut(&Expr, &Name)) {
    walk_stmts(&routine.body, &mut |stmt| {
        as_indirect_call(stmt).into_iter().for_each(|(pointer, name)| visit(pointer, name))
    });
}

fn add_likely_targets(program: &Program, flow: &mut Flow) {
    let users = likely::Users::of(program);
    for routine in program.routines.iter().filter(|own| has_pointers(own)) {
        for_each_use(routine, &mut |pointer, placeholder| {
            let group = flow
                .group_of(routine, pointer)
                .and_then(|key| flow.groups.get_mut(&key))
                .filter(|group| group.is_shared);
            if let Some((group, interface)) = group.zip(routine.interfaces.iter().find(|own| own.name() == placeholder))
            {
                let likely = users.likely_targets(program, routine.name(), interface, group.targets.is_empty());
                group.targets.extend(likely.into_iter().map(Callee::External));
            }
        });
    }
}

fn find<'p>(program: &'p Program, target: &Callee) -> Option<&'p Routine> {
    program.routines.iter().find(|own| matches!(target, Callee::External(name) if name == own.name()))
}

fn returns_array(routine: &Routine) -> bool {
    routine.symbols.iter().any(|own| own.attributes.implied == Some(adfor_ir::Implied::Result) && own.is_array())
}

/// `None` if the output cannot name the procedure.
fn addressable(program: &Program, target: &Callee) -> Option<(Name, PointerTarget)> {
    let Callee::External(name) = target else { return None };
    let (routine, faulty) = (find(program, target), program.faulty.iter().find(|own| own.names.contains(name)));
    let linkage = routine.map(|own| &own.linkage).or(faulty.map(|own| &own.linkage)).cloned().unwrap_or_default();
    let (module, own) = linkage.home.map_or((None, name.clone()), |(module, own)| (Some(module), own));
    let returns_array = routine.is_some_and(returns_array);
    let is_hidden =
        (linkage.is_private && !program.has_open_modules) || linkage.is_internal || (returns_array && module.is_none());
    (!is_hidden).then(|| (name.clone(), PointerTarget { module, name: own, types: BTreeSet::new(), returns_array }))
}

impl Targets {
    /// Returns the procedures that are known by their addresses.
    fn number(&mut self, program: &Program, flow: &mut Flow, has_top: bool) -> BTreeMap<Name, PointerTarget> {
        let mut addressed = BTreeMap::new();
        for group in flow.groups.values_mut() {
            // gfortran 12 cannot store a number in a pointer to an array function.
            group.is_shared |= has_top
                && group.is_stored
                && group.targets.iter().filter_map(|own| find(program, own)).any(returns_array);
            for (name, target) in
                group.targets.iter().filter(|_| group.is_shared).filter_map(|own| addressable(program, own))
            {
                addressed.entry(name).or_insert(target).types.extend(&group.types);
            }
        }
        let all = BTreeSet::from_iter(flow.groups.values().flat_map(|group| &group.targets));
        for (number, target) in (1..).zip(all) {
            let value = match target {
                Callee::External(name) if addressed.contains_key(name) => procedure_address(name, adfor_ir::Type::LONG),
                _ => Expr::int(number),
            };
            self.values.insert(target.clone(), value);
        }
        addressed
    }

    /// An address is no constant. [`refusals`] stops the jobs in which the output would need one here.
    fn settle_initial_values(&self, program: &mut Program) {
        let source = Program {
            routines: program
                .routines
                .iter()
                .map(|own| Routine { linkage: own.linkage.clone(), ..Routine::new(own.kind, own.name().clone()) })
                .collect(),
            faulty: program.faulty.clone(),
            ..Program::default()
        };
        let settle = |value: &mut Expr| {
            if let Some(target) = initial_target(&source, value) {
                *value = self
                    .values
                    .get(&target)
                    .filter(|own| matches!(own.kind, ExprKind::Integer(_)))
                    .cloned()
                    .unwrap_or(Expr::int(0));
            }
        };
        for routine in program.routines.iter_mut().chain(program.modules.iter_mut().map(|own| &mut own.declarations)) {
            routine.data.iter_mut().flat_map(|data| &mut data.values).for_each(|(_, value)| settle(value));
            routine.symbols.iter_mut().filter_map(|own| own.initial_value.as_deref_mut()).for_each(settle);
        }
        for ty in Vec::from_iter(program.types.0.keys().copied()) {
            program
                .types
                .get_mut(ty)
                .components
                .iter_mut()
                .filter_map(|own| own.initial_value.as_deref_mut())
                .for_each(settle);
        }
    }

    /// Writes what the pointers hold, once the routine's dummy procedures are replaced by those that are passed.
    pub fn settle(&self, routine: &mut Routine) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        walk_stmts_mut(&mut routine.body, &mut |stmt| {
            let span = stmt.span;
            stmt.exprs_mut(&mut |expr| {
                expr.walk_mut(&mut |part| {
                    let ExprKind::Call(call) = &part.kind else { return };
                    let Some((target, _)) = call.numbered() else { return };
                    *part = self.values.get(target).cloned().unwrap_or_else(|| {
                        let cause = "a procedure pointer is associated with an argument that may be any procedure";
                        errors.push(Diagnostic::error(
                            "unsupported",
                            span,
                            cause,
                            "make a routine that names the procedure the top routine",
                        ));
                        Expr::int(0)
                    });
                })
            });
        });
        errors
    }
}

/// Of the statements that use a shared pointer which may hold a procedure with no address.
fn refusals(routine: &Routine, flow: &Flow, addressed: &BTreeMap<Name, PointerTarget>) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    walk_stmts(&routine.body, &mut |stmt| {
        let mut check = |pointer: &Expr| {
            let group = flow.group_of(routine, pointer).and_then(|key| flow.groups.get(&key));
            if group.is_some_and(|group| {
                group.initial.iter().any(|own| matches!(own, Callee::External(name) if addressed.contains_key(name)))
            }) {
                let cause = "an initial target of a private procedure pointer is not supported, if a public pointer may hold it too";
                errors.push(Diagnostic::error("unsupported", stmt.span, cause, "use a pointer assignment statement"));
            }
            let hidden =
                group.into_iter().filter(|group| group.is_shared).flat_map(|group| &group.targets).find_map(|target| {
                    match target {
                        Callee::External(name) | Callee::Intrinsic(name) => {
                            (!addressed.contains_key(name)).then_some(name)
                        }
                        Callee::Dummy(_) => None,
                    }
                });
            errors.extend(hidden.map(|name| {
                let cause = format!("this procedure pointer is shared with your code and may point to `{name}`, which the output cannot name");
                Diagnostic::error("foreign-state", stmt.span, cause, "make that a PUBLIC procedure of a module, or use `--standalone` if it is private")
            }));
        };
        match (&stmt.kind, as_indirect_call(stmt)) {
            (_, Some((pointer, _))) => check(pointer),
            (StmtKind::Assign { target, value }, _) if !matches!(value.kind, ExprKind::Integer(_)) => {
                check(&routine.read(target.clone()))
            }
            _ => stmt.exprs(&mut |expr| {
                expr.walk(&mut |part| {
                    if let ExprKind::Binary(adfor_ir::BinaryOp::Eq, pointer, _) = &part.kind
                        && pointer.ty.is_procedure_pointer()
                    {
                        check(pointer)
                    }
                })
            }),
        }
    });
    errors.truncate(1);
    errors
}

/// Gives each use of a pointer one branch for each target. Returns what keeps it from doing so.
fn expand(routine: &mut Routine, flow: &Flow, program: &Program) -> Vec<Diagnostic> {
    let (mut from_host, mut errors) = (HashMap::new(), Vec::new());
    adfor_ir::for_each_call(routine, &mut |call, _| {
        from_host.extend(call.numbered().map(|(target, rest)| (target.clone(), rest.to_vec())))
    });
    let (mut body, interfaces) = (std::mem::take(&mut routine.body), routine.interfaces.clone());
    routine.interfaces.retain(|own| !adfor_ir::is_placeholder(own.name()));
    let (mut added, nowhere) = (Vec::new(), Group::default());
    rewrite_stmts(&mut body, &mut |stmt, out| {
        let (Some((pointer, placeholder)), StmtKind::If { arms, otherwise }) = (as_indirect_call(&stmt), &stmt.kind)
        else {
            return out.push(stmt);
        };
        let group = flow.group_of(routine, pointer).and_then(|key| flow.groups.get(&key)).unwrap_or(&nowhere);
        let interface = interfaces.iter().find(|own| own.name() == placeholder && own.linkage.has_own_convention);
        let mut choices = Vec::new();
        for target in &group.targets {
            let source = find(program, target);
            if source.is_some_and(|own| {
                own.symbols.iter().any(|own| own.attributes.implied == Some(adfor_ir::Implied::Host))
            }) && !from_host.contains_key(target)
            {
                let cause = "this pointer may point to an internal procedure that uses its host, in another routine";
                errors.push(Diagnostic::error("unsupported", stmt.span, cause, "move that procedure to a module"));
                continue;
            }
            if let (Some(interface), None, Callee::External(name)) = (interface, source, target) {
                added.push(Routine {
                    signature: adfor_ir::Signature { name: name.clone(), ..interface.signature.clone() },
                    ..interface.clone()
                });
            }
            let number = procedure_number(Arg::Procedure(target.clone(), None), pointer.ty);
            let mut arm = Arm {
                condition: Expr::binary(adfor_ir::BinaryOp::Eq, pointer.clone(), number),
                body: arms[0].body.clone(),
                span: Span::NONE,
            };
            name_target(&mut arm.body, placeholder, target, from_host.get(target).map_or(&[], |own| own));
            choices.push(arm);
        }
        match &choices[..] {
            [] => out.extend_from_slice(otherwise),
            [only] if !group.is_aimed && !group.is_shared => out.extend_from_slice(&only.body),
            _ => out.push(Stmt::new(StmtKind::If { arms: choices, otherwise: otherwise.clone() }, stmt.span)),
        }
    });
    routine.body = body;
    routine.interfaces.extend(added);
    errors
}

fn name_target(block: &mut [Stmt], placeholder: &Name, target: &Callee, from_host: &[Arg]) {
    let rename = |call: &mut Call| {
        let mut count = 0;
        callees_mut(call, &mut |callee| {
            if matches!(callee, Callee::External(name) if name == placeholder) {
                (*callee, count) = (target.clone(), count + 1);
            }
        });
        (0..count).for_each(|_| call.args.extend_from_slice(from_host));
    };
    walk_stmts_mut(block, &mut |stmt| {
        stmt.exprs_mut(&mut |expr| {
            expr.walk_mut(&mut |part| {
                if let ExprKind::Call(call) = &mut part.kind {
                    rename(call)
                }
            })
        });
        if let StmtKind::Call { call, .. } = &mut stmt.kind {
            rename(call)
        }
    });
}
