//! Runs a call again on the way back, from recorded inputs, so that it need not be recorded
//! beforehand. It runs on copies of its arguments, and on COMMON itself, which is then put back.

use adfor_analysis::{ClassSet, RoutineId, Version, ports};
use adfor_ir::{
    Arg, Block, Diagnostic, Dim, Expr, ExprKind, Length, Place, Role, Routine, Stmt, StmtKind, Subscript, Symbol,
    SymbolId, Type,
};
use indexmap::IndexMap;

use super::Reverser;
use super::calls::arguments;
use super::fragment::{Fragment, Memo};
use super::movers::{CommonMoves, Move};
use super::stability::{is_by_reference, is_stable_actual};
use crate::extent::{has_extent, unknown_extent};
use crate::pieces::{allocate, at_least, element_count, plus, times};
use crate::prepare::unrepeatable;
use crate::tape;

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
    pub(super) fn checkpoint(
        &mut self,
        stmt: &Stmt,
        callee: Version,
        written: &ClassSet,
        taken: Option<SymbolId>,
    ) -> Fragment {
        let mut memo = Memo::default();
        let rerun = self.rerun(stmt, stmt, Some(callee.frame.routine), written, &mut memo);
        let Fragment { mut forward, backward, .. } =
            self.join([false, true].map(|changing| self.record_inputs(&rerun, changing, false)));
        let again = self.record_and_reverse(stmt, callee, &rerun, written, &mut memo);
        let backward = [rerun.enter, backward, self.silenced(again), rerun.leave].concat();
        forward.extend(self.call_noting_return(stmt, taken));
        self.with_memo(Fragment { forward, backward, reserves: true, ..Fragment::default() }, memo)
    }

    /// The original call, which sets `taken` where it would jump.
    pub(super) fn call_noting_return(&mut self, stmt: &Stmt, taken: Option<SymbolId>) -> Block {
        taken.map_or_else(|| vec![stmt.clone()], |taken| self.labels.noting_jumps(stmt.clone(), taken))
    }

    /// The callee's way forward on the copies, and its way back.
    pub(super) fn record_and_reverse(
        &mut self,
        call: &Stmt,
        callee: Version,
        rerun: &Rerun,
        written: &ClassSet,
        memo: &mut Memo,
    ) -> Block {
        let bounds = self.bounds_of(callee);
        let mut code = vec![self.record_call(callee, rerun.args.clone(), &bounds, None), tape::call("turn", [])];
        let adjoints = self.adjoint_arguments(call, callee, written, memo, &mut code);
        let again = |(arg, port): (&Arg, Option<SymbolId>)| match arg {
            Arg::Value(value) if port.is_some_and(|port| self.plan.stability.is_passed(callee, port)) => {
                Some(value.clone())
            }
            _ => None,
        };
        code.push(self.reverse_call(
            callee,
            &bounds,
            rerun.args.iter().zip(ports(callee.routine)).map(again).collect(),
            adjoints,
        ));
        code
    }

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
        rerun
    }

    /// Lets the arguments at `positions`, all parts of one variable, point into a copy.
    fn copy_variable(
        &mut self,
        call: &Stmt,
        callee: Option<&Routine>,
        variable: SymbolId,
        positions: &[(usize, Option<SymbolId>)],
        rerun: &mut Rerun,
        memo: &mut Memo,
    ) -> (Expr, SymbolId, Option<Expr>) {
        let symbol = self.version.routine[variable].clone();
        let args = arguments(self.version, call);
        let place = |position: usize| args[position].as_place().expect("these are variables").clone();
        let (first, dummy) = (positions[0].0, callee.zip(positions[0].1).filter(|_| positions.len() == 1));
        let copy = self.draft.routine.add(Symbol {
            length: symbol.length.clone(),
            ..Symbol::local(self.plan.names.prefixed("c$", &symbol.name), symbol.ty)
        });
        let is_irregular = |&(position, _): &(usize, Option<SymbolId>)| {
            let place = place(position);
            place.substring.is_some() || (!place.subscripts.is_empty() && self.draft.routine.place_rank(&place) > 0)
        };
        let characters = match &symbol.length {
            Some(Length::Given(length)) => self.draft.routine.integer_value(length),
            length => length.is_none().then_some(1),
        };
        let (Some(characters), false) = (characters, positions.iter().any(is_irregular)) else {
            self.refuse_rerun(
                call,
                &self.draft.routine.read(variable),
                "is passed as a section or a substring, or has no fixed length",
            );
            return (self.draft.routine.read(variable), copy, None);
        };
        let is_one_element = dummy.is_some_and(|(callee, port)| !callee[port].is_array());
        if !symbol.is_array() || is_one_element {
            positions
                .iter()
                .for_each(|&(position, _)| rerun.args[position] = Arg::Value(self.draft.routine.read(copy)));
            let mut original = place(first);
            if symbol.is_array() && original.subscripts.is_empty() {
                original = Place::element(variable, symbol.dims.iter().map(Dim::lower_bound));
            }
            return (self.draft.routine.read(original), copy, symbol.length.is_some().then(|| Expr::int(characters)));
        }

        // What the callee declares is exact; the caller's whole array may be far larger.
        let declared = dummy.and_then(|(callee, port)| self.declared_extent(callee, port, &args));
        let dims = self.dims_on_entry(variable);
        let (original, count) = match declared {
            Some(count) => (place(first), count),
            None if has_extent(self.version.routine, variable, self.shadows.sized()) => {
                (variable.into(), element_count(&self.draft.routine, &dims))
            }
            None => {
                self.plan.layout.report(match self.version.id == self.plan.top {
                    true => unknown_extent(self.version.routine, variable, "to run this call again")
                        .with_related(call.span, "the call"),
                    false => self.rerun_error(
                        call,
                        &self.draft.routine.read(variable),
                        "has no declared extent, here or in the callee",
                    ),
                });
                return (self.draft.routine.read(variable), copy, None);
            }
        };
        let count = self.copied(&count.converted(Type::INTEGER), memo);
        self.draft.routine[copy].dims = vec![Dim::ASSUMED];
        self.draft.routine[copy].role = Role::Allocatable;
        rerun.enter.push(allocate(copy, [Dim::up_to(at_least(1, count.clone()))]));
        rerun.leave.push(StmtKind::Deallocate(vec![copy]).into());
        for &(position, _) in positions {
            let own = place(position);
            let start = if own == original { Expr::int(1) } else { self.copied(&position_in(&own, &dims), memo) };
            rerun.args[position] = Arg::Value(self.draft.routine.read(Place::element(copy, [start])));
        }
        (self.draft.routine.read(original), copy, Some(times(Expr::int(characters), count)))
    }

    /// The bounds that an array has, whatever has since become of the variables in them.
    pub(super) fn dims_on_entry(&mut self, array: SymbolId) -> Vec<Dim> {
        let mut dims = self.version.routine[array].dims.clone();
        for (number, dim) in (1..).zip(&mut dims) {
            if self.version.routine[array].role == Role::Allocatable {
                let bound =
                    |name| Some(crate::pieces::inquiry(name, vec![self.draft.routine.read(array), Expr::int(number)]));
                *dim = Dim { lower: bound("lbound"), upper: bound("ubound") };
                continue;
            }
            for bound in dim.lower.iter_mut().chain(&mut dim.upper) {
                if self.version.reads_any(bound, &self.written) {
                    let copy = self.on_entry(bound);
                    *bound = self.draft.routine.read(copy);
                }
            }
        }
        dims
    }

    /// The elements of a dummy array, in terms of the call's arguments.
    fn declared_extent(&self, routine: &Routine, port: SymbolId, args: &[Arg]) -> Option<Expr> {
        let actual = &args[ports(routine).position(|own| own == Some(port))?];
        let is_alike = matches!(actual, Arg::Value(value) if value.ty.same_storage(routine[port].ty) && routine[port].length.is_none());
        // A constant bound may be more than the caller has.
        let mut is_known = is_alike && has_extent(routine, port, &[]) && routine.element_count(port).is_none();
        let mut count = is_known.then(|| element_count(routine, &routine[port].dims))?;
        count.walk_mut(&mut |part| {
            let ExprKind::Ref(place) = &part.kind else { return is_known &= !matches!(part.kind, ExprKind::Call(_)) };
            let given = routine
                .signature
                .params
                .iter()
                .position(|&param| param == Some(place.symbol))
                .map(|position| &args[position]);
            match (routine.integer_value(part), given) {
                (Some(value), _) => *part = Expr::int(value),
                (_, Some(Arg::Value(value)))
                    if place.subscripts.is_empty() && value.ty.is_integer() && self.draft.routine.rank(value) == 0 =>
                {
                    *part = value.clone()
                }
                _ => is_known = false,
            }
        });
        is_known.then_some(count)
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

/// Where an element lies in its array, from 1.
fn position_in(place: &Place, dims: &[Dim]) -> Expr {
    let mut offset = Expr::int(0);
    for (subscript, dim) in place.subscripts.iter().zip(dims).rev() {
        let Subscript::Index(index) = subscript else { unreachable!("sections are refused") };
        if offset != Expr::int(0) {
            offset =
                offset * (dim.upper.clone().expect("only the last bound is open") - dim.lower_bound() + Expr::int(1));
        }
        offset = plus(offset, index.clone() - dim.lower_bound());
    }
    plus(offset, Expr::int(1))
}
