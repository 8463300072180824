//! Writes the derivatives that a job calls for, and its drivers.

use adfor_ir::{Diagnostic, Name, Program};
use indexmap::IndexMap;

use super::one_direction;
use crate::drivers::Recipe;
use crate::job::{DerivativeKind, Job, stop_at_errors};
use crate::prepare::Context;
use crate::shadows::{Derivative, withdraw_width_remedy};

/// By kind and fixed width. The one that the user calls comes first.
pub type Derivatives = IndexMap<(DerivativeKind, Option<u32>), Derivative>;

/// `interface` names the first derivative, then the drivers.
pub fn write_routines(
    kind: DerivativeKind,
    recipes: &[Recipe],
    interface: &[Name],
    context: Context,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(Derivatives, Program), Vec<Diagnostic>> {
    let first = kind.differentiate(&interface[0], context, diagnostics)?;
    if recipes.iter().any(|recipe| recipe.kind.degree().is_some()) {
        withdraw_width_remedy(diagnostics);
    }
    let (mut derivatives, mut drivers) = (IndexMap::from([((kind, context.job.width), first)]), Vec::new());
    for (recipe, name) in recipes.iter().map(|recipe| recipe.fitted(context)).zip(&interface[1..]) {
        let mut build = |recipe: Recipe, name: &Name, job: &Job, finder: Option<&Name>, diagnostics: &mut _| {
            let context = Context { job, ..context };
            let position = provide(&mut derivatives, recipe.kind, context, diagnostics)?;
            Ok::<_, Vec<Diagnostic>>(recipe.build(name, &derivatives[position], finder, context))
        };
        let finder = recipe.finder_of_terms(context).map(|own| (own, context.names.global(&[name, own.suffix])));
        let (widened, finder_name) = (recipe.widened(context), finder.as_ref().map(|(_, name)| name));
        let mut routines = build(recipe, name, widened.as_ref().unwrap_or(context.job), finder_name, diagnostics)?;
        if let (Ok(routines), Some((finder, name))) = (&mut routines, &finder) {
            routines.extend(build(*finder, name, context.job, None, diagnostics)??);
        }
        if let (Ok(routines), Some((single, job))) = (&mut routines, one_direction::for_driver(&recipe, context)) {
            let other = context.names.global(&[name, "one"]);
            one_direction::pass_on_vector(&mut routines[0], &other);
            routines.extend(build(single, &other, &job, None, diagnostics)??);
        }
        match routines {
            Ok(routines) => drivers.extend(routines),
            Err(errors) => diagnostics.extend(errors),
        }
    }
    stop_at_errors(diagnostics)?;
    if let Some(single) = one_direction::for_derivative(kind, &derivatives[0], context) {
        let position = provide(&mut derivatives, kind, Context { job: &single, ..context }, diagnostics)?;
        let [(_, first), (_, other)] =
            derivatives.get_disjoint_indices_mut([0, position]).expect("their widths differ");
        one_direction::pass_on_direction(first, &other.routines[0]);
    }
    let types = context.prepared.program.types.clone();
    Ok((derivatives, Program { routines: drivers, types, ..Program::default() }))
}

/// The position of a derivative for the context's job. It is written, under a private name, when it is first asked for.
fn provide(
    derivatives: &mut Derivatives,
    kind: DerivativeKind,
    context: Context,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<usize, Vec<Diagnostic>> {
    let key = (kind, context.job.width);
    if !derivatives.contains_key(&key) {
        let name = context.names.private(&[&kind.prefix().replace('$', "")]);
        derivatives.insert(key, kind.differentiate(&name, context, diagnostics)?);
    }
    stop_at_errors(diagnostics)?;
    Ok(derivatives.get_index_of(&key).expect("it is there"))
}
