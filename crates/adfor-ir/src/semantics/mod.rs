//! What the language says of a piece of the tree: its type, rank and constant value, and what it does.

mod constant;
mod data;
mod intrinsic_call;
mod queries;
mod rank;
mod repeatable;
mod typing;

pub use data::{initial_scalars, initialised, one_for_each_target, split_data};
pub use intrinsic_call::{call_intrinsic, specific_intrinsic};
pub use queries::*;
pub use repeatable::{draws_random_numbers, is_repeatable, named_intrinsic};
pub use typing::{binary_accepts, is_assignable};
