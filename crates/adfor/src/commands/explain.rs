//! `adfor explain`.

use std::path::PathBuf;

use adfor_ad::explain::{Question, explain};

use crate::args::job::{self as job_args, JobArgs};
use crate::args::read::ReadArgs;
use crate::console::{Context, Failure};
use crate::explain::{Format, render};
use crate::output::{Destination, depfile};

const EXAMPLES: &str = "\
Examples:
  adfor explain --indep x --dep f model.f
  adfor explain --indep x --dep f --why solve:w model.f
  adfor explain --indep x --dep f --format html -o model.html model.f";

/// Show which variables need derivatives and why, and the memory that this takes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Show the statements that lead to a variable from an independent, or where that chain breaks
    #[arg(long, value_name = "[ROUTINE:]VAR", value_parser = question, value_delimiter = ',')]
    why: Vec<Question>,

    /// The form of the explanation
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    /// Where to write the explanation; `-` is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,

    #[command(flatten)]
    job: JobArgs,

    #[command(flatten)]
    read: ReadArgs,
}

fn question(text: &str) -> Result<Question, String> {
    let (routine, variable) =
        text.split_once(':').map_or((None, text), |(routine, variable)| (Some(routine), variable));
    Ok(Question { routine: routine.map(job_args::name).transpose()?, variable: job_args::name(variable)? })
}

pub fn run(args: &Args, context: &mut Context) -> Result<(), Failure> {
    let (job, program, inputs) = super::read_job(&args.job, &args.read, context)?;
    let (explanation, diagnostics) = explain(program, &job, &args.why);
    context.diagnostics.extend(diagnostics);
    let (destination, outcome) = (Destination::new(&args.output), context.diagnostics.check());
    // The explanation helps most with a refused job, but that must leave files as they are.
    let is_wanted = outcome.is_ok() || destination.path().is_none();
    if let Some(explanation) = explanation.filter(|found| is_wanted && found.reasons.len() == args.why.len()) {
        let text = render(&explanation, args.format, &context.files);
        depfile::write_with(&destination, text.as_bytes(), args.read.depfile.as_deref(), &inputs, context)?;
    }
    outcome
}
