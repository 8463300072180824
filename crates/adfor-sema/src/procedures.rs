//! Resolves the names of procedures across all the files of a program.

use std::collections::{BTreeMap, HashSet};

use adfor_ir::{Diagnostic, Name, Program, Role, Routine, external_names, for_each_call, print};
use indexmap::IndexSet;

/// A subroutine, function or ENTRY that has source. The ids are in the order of the names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcedureId(usize);

#[derive(Default)]
struct Definitions {
    /// Indices into [`Program::routines`].
    units: Vec<usize>,
    /// An index into [`Program::faulty`].
    faulty: Option<usize>,
}

/// Which unit defines each procedure, and which procedures each unit names.
pub struct Procedures {
    /// Sorted by name.
    table: Vec<(Name, Definitions)>,
    /// For each unit, the procedures that it calls or passes on.
    callees: Vec<Vec<ProcedureId>>,
}

impl Procedures {
    /// Reports nothing, since a fault matters only to a job that reaches it.
    pub fn resolve(program: &Program) -> Procedures {
        let mut table: BTreeMap<Name, Definitions> = BTreeMap::new();
        for (number, unit) in program.routines.iter().enumerate() {
            for signature in unit.entry_points() {
                table.entry(signature.name.clone()).or_default().units.push(number);
            }
        }
        for (number, unit) in program.faulty.iter().enumerate() {
            for name in &unit.names {
                table.entry(name.clone()).or_default().faulty = Some(number);
            }
        }
        let mut procedures = Procedures { table: Vec::from_iter(table), callees: Vec::new() };
        procedures.callees = program.routines.iter().map(|unit| procedures.named_in(unit)).collect();
        procedures
    }

    fn named_in(&self, unit: &Routine) -> Vec<ProcedureId> {
        let mut named = IndexSet::new();
        for_each_call(unit, &mut |call, _| named.extend(external_names(call).filter_map(|name| self.id(name))));
        Vec::from_iter(named)
    }

    pub fn id(&self, name: &Name) -> Option<ProcedureId> {
        self.table.binary_search_by_key(&name, |(own, _)| own).ok().map(ProcedureId)
    }

    pub fn name(&self, id: ProcedureId) -> &Name {
        &self.table[id.0].0
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.table.iter().map(|(name, _)| name)
    }

    /// The units that define a procedure, in the order of the files.
    pub fn units(&self, id: ProcedureId) -> &[usize] {
        &self.table[id.0].1.units
    }

    pub fn callees(&self, unit: usize) -> &[ProcedureId] {
        &self.callees[unit]
    }

    /// Whether no earlier unit defines the name.
    pub fn is_first(&self, name: &Name, unit: usize) -> bool {
        self.id(name).and_then(|id| self.units(id).first()).is_none_or(|&first| first == unit)
    }

    /// The unit that a call of the name runs, if there is source for it.
    pub fn find(&self, program: &Program, name: &Name) -> Result<Option<usize>, Vec<Diagnostic>> {
        let Some(id) = self.id(name) else { return Ok(None) };
        let Definitions { units, faulty } = &self.table[id.0].1;
        if let Some(unit) = faulty {
            return Err(program.faulty[*unit].errors.clone());
        }
        let first = &program.routines[units[0]];
        match units[1..].iter().map(|&unit| &program.routines[unit]).find(|other| code(other) != code(first)) {
            None => Ok(Some(units[0])),
            // Whichever the user links will do.
            Some(_) if units.iter().all(|&unit| self.is_cut_off_from_reals(program, unit)) => Ok(None),
            Some(other) => {
                let cause = format!("`{name}` is defined twice, with different code");
                let error = Diagnostic::error("duplicate", other.span, cause, "pass only the one that you link");
                Err(vec![error.with_related(first.span, "the other definition")])
            }
        }
    }

    /// Whether a unit has no floating-point argument, and neither it nor what it calls shares COMMON with other code.
    fn is_cut_off_from_reals(&self, program: &Program, unit: usize) -> bool {
        let (mut family, mut next) = (IndexSet::from([unit]), 0);
        while let Some(&member) = family.get_index(next) {
            family.extend(self.callees(member).iter().flat_map(|&callee| self.units(callee)));
            next += 1;
        }
        let blocks: HashSet<&Name> =
            family.iter().flat_map(|&member| &program.routines[member].commons).map(|common| &common.name).collect();
        let mut others = program.routines.iter().enumerate().filter(|(number, _)| !family.contains(number));
        program.routines[unit].symbols.iter().all(|symbol| symbol.role != Role::Argument || !symbol.ty.is_floating())
            && !others.any(|(_, other)| other.commons.iter().any(|common| blocks.contains(&common.name)))
    }
}

/// The printed lines of a unit, without its comments.
fn code(unit: &Routine) -> Vec<Vec<u8>> {
    let text = print::program(&Program { routines: vec![unit.clone()], ..Program::default() });
    text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty() && line[0] != b'c').map(<[u8]>::to_vec).collect()
}
