//! `adfor runtime`.

use std::path::PathBuf;

use crate::console::{Context, Failure};
use crate::output::runtime::{DEFAULT_NAME, LIBRARY};
use crate::output::{self, Destination};

/// Write the run-time library, one Fortran source file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  adfor runtime && gfortran -O2 -c adfor_rt.f90")]
pub struct Args {
    /// Where to write; `-` is standard output
    #[arg(short, long, value_name = "FILE", default_value = DEFAULT_NAME)]
    output: PathBuf,
}

pub fn run(args: &Args, context: &mut Context) -> Result<(), Failure> {
    output::write_all(&[(&Destination::new(&args.output), LIBRARY)], context)
}
