//! Runs a job: prepares the program, differentiates it, adds the drivers and links the result.

use adfor_analysis::Analysis;
use adfor_ir::{Diagnostic, Name, Program, Routine, Span};
use indexmap::IndexMap;

use crate::copy_back::PackedCalls;
use crate::derivative::Derivative;
use crate::drivers::Recipe;
use crate::job::{Generated, Job, Parallel};
use crate::names::{LONGEST_NAME, Names, spell};
use crate::prepare::{Index, Prepared, open_loops, prepare};
use crate::sweep::{Context, Sweep};
use crate::tidy::large_arrays;
use crate::{checks, extent, header, link, mpi, openmp, reentrant, sizes, supplied};

/// What the other commands do on the way through a job.
pub(crate) trait Hooks {
    fn prepared(&mut self, _: &mut Prepared, _: &Names) -> Result<(), Vec<Diagnostic>> {
        Ok(())
    }

    /// Runs even if the job is then refused.
    fn analysed(&mut self, _: Context) {}

    /// Is given the derivative that is the job's interface.
    fn differentiated(&mut self, _: Context, _: &mut Derivative) -> Result<(), Vec<Diagnostic>> {
        Ok(())
    }
}

impl Hooks for () {}

/// An error comes with all the diagnostics found so far.
pub fn generate(source: Program, job: &Job) -> Result<Generated, Vec<Diagnostic>> {
    generate_with(source, job, &mut ())
}

pub(crate) fn generate_with(
    mut source: Program,
    job: &Job,
    hooks: &mut dyn Hooks,
) -> Result<Generated, Vec<Diagnostic>> {
    source.routines.iter_mut().for_each(header::remove_earlier);
    source.routines.iter_mut().for_each(large_arrays::unsave);
    let index = Index::new(&source);
    let mut diagnostics = Vec::new();
    let top = index.choose_top(&source, job, &mut diagnostics)?;
    let sweep = Sweep::of(job);
    let entry = job.entry.clone().unwrap_or_else(|| spell(job.separator, sweep.prefix(), &top));
    let blocks =
        source.routines.iter().flat_map(|unit| unit.commons.iter().map(|common| &common.name).chain([unit.name()]));
    let names = Names::new(job.separator, entry.clone(), index.names().chain(blocks).cloned().collect());
    let recipes: Vec<_> = job.drivers.iter().flat_map(|driver| driver.recipes(job)).collect();
    let driver_names = recipes.iter().map(|recipe| names.join(&[job.entry.as_ref().unwrap_or(&top), recipe.suffix]));
    let interface: Vec<Name> = [entry.clone()].into_iter().chain(driver_names).collect();
    claim_interface(&interface, &names)?;

    let mut prepared = prepare(&mut source, &index, &top, job, &names)?;
    if job.parallel == Some(Parallel::Threads) {
        reentrant::avoid_static_storage(&mut prepared.program);
    }
    hooks.prepared(&mut prepared, &names)?;
    verify(&prepared.program)?;
    let analysis = Analysis::new(&prepared.program);
    let activity = prepared.activity(&analysis)?;
    diagnostics.extend(prepared.warnings.iter().cloned().chain(checks::check(&prepared, &activity, job)));
    diagnostics.extend(reentrant::obstacles(&prepared, &analysis, job));
    diagnostics.extend(openmp::obstacles(&prepared, &activity, job));
    diagnostics.extend(mpi::obstacles(&prepared, &analysis, job));
    diagnostics.extend(sizes::library_mismatches(&prepared, &activity));
    let context = Context { job, prepared: &prepared, activity: &activity, names: &names };
    hooks.analysed(context);
    stop_at_errors(&mut diagnostics)?;

    // The checks speak of the user's routines, so only now are some merged.
    let packed_calls = PackedCalls::of(&source);
    let opened = open_loops(&prepared, &activity, &packed_calls, job, &names);
    let keeps_order = opened.is_none() && !job.has_adjoint() && !job.repeats_code();
    let mut guard = sizes::Guard::new(&activity, if keeps_order { sizes::Order::Kept } else { sizes::Order::Changed });
    opened.iter().try_for_each(|opened| verify(&opened.program))?;
    let opened_analysis = opened.as_ref().map(|opened| Analysis::new(&opened.program));
    let opened_activity = opened_analysis.as_ref().map(|analysis| prepared.activity(analysis)).transpose()?;
    let (prepared, activity) = (opened.as_ref().unwrap_or(&prepared), opened_activity.as_ref().unwrap_or(&activity));
    let (analysis, context) = (activity.analysis, Context { prepared, activity, ..context });

    let write =
        |context: Context, diagnostics: &mut _| write_routines(sweep, &recipes, &interface, context, diagnostics);
    let (mut derivatives, drivers) = write(context, &mut diagnostics).map_err(|errors| {
        extent::with_all_that_are_missing(errors, context, &|context| write(context, &mut Vec::new()).err())
    })?;
    derivatives.values_mut().for_each(|derivative| mpi::open_and_close(&mut derivative.routines[0], prepared));
    hooks.differentiated(context, &mut derivatives[0])?;

    let top_routine = analysis.routine(prepared.target.top);
    let comments = header::comments(top_routine, &top, &prepared.target, &derivatives[0], job.directions(), &names);
    let generated = derivatives.into_values().flat_map(|derivative| derivative.routines).chain(drivers).collect();
    let link::Linked { mut routines, called, needs_runtime } =
        link::link(generated, &interface, prepared, analysis, &names)?;
    routines.iter_mut().for_each(|routine| packed_calls.store_only_changes(routine));
    guard.cover_derived_kinds(&routines);
    routines.iter_mut().filter(|routine| interface.contains(routine.name())).for_each(|routine| guard.protect(routine));
    reentrant::privatise(&mut routines, prepared, analysis, job, &names)?;
    // The threads of the program's own regions must share what lies outside them.
    if !routines.iter().chain(&prepared.program.routines).any(Routine::uses_openmp) {
        routines.iter_mut().for_each(large_arrays::save);
    }
    let has_double_complex = source.routines.iter().any(|routine| routine.has_double_complex);
    routines.iter_mut().for_each(|routine| routine.has_double_complex = has_double_complex);
    let signatures =
        routines.iter().filter(|routine| interface.contains(routine.name())).map(header::signature).collect();
    if job.standalone {
        routines.extend(originals(source, &index, &mut diagnostics));
    }
    crate::indirect::hide_mismatches(&mut routines, &names);
    let program = Program { comments, routines, ..Program::default() };
    verify(&program)?;
    let defined: std::collections::HashSet<&Name> = index.names().collect();
    let skeletons =
        Program { routines: supplied::skeletons(&prepared.program, &called, job, &names), ..Program::default() };
    let mut notes = notes(prepared, job);
    let users_own = skeletons.routines.iter().map(header::signature).chain(prepared.elementary.signatures(&names));
    notes.extend(users_own.map(|signature| format!("the output calls your subroutine {signature}")));
    let externals = called.into_iter().filter(|name| !defined.contains(name)).collect();
    Ok(Generated {
        program,
        top: top_routine.span,
        file_prefix: sweep.file_prefix(),
        signatures,
        notes,
        skeletons,
        warnings: diagnostics,
        needs_runtime,
        externals,
    })
}

type Derivatives = IndexMap<Sweep, Derivative>;

/// The derivatives that the job calls for, and its drivers. `interface` names the first derivative, then the drivers.
fn write_routines(
    sweep: Sweep,
    recipes: &[Recipe],
    interface: &[Name],
    context: Context,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(Derivatives, Vec<Routine>), Vec<Diagnostic>> {
    let mut derivatives = IndexMap::from([(sweep, sweep.differentiate(&interface[0], context, diagnostics)?)]);
    let mut drivers = Vec::new();
    for (recipe, name) in recipes.iter().zip(&interface[1..]) {
        if !derivatives.contains_key(&recipe.sweep) {
            let name = context.names.private(&[&recipe.sweep.prefix().replace('$', "")]);
            derivatives.insert(recipe.sweep, recipe.sweep.differentiate(&name, context, diagnostics)?);
        }
        stop_at_errors(diagnostics)?;
        match recipe.build(name, &derivatives[&recipe.sweep], context) {
            Ok(routines) => drivers.extend(routines),
            Err(errors) => diagnostics.extend(errors),
        }
    }
    stop_at_errors(diagnostics)?;
    Ok((derivatives, drivers))
}

fn claim_interface(interface: &[Name], names: &Names) -> Result<(), Vec<Diagnostic>> {
    for name in interface {
        let problem = match name.len() {
            length if length > LONGEST_NAME => format!("is longer than {LONGEST_NAME} characters"),
            _ if !names.claim(name) => "has another meaning in the input".to_string(),
            _ => continue,
        };
        let remedy = "choose another with `--entry`, and do not pass earlier output of the same job";
        return Err(vec![Diagnostic::error(
            "name-clash",
            Span::NONE,
            format!("the new name `{name}` {problem}"),
            remedy,
        )]);
    }
    Ok(())
}

/// Each version of a routine reports the same faults, so this removes repeats.
fn stop_at_errors(diagnostics: &mut Vec<Diagnostic>) -> Result<(), Vec<Diagnostic>> {
    *diagnostics = diagnostics.drain(..).collect::<indexmap::IndexSet<_>>().into_iter().collect();
    if diagnostics.iter().any(Diagnostic::is_error) { Err(std::mem::take(diagnostics)) } else { Ok(()) }
}

fn verify(program: &Program) -> Result<(), Vec<Diagnostic>> {
    adfor_ir::verify(program).map_err(|fault| {
        let remedy = "this is a fault of adfor: please report it, with the input";
        vec![Diagnostic::error("internal", Span::NONE, format!("adfor has made invalid code {fault}"), remedy)]
    })
}

/// The user's units, each once, for `--standalone`.
fn originals(source: Program, index: &Index, warnings: &mut Vec<Diagnostic>) -> Vec<Routine> {
    let remedy = "if you need it, compile it yourself; `adfor print` shows the fault";
    let unread = |unit: &adfor_ir::FaultyUnit| {
        Diagnostic::warning("unread-unit", unit.span, "this unit could not be read, and is left out", remedy)
    };
    warnings.extend(source.faulty.iter().map(unread));
    source
        .routines
        .into_iter()
        .enumerate()
        .filter(|(number, unit)| index.is_first(unit.name(), *number))
        .map(|(_, unit)| unit)
        .collect()
}

fn notes(prepared: &Prepared, job: &Job) -> Vec<String> {
    let stateful = prepared.stateful.iter().map(Name::as_str).collect::<Vec<_>>().join(", ");
    match (stateful.is_empty(), job.standalone) {
        (_, true) => vec!["the output holds the original routines too; link it in their place".into()],
        (false, false) => vec![format!(
            "the output has private copies of routines with saved variables, which it does not share with the originals (see --standalone): {stateful}"
        )],
        (true, false) => Vec::new(),
    }
}
