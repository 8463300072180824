//! Makes a program that has come from modules and hosts fit to be printed whole.

use std::collections::{HashMap, HashSet};

use adfor_ir::*;

use crate::dead_code::remove_unused_declarations;

/// Declares the interfaces that its routines still need, or says which call cannot be written.
pub fn declare_interfaces(program: &mut Program) -> Result<(), Vec<Diagnostic>> {
    let targets = crate::procedure_pointers::resolve(program, None);
    let unsettled = program
        .routines
        .iter_mut()
        .flat_map(|own| [targets.settle(own), targets.refusals.get(own.name()).cloned().unwrap_or_default()].concat());
    let unsettled = Vec::from_iter(unsettled);
    if !unsettled.is_empty() {
        return Err(unsettled);
    }
    let is_plain = |routine: &Routine| routine.linkage == Linkage::default();
    let units = program.routines.iter().chain(program.modules.iter().map(|own| &own.declarations));
    let is_target_dummy = |own: &Symbol| own.attributes.target && own.role == Role::Argument;
    let has_target_dummy = program.routines.iter().any(|own| !is_plain(own) && own.symbols.iter().any(is_target_dummy));
    if has_target_dummy
        || units.flat_map(|own| &own.symbols).any(|own| {
            own.ty.is_derived()
                || own.ty.is_procedure_pointer()
                || own.attributes.pointer
                || own.length == Some(adfor_ir::Length::Deferred)
        })
    {
        // The modules are printed without their types.
        Vec::from_iter(program.types.0.keys().copied())
            .into_iter()
            .for_each(|ty| program.types.get_mut(ty).home = None);
        let names = adfor_ir::build::Names::new(
            '_',
            "adfor".into(),
            program.routines.iter().map(|own| own.name().clone()).collect(),
        );
        crate::target::storage::lower_storage(
            program,
            &|own| own.linkage == Linkage::default() && own.entry_points().len() > 1,
            &names,
        )?;
    }
    if program.modules.is_empty()
        && program.routines.iter().all(|own| is_plain(own) && own.interfaces.iter().all(is_plain))
    {
        return Ok(());
    }
    let elemental: HashSet<Name> =
        program.routines.iter().filter(|own| own.elemental).map(|own| own.name().clone()).collect();
    program.routines.iter_mut().for_each(Routine::drop_promises);
    let defined: HashMap<Name, Routine> =
        program.routines.iter().map(|own| (own.name().clone(), interface(own))).collect();
    let mut errors = Vec::new();
    for routine in &mut program.routines {
        routine.walk_calls_mut(&mut |call| {
            let Some(callee) = (if let Callee::External(name) = &call.callee { defined.get(name) } else { None })
            else {
                return;
            };
            let dummy = |position: usize| Some(&callee[(*callee.signature.params.get(position)?)?]);
            call.by_value.retain(|&position| !dummy(position).is_some_and(|own| own.attributes.is_value));
        });
        let mut needed: Vec<Routine> = Vec::new();
        for_each_call(routine, &mut |call, span| {
            let mut refuse = |cause: String| {
                errors.push(Diagnostic::error("unsupported", span, cause, "`adfor gen` can read the file all the same"))
            };
            let may_be_absent =
                |place: &Place| routine[place.symbol].attributes.optional && !place.subscripts.is_empty();
            if matches!(&call.callee, Callee::External(name) if elemental.contains(name))
                && call.args.iter().filter_map(Arg::as_place).any(may_be_absent)
            {
                refuse("this call cannot be printed, as it passes an OPTIONAL array to an ELEMENTAL procedure".into());
            }
            for name in external_names(call).filter(|&name| name != routine.name()) {
                let (is_called, own) = (call.callee == Callee::External(name.clone()), defined.get(name));
                let has = |test: fn(&Symbol) -> bool| {
                    own.is_some_and(|own| own.signature.params.iter().flatten().any(|&id| test(&own[id])))
                };
                if own.is_none() && routine.interfaces.iter().any(|own| own.name() == name) {
                    refuse(format!("this call of `{name}` cannot be printed without its source"));
                } else if !is_called && has(|dummy| dummy.attributes.implied == Some(Implied::Host)) {
                    refuse(format!("this call cannot be printed, as it passes the internal procedure `{name}`"));
                } else if has(|dummy| dummy.attributes.optional || dummy.is_allocatable)
                    && own.is_some_and(|own| !own.linkage.is_contained)
                    && needed.iter().all(|own| own.name() != name)
                {
                    needed.extend(own.cloned());
                }
            }
        });
        let dummies = std::mem::take(&mut routine.interfaces)
            .into_iter()
            .filter(|own| routine.find(own.name()).is_some_and(|id| !routine[id].is_storage()));
        routine.interfaces = dummies.map(|own| interface(&own)).chain(needed).collect();
    }
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

fn interface(routine: &Routine) -> Routine {
    let mut own = Routine {
        signature: routine.signature.clone(),
        linkage: Linkage { is_contained: routine.linkage.is_contained, ..Linkage::default() },
        symbols: routine.symbols.clone(),
        commons: routine.commons.clone(),
        equivalences: routine.equivalences.clone(),
        ..Routine::new(routine.kind, "")
    };
    own.drop_promises();
    remove_unused_declarations(&mut own);
    own
}
