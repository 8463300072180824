//! Fits a driver's sweeps to the directions that it is asked for.

use adfor_analysis::has_extent;
use adfor_ir::semantics::is_nest;
use adfor_ir::{Routine, StmtKind};

use super::{Recipe, adjoint, patterns};
use crate::job::{DerivativeKind, Handles, Job, Scheme};
use crate::prepare::Context;

/// A Jacobian with up to so many columns takes one sweep, unless the user limits the directions.
const MOST_IN_ONE_SWEEP: i64 = 32;
/// With more rows, recording once is faster than evaluating for each.
const MOST_UNRECORDED_ROWS: i64 = 3;
/// Fewer dependents cannot share enough series to pay for the code that shares them.
const FEWEST_TERMS: i64 = 8;
const VECTOR_LENGTH: u32 = 4;

impl Recipe {
    /// A top that is one basic block has an adjoint without a tape, which serves a few rows best.
    pub fn fitted(&self, Context { prepared, activity, job, .. }: Context) -> Recipe {
        let top = activity.top().routine;
        let is_block = top.body.iter().all(|stmt| is_nest(stmt) || stmt.kind == StmtKind::Return(None));
        let is_small = is_block
            && job.scheme == Scheme::Auto
            && job.parallel.is_none()
            && !activity.analysis.effects(prepared.target.top).external
            && top.commons.is_empty()
            && top.symbol_ids().all(|id| has_extent(top, id, &prepared.target.sized) && top[id].length.is_none())
            && count_reals(top, &prepared.target.dependents).is_some_and(|rows| rows <= MOST_UNRECORDED_ROWS);
        // The shadows of structures do not last from one call to another.
        let has_structures = || activity.analysis.storage.has_indirect_reals(activity.top().useful_on_entry());
        match self.kind {
            DerivativeKind::SplitAdjoint if self.suffix == "jac" && (is_small || has_structures()) => {
                Recipe { kind: DerivativeKind::Adjoint, write: adjoint::jacobian_by_whole_adjoints, ..*self }
            }
            DerivativeKind::SplitAdjoint if has_structures() => Recipe { kind: DerivativeKind::Adjoint, ..*self },
            DerivativeKind::SplitTaylorAdjoint(degree) if has_structures() || top.signature.params.contains(&None) => {
                Recipe { kind: DerivativeKind::TaylorAdjoint(degree), ..*self }
            }
            _ => *self,
        }
    }

    /// The driver of Hessian products for a single vector.
    pub fn for_one_vector(&self) -> Option<Recipe> {
        (self.kind == DerivativeKind::SecondAdjoint && self.suffix == "hvp")
            .then_some(Recipe { write: adjoint::hessian_times_vector, ..*self })
    }

    /// The routine that tells the series form of a sparse Hessian which independents each dependent has. Ranks and
    /// threads could not share the series that follow from it.
    pub fn finder_of_terms(&self, Context { prepared, activity, job, .. }: Context) -> Option<Recipe> {
        let terms = count_reals(activity.top().routine, &prepared.target.dependents);
        (self.kind == DerivativeKind::Forward(2)
            && self.suffix == "sphess"
            && terms.is_none_or(|terms| terms >= FEWEST_TERMS)
            && job.parallel.is_none()
            && prepared.mpi_setup.is_none())
        .then_some(Recipe { suffix: "terms", kind: DerivativeKind::Sparse(Handles::Indices), write: patterns::terms })
    }

    /// The job for a derivative of the driver's own, if a few more directions would save it a sweep.
    pub fn widened(&self, context @ Context { prepared, activity, job, .. }: Context) -> Option<Job> {
        let columns = count_reals(activity.top().routine, &prepared.target.independents)?;
        let is_by_columns = self.kind == DerivativeKind::Forward(1) && matches!(self.suffix, "jac" | "grad");
        (is_by_columns
            && job.pmax_is_default
            && has_free_width(context)
            && (i64::from(job.pmax) + 1..=MOST_IN_ONE_SWEEP).contains(&columns))
        .then(|| Job { width: Some((columns as u32).next_multiple_of(VECTOR_LENGTH)), ..job.clone() })
    }
}

/// Whether nothing but adfor's own code depends on the number of directions.
pub fn has_free_width(Context { job, prepared, .. }: Context) -> bool {
    job.width.is_none()
        && job.scheme == Scheme::Auto
        && job.parallel.is_none()
        && job.supplied.is_empty()
        && !job.has_solvers()
        && prepared.mpi_setup.is_none()
}

fn count_reals(top: &Routine, variables: &[adfor_ir::SymbolId]) -> Option<i64> {
    let reals = |&id| Some(top.element_count(id)?.saturating_mul(1 + i64::from(top[id].ty.is_complex())));
    variables.iter().map(reals).try_fold(0i64, |sum, own| Some(sum.saturating_add(own?)))
}
