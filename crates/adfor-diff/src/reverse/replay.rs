//! Reverses a run of assignments. The way back needs their partials; this decides which values it
//! works out again and which the way forward records.

use std::collections::{HashMap, HashSet};

use adfor_analysis::ClassSet;
use adfor_ir::{BinaryOp, Block, Category, Expr, ExprKind, Intrinsic, Stmt, StmtKind, SymbolId, walk_stmts};

use super::Reverser;
use super::decisions::{condition_of, conditions};
use super::fragment::{Fragment, Scalars};
use crate::effects::is_repeatable;
use crate::graph::Care;
use crate::linear::{Linearized, Linearizer, Order, Step, step_exprs};
use crate::pieces::{holds_call, number, targets};
use crate::tape::slots;

/// What an entry on the tape costs, in additions.
const ENTRY: usize = 12;
/// Working out such a value again costs no more than recording it.
pub const CHEAP: usize = ENTRY;

/// Roughly, in additions.
pub fn cost(expr: &Expr) -> usize {
    let mut total = 0;
    expr.walk(&mut |part| {
        total += match &part.kind {
            _ if !part.ty.is_floating() => 0,
            ExprKind::Binary(BinaryOp::Div, ..) => 4,
            ExprKind::Binary(BinaryOp::Pow, _, exponent) if !matches!(exponent.kind, ExprKind::Integer(_)) => 30,
            ExprKind::Binary(..) => 1,
            ExprKind::Intrinsic(call) => match call.function {
                Intrinsic::Abs | Intrinsic::Convert | Intrinsic::Max | Intrinsic::Min | Intrinsic::Sign => 1,
                Intrinsic::Sqrt => 6,
                _ => 20,
            },
            _ => 0,
        }
    });
    total
}

fn assigned(stmt: &Stmt) -> Scalars {
    targets(std::slice::from_ref(stmt)).into_iter().collect()
}

/// A statement among the values of a run.
struct Unit {
    /// With statements before it, and inside it, that copy what the way back cannot read.
    forward: Block,
    /// The statement as it reads those copies, if it can run again.
    again: Option<Stmt>,
}

/// The copies of what is lost, by what they hold.
type Copies = HashMap<Expr, SymbolId>;

/// One way to get the values that the steps read.
#[derive(Default)]
struct Choice {
    /// What runs again, by unit.
    replayed: Vec<Option<Stmt>>,
    /// The scalars whose values are recorded after each unit.
    stored: Vec<Scalars>,
    /// The scalars whose values are needed before the first.
    inputs: Scalars,
    /// Those of them that are copies.
    copies: Scalars,
    entries: usize,
    work: usize,
}

impl Choice {
    /// Whether it records anything that is set under one of the conditions.
    fn records_in_branch(&self, units: &[Unit], conditions: &[&Expr]) -> bool {
        units.iter().zip(&self.stored).any(|(unit, stored)| {
            let mut branches =
                unit.forward.iter().filter(|stmt| condition_of(stmt).is_some_and(|own| conditions.contains(&own)));
            let is_recorded = |id: &SymbolId| stored.contains(id) || self.copies.contains(id);
            branches.any(|stmt| assigned(stmt).iter().any(is_recorded))
        })
    }
}

struct Run<'r> {
    lost: &'r ClassSet,
    written: &'r ClassSet,
    copies: Scalars,
    /// The conditions that must not be evaluated again.
    decisions: Vec<Expr>,
}

impl<'a> Reverser<'a> {
    pub(super) fn linearizer(&mut self) -> Linearizer<'_, 'a> {
        let is_higher_order = self.plan.options.is_differentiated || self.version.activity.is_composed();
        let care = Care::Order(1 + u32::from(is_higher_order));
        Linearizer { draft: &mut self.draft, version: self.version, order: Order::First, care, hoist: true }
    }

    pub(super) fn run(&mut self, stmts: &[Stmt], written: &ClassSet) -> Fragment {
        let lost = self.lost_from(&stmts[0]);
        let afterwards = lost.intersection(&self.by_reference);
        let mut linearizer = self.linearizer();
        let mut linearized = linearizer.run_before(stmts, &afterwards);
        let transients = linearizer.transients(stmts, &linearized.steps);

        let (mut run, mark) = (Run { lost, written, copies: Scalars::new(), decisions: Vec::new() }, self.draft.mark());
        let (mut units, mut choice, mut steps) = self.weigh(&linearized, &mut run);
        if choice.records_in_branch(&units, &conditions(&linearized.steps)) {
            self.draft.release(mark);
            (run.copies, run.decisions) = (Scalars::new(), self.flag_decisions(&mut linearized, lost));
            (units, choice, steps) = self.weigh(&linearized, &mut run);
        }
        let mut fragment = self.assemble(stmts, units, choice, &run);
        fragment.backward.extend(self.transpose(stmts, steps, transients));
        fragment
    }

    /// The cheapest way to serve the steps, which come last, as they read copies.
    fn weigh(&mut self, Linearized { values, steps }: &Linearized, run: &mut Run) -> (Vec<Unit>, Choice, Vec<Step>) {
        let (mut steps, mut copies) = (steps.clone(), Copies::new());
        let mut units: Vec<Unit> = values.iter().map(|stmt| self.unit(stmt, run, &mut copies)).collect();
        let (mut last, mut wanted) = (Block::new(), Scalars::new());
        step_exprs(&mut steps, &mut |expr| {
            self.copy_lost(expr, run, &mut copies, &mut last);
            self.note_needs(expr, &mut wanted);
        });
        units.push(Unit { forward: last, again: None });

        let choices = [usize::MAX, CHEAP, 0].map(|dearest| self.choose(&units, &wanted, run, dearest));
        let choice =
            choices.into_iter().min_by_key(|choice| (choice.entries > 0, ENTRY * choice.entries + choice.work));
        (units, choice.expect("there are choices"), steps)
    }

    fn unit(&mut self, stmt: &Stmt, run: &mut Run, copies: &mut Copies) -> Unit {
        let mut can_repeat = true;
        walk_stmts(std::slice::from_ref(stmt), &mut |inner| {
            inner.exprs(&mut |expr| can_repeat &= is_repeatable(expr) && !holds_call(expr));
            // What a later condition reads may not exist unless the earlier ones fail.
            if let StmtKind::If { arms, .. } = &inner.kind {
                can_repeat &= arms[1..].iter().all(|arm| !arm.condition.any(&mut |part| self.is_lost(part, run)));
            }
        });
        if !can_repeat {
            self.forget(stmt, copies);
            return Unit { forward: vec![stmt.clone()], again: None };
        }
        let mut forward = Block::new();
        let again = self.with_copies(stmt, run, copies, &mut forward);
        Unit { forward, again: Some(again) }
    }

    /// Adds a statement to `forward`, after the copies that the returned form of it reads.
    fn with_copies(&mut self, stmt: &Stmt, run: &mut Run, copies: &mut Copies, forward: &mut Block) -> Stmt {
        let mut again = stmt.clone();
        if !matches!(&stmt.kind, StmtKind::Assign { target, .. } if !self.is_plain(target.symbol)) {
            again.exprs_mut(&mut |expr| self.copy_lost(expr, run, copies, forward));
        }
        let mut blocks = again.blocks_mut().into_iter();
        forward.push(stmt.with_blocks(|block| {
            let (mut inner, mut known) = (Block::new(), copies.clone());
            let replayed = block.iter().map(|stmt| self.with_copies(stmt, run, &mut known, &mut inner)).collect();
            *blocks.next().expect("the two have the same blocks") = replayed;
            inner
        }));
        self.forget(stmt, copies);
        again
    }

    /// Drops the copies that a statement outdates.
    fn forget(&self, stmt: &Stmt, copies: &mut Copies) {
        if !copies.is_empty() {
            let (targets, written) = (assigned(stmt), self.writes(std::slice::from_ref(stmt)));
            copies.retain(|source, _| {
                !source.any(&mut |part| {
                    part.as_place()
                        .is_some_and(|place| targets.contains(&place.symbol) || self.is_in(place.symbol, &written))
                })
            });
        }
    }

    /// Whether the way back cannot evaluate the root of an expression. Its copy of a scalar does
    /// not follow stores through another name.
    fn is_lost(&self, expr: &Expr, run: &Run) -> bool {
        let is_shared_scalar = |id| !self.is_plain(id) && self.is_in(id, run.written) && !self.is_history(id);
        !self.can_repeat_root(expr, run.lost)
            || run.decisions.contains(expr)
            || expr.as_place().is_some_and(|place| is_shared_scalar(place.symbol))
    }

    /// Replaces what is lost by copies, which `code` makes.
    fn copy_lost(&mut self, expr: &mut Expr, run: &mut Run, copies: &mut Copies, code: &mut Block) {
        // A text or an array has no copy of its own, so the value that is made of it gets one.
        let mut is_lost = self.is_lost(expr, run);
        expr.children(&mut |operand| {
            let is_bulky = operand.ty.category == Category::Character || self.draft.routine.rank(operand) > 0;
            is_lost |= is_bulky && operand.any(&mut |part| self.is_lost(part, run));
        });
        if !is_lost {
            return expr.children_mut(&mut |operand| self.copy_lost(operand, run, copies, code));
        }
        let copy = *copies.entry(expr.clone()).or_insert_with(|| {
            let copy = self.draft.temporary("c", expr.ty);
            code.push(Stmt::assign(copy, expr.clone()));
            run.copies.insert(copy);
            copy
        });
        *expr = self.draft.routine.read(copy);
    }

    /// Runs again what costs no more than `dearest`; with 0, only what needs no record to do so.
    fn choose(&self, units: &[Unit], wanted: &Scalars, run: &Run, dearest: usize) -> Choice {
        let (mut choice, mut live) = (Choice::default(), wanted.clone());
        for unit in units.iter().rev() {
            let defined: Scalars = unit
                .forward
                .iter()
                .flat_map(assigned)
                .filter(|id| live.contains(id) && !run.copies.contains(id))
                .collect();
            let mut before = live.clone();
            let again =
                unit.again.as_ref().filter(|_| !defined.is_empty()).and_then(|again| self.slice(again, &mut before));
            let mut work = 0;
            walk_stmts(again.as_slice(), &mut |stmt| stmt.exprs(&mut |expr| work += cost(expr)));
            let reads_copies = before.difference(&live).any(|id| run.copies.contains(id));
            if again.is_some() && work <= dearest && (dearest > 0 || !reads_copies) {
                (live, choice.work) = (before, choice.work + work);
                choice.replayed.push(again);
                choice.stored.push(Scalars::new());
            } else {
                live.retain(|id| !defined.contains(id));
                choice.replayed.push(None);
                choice.stored.push(defined);
            }
        }
        choice.replayed.reverse();
        choice.stored.reverse();
        live.retain(|&id| self.is_users(id) || run.copies.contains(&id));
        // An integer that changes later is likely to be recomputed.
        let is_recorded = |&&id: &&SymbolId| {
            !self.is_users(id)
                || self.is_in(id, run.written)
                || (self.is_in(id, &self.changing) && self.draft.routine[id].ty.is_floating())
        };
        let recorded = choice.stored.iter().flatten().chain(live.iter().filter(is_recorded));
        choice.entries = recorded.map(|&id| slots(self.draft.routine[id].ty)).sum();
        Choice { copies: &live & &run.copies, inputs: live, ..choice }
    }

    /// The part of a statement that defines live scalars. Leaves those that are live before it.
    fn slice(&self, stmt: &Stmt, live: &mut Scalars) -> Option<Stmt> {
        let sliced = match &stmt.kind {
            StmtKind::Assign { target, .. } if live.remove(&target.symbol) => stmt.clone(),
            StmtKind::If { .. } => {
                let after = std::mem::take(live);
                let sliced = stmt.with_blocks(|block| {
                    let mut own = after.clone();
                    let mut kept: Block = block.iter().rev().filter_map(|inner| self.slice(inner, &mut own)).collect();
                    live.append(&mut own);
                    kept.reverse();
                    kept
                });
                sliced.blocks().iter().any(|block| !block.is_empty()).then_some(sliced)?
            }
            _ => return None,
        };
        sliced.exprs(&mut |expr| self.note_needs(expr, live));
        Some(sliced)
    }

    fn assemble(&mut self, stmts: &[Stmt], units: Vec<Unit>, choice: Choice, run: &Run) -> Fragment {
        let mut assignments: HashMap<SymbolId, usize> = HashMap::new();
        let defined = |unit: &Unit| unit.forward.iter().flat_map(assigned).collect::<Scalars>();
        units.iter().flat_map(defined).for_each(|id| *assignments.entry(id).or_default() += 1);
        let (mut forward, mut backward, mut recorded, mut needs) =
            (Block::new(), Block::new(), Vec::new(), Scalars::new());
        let mut hold = |this: &mut Self, scalar: SymbolId, is_own: bool, forward: &mut Block, backward: &mut Block| {
            let routine = &this.draft.routine;
            let copy = if is_own { scalar } else { this.draft.temporary("c", routine[scalar].ty) };
            if !is_own {
                forward.push(Stmt::assign(copy, this.draft.routine.read(scalar)));
                backward.push(Stmt::assign(scalar, this.draft.routine.read(copy)));
            }
            recorded.push(copy);
        };
        for &input in &choice.inputs {
            if !self.is_users(input) || self.is_in(input, run.written) {
                hold(self, input, !self.is_users(input), &mut forward, &mut backward);
            } else {
                needs.insert(input);
            }
        }
        let mut touched = choice.inputs;
        for ((unit, again), stored) in units.into_iter().zip(choice.replayed).zip(choice.stored) {
            defined(&unit).into_iter().for_each(|id| *assignments.entry(id).or_default() -= 1);
            forward.extend(unit.forward);
            touched.extend(again.iter().flat_map(assigned));
            backward.extend(again);
            for scalar in stored {
                let is_own = assignments[&scalar] == 0 && touched.insert(scalar);
                touched.insert(scalar);
                hold(self, scalar, is_own, &mut forward, &mut backward);
            }
        }
        let mut live: HashSet<SymbolId> = recorded.iter().copied().collect();
        self.prune(&mut forward, &mut live);
        if recorded.is_empty() {
            forward = stmts.to_vec();
        }
        // A temporary that only a branch sets is pushed all the same.
        let mut unset: Vec<SymbolId> =
            live.into_iter().filter(|id| !self.is_users(*id) && recorded.contains(id)).collect();
        unset.sort();
        let default =
            |ty: adfor_ir::Type| if ty.category == Category::Logical { Expr::logical(false) } else { number(0.0, ty) };
        forward.splice(0..0, unset.into_iter().map(|id| Stmt::assign(id, default(self.draft.routine[id].ty))));
        self.join([Fragment { forward, backward, needs, ..Fragment::default() }, self.record(recorded)])
    }

    /// Removes the assignments to temporaries that nothing reads.
    fn prune(&self, block: &mut Block, live: &mut HashSet<SymbolId>) {
        let mut kept = Block::new();
        while let Some(mut stmt) = block.pop() {
            match &stmt.kind {
                StmtKind::Assign { target, .. } if !self.is_users(target.symbol) && !live.remove(&target.symbol) => {
                    continue;
                }
                StmtKind::If { .. } => {
                    let after = std::mem::take(live);
                    for inner in stmt.blocks_mut() {
                        let mut own = after.clone();
                        self.prune(inner, &mut own);
                        live.extend(own);
                    }
                    if stmt.blocks().iter().all(|inner| inner.is_empty()) {
                        continue;
                    }
                }
                _ => {}
            }
            stmt.exprs(&mut |expr| expr.symbols(&mut |id| _ = live.insert(id)));
            kept.push(stmt);
        }
        block.extend(kept.into_iter().rev());
    }
}
