//! Threads and ranks.

mod directives;
mod drivers;
mod messages;
#[path = "../sandbox/runtime.rs"]
mod runtime;
#[path = "../sandbox/mod.rs"]
mod sandbox;

const FLAGS: &str = "-w -std=legacy -fopenmp -fcheck=bounds";
const MPIFC: &str = "mpif90.mpich";
/// A deadlock fails the test.
const MPIEXEC: &str = "timeout 100 mpiexec.mpich -n";
