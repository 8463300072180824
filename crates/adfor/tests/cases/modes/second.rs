//! Second derivatives by series.

use super::forward::directional;
use super::scalar_drivers::{Kind, driver};
use super::twice;
use crate::Outcome;
use crate::trial::{Trial, Variant};

const SNAPSHOTTED: [&str; 3] = ["core/calls", "core/overwrite", "legacy/complex"];
const ALWAYS_TWICE: [&str; 4] =
    ["interface/common_members", "legacy/scratch", "intrinsics/zero_base", "kinks/zero_power"];

pub fn run(trial: &Trial) -> Outcome {
    let case = trial.case;
    let sweep = |name, options: &str, routine: &str, counts| {
        directional(trial, name, &format!("--order 2 {options}"), routine.into(), 2, counts)
    };
    let first = if SNAPSHOTTED.contains(&case.name.as_str()) { "default" } else { "auto" };
    let mut variants = vec![
        sweep(first, "", &format!("h${}", case.top), [2, 3]),
        sweep("statement", "--scheme statement --entry classic --pmax 3", "classic", [3, 1]),
    ];
    // These take turns with `nested`, to save time.
    let mut extras = vec![
        sweep("scalar", "--width 1 --separator _", &format!("h_{}", case.top), [1, 1]),
        Variant { optimised: true, ..sweep("optimised", "--entry tuned", "tuned", [9, 2]) },
    ];
    if !case.skips("jacobian") {
        let is_about_drivers = ["interface/", "reference/"].iter().any(|group| case.name.starts_with(group));
        let list = if is_about_drivers { &mut variants } else { &mut extras };
        list.push(driver(trial, "hessian", "--pmax 4", [Kind::Hessian, Kind::Hessvec]));
        extras.push(driver(trial, "fixed", "--width 2", [Kind::Hessvec, Kind::Hessian]));
        extras.push(driver(trial, "gradient", "--mode forward --pmax 2", [Kind::Gradient; 2]));
    }
    let turn = case.turn() % (extras.len() + 1);
    if (turn == extras.len() || ALWAYS_TWICE.contains(&case.name.as_str())) && !case.skips("nested") {
        twice::run(trial).map_err(|error| format!("variant `nested`: {error}"))?;
    } else {
        variants.push(extras.swap_remove(turn % extras.len()));
    }
    trial.run_variants(variants)
}
