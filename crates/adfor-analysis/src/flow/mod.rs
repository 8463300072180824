//! Graphs of calls and of control flow, and the solver of dataflow problems over them.

mod call_graph;
mod cfg;
mod scalars;
mod set;
mod solver;

pub use call_graph::*;
pub use cfg::{Cfg, Point};
pub use scalars::LiveScalars;
pub use set::{Class, ClassSet};
pub use solver::{Direction, Flow, solve, solve_at_points};
