//! One module for each subcommand.

pub mod check;
pub mod explain;
pub mod generate;
pub mod manual;
pub mod print;
pub mod runtime;

use adfor_diff::Job;
use adfor_ir::Program;

use crate::job_args::JobArgs;
use crate::load::{Inputs, load};
use crate::read_args::ReadArgs;
use crate::{Context, Failure};

/// The start of every command that differentiates.
pub fn read_job(job: &JobArgs, read: &ReadArgs, context: &mut Context) -> Result<(Job, Program, Inputs), Failure> {
    let job = job.to_job();
    if let Some((cause, remedy)) = job.usage_error() {
        return Err(context.diagnostics.bad_usage(cause, remedy));
    }
    context.progress.stage("reading");
    let (program, inputs) = load(read, &context.files, &mut context.diagnostics);
    context.diagnostics.check()?;
    context.progress.stage("differentiating");
    Ok((job, program, inputs))
}
