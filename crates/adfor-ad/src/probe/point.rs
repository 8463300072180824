//! Chooses the sizes of the top's arrays, and the variables that get seeded values.

use std::collections::{BTreeMap, HashMap, HashSet};

use adfor_analysis::{Analysis, Liveness, RoutineId, dummies, has_extent};
use adfor_ir::semantics::initialised;
use adfor_ir::{Diagnostic, Expr, ExprKind, Module, Name, Program, QUALIFIER, Role, Routine, Span, SymbolId};

use super::input::Input;
use super::{Assignment, Setting, bad_point};
use crate::prepare::{Prepared, suggestion};

const DEFAULT_SIZE: i64 = 3;
/// The elements that an array of unknown extent has at least, in case the top uses more than are compared.
const SPARE_ROOM: i64 = 20_000;
const LARGEST_ARRAY: i64 = 10_000_000;

pub struct Point {
    /// The top's come first.
    pub inputs: Vec<Input>,
    /// The set-up routine and its arguments.
    pub setup: Option<(Name, Vec<SymbolId>)>,
    /// The integers in the bounds of the top's arguments.
    pub sizes: BTreeMap<SymbolId, i64>,
    /// The value of an integer that nothing else sets.
    pub size: i64,
    pub seed: u32,
    /// What is given for components, pointers and allocatable variables.
    pub components: Vec<Assignment>,
    /// The top's structures as the set-up routine declares them.
    pub declared_by_setup: HashMap<SymbolId, adfor_ir::Symbol>,
    counts: HashMap<Name, i64>,
}

pub fn count(bounds: &[(i64, i64)]) -> i64 {
    bounds.iter().fold(1, |total, (lower, upper)| total.saturating_mul((upper - lower + 1).max(0)))
}

impl Point {
    pub fn choose(source: &Program, prepared: &Prepared, setting: &Setting) -> Result<Point, Diagnostic> {
        let analysis = Analysis::new(&prepared.program);
        let mut inputs = candidates(source, prepared, &analysis, setting);
        let top = analysis.routine(prepared.target.top);
        let is_open = |id: SymbolId| {
            top[id].role == Role::Argument
                || top
                    .module_variables()
                    .iter()
                    .any(|(own, owner)| *own == id && is_public(source, owner, &top[id].name))
        };
        let is_settable = |&id: &SymbolId| match top[id].is_counted() {
            true => is_open(top.root(&top.designated(id))),
            false => inputs.iter().any(|input| input.routine == prepared.target.top && input.id == id),
        };
        let is_structure = |given: &&Assignment| {
            top.find(&crate::prepare::root_name(&given.name))
                .is_some_and(|id| is_open(id) && (top[id].ty.is_derived() || top[id].is_counted()))
        };
        let (components, plain): (Vec<_>, Vec<_>) = setting.given.iter().partition(is_structure);
        if let Some(id) = prepared.target.listed().into_iter().find(|id| !is_settable(id)) {
            let symbol = &analysis.routine(prepared.target.top)[id];
            let cause = format!("a check cannot set `{}`, which is allocatable or not public", symbol.name);
            return Err(bad_point(symbol.span, cause, "check a routine that takes its values as arguments"));
        }
        for assignment in plain {
            let Some(position) = inputs.iter().position(|input| input.symbol.name == assignment.name) else {
                let cause = format!(
                    "`{}` is no argument of the top routine, and in no COMMON that it reaches",
                    assignment.name
                );
                let near = suggestion(&assignment.name, inputs.iter().map(|input| &input.symbol.name));
                return Err(bad_point(assignment.span, cause, near.unwrap_or("leave it out".into())));
            };
            inputs[position].given.push(assignment.clone());
        }
        inputs.retain(|input| input.is_seeded || !input.given.is_empty() || input.routine == prepared.target.top);
        let (mut declared_by_setup, counts) = (HashMap::new(), setting.counts.clone());
        let setup =
            setting.setup.as_ref().map(|name| setup_call(source, top, name, &mut declared_by_setup)).transpose()?;
        let components = components.into_iter().cloned().collect();
        let mut point = Point {
            inputs,
            setup,
            sizes: BTreeMap::new(),
            size: 0,
            seed: setting.seed % 1000,
            components,
            declared_by_setup,
            counts,
        };
        let size = point.choose_integers(top)?;
        point.size = size;
        for input in &mut point.inputs {
            let routine = analysis.routine(input.routine);
            let is_open = input.routine == prepared.target.top && !has_extent(top, input.id, &prepared.target.sized);
            shape(input, routine, &point.sizes, is_open.then_some(size))?;
            input.check_given()?;
        }
        Ok(point)
    }

    /// Returns the size of what nothing else sizes: the largest that is given.
    fn choose_integers(&mut self, top: &Routine) -> Result<i64, Diagnostic> {
        let mut in_bounds = HashSet::new();
        dummies(top)
            .flatten()
            .for_each(|id| top[id].exprs(&mut |bound| bound.symbols(&mut |id| _ = in_bounds.insert(id))));
        let own = || self.inputs.iter().filter(|input| input.routine == RoutineId(0));
        let mut known: HashMap<SymbolId, i64> =
            own().filter_map(|input| Some((input.id, input.given_integer()?))).collect();
        let mut given_sizes = Vec::new();
        for input in own() {
            let is_size = in_bounds.contains(&input.id) || ["n", "m"].contains(&input.symbol.name.as_str());
            given_sizes.extend(input.given_integer().filter(|_| is_size));
            // The values of a vector tell its length.
            if let ([dim], [Assignment { subscripts, .. }]) = (&input.symbol.dims[..], &input.given[..])
                && subscripts.is_empty()
                && dim.lower.is_none()
            {
                let length = dim
                    .upper
                    .as_ref()
                    .and_then(Expr::as_place)
                    .filter(|place| top[place.symbol].role == Role::Argument);
                let count = input.given[0].count();
                length.iter().for_each(|place| _ = known.entry(place.symbol).or_insert(count));
                given_sizes.extend((length.is_some() || dim.upper.is_none()).then_some(count));
            }
        }
        let size = given_sizes.into_iter().max().unwrap_or(DEFAULT_SIZE).max(1);
        for input in &mut self.inputs {
            let is_own = input.routine == RoutineId(0);
            input.integer = match input.symbol.name.as_str() {
                _ if is_own && known.contains_key(&input.id) => known[&input.id],
                name if name.starts_with("inc") => 1,
                name if name.starts_with("lw") || name.starts_with("liw") => SPARE_ROOM,
                _ => size,
            };
            if is_own && in_bounds.contains(&input.id) && !input.symbol.is_array() {
                if !input.is_seeded && input.given.is_empty() {
                    let cause =
                        format!("`{}` sizes an argument, so its value must be known beforehand", input.symbol.name);
                    return Err(bad_point(
                        input.symbol.span,
                        cause,
                        format!("give it, as in `--at {}=3`", input.symbol.name),
                    ));
                }
                self.sizes.insert(input.id, input.integer);
            }
        }
        Ok(size)
    }

    /// The bounds of the part of one of the top's variables that is compared.
    pub fn bounds(&self, top: &Routine, id: SymbolId) -> Vec<(i64, i64)> {
        match self.inputs.iter().find(|input| input.routine == RoutineId(0) && input.id == id) {
            Some(input) => input.bounds.clone(),
            None if top[id].is_counted() => {
                Vec::from_iter(top[id].is_array().then(|| (1, self.counts.get(&top[id].name).copied().unwrap_or(1))))
            }
            None => top.element_count(id).map(|count| (1, count)).into_iter().collect(),
        }
    }
}

/// In the user's own build, whatever `--standalone` shows.
fn is_public(source: &Program, owner: &adfor_ir::Owner, name: &Name) -> bool {
    owner.access == adfor_ir::Access::Public
        && !source.unit_texts.iter().any(|own| own.is_module && own.name == owner.module && own.restricts(name))
}

/// The top's arguments and result, and the members of COMMON as each routine declares them.
fn candidates(source: &Program, prepared: &Prepared, analysis: &Analysis, setting: &Setting) -> Vec<Input> {
    let (target, top) = (&prepared.target, analysis.routine(prepared.target.top));
    let liveness = Liveness::new(analysis);
    let input = |routine: RoutineId, id: SymbolId, is_seeded| {
        let is_listed = routine == target.top && target.independents.contains(&id);
        let is_read = is_listed || liveness.on_entry(target.top).contains(analysis.storage.class(routine, id));
        Input::new(routine, id, analysis.routine(routine)[id].clone(), is_seeded, is_read, setting.seed)
    };
    let mut inputs = Vec::from_iter(
        dummies(top)
            .flatten()
            .filter(|&id| top[id].is_storage() && !top[id].is_deferred())
            .map(|id| input(target.top, id, !top[id].ty.is_derived())),
    );

    let mut has_data = HashSet::new();
    for unit in &source.routines {
        for member in unit.data.iter().flat_map(initialised) {
            has_data
                .extend(unit.commons.iter().find(|common| common.members.contains(&member)).map(|common| &common.name));
        }
    }
    let mut of_modules = Vec::new();
    for Module { declarations, .. } in &source.modules {
        for id in declarations.data.iter().flat_map(initialised).flat_map(|id| declarations.overlaid_with(id)) {
            let block = declarations
                .commons
                .iter()
                .find(|common| common.members.contains(&id))
                .map(|common| common.name.clone());
            of_modules
                .push(block.unwrap_or(format!("{}{QUALIFIER}{}", declarations.name(), declarations[id].name).into()));
        }
    }
    has_data.extend(&of_modules);
    let (writes, mut owners) = (&analysis.effects(target.top).writes, HashMap::new());
    for routine in analysis.routine_ids() {
        for common in analysis.routine(routine).commons.iter().filter(|common| common.span != Span::NONE) {
            let is_private = common
                .owner
                .as_ref()
                .is_some_and(|owner| !is_public(source, owner, &analysis.routine(routine)[common.members[0]].name));
            for &id in common.members.iter().filter(|&&id| {
                let symbol = &analysis.routine(routine)[id];
                !is_private && !symbol.is_deferred() && !symbol.ty.is_derived() && !symbol.ty.is_procedure_pointer()
            }) {
                let class = analysis.storage.class(routine, id);
                let mut member = input(routine, id, false);
                member.is_read &= *owners.entry(class).or_insert(routine) == routine;
                // What the top also writes may be a flag or a cache that must start from zero.
                let is_parameter = member.is_read && !writes.contains(class) && setting.setup.is_none();
                let is_independent = routine == target.top && target.independents.contains(&id);
                member.is_seeded = (is_parameter || is_independent) && !has_data.contains(&common.name);
                inputs.push(member);
            }
        }
    }
    inputs
}

/// Works out the bounds. `open` is the last extent to compare, if the declaration has none.
fn shape(
    input: &mut Input,
    routine: &Routine,
    sizes: &BTreeMap<SymbolId, i64>,
    open: Option<i64>,
) -> Result<(), Diagnostic> {
    let (name, span) = (&input.symbol.name, input.symbol.span);
    let value = |bound: &Expr| {
        let mut bound = bound.clone();
        bound.walk_mut(&mut |part| {
            if let Some(&size) =
                part.as_place().and_then(|place| sizes.get(&place.symbol)).filter(|_| input.routine == RoutineId(0))
            {
                part.kind = ExprKind::Integer(size);
            }
        });
        let cause = || format!("the bounds of `{name}` cannot be worked out from scalars");
        let remedy = format!("give them as `--size '{name}(...)'`, or check a routine that calls this one");
        routine
            .integer_value(&bound)
            .filter(|&bound| i32::try_from(bound).is_ok())
            .ok_or_else(|| bad_point(span, cause(), remedy))
    };
    for (position, dim) in input.symbol.dims.iter().enumerate() {
        let lower = value(&dim.lower_bound())?;
        let slice = count(&input.bounds).max(1);
        let upper = match (open, &dim.upper) {
            (Some(size), _) if position + 1 == input.symbol.dims.len() => {
                let given = input.given.iter().map(|given| match given.subscripts.last() {
                    Some(start) => (start - lower).saturating_add((given.count() - 1) / slice + 1),
                    None => (given.count() - 1) / slice + 1,
                });
                let extent = given.fold(size, i64::max).min(LARGEST_ARRAY + 1);
                input.spare = (SPARE_ROOM / slice).max(extent);
                lower + extent - 1
            }
            (_, upper) => value(upper.as_ref().expect("only an argument's last bound is open"))?,
        };
        input.bounds.push((lower, upper));
    }
    if count(&input.bounds) > LARGEST_ARRAY && input.symbol.role == Role::Argument {
        let cause = format!("`{name}` would have over {LARGEST_ARRAY} elements");
        return Err(bad_point(span, cause, "check a smaller problem"));
    }
    Ok(())
}

/// The set-up routine is given the top's variables that have the names of its arguments.
fn setup_call(
    source: &Program,
    top: &Routine,
    name: &Name,
    declared: &mut HashMap<SymbolId, adfor_ir::Symbol>,
) -> Result<(Name, Vec<SymbolId>), Diagnostic> {
    let subroutines = source.routines.iter().filter(|unit| unit.kind == adfor_ir::RoutineKind::Subroutine);
    let mut entry_points = subroutines.flat_map(|unit| unit.entry_points().into_iter().map(move |entry| (unit, entry)));
    let Some((unit, entry)) = entry_points.find(|(_, entry)| entry.name == *name) else {
        let near = suggestion(name, source.routines.iter().map(Routine::name));
        let remedy = near.unwrap_or("pass the file that defines it; `adfor print` shows any fault".into());
        return Err(Diagnostic::error(
            "unknown-routine",
            Span::NONE,
            format!("`--setup`: there is no subroutine `{name}`"),
            remedy,
        ));
    };
    let counterpart = |param: &Option<SymbolId>| {
        let own = param.map(|id| &unit[id]);
        let fits = |&id: &SymbolId| {
            own.is_some_and(|own| {
                own.name == top[id].name
                    && (own.ty.same_storage(top[id].ty)
                        || (top[id].attributes.polymorphic && source.types.extends(own.ty, top[id].ty)))
            })
        };
        dummies(top).flatten().filter(|&id| top[id].is_storage()).find(fits).ok_or_else(|| {
            let cause = format!("the top routine has no argument with the name and type of this one of `{name}`");
            bad_point(
                own.map_or(unit.span, |own| own.span),
                cause,
                "give the set-up routine some of the top routine's arguments, or none",
            )
        })
    };
    let listed = || entry.params.iter().filter(|own| own.is_none_or(|id| unit[id].attributes.implied.is_none()));
    let arguments = listed().map(counterpart).collect::<Result<Vec<_>, _>>()?;
    let pairs = arguments.iter().zip(listed().flatten()).filter(|&(&own, &theirs)| {
        unit[theirs].ty.is_derived() && (unit[theirs].is_deferred() || !top[own].is_deferred())
    });
    declared.extend(pairs.map(|(&own, &theirs)| (own, unit[theirs].clone())));
    Ok((name.clone(), arguments))
}
