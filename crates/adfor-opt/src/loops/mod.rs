//! Transformations of loops that let a compiler vectorise them.

mod expansion;
mod fission;
mod packing;
mod peeling;
mod profit;
mod reductions;
mod surroundings;
mod vector_loop;

pub use self::fission::{Fission, Strips, strip_dimension};
pub use self::profit::Accesses;
pub use self::reductions::{Additions, by_loop, merge_additions};
pub use self::surroundings::Surroundings;
pub use self::vector_loop::{Stretches, VectorLoop};
