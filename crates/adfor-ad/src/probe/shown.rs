//! The point, as the user reads it.

use adfor_analysis::dummies;
use adfor_ir::{Intent, Name, Role, Routine, SymbolId};
use indexmap::IndexSet;

use super::Assignment;
use super::point::Point;

const MOST_VALUES: usize = 9;
pub const PICKED: &str = "picked by adfor";

/// A variable's values on entry.
#[derive(Clone)]
pub struct Shown {
    pub name: Name,
    pub bounds: Vec<(i64, i64)>,
    /// The first few.
    pub values: Vec<String>,
    pub remark: String,
}

pub fn first_values(mut values: impl Iterator<Item = String>) -> Vec<String> {
    let mut first = Vec::from_iter(values.by_ref().take(MOST_VALUES));
    first.extend(values.next().map(|_| "...".into()));
    first
}

pub fn left_by(setup: &Name) -> String {
    format!("as {setup} leaves it")
}

/// The plain variables, then the structures, pointers and allocatable variables, then what is given for those.
pub fn point(point: &Point, top: &Routine, independents: &[SymbolId]) -> Vec<Shown> {
    let set_up = |id: SymbolId, role: &Role| {
        let (name, arguments) = point.setup.as_ref()?;
        (*role != Role::Argument || arguments.contains(&id)).then_some(name)
    };
    let plain = point.inputs.iter().filter(|input| !input.symbol.ty.is_derived());
    let plain = plain.filter_map(|input| input.shown(set_up(input.id, &input.symbol.role)));

    let arguments = dummies(top)
        .flatten()
        .filter(|&id| top[id].attributes.implied.is_none() && top[id].attributes.intent != Some(Intent::Out));
    let listed = independents.iter().filter(|&&id| top[id].is_counted()).map(|&id| top.root(&top.designated(id)));
    let structures = IndexSet::<_>::from_iter(arguments.chain(listed)).into_iter().filter(|&id| {
        let is_given = point.components.iter().any(|given| given.name == top[id].name && given.subscripts.is_empty());
        (top[id].ty.is_derived() || top[id].is_deferred()) && !is_given
    });
    let structures = structures.map(|id| {
        let remark = match set_up(id, &top[id].role) {
            Some(name) => left_by(name),
            None if top[id].role != Role::Argument => "with its initial values".into(),
            None if top[id].is_deferred() => "not allocated".into(),
            None => format!("with its default values, or else {PICKED}"),
        };
        Shown { name: top[id].name.clone(), bounds: Vec::new(), values: Vec::new(), remark }
    });
    plain.chain(structures).chain(point.components.iter().map(as_given)).collect()
}

fn as_given(Assignment { name, subscripts, values, .. }: &Assignment) -> Shown {
    let bounds = Vec::from_iter(subscripts.iter().map(|&index| (1, index)));
    let values = values.iter().flat_map(|(repeats, value)| (0..*repeats).map(move |_| value.to_string()));
    Shown { name: name.clone(), bounds, values: first_values(values), remark: String::new() }
}
