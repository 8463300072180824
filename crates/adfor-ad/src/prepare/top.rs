//! The choice of the top, and of the variables in it that the command line names.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use adfor_ir::{Diagnostic, Name, Program, Role, Routine, Signature, Span, SymbolId};
use adfor_sema::{ProcedureId, Procedures};

use crate::job::Job;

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

pub fn choose_top(
    procedures: &Procedures,
    program: &Program,
    job: &Job,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Name, Vec<Diagnostic>> {
    if let Some(top) = &job.top {
        if procedures.find(program, top)?.is_some() {
            return Ok(top.clone());
        }
        let remedy = suggestion(top, procedures.names()).unwrap_or("pass the file that defines it".into());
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
        for way in unit.entry_points() {
            let visible = visible_variables(unit, way);
            let count = wanted.iter().filter(|&&name| visible.iter().any(|(own, _)| own == name)).count();
            candidates.extend((count == wanted.len()).then_some((&way.name, number)));
            nearest = nearest.filter(|best| best.0 >= count).or(Some((count, unit, way)));
        }
    }
    let called = called_by_others(procedures, &candidates);
    let uncalled: Vec<&Name> = candidates.keys().copied().filter(|&name| !called.contains(name)).collect();
    if let [top] = uncalled[..] {
        warnings.extend(program.faulty.first().map(|unit| {
            let cause = format!("`{top}` is taken as the top, but this unit could not be read, and was not considered");
            Diagnostic::warning("unread-unit", unit.span, cause, "name the top with `--top`")
        }));
        return Ok(top.clone());
    }
    let list =
        |names: &mut dyn Iterator<Item = &&Name>| names.map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
    if !candidates.is_empty() {
        let names = if uncalled.is_empty() { list(&mut candidates.keys()) } else { list(&mut uncalled.iter()) };
        let cause = format!("several routines could be the top: {names}");
        return Err(vec![Diagnostic::error("ambiguous-top", Span::NONE, cause, "choose one with `--top`")]);
    }
    if !program.faulty.is_empty() {
        return Err(program.faulty.iter().flat_map(|unit| unit.errors.clone()).collect());
    }
    let cause =
        format!("no subroutine or function has {} as arguments, result or COMMON members", list(&mut wanted.iter()));
    let mut errors = vec![Diagnostic::error("no-top", Span::NONE, cause, "check the names, and pass the top's file")];
    if let Some((_, unit, way)) = nearest {
        errors.extend(wanted.iter().filter_map(|name| variable(unit, way, name).err()));
    }
    Err(errors)
}

/// All that the candidates call, directly or not, other than themselves.
fn called_by_others<'p>(procedures: &'p Procedures, candidates: &BTreeMap<&Name, usize>) -> HashSet<&'p Name> {
    // Two different callers are enough to know that one of them is not the routine itself.
    let mut callers: BTreeMap<ProcedureId, BTreeSet<&Name>> = BTreeMap::new();
    let mut pending: Vec<(&Name, usize)> = candidates.iter().map(|(&name, &unit)| (name, unit)).collect();
    while let Some((origin, unit)) = pending.pop() {
        for &callee in procedures.callees(unit) {
            let known = callers.entry(callee).or_default();
            if known.len() < 2 && known.insert(origin) {
                pending.extend(procedures.units(callee).iter().map(|&unit| (origin, unit)));
            }
        }
    }
    let named = callers.into_iter().map(|(callee, by)| (procedures.name(callee), by));
    named.filter(|(name, by)| by.iter().any(|caller| caller != name)).map(|(name, _)| name).collect()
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
