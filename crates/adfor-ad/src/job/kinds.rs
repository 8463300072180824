//! The kinds of derivative routine, and which of them a job calls for.

use super::{Driver, Job, Mode};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DerivativeKind {
    /// Of this order, 1 or 2.
    Forward(u32),
    /// For the sparse drivers alone.
    Sparse(Handles),
    /// Up to this degree.
    Taylor(u32),
    Adjoint,
    /// An adjoint whose reverse sweep can run many times over one tape.
    SplitAdjoint,
    /// The forward mode of the adjoint.
    SecondAdjoint,
    /// The adjoint of Taylor coefficients up to this degree.
    TaylorAdjoint(u32),
}

impl DerivativeKind {
    /// The routine that is the job's interface. Where the options are silent, the drivers decide.
    pub fn of(job: &Job) -> DerivativeKind {
        let order = job.order.or(job.drivers.iter().map(|driver| driver.order()).max()).unwrap_or(1);
        let wants_gradient = job.drivers == [Driver::Gradient] && order == 1;
        match job.taylor_mode().or(job.mode).unwrap_or(if wants_gradient { Mode::Reverse } else { Mode::Forward }) {
            Mode::Reverse if order == 1 => DerivativeKind::Adjoint,
            Mode::Reverse => DerivativeKind::SecondAdjoint,
            Mode::Forward => DerivativeKind::Forward(order),
            Mode::Taylor => DerivativeKind::Taylor(order),
            Mode::TaylorReverse => DerivativeKind::TaylorAdjoint(order),
        }
    }

    /// The highest order of derivative in its results.
    pub fn order(self) -> u32 {
        match self {
            DerivativeKind::Forward(order) | DerivativeKind::Taylor(order) => order,
            DerivativeKind::Sparse(handles) => 1 + u32::from(handles == Handles::Pairs),
            DerivativeKind::Adjoint | DerivativeKind::SplitAdjoint => 1,
            DerivativeKind::SecondAdjoint => 2,
            DerivativeKind::TaylorAdjoint(degree) => degree + 1,
        }
    }

    /// Starts the default name of the top derivative routine.
    pub fn prefix(self) -> &'static str {
        match self {
            DerivativeKind::Forward(1) => "g$",
            DerivativeKind::Forward(_) => "h$",
            DerivativeKind::Sparse(handles) => handles.prefix(),
            DerivativeKind::Taylor(_) => "t$",
            DerivativeKind::Adjoint | DerivativeKind::SplitAdjoint => "a$",
            DerivativeKind::SecondAdjoint => "g$a$",
            DerivativeKind::TaylorAdjoint(_) => "a$t$",
        }
    }

    /// Starts the default name of the output file.
    pub fn file_prefix(self) -> &'static str {
        match self {
            DerivativeKind::Forward(1) | DerivativeKind::Sparse(_) => "g_",
            DerivativeKind::Forward(_) => "h_",
            DerivativeKind::Taylor(_) => "t_",
            DerivativeKind::Adjoint
            | DerivativeKind::SplitAdjoint
            | DerivativeKind::SecondAdjoint
            | DerivativeKind::TaylorAdjoint(_) => "a_",
        }
    }

    pub fn width(self, job: &Job) -> Width {
        if matches!(self, DerivativeKind::Sparse(_) | DerivativeKind::Adjoint | DerivativeKind::SplitAdjoint) {
            Width::One
        } else {
            job.directions()
        }
    }

    pub fn is_adjoint(self) -> bool {
        matches!(
            self,
            DerivativeKind::Adjoint
                | DerivativeKind::SplitAdjoint
                | DerivativeKind::SecondAdjoint
                | DerivativeKind::TaylorAdjoint(_)
        )
    }
}

/// What a handle stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Handles {
    /// The independents that a value depends on.
    Indices,
    /// Those in `g$`, and in `h$` the pairs of them that meet in its second derivative.
    Pairs,
    /// A gradient, as a list of index and value.
    Packed,
}

impl Handles {
    pub fn prefix(self) -> &'static str {
        match self {
            Handles::Indices => "indices$",
            Handles::Pairs => "pairs$",
            Handles::Packed => "packed$",
        }
    }
}

/// How many directions a derivative routine takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// One direction, which needs no index.
    One,
    Fixed(u32),
    UpTo(u32),
}

impl Width {
    pub fn most(self) -> u32 {
        match self {
            Width::One => 1,
            Width::Fixed(count) | Width::UpTo(count) => count,
        }
    }
}
