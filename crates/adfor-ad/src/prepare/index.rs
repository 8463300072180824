//! The user's units by name, and the choice of the top and its variables.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use adfor_analysis::{external_names, for_each_call};
use adfor_ir::{
    Diagnostic, Name, Program, Role, Routine, RoutineKind, Signature, Span, StmtKind, SymbolId, print, walk_stmts,
};

use crate::job::Job;

pub struct Index {
    /// The units that define each routine or entry.
    defined: BTreeMap<Name, Vec<usize>>,
    faulty: BTreeMap<Name, usize>,
}

fn ways_in(unit: &Routine) -> Vec<&Signature> {
    if !matches!(unit.kind, RoutineKind::Subroutine | RoutineKind::Function) {
        return Vec::new();
    }
    let mut found = vec![&unit.signature];
    walk_stmts(&unit.body, &mut |stmt| {
        if let StmtKind::Entry(signature) = &stmt.kind {
            found.push(signature);
        }
    });
    found
}

/// What the command line may name: the arguments, the result and the members of COMMON.
fn visible_variables(unit: &Routine, signature: &Signature) -> Vec<(Name, SymbolId)> {
    let members = unit.commons.iter().flat_map(|common| &common.members);
    let own = signature.params.iter().chain([&signature.result]).flatten().chain(members);
    let by_function_name = signature.result.map(|result| (signature.name.clone(), result));
    own.map(|&id| (unit[id].name.clone(), id)).chain(by_function_name).collect()
}

/// A question that names the closest of the names, if one is close.
pub fn suggestion<'a>(wanted: &str, names: impl IntoIterator<Item = &'a Name>) -> Option<String> {
    let scored = names.into_iter().map(|name| (strsim::damerau_levenshtein(wanted, name), name));
    let (distance, name) = scored.min()?;
    (distance <= wanted.len().div_ceil(3)).then(|| format!("did you mean `{name}`?"))
}

impl Index {
    pub fn new(program: &Program) -> Index {
        let mut defined: BTreeMap<Name, Vec<usize>> = BTreeMap::new();
        for (number, unit) in program.routines.iter().enumerate() {
            ways_in(unit).into_iter().for_each(|way| defined.entry(way.name.clone()).or_default().push(number));
        }
        let units = program.faulty.iter().enumerate();
        let faulty = units.flat_map(|(number, unit)| unit.names.iter().map(move |name| (name.clone(), number)));
        Index { defined, faulty: faulty.collect() }
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.defined.keys().chain(self.faulty.keys())
    }

    /// Whether no earlier unit defines the name.
    pub fn is_first(&self, name: &Name, unit: usize) -> bool {
        self.defined.get(name).is_none_or(|units| units[0] == unit)
    }

    /// The unit that defines a name, if there is source for it.
    pub fn find(&self, program: &Program, name: &Name) -> Result<Option<usize>, Vec<Diagnostic>> {
        if let Some(&unit) = self.faulty.get(name) {
            return Err(program.faulty[unit].errors.clone());
        }
        let Some((&first, others)) = self.defined.get(name).and_then(|units| units.split_first()) else {
            return Ok(None);
        };
        let code = |unit: usize| {
            let text =
                print::program(&Program { routines: vec![program.routines[unit].clone()], ..Program::default() });
            let lines = text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty() && line[0] != b'c');
            lines.map(<[u8]>::to_vec).collect::<Vec<_>>()
        };
        match others.iter().find(|&&other| code(other) != code(first)) {
            None => Ok(Some(first)),
            // Whichever the user links will do.
            Some(_) if self.defined[name].iter().all(|&unit| self.is_out_of_reach(program, unit)) => Ok(None),
            Some(&other) => {
                let cause = format!("`{name}` is defined twice, with different code");
                let error = Diagnostic::error(
                    "duplicate",
                    program.routines[other].span,
                    cause,
                    "pass only the one that you link",
                );
                Err(vec![error.with_related(program.routines[first].span, "the other definition")])
            }
        }
    }

    /// Whether no active value can get into a unit: it has no floating-point argument, and neither it
    /// nor what it calls shares COMMON with other code.
    fn is_out_of_reach(&self, program: &Program, unit: usize) -> bool {
        let routine = &program.routines[unit];
        let (mut family, mut next) = (indexmap::IndexSet::from([unit]), 0);
        while let Some(&member) = family.get_index(next) {
            for_each_call(&program.routines[member], &mut |call, _| {
                family.extend(external_names(call).filter_map(|name| self.defined.get(name)).flatten())
            });
            next += 1;
        }
        let blocks: HashSet<&Name> =
            family.iter().flat_map(|&member| &program.routines[member].commons).map(|common| &common.name).collect();
        let mut others = program.routines.iter().enumerate().filter(|(number, _)| !family.contains(number));
        routine.symbols.iter().all(|symbol| symbol.role != Role::Argument || !symbol.ty.is_floating())
            && !others.any(|(_, other)| other.commons.iter().any(|common| blocks.contains(&common.name)))
    }

    pub fn choose_top(
        &self,
        program: &Program,
        job: &Job,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Name, Vec<Diagnostic>> {
        if let Some(top) = &job.top {
            if self.find(program, top)?.is_some() {
                return Ok(top.clone());
            }
            let remedy = suggestion(top, self.names()).unwrap_or("pass the file that defines it".into());
            return Err(vec![Diagnostic::error(
                "unknown-routine",
                Span::NONE,
                format!("there is no routine `{top}`"),
                remedy,
            )]);
        }
        let wanted: BTreeSet<&Name> = job.independents.iter().chain(&job.dependents).collect();
        let mut candidates: BTreeMap<&Name, usize> = BTreeMap::new();
        let mut nearest: Option<(usize, &Routine, &Signature)> = None;
        for (number, unit) in program.routines.iter().enumerate() {
            for way in ways_in(unit) {
                let visible = visible_variables(unit, way);
                let count = wanted.iter().filter(|&&name| visible.iter().any(|(own, _)| own == name)).count();
                candidates.extend((count == wanted.len()).then_some((&way.name, number)));
                nearest = nearest.filter(|best| best.0 >= count).or(Some((count, unit, way)));
            }
        }
        let called = self.called_by_others(program, &candidates);
        let uncalled: Vec<&Name> = candidates.keys().copied().filter(|&name| !called.contains(name)).collect();
        if let [top] = uncalled[..] {
            warnings.extend(program.faulty.first().map(|unit| {
                let cause =
                    format!("`{top}` is taken as the top, but this unit could not be read, and was not considered");
                Diagnostic::warning("unread-unit", unit.span, cause, "name the top with `--top`")
            }));
            return Ok(top.clone());
        }
        let list = |names: &mut dyn Iterator<Item = &&Name>| {
            names.map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
        };
        if !candidates.is_empty() {
            let names = if uncalled.is_empty() { list(&mut candidates.keys()) } else { list(&mut uncalled.iter()) };
            let cause = format!("several routines could be the top: {names}");
            return Err(vec![Diagnostic::error("ambiguous-top", Span::NONE, cause, "choose one with `--top`")]);
        }
        if !program.faulty.is_empty() {
            return Err(program.faulty.iter().flat_map(|unit| unit.errors.clone()).collect());
        }
        let cause = format!(
            "no subroutine or function has {} as arguments, result or COMMON members",
            list(&mut wanted.iter())
        );
        let mut errors =
            vec![Diagnostic::error("no-top", Span::NONE, cause, "check the names, and pass the top's file")];
        if let Some((_, unit, way)) = nearest {
            errors.extend(wanted.iter().filter_map(|name| variable(unit, way, name).err()));
        }
        Err(errors)
    }

    /// All that the candidates call, directly or not, other than themselves.
    fn called_by_others(&self, program: &Program, candidates: &BTreeMap<&Name, usize>) -> HashSet<Name> {
        // Two different callers are enough to know that one of them is not the routine itself.
        let mut callers: BTreeMap<Name, BTreeSet<&Name>> = BTreeMap::new();
        let mut pending: Vec<(&Name, usize)> = candidates.iter().map(|(&name, &unit)| (name, unit)).collect();
        while let Some((origin, unit)) = pending.pop() {
            for_each_call(&program.routines[unit], &mut |call, _| {
                for name in external_names(call) {
                    let known = callers.entry(name.clone()).or_default();
                    if known.len() < 2 && known.insert(origin) {
                        pending.extend(self.defined.get(name).into_iter().flatten().map(|&unit| (origin, unit)));
                    }
                }
            });
        }
        callers.into_iter().filter(|(name, by)| by.iter().any(|&caller| caller != name)).map(|(name, _)| name).collect()
    }
}

/// The variable of the top that the command line names.
pub fn variable(unit: &Routine, signature: &Signature, name: &Name) -> Result<SymbolId, Diagnostic> {
    let (visible, top) = (visible_variables(unit, signature), &signature.name);
    let Some(&(_, id)) = visible.iter().find(|(own, _)| own == name) else {
        let cause = format!("`{name}` is not an argument, the result or a COMMON member of `{top}`");
        let remedy = match unit.find(name) {
            Some(_) => "it is local: make it an argument, or choose another top".into(),
            None => {
                suggestion(name, visible.iter().map(|(name, _)| name)).unwrap_or("check the name, and `--top`".into())
            }
        };
        return Err(Diagnostic::error("unknown-variable", unit.span, cause, remedy));
    };
    if matches!(unit[id].role, Role::Procedure { .. }) || !unit[id].ty.is_floating() {
        let cause = format!("`{name}` is not a REAL, DOUBLE PRECISION or COMPLEX variable, so it has no derivative");
        return Err(Diagnostic::error("not-real", unit[id].span, cause, "leave it out, or check its implicit type"));
    }
    Ok(id)
}
