//! Keeps large derivative arrays off the stack. gfortran would do that itself, with a warning, and flang would not.

use adfor_ir::semantics::initialised;
use adfor_ir::{Routine, SymbolId};

/// gfortran puts no larger array on the stack, unless it must: in a recursive routine, or under OpenMP.
pub const LARGEST_STACK_BYTES: i64 = 64 << 10;
const NOTE: &str = "     Large work arrays are saved only to keep them off the stack.";
const KEPT_NOTE: &str = "     The saved arrays only spare a later call the same work.";

/// Each thread gets its own, which OpenMP does not allow with EQUIVALENCE.
pub fn save(routine: &mut Routine) {
    let is_large = |&id: &SymbolId| {
        let symbol = &routine[id];
        let bytes = || Some(routine.element_count(id)?.saturating_mul(symbol.ty.bytes()));
        symbol.generated
            && symbol.is_array()
            && symbol.is_plain_variable()
            && !symbol.saved
            && bytes().is_some_and(|bytes| bytes > LARGEST_STACK_BYTES)
            && routine.commons.iter().all(|common| !common.members.contains(&id))
            && routine.equivalences.iter().flatten().all(|place| place.symbol != id)
    };
    let large = Vec::from_iter(routine.symbol_ids().filter(|_| !routine.recursive).filter(is_large));
    routine.comments.extend((!large.is_empty()).then(|| NOTE.into()));
    large.into_iter().for_each(|id| (routine[id].saved, routine[id].threadprivate) = (true, true));
}

/// Saves allocatable arrays, one for each thread, that the routine makes anew if they are not allocated.
pub fn keep(routine: &mut Routine, arrays: &[SymbolId]) {
    routine.comments.push(KEPT_NOTE.into());
    arrays.iter().for_each(|&id| (routine[id].saved, routine[id].threadprivate) = (true, true));
}

/// Undoes [`save`] and [`keep`] in output that is differentiated again, where it would look like state.
pub fn unsave(routine: &mut Routine) {
    let count = routine.comments.len();
    routine.comments.retain(|line| [NOTE, KEPT_NOTE].iter().all(|note| line.trim() != note.trim()));
    if routine.comments.len() == count {
        return;
    }
    let constants = Vec::from_iter(routine.data.iter().flat_map(initialised));
    for id in routine.symbol_ids().filter(|id| !constants.contains(id)) {
        if routine[id].saved && routine[id].threadprivate {
            (routine[id].saved, routine[id].threadprivate) = (false, false);
        }
    }
}
