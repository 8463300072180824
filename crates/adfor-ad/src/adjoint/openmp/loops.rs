//! Loops whose iterations a team shares.

use adfor_analysis::ClassSet;
use adfor_ir::build::{Builder, Names};
use adfor_ir::{Call, Clause, Construct, Declared, Directive, Expr, Program, Stmt, StmtKind, Type, walk_stmts_mut};

use super::library;
use crate::adjoint::Reverser;
use crate::adjoint::fragment::{Fragment, Memo};
use crate::adjoint::openmp::barriers;

const RANGE: &str = "adfor_team_range";

/// Gives each thread its bounds for the loops with the plain static schedule. These are then ordinary loops, which
/// need no record of their iterations.
pub fn divide_static_loops(program: &mut Program, names: &Names) {
    program.declared.insert(RANGE.into(), Declared::ChangesValues(vec![3, 4]));
    for routine in &mut program.routines {
        let mut body = std::mem::take(&mut routine.body);
        let mut builder = Builder::new(std::mem::replace(routine, adfor_ir::Routine::new(routine.kind, "")), names);
        walk_stmts_mut(&mut body, &mut |stmt| {
            let StmtKind::OpenMp(construct) = &mut stmt.kind else { return };
            let is_static =
                |clause: &Clause| matches!(clause, Clause::Schedule(kind, None) if kind == "static" || kind == "auto");
            let position = construct.body.iter().position(|inner| matches!(inner.kind, StmtKind::Do(_)));
            if let (Directive::Loop, Some(position), true) =
                (&construct.directive, position, construct.clauses.iter().all(is_static))
                && let StmtKind::Do(do_loop) = &mut construct.body[position].kind
                && builder.routine[do_loop.control.variable].ty.same_storage(Type::INTEGER)
            {
                let [first, last] =
                    ["first$", "last$"].map(|name| builder.integer(name)).map(|id| builder.routine.read(id));
                let control = &mut do_loop.control;
                let bounds = [
                    std::mem::replace(&mut control.start, first.clone()),
                    std::mem::replace(&mut control.end, last.clone()),
                    control.step.clone().unwrap_or(Expr::int(1)),
                ];
                let args = bounds.into_iter().map(|bound| bound.converted(Type::INTEGER)).chain([first, last]);
                construct.body.insert(position, Stmt::call(Call::external(RANGE, args)).at(stmt.span));
                (construct.directive, construct.clauses) = (Directive::OwnIterations, Vec::new());
            }
        });
        *routine = adfor_ir::Routine { body, ..builder.routine };
    }
}

/// A stencil. Each thread takes its iterations in parts, so that in the reverse sweep, with a barrier after each
/// round, those that run at once are `gap` or more apart.
pub(super) fn in_rounds(reverser: &mut Reverser, construct: &Construct, gap: i64, written: &ClassSet) -> Fragment {
    let range = &construct.body[0];
    let mut args = Vec::new();
    range.exprs(&mut |arg| args.push(arg.clone()));
    let (bounds, own) = args.split_at(3);
    let mut memo = Memo::default();
    let [rounds, round] = [(); 2].map(|()| reverser.builder.temporary("k", Type::INTEGER));
    let [count, number] = [rounds, round].map(|id| reverser.builder.routine.read(id));
    memo.before.push(library("rounds", [bounds, &[Expr::int(gap), count.clone()]].concat()));
    memo.recorded.push(rounds);

    let body = reverser.nested(&construct.body, written, None);
    let mut body = reverser.recorder().seal(body);
    let call = body.forward.iter_mut().find(|stmt| stmt.kind == range.kind).expect("a passive call stays");
    *call = library("round", [bounds, &[Expr::int(gap), number], own].concat());
    body.forward.splice(0..0, barriers::mirrored_barrier(reverser));
    body.backward.push(Stmt::barrier());
    body.forward = vec![Stmt::count(round, Expr::int(1), count.clone(), body.forward)];
    body.backward = vec![Stmt::count(round, Expr::int(1), count, body.backward)];
    reverser.recorder().with_memo(body, memo)
}

/// The thread counts the iterations that it is given, and records each counter that it needs.
pub(super) fn shared_loop(reverser: &mut Reverser, stmt: &Stmt, construct: &Construct, written: &ClassSet) -> Fragment {
    let position = construct.body.iter().position(|inner| matches!(inner.kind, StmtKind::Do(_)));
    let (before, rest) = construct.body.split_at(position.expect("the verifier checks it"));
    let mut looped = reverser.counted_trips(&rest[0], written);
    let do_loop = looped.forward.iter_mut().find(|inner| matches!(inner.kind, StmtKind::Do(_))).expect("it is kept");
    *do_loop = stmt.with_blocks(|_| vec![do_loop.clone()]);
    reverser.recorder().join([Fragment::passive(before), looped, Fragment::passive(&rest[1..])])
}
