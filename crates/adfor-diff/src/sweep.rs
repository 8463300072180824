//! The kinds of derivative routine, and which of them a job calls for.

use adfor_analysis::Activity;
use adfor_ir::{Diagnostic, Name};

use crate::derivative::Derivative;
use crate::forward;
use crate::job::{Job, Mode};
use crate::names::Names;
use crate::prepare::Prepared;
use crate::shadows::Width;
use crate::sparse::Handles;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sweep {
    /// Of this order, 1 or 2.
    Forward(u32),
    /// For the sparse drivers alone.
    Sparse(Handles),
    /// Up to this degree.
    Taylor(u32),
}

/// What every mode and driver works from.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub job: &'a Job,
    pub prepared: &'a Prepared,
    pub activity: &'a Activity<'a>,
    pub names: &'a Names,
}

impl Sweep {
    /// The routine that is the job's interface. Where the options are silent, the drivers decide.
    pub fn of(job: &Job) -> Sweep {
        let order = job.order.or(job.drivers.iter().map(|driver| driver.order()).max()).unwrap_or(1);
        match job.taylor_mode().or(job.mode).unwrap_or(Mode::Forward) {
            Mode::Forward => Sweep::Forward(order),
            Mode::Taylor => Sweep::Taylor(order),
        }
    }

    /// The highest order of derivative in its results.
    pub fn order(self) -> u32 {
        match self {
            Sweep::Forward(order) | Sweep::Taylor(order) => order,
            Sweep::Sparse(handles) => 1 + u32::from(handles == Handles::Pairs),
        }
    }

    /// Starts the default name of the top derivative routine.
    pub fn prefix(self) -> &'static str {
        match self {
            Sweep::Forward(1) => "g$",
            Sweep::Forward(_) => "h$",
            Sweep::Sparse(handles) => handles.prefix(),
            Sweep::Taylor(_) => "t$",
        }
    }

    /// Starts the default name of the output file.
    pub fn file_prefix(self) -> &'static str {
        match self {
            Sweep::Forward(1) | Sweep::Sparse(_) => "g_",
            Sweep::Forward(_) => "h_",
            Sweep::Taylor(_) => "t_",
        }
    }

    pub fn width(self, job: &Job) -> Width {
        if matches!(self, Sweep::Sparse(_)) { Width::One } else { job.directions() }
    }

    pub fn differentiate(self, name: &Name, context: Context, diagnostics: &mut Vec<Diagnostic>) -> Derivative {
        let Context { job, prepared, activity, names } = context;
        match self {
            Sweep::Sparse(handles) => handles.differentiate(name, context, diagnostics),
            Sweep::Forward(order) => {
                let options = forward::Options { order, width: job.directions(), scheme: job.scheme };
                forward::differentiate(activity, &prepared.target, options, name, names, diagnostics)
            }
            Sweep::Taylor(degree) => crate::taylor::differentiate(degree, name, context, diagnostics),
        }
    }
}
