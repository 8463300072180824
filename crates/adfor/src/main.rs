//! The command line, and all input and output.

mod commands;
mod depfile;
mod diagnostics;
mod excerpt;
mod job_args;
mod load;
mod output;
mod read_args;
mod report;

use std::num::NonZero;
use std::process::ExitCode;

use adfor_ir::{Diagnostic, Span};
use clap::{Parser, Subcommand};

use diagnostics::Diagnostics;
use load::Files;

/// Passes recurse over expressions and blocks, as deep as the reader's limits allow.
const STACK_BYTES: usize = 256 << 20;
/// More threads read no faster, and each reserves a stack.
const MOST_THREADS: usize = 8;

/// Source-to-source differentiation of Fortran 77.
#[derive(Parser)]
#[command(version, after_help = "Example:\n  adfor gen --indep x --dep f model.f")]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Show at most N errors and warnings; 0 shows all
    #[arg(long, global = true, value_name = "N", default_value_t = 100, display_order = 1000)]
    max_errors: usize,
}

#[derive(Subcommand)]
enum Command {
    Gen(Box<commands::generate::Args>),
    Print(commands::print::Args),
    Runtime(commands::runtime::Args),
}

/// What every command works with.
#[derive(Default)]
struct Context {
    files: Files,
    diagnostics: Diagnostics,
}

/// A command did not do its job; the diagnostics say why.
enum Failure {
    Refused,
    BadUsage,
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut context = Context::default();
    let threads = std::thread::available_parallelism().map_or(1, NonZero::get).min(MOST_THREADS);
    let outcome = match rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build() {
        Ok(pool) => pool.install(|| run(&cli.command, &mut context)),
        Err(error) => {
            let remedy = format!("allow {} MB of address space (`ulimit -v`)", threads * (STACK_BYTES >> 20));
            let cause = format!("cannot start a thread: {error}");
            Err(context.diagnostics.refuse([Diagnostic::error("no-thread", Span::NONE, cause, remedy)]))
        }
    };
    context.diagnostics.show(&context.files, cli.max_errors);
    match outcome {
        Ok(report) => {
            output::to_standard_error(report.as_bytes());
            ExitCode::SUCCESS
        }
        Err(Failure::Refused) => ExitCode::from(1),
        Err(Failure::BadUsage) => ExitCode::from(2),
    }
}

/// Returns the report, which follows the warnings on standard error.
fn run(command: &Command, context: &mut Context) -> Result<String, Failure> {
    match command {
        Command::Gen(args) => commands::generate::run(args, context),
        Command::Print(args) => commands::print::run(args, context).map(|()| String::new()),
        Command::Runtime(args) => commands::runtime::run(args, context).map(|()| String::new()),
    }
}
