//! What OpenMP's threads do in a program whose parallel regions are each one call.

use std::collections::HashSet;

use adfor_ir::{Directive, Program, Routine, Stmt, StmtKind, for_each_call, walk_stmts};

use crate::{CallGraph, RoutineId};

#[derive(Default)]
pub struct Teams {
    /// The routines that a PARALLEL construct calls.
    pub regions: HashSet<RoutineId>,
    /// The regions, and all that they reach.
    pub within: HashSet<RoutineId>,
    /// The routines that may wait for the team of their caller.
    waiting: HashSet<RoutineId>,
    /// The routines that may see what another thread has done since the last barrier.
    interleaved: HashSet<RoutineId>,
}

impl Teams {
    pub(crate) fn new(program: &Program, calls: &CallGraph) -> Teams {
        let mut teams = Teams::default();
        if !program.routines.iter().any(Routine::uses_openmp) {
            return teams;
        }
        for routine in &program.routines {
            walk_stmts(&routine.body, &mut |stmt| {
                if stmt.directive() == Some(&Directive::Parallel) {
                    teams.regions.extend(stmt.blocks()[0].iter().filter_map(|inner| callee(calls, inner)));
                }
            });
        }
        let mut pending = Vec::from_iter(teams.regions.iter().copied());
        while let Some(id) = pending.pop() {
            if teams.within.insert(id) {
                for_each_call(&program.routines[id.index()], &mut |call, _| {
                    pending.extend(calls.resolve(&call.callee))
                });
            }
        }
        calls.bottom_up(|id| {
            let body = &program.routines[id.index()].body;
            (teams.interleaves(calls, body) && teams.interleaved.insert(id))
                | (teams.waits(calls, body) && teams.waiting.insert(id))
        });
        teams
    }

    /// Whether the statements may see what other threads have done on other paths: under a lock, or after a
    /// barrier that each meets in a branch of its own.
    pub fn interleaves(&self, calls: &CallGraph, stmts: &[Stmt]) -> bool {
        let mut found = false;
        walk_stmts(stmts, &mut |stmt| {
            found |= match &stmt.kind {
                StmtKind::OpenMp(atomic) if atomic.directive == Directive::Atomic => atomic.addition().is_none(),
                StmtKind::OpenMp(construct) => matches!(construct.directive, Directive::Critical(_)),
                StmtKind::If { .. } => stmt.blocks().into_iter().filter(|arm| self.has_wait(calls, arm)).count() > 1,
                _ => callee(calls, stmt).is_some_and(|callee| self.interleaved.contains(&callee)),
            }
        });
        found
    }

    /// Whether the statements may wait for the team that runs them, or share work with it.
    pub fn waits(&self, calls: &CallGraph, stmts: &[Stmt]) -> bool {
        // Lines that are kept as text are taken to belong to a region of their own, if they start one.
        let (mut has_text, mut starts_team) = (false, false);
        walk_stmts(stmts, &mut |stmt| {
            if let StmtKind::Directive(text) = &stmt.kind {
                let text = text.to_ascii_lowercase();
                has_text |= text.starts_with("$omp") && !text.contains("threadprivate") && !text.contains("simd");
                starts_team |= text.contains("parallel");
            }
        });
        (has_text && !starts_team) || self.has_wait(calls, stmts)
    }

    fn has_wait(&self, calls: &CallGraph, stmts: &[Stmt]) -> bool {
        stmts.iter().any(|stmt| match stmt.directive() {
            Some(Directive::Parallel) => false,
            Some(Directive::Barrier | Directive::Loop | Directive::OwnIterations | Directive::Single) => true,
            _ => {
                callee(calls, stmt).is_some_and(|callee| self.waiting.contains(&callee))
                    || stmt.blocks().into_iter().any(|inner| self.has_wait(calls, inner))
            }
        })
    }

    /// Whether derivative code must follow a call for the sake of its barriers and locks, which order the caller's work
    /// too.
    pub(crate) fn must_follow(&self, caller: RoutineId, callee: RoutineId) -> bool {
        self.within.contains(&caller)
            && (self.waiting.contains(&callee) || self.interleaved.contains(&callee))
            && !self.regions.contains(&callee)
    }

    /// Whether a thread may run a statement of the construct after another thread has run a later one.
    pub(crate) fn repeats(&self, calls: &CallGraph, construct: &Stmt) -> bool {
        match construct.directive() {
            Some(Directive::Parallel) => self.interleaves(calls, construct.blocks()[0]),
            directive => matches!(directive, Some(Directive::Critical(_) | Directive::Atomic)),
        }
    }
}

fn callee(calls: &CallGraph, stmt: &Stmt) -> Option<RoutineId> {
    if let StmtKind::Call { call, .. } = &stmt.kind { calls.resolve(&call.callee) } else { None }
}
