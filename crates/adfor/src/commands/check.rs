//! `adfor check`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use adfor_ad::probe::{Probe, Setting, probe};
use adfor_ir::{Name, print};

use crate::args::job::{self as job_args, JobArgs};
use crate::args::read::ReadArgs;
use crate::check::{self, Bench, Builder, Originals};
use crate::console::{Context, Failure};
use crate::output::report::shell_quoted;
use crate::output::{self, Destination, depfile, runtime};

const EXAMPLES: &str = "\
Examples:
  adfor check --indep x --dep f model.f
  adfor check --indep x --dep f --at 'n=3, x=1,2,3' --keep start model.f
  adfor check --top resid --indep x --dep r --setup init --link -llapack src/*.f";

/// Build the derivative, run it, and compare it with finite differences
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Values of the inputs, as in 'n=3, x=1,2,3'; adfor picks the others
    #[arg(long, value_name = "VALUES")]
    at: Vec<String>,

    /// Read such values from the groups of a namelist file
    #[arg(long, value_name = "FILE")]
    namelist: Option<PathBuf>,

    /// Call this subroutine first; it may take any of the top routine's arguments, under the same names
    #[arg(long, value_name = "NAME", value_parser = job_args::name)]
    setup: Option<Name>,

    /// Pick other pseudo-random values and directions
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u32,

    /// The relative error that is allowed [default: the square root of the machine epsilon]
    #[arg(long, value_name = "ERROR", value_parser = tolerance)]
    tolerance: Option<f64>,

    /// Flags for the compiler, $FC
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true)]
    fflags: Vec<String>,

    /// A library, object or source file to link, which adfor does not read
    #[arg(long, value_name = "WORD", allow_hyphen_values = true)]
    link: Vec<OsString>,

    /// Give up on a call of the top routine that takes longer
    #[arg(long, value_name = "SECONDS", default_value_t = 600, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,

    /// Write the derivative and a main program that calls it into this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,

    /// If the check passes, write the derivative as `gen` does
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    job: JobArgs,

    #[command(flatten)]
    read: ReadArgs,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&error| error > 0.0 && error < 1.0).ok_or("expected a number between 0 and 1")
}

pub fn run(args: &Args, context: &mut Context) -> Result<String, Failure> {
    if args.read.depfile.is_some() && args.output.is_none() {
        return Err(context.diagnostics.bad_usage("--depfile has no target", "name the output with `-o FILE`"));
    }
    let given = check::read_values(args.namelist.as_deref(), &args.at, context)?;
    let mut setting = Setting { given, setup: args.setup.clone(), seed: args.seed, counts: Default::default() };
    let (job, program, inputs) = super::read_job(&args.job, &args.read, context)?;
    let write_programs = |setting: &Setting| probe(&program, &job, setting, false);
    let mut probe = write_programs(&setting).map_err(|errors| context.diagnostics.refuse(errors))?;
    context.diagnostics.extend(probe.generated.warnings.iter().cloned());

    let flags = Vec::from_iter(args.fflags.iter().flat_map(|flags| flags.split_whitespace()).map(OsString::from));
    let builder = Builder::new(&program, &inputs, &args.read, &job, flags, &args.link);
    let builder = builder.map_err(|error| context.diagnostics.refuse([error]))?;
    let timeout = Duration::from_secs(args.timeout.into());
    if !probe.measured.is_empty() {
        setting.counts =
            check::measure(&builder, &probe, timeout).map_err(|error| context.diagnostics.refuse([error]))?;
        probe = write_programs(&setting).map_err(|errors| context.diagnostics.refuse(errors))?;
    }
    let mut report = String::new();
    if let Some(folder) = &args.keep {
        report = keep(folder, &probe, &builder, Originals::for_derivative(&job), context)?;
    }
    let bench = Bench {
        builder: &builder,
        program: &program,
        job: &job,
        setting: &setting,
        tolerance: args.tolerance,
        timeout,
    };
    let (table, messages) = bench.check(&probe, &context.progress);
    output::write_all(&[(&Destination::StandardOutput, table.as_bytes())], context)?;
    context.diagnostics.extend(messages);
    context.diagnostics.check()?;
    if let Some(path) = &args.output {
        let generated =
            adfor_ad::generate(program, &job, &mut |_, _| {}).map_err(|errors| context.diagnostics.refuse(errors))?;
        let destination = Destination::new(path);
        depfile::write_with(
            &destination,
            &destination.printed(&generated.program),
            args.read.depfile.as_deref(),
            &inputs,
            context,
        )?;
    }
    Ok(report)
}

/// Returns the report.
fn keep(
    folder: &Path,
    probe: &Probe,
    builder: &Builder,
    originals: Originals,
    context: &mut Context,
) -> Result<String, Failure> {
    output::make_folder(folder, context)?;
    let (originals, extracted) = builder.sources(&[&probe.example, &probe.generated.program], originals);
    let mut files =
        Vec::from_iter(probe.generated.needs_runtime.then(|| (runtime::DEFAULT_NAME, runtime::LIBRARY.to_vec())));
    let form = probe.generated.program.verbatim.as_ref().map_or(print::Form::Fixed, |&(form, _)| form);
    let name = if form == print::Form::Free { "derivative.f90" } else { "derivative.f" };
    files.extend([
        (name, print::program_in(form, &probe.generated.program)),
        ("driver.f", print::program(&probe.example)),
    ]);
    files.extend(extracted.map(|text| ("originals.f", text)));
    let paths = Vec::from_iter(files.iter().map(|(name, _)| folder.join(name)));
    let line =
        builder.command_line(builder.modules_first(paths.iter().chain(&originals)).into_iter(), &folder.join("driver"));
    let script = format!("{}\n", Vec::from_iter(line.iter().map(|word| shell_quoted(word))).join(" "));
    files.push(("build.sh", format!("#!/bin/sh\n{script}").into_bytes()));
    let destinations = Vec::from_iter(files.iter().map(|(name, _)| Destination::File(folder.join(name))));
    output::write_all(&Vec::from_iter(destinations.iter().zip(files.iter().map(|(_, text)| &text[..]))), context)?;
    Ok(format!("Wrote a main program to {}. Build it with:\n  {script}", folder.join("driver.f").display()))
}
