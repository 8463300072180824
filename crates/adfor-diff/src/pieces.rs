//! Pieces of IR that several modes and drivers build.

use adfor_ir::{
    BinaryOp, Block, Category, Dim, Expr, ExprKind, Intrinsic, LoopControl, Place, Role, Routine, Stmt, StmtKind,
    Subscript, SymbolId, Type, UnaryOp, walk_stmts,
};

use crate::effects::is_repeatable;

/// A literal of the precision of `ty`; for an integer type, an integer.
pub fn number(value: f64, ty: Type) -> Expr {
    let magnitude =
        if ty.is_floating() { Expr::real(&value.abs().to_string(), ty) } else { Expr::int(value.abs() as i64) };
    if value < 0.0 { -magnitude } else { magnitude }
}

pub fn without_parentheses(mut expr: Expr) -> Expr {
    while let ExprKind::Paren(inner) = expr.kind {
        expr = *inner;
    }
    expr
}

/// The value as a variable of type `ty` receives it, with a conversion that loses anything spelt out.
pub fn narrowed(value: Expr, ty: Type) -> Expr {
    let loses =
        value.ty.is_floating() && (value.ty.category > ty.category || value.ty.kind.number() > ty.kind.number());
    if loses { value.converted(ty) } else { value }
}

/// A real value, or the two parts of a complex one.
pub fn reals_of(value: Expr) -> Vec<Expr> {
    let real = value.ty.with_category(Category::Real);
    let imaginary = value.ty.is_complex().then(|| Expr::intrinsic(Intrinsic::Aimag, real, vec![value.clone()]));
    [value.converted(real)].into_iter().chain(imaginary).collect()
}

pub fn holds_call(expr: &Expr) -> bool {
    expr.any(&mut |part| matches!(part.kind, ExprKind::Call(_)))
}

/// Whether an expression is as cheap to repeat as to keep in a temporary.
pub fn is_plain(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Integer(_) | ExprKind::Real(_) | ExprKind::Complex(..) | ExprKind::Logical(_) => true,
        ExprKind::Ref(_) => !holds_call(expr),
        ExprKind::Unary(UnaryOp::Neg, inner) | ExprKind::Paren(inner) => is_plain(inner),
        ExprKind::Intrinsic(call) if call.function == Intrinsic::Convert => is_plain(&call.args[0]),
        _ => false,
    }
}

/// `a + b` of integers, with literals folded.
pub fn plus(a: Expr, b: Expr) -> Expr {
    match (a.kind, b.kind) {
        (ExprKind::Integer(a), ExprKind::Integer(b)) => Expr::int(a.saturating_add(b)),
        (ExprKind::Integer(0), kind) => Expr { ty: b.ty, kind },
        (kind, ExprKind::Integer(0)) => Expr { ty: a.ty, kind },
        (kind, ExprKind::Integer(b @ ..0)) => Expr { ty: a.ty, kind } - Expr::int(b.saturating_neg()),
        (first, second) => Expr { ty: a.ty, kind: first } + Expr { ty: b.ty, kind: second },
    }
}

/// `a*b` of integers, with literals folded.
pub fn times(a: Expr, b: Expr) -> Expr {
    match (&a.kind, &b.kind) {
        (ExprKind::Integer(a), ExprKind::Integer(b)) => Expr::int(a.saturating_mul(*b)),
        (ExprKind::Integer(1), _) => b,
        (_, ExprKind::Integer(1)) => a,
        _ => a * b,
    }
}

pub fn at_least(floor: i64, value: Expr) -> Expr {
    match value.kind {
        ExprKind::Integer(value) => Expr::int(value.max(floor)),
        _ => Expr::intrinsic(Intrinsic::Max, value.ty, vec![Expr::int(floor).converted(value.ty), value]),
    }
}

/// The number of elements of an array whose bounds are all given.
pub fn element_count(routine: &Routine, dims: &[Dim]) -> Expr {
    let fold = |bound: Expr| routine.integer_value(&bound).map_or(bound, Expr::int);
    let extent = |dim: &Dim| {
        let upper = fold(dim.upper.clone().expect("the extent is known"));
        match fold(dim.lower_bound()) {
            Expr { kind: ExprKind::Integer(lower), .. } => at_least(0, plus(upper, Expr::int(1 - lower))),
            lower => at_least(0, upper - lower + Expr::int(1)),
        }
    };
    dims.iter().map(extent).fold(Expr::int(1), times)
}

/// An element of a variable or a section, and the loops in which it takes each position in storage
/// order. There must be a counter for each dimension.
pub fn for_each_element(
    routine: &Routine,
    place: &Place,
    counters: &[SymbolId],
) -> (Place, impl FnOnce(Block) -> Block + use<>) {
    let mut loops = Vec::new();
    let mut indices = Vec::new();
    for (position, dim) in routine[place.symbol].dims.iter().enumerate() {
        let range = match place.subscripts.get(position) {
            Some(Subscript::Index(index)) => {
                indices.push(index.clone());
                continue;
            }
            Some(Subscript::Section(range)) => (**range).clone(),
            None => Default::default(),
        };
        let is_allocatable = routine[place.symbol].role == Role::Allocatable;
        let bound = |name: &str, declared: Option<Expr>| match declared {
            Some(declared) if !is_allocatable => declared,
            _ => inquiry(name, vec![routine.read(place.symbol), Expr::int(position as i64 + 1)]),
        };
        let start = range.start.unwrap_or_else(|| bound("lbound", Some(dim.lower_bound())));
        let end = range.end.unwrap_or_else(|| bound("ubound", dim.upper.clone()));
        let variable = counters[loops.len()];
        indices.push(routine.read(variable));
        loops.push(LoopControl { variable, start, end, step: range.step });
    }
    let wrap = move |body| loops.into_iter().fold(body, |body, control| vec![Stmt::do_loop(control, body)]);
    (Place::element(place.symbol, indices), wrap)
}

pub fn inquiry(name: &str, args: Vec<Expr>) -> Expr {
    let call =
        adfor_ir::IntrinsicCall { function: Intrinsic::Inquiry, spelling: Some(name.into()), args, named: vec![] };
    Expr { ty: Type::INTEGER, kind: ExprKind::Intrinsic(Box::new(call)) }
}

/// `allocate (array(bounds))`.
pub fn allocate(array: SymbolId, dims: impl IntoIterator<Item = Dim>) -> Stmt {
    let subscripts = dims.into_iter().map(|dim| match dim.lower {
        None => Subscript::Index(dim.upper.expect("the extent is known")),
        start => Subscript::Section(Box::new(adfor_ir::Range { start, end: dim.upper, step: None })),
    });
    StmtKind::Allocate(vec![Place { symbol: array, subscripts: subscripts.collect(), substring: None }]).into()
}

/// Prints the items and ends the program, if `left op right`.
pub fn stop_if(left: Expr, op: BinaryOp, right: Expr, items: Vec<Expr>) -> Stmt {
    Stmt::when(Expr::binary(op, left, right), vec![Stmt::print(items), StmtKind::Stop(Some(Expr::int(1))).into()])
}

/// Puts `epilogue` before each RETURN of a routine's body, and at its end.
pub fn before_each_return(body: &mut Block, epilogue: &[Stmt]) {
    if epilogue.is_empty() {
        return;
    }
    let last = body.iter().rev().find(|stmt| !matches!(stmt.kind, StmtKind::Comment(_) | StmtKind::Format { .. }));
    let falls_off = last.is_none_or(Stmt::falls_through);
    adfor_ir::rewrite_stmts(body, &mut |stmt, out| {
        if matches!(stmt.kind, StmtKind::Return(_)) {
            out.extend_from_slice(epilogue);
        }
        out.push(stmt);
    });
    if falls_off {
        body.extend_from_slice(epilogue);
    }
}

/// An IF with no empty first branch; nothing if both are empty.
pub fn branch(condition: Expr, then: Block, otherwise: Block) -> Option<Stmt> {
    match (then.is_empty(), otherwise.is_empty()) {
        (true, true) => None,
        (true, false) => Some(Stmt::when(!condition, otherwise)),
        _ => Some(Stmt::if_else(condition, then, otherwise)),
    }
}

/// The value as a constant, without its derivatives.
pub fn given(value: Expr) -> Expr {
    Expr::intrinsic(Intrinsic::Given, value.ty, vec![value])
}

/// Whether an assignment only tells the modes that its target has become a constant.
pub fn is_marker(target: &Place, value: &Expr) -> bool {
    matches!(&value.kind, ExprKind::Intrinsic(call)
        if call.function == Intrinsic::Given && call.args[0].as_place() == Some(target))
}

/// What a value adds to `sum` or takes from it, if it does no more than that.
pub fn addends<'e>(value: &'e Expr, sum: &Place) -> Option<Vec<&'e Expr>> {
    let (mut parts, other) = match &value.kind {
        ExprKind::Ref(place) if place == sum && is_repeatable(value) && !holds_call(value) => return Some(Vec::new()),
        ExprKind::Paren(inner) => return addends(inner, sum),
        ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right) => match addends(left, sum) {
            Some(parts) => (parts, right),
            None => (addends(right, sum).filter(|_| *op == BinaryOp::Add)?, left),
        },
        _ => return None,
    };
    parts.push(other);
    Some(parts)
}

/// The target of each assignment, as often as it is one.
pub fn targets(block: &[Stmt]) -> Vec<SymbolId> {
    let mut found = Vec::new();
    walk_stmts(block, &mut |stmt| {
        if let StmtKind::Assign { target, .. } = &stmt.kind {
            found.push(target.symbol);
        }
    });
    found
}

/// Whether a variable has a life outside the statements that name it.
pub fn is_shared(routine: &Routine, symbol: SymbolId) -> bool {
    routine[symbol].role != Role::Variable
        || routine[symbol].saved
        || routine.is_in_common(symbol)
        || routine.namelists.iter().any(|(_, members)| members.contains(&symbol))
        || routine.is_equivalenced(symbol)
}

/// Whether a body only adds to the variable.
pub fn is_reduction(body: &[Stmt], variable: SymbolId) -> bool {
    let (mut mentions, mut sums) = (0, 0);
    walk_stmts(body, &mut |stmt| {
        stmt.symbols(&mut |symbol| mentions += usize::from(symbol == variable));
        sums += usize::from(matches!(&stmt.kind, StmtKind::Assign { target, value }
            if target.symbol == variable && addends(value, target).is_some()));
    });
    mentions == 2 * sums
}
