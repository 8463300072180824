//! Random programs, each a function of its seed alone.
//!
//! They are smooth and well conditioned by construction. Every real variable that a statement may read is set, and
//! lies in [`term::STANDARD`]; every integer that it may read lies in 1 to 4. Each statement keeps that true, so any
//! statement may follow any other. Branches and kinks depend on reals only through gates (see `conditions.rs`).

mod assignments;
mod calls;
mod complex;
mod conditions;
mod dice;
mod expressions;
mod jumps;
mod loops;
mod routines;
mod storage;
mod term;
mod top;
mod unit;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::{Outcome, toolchain};
use dice::Dice;

const SEEDS_VARIABLE: &str = "ADFOR_SEEDS";
const DEFAULT_SEEDS: RangeInclusive<u64> = 1..=30;

/// Writes a case for each chosen seed into `folder/random`.
pub fn write_cases(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let group = toolchain::make_folder(folder.join("random"))?;
    let write = |seed| {
        let file = group.join(format!("{seed:04}.f"));
        toolchain::write(&file, &program(seed)).map(|()| file)
    };
    seeds()?.map(write).collect()
}

fn seeds() -> Outcome<RangeInclusive<u64>> {
    let Ok(text) = std::env::var(SEEDS_VARIABLE) else { return Ok(DEFAULT_SEEDS) };
    let (first, last) = text.split_once('-').unwrap_or((&text, &text));
    match (first.parse(), last.parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err(format!("{SEEDS_VARIABLE} is `{text}`; expected a seed, or a range such as 1-2000")),
    }
}

fn program(seed: u64) -> String {
    let dice = Dice::new(seed);
    let mut callees = Vec::new();
    let mut routines = String::new();
    for number in 1..=dice.between(1, 4) {
        let (text, entries) = routines::random_routine(&dice, &callees, number);
        routines += &text;
        callees.extend(entries);
    }
    format!(
        "C     Written for {SEEDS_VARIABLE}={seed}.\nC@ variant: {seed}\nC@ precision: random\nC@ warning: any\n{}{routines}",
        top::top_routine(&dice, &callees)
    )
}
