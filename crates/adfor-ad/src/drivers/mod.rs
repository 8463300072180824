//! Routines that take the original arguments and return finished derivatives.

mod adjoint;
mod fitting;
mod gradient;
mod hessian;
mod jacobian;
mod ode;
mod packed_series;
mod pattern_errors;
mod patterns;
mod recording;
mod scaffold;
mod series;
mod snapshot;
mod sparse;
mod sparse_parts;
mod tensor;
mod weights;

use adfor_ir::{Diagnostic, Name, Routine};

use crate::job::{DerivativeKind, Driver, Handles, Job, Mode};
use crate::prepare::Context;
use crate::shadows::Derivative;
pub use fitting::has_free_width;
pub use recording::changing_bounds;
use scaffold::Scaffold;

/// One routine of a driver.
#[derive(Clone, Copy)]
pub struct Recipe {
    /// Ends its name.
    pub suffix: &'static str,
    /// The derivative routine that it calls.
    pub kind: DerivativeKind,
    write: fn(&mut Scaffold),
}

impl Driver {
    /// The order of the derivatives that it returns.
    pub(crate) fn order(self) -> u32 {
        match self {
            Driver::Jacobian
            | Driver::Gradient
            | Driver::SparseJacobian
            | Driver::PackedJacobian
            | Driver::Recording => 1,
            Driver::PackedHessian | Driver::PackedTensor => 2,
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
        matches!(self, Driver::Tensor | Driver::PackedTensor | Driver::Ode)
    }

    pub(crate) fn recipes(self, job: &Job) -> Vec<Recipe> {
        let degree = job.order.unwrap_or(1);
        let recipe = |suffix, kind, write: fn(&mut Scaffold)| Recipe { suffix, kind, write };
        let is_reverse = job.mode == Some(Mode::Reverse);
        match self {
            Driver::Gradient if job.mode != Some(Mode::Forward) => {
                vec![recipe("grad", DerivativeKind::Adjoint, adjoint::gradient)]
            }
            Driver::Hessian if is_reverse => vec![recipe("hess", DerivativeKind::SecondAdjoint, adjoint::hessian)],
            Driver::Hessvec if is_reverse => {
                vec![recipe("hvp", DerivativeKind::SecondAdjoint, adjoint::hessian_times_vectors)]
            }
            Driver::Jacobian if is_reverse && job.overwrites_tape() => {
                vec![recipe("jac", DerivativeKind::Adjoint, adjoint::jacobian_by_whole_adjoints)]
            }
            Driver::Jacobian if is_reverse => {
                vec![recipe("jac", DerivativeKind::SplitAdjoint, adjoint::jacobian_over_one_tape)]
            }
            Driver::Gradient => vec![recipe("grad", DerivativeKind::Forward(1), gradient::by_directions)],
            Driver::Hessian => vec![recipe("hess", DerivativeKind::Forward(2), hessian::by_series)],
            Driver::Hessvec => vec![recipe("hvp", DerivativeKind::Forward(2), hessian::products_by_series)],
            Driver::Tensor => vec![recipe("tensor", DerivativeKind::Taylor(degree), tensor::by_interpolation)],
            Driver::Ode => vec![
                recipe("ode", DerivativeKind::Taylor(degree), ode::coefficients),
                recipe("odejac", DerivativeKind::TaylorAdjoint(degree), ode::with_jacobians),
            ],
            Driver::Jacobian => vec![recipe("jac", DerivativeKind::Forward(1), jacobian::by_columns)],
            Driver::SparseJacobian => vec![
                recipe("jacpat", DerivativeKind::Sparse(Handles::Indices), patterns::jacobian),
                recipe("spjac", DerivativeKind::Forward(1), sparse::jacobian),
                recipe("jacerr", DerivativeKind::Forward(1), pattern_errors::jacobian),
            ],
            Driver::SparseHessian if is_reverse => vec![
                recipe("hespat", DerivativeKind::Sparse(Handles::Pairs), patterns::hessian),
                recipe("sphess", DerivativeKind::SecondAdjoint, sparse::hessian_by_colors),
                recipe("heserr", DerivativeKind::SecondAdjoint, pattern_errors::hessian_by_product),
            ],
            Driver::SparseHessian => vec![
                recipe("hespat", DerivativeKind::Sparse(Handles::Pairs), patterns::hessian),
                recipe("sphess", DerivativeKind::Forward(2), sparse::hessian_by_series),
                recipe("heserr", DerivativeKind::Forward(2), pattern_errors::hessian_by_series),
            ],
            Driver::PackedHessian => vec![recipe("phess", DerivativeKind::PackedSeries(2), packed_series::hessian)],
            Driver::PackedTensor => {
                vec![recipe("ptensor", DerivativeKind::PackedSeries(degree), packed_series::tensor)]
            }
            Driver::Recording => {
                let kind = match (job.mode == Some(Mode::TaylorReverse), job.overwrites_tape()) {
                    (false, false) => DerivativeKind::SplitAdjoint,
                    (false, true) => DerivativeKind::Adjoint,
                    (true, false) if job.work.is_empty() => DerivativeKind::SplitTaylorAdjoint(degree),
                    (true, _) => DerivativeKind::TaylorAdjoint(degree),
                };
                vec![recipe("record", kind, recording::record), recipe("reverse", kind, recording::reverse)]
            }
            Driver::PackedJacobian => {
                vec![recipe("pjac", DerivativeKind::Sparse(Handles::Packed), patterns::packed_jacobian)]
            }
        }
    }
}

impl Recipe {
    /// The driver routine, then those that serve it. `finder` names the routine of [`Recipe::finder_of_terms`].
    pub fn build(
        &self,
        name: &Name,
        derivative: &Derivative,
        finder: Option<&Name>,
        context: Context,
    ) -> Result<Vec<Routine>, Vec<Diagnostic>> {
        let mut scaffold = Scaffold::new(name, derivative, self.kind, context)?;
        scaffold.finder = finder.cloned();
        (self.write)(&mut scaffold);
        scaffold.finish()
    }
}
