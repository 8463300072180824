//! Keeps a compiler from assuming that the arguments of a routine do not overlap.
//!
//! Where old code passes one array as input and output, it gets away with it because each load
//! comes before the store that needs it. The way back has no such luck: it clears an adjoint under
//! one name and then adds to it under the other. So such a routine declares its arguments TARGET.
//! That would demand an explicit interface, which old code's mismatched arguments would not pass,
//! so it is called through a procedure pointer.

use std::collections::{BTreeMap, HashMap};

use adfor_ir::{Callee, Name, Routine};

use crate::names::Names;

pub fn call_through_pointers(routines: &mut [Routine], names: &Names) {
    let overlapping = routines.iter().filter(|routine| routine.arguments_overlap).map(Routine::name);
    let pointers: HashMap<Name, Name> = overlapping.map(|name| (name.clone(), names.global(&[name, "p"]))).collect();
    for routine in routines.iter_mut().filter(|_| !pointers.is_empty()) {
        let (own, mut used) = (routine.name().clone(), BTreeMap::new());
        routine.walk_calls_mut(&mut |call| {
            // A routine knows its own interface.
            if let Callee::External(name) = &mut call.callee
                && let Some(pointer) = pointers.get(name).filter(|_| *name != own)
            {
                used.insert(pointer.clone(), std::mem::replace(name, pointer.clone()));
            }
        });
        routine.procedure_pointers = used;
    }
}
