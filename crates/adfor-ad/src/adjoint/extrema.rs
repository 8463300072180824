//! A running maximum or minimum has a derivative only from the elements that equal its result. So one loop without
//! derivatives finds the result, another finds the first and last such element, and the user's loop runs between those.

use adfor_ir::build::{Names, given, plus};
use adfor_ir::semantics::{holds_call, is_repeatable, is_shared, names_any, without_parentheses};
use adfor_ir::{
    BinaryOp, Block, Category, Expr, ExprKind, Intrinsic, LoopControl, Routine, Stmt, StmtKind, Symbol, SymbolId, Type,
    UnaryOp, walk_stmts_mut,
};

/// A loop that is known to be shorter stays as it is.
const FEWEST_ITERATIONS: i64 = 16;
const STRIP_LENGTH: i64 = 128;

/// Declares its temporaries in `routine`.
pub fn narrowed_to_ties(routine: &mut Routine, names: &Names, stmt: &Stmt) -> Option<Block> {
    let StmtKind::Do(do_loop) = &stmt.kind else { return None };
    let mut statements =
        do_loop.body.iter().filter(|inner| !matches!(inner.kind, StmtKind::Label(_) | StmtKind::Comment(_)));
    let (Some(update), None, control) = (statements.next(), statements.next(), &do_loop.control) else { return None };
    let (extreme, element, beaten) = as_update(update)?;
    let (counter, ty) = (control.variable, routine[extreme].ty);
    let is_plain = |expr: &Expr| {
        is_repeatable(expr) && !holds_call(expr) && !names_any(expr, |id| id == extreme || routine.is_equivalenced(id))
    };
    let is_fixed = |bound: &Expr| bound.ty == Type::INTEGER && is_plain(bound) && !names_any(bound, |id| id == counter);
    let is_suited = (ty.category, element.ty) == (Category::Real, ty)
        && !routine.is_equivalenced(extreme)
        && routine[counter].ty == Type::INTEGER
        && !is_shared(routine, counter)
        && control.stride(routine) == Some(1)
        && (is_fixed(&control.start) && is_fixed(&control.end))
        && (is_exact(element) && is_plain(element) && names_any(element, |id| id == counter))
        && routine.integer_value(&control.trip_count(routine)).is_none_or(|trips| trips >= FEWEST_ITERATIONS);
    if !is_suited {
        return None;
    }
    let name = routine[extreme].name.clone();
    let [result, first, last, end] =
        [("result", ty), ("first", Type::INTEGER), ("last", Type::INTEGER), ("end", Type::INTEGER)]
            .map(|(part, ty)| routine.add(Symbol::local(names.join(&[&name, part]), ty)));
    let [count, strip] = [("ties", Type::INTEGER), ("strip", Type::LONG)]
        .map(|(part, ty)| routine.add(Symbol::local(names.join(&[&name, part]), ty)));
    let read = |id| routine.read(id);

    let mut search = vec![update.clone()];
    walk_stmts_mut(&mut search, &mut |inner| {
        inner.places_mut(&mut |place| _ = (place.symbol == extreme).then(|| place.symbol = result));
        if let StmtKind::Assign { value, .. } = &mut inner.kind {
            *value = given(value.clone());
        }
    });
    // A NaN is never beaten, so the user's statement decides what becomes of it.
    let is_beaten = Expr::binary(beaten, element.clone(), read(result));
    let note = |function, end: SymbolId, otherwise: Expr| {
        let candidate =
            Expr::intrinsic(Intrinsic::Merge, Type::INTEGER, vec![otherwise, read(counter), is_beaten.clone()]);
        Stmt::assign(end, Expr::intrinsic(function, Type::INTEGER, vec![read(end), candidate]))
    };
    let none = plus(control.start.clone(), Expr::int(-1));
    let ties = vec![note(Intrinsic::Min, first, read(end)), note(Intrinsic::Max, last, none.clone())];
    // Counting can be vectorised, so the search looks closely only at the strips that hold a tie.
    let wide_end = control.end.clone().widened();
    let strip_end =
        Expr::intrinsic(Intrinsic::Min, Type::LONG, vec![plus(read(strip), Expr::int(STRIP_LENGTH - 1)), wide_end]);
    let within = LoopControl {
        start: read(strip).converted(Type::INTEGER),
        end: strip_end.converted(Type::INTEGER),
        ..control.clone()
    };
    let counting = Stmt::when(!is_beaten.clone(), vec![Stmt::assign(count, plus(read(count), Expr::int(1)))]);
    let has_tie = Expr::binary(BinaryOp::Gt, read(count), Expr::int(0));
    let each_strip = vec![
        Stmt::assign(count, Expr::int(0)),
        Stmt::do_loop(within.clone(), vec![counting]),
        Stmt::when(has_tie, vec![Stmt::do_loop(within, ties)]),
    ];
    let strips = LoopControl { variable: strip, step: Some(Expr::int(STRIP_LENGTH)), ..control.clone() };
    let mut narrow = stmt.clone();
    if let StmtKind::Do(do_loop) = &mut narrow.kind {
        do_loop.control = LoopControl { start: read(first), end: read(last), ..control.clone() };
    }
    Some(vec![
        Stmt::comment(format!("Only the elements that equal the final {name} have a part in its derivative.")),
        Stmt::assign(result, given(read(extreme))),
        Stmt::do_loop(control.clone(), search),
        Stmt::assign(end, read(counter)),
        Stmt::assign(first, read(counter)),
        Stmt::assign(last, none),
        Stmt::do_loop(strips, each_strip),
        narrow,
        Stmt::assign(counter, read(end)),
    ])
}

/// `m = max(m, e)` or `if (e .gt. m) m = e`, in any of their forms: `m`, `e`, and how an `e` that loses compares with `m`.
fn as_update(stmt: &Stmt) -> Option<(SymbolId, &Expr, BinaryOp)> {
    use BinaryOp::{Ge, Gt, Le, Lt};
    let (assignment, test) = match &stmt.kind {
        StmtKind::If { arms, otherwise } if arms.len() == 1 && arms[0].body.len() == 1 && otherwise.is_empty() => {
            (&arms[0].body[0], Some(without_parentheses(arms[0].condition.clone())))
        }
        _ => (stmt, None),
    };
    let StmtKind::Assign { target, value } = &assignment.kind else { return None };
    let is_target = |expr: &Expr| expr.as_place() == Some(target);
    let (element, is_greatest) = match (test.map(|test| test.kind), &value.kind) {
        (Some(ExprKind::Binary(op @ (Ge | Gt | Le | Lt), left, right)), _) => {
            match (is_target(&left), is_target(&right)) {
                (false, true) if *left == *value => (value, matches!(op, Ge | Gt)),
                (true, false) if *right == *value => (value, matches!(op, Le | Lt)),
                _ => return None,
            }
        }
        (None, ExprKind::Intrinsic(call))
            if matches!(call.function, Intrinsic::Max | Intrinsic::Min) && call.args.len() == 2 =>
        {
            (&call.args[1 - call.args.iter().position(is_target)?], call.function == Intrinsic::Max)
        }
        _ => return None,
    };
    (target.subscripts.is_empty() && value.ty == element.ty).then_some((
        target.symbol,
        element,
        if is_greatest { Lt } else { Gt },
    ))
}

/// Whether a value is the same wherever a compiler evaluates it.
fn is_exact(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Ref(place) => !place.subscripts.is_empty(),
        ExprKind::Paren(inner) | ExprKind::Unary(UnaryOp::Neg, inner) => is_exact(inner),
        ExprKind::Intrinsic(call) => {
            call.function == Intrinsic::Abs && call.args[0].ty == value.ty && is_exact(&call.args[0])
        }
        _ => false,
    }
}
