//! Which adjoints several threads may add to at once, and which locks must be taken back in their order.

use std::collections::{HashMap, HashSet};

use adfor_analysis::{Activity, ClassSet, ContextId, Specialisation, Threads, dummies, smooth_reads};
use adfor_ir::semantics::holds_call;
use adfor_ir::{Arg, Directive, Stmt, StmtKind, amount_added, walk_stmts};

use super::divergence::divergent_at;
use crate::shadows::arguments;

/// The distances at which a stencil's iterations are tried for being apart.
const GAPS: [i64; 4] = [1, 3, 5, 9];

/// How the classes of a routine are exposed to other threads, at some place in it.
#[derive(Clone, Default)]
pub struct Exposure {
    /// What the thread's team shares.
    shared: ClassSet,
    /// Of that, what the team may write.
    pub changing: ClassSet,
    /// What another thread may read between the same barriers, so that both add to its adjoint.
    pub colliding: ClassSet,
    /// What a thread of another team may read.
    beyond: ClassSet,
    /// What may have another value, or be another part of an array, in another thread as it enters the routine.
    divergent: ClassSet,
    /// In a thread's part of a loop: iterations that are nearer than this may read the same.
    pub gap: i64,
}

impl Exposure {
    fn sets(&mut self) -> [&mut ClassSet; 5] {
        [&mut self.shared, &mut self.changing, &mut self.colliding, &mut self.beyond, &mut self.divergent]
    }

    /// Within a construct. The reverse sweep has barriers around one in which less collides.
    pub fn within(
        &self,
        specialisation: Specialisation,
        construct: &Stmt,
        overlapping: &HashSet<ContextId>,
    ) -> Exposure {
        let (mut colliding, mut gap, body) = (self.beyond.clone(), 1, construct.blocks()[0]);
        match (construct.directive(), body.iter().find(|stmt| matches!(stmt.kind, StmtKind::Do(_)))) {
            (Some(Directive::Single), _) => {}
            (Some(Directive::Loop | Directive::OwnIterations), Some(do_loop))
                if !overlapping.contains(&specialisation.id) =>
            {
                let (analysis, id) = (specialisation.analysis(), specialisation.frame.routine);
                let effects = analysis.deep_effects(id, body);
                let read = specialisation
                    .frame
                    .merge(&effects.reads.intersection(&effects.floating))
                    .intersection(&self.shared);
                let can_go_in_rounds =
                    construct.directive() == Some(&Directive::OwnIterations) && has_steady_bounds(specialisation, body);
                let gaps = if can_go_in_rounds { &GAPS[..] } else { &GAPS[..1] };
                let mut divergent = divergent_at(specialisation, construct, &self.divergent, &self.shared);
                // OpenMP demands the same bounds of all threads.
                divergent.remove_all(&specialisation.frame.merge(&analysis.stmt_effects(id, do_loop).reads));
                for class in read.iter().filter(|&class| !self.beyond.contains(class)) {
                    let is_enough = |&&gap: &&i64| {
                        !divergent.contains(class)
                            && specialisation.iterations_are_disjoint(
                                do_loop,
                                class,
                                Threads { gap, divergent: &divergent },
                            )
                    };
                    match gaps.iter().find(is_enough) {
                        Some(&enough) => gap = gap.max(enough),
                        None => colliding.insert(class),
                    }
                }
            }
            _ => return Exposure { gap: 1, ..self.clone() },
        }
        Exposure { colliding, gap, ..self.clone() }
    }

    fn in_callee(&self, caller: Specialisation, stmt: &Stmt, callee: Specialisation) -> Exposure {
        let (storage, args) = (&caller.analysis().storage, arguments(caller, stmt));
        let bound = || {
            args.iter().zip(dummies(callee.routine)).filter_map(|(arg, dummy)| Some((arg.as_place()?.symbol, dummy?)))
        };
        let mut inner = self.clone();
        for set in inner.sets() {
            let passed =
                bound().filter(|&(actual, _)| set.contains(caller.class(actual))).map(|(_, dummy)| callee.class(dummy));
            *set = passed.chain(set.intersection(storage.globals()).iter()).collect();
        }
        let divergent = divergent_at(caller, stmt, &self.divergent, &self.shared);
        let differs =
            |arg: &Arg| matches!(arg, Arg::Value(value) if holds_call(value) || caller.reads_any(value, &divergent));
        let differing =
            args.iter().zip(dummies(callee.routine)).filter_map(|(arg, dummy)| dummy.filter(|_| differs(arg)));
        let own_blocks =
            storage.globals().iter().filter(|&class| storage.segment(class).is_some_and(|own| own.threadprivate));
        inner.divergent = own_blocks.collect();
        if !caller.analysis().teams.regions.contains(&callee.frame.routine) {
            differing.for_each(|dummy| inner.divergent.insert(callee.class(dummy)));
        } else {
            let blocks =
                storage.globals().iter().filter(|&class| storage.segment(class).is_some_and(|own| !own.threadprivate));
            inner.shared = bound().map(|(_, dummy)| callee.class(dummy)).chain(blocks).collect();
            inner.changing.union_with(
                &crate::adjoint::overwritten::writes(callee, &callee.routine.body).intersection(&inner.shared),
            );
            inner.beyond = std::mem::replace(&mut inner.colliding, inner.shared.clone());
        }
        inner
    }
}

#[derive(Default)]
pub struct Sharing {
    /// At the start of each specialisation that runs in a parallel region.
    pub exposures: HashMap<ContextId, Exposure>,
    /// The locks under which a thread does more to shared derivatives than add to them, or learns how far the others
    /// are.
    pub ordered: HashSet<Directive>,
}

impl Sharing {
    pub fn new(activity: &Activity, overlapping: &HashSet<ContextId>) -> Sharing {
        let mut sharing = Sharing::default();
        let mut pending =
            if activity.analysis.teams.regions.is_empty() { Vec::new() } else { activity.specialisations() };
        while let Some(specialisation) = pending.pop() {
            let exposure = sharing.exposures.get(&specialisation.id).cloned();
            sharing.visit(specialisation, &specialisation.routine.body, exposure.as_ref(), overlapping, &mut pending);
        }
        sharing
    }

    fn visit<'a>(
        &mut self,
        specialisation: Specialisation<'a>,
        stmts: &[Stmt],
        exposure: Option<&Exposure>,
        overlapping: &HashSet<ContextId>,
        pending: &mut Vec<Specialisation<'a>>,
    ) {
        for stmt in stmts {
            if let Some(callee) = specialisation.callee(stmt)
                && (exposure.is_some() || specialisation.analysis().teams.regions.contains(&callee.frame.routine))
            {
                let mut inner = exposure.cloned().unwrap_or_default().in_callee(specialisation, stmt, callee);
                let mut is_new = !self.exposures.contains_key(&callee.id);
                for (known, found) in self.exposures.entry(callee.id).or_default().sets().into_iter().zip(inner.sets())
                {
                    is_new |= known.union_with(found);
                }
                pending.extend(is_new.then_some(callee));
            }
            if let (Some(lock @ (Directive::Critical(_) | Directive::Atomic)), Some(exposure)) =
                (stmt.directive(), exposure)
                && (!only_adds(specialisation, stmt, exposure)
                    || learns(specialisation, stmt.blocks()[0], exposure, false))
            {
                self.ordered.insert(lock.clone());
            }
            let inner = exposure
                .filter(|_| stmt.directive().is_some())
                .map(|outer| outer.within(specialisation, stmt, overlapping));
            for block in stmt.blocks() {
                self.visit(specialisation, block, inner.as_ref().or(exposure), overlapping, pending);
            }
        }
    }
}

/// Whether the call that gives a thread its iterations would give the same after them.
fn has_steady_bounds(specialisation: Specialisation, body: &[Stmt]) -> bool {
    let [range @ Stmt { kind: StmtKind::Call { .. }, .. }, do_loop] = body else { return false };
    let (written, mut bounds) = (specialisation.writes(std::slice::from_ref(do_loop)), Vec::new());
    range.exprs(&mut |bound| bounds.push(!holds_call(bound) && !specialisation.reads_any(bound, &written)));
    !bounds.contains(&false)
}

/// Whether the reverse sweep through a construct only reads the adjoints of what the team writes.
fn only_adds(specialisation: Specialisation, construct: &Stmt, exposure: &Exposure) -> bool {
    let mut adds = true;
    walk_stmts(construct.blocks()[0], &mut |stmt| match &stmt.kind {
        _ if !stmt.blocks().is_empty() || !specialisation.is_active(stmt) => {}
        StmtKind::Assign { target, value } => {
            let is_changing = |id| exposure.changing.contains(specialisation.class(id));
            match if is_changing(target.symbol) { amount_added(target, value) } else { Some(value.clone()) } {
                Some(amount) => smooth_reads(&amount, &mut |place| adds &= !is_changing(place.symbol)),
                None => adds = false,
            }
        }
        _ => adds = false,
    });
    adds
}

/// Whether a thread may take away from the statements something of what the team writes. It could then wait for
/// another's results. They are `chosen` if that decides whether they run.
fn learns(specialisation: Specialisation, stmts: &[Stmt], exposure: &Exposure, chosen: bool) -> bool {
    stmts.iter().any(|stmt| {
        let effects = specialisation.analysis().stmt_effects(specialisation.frame.routine, stmt);
        let is_told = chosen || !specialisation.frame.merge(&effects.reads).intersection(&exposure.changing).is_empty();
        let keeps =
            || specialisation.frame.merge(&effects.writes).iter().any(|class| !exposure.changing.contains(class));
        match stmt.blocks() {
            blocks if blocks.is_empty() => is_told && (keeps() || !stmt.jump_targets().is_empty()),
            blocks => blocks.into_iter().any(|block| learns(specialisation, block, exposure, is_told)),
        }
    })
}
