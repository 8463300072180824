//! `--fixed-point`: reverses a loop that has converged. All its late iterations have the same way
//! back, so one is recorded, and reversed until the adjoints no longer move.

use std::collections::HashSet;

use adfor_analysis::{ClassSet, Specialisation, has_extent};
use adfor_ir::build::{allocate, element_count, inquiry, number, plus};
use adfor_ir::{
    BinaryOp, Block, Call, Category, Dim, Expr, ExprKind, Intrinsic, Name, Place, Stmt, StmtKind, Symbol, SymbolId,
    Type, jump_counts, walk_stmts,
};

use super::Reverser;
use super::fragment::{Fragment, Memo};
use super::movers::Move;
use crate::adjoint::rerun::copies;
use crate::adjoint::{checkpoint, rerun};
use crate::shadows::arguments;
use crate::tape;

/// Whether a loop's body iterates, rather than walk through an array. A DO loop has a `counter`.
pub fn iterates(body: &[Stmt], counter: Option<SymbolId>) -> bool {
    let (mut computes, mut walks, mut outwards) = (false, false, jump_counts(body));
    walk_stmts(body, &mut |stmt| {
        let mut note = |place: &Place| place.exprs(&mut |index| index.symbols(&mut |id| walks |= Some(id) == counter));
        stmt.exprs(&mut |expr| expr.walk(&mut |part| part.as_place().into_iter().for_each(&mut note)));
        match &stmt.kind {
            StmtKind::Assign { target, value } => {
                note(target);
                computes |= value.ty.is_floating();
            }
            StmtKind::Call { .. } => computes = true,
            StmtKind::Label(label) => _ = outwards.remove(label),
            _ => {}
        }
    });
    computes && (!walks || !outwards.is_empty())
}

/// The code that finds out how far the adjoints have moved in one sweep.
#[derive(Default)]
struct Watch {
    enter: Block,
    compare: Block,
    leave: Block,
}

/// The loop is a DO or a DO WHILE whose body is one call, in the user's routine `name`.
pub(super) fn fixed_point_loop(reverser: &mut Reverser, stmt: &Stmt, name: &Name, written: &ClassSet) -> Fragment {
    let step = &stmt.blocks()[0][0];
    let callee = reverser.specialisation.callee(step).expect("the loop is active");
    let [steps, counter, verdict] = [(); 3].map(|()| reverser.builder.temporary("k", Type::INTEGER));
    let [count, sweeps, outcome] = [steps, counter, verdict].map(|id| reverser.builder.routine.read(id));
    let mut memo = Memo::default();
    let rerun = rerun::prepare(reverser, stmt, step, Some(callee.frame.routine), written, &mut memo);
    let inputs =
        reverser.recorder().join([false, true].map(|changing| rerun::record_inputs(reverser, &rerun, changing, false)));
    let counted = stmt.with_blocks(|_| vec![step.clone(), Stmt::assign(steps, plus(count.clone(), Expr::int(1)))]);
    let forward = [inputs.forward, vec![Stmt::assign(steps, Expr::int(0)), counted]].concat();

    // The last step may leave the loop half way, so it is reversed once, and the one before it repeated.
    let StmtKind::Call { call, .. } = &step.kind else { unreachable!("the body is a call") };
    let step_again = Stmt::call(Call { args: rerun.args.clone(), ..call.clone() });
    let snapshot = reverser.recorder().seal(rerun::record_inputs(reverser, &rerun, true, true));
    let earlier = Stmt::count(counter, Expr::int(3), count.clone(), vec![step_again.clone()]);
    let last = checkpoint::record_and_reverse(reverser, step, callee, &rerun, written, &mut memo);
    let last = [vec![earlier], snapshot.forward.clone(), vec![step_again], last, snapshot.backward.clone()].concat();

    let mut record = checkpoint::record_and_reverse(reverser, step, callee, &rerun, written, &mut memo);
    let (record, mut sweep, end) = if reruns_within(reverser, callee) {
        // Its reverse sweep writes on the tape, so each sweep records anew.
        (Block::new(), [snapshot.forward, record, snapshot.backward].concat(), Block::new())
    } else {
        let reverse = record.pop().expect("the reverse sweep comes last");
        record.insert(0, tape::begin(true));
        (record, vec![tape::call("rewind", []), reverse], vec![tape::call("end", [])])
    };
    let watch = watch_adjoints(reverser, step, callee, verdict, &mut memo);
    sweep.push(Stmt::assign(verdict, Expr::int(-1)));
    sweep.extend(watch.compare);
    sweep.push(Stmt::assign(counter, plus(sweeps.clone(), Expr::int(1))));
    let goes_on = Call::external("adfor_fixed_point_goes_on", [Expr::text(name), count.clone(), sweeps, outcome]);
    let condition = Expr { ty: Type::LOGICAL, kind: ExprKind::Call(Box::new(goes_on)) };
    let start = [Stmt::assign(counter, Expr::int(0)), Stmt::assign(verdict, Expr::int(1))];
    let repeat = vec![StmtKind::While { condition, body: sweep }.into()];
    let repeated = [record, watch.enter, start.into(), repeat, end, watch.leave].concat();

    let at_least = |least| Expr::binary(BinaryOp::Ge, count.clone(), Expr::int(least));
    let again = rerun::silenced(reverser, vec![Stmt::when(at_least(2), last), Stmt::when(at_least(1), repeated)]);
    let backward = [rerun.enter, inputs.backward, again, rerun.leave].concat();
    memo.recorded.push(steps);
    reverser.recorder().with_memo(Fragment { forward, backward, reserves: true, ..Fragment::default() }, memo)
}

/// Whether a step leads to a checkpoint, or to a loop with a step of its own.
fn reruns_within(reverser: &Reverser, step: Specialisation) -> bool {
    let (mut seen, mut pending, mut found) = (HashSet::new(), vec![step], false);
    while let Some(specialisation) = pending.pop() {
        walk_stmts(&specialisation.routine.body, &mut |stmt| {
            let callee = matches!(stmt.kind, StmtKind::Call { .. }).then(|| specialisation.callee(stmt)).flatten();
            if let Some(callee) = callee.filter(|callee| seen.insert(callee.id)) {
                found |=
                    reverser.plan.is_checkpointed(callee) || reverser.plan.steps.contains_key(callee.routine.name());
                pending.push(callee);
            }
        });
    }
    found
}

/// Watches the adjoint of each argument whose size is known, and of each piece of COMMON.
fn watch_adjoints(
    reverser: &mut Reverser,
    step: &Stmt,
    callee: Specialisation,
    verdict: SymbolId,
    memo: &mut Memo,
) -> Watch {
    let mut watch = Watch::default();
    for (arg, is_active) in arguments(reverser.specialisation, step).iter().zip(callee.active_dummies()) {
        let Some(variable) = arg.as_place().filter(|_| is_active).map(|place| place.symbol) else { continue };
        if has_extent(reverser.specialisation.routine, variable, reverser.shadows.sized()) {
            let dims = copies::dims_on_entry(reverser, variable);
            let count = element_count(&reverser.builder.routine, &dims).converted(Type::INTEGER);
            let count = if matches!(count.kind, ExprKind::Integer(_)) { count } else { reverser.copied(&count, memo) };
            let adjoint = reverser.shadows.of(&mut reverser.builder, variable).objects[0];
            watch_one(reverser, adjoint, count, verdict, &mut watch);
        }
    }
    let mut shared = callee.useful_on_entry().clone();
    shared.union_with(callee.useful_at_exit());
    for class in shared.intersection(reverser.specialisation.analysis().storage.globals()).iter() {
        let adjoint = reverser.shadows.whole(&mut reverser.builder, class).1.objects[0];
        let count = element_count(&reverser.builder.routine, &reverser.builder.routine[adjoint].dims);
        watch_one(reverser, adjoint, count, verdict, &mut watch);
    }
    watch
}

fn watch_one(reverser: &mut Reverser, adjoint: SymbolId, count: Expr, verdict: SymbolId, watch: &mut Watch) {
    let Symbol { name, ty, dims, .. } = reverser.builder.routine[adjoint].clone();
    if !ty.is_floating() {
        return;
    }
    let [old, new] = ["old$", "new$"].map(|prefix| {
        let copy = Symbol::local(reverser.plan.names.prefixed(prefix, &name), ty).with_deferred_shape(1);
        reverser.builder.routine.add(copy)
    });
    let most = reverser.builder.unshared("most", Type::DOUBLE);
    let read = |id| reverser.builder.routine.read(id);
    let copy_to = |copy| match dims.is_empty() {
        true => Stmt::assign(copy, read(adjoint)),
        false => reverser.plan.movers.call(Move::Copy, count.clone(), vec![read(copy), read(adjoint)]),
    };
    watch.enter.extend([old, new].map(|copy| allocate(copy, [Dim::up_to(count.clone())])));
    watch.enter.extend([copy_to(old), Stmt::assign(most, number(0.0, Type::DOUBLE))]);

    let real = ty.with_category(Category::Real);
    let norm = |array| Expr::intrinsic(Intrinsic::Sum, real, vec![Expr::intrinsic(Intrinsic::Abs, real, vec![array])]);
    let epsilon = Expr { ty: real, ..inquiry("epsilon", vec![number(1.0, real)]) };
    let sizes = [norm(read(new) - read(old)), norm(read(new)), epsilon].map(|size| size.converted(Type::DOUBLE));
    let judge = Call::external("adfor_fixed_point_judge", sizes.into_iter().chain([read(most), read(verdict)]));
    watch.compare.extend([copy_to(new), Stmt::call(judge), Stmt::assign(old, read(new))]);
    watch.leave.push(StmtKind::Deallocate(vec![old, new]).into());
}
