//! A routine as one of its callers sees it: which of its arguments overlap.

use adfor_ir::{Call, Routine, Stmt, SymbolId};

use super::Oracle;

use crate::{Analysis, Class, ClassSet, RoutineId};

/// Fortran forbids writing storage that has two names in a routine, but old code does it. Each
/// pattern of overlap is analysed apart, with the overlapping names in one class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    pub routine: RoutineId,
    /// The class of each overlapping argument, and the class that it joins.
    merged: Vec<(Class, Class)>,
}

/// The ways in which values pass in and out: the arguments, then the result.
pub fn dummies(routine: &Routine) -> impl Iterator<Item = Option<SymbolId>> + '_ {
    routine.signature.params.iter().copied().chain(routine.signature.result.map(Some))
}

/// The caller's variable at each dummy.
pub(crate) fn actuals(call: &Call, result: Option<SymbolId>) -> impl Iterator<Item = Option<SymbolId>> + '_ {
    call.args.iter().map(|arg| arg.as_place().map(|place| place.symbol)).chain([result])
}

impl Frame {
    pub fn unaliased(routine: RoutineId) -> Frame {
        Frame { routine, merged: Vec::new() }
    }

    pub fn class(&self, analysis: &Analysis, symbol: SymbolId) -> Class {
        let class = analysis.storage.class(self.routine, symbol);
        self.merged.iter().find(|(own, _)| *own == class).map_or(class, |&(_, joined)| joined)
    }

    pub fn has_aliases(&self) -> bool {
        !self.merged.is_empty()
    }

    /// Whether the caller has given the variable's storage a second name.
    pub fn is_aliased(&self, analysis: &Analysis, symbol: SymbolId) -> bool {
        let class = self.class(analysis, symbol);
        self.merged.iter().any(|&(_, joined)| joined == class)
    }

    /// Whether the caller has given a second name to any of the routine's own classes.
    pub fn aliases_any(&self, classes: &ClassSet) -> bool {
        self.merged.iter().any(|&(own, joined)| classes.contains(own) || classes.contains(joined))
    }

    /// Whether a store to the variable replaces all that its class held.
    pub fn is_whole(&self, analysis: &Analysis, symbol: SymbolId) -> bool {
        analysis.storage.view(self.routine, symbol).whole && !self.is_aliased(analysis, symbol)
    }

    /// Turns a set of the routine's own classes into one of this frame's.
    pub fn merge(&self, classes: &ClassSet) -> ClassSet {
        let mut result = classes.clone();
        for &(own, joined) in &self.merged {
            if classes.contains(own) {
                result.insert(joined);
            }
        }
        result
    }

    /// The frame in which a call made from this one runs.
    pub(crate) fn enter(&self, analysis: &Analysis, callee: RoutineId, stmt: &Stmt, call: &Call) -> Frame {
        let effects = analysis.effects(callee);
        let touched = |class| effects.reads.contains(class) || effects.writes.contains(class);
        let bound: Vec<(usize, Class, Class)> = (call
            .args
            .iter()
            .zip(&analysis.routine(callee).signature.params)
            .enumerate())
        .filter_map(|(position, (arg, &param))| {
            Some((position, self.class(analysis, arg.as_place()?.symbol), analysis.storage.class(callee, param?)))
        })
        .filter(|&(_, _, param)| touched(param))
        .collect();
        let mut merged = Vec::new();
        for &(_, actual, param) in &bound {
            let in_common = (analysis.storage.segment(actual).is_some() && touched(actual)).then_some(actual);
            let sharing = || bound.iter().filter(|(_, other, _)| *other == actual);
            let names: Vec<Class> = in_common.into_iter().chain(sharing().map(|&(_, _, param)| param)).collect();
            let are_apart = || {
                let positions = Vec::from_iter(sharing().map(|&(position, ..)| position));
                in_common.is_none() && Oracle::new(analysis, self).arguments_are_apart(stmt, &positions, false)
            };
            if names[0] != param && names.iter().any(|&name| effects.writes.contains(name)) && !are_apart() {
                merged.push((param, names[0]));
            }
        }
        Frame { routine: callee, merged }
    }
}
