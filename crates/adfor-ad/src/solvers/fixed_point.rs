//! `--fixed-point`. The loop runs as plain code, and keeps copies of its state on the way. The iteration before the
//! last is then repeated from its copy, on the derivatives alone, until they converge. The last follows as ordinary
//! code, since it may stop half way or skip its update.

use adfor_analysis::{Activity, Analysis, ClassSet, RoutineId};
use adfor_ir::build::{Builder, Names, at_least, plus};
use adfor_ir::*;

use super::contraction;
use super::guards::Guards;
use super::leaves::{self, Named};
use super::state::{self, Action, Keeper};
use super::watch::{self, Repeat};
use super::{call, compare, pass_on};
use crate::adjoint::outline::{self, Purpose};
use crate::job::Job;
use crate::prepare::extent::unknown_extent;
use crate::prepare::{Prepared, declare_allocatables_in_top, unrepeatable};

/// The iterations that are differentiated as they run.
#[derive(Clone, Copy, PartialEq)]
enum Differentiated {
    None,
    /// It may allocate arrays, or compute what the others only read.
    First,
    All,
}

pub fn rewrite_loops(prepared: &mut Prepared, job: &Job, names: &Names) -> Result<(), Vec<Diagnostic>> {
    for name in &job.fixed_points {
        state::declare_runtime(&mut prepared.program);
        watch::declare_runtime(&mut prepared.program);
        let copies = prepared.copies_of(name, "--fixed-point")?;
        let mut steps = Vec::new();
        for number in 0..prepared.program.routines.len() {
            let routine = &mut prepared.program.routines[number];
            if copies.contains(routine.name()) && !prepared.unsimplified.contains_key(&RoutineId(number)) {
                crate::adjoint::restructure(routine, names);
                let purpose = Purpose::FixedPoint;
                let step = outline::outline_loops(
                    &mut prepared.program,
                    RoutineId(number),
                    &prepared.target,
                    purpose,
                    names.job(),
                    names,
                )?
                .remove(0);
                prepared.program.declared.insert(step.name().clone(), Declared::Iteration);
                steps.push((RoutineId(number), prepared.add_private(step, Some(RoutineId(number)))));
            }
        }
        declare_allocatables_in_top(&mut prepared.program.routines);
        for (host, step) in steps {
            count_steps(prepared, host, step, names);
            let before = prepared.clone();
            let analysis = Analysis::new(&before.program);
            Rewriter { activity: &before.activity(&analysis)?, host, step, name, names }.rewrite(prepared)?;
        }
    }
    Ok(())
}

fn is_call_of(stmt: &Stmt, name: &Name) -> bool {
    matches!(&stmt.kind, StmtKind::Call { call: Call { callee: Callee::External(own), .. }, .. } if own == name)
}

/// Gives the step two last arguments: the count of the iterations that have passed the tests at the top of the loop,
/// and the flag that makes one do all its work.
fn count_steps(prepared: &mut Prepared, host: RoutineId, step: RoutineId, names: &Names) {
    let added =
        [("steps$", Type::INTEGER), ("forced$", Type::LOGICAL)].map(|(name, ty)| Symbol::local(names.spell(name), ty));
    let routine = &mut prepared.program.routines[step.index()];
    let dummies = added.clone().map(|own| routine.add(own.with_role(Role::Argument)));
    routine.signature.params.extend(dummies.map(Some));
    let count = Stmt::assign(dummies[0], plus(routine.read(dummies[0]), Expr::int(1)));
    let mut body = std::mem::take(&mut routine.body);
    insert_before_work(routine, &mut body, count);
    routine.body = body;
    let name = routine.name().clone();
    let routine = &mut prepared.program.routines[host.index()];
    let actuals = added.map(|own| routine.add(own)).map(|id| Arg::Value(routine.read(id)));
    walk_stmts_mut(&mut routine.body, &mut |stmt| {
        if let (true, StmtKind::Call { call, .. }) = (is_call_of(stmt, &name), &mut stmt.kind) {
            call.args.extend_from_slice(&actuals);
        }
    });
}

/// What the tests at the top of a loop compute for themselves is no work.
fn insert_before_work(routine: &Routine, block: &mut Block, new: Stmt) {
    let works = |stmt: &Stmt| {
        let mut found = false;
        walk_stmts(std::slice::from_ref(stmt), &mut |own| match &own.kind {
            StmtKind::Assign { target, value } => found |= value.ty.is_floating() && !routine[target.symbol].generated,
            StmtKind::Call { result, .. } => found |= result.is_none(),
            _ => {}
        });
        found
    };
    let first = block.iter().position(works).unwrap_or(0);
    let is_last = block.iter().skip(first + 1).all(|own| !works(own));
    let mut leaves = false;
    let mut inner = block
        .get_mut(first)
        .filter(|own| is_last && matches!(own.kind, StmtKind::If { .. }))
        .map_or(Vec::new(), Stmt::blocks_mut);
    for idle in inner.iter().filter(|own| !own.iter().any(works)) {
        leaves |= idle.iter().any(|own| {
            matches!(&own.kind, StmtKind::Goto(_))
                || matches!(&own.kind, StmtKind::Assign { target, .. } if outline::is_exit(&routine[target.symbol]))
        });
    }
    inner.retain(|own| own.iter().any(works));
    match &mut inner[..] {
        [only] if leaves => insert_before_work(routine, only, new),
        _ => block.insert(first, new),
    }
}

struct Rewriter<'a> {
    activity: &'a Activity<'a>,
    /// The routine that has the loop, and the one that is its body.
    host: RoutineId,
    step: RoutineId,
    /// The host's name in the source.
    name: &'a Name,
    names: &'a Names,
}

/// The step's variables for the way that the loop was left, the iterations so far, and the flag of a forced one.
fn controls(step: &Routine) -> [SymbolId; 3] {
    let params = Vec::from_iter(step.signature.params.iter().flatten().copied());
    let exit = params.iter().find(|&&own| outline::is_exit(&step[own])).expect("the step has an exit");
    [*exit, params[params.len() - 2], params[params.len() - 1]]
}

fn repeat_while(condition: Expr, body: Block) -> Stmt {
    StmtKind::While { condition, body }.into()
}

impl Rewriter<'_> {
    fn rewrite(&self, prepared: &mut Prepared) -> Result<(), Vec<Diagnostic>> {
        let (analysis, names) = (self.activity.analysis, self.names);
        let (host, step, effects) =
            (analysis.routine(self.host), analysis.routine(self.step), analysis.effects(self.step));
        let mut active = None::<ClassSet>;
        for own in self.activity.specialisations().into_iter().filter(|own| own.frame.routine == self.step) {
            let carried = own.useful_at_exit().intersection(own.varied_at_exit());
            active.get_or_insert_default().union_with(&carried.intersection(&effects.writes));
        }
        let (mut found, mut span) = (None, host.span);
        walk_stmts(&host.body, &mut |stmt| {
            if let (true, StmtKind::Call { call, .. }) = (is_call_of(stmt, step.name()), &stmt.kind) {
                (found, span) = (Some(call), stmt.span);
            }
        });
        let args = &found.expect("the host calls its step").args;
        let outer = |dummy: SymbolId| {
            let position = step.signature.params.iter().position(|&own| own == Some(dummy));
            position.and_then(|at| args[at].as_place()).expect("the host passes its variables").symbol
        };
        let [exit, steps, forced] = controls(step);
        let mut builder = Builder::new(host.clone(), names);
        let mut code =
            vec![Stmt::assign(outer(steps), Expr::int(0)), Stmt::assign(outer(forced), Expr::logical(false))];
        let one_step = Stmt::call(Call::new(Callee::External(step.name().clone()), args.clone())).at(span);
        let goes_on = compare(&host.read(outer(exit)), BinaryOp::Eq, 0);
        let to_the_end = repeat_while(goes_on.clone(), vec![one_step.clone()]).at(span);
        if let Some(active) = &active {
            let refusal = |cause: String| {
                let cause = format!("this loop cannot run again from a copy of its state, as {cause}");
                vec![Diagnostic::error(
                    "bad-fixed-point",
                    span,
                    cause,
                    "use `--root`, or keep the state in plain arrays",
                )]
            };
            let remedy = "name a loop that does not reach it";
            let mut errors = unrepeatable(
                analysis,
                analysis.reached_from(self.step),
                prepared.repeat_flag.as_ref(),
                "`--fixed-point`",
                remedy,
            );
            crate::job::stop_at_errors(&mut errors)?;
            let is_flag = |class| {
                analysis
                    .storage
                    .segment(class)
                    .zip(prepared.repeat_flag.as_ref())
                    .is_some_and(|(own, flag)| flag.is(own))
            };
            let changing = effects.writes.iter().filter(|&class| !is_flag(class)).collect();
            let keeper =
                Keeper::new(analysis, self.step, &changing, self.name, names).map_err(|fault| match fault {
                    Ok(dummy) if self.host == prepared.target.top => {
                        vec![unknown_extent(host, outer(dummy), "to run this loop again")]
                    }
                    Ok(dummy) => refusal(format!("`{}` has no declared extent", step[dummy].name)),
                    Err(cause) => refusal(cause),
                })?;
            let guards = Guards::new(analysis, self.step, exit, active);
            let differentiated = self.differentiated(&guards, active, &mut prepared.warnings);
            let approach = self.approach(&keeper, differentiated);
            let [start, earlier] =
                [("start", Type::INTEGER), ("again", Type::LOGICAL)].map(|(hint, ty)| builder.unshared(hint, ty));
            let watches = self.marks(&mut builder.routine, args, &outer).map_err(refusal)?;
            let [start, earlier, count] = [start, earlier, outer(steps)].map(|id| builder.routine.read(id));
            let restore = keeper.call(Action::Restore, start.clone(), args);
            code.extend([call(state::BEGIN, []), keeper.call(Action::Save, Expr::int(0), args)]);
            code.extend(match differentiated {
                Differentiated::None => Vec::new(),
                Differentiated::First => vec![one_step.clone(), keeper.call(Action::Save, count, args)],
                Differentiated::All => {
                    vec![repeat_while(goes_on, vec![keeper.call(Action::SaveIfDue, count, args), one_step.clone()])]
                }
            });
            let mut approaching = Call::external(approach.name().clone(), [start.clone(), earlier.clone()]);
            approaching.args.extend_from_slice(args);
            code.extend([
                Stmt::call(approaching),
                Stmt::comment("One iteration, until its derivatives have converged."),
            ]);
            let work = [restore.clone(), one_step];
            code.extend(
                Repeat { work: &work, watches: &watches, routine: &Expr::text(self.name), steps: &start }
                    .write(&mut builder, false),
            );
            code.push(Stmt::when(
                host.read(outer(forced)),
                vec![restore, Stmt::assign(outer(forced), Expr::logical(false))],
            ));
            code.extend([call(state::END, []), to_the_end, call(state::SPEAK, [earlier])]);
            prepared.program.routines[self.step.index()].body = guards.forced(&step.read(forced));
            prepared.program.declared.insert(approach.name().clone(), Declared::Undifferentiated);
            prepared.add_private(approach, None);
            keeper.add_to(prepared);
        } else {
            code.push(to_the_end);
        }
        rewrite_stmts(&mut builder.routine.body, &mut |stmt, out| match &stmt.kind {
            StmtKind::While { body, .. } if body.iter().any(|own| is_call_of(own, step.name())) => {
                out.append(&mut code)
            }
            _ => out.push(stmt),
        });
        prepared.program.routines[self.host.index()] = builder.routine;
        Ok(())
    }

    fn differentiated(&self, guards: &Guards, active: &ClassSet, warnings: &mut Vec<Diagnostic>) -> Differentiated {
        let analysis = self.activity.analysis;
        let signs = [
            (guards.unsteady_update(), "only this test lets an iteration change"),
            (contraction::flush_to_zero(analysis, self.step), "this test takes the derivative from small values of"),
            (contraction::running_sum(analysis, self.step, active), "the iterations do nothing but add to"),
            (contraction::moving_store(analysis, self.step, active), "each iteration writes another part of"),
        ];
        let sign = signs.into_iter().find_map(|(found, what)| Some((found?, what)));
        if let Some(((stmt, class), what)) = sign {
            let step = analysis.routine(self.step);
            let own =
                step.symbol_ids().find(|&id| analysis.storage.class(self.step, id) == class).map(|id| &step[id].name);
            let variable = own
                .or(analysis.storage.segment(class).map(|own| &own.member))
                .map_or("", |name| name.split('$').next().unwrap_or(name));
            let cause = format!("{what} `{variable}`, so all iterations are differentiated, and their start counts");
            warnings.push(Diagnostic::warning(
                "unsteady-iteration",
                stmt.span,
                cause,
                "let every iteration do the same, or use `--root`",
            ));
            return Differentiated::All;
        }
        let mut allocates = !analysis.effects(self.step).reshaped.intersection(analysis.storage.globals()).is_empty();
        for id in analysis.reached_from(self.step) {
            let routine = analysis.routine(id);
            walk_stmts(&routine.body, &mut |stmt| {
                allocates |= stmt.allocated_arrays().into_iter().any(|own| routine.is_in_common(own))
            });
        }
        if allocates || guards.has_first_call_work(self.names) { Differentiated::First } else { Differentiated::None }
    }

    /// The routine that runs the loop to its end, and returns to the start of the iteration that will be repeated. A
    /// loop with no iteration before its last has that one forced.
    fn approach(&self, keeper: &Keeper, differentiated: Differentiated) -> Routine {
        let step = self.activity.analysis.routine(self.step);
        let mut routine = Builder::like(step, self.names.private(&[self.name, "plain"]), self.names).routine;
        let added = [("start$", Type::INTEGER), ("again$1", Type::LOGICAL)];
        let [start, earlier] =
            added.map(|(name, ty)| routine.add(Symbol::local(self.names.spell(name), ty).with_role(Role::Argument)));
        routine.signature.params = [&[Some(start), Some(earlier)], &step.signature.params[..]].concat();
        let [exit, steps, forced] = controls(step);
        let [count, chosen] = [steps, start].map(|id| routine.read(id));
        let (one_step, goes_on) =
            (pass_on(step.name(), [], &routine, 2), compare(&routine.read(exit), BinaryOp::Eq, 0));
        let mut choice = vec![Stmt::assign(start, at_least(0, plus(count.clone(), Expr::int(-2))))];
        if differentiated == Differentiated::First {
            choice.push(Stmt::when(compare(&count, BinaryOp::Eq, 2), vec![Stmt::assign(start, Expr::int(1))]));
        }
        let is_last = Expr::binary(BinaryOp::Ge, plus(chosen.clone(), Expr::int(1)), count.clone());
        let is_early =
            Expr::binary(BinaryOp::And, Expr::binary(BinaryOp::Lt, count.clone(), chosen.clone()), goes_on.clone());
        let runs_on = routine.add(Symbol::local(self.names.spell("last$"), Type::LOGICAL));
        let parts = [
            vec![repeat_while(
                goes_on,
                vec![keeper.call_from(Action::SaveIfDue, count.clone(), &routine, 2), one_step.clone()],
            )],
            choice,
            vec![
                Stmt::assign(runs_on, is_last),
                call(state::SILENCE, [routine.read(earlier)]),
                keeper.call_from(Action::Restore, chosen.clone(), &routine, 2),
            ],
            vec![
                repeat_while(is_early, vec![one_step]),
                keeper.call_from(Action::Save, chosen, &routine, 2),
                Stmt::assign(forced, routine.read(runs_on)),
            ],
        ];
        routine.body = parts.concat();
        routine.leading_comments =
            vec![format!(" The loop in {}, and the return to its last iteration but one.", self.name)];
        routine
    }

    /// The marks of all that the step reads or writes, in the host.
    fn marks(&self, host: &mut Routine, args: &[Arg], outer: &dyn Fn(SymbolId) -> SymbolId) -> Result<Block, String> {
        let analysis = self.activity.analysis;
        let (step, effects) = (analysis.routine(self.step), analysis.effects(self.step));
        let mut used = effects.reads.clone();
        used.union_with(&effects.writes);
        let used = used.intersection(&effects.floating);
        let dummies = step.signature.params.iter().flatten().filter(|&&own| step[own].is_storage());
        let mut variables =
            Vec::from_iter(dummies.map(|&own| Named { variable: outer(own), source: (self.step, own) }));
        variables.extend(leaves::import_globals(analysis, self.step, host));
        let mut marks = Block::from_iter(
            used.iter().filter_map(|class| watch::mark_common(analysis, class, effects.writes.contains(class))),
        );
        for Named { variable, source: (owner, symbol) } in variables {
            let (view, original) = (analysis.storage.view(owner, symbol), &analysis.routine(owner)[symbol]);
            let is_aimed = original.attributes.pointer
                && effects.writes.contains(view.own)
                && !adfor_analysis::Liveness::new(analysis).on_entry(self.step).contains(view.own);
            let found = leaves::leaves(analysis, host, variable, used.contains(view.class), &used)
                .or_else(|_| leaves::leaves(analysis, host, variable, false, &used.intersection(&effects.writes)))?;
            for leaf in found.into_iter().filter(|own| host[own.symbol].ty.is_floating() && !is_aimed) {
                let class = analysis.storage.component_class(&host[leaf.symbol]).unwrap_or(view.class);
                let mut count = None;
                if leaf.symbol == variable && original.role == Role::Argument && !original.is_deferred() {
                    count = state::extent(analysis, self.step, symbol)
                        .and_then(|own| leaves::in_callers_terms(step, own, args));
                    if count.is_none() && !adfor_analysis::has_extent(host, variable, &[]) {
                        continue;
                    }
                }
                marks.push(watch::mark(host, leaf, count, effects.writes.contains(class)));
            }
        }
        Ok(marks)
    }
}
