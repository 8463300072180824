//! The monitor, fixed points, and routines that adfor does not differentiate itself.

mod fixed_point;
mod library;
mod monitor;
mod overrides;
#[path = "../sandbox/mod.rs"]
mod sandbox;
mod supplied;

/// Compiles with all run-time checks, and with NaN in whatever is not set.
const FC: &str = "gfortran -w -std=legacy -fdollar-ok -fcheck=bounds -finit-real=snan";

/// A command that compiles the run-time library into `adfor_rt.o`.
const RUNTIME: &str = "adfor runtime 2>/dev/null && gfortran -fopenmp -c adfor_rt.f90";
