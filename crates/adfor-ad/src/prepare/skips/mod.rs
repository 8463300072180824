//! Work that is skipped for an exact value, as in `if (a .eq. 0) return` before `y = y + a*v`. The skipped code
//! would change no value, but it does change derivatives. So the side that skips gets a copy of it that changes
//! derivatives alone.

mod bounds;
mod cases;
mod copy;
mod equality;
mod idle;
mod poles;
mod positions;
mod values;

use std::collections::{BTreeMap, HashMap};

use adfor_analysis::{Activity, Analysis, ClassSet, Flow, Liveness, RoutineId, Specialisation};
use adfor_ir::build::{Labels, Names};
use adfor_ir::semantics::is_repeatable;
use adfor_ir::{
    BinaryOp, Block, Declared, Diagnostic, Expr, Label, Name, Routine, Span, Stmt, StmtKind, SymbolId, walk_stmts,
};
use adfor_opt::scalar::open_arms;

use self::cases::{Case, any_of};
use self::copy::Copier;
pub use self::equality::{EqualityTests, conditions, opposite_orders};
use self::idle::Prover;
use self::positions::{Position, Positions};
use super::Prepared;
use crate::job::Job;

/// A test that skips code which would change no value.
struct Skip {
    /// Which block of an IF does the skipping.
    side: Option<usize>,
    /// When the code is skipped for other reasons, and so must stay skipped.
    otherwise: Option<Expr>,
    is_skipped: Expr,
    copy: Block,
}

/// What the routines share while their skips are found, callees first.
struct Finder<'a> {
    analysis: &'a Analysis<'a>,
    prepared: &'a Prepared,
    tests: &'a [EqualityTests<'a>],
    job: &'a Job,
    names: &'a Names,
    /// The bodies of the routines that have skips, with those taken out.
    unskipped: HashMap<RoutineId, Block>,
    /// The routines that copies call, each for its derivatives alone.
    callees: BTreeMap<RoutineId, Routine>,
    settled: Vec<Span>,
}

pub fn differentiate_skipped_code(prepared: &mut Prepared, job: &Job, names: &Names) -> Result<(), Vec<Diagnostic>> {
    let tests = EqualityTests::all(prepared);
    if !tests.iter().any(EqualityTests::has_any) {
        return Ok(());
    }
    let analysis = Analysis::new(&prepared.program);
    let activity = prepared.activity(&analysis)?;
    let (unskipped, callees, settled) = Default::default();
    let mut finder = Finder { analysis: &analysis, prepared, tests: &tests, job, names, unskipped, callees, settled };
    let bodies = finder.bodies(&activity);
    let Finder { callees, settled, .. } = finder;
    for (id, body) in bodies {
        prepared.program.routines[id.index()].body = body;
    }
    for routine in callees.into_values() {
        let declared = Declared::ChangesDerivatives { requires: Vec::new(), tuned: None };
        prepared.program.declared.insert(routine.name().clone(), declared);
        prepared.program.routines.push(routine);
    }
    prepared.add_library_origins();
    prepared.settled_tests.extend(settled);
    Ok(())
}

impl Finder<'_> {
    /// The new bodies of the routines that have skips.
    fn bodies(&mut self, activity: &Activity) -> BTreeMap<RoutineId, Block> {
        let mut specialisations: HashMap<RoutineId, Vec<Specialisation>> = HashMap::new();
        for specialisation in activity.specialisations() {
            specialisations.entry(specialisation.frame.routine).or_default().push(specialisation);
        }
        let (analysis, mut bodies) = (self.analysis, BTreeMap::new());
        let liveness = Liveness::new(analysis);
        analysis.calls.bottom_up(|id| {
            let routine = analysis.routine(id);
            if let Some(specialisations) =
                specialisations.get(&id).filter(|_| self.is_users(id) && self.tests[id.index()].has_any())
            {
                let outliving = routine.symbol_ids().filter(|&symbol| !is_local(analysis, id, symbol));
                let live = liveness.flow(id, &outliving.map(|symbol| analysis.storage.class(id, symbol)).collect());
                bodies.extend(self.body(id, specialisations, &live).map(|body| (id, body)));
            }
            false
        });
        bodies
    }

    /// Whether the routine's statements are the user's, and are differentiated.
    fn is_users(&self, id: RoutineId) -> bool {
        let origin = &self.prepared.origins[id.index()];
        origin.reached && !self.job.is_overridden(&origin.name) && !self.prepared.unsimplified.contains_key(&id)
    }

    fn body(&mut self, id: RoutineId, specialisations: &[Specialisation], live: &Flow) -> Option<Block> {
        let routine = self.analysis.routine(id);
        let positions = Positions::new(&routine.body);
        let mut search = Search { id, specialisations, positions: &positions, live, labels: Labels::of(routine) };
        // From the end, so that the skips within skipped code are known.
        let mut skips = HashMap::new();
        for number in (0..positions.count()).rev() {
            if let Some(skip) = search.skip_at(number, &skips, self) {
                skips.insert(number, skip);
            }
        }
        if skips.is_empty() || search.labels.exhausted() {
            return None;
        }
        self.unskipped.insert(id, positions.rewritten_body(&|number, stmt| without_skip(stmt, skips.get(&number))));
        Some(positions.rewritten_body(&|number, stmt| with_copy(stmt, skips.get(&number))))
    }

    fn unskipped_body(&self, id: RoutineId) -> &Block {
        self.unskipped.get(&id).unwrap_or(&self.analysis.routine(id).body)
    }

    /// The name of a routine that changes the derivatives that this one would, and no value.
    fn for_derivatives(&mut self, id: RoutineId) -> Name {
        if !self.callees.contains_key(&id) {
            let (analysis, body) = (self.analysis, self.unskipped_body(id).clone());
            let mut routine = analysis.routine(id).clone();
            let mut labels = Labels::of(&routine);
            let is_scratch = |symbol| is_local(analysis, id, symbol);
            routine.body = Copier::new(self, id, &is_scratch, &body, None).copy(&body, labels.fresh(), &mut labels);
            routine.signature.name = self.names.private(&[routine.name(), "skipped"]);
            self.callees.insert(id, routine);
        }
        self.callees[&id].name().clone()
    }
}

/// Looks for the skips of one routine.
struct Search<'a> {
    id: RoutineId,
    specialisations: &'a [Specialisation<'a>],
    positions: &'a Positions<'a>,
    live: &'a Flow,
    labels: Labels,
}

/// One way out of a test, and the other.
struct Fork {
    side: Option<usize>,
    condition: Expr,
    taken: Position,
    other: Position,
    /// What is live where it is taken.
    live: ClassSet,
}

impl Search<'_> {
    fn skip_at(&mut self, number: usize, later: &HashMap<usize, Skip>, finder: &mut Finder) -> Option<Skip> {
        self.forks(number, finder).into_iter().find_map(|fork| self.skip_by(number, fork, later, finder))
    }

    fn forks(&self, number: usize, finder: &Finder) -> Vec<Fork> {
        let (positions, cfg, tests) = (self.positions, finder.analysis.cfg(self.id), &finder.tests[self.id.index()]);
        let stmt = positions.stmt(number);
        match &stmt.kind {
            StmtKind::If { arms, .. } => {
                let (last, blocks) = (arms.len() - 1, stmt.blocks());
                let condition = &arms[last].condition;
                let fork = |side: usize, other: usize, condition: Expr| Fork {
                    side: Some(side),
                    condition,
                    taken: positions.start_of(number, side),
                    other: positions.start_of(number, other),
                    live: self
                        .live
                        .before(blocks[side].first().map_or(cfg.last(stmt), |first| cfg.first(first)))
                        .clone(),
                };
                if !tests.is_in(condition) {
                    return Vec::new();
                }
                let mut forks = vec![fork(last, last + 1, condition.clone()), fork(last + 1, last, !condition.clone())];
                forks.retain(|fork| fork.side.is_some_and(|side| blocks[side].iter().all(only_jumps)));
                forks
            }
            StmtKind::ArithmeticIf { value, targets } if value.ty.is_floating() => {
                let [negative, zero, positive] = targets.map(|label| positions.of_label(label));
                let Position::Stmt(label) = zero else { return Vec::new() };
                if positions.landing(negative) != positions.landing(positive) && !tests.is_magnitude(value) {
                    return Vec::new();
                }
                let condition = Expr::binary(BinaryOp::Eq, value.clone(), adfor_ir::build::number(0.0, value.ty));
                let live = self.live.before(cfg.first(positions.stmt(label))).clone();
                vec![Fork { side: None, condition, taken: zero, other: positive, live }]
            }
            _ => Vec::new(),
        }
    }

    fn skip_by(
        &mut self,
        number: usize,
        fork: Fork,
        later: &HashMap<usize, Skip>,
        finder: &mut Finder,
    ) -> Option<Skip> {
        let (id, analysis, test) = (self.id, finder.analysis, self.positions.stmt(number));
        let is_varied = |value: &Expr| {
            self.specialisations.iter().any(|specialisation| specialisation.is_varied_value(test, value))
        };
        let tests = &finder.tests[id.index()];
        let cases = Case::all(&fork.condition, tests).filter(|_| is_repeatable(&fork.condition))?;
        if !cases.iter().any(|case| case.fixes(tests, &is_varied)) {
            return None;
        }
        let mut labels = self.labels.clone();
        let end = labels.fresh();
        let edit = |number: usize, stmt: Stmt| without_skip(stmt, later.get(&number));
        let (skipped, sources) = self.positions.between(fork.other, fork.taken, number, end, &edit)?;
        if !sources.iter().any(|stmt| self.specialisations.iter().any(|specialisation| specialisation.is_active(stmt)))
        {
            return None;
        }
        let is_scratch =
            |symbol| is_local(analysis, id, symbol) && !fork.live.contains(analysis.storage.class(id, symbol));
        let before = self.positions.assignments_before(number);
        let mut may_be_singular = false;
        let (idle, others): (Vec<Case>, Vec<Case>) = cases.into_iter().partition(|case| {
            let mut prover = Prover::new(finder, id, &is_scratch);
            let is_idle = case.fixes(tests, &is_varied) && prover.is_idle(&skipped, case, &before);
            may_be_singular |= prover.may_be_singular;
            is_idle
        });
        if idle.is_empty() {
            return None;
        }
        may_be_singular |= poles::divides_by_relative(analysis.routine(id), &fork.condition, &skipped);
        if !may_be_singular && !others.iter().any(|case| case.compares(tests, &is_varied)) {
            finder.settled.push(span_of_last_test(test));
        }
        let mut copy = Copier::new(finder, id, &is_scratch, &skipped, Some(test)).copy(&skipped, end, &mut labels);
        copy.insert(0, Stmt::comment("The skipped code would still change derivatives."));
        self.labels = labels;
        Some(Skip { side: fork.side, otherwise: any_of(&others), is_skipped: fork.condition, copy })
    }
}

fn is_local(analysis: &Analysis, id: RoutineId, symbol: SymbolId) -> bool {
    analysis.routine(id)[symbol].is_plain_variable()
        && analysis.storage.segment(analysis.storage.class(id, symbol)).is_none()
}

fn only_jumps(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Comment(_) | StmtKind::Goto(_) | StmtKind::Return(None))
}

fn span_of_last_test(test: &Stmt) -> Span {
    match &test.kind {
        StmtKind::If { arms, .. } if arms[arms.len() - 1].span != Span::NONE => arms[arms.len() - 1].span,
        _ => test.span,
    }
}

/// The test, with the copy on the side that skips.
fn with_copy(mut test: Stmt, skip: Option<&Skip>) -> Block {
    let Some(Skip { side, otherwise, is_skipped, copy }) = skip else { return vec![test] };
    match (side, &test.kind) {
        (Some(side), _) => {
            let copy = match otherwise {
                Some(otherwise) => vec![Stmt::when(!otherwise.clone(), copy.clone())],
                None => copy.clone(),
            };
            test.blocks_mut()[*side].splice(0..0, copy);
            vec![test]
        }
        (None, StmtKind::ArithmeticIf { targets, .. }) => {
            let onwards = Stmt::from(StmtKind::Goto(targets[1])).at(test.span);
            vec![Stmt::when(is_skipped.clone(), [copy.clone(), vec![onwards]].concat()).at(test.span), test]
        }
        _ => unreachable!("no other statement skips"),
    }
}

/// The test, without the cases in which it skips idle code.
fn without_skip(mut test: Stmt, skip: Option<&Skip>) -> Block {
    let Some(skip) = skip else { return vec![test] };
    match &mut test.kind {
        StmtKind::ArithmeticIf { targets, .. } => test.kind = StmtKind::Goto(targets[2]),
        StmtKind::If { arms, otherwise } => {
            let last = arms.len() - 1;
            let skips_if_true = skip.side == Some(last);
            arms[last].condition = match skip.otherwise.clone() {
                Some(condition) if skips_if_true => condition,
                Some(condition) => !condition,
                None => Expr::logical(!skips_if_true),
            };
            let literal = |condition: &Expr| {
                [true, false].into_iter().find(|&value| skip.otherwise.is_none() && *condition == Expr::logical(value))
            };
            let (open, rest) = open_arms(arms, otherwise, &literal);
            if open.is_empty() {
                return rest.clone();
            }
            test.kind = StmtKind::If { arms: open.into_iter().cloned().collect(), otherwise: rest.clone() };
        }
        _ => unreachable!("no other statement skips"),
    }
    vec![test]
}

/// The labels that the statements define.
fn labels_in(stmts: &[Stmt]) -> Vec<Label> {
    let mut labels = Vec::new();
    walk_stmts(stmts, &mut |stmt| {
        if let StmtKind::Label(label) = stmt.kind {
            labels.push(label);
        }
    });
    labels
}
