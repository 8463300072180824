//! Proves that code changes no value, given what a test has found.

use std::collections::HashMap;

use adfor_analysis::{Analysis, ClassSet, RoutineId};
use adfor_ir::semantics::is_repeatable;
use adfor_ir::{Arg, Call, Expr, Label, Place, Stmt, StmtKind, SymbolId};

use super::cases::Case;
use super::values::{Evaluator, Facts, Form, Value};
use super::{Finder, is_local};

/// A proof that takes more steps is given up.
const MOST_STEPS: usize = 20_000;

/// The BLAS routines that do nothing if the argument at this position has this value. The name lacks its precision.
const IDLE_BLAS: [(&str, usize, f64); 5] =
    [("axpy", 1, 0.0), ("scal", 1, 1.0), ("ger", 2, 0.0), ("syr", 2, 0.0), ("syr2", 2, 0.0)];

/// How a copy of skipped code treats a call.
pub enum Callee {
    /// It changes nothing but scratch variables.
    Harmless,
    /// Its own rule tells the derivatives, and the library does nothing at this argument and value.
    Blas(usize, f64),
    /// The copy calls a copy of it.
    Copied(RoutineId),
}

impl Callee {
    pub fn of(finder: &Finder, id: RoutineId, stmt: &Stmt, is_scratch: &dyn Fn(SymbolId) -> bool) -> Option<Callee> {
        let (analysis, StmtKind::Call { call, result }) = (finder.analysis, &stmt.kind) else { return None };
        let callee = analysis.calls.resolve(&call.callee)?;
        let mut effects = analysis.stmt_effects(id, stmt);
        if effects.external || analysis.routine(callee).uses_openmp() || !stmt.jump_targets().is_empty() {
            return None;
        }
        let scratch = analysis.routine(id).symbol_ids().filter(|&symbol| is_scratch(symbol));
        effects.writes.remove_all(&scratch.map(|symbol| analysis.storage.class(id, symbol)).collect());
        let origin = &finder.prepared.origins[callee.index()];
        let blas = IDLE_BLAS.iter().find(|(name, ..)| !origin.reached && origin.name.get(1..) == Some(name));
        let can_copy = finder.is_users(callee) && result.is_none() && !analysis.calls.is_recursive(callee);
        match blas {
            _ if effects.writes.is_empty() => Some(Callee::Harmless),
            Some(&(_, position, value)) => Some(Callee::Blas(position, value)),
            None => can_copy.then_some(Callee::Copied(callee)),
        }
    }
}

/// What holds at a point; `None` where no path leads.
type State = Option<Facts>;

pub struct Prover<'a> {
    finder: &'a Finder<'a>,
    id: RoutineId,
    values: Evaluator<'a>,
    /// The variables whose values do not matter afterwards.
    is_scratch: &'a dyn Fn(SymbolId) -> bool,
    at_labels: HashMap<Label, Facts>,
    steps: usize,
    /// A loop that is not counted, and a decision on the tested value: together they might never end.
    has_open_loop: bool,
    decides_on_tested: bool,
    /// The code is idle, but it may have a kink or a pole at the tested value, and the copy may then miss a term.
    pub may_be_singular: bool,
}

impl<'a> Prover<'a> {
    pub fn new(finder: &'a Finder<'a>, id: RoutineId, is_scratch: &'a dyn Fn(SymbolId) -> bool) -> Self {
        let (values, at_labels) = (Evaluator::new(finder.analysis, id, &finder.tests[id.index()]), HashMap::new());
        Prover {
            finder,
            id,
            values,
            is_scratch,
            at_labels,
            steps: 0,
            has_open_loop: false,
            decides_on_tested: false,
            may_be_singular: false,
        }
    }

    fn analysis(&self) -> &'a Analysis<'a> {
        self.finder.analysis
    }

    /// `before` holds the assignments that precede the test, the last one first.
    pub fn is_idle(&mut self, code: &[Stmt], case: &Case, before: &[&Stmt]) -> bool {
        let mut facts = Facts::default();
        for pair in case.equal_pairs(&self.finder.tests[self.id.index()]) {
            self.values.assume_equal(pair.each_ref(), &mut facts);
        }
        let (analysis, mut written) = (self.analysis(), ClassSet::default());
        let routine = analysis.routine(self.id);
        for stmt in before {
            let StmtKind::Assign { target, value } = &stmt.kind else { continue };
            let (effects, target) = (analysis.stmt_effects(self.id, stmt), routine.read(target.clone()));
            let is_overwritten = !effects.writes.intersection(&written).is_empty();
            written.union_with(&effects.writes);
            if let Some(&Value { form: Form::Constant(constant), .. }) = facts.get(&target)
                && !is_overwritten
                && effects.reads.intersection(&written).is_empty()
                && value.ty.same_storage(target.ty)
            {
                self.values.assume(value, constant, &mut facts);
            }
        }
        self.prove(code, &facts).is_some()
    }

    fn prove(&mut self, code: &[Stmt], facts: &Facts) -> Option<()> {
        loop {
            let known = self.at_labels.clone();
            self.block(code, &mut Some(facts.clone()))?;
            if self.at_labels == known {
                return (!(self.has_open_loop && self.decides_on_tested)).then_some(());
            }
        }
    }

    fn block(&mut self, code: &[Stmt], state: &mut State) -> Option<()> {
        let mut passed = Vec::new();
        for stmt in code {
            self.steps += 1;
            if self.steps > MOST_STEPS {
                return None;
            }
            if let StmtKind::Label(label) = stmt.kind {
                passed.push(label);
                join(state, self.at_labels.get(&label));
            }
            let jumps = adfor_ir::jump_counts(std::slice::from_ref(stmt));
            self.has_open_loop |= passed.iter().any(|label| jumps.contains_key(label));
            self.stmt(stmt, state)?;
        }
        Some(())
    }

    fn stmt(&mut self, stmt: &Stmt, state: &mut State) -> Option<()> {
        let Some(facts) = state else {
            // The copy holds this code all the same.
            let can_copy = match stmt.kind {
                StmtKind::Call { .. } => Callee::of(self.finder, self.id, stmt, self.is_scratch).is_some(),
                _ => super::copy::can_copy(stmt),
            };
            return stmt.blocks().into_iter().try_for_each(|inner| self.block(inner, state)).filter(|()| can_copy);
        };
        let mut repeats = true;
        stmt.exprs(&mut |expr| repeats &= is_repeatable(expr));
        match &stmt.kind {
            _ if !repeats => return None,
            StmtKind::Assign { target, value } => self.assignment(target, value, facts)?,
            StmtKind::Call { call, .. } => self.call(stmt, call, facts)?,
            _ if !super::copy::can_copy(stmt) => return None,
            StmtKind::If { arms, otherwise } => {
                let mut rest = state.take();
                for arm in arms {
                    let mut outcome = None;
                    if let Some(facts) = &rest {
                        self.decision(&arm.condition, facts)?;
                        outcome = self.values.decide(&arm.condition, facts);
                        self.may_be_singular |= outcome.is_none() && self.values.compares_at_tie(&arm.condition, facts);
                    }
                    let mut own = rest.clone().filter(|_| outcome != Some(false));
                    rest = rest.filter(|_| outcome != Some(true));
                    self.block(&arm.body, &mut own)?;
                    join(state, own.as_ref());
                }
                self.block(otherwise, &mut rest)?;
                join(state, rest.as_ref());
            }
            StmtKind::Do(_) | StmtKind::While { .. } => self.repeated(stmt, state)?,
            _ => {
                self.decisions(stmt, facts)?;
                for label in stmt.jump_targets() {
                    self.at_labels.entry(label).and_modify(|known| known.meet(facts)).or_insert_with(|| facts.clone());
                }
                state.take_if(|_| !stmt.falls_through());
            }
        }
        Some(())
    }

    fn repeated(&mut self, stmt: &Stmt, state: &mut State) -> Option<()> {
        self.has_open_loop |= matches!(stmt.kind, StmtKind::While { .. });
        loop {
            let facts = state.as_mut()?;
            self.decisions(stmt, facts)?;
            if let StmtKind::Do(do_loop) = &stmt.kind {
                self.change(do_loop.control.variable, facts)?;
            }
            let (on_entry, mut own) = (state.clone(), state.clone());
            self.block(stmt.blocks()[0], &mut own)?;
            join(state, own.as_ref());
            if *state == on_entry {
                return Some(());
            }
        }
    }

    fn decisions(&mut self, stmt: &Stmt, facts: &Facts) -> Option<()> {
        let mut are_safe = true;
        stmt.exprs(&mut |expr| are_safe &= self.decision(expr, facts).is_some());
        are_safe.then_some(())
    }

    fn decision(&mut self, expr: &Expr, facts: &Facts) -> Option<()> {
        self.decides_on_tested |= self.values.value(expr, facts)?.is_tested;
        Some(())
    }

    /// Fails unless the variable is scratch.
    fn change(&self, variable: SymbolId, facts: &mut Facts) -> Option<()> {
        let class = |symbol| self.analysis().storage.class(self.id, symbol);
        facts.forget(&|symbol| class(symbol) == class(variable));
        (self.is_scratch)(variable).then_some(())
    }

    fn assignment(&mut self, target: &Place, value: &Expr, facts: &mut Facts) -> Option<()> {
        let routine = self.analysis().routine(self.id);
        let place = routine.read(target.clone());
        let (old, mut new) = (self.values.value(&place, facts)?, self.values.value(value, facts)?);
        self.may_be_singular |= self.values.divides_by_tested(value, facts);
        if value.ty.category > place.ty.category && !new.is(0.0) {
            new.form = Form::Unknown;
        }
        if !(self.is_scratch)(target.symbol) {
            let keeps = new.form == old.form && new.form != Form::Unknown;
            return (keeps && place.ty.is_floating() && routine.place_rank(target) == 0).then_some(());
        }
        let class = |symbol| self.analysis().storage.class(self.id, symbol);
        let reads_target =
            |expr: &Expr| self.analysis().expr_effects(self.id, expr).reads.contains(class(target.symbol));
        if matches!(&new.form, Form::Copy(from) if reads_target(from)) {
            new.form = Form::Unknown;
        }
        self.change(target.symbol, facts)?;
        facts.set(place, new);
        Some(())
    }

    fn call(&mut self, stmt: &Stmt, call: &Call, facts: &mut Facts) -> Option<()> {
        let analysis = self.analysis();
        let value = |arg: &Arg| arg.as_value().map_or(Some(Value::UNKNOWN), |value| self.values.value(value, facts));
        let given: Vec<Value> = call.args.iter().map(value).collect::<Option<_>>()?;
        match Callee::of(self.finder, self.id, stmt, self.is_scratch)? {
            Callee::Harmless if given.iter().any(|value| value.is_tested) => None,
            Callee::Harmless => {
                let written = analysis.stmt_effects(self.id, stmt).writes;
                facts.forget(&|symbol| written.contains(analysis.storage.class(self.id, symbol)));
                Some(())
            }
            Callee::Blas(position, value) => given.get(position)?.is(value).then_some(()),
            Callee::Copied(id) => {
                let (callee, mut own) = (analysis.routine(id), Facts::default());
                for (dummy, value) in callee.signature.params.iter().zip(given) {
                    if let Some(dummy) = dummy.filter(|&dummy| !callee[dummy].is_array())
                        && !matches!(value.form, Form::Copy(_))
                    {
                        own.set(callee.read(dummy), value);
                    }
                }
                let is_scratch = |symbol| is_local(analysis, id, symbol);
                let mut prover = Prover { steps: self.steps, ..Prover::new(self.finder, id, &is_scratch) };
                let proof = prover.prove(self.finder.unskipped_body(id), &own);
                self.steps = prover.steps;
                self.may_be_singular |= prover.may_be_singular;
                proof
            }
        }
    }
}

fn join(state: &mut State, other: Option<&Facts>) {
    match (state.as_mut(), other) {
        (Some(facts), Some(other)) => facts.meet(other),
        (None, _) => *state = other.cloned(),
        (_, None) => {}
    }
}
