//! The COLLAPSE clause. Sharing the outer loop alone gives the best derivative code, but gives a thread other
//! iterations than the original does. Where a program may count on those, the nest becomes one loop.

use adfor_ir::build::{Builder, at_least};
use adfor_ir::{
    Block, Clause, Construct, Directive, Expr, Intrinsic, LoopControl, Routine, Stmt, StmtKind, SymbolId, Type,
    walk_stmts,
};

fn is_remark(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Comment(_) | StmtKind::Label(_))
}

/// The number of loops that a construct shares.
pub fn depth(routine: &Routine, construct: &Construct) -> i64 {
    let named = construct.clauses.iter().find_map(|clause| match clause {
        Clause::Collapse(depth) => routine.integer_value(depth),
        _ => None,
    });
    named.unwrap_or((construct.directive == Directive::Loop).into())
}

/// If a region is one shared loop without chunks, OpenMP promises nothing of a thread's iterations.
pub fn drop_from_lone_loop(region: &mut Block) {
    let mut work = region.iter_mut().filter(|stmt| !is_remark(stmt) && stmt.directive() != Some(&Directive::Barrier));
    if let (Some(Stmt { kind: StmtKind::OpenMp(lone), .. }), None) = (work.next(), work.next())
        && lone.clauses.iter().all(|clause| match clause {
            Clause::Schedule(kind, chunk) => kind != "runtime" && chunk.is_none(),
            _ => true,
        })
    {
        lone.clauses.retain(|clause| !matches!(clause, Clause::Collapse(_)));
    }
}

/// Whether threads may go on from a shared loop without waiting. `is_region` says that they wait at the block's end.
pub fn has_nowait(block: &[Stmt], is_region: bool) -> bool {
    let work: Vec<&Stmt> = block.iter().filter(|stmt| !is_remark(stmt)).collect();
    work.iter().enumerate().any(|(position, stmt)| {
        let waits = work.get(position + 1).map_or(is_region, |next| next.directive() == Some(&Directive::Barrier));
        (stmt.directive() == Some(&Directive::Loop) && !waits)
            || stmt.blocks().into_iter().any(|inner| has_nowait(inner, false))
    })
}

/// The static schedule gives a thread the same iterations of two loops of one length. It is the default in practice,
/// and programs with NOWAIT count on that too.
pub fn assignment_matters(construct: &Construct, routine_has_nowait: bool) -> bool {
    let schedule = construct.clauses.iter().find_map(|clause| match clause {
        Clause::Schedule(kind, _) => Some(kind.as_str()),
        _ => None,
    });
    match schedule {
        Some("static" | "runtime") => true,
        Some("dynamic" | "guided") => false,
        _ => routine_has_nowait,
    }
}

fn sets_a_temporary(routine: &Routine, stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Assign { target, .. } => routine[target.symbol].generated,
        StmtKind::Call { result: Some(result), .. } => routine[*result].generated,
        _ => false,
    }
}

/// A nest of loops, taken apart.
pub struct Nest {
    /// Works out the inner bounds.
    before: Block,
    /// Outermost first.
    controls: Vec<LoopControl>,
    body: Block,
}

impl Nest {
    /// Nothing unless so many loops are nested perfectly, and the bounds of none depend on another.
    pub fn of(routine: &Routine, outer: &Stmt, depth: i64) -> Option<Nest> {
        let mut nest = Nest { before: Block::new(), controls: Vec::new(), body: vec![outer.clone()] };
        let mut endings = Block::new();
        for _ in 0..depth {
            let position = nest.body.iter().rposition(|stmt| !is_remark(stmt))?;
            endings.splice(0..0, nest.body.split_off(position + 1));
            let StmtKind::Do(do_loop) = nest.body.pop()?.kind else { return None };
            let is_counter = |id| nest.controls.iter().any(|control| control.variable == id);
            let mut varies = false;
            do_loop.control.exprs(&mut |bound| bound.symbols(&mut |id| varies |= is_counter(id)));
            walk_stmts(&nest.body, &mut |stmt| stmt.symbols(&mut |id| varies |= is_counter(id)));
            if varies || !nest.body.iter().all(|stmt| is_remark(stmt) || sets_a_temporary(routine, stmt)) {
                return None;
            }
            nest.before.extend(std::mem::replace(&mut nest.body, do_loop.body));
            nest.controls.push(do_loop.control);
        }
        nest.body.append(&mut endings);
        Some(nest)
    }

    /// One loop that numbers the iterations from 0, and each old counter with its step. `first` gets what must run
    /// before the loop.
    pub fn flattened(self, builder: &mut Builder, first: &mut Block) -> (Stmt, Vec<(SymbolId, Expr)>) {
        first.extend(self.before);
        let number = builder.unshared("trip", Type::LONG);
        let (mut settings, mut steps, mut inner_trips) = (Block::new(), Vec::new(), None);
        for (level, mut control) in self.controls.into_iter().enumerate().rev() {
            let ty = builder.routine[control.variable].ty;
            for bound in [&mut control.start].into_iter().chain(&mut control.step) {
                keep_unless_constant(builder, bound, ty, first);
            }
            let mut trips = at_least(0, control.trip_count(&builder.routine)).widened();
            keep(builder, &mut trips, Type::LONG, first);
            let mut position = builder.routine.read(number);
            if let Some(inner) = inner_trips.clone() {
                position = position / inner;
            }
            if level > 0 {
                position = Expr::intrinsic(Intrinsic::Mod, Type::LONG, vec![position, trips.clone()]);
            }
            if let Some(step) = &control.step {
                position = position * step.clone();
            }
            settings.insert(0, Stmt::assign(control.variable, (control.start.clone() + position).converted(ty)));
            steps.push((control.variable, control.step_or_one()));
            inner_trips = Some(inner_trips.map_or(trips.clone(), |inner| inner * trips));
        }
        let last = inner_trips.unwrap_or(Expr::int(0)) - Expr::int(1);
        (Stmt::count(number, Expr::int(0), last, [settings, self.body].concat()), steps)
    }
}

/// Has `first` put a bound in a variable, since the loop's body may change what it reads.
pub fn keep_unless_constant(builder: &mut Builder, bound: &mut Expr, ty: Type, first: &mut Block) {
    if builder.routine.integer_value(bound).is_none() {
        keep(builder, bound, ty, first);
    }
}

fn keep(builder: &mut Builder, value: &mut Expr, ty: Type, first: &mut Block) {
    let kept = builder.unshared("limit", ty);
    first.push(Stmt::assign(kept, std::mem::replace(value, builder.routine.read(kept))));
}
