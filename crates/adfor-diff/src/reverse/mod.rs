//! Reverse mode. The way forward does all that the original does, and records what the way back
//! will read and cannot find. The way back changes adjoints and its own copies alone, so the user's
//! variables stay as the original leaves them, and aliasing and I/O need no care of their own.

mod binomial;
mod calls;
mod checkpoint;
mod commute;
mod control;
mod counted;
mod decisions;
mod fixed_point;
mod fragment;
mod halves;
mod histories;
mod movers;
mod openmp;
mod outline;
mod outside;
mod replay;
mod rerun;
mod sequence;
mod split;
mod spot;
mod stability;
mod structure;
mod tangle;
mod top;
mod transpose;

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use adfor_analysis::{Analysis, ClassSet, ContextId, Flow, Liveness, Version};
use adfor_ir::normalize::Labels;
use adfor_ir::{Diagnostic, Expr, Label, Name, Program, Stmt, StmtKind, SymbolId};
use indexmap::IndexMap;

use crate::derivative::{Derivative, Target, version_names};
use crate::draft::Draft;
use crate::linear::Grouping;
use crate::names::Names;
use crate::prepare::{self, RepeatFlag};
use crate::shadows::{Layout, Shadows, Width};
use crate::split::Surroundings;
use crate::tape::Tape;
use stability::{Stability, is_by_reference};
pub use transpose::{discarded, discarded_targets};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// The top is one routine.
    Whole,
    /// The first routine is the top's way back, which may run many times, and the second its way
    /// forward, with the original arguments. The caller begins and ends the tape.
    Halves,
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
    pub shape: Shape,
    /// Loops may take the split form.
    pub splits: bool,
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
    stability: Stability,
    liveness: Option<Liveness<'a>>,
    /// The versions that may be given one adjoint under two names.
    overlapping: HashSet<ContextId>,
    sharing: openmp::Sharing,
    top: ContextId,
    /// The names of each version's way forward and way back.
    halves: HashMap<ContextId, (Name, Name)>,
    /// The COMMON that a call of the top may write.
    written_globals: ClassSet,
    /// The routines that are the bodies of such loops.
    steps: HashMap<Name, Reversal>,
    helpers: RefCell<movers::Helpers>,
}

impl Plan<'_> {
    fn is_checkpointed(&self, version: Version) -> bool {
        self.options.checkpoints.contains(version.routine.name())
    }

    /// How to reverse a loop, if it is one around a step.
    fn reversal_of(&self, version: Version, stmt: &Stmt) -> Option<&Reversal> {
        let [call @ Stmt { kind: StmtKind::Call { .. }, .. }] = &stmt.blocks().first()?[..] else { return None };
        self.steps.get(version.callee(call)?.routine.name())
    }
}

/// Writes the way forward and the way back of one version.
struct Reverser<'a> {
    plan: &'a Plan<'a>,
    version: Version<'a>,
    /// Declares the variables of both.
    draft: Draft<'a>,
    shadows: Shadows<'a>,
    tape: Tape,
    around: Surroundings,
    /// How the code in hand is cut into runs.
    grouping: Grouping,
    /// The scalars that hold an adjoint within one run.
    scalars: HashMap<SymbolId, SymbolId>,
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
    entry_values: IndexMap<Expr, SymbolId>,
    /// The way back's own copies of the user's scalars, where it needs them.
    copies: HashMap<SymbolId, SymbolId>,
    /// Names by which the way back means the user's own scalars, not its copies.
    in_place: HashMap<SymbolId, SymbolId>,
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

    let mut halves = HashMap::new();
    for (id, stem) in version_names(&activity, names, name) {
        let is_whole = id == top.id && options.shape == Shape::Whole;
        let record = if is_whole { stem.clone() } else { names.global(&[&stem, "forth"]) };
        halves.insert(id, (record, if id == top.id { stem } else { names.global(&[&stem, "back"]) }));
    }
    let is_rerun = |version: Version| {
        let name = version.routine.name();
        options.checkpoints.contains(name) || matches!(steps.get(name), Some(Reversal::FixedPoint(_)))
    };
    let supplies = program.declared.values().any(|declared| matches!(declared, adfor_ir::Declared::Supplied(_)));
    let overlapping = calls::overlapping_versions(&activity);
    let plan = Plan {
        options,
        names,
        layout: Layout::new(name.clone(), vec!["a$"], Width::One),
        stability: Stability::new(&activity, options.shape == Shape::Whole, &is_rerun),
        liveness: (supplies || !options.checkpoints.is_empty() || !steps.is_empty()).then(|| Liveness::new(&analysis)),
        sharing: openmp::Sharing::new(&activity, &overlapping),
        overlapping,
        top: top.id,
        halves,
        written_globals: stability::writes(top, &top.routine.body),
        steps,
        helpers: RefCell::default(),
    };

    // The top comes last, as it zeroes the adjoints of all COMMON that the others use.
    let (mut inner, mut tape_is_used) = (Vec::new(), false);
    for version in activity.versions().into_iter().skip(1) {
        let reverser = Reverser::new(&plan, version, &[]);
        let tape = reverser.tape;
        let halves = reverser.inner();
        tape_is_used |= tape.is_used_in(&halves[0].body);
        inner.extend(halves);
    }
    let (mut routines, parameters) =
        Reverser::new(&plan, top, &target.sized).top(target, tape_is_used || plan.liveness.is_some());
    routines.extend(inner.into_iter().chain(outlined).chain(plan.helpers.take().into_routines()));
    routines.iter_mut().skip(1).for_each(adfor_ir::normalize::remove_unused_declarations);
    Ok((Derivative { routines, parameters, heap: plan.layout.heap.take() }, plan.layout.diagnostics.take()))
}

impl<'a> Reverser<'a> {
    fn new(plan: &'a Plan<'a>, version: Version<'a>, sized: &'a [SymbolId]) -> Self {
        let source = version.routine;
        let mut draft = Draft::like(source, plan.halves[&version.id].0.clone(), plan.names);
        draft.routine.recursive |= version.analysis().calls.is_recursive(version.frame.routine);
        let mut reverser = Reverser {
            plan,
            version,
            tape: Tape::declare(&mut draft.routine),
            draft,
            shadows: Shadows::new(&plan.layout, version, sized),
            around: Surroundings::new(version),
            grouping: Grouping::Runs,
            scalars: HashMap::new(),
            references: adfor_ir::jump_counts(&source.body),
            labels: Labels::of(source),
            discarded: transpose::discarded(version),
            all_discarded: false,
            written: ClassSet::default(),
            by_reference: source
                .symbol_ids()
                .filter(|&id| is_by_reference(&source[id]))
                .map(|id| version.class(id))
                .collect(),
            changing: ClassSet::default(),
            entry_values: IndexMap::new(),
            copies: HashMap::new(),
            in_place: HashMap::new(),
            exposure: plan.sharing.exposures.get(&version.id).cloned(),
        };
        reverser.written = reverser.writes(&source.body);
        reverser
    }

    fn writes(&self, stmts: &[Stmt]) -> ClassSet {
        let mut written = stability::writes(self.version, stmts);
        self.written_meanwhile(stmts).into_iter().for_each(|others| _ = written.union_with(others));
        written
    }

    fn lost_from(&self, stmt: &Stmt) -> &'a ClassSet {
        self.plan.stability.lost_from(self.version, stmt)
    }

    /// Whether a scalar has no other name, so that a copy of it can stand for it in a statement.
    fn is_plain(&self, id: SymbolId) -> bool {
        let has_one_name = || self.version.is_whole(id) && !self.version.routine.is_equivalenced(id);
        !is_by_reference(&self.draft.routine[id]) && (!self.is_users(id) || has_one_name())
    }

    /// Whether a statement has a way back.
    fn is_active(&self, stmt: &Stmt) -> bool {
        match stmt.blocks() {
            _ if self.orders_threads(stmt) => true,
            blocks if blocks.is_empty() => self.version.is_active(stmt) || !self.active_allocations(stmt).is_empty(),
            blocks => blocks.into_iter().flatten().any(|inner| self.is_active(inner)),
        }
    }
}
