//! The command line, and all input and output.

mod args;
mod check;
mod commands;
mod console;
mod explain;
mod load;
mod output;

use std::num::NonZero;
use std::process::ExitCode;

use adfor_ir::{Diagnostic, Span};
use clap::Parser;

use commands::cli::{self, Cli, General};
use commands::config;
use console::diagnostics::MessageFormat;
use console::progress::Progress;
use console::{Context, Failure};

/// Passes recurse over expressions and blocks, as deep as the reader's limits allow.
const STACK_BYTES: usize = 256 << 20;
/// More threads read no faster, and each reserves a stack.
const MOST_THREADS: usize = 8;

fn main() -> ExitCode {
    let words = cli::words();
    let mut context = Context::default();
    let status = match Cli::try_parse_from(&words) {
        Ok(cli) if cli.general.jobs.is_empty() => run(&cli, &mut context),
        Ok(cli) => {
            let cause = "--job chooses among the jobs of adfor.toml, which is not read here";
            let failure = context.diagnostics.bad_usage(cause, "leave out the files, or --job");
            conclude(Err(failure), &cli.general, &mut context)
        }
        Err(error) => {
            let Some(request) = config::Request::new(&words) else { error.exit() };
            match request.jobs(&mut context) {
                Ok(jobs) => jobs.iter().map(|(name, cli)| run_job(name, cli, &mut context)).max().unwrap_or(0),
                Err(failure) => conclude(Err(failure), &request.general, &mut context),
            }
        }
    };
    ExitCode::from(status)
}

fn run_job(name: &str, cli: &Cli, context: &mut Context) -> u8 {
    if !cli.general.quiet {
        cli.general.message_format.note(&format!("Job {name}\n"));
    }
    run(cli, context)
}

fn run(cli: &Cli, context: &mut Context) -> u8 {
    if !cli.general.quiet && cli.general.message_format == MessageFormat::Human {
        context.progress = Progress::on_terminal();
    }
    let threads = std::thread::available_parallelism().map_or(1, NonZero::get).min(MOST_THREADS);
    let outcome = match rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build() {
        Ok(pool) => pool.install(|| cli.command.run(context)),
        Err(error) => {
            let remedy = format!("allow {} MB of address space (`ulimit -v`)", threads * (STACK_BYTES >> 20));
            let cause = format!("cannot start a thread: {error}");
            Err(context.diagnostics.refuse([Diagnostic::error("no-thread", Span::NONE, cause, remedy)]))
        }
    };
    conclude(outcome, &cli.general, context)
}

/// Shows the messages and the report, and returns the exit status.
fn conclude(outcome: Result<String, Failure>, general: &General, context: &mut Context) -> u8 {
    context.progress.finish();
    let (diagnostics, files) = (std::mem::take(&mut context.diagnostics), std::mem::take(&mut context.files));
    diagnostics.show(&files, general.max_errors, general.message_format);
    match outcome {
        Ok(_) if general.quiet => {}
        Ok(report) => general.message_format.note(&report),
        Err(failure) => return failure as u8,
    }
    0
}
