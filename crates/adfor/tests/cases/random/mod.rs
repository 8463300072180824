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
mod nests;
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
/// A kind of program: its group, how it is written, and its last seed by default.
type Kind = (&'static str, fn(&Dice) -> String, u64);
const KINDS: [Kind; 2] = [("random", program, 30), ("nests", nests::program, 4)];

/// Writes a case of each kind for each chosen seed into `folder`.
pub fn write_cases(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let mut files = Vec::new();
    for (name, program, last) in KINDS {
        let group = toolchain::make_folder(folder.join(name))?;
        for seed in seeds(last)? {
            let (file, text) = (group.join(format!("{seed:04}.f")), program(&Dice::new(seed)));
            let head = format!("C     Written for {SEEDS_VARIABLE}={seed}.\nC@ variant: {seed}\n");
            toolchain::write(&file, &format!("{head}C@ precision: random\nC@ warning: any\n{text}"))?;
            files.push(file);
        }
    }
    Ok(files)
}

fn seeds(last_by_default: u64) -> Outcome<RangeInclusive<u64>> {
    let Ok(text) = std::env::var(SEEDS_VARIABLE) else { return Ok(1..=last_by_default) };
    let (first, last) = text.split_once('-').unwrap_or((&text, &text));
    match (first.parse(), last.parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err(format!("{SEEDS_VARIABLE} is `{text}`; expected a seed, or a range such as 1-2000")),
    }
}

fn program(dice: &Dice) -> String {
    let mut callees = Vec::new();
    let mut routines = String::new();
    for number in 1..=dice.between(1, 4) {
        let (text, entries) = routines::random_routine(dice, &callees, number);
        routines += &text;
        callees.extend(entries);
    }
    top::top_routine(dice, &callees) + &routines
}
