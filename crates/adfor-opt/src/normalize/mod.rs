//! Passes that keep a routine's meaning and leave fewer forms for later passes to handle.

mod arrays;
mod assigned_labels;
mod calls;
mod constructors;
mod elements;
mod entries;
mod indices;
mod io_lists;
mod loops;
mod norm;
mod overlap;
mod reallocation;
mod rearrange;
mod reshape;
mod rewriter;
mod statement_functions;
mod temporaries;

pub use assigned_labels::replace_assigned_labels;
pub use entries::split_entries;
pub use rewriter::simplify;
