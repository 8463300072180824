//! Transformations from IR to IR that keep the meaning of a program. Knows no derivative rule and no mode.
//!
//! Internal to adfor: no item here is a stable interface.

pub mod components;
pub mod cost;
pub mod dead_code;
pub mod inline;
pub mod interfaces;
pub mod loops;
pub mod normalize;
pub mod outline;
pub mod procedure_pointers;
pub mod scalar;
pub mod split;
pub mod target;
