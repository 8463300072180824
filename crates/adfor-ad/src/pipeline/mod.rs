//! Runs a job. [`generate_with`] is the list of its passes.

mod absent;
mod header;
mod interface;
mod link;
mod one_direction;
mod output;
mod routines;
mod runner;
mod wrappers;

use crate::solvers;
use adfor_analysis::Analysis;
use adfor_ir::build::Names;
use adfor_ir::{Diagnostic, Program, Routine};
use adfor_opt::target::large_arrays;
use adfor_opt::{dead_code, scalar};
use adfor_sema::Procedures;

pub use self::header::signature;
use self::interface::Interface;
use self::routines::write_routines;
pub use self::runner::Hooks;
use self::runner::{Outcome, Runner};
use crate::adjoint;
use crate::checks::{self, sizes};

use crate::job::{DerivativeKind, Generated, Job, Parallel, Pass, stop_at_errors};
use crate::parallel::{mpi, openmp, reentrant};
use crate::prepare::{self, Context, PackedCalls, Prepared, extent};

/// An error comes with all the diagnostics found so far. `watch` sees the routines after each pass.
pub fn generate(source: Program, job: &Job, watch: &mut dyn FnMut(Pass, &[&Routine])) -> Outcome<Generated> {
    struct Watcher<'w>(&'w mut dyn FnMut(Pass, &[&Routine]));

    impl Hooks for Watcher<'_> {
        fn after(&mut self, pass: Pass, routines: &[&Routine]) {
            self.0(pass, routines);
        }
    }
    generate_with(source, job, &mut Watcher(watch))
}

pub(crate) fn generate_with(mut source: Program, job: &Job, hooks: &mut dyn Hooks) -> Outcome<Generated> {
    let job = &job.with_flat_names(&source, prepare::is_listable).map_err(|error| vec![error])?;
    if job.standalone {
        crate::standalone::open_modules(&mut source);
    }
    let read_only = prepare::roots::describe_solvers(&mut source, job);
    let foreign_writes = prepare::ForeignWrites::of(&source);
    for routine in &mut source.routines {
        routine.drop_promises();
        header::remove_earlier(routine);
        large_arrays::unsave(routine);
    }
    let (procedures, mut diagnostics) = (Procedures::resolve(&source), Vec::new());
    let top = prepare::choose_top(&procedures, &source, job, &mut diagnostics)?;
    prepare::show_listed_variables(&mut source, &procedures, &top, job)?;
    let (interface, names) = &Interface::claim(top, &source, &procedures, job)?;
    let mut runner = Runner::new(job.passes(), hooks);

    let mut prepared = prepare::reach(&mut source, &procedures, &interface.top, job, names)?;
    runner.after_source_pass(Pass::Reach, &prepared)?;
    prepare::declare_outside(&mut prepared, job, names);
    runner.after_source_pass(Pass::External, &prepared)?;
    runner
        .on_source(Pass::Roots, &mut prepared, |prepared| solvers::root::add_rules(prepared, &read_only, job, names))?;
    run_preparation(&mut runner, &mut prepared, (&source, &foreign_writes), job, names)?;

    let analysis = Analysis::new(&prepared.program);
    let activity = prepared.activity(&analysis)?;
    let context = Context { job, prepared: &prepared, activity: &activity, names };
    diagnostics.extend(check(context));
    diagnostics.extend(checks::check_structures(&prepared.program, &source));
    runner.hooks.analysed(context);
    stop_at_errors(&mut diagnostics)?;

    // The checks speak of the user's routines, so only now are some merged.
    let packed_calls = PackedCalls::of(&source);
    let reshaped = run_reshaping(&mut runner, context, &packed_calls)?;
    let keeps_order = reshaped.is_none() && !job.has_adjoint() && !job.repeats_code();
    let guard = sizes::Guard::new(&activity, if keeps_order { sizes::Order::Kept } else { sizes::Order::Changed });
    let new_analysis = reshaped.as_ref().map(|reshaped| Analysis::new(&reshaped.program));
    let new_activity = new_analysis.as_ref().map(|analysis| prepared.activity(analysis)).transpose()?;
    let (prepared, activity) = (reshaped.as_ref().unwrap_or(&prepared), new_activity.as_ref().unwrap_or(&activity));
    let context = Context { prepared, activity, ..context };

    let Program { routines, comments, types, .. } = differentiate(&mut runner, interface, context, &mut diagnostics)?;
    let Program { routines, types, .. } =
        solvers::products::with_solves(Program { routines, types, ..Program::default() }, context, &mut diagnostics)?;
    runner.after_differentiating(&routines)?;
    let mut linked = link::link(routines, &interface.routines, context);
    let routines = &mut linked.routines;
    runner.after(Pass::Link, &Vec::from_iter(&*routines))?;

    runner.on_each_routine(Pass::Cse, routines, scalar::eliminate_common_subexpressions)?;
    runner.on_each_routine(Pass::Copies, routines, scalar::propagate_copies)?;
    runner.on_each_routine(Pass::DeadCode, routines, dead_code::remove_dead_stores)?;
    runner.on_each_routine(Pass::Fold, routines, scalar::fold_quotients)?;
    runner.on_output(Pass::Arguments, routines, |routines| {
        dead_code::remove_unused_arguments(routines, &interface.routines, names);
        Ok(())
    })?;

    runner.on_output(Pass::LowerTape, routines, |routines| {
        output::lower_tape(routines, interface, prepared);
        Ok(())
    })?;
    runner.on_output(Pass::Split, routines, |routines| {
        adfor_opt::split::split_long_routines(routines, names);
        Ok(())
    })?;
    openmp::serial::serialise(routines, &mut diagnostics);
    output::fit_to_target(routines, interface, guard, &packed_calls, context)?;
    let rest = Program { comments, types, ..Program::default() };
    let mut generated = output::generated(linked, rest, (source, &procedures), interface, context, diagnostics)?;
    if interface.needs_module && !runner.hooks.calls_routines_directly() {
        wrappers::put_in_module(&mut generated, &interface.routines, names);
    }
    runner.after(Pass::Target, &Vec::from_iter(&generated.program.routines))?;
    Ok(generated)
}

/// The passes that bring the user's routines into the few forms that the modes know.
fn run_preparation(
    runner: &mut Runner,
    prepared: &mut Prepared,
    (source, foreign_writes): (&Program, &prepare::ForeignWrites),
    job: &Job,
    names: &Names,
) -> Outcome {
    runner.on_source(Pass::Mpi, prepared, |prepared| mpi::add_rules(prepared, job, names))?;
    prepare::normalize(prepared, names);
    prepared.fit_targets()?;
    runner.after_source_pass(Pass::Normalize, prepared)?;
    prepare::spell_out_association(prepared, names);
    prepared.size_single_elements();
    runner.after_source_pass(Pass::Association, prepared)?;
    openmp::outline_regions(prepared, names);
    runner.after_source_pass(Pass::OutlineRegions, prepared)?;
    runner.on_source(Pass::SpareFactors, prepared, |prepared| prepare::spare_factors(prepared, job, names))?;
    runner.on_source(Pass::Inactive, prepared, |prepared| prepare::apply_activity_options(prepared, job, names))?;
    runner
        .on_source(Pass::SkippedWork, prepared, |prepared| prepare::differentiate_skipped_code(prepared, job, names))?;
    runner.on_source(Pass::NullValues, prepared, |prepared| prepare::keep_unread_values(prepared, names))?;
    if job.monitor {
        prepare::monitor(prepared, source, job, names)?;
    }
    runner.after_source_pass(Pass::Monitor, prepared)?;
    if job.repeats_code() {
        prepare::guard_output(prepared, names);
    }
    runner.after_source_pass(Pass::GuardOutput, prepared)?;
    runner
        .on_source(Pass::FixedPoints, prepared, |prepared| solvers::fixed_point::rewrite_loops(prepared, job, names))?;
    solvers::state::silence_repeated_code(prepared);
    prepare::add_longer_commons(prepared, source, names);
    prepared.mark_inputs(names)?;
    prepare::copy_private_variables(prepared, source, foreign_writes, names)?;
    if job.parallel == Some(Parallel::Threads) {
        reentrant::avoid_static_storage(&mut prepared.program);
    }
    runner.hooks.prepared(prepared, names)?;
    runner.after_source_pass(Pass::Inputs, prepared)
}

/// The passes that rewrite the user's routines for speed. Returns the program if any has changed it.
fn run_reshaping(runner: &mut Runner, context: Context, packed_calls: &PackedCalls) -> Outcome<Option<Prepared>> {
    let Context { job, names, .. } = context;
    let inline = |Context { prepared, activity, .. }: Context| {
        prepare::inline_in_active_loops(prepared, activity, packed_calls, job, names)
    };
    let for_adjoints = |pass| move |context: Context| adjoint::reshape(pass, context);
    runner.on_analysed(
        context,
        &[
            (Pass::Components, &prepare::pass_components),
            (Pass::Specialise, &prepare::specialise_sizes),
            (Pass::Inline, &inline),
            (Pass::Induction, &for_adjoints(Pass::Induction)),
            (Pass::Extrema, &for_adjoints(Pass::Extrema)),
            (Pass::Versioning, &for_adjoints(Pass::Versioning)),
        ],
    )
}

fn check(context @ Context { job, prepared, activity, .. }: Context) -> Vec<Diagnostic> {
    let mut diagnostics = prepared.warnings.clone();
    diagnostics.extend(checks::check(prepared, activity, job));
    diagnostics.extend(checks::check_held_values(activity));
    diagnostics.extend(checks::check_passages(prepared, activity));
    diagnostics.extend(reentrant::obstacles(prepared, activity.analysis, job));
    diagnostics.extend(openmp::obstacles(prepared, activity, job));
    diagnostics.extend(mpi::obstacles(prepared, activity.analysis, job));
    diagnostics.extend(sizes::library_mismatches(prepared, activity));
    diagnostics.extend(crate::drivers::changing_bounds(context));
    diagnostics
}

/// The derivative routines and the drivers, and the comments that open the output.
fn differentiate(
    runner: &mut Runner,
    interface: &Interface,
    context: Context,
    diagnostics: &mut Vec<Diagnostic>,
) -> Outcome<Program> {
    let Context { job, prepared, activity, names } = context;
    let write = |context: Context, diagnostics: &mut _| {
        write_routines(DerivativeKind::of(job), &interface.recipes, &interface.routines, context, diagnostics)
    };
    let (mut derivatives, mut drivers) = write(context, diagnostics).map_err(|errors| {
        extent::with_all_that_are_missing(errors, context, &|context| write(context, &mut Vec::new()).err())
    })?;
    derivatives.values_mut().for_each(|derivative| mpi::open_and_close(&mut derivative.routines[0], prepared));
    runner.hooks.differentiated(context, &mut derivatives[0])?;
    let top = activity.analysis.routine(prepared.target.top);
    let comments =
        header::comments(top, &interface.source_name, &prepared.target, &derivatives[0], job.directions(), names);
    drivers.types.0.extend(derivatives.values().flat_map(|derivative| derivative.types.0.clone()));
    let routines =
        derivatives.into_values().flat_map(|derivative| derivative.routines).chain(drivers.routines).collect();
    Ok(Program { routines, comments, ..drivers })
}
