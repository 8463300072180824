//! What is known at one point of a run through the program.

use std::collections::BTreeMap;

use super::facts::Facts;
use super::poly::Poly;
use super::region::{Interval, Written};
use crate::Class;

/// A class of the routine where the analysis starts (call 0, which has COMMON too), or of a later call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    pub call: u32,
    pub class: Class,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    /// For each slot, the one integer in it whose value is known.
    pub integers: BTreeMap<Slot, (Interval, Poly)>,
    pub facts: Facts,
    pub written: BTreeMap<Class, Written>,
}

/// What holds after either. `None` is a point that is never reached.
pub fn join(a: Option<State>, b: Option<State>) -> Option<State> {
    let (a, b) = match (a, b) {
        (Some(a), Some(b)) => (a, b),
        (a, b) => return a.or(b),
    };
    let mut joined = State { integers: a.integers.clone(), facts: a.facts.shared(&b.facts), written: BTreeMap::new() };
    joined.integers.retain(|slot, known| b.integers.get(slot) == Some(known));
    let nothing = Written::default();
    for (own, other) in [(&a, &b), (&b, &a)] {
        for (class, written) in &own.written {
            let (theirs, both) =
                (other.written.get(class).unwrap_or(&nothing), joined.written.entry(*class).or_default());
            for region in &written.0 {
                if !both.0.contains(region) && theirs.holds(region, &other.facts) {
                    both.0.push(region.clone());
                }
            }
        }
    }
    Some(joined)
}
