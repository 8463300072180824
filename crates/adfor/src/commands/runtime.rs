//! `adfor runtime`.

use std::path::PathBuf;

use crate::output::{self, Destination};
use crate::{Context, Failure};

pub const DEFAULT_NAME: &str = "adfor_rt.f90";
pub const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.f90"));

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
