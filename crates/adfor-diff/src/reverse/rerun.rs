//! Runs a call again on the way back, from recorded inputs, so that it need not be recorded
//! beforehand. It runs on copies of its arguments, and on COMMON itself, which is then put back.

mod copies;

use adfor_analysis::{ClassSet, RoutineId, ports};
use adfor_ir::{Arg, Block, Diagnostic, Expr, ExprKind, Stmt, SymbolId, Type};
use indexmap::IndexMap;

use super::Reverser;
use super::calls::arguments;
use super::fragment::{Fragment, Memo};
use super::movers::{CommonMoves, Move};
use super::stability::{is_by_reference, is_stable_actual};
use crate::prepare::unrepeatable;

/// A stretch of the caller's storage, and the copy that stands for it.
pub struct Copy {
    original: Expr,
    copy: SymbolId,
    /// The elements, or characters, of an array.
    count: Option<Expr>,
    is_read: bool,
    is_written: bool,
}

/// All that it takes to run a call again.
pub struct Rerun {
    /// The arguments as the way back has them.
    pub args: Vec<Arg>,
    copies: Vec<Copy>,
    /// The COMMON that is recorded: what the call only reads, and what it writes too.
    commons: [CommonMoves; 2],
    /// Goes before all else on the way back, and after it.
    pub enter: Block,
    pub leave: Block,
}

impl Reverser<'_> {
    /// Records the inputs that the call is `changing`, or the others, from the caller's variables
    /// or `from_copies`. The way back pops them into the copies.
    pub(super) fn record_inputs(&self, rerun: &Rerun, changing: bool, from_copies: bool) -> Fragment {
        let chosen = || rerun.copies.iter().filter(|copy| copy.is_read && copy.is_written == changing);
        let source = |copy: &Copy| if from_copies { self.draft.routine.read(copy.copy) } else { copy.original.clone() };
        let scalars: Vec<(Expr, SymbolId)> =
            chosen().filter(|copy| copy.count.is_none()).map(|copy| (source(copy), copy.copy)).collect();
        let CommonMoves { push, pop } = &rerun.commons[usize::from(changing)];
        let mut parts = vec![
            self.record_into(&scalars),
            Fragment { forward: push.clone(), backward: pop.clone(), reserves: true, ..Fragment::default() },
        ];
        for (copy, count) in chosen().filter_map(|copy| Some((copy, copy.count.clone()?))) {
            let forward = vec![self.mover(Move::Push, count.clone(), vec![source(copy)])];
            let backward = vec![self.mover(Move::Pop, count, vec![self.draft.routine.read(copy.copy)])];
            parts.push(Fragment { forward, backward, reserves: true, ..Fragment::default() });
        }
        self.join(parts)
    }

    /// `scope` is the call, or the loop around it. A `callee` without source reads and writes all its arguments.
    pub(super) fn rerun(
        &mut self,
        scope: &Stmt,
        call: &Stmt,
        callee: Option<RoutineId>,
        written: &ClassSet,
        memo: &mut Memo,
    ) -> Rerun {
        let analysis = self.version.analysis();
        callee.into_iter().filter(|_| !self.version.calls_supplied(call)).for_each(|id| self.refuse_unrepeatable(id));
        let liveness = self.plan.liveness.as_ref().expect("a job that reruns has it");
        let live = callee.map(|id| liveness.on_entry(id).clone()).unwrap_or_default();
        let source = callee.map(|id| analysis.routine(id));
        let (lost, args) = (self.lost_from(scope), arguments(self.version, call));
        let mut rerun = Rerun {
            args: args.clone(),
            copies: Vec::new(),
            commons: Default::default(),
            enter: Block::new(),
            leave: Block::new(),
        };
        let mut read_commons = live.intersection(analysis.storage.globals());
        let mut uses: IndexMap<SymbolId, Vec<(usize, Option<SymbolId>)>> = IndexMap::new();
        for (position, arg) in args.iter().enumerate() {
            let Arg::Value(value) = arg else { continue };
            let port = source.and_then(|source| ports(source).nth(position)?);
            let variable = value.as_place().filter(|place| self.draft.routine[place.symbol].is_storage());
            match variable {
                Some(place)
                    if is_stable_actual(self.version, arg, lost)
                        || self.is_in(place.symbol, analysis.storage.globals()) =>
                {
                    if analysis
                        .storage
                        .segment(analysis.storage.class(self.version.frame.routine, place.symbol))
                        .is_none()
                        && self.is_in(place.symbol, lost)
                    {
                        self.refuse_rerun(call, value, "shares storage with COMMON under another name");
                    }
                    read_commons.union_with(
                        &ClassSet::from_iter([self.version.class(place.symbol)])
                            .intersection(analysis.storage.globals()),
                    );
                    let mut place = self.remembered_place(place, scope, written, memo);
                    if !is_by_reference(&self.draft.routine[place.symbol]) {
                        let alias = self.draft.unshared("u", value.ty);
                        self.in_place.insert(alias, std::mem::replace(&mut place.symbol, alias));
                    }
                    rerun.args[position] = Arg::Value(self.draft.routine.read(place));
                }
                Some(place) => uses.entry(place.symbol).or_default().push((position, port)),
                None if !value.any(&mut |part| {
                    part.as_place().is_some_and(|place| self.draft.routine[place.symbol].is_storage())
                        || matches!(part.kind, ExprKind::Call(_))
                }) => {}
                None if self.draft.routine.rank(value) > 0 || value.ty.category == adfor_ir::Category::Character => {
                    self.refuse_rerun(call, value, "is an array or text expression");
                }
                None => rerun.args[position] = Arg::Value(self.copied(value, memo)),
            }
        }
        let mut seen = ClassSet::default();
        for (&variable, positions) in &uses {
            let (is_read, is_written) = callee.map_or((true, true), |id| {
                let own = || positions.iter().filter_map(|&(_, port)| Some(analysis.storage.class(id, port?)));
                let is = |classes: &ClassSet| own().any(|class| classes.contains(class));
                (is(&live), is(&analysis.effects(id).writes))
            });
            if self.is_in(variable, &seen) && self.is_in(variable, written) {
                self.refuse_rerun(call, &self.draft.routine.read(variable), "may overlap another argument");
            }
            seen.insert(self.version.class(variable));
            let (original, copy, count) = self.copy_variable(call, source, variable, positions, &mut rerun, memo);
            rerun.copies.push(Copy { original, copy, count, is_read, is_written });
        }

        self.protect_commons(call, &read_commons, lost, &mut rerun);
        rerun
    }

    /// Records the COMMON that the call reads and that is `lost` by then, and puts back all that a second run changes.
    fn protect_commons(&mut self, call: &Stmt, read_commons: &ClassSet, lost: &ClassSet, rerun: &mut Rerun) {
        let analysis = self.version.analysis();
        let is_flag = |class| {
            analysis
                .storage
                .segment(class)
                .zip(self.plan.options.repeat_flag)
                .is_some_and(|(segment, flag)| flag.is(segment))
        };
        let state: ClassSet = analysis.storage.globals().iter().filter(|&class| !is_flag(class)).collect();
        let written_commons = self.writes(std::slice::from_ref(call)).intersection(&state);
        let read_commons = read_commons.intersection(&state);
        let mut changed = read_commons.intersection(lost);
        let changing = changed.intersection(&written_commons);
        changed.remove_all(&changing);
        rerun.commons = [self.record_commons(&changed), self.record_commons(&changing)];
        changed.union_with(&written_commons);
        if !changed.is_empty() && analysis.calls.is_recursive(self.version.frame.routine) {
            let cause = "this call is recursive, and running it again would change COMMON or saved variables";
            self.plan.layout.report(Diagnostic::error(
                "bad-checkpoint",
                call.span,
                cause,
                "checkpoint a routine outside the recursion",
            ));
        }
        let aside = self.set_commons_aside(&changed);
        rerun.enter.extend(aside.push);
        rerun.leave.splice(0..0, aside.pop);
    }

    fn refuse_unrepeatable(&self, root: RoutineId) {
        let analysis = self.version.analysis();
        let mut reached = indexmap::IndexSet::from([root]);
        let mut next = 0;
        while let Some(&id) = reached.get_index(next) {
            adfor_analysis::for_each_call(analysis.routine(id), &mut |call, _| {
                reached.extend(analysis.calls.resolve(&call.callee))
            });
            next += 1;
        }
        let remedy = "choose a routine for `--checkpoint` or `--snapshots` that does not reach it";
        unrepeatable(analysis, reached, self.plan.options.repeat_flag, "the adjoint", remedy)
            .into_iter()
            .for_each(|error| self.plan.layout.report(error));
    }

    /// Surrounds code that runs again with the flag that silences its output.
    pub(super) fn silenced(&mut self, code: Block) -> Block {
        let Some(flag) = self.plan.options.repeat_flag else { return code };
        let (flag, earlier) = (flag.declare(&mut self.draft.routine), self.draft.temporary("l", Type::LOGICAL));
        let alias = self.draft.unshared("u", Type::LOGICAL);
        self.in_place.insert(alias, flag);
        let before =
            vec![Stmt::assign(earlier, self.draft.routine.read(alias)), Stmt::assign(alias, Expr::logical(true))];
        [before, code, vec![Stmt::assign(alias, self.draft.routine.read(earlier))]].concat()
    }

    fn rerun_error(&self, call: &Stmt, value: &Expr, problem: &str) -> Diagnostic {
        let cause = format!(
            "this cannot be run again from a snapshot: `{}` {problem}",
            adfor_ir::print::expr_text(&self.draft.routine, value)
        );
        Diagnostic::error(
            "bad-checkpoint",
            call.span,
            cause,
            "pass it as a whole variable of declared size, or checkpoint another routine",
        )
    }

    fn refuse_rerun(&self, call: &Stmt, value: &Expr, problem: &str) {
        self.plan.layout.report(self.rerun_error(call, value, problem));
    }
}
