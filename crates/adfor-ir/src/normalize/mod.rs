//! Passes that keep a routine's meaning and leave fewer forms for later passes to handle.

mod arrays;
mod assigned_labels;
mod calls;
mod constructors;
mod elements;
mod entries;
mod fresh_labels;
mod indices;
mod inline;
mod io_lists;
mod loops;
mod norm;
mod overlap;
mod reallocation;
mod rename;
mod reshape;
mod rewriter;
mod temporaries;
mod unreachable;
mod unused;

pub use assigned_labels::replace_assigned_labels;
pub use entries::split_entries;
pub use fresh_labels::Labels;
pub use rename::Renaming;
pub use rewriter::simplify;
pub use unreachable::remove_unreachable;
pub use unused::{remove_unused_declarations, remove_unused_declarations_but, unused_arguments};
