//! The solver across calls, for both halves of activity analysis.
//!
//! A routine is solved once for each pattern of facts at its dummies, so that a constant argument
//! in one call never needs a derivative because of another call. Facts about COMMON are joined
//! over the calls of a pattern, which keeps the number of patterns small.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use adfor_ir::Stmt;
use indexmap::IndexMap;

use crate::oracle::{Frame, dummies};
use crate::{Analysis, ClassSet, Direction, Flow, Point, solve};

/// How many patterns a program may need for each of its routines, on average.
pub const PATTERNS_PER_ROUTINE: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ContextId(pub(super) usize);

/// Facts at one end of a routine.
#[derive(Clone, Default)]
pub(super) struct Boundary {
    pub dummies: Vec<bool>,
    pub globals: ClassSet,
}

pub(super) struct Context {
    pub frame: Frame,
    /// Where the flow starts: at the entry, or for a backward problem at the exit.
    pub given: Boundary,
    /// What reaches the other end.
    pub found: Boundary,
    pub flow: Flow,
    pub callees: BTreeMap<Point, ContextId>,
    callers: BTreeSet<ContextId>,
    in_progress: bool,
}

pub(super) trait Problem: Sized {
    /// What tells two contexts apart, besides the frame and the facts at the dummies.
    type Tag: Copy + Eq + Hash;
    const DIRECTION: Direction;

    /// Carries facts across a statement, and returns the context of the call that it makes.
    fn transfer(
        &self,
        contexts: &mut Contexts<Self::Tag>,
        site: Site<Self::Tag>,
        facts: &mut ClassSet,
    ) -> Option<ContextId>;

    fn analysis(&self) -> &Analysis<'_>;
}

pub(super) struct Site<'a, Tag> {
    pub frame: &'a Frame,
    pub tag: Tag,
    pub point: Point,
    pub stmt: &'a Stmt,
}

pub(super) struct Contexts<Tag> {
    table: IndexMap<(Frame, Tag, Vec<bool>), Context>,
    stale: BTreeSet<ContextId>,
    /// Set when there were too many patterns; the results are then incomplete.
    pub exhausted: bool,
}

impl<Tag: Copy + Eq + Hash> Contexts<Tag> {
    pub const ROOT: ContextId = ContextId(0);

    /// Solves a problem from the top routine down. Nothing calls the root context itself, so its
    /// tag must differ from all others.
    pub fn solve<P: Problem<Tag = Tag>>(problem: &P, frame: Frame, tag: Tag, given: Boundary) -> Self {
        let mut contexts = Contexts { table: IndexMap::new(), stale: BTreeSet::new(), exhausted: false };
        contexts.request(problem, frame, tag, given);
        while let Some(id) = contexts.stale.pop_last() {
            contexts.update(problem, id);
        }
        contexts
    }

    pub fn get(&self, id: ContextId) -> &Context {
        &self.table[id.0]
    }

    pub fn tag(&self, id: ContextId) -> Tag {
        self.table.get_index(id.0).expect("ids come from this table").0.1
    }

    /// The contexts that the final solution uses, callers first.
    pub fn reachable(&self) -> Vec<ContextId> {
        let mut found = indexmap::IndexSet::from([Self::ROOT]);
        let mut next = 0;
        while let Some(&id) = found.get_index(next) {
            found.extend(self.get(id).callees.values().copied());
            next += 1;
        }
        found.into_iter().collect()
    }

    /// The context for a call, solved as far as recursion allows.
    pub fn request<P: Problem<Tag = Tag>>(
        &mut self,
        problem: &P,
        frame: Frame,
        tag: Tag,
        given: Boundary,
    ) -> ContextId {
        let entry = self.table.entry((frame.clone(), tag, given.dummies.clone()));
        let id = ContextId(entry.index());
        let mut changed = false;
        let context = entry.or_insert_with(|| {
            changed = true;
            Context {
                frame,
                found: Boundary { dummies: vec![false; given.dummies.len()], globals: ClassSet::default() },
                given: given.clone(),
                flow: Flow::default(),
                callees: BTreeMap::new(),
                callers: BTreeSet::new(),
                in_progress: false,
            }
        });
        changed |= context.given.globals.union_with(&given.globals);
        if changed && context.in_progress {
            self.stale.insert(id);
        } else if changed {
            self.update(problem, id);
        }
        id
    }

    fn update<P: Problem<Tag = Tag>>(&mut self, problem: &P, id: ContextId) {
        let analysis = problem.analysis();
        self.stale.remove(&id);
        self.exhausted |= self.table.len() > PATTERNS_PER_ROUTINE * analysis.program.routines.len();
        if self.exhausted {
            return;
        }
        let (frame, tag, given) = (self.get(id).frame.clone(), self.tag(id), self.get(id).given.clone());
        let cfg = analysis.cfg(frame.routine);
        let classes: Vec<_> = dummies(analysis.routine(frame.routine))
            .map(|dummy| dummy.map(|symbol| frame.class(analysis, symbol)))
            .collect();
        let mut start = given.globals;
        for (class, _) in classes.iter().zip(given.dummies).filter(|(_, holds)| *holds) {
            class.iter().for_each(|&class| start.insert(class));
        }

        self.table[id.0].in_progress = true;
        let mut callees = BTreeMap::new();
        let flow = solve(cfg, P::DIRECTION, &start, |point, stmt, facts| {
            if let Some(callee) = problem.transfer(self, Site { frame: &frame, tag, point, stmt }, facts) {
                self.table[callee.0].callers.insert(id);
                callees.insert(point, callee);
            }
        });

        let end = flow.before(if P::DIRECTION == Direction::Forward { cfg.exit } else { cfg.entry });
        let context = &mut self.table[id.0];
        let mut grew = context.found.globals.union_with(&end.intersection(analysis.storage.globals()));
        for (found, class) in context.found.dummies.iter_mut().zip(classes) {
            if !*found && class.is_some_and(|class| end.contains(class)) {
                (*found, grew) = (true, true);
            }
        }
        (context.flow, context.callees, context.in_progress) = (flow, callees, false);
        if grew {
            self.stale.extend(&context.callers);
        }
    }
}
