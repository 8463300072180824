//! Removes from the linked output what a compiler would warn of.

mod arguments;
pub mod large_arrays;
mod quotients;

use adfor_ir::{Name, Routine};

use crate::names::Names;

pub fn tidy(routines: &mut [Routine], interface: &[Name], names: &Names) {
    routines.iter_mut().for_each(quotients::fold);
    arguments::settle(routines, interface, names);
}
