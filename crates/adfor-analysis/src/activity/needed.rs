//! The backward half: which derivatives may yet be read on the way to a dependent.
//!
//! A derivative is read only where its class is varied, but it stays needed back to the stores
//! that define it, varied or not. That is how a passive store comes to zero a derivative.

use adfor_ir::{Call, Declared, StmtKind, SymbolId};

use super::contexts::{Boundary, ContextId, Contexts, Problem, Site};
use super::frame::{actuals, ports};
use super::varied::Caller;
use super::{message_buffer, overwritten_by_input, smooth_reads, supplied};
use crate::{Analysis, ClassSet, Direction};

/// Each context refines one of the forward half, which is its tag.
pub(super) struct Needed<'a> {
    pub analysis: &'a Analysis<'a>,
    pub varied: &'a Contexts<Caller>,
}

impl Problem for Needed<'_> {
    type Tag = ContextId;
    const DIRECTION: Direction = Direction::Backward;

    fn analysis(&self) -> &Analysis<'_> {
        self.analysis
    }

    fn transfer(
        &self,
        contexts: &mut Contexts<ContextId>,
        site: Site<ContextId>,
        needed: &mut ClassSet,
    ) -> Option<ContextId> {
        let (analysis, frame) = (self.analysis, site.frame);
        for symbol in overwritten_by_input(analysis, frame, site.stmt) {
            needed.set(frame.class(analysis, symbol), false);
        }
        match &site.stmt.kind {
            StmtKind::Assign { target, value } if analysis.routine(frame.routine)[target.symbol].ty.is_floating() => {
                let class = frame.class(analysis, target.symbol);
                if needed.contains(class) {
                    needed.set(class, !frame.is_whole(analysis, target.symbol));
                    let varied = self.varied.get(site.tag).flow.before(site.point);
                    smooth_reads(value, &mut |place| {
                        let operand = frame.class(analysis, place.symbol);
                        if varied.contains(operand) {
                            needed.insert(operand);
                        }
                    });
                }
                None
            }
            StmtKind::Call { call, result } => {
                let callee = self.call(contexts, &site, call, *result, needed);
                result.iter().for_each(|&result| needed.set(frame.class(analysis, result), false));
                callee
            }
            _ => None,
        }
    }
}

impl Needed<'_> {
    fn call(
        &self,
        contexts: &mut Contexts<ContextId>,
        site: &Site<ContextId>,
        call: &Call,
        result: Option<SymbolId>,
        needed: &mut ClassSet,
    ) -> Option<ContextId> {
        let (analysis, frame) = (self.analysis, site.frame);
        if let Some(buffer) = message_buffer(analysis, call, self.varied.get(site.tag).flow.before(site.point)) {
            needed.insert(frame.class(analysis, buffer));
        }
        if let Some(Declared::Supplied(_)) = analysis.declared(call) {
            let flow = supplied::Flow::new(analysis, frame, site.stmt, call, result);
            if !flow.writes.intersection(needed).is_empty() {
                needed.union_with(&flow.arguments);
            }
            return None;
        }
        let &tag = self.varied.get(site.tag).callees.get(&site.point)?;
        let callee = self.varied.get(tag);
        let (inner, routine) = (&callee.frame, analysis.routine(callee.frame.routine));
        let writes = inner.merge(&analysis.effects(inner.routine).writes);
        let bound: Vec<_> = (actuals(call, result).zip(ports(routine)))
            .map(|(actual, port)| actual.zip(port).filter(|&(_, port)| analysis.holds_floating(inner.routine, port)))
            .collect();
        // The caller can zero the derivative of a constant result itself.
        let constant_result = routine.signature.result.filter(|_| callee.found.ports.last() == Some(&false));
        let is_needed = |(actual, port)| {
            Some(port) != constant_result
                && writes.contains(inner.class(analysis, port))
                && needed.contains(frame.class(analysis, actual))
        };
        let given = Boundary {
            ports: bound.iter().map(|pair| pair.is_some_and(is_needed)).collect(),
            globals: needed.intersection(&writes.intersection(analysis.storage.globals())),
        };
        if !given.ports.contains(&true)
            && given.globals.is_empty()
            && !analysis.teams.must_follow(frame.routine, inner.routine)
        {
            return None;
        }

        needed.remove_all(&given.globals);
        for (pair, &handed_over) in bound.iter().zip(&given.ports) {
            if let Some((actual, _)) = *pair
                && handed_over
                && frame.is_whole(analysis, actual)
            {
                needed.set(frame.class(analysis, actual), false);
            }
        }
        let id = contexts.request(self, inner.clone(), tag, given);
        let found = &contexts.get(id).found;
        needed.union_with(&found.globals);
        for (pair, _) in bound.iter().zip(&found.ports).filter(|(_, read)| **read) {
            pair.iter().for_each(|&(actual, _)| needed.insert(frame.class(analysis, actual)));
        }
        Some(id)
    }
}
