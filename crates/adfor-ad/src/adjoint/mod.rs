//! Reverse mode. The forward sweep does all that the original does, and records what the reverse sweep
//! will read and cannot find. The reverse sweep changes adjoints and its own copies alone, so the user's
//! variables stay as the original leaves them, and aliasing and I/O need no care of their own.

mod availability;
mod binomial;
mod calls;
mod checkpoint;
mod commute;
mod control;
mod counted;
mod decisions;
mod fission;
mod fixed_point;
mod fragment;
mod fusion;
mod histories;
mod movers;
mod openmp;
mod outline;
mod outside;
mod overwritten;
mod private_copies;
mod recompute;
mod rerun;
mod sequence;
mod split_mode;
mod structure;
mod top;
mod transpose;
mod unstructured;

use std::collections::{HashMap, HashSet};

use adfor_analysis::{Analysis, ClassSet, ContextId, Flow, Liveness, Specialisation};
use adfor_ir::build::{Builder, Labels, Names};
use adfor_ir::{Diagnostic, Label, Name, Program, Stmt, StmtKind, SymbolId};
use adfor_opt::loops::Surroundings;

use crate::job::Width;
use crate::linear::Grouping;
use crate::prepare::{self, RepeatFlag, Target};
use crate::shadows::{Derivative, Layout, Shadows, specialisation_names};
use crate::tape::Tape;
use availability::Availability;
use fragment::Recorder;
use overwritten::{ToBeRecorded, is_by_reference};
use private_copies::PrivateCopies;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TopForm {
    /// The top is one routine.
    Whole,
    /// The first routine is the top's reverse sweep, which may run many times, and the second its forward
    /// sweep, with the original arguments. The caller begins and ends the tape.
    Split,
}

/// How the main loop of a routine is reversed, if not from a record of all its iterations.
#[derive(Clone)]
pub enum Reversal {
    Snapshots(u32),
    /// With the routine's name in the source.
    FixedPoint(Name),
}

/// The names in these lists are those of the program, not of the source.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub form: TopForm,
    /// Loops may take the split form.
    pub has_fission: bool,
    pub fuses_sweeps: bool,
    pub merges_partials: bool,
    /// Forward mode will be applied to the result.
    pub is_differentiated: bool,
    pub passive: &'a [Name],
    pub checkpoints: &'a [Name],
    pub loops: &'a [(Name, Reversal)],
    pub repeat_flag: Option<&'a RepeatFlag>,
}

/// What the routines of one adjoint share.
struct Plan<'a> {
    options: Options<'a>,
    names: &'a Names,
    layout: Layout,
    to_be_recorded: ToBeRecorded,
    liveness: Option<Liveness<'a>>,
    /// The specialisations that may be given one adjoint under two names.
    overlapping: HashSet<ContextId>,
    sharing: openmp::Sharing,
    top: ContextId,
    /// The names of each specialisation's forward sweep and reverse sweep.
    sweep_names: HashMap<ContextId, (Name, Name)>,
    /// The COMMON that a call of the top may write.
    written_globals: ClassSet,
    /// The routines that are the bodies of such loops.
    steps: HashMap<Name, Reversal>,
    movers: movers::Movers<'a>,
}

impl Plan<'_> {
    fn is_checkpointed(&self, specialisation: Specialisation) -> bool {
        self.options.checkpoints.contains(specialisation.routine.name())
    }

    /// How to reverse a loop, if it is one around a step.
    fn reversal_of(&self, specialisation: Specialisation, stmt: &Stmt) -> Option<&Reversal> {
        let [call @ Stmt { kind: StmtKind::Call { .. }, .. }] = &stmt.blocks().first()?[..] else { return None };
        self.steps.get(specialisation.callee(call)?.routine.name())
    }
}

/// Writes the forward sweep and the reverse sweep of one specialisation.
struct Reverser<'a> {
    plan: &'a Plan<'a>,
    specialisation: Specialisation<'a>,
    /// Declares the variables of both.
    builder: Builder<'a>,
    shadows: Shadows<'a>,
    tape: Tape,
    around: Surroundings,
    /// How the code in hand is cut into basic blocks.
    grouping: Grouping,
    references: HashMap<Label, usize>,
    labels: Labels,
    discarded: Flow,
    /// Any value of the code in hand may be thrown away.
    all_discarded: bool,
    /// All that the routine may write.
    written: ClassSet,
    by_reference: ClassSet,
    /// What may be written between the code in hand and the end of the enclosing loop or branch.
    changing: ClassSet,
    copies: PrivateCopies,
    /// Set if threads may run the code in hand.
    exposure: Option<openmp::Exposure>,
}

/// The adjoint of a prepared program, or of a forward derivative together with that program.
pub fn differentiate(
    program: &Program,
    target: &Target,
    options: Options,
    name: &Name,
    names: &Names,
) -> Result<(Derivative, Vec<Diagnostic>), Vec<Diagnostic>> {
    let mut program = program.clone();
    program.routines.iter_mut().for_each(|routine| structure::restructure(routine, names));
    openmp::divide_static_loops(&mut program, names);
    let (steps, outlined) = outline::outline_loops(&mut program, target, options.loops, name, names)?;
    let analysis = Analysis::new(&program);
    let activity = prepare::activity(&analysis, target, options.passive)?;
    let top = activity.top();

    let mut sweep_names = HashMap::new();
    for (id, stem) in specialisation_names(&activity, names, name) {
        let is_whole = id == top.id && options.form == TopForm::Whole;
        let record = if is_whole { stem.clone() } else { names.global(&[&stem, "forth"]) };
        sweep_names.insert(id, (record, if id == top.id { stem } else { names.global(&[&stem, "back"]) }));
    }
    let is_rerun = |specialisation: Specialisation| {
        let name = specialisation.routine.name();
        options.checkpoints.contains(name) || matches!(steps.get(name), Some(Reversal::FixedPoint(_)))
    };
    let supplies = program.declared.values().any(|declared| matches!(declared, adfor_ir::Declared::Supplied(_)));
    let has_reruns = !options.checkpoints.is_empty() || !steps.is_empty();
    let overlapping = adfor_analysis::overlapping_specialisations(&activity);
    let plan = Plan {
        options,
        names,
        layout: Layout::new(name.clone(), vec!["a$"], Width::One),
        to_be_recorded: ToBeRecorded::new(&activity, options.form == TopForm::Whole, has_reruns, &is_rerun),
        liveness: (supplies || has_reruns).then(|| Liveness::new(&analysis)),
        sharing: openmp::Sharing::new(&activity, &overlapping),
        overlapping,
        top: top.id,
        sweep_names,
        written_globals: overwritten::writes(top, &top.routine.body),
        steps,
        movers: movers::Movers::new(&analysis, names, name.clone()),
    };

    // The top comes last, as it zeroes the adjoints of all COMMON that the others use.
    let (mut inner, mut tape_is_used) = (Vec::new(), false);
    for specialisation in activity.specialisations().into_iter().skip(1) {
        let reverser = Reverser::new(&plan, specialisation, &[]);
        let tape = reverser.tape;
        let sweeps = reverser.inner();
        tape_is_used |= tape.is_used_in(&sweeps[0].body);
        inner.extend(sweeps);
    }
    let (mut routines, parameters) =
        top::top(Reverser::new(&plan, top, &target.sized), target, tape_is_used || plan.liveness.is_some());
    let (movers, copies) = plan.movers.take();
    routines.extend(inner.into_iter().chain(outlined).chain(movers));
    routines.iter_mut().skip(1).for_each(adfor_opt::dead_code::remove_unused_declarations);
    Ok((
        Derivative { routines, parameters, heap: plan.layout.heap.take().into_iter().chain(copies).collect() },
        plan.layout.diagnostics.take(),
    ))
}

impl<'a> Reverser<'a> {
    fn new(plan: &'a Plan<'a>, specialisation: Specialisation<'a>, sized: &'a [SymbolId]) -> Self {
        let source = specialisation.routine;
        let mut builder = Builder::like(source, plan.sweep_names[&specialisation.id].0.clone(), plan.names);
        builder.routine.recursive |= specialisation.analysis().calls.is_recursive(specialisation.frame.routine);
        let mut reverser = Reverser {
            plan,
            specialisation,
            tape: Tape::declare(&mut builder.routine),
            builder,
            shadows: Shadows::new(&plan.layout, specialisation, sized),
            around: Surroundings::new(specialisation.routine),
            grouping: Grouping::Blocks,
            references: adfor_ir::jump_counts(&source.body),
            labels: Labels::of(source),
            discarded: specialisation.discarded(),
            all_discarded: false,
            written: ClassSet::default(),
            by_reference: source
                .symbol_ids()
                .filter(|&id| is_by_reference(&source[id]))
                .map(|id| specialisation.class(id))
                .collect(),
            changing: ClassSet::default(),
            copies: PrivateCopies::default(),
            exposure: plan.sharing.exposures.get(&specialisation.id).cloned(),
        };
        reverser.written = reverser.writes(&source.body);
        reverser
    }

    fn recorder(&self) -> Recorder<'_> {
        Recorder { tape: self.tape, routine: &self.builder.routine }
    }

    fn availability(&self) -> Availability<'_> {
        Availability { specialisation: self.specialisation, routine: &self.builder.routine, written: &self.written }
    }

    fn is_users(&self, id: SymbolId) -> bool {
        !self.specialisation.is_added(id)
    }

    fn is_in(&self, id: SymbolId, classes: &ClassSet) -> bool {
        self.specialisation.is_in(id, classes)
    }

    fn writes(&self, stmts: &[Stmt]) -> ClassSet {
        let mut written = overwritten::writes(self.specialisation, stmts);
        openmp::written_meanwhile(self, stmts).into_iter().for_each(|others| _ = written.union_with(others));
        written
    }

    fn overwritten_from(&self, stmt: &Stmt) -> &'a ClassSet {
        self.plan.to_be_recorded.overwritten_from(self.specialisation, stmt)
    }

    /// Whether a scalar has no other name, so that a copy of it can stand for it in a statement.
    fn is_unaliased_scalar(&self, id: SymbolId) -> bool {
        let has_one_name = || self.specialisation.is_whole(id) && !self.specialisation.routine.is_equivalenced(id);
        !is_by_reference(&self.builder.routine[id]) && (!self.is_users(id) || has_one_name())
    }

    /// Whether a statement has a reverse sweep.
    fn is_active(&self, stmt: &Stmt) -> bool {
        match stmt.blocks() {
            _ if openmp::orders_threads(self, stmt) => true,
            blocks if blocks.is_empty() => {
                self.specialisation.is_active(stmt) || !self.active_allocations(stmt).is_empty()
            }
            blocks => blocks.into_iter().flatten().any(|inner| self.is_active(inner)),
        }
    }
}
