//! Which shadows may be static. A program's static data is limited to 2 GB, its own and that of all its derivatives.

use std::collections::HashMap;

use adfor_analysis::{Activity, Class, RoutineId, Storage};

/// No larger array is static.
const LARGEST_STATIC_BYTES: i64 = 64 << 20;
/// For the shadows of one derivative, of which a program may hold several.
const BUDGET_BYTES: i64 = 256 << 20;
const STATIC_LIMIT_BYTES: i64 = 2 << 30;
/// The derivatives that must fit into the room which the user's data leaves.
const DERIVATIVES_IN_A_PROGRAM: i64 = 6;

/// The size of the largest static shadow, so that all those up to it stay within the budget. A shadow has `entries`
/// for each element, and a variable has so many `objects`.
pub fn largest_static(activity: &Activity, entries: i64, objects: usize) -> i64 {
    let storage = &activity.analysis.storage;
    // All specialisations share the shadow of COMMON, and each has its own of a local variable.
    let mut shadowed: HashMap<(Option<usize>, Class), i64> = HashMap::new();
    for (number, specialisation) in activity.specialisations().into_iter().enumerate() {
        for variable in specialisation.routine.symbol_ids() {
            let view = storage.view(specialisation.frame.routine, variable);
            let is_held = specialisation.routine[variable].is_plain_variable() || number == 0;
            if is_held
                && specialisation.routine[variable].is_array()
                && !is_tape(storage, view.class)
                && specialisation.useful_on_entry().contains(view.class)
            {
                shadowed
                    .insert((storage.segment(view.class).is_none().then_some(number), view.class), view.class_bytes);
            }
        }
    }
    let mut sizes = Vec::from_iter(shadowed.into_values().map(|bytes| bytes.saturating_mul(entries)));
    sizes.sort_unstable();
    let mut room = BUDGET_BYTES.min((STATIC_LIMIT_BYTES - users_bytes(activity)) / DERIVATIVES_IN_A_PROGRAM);
    for size in sizes {
        room = room.saturating_sub(size.saturating_mul(objects as i64));
        if room < 0 {
            return (size - 1).clamp(super::LARGEST_STACK_BYTES, LARGEST_STATIC_BYTES);
        }
    }
    LARGEST_STATIC_BYTES
}

/// The static data of the routines that the top reaches.
fn users_bytes(activity: &Activity) -> i64 {
    let (analysis, mut classes) = (activity.analysis, HashMap::<(Option<RoutineId>, Class), i64>::new());
    for id in analysis.routine_ids() {
        let routine = analysis.routine(id);
        for variable in routine.symbol_ids().filter(|&variable| routine[variable].is_plain_variable()) {
            let view = analysis.storage.view(id, variable);
            classes
                .insert((analysis.storage.segment(view.class).is_none().then_some(id), view.class), view.class_bytes);
        }
    }
    classes.retain(|&(_, class), _| !is_tape(&analysis.storage, class));
    classes.into_values().fold(0, i64::saturating_add).min(STATIC_LIMIT_BYTES)
}

/// The tape is COMMON only until the output is linked.
fn is_tape(storage: &Storage, class: Class) -> bool {
    storage.segment(class).is_some_and(|segment| segment.block == crate::tape::BLOCK)
}
