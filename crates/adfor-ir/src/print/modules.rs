//! The modules of a file, and the USE statements of its routines.

use std::collections::{BTreeMap, HashSet};

use super::aliases;
use super::layout::{Break, Page, Text};
use super::names::LONGEST_NAME;
use super::uses::Uses;
use super::{Setting, printable};
use crate::*;

/// What a routine takes from a module.
pub(super) struct Import {
    pub module: Name,
    pub remote: Name,
    pub local: Local,
}

#[derive(PartialEq)]
pub(super) enum Local {
    Variable(SymbolId),
    Procedure(Name),
}

/// What the routines of one file share.
pub(super) struct Surroundings<'p> {
    program: &'p Program,
    defined: HashSet<&'p Name>,
    /// The module that hands over intrinsics.
    pub intrinsics: Name,
    /// The module of the allocatable arrays that would otherwise lie in COMMON.
    arrays: Name,
}

fn own_arrays(routine: &Routine) -> impl Iterator<Item = &Common> {
    routine.commons.iter().filter(|common| common.owner.is_none() && routine[common.members[0]].is_allocatable)
}

impl<'p> Surroundings<'p> {
    pub fn of(program: &'p Program) -> Self {
        let intrinsics = aliases::module_name(program);
        let arrays = intrinsics.replacen("intrinsics", "arrays", 1).chars().take(LONGEST_NAME).collect();
        Surroundings { program, defined: program.routines.iter().map(Routine::name).collect(), intrinsics, arrays }
    }

    pub fn may_import(&self) -> bool {
        let has_variables =
            |routine: &Routine| !routine.module_variables().is_empty() || own_arrays(routine).next().is_some();
        !self.program.module_procedures.is_empty() || self.program.routines.iter().any(has_variables)
    }

    /// Other than the variables that are [`Role::Imported`].
    pub fn imports(&self, routine: &Routine, uses: &Uses) -> Vec<Import> {
        let variable = |module: &Name, remote: &Name, id| Import {
            module: module.clone(),
            remote: remote.clone(),
            local: Local::Variable(id),
        };
        let owned =
            routine.module_variables().into_iter().map(|(id, owner)| variable(&owner.module, &routine[id].name, id));
        let arrays = own_arrays(routine).map(|common| variable(&self.arrays, &common.name, common.members[0]));
        let procedures = uses.externals.keys().filter(|name| !self.defined.contains(name)).filter_map(|name| {
            let (module, remote) = self.program.module_procedures.get(name)?.clone();
            Some(Import { module, remote, local: Local::Procedure(name.clone()) })
        });
        owned.chain(arrays).chain(procedures).collect()
    }

    /// The declarations of the module [`Self::arrays`].
    fn array_declarations(&self) -> Routine {
        let arrays: BTreeMap<&Name, &Symbol> = (self.program.routines.iter())
            .flat_map(|routine| own_arrays(routine).map(|common| (&common.name, &routine[common.members[0]])))
            .collect();
        let symbols =
            arrays.into_iter().map(|(name, array)| Symbol { name: name.clone(), saved: true, ..array.clone() });
        Routine { symbols: symbols.collect(), ..Routine::new(RoutineKind::BlockData, self.arrays.clone()) }
    }
}

pub(super) fn print_modules(page: &mut Page, program: &Program, surroundings: &Surroundings) {
    let mut arrays =
        Module { declarations: surroundings.array_declarations(), variables: Vec::new(), procedures: Vec::new() };
    arrays.declarations.leading_comments = vec!["     Allocatable arrays that the routines below share.".into()];
    for module in program.modules.iter().chain(Some(&arrays).filter(|own| !own.declarations.symbols.is_empty())) {
        let print = |page: &mut Page, routine, setting| {
            let (routine, uses) = printable(routine);
            super::routine(page, &routine, &uses, surroundings, setting);
        };
        page.comments(&module.declarations.leading_comments);
        let mut heading = Text::from("module ");
        heading.allow(Break::Good);
        heading.push(module.declarations.name());
        page.statement(None, 0, &heading);
        print(page, &module.declarations, Setting::Module);
        for (index, procedure) in module.procedures.iter().enumerate() {
            if index == 0 {
                page.statement(None, 0, &"contains".into())
            } else {
                page.blank_line()
            }
            print(page, procedure, Setting::Contained);
        }
        page.statement(None, 0, &"end module".into());
        page.blank_line();
    }
}
