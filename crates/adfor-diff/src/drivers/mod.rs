//! Routines that take the original arguments and return finished derivatives.

mod jacobian;
mod scaffold;
mod snapshot;

use adfor_analysis::Analysis;
use adfor_ir::{Diagnostic, Name, Routine};

use crate::derivative::Derivative;
use crate::job::Driver;
use crate::names::Names;
use crate::prepare::Prepared;
use crate::shadows::Width;
use scaffold::Scaffold;

/// What every driver is built from.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub prepared: &'a Prepared,
    pub analysis: &'a Analysis<'a>,
    pub names: &'a Names,
    pub width: Width,
}

impl Driver {
    /// Ends the name of the driver routine.
    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Driver::Jacobian => "jac",
        }
    }
}

/// The driver, then the routines that serve it.
pub fn build(
    kind: Driver,
    name: &Name,
    derivative: &Derivative,
    context: Context,
) -> Result<Vec<Routine>, Vec<Diagnostic>> {
    let mut scaffold = Scaffold::new(name, derivative, context)?;
    match kind {
        Driver::Jacobian => jacobian::by_columns(&mut scaffold),
    }
    scaffold.finish()
}
