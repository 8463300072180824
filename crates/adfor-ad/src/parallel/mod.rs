//! Programs that use MPI or OpenMP, and output that several threads may run at once.

pub mod mpi;
pub mod openmp;
pub mod reentrant;
