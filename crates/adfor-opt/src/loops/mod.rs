//! Transformations of loops that let a compiler vectorise them.

mod expansion;
mod fission;
mod induction;
mod lanes;
mod packing;
mod peeling;
mod profit;
mod reductions;
mod surroundings;
mod vector_loop;

pub use self::fission::{Fission, Strips, strip_dimension};
pub use self::induction::without_induction_variables;
pub use self::lanes::{Reordering, loop_with_lanes};
pub use self::profit::{Accesses, carries_nothing, carries_nothing_but_sums, is_short};
pub use self::reductions::{Additions, Round, added_to, by_loop, merge_additions};
pub use self::surroundings::Surroundings;
pub use self::vector_loop::{Stretches, VectorLoop};
