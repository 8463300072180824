//! Control flow, storage, effects and activity. Knows nothing of how derivative code looks.
//!
//! Internal to adfor: no item here is a stable interface.

mod activity;
mod analysis;
mod call_graph;
mod cfg;
mod effects;
mod layout;
mod liveness;
mod overlays;
mod overruns;
mod regions;
mod set;
mod solver;
mod storage;
mod teams;

pub use activity::*;
pub use analysis::{Analysis, WIRE};
pub use call_graph::*;
pub use cfg::{Cfg, Point};
pub use effects::{Effects, input_places, may_stop_early, namelist_members};
pub use liveness::Liveness;
pub use regions::{Atom, Poly, Regions, Threads, iterations_are_disjoint, iterations_are_independent};
pub use set::ClassSet;
pub use solver::{Direction, Flow, solve, solve_at_points};
pub use storage::{Class, Segment, Storage, View, finer_element, last_bound_is_one};
pub use teams::Teams;
