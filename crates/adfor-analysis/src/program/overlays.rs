//! The precisions in which storage is used, through EQUIVALENCE, COMMON and arguments.

use std::collections::HashMap;

use adfor_ir::{SymbolId, Type, for_each_call};

use crate::{Analysis, Class, RoutineId};

/// COMMON belongs to no one routine.
type Key = (Option<RoutineId>, Class);

/// A bit for each kind of real.
type Precisions = u32;

pub(crate) struct Overlays(HashMap<Key, Precisions>);

fn precision(ty: Type) -> Precisions {
    if ty.is_floating() { 1 << ty.kind.number() } else { 0 }
}

pub(crate) fn key(analysis: &Analysis, routine: RoutineId, symbol: SymbolId) -> Key {
    let class = analysis.storage.class(routine, symbol);
    (analysis.storage.segment(class).is_none().then_some(routine), class)
}

impl Overlays {
    pub(crate) fn new(analysis: &Analysis) -> Overlays {
        let mut overlays = Overlays(HashMap::new());
        let (mut upwards, mut downwards) = (HashMap::<Key, Vec<Key>>::new(), HashMap::<Key, Vec<Key>>::new());
        for id in analysis.routine_ids() {
            let routine = analysis.routine(id);
            for symbol in routine.symbol_ids().filter(|&symbol| routine[symbol].is_storage()) {
                *overlays.0.entry(key(analysis, id, symbol)).or_default() |= precision(routine[symbol].ty);
            }
            for_each_call(routine, &mut |call, _| {
                let Some(callee) = analysis.calls.resolve(&call.callee) else { return };
                for (arg, &dummy) in call.args.iter().zip(&analysis.routine(callee).signature.params) {
                    if let (Some(place), Some(dummy)) = (arg.as_place(), dummy) {
                        let (outer, inner) = (key(analysis, id, place.symbol), key(analysis, callee, dummy));
                        upwards.entry(inner).or_default().push(outer);
                        downwards.entry(outer).or_default().push(inner);
                    }
                }
            });
        }
        // In this order, so that two arrays learn nothing of each other through a routine that is given both.
        overlays.spread(&upwards);
        overlays.spread(&downwards);
        overlays
    }

    fn spread(&mut self, edges: &HashMap<Key, Vec<Key>>) {
        let mut pending = Vec::from_iter(edges.keys().copied());
        while let Some(from) = pending.pop() {
            let precisions = self.0.get(&from).copied().unwrap_or(0);
            for &to in edges.get(&from).into_iter().flatten() {
                let known = self.0.entry(to).or_default();
                if precisions & !*known != 0 {
                    *known |= precisions;
                    pending.push(to);
                }
            }
        }
    }

    pub(crate) fn holds_other_than(&self, key: Key, ty: Type) -> bool {
        self.0.get(&key).is_some_and(|all| all & !precision(ty) != 0)
    }
}
