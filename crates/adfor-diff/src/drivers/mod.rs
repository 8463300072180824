//! Routines that take the original arguments and return finished derivatives.

mod adjoint;
mod gradient;
mod hessian;
mod jacobian;
mod ode;
mod pattern_errors;
mod patterns;
mod scaffold;
mod series;
mod snapshot;
mod sparse;
mod sparse_parts;
mod tensor;
mod weights;

use adfor_ir::{Diagnostic, Name, Routine};

use crate::derivative::Derivative;
use crate::job::{Driver, Job, Mode};
use crate::sparse::Handles;
use crate::sweep::{Context, Sweep};
use scaffold::Scaffold;
pub use snapshot::common_views;

/// One routine of a driver.
pub struct Recipe {
    /// Ends its name.
    pub suffix: &'static str,
    /// The derivative routine that it calls.
    pub sweep: Sweep,
    write: fn(&mut Scaffold),
}

impl Driver {
    /// The order of the derivatives that it returns.
    pub(crate) fn order(self) -> u32 {
        match self {
            Driver::Jacobian | Driver::Gradient | Driver::SparseJacobian | Driver::PackedJacobian => 1,
            Driver::Hessian | Driver::Hessvec | Driver::SparseHessian | Driver::Tensor | Driver::Ode => 2,
        }
    }

    /// Whether `--parallel` applies to it.
    pub(crate) fn shares_sweeps(self, job: &Job) -> bool {
        match self {
            Driver::Gradient => job.mode == Some(Mode::Forward),
            Driver::Jacobian | Driver::Hessian | Driver::Hessvec | Driver::Tensor => true,
            _ => matches!(self, Driver::SparseJacobian | Driver::SparseHessian),
        }
    }

    /// Whether `--order` bounds the degree that it takes at run time.
    pub(crate) fn takes_degree(self) -> bool {
        matches!(self, Driver::Tensor | Driver::Ode)
    }

    pub(crate) fn recipes(self, job: &Job) -> Vec<Recipe> {
        let degree = job.order.unwrap_or(1);
        let recipe = |suffix, sweep, write: fn(&mut Scaffold)| Recipe { suffix, sweep, write };
        let is_reverse = job.mode == Some(Mode::Reverse);
        match self {
            Driver::Gradient if job.mode != Some(Mode::Forward) => {
                vec![recipe("grad", Sweep::Adjoint, adjoint::gradient)]
            }
            Driver::Hessian if is_reverse => vec![recipe("hess", Sweep::SecondAdjoint, adjoint::hessian)],
            Driver::Hessvec if is_reverse => vec![recipe("hvp", Sweep::SecondAdjoint, adjoint::hessian_times_vectors)],
            Driver::Jacobian if is_reverse && job.has_checkpoints() => {
                vec![recipe("jac", Sweep::Adjoint, adjoint::jacobian_by_whole_adjoints)]
            }
            Driver::Jacobian if is_reverse => {
                vec![recipe("jac", Sweep::AdjointHalves, adjoint::jacobian_over_one_tape)]
            }
            Driver::Gradient => vec![recipe("grad", Sweep::Forward(1), gradient::by_directions)],
            Driver::Hessian => vec![recipe("hess", Sweep::Forward(2), hessian::by_series)],
            Driver::Hessvec => vec![recipe("hvp", Sweep::Forward(2), hessian::products_by_series)],
            Driver::Tensor => vec![recipe("tensor", Sweep::Taylor(degree), tensor::by_interpolation)],
            Driver::Ode => vec![
                recipe("ode", Sweep::Taylor(degree), ode::coefficients),
                recipe("odejac", Sweep::TaylorAdjoint(degree), ode::with_jacobians),
            ],
            Driver::Jacobian => vec![recipe("jac", Sweep::Forward(1), jacobian::by_columns)],
            Driver::SparseJacobian => vec![
                recipe("jacpat", Sweep::Sparse(Handles::Indices), patterns::jacobian),
                recipe("spjac", Sweep::Forward(1), sparse::jacobian),
                recipe("jacerr", Sweep::Forward(1), pattern_errors::jacobian),
            ],
            Driver::SparseHessian if is_reverse => vec![
                recipe("hespat", Sweep::Sparse(Handles::Pairs), patterns::hessian),
                recipe("sphess", Sweep::SecondAdjoint, sparse::hessian_by_colors),
                recipe("heserr", Sweep::SecondAdjoint, pattern_errors::hessian_by_product),
            ],
            Driver::SparseHessian => vec![
                recipe("hespat", Sweep::Sparse(Handles::Pairs), patterns::hessian),
                recipe("sphess", Sweep::Forward(2), sparse::hessian_by_series),
                recipe("heserr", Sweep::Forward(2), pattern_errors::hessian_by_series),
            ],
            Driver::PackedJacobian => vec![recipe("pjac", Sweep::Sparse(Handles::Packed), patterns::packed_jacobian)],
        }
    }
}

impl Recipe {
    /// The driver routine, then those that serve it.
    pub fn build(
        &self,
        name: &Name,
        derivative: &Derivative,
        context: Context,
    ) -> Result<Vec<Routine>, Vec<Diagnostic>> {
        let mut scaffold = Scaffold::new(name, derivative, self.sweep.width(context.job), context)?;
        (self.write)(&mut scaffold);
        scaffold.finish()
    }
}
