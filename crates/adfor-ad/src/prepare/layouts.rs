//! The lengths of COMMON blocks that only units outside the top's reach declare.

use std::collections::{HashMap, HashSet};

use adfor_analysis::last_bound_is_one;
use adfor_ir::build::Names;
use adfor_ir::{Program, Routine, RoutineKind};

use super::{Origin, Prepared};

/// Old code declares a COMMON array as `a(1)`, and its true length in the main program alone.
pub fn add_longer_commons(prepared: &mut Prepared, source: &Program, names: &Names) {
    let mut open_ended = HashSet::new();
    for routine in &prepared.program.routines {
        let is_open =
            |common: &&adfor_ir::Common| common.members.iter().any(|&member| last_bound_is_one(routine, member));
        open_ended.extend(routine.commons.iter().filter(is_open).map(|common| common.name.clone()));
    }
    let reached: HashSet<usize> = prepared.origins.iter().map(|origin| origin.unit).collect();
    for (number, unit) in source.routines.iter().enumerate().filter(|(number, _)| !reached.contains(number)) {
        let commons: Vec<_> = unit.commons.iter().filter(|common| open_ended.contains(&common.name)).cloned().collect();
        if !commons.is_empty() {
            let stub = Routine::new(RoutineKind::Subroutine, names.private(&["layout", &number.to_string()]));
            prepared.origins.push(Origin {
                name: unit.name().clone(),
                unit: number,
                reached: false,
                open: HashMap::new(),
            });
            prepared.program.routines.push(Routine { symbols: unit.symbols.clone(), commons, ..stub });
        }
    }
}
