//! All the choices that make one program.

use std::cell::RefCell;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Outcome;

/// Each program has only some of these, so that one feature's fault does not hide all others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    /// Any two arguments, or an argument and COMMON, may share storage that the callee writes.
    Aliasing,
    AlternateReturns,
    ArraySyntax,
    Common,
    Complex,
    Entry,
    Equivalence,
    Jumps,
    Procedures,
    RealDo,
    Recursion,
    Save,
    SpecialFunctions,
    StatementFunctions,
}
use Feature::*;

/// With the percentage of programs that have each.
const FEATURES: [(Feature, i32); 14] = [
    (Aliasing, 30),
    (AlternateReturns, 35),
    (ArraySyntax, 30),
    (Common, 55),
    (Complex, 20),
    (Entry, 25),
    (Equivalence, 30),
    (Jumps, 60),
    (Procedures, 25),
    (RealDo, 25),
    (Recursion, 25),
    (Save, 30),
    (SpecialFunctions, 15),
    (StatementFunctions, 30),
];

/// Awkward code, or an awkward way to build and run it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trap {
    ConstantSections,
    DefaultKinds,
    ExtremeLoops,
    Infinities,
    IntrinsicNames,
    Maxloc,
    NullInput,
    OneElement,
    RangeEnds,
    Reruns,
    Reshape,
    Saturation,
    SharedCounters,
    SizedArrays,
    SkippedZeros,
    SmallTape,
    Threads,
    TwoPrecisions,
}

/// With its name, and the percentage of programs that have it.
const TRAPS: [(Trap, &str, i32); 18] = [
    (Trap::ConstantSections, "constant-sections", 8),
    (Trap::DefaultKinds, "default-kinds", 8),
    (Trap::ExtremeLoops, "extreme-loops", 12),
    (Trap::Infinities, "infinities", 12),
    (Trap::IntrinsicNames, "intrinsic-names", 12),
    (Trap::Maxloc, "maxloc", 8),
    (Trap::NullInput, "null-input", 10),
    (Trap::OneElement, "one-element", 12),
    (Trap::RangeEnds, "range-ends", 12),
    (Trap::Reruns, "reruns", 35),
    (Trap::Reshape, "reshape", 8),
    (Trap::Saturation, "saturation", 15),
    (Trap::SharedCounters, "shared-counters", 15),
    (Trap::SizedArrays, "sized-arrays", 15),
    (Trap::SkippedZeros, "skipped-zeros", 20),
    (Trap::SmallTape, "small-tape", 25),
    (Trap::Threads, "threads", 8),
    (Trap::TwoPrecisions, "two-precisions", 10),
];

/// Names the traps of every program, in place of those that it would draw.
const TRAPS_VARIABLE: &str = "ADFOR_TRAPS";

pub struct Dice {
    random: RefCell<ChaCha8Rng>,
    features: Vec<Feature>,
    traps: Vec<Trap>,
}

impl Dice {
    pub fn new(seed: u64) -> Outcome<Dice> {
        let random = RefCell::new(ChaCha8Rng::seed_from_u64(seed));
        let mut dice = Dice { random, features: Vec::new(), traps: Vec::new() };
        dice.features = FEATURES.iter().filter(|row| dice.chance(row.1)).map(|row| row.0).collect();
        dice.traps = TRAPS.iter().filter(|row| dice.chance(row.2)).map(|row| row.0).collect();
        if let Ok(names) = std::env::var(TRAPS_VARIABLE) {
            dice.traps = names.split_terminator(',').map(trap_named).collect::<Outcome<_>>()?;
        }
        Ok(dice)
    }

    pub fn sets(&self, trap: Trap) -> bool {
        self.traps.contains(&trap)
    }

    pub fn trap_names(&self) -> String {
        Vec::from_iter(TRAPS.iter().filter(|row| self.sets(row.0)).map(|row| row.1)).join(",")
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// Both ends included.
    pub fn between(&self, low: i32, high: i32) -> i32 {
        self.random.borrow_mut().random_range(low..=high)
    }

    pub fn chance(&self, percent: i32) -> bool {
        self.between(1, 100) <= percent
    }

    pub fn uses(&self, feature: Feature, percent: i32) -> bool {
        self.has(feature) && self.chance(percent)
    }

    pub fn any<T>(&self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items = Vec::from_iter(items);
        (!items.is_empty()).then(|| items.swap_remove(self.between(1, items.len() as i32) as usize - 1))
    }

    pub fn pick<T>(&self, items: impl IntoIterator<Item = T>) -> T {
        self.any(items).expect("there is a choice")
    }

    pub fn weighted<T: Copy>(&self, choices: &[(usize, T)]) -> T {
        self.pick(choices.iter().flat_map(|&(weight, choice)| std::iter::repeat_n(choice, weight)))
    }

    /// Well inside the standard range, and exact in every precision.
    pub fn value(&self) -> f64 {
        f64::from(self.between(36, 124)) / 64.0
    }

    pub fn values(&self, count: i32, suffix: &str) -> String {
        Vec::from_iter((0..count).map(|_| format!("{}{suffix}", self.value()))).join(", ")
    }
}

fn trap_named(name: &str) -> Outcome<Trap> {
    let known = || TRAPS.map(|row| row.1).join(", ");
    let row = TRAPS.iter().find(|row| row.1 == name);
    row.map(|row| row.0).ok_or_else(|| format!("{TRAPS_VARIABLE} holds `{name}`; expected some of {}", known()))
}
