//! Active reals that are copied or cleared as integers, as text, or as reals of another precision. No derivative
//! follows such a store. Storage that merely serves several types in turn is no concern.

use std::collections::{BTreeMap, HashMap};

use adfor_analysis::{Activity, Analysis, ClassSet, ContextId, Invocation, RoutineId, dummies, input_places};
use adfor_ir::semantics::named_intrinsic;
use adfor_ir::{BinaryOp, Diagnostic, Expr, ExprKind, Intrinsic, Role, Span, Stmt, StmtKind, SymbolId, walk_stmts};
use indexmap::IndexSet;

/// The warning for a routine shows so many more of its statements, and so many of its calls.
const MOST_RELATED: usize = 3;

struct Finder<'a> {
    analysis: &'a Analysis<'a>,
    /// The variables of each routine that may hold the bits of an active real.
    carriers: HashMap<RoutineId, ClassSet>,
    /// For each invocation, the storage whose derivatives a caller needs afterwards.
    wanted: HashMap<ContextId, ClassSet>,
    has_grown: bool,
    stores: BTreeMap<RoutineId, IndexSet<(Span, SymbolId)>>,
    calls: BTreeMap<RoutineId, IndexSet<Span>>,
}

/// One warning for each routine that has such stores.
pub fn warnings(activity: &Activity) -> Vec<Diagnostic> {
    let analysis = activity.analysis;
    let has_views = |id| analysis.routine(id).symbol_ids().any(|symbol| analysis.is_reinterpreted(id, symbol));
    if !analysis.routine_ids().any(has_views) {
        return Vec::new();
    }
    let (carriers, wanted, stores, calls) = Default::default();
    let mut finder = Finder { analysis, carriers, wanted, has_grown: true, stores, calls };
    let specialisations = activity.specialisations();
    while std::mem::take(&mut finder.has_grown) {
        for invocation in activity.invocations() {
            let own = Vec::from_iter(
                specialisations.iter().filter(|specialisation| specialisation.context == invocation.context),
            );
            let inherited = finder.wanted.get(&invocation.context).cloned().unwrap_or_default();
            finder.block(&invocation, &invocation.routine.body, false, &|stmt| {
                let mut wanted = inherited.clone();
                own.iter().for_each(|specialisation| _ = wanted.union_with(specialisation.useful_classes_after(stmt)));
                wanted
            });
        }
    }
    finder.stores.iter().map(|(&id, stores)| finder.warning(id, stores)).collect()
}

impl Finder<'_> {
    fn block(
        &mut self,
        invocation: &Invocation,
        stmts: &[Stmt],
        in_loop: bool,
        wanted_after: &dyn Fn(&Stmt) -> ClassSet,
    ) {
        let (id, routine) = (invocation.frame.routine, invocation.routine);
        for stmt in stmts {
            let loses_derivative = |variable: SymbolId| {
                !routine[variable].ty.is_floating()
                    && self.analysis.is_reinterpreted(id, variable)
                    && invocation.is_varied(stmt, variable)
                    && wanted_after(stmt).contains(invocation.class(variable))
            };
            let mut stored = Vec::from_iter(
                input_places(stmt).into_iter().map(|place| place.symbol).filter(|&id| loses_derivative(id)),
            );
            match &stmt.kind {
                StmtKind::Assign { target, value } if self.carries(invocation, stmt, value) => {
                    if self.analysis.is_reinterpreted(id, target.symbol) || is_transfer_to_real(value) {
                        stored.push(target.symbol);
                    } else if value.ty.is_floating() == routine[target.symbol].ty.is_floating() {
                        self.add_carrier(id, target.symbol);
                    }
                }
                StmtKind::Assign { target, value } if loses_derivative(target.symbol) => {
                    let repeats = in_loop || routine.place_rank(target) > 0;
                    stored.extend(clears(invocation, target.symbol, value, repeats).then_some(target.symbol));
                }
                StmtKind::Call { .. } => self.call(invocation, stmt, &wanted_after(stmt)),
                _ => {}
            }
            for variable in stored.into_iter().filter(|_| stmt.span != Span::NONE) {
                self.stores.entry(id).or_default().insert((stmt.span, variable));
            }
            for inner in stmt.blocks() {
                self.block(invocation, inner, in_loop || !matches!(stmt.kind, StmtKind::If { .. }), wanted_after);
            }
        }
    }

    fn add_carrier(&mut self, id: RoutineId, variable: SymbolId) {
        let class = self.analysis.storage.class(id, variable);
        let owners =
            self.analysis.routine_ids().filter(|&owner| owner == id || self.analysis.storage.segment(class).is_some());
        for owner in owners {
            self.has_grown |= self.carriers.entry(owner).or_default().union_with(&ClassSet::from_iter([class]));
        }
    }

    fn is_carrier(&self, id: RoutineId, variable: SymbolId) -> bool {
        self.carriers.get(&id).is_some_and(|classes| classes.contains(self.analysis.storage.class(id, variable)))
    }

    /// Whether a value is the bits of an active real, or is made from them by operations on bits.
    fn carries(&self, invocation: &Invocation, stmt: &Stmt, value: &Expr) -> bool {
        let id = invocation.frame.routine;
        let is_view = |variable| self.analysis.is_reinterpreted(id, variable) && invocation.is_varied(stmt, variable);
        let any_operand = |test: &dyn Fn(&Expr) -> bool| {
            let mut found = false;
            value.children(&mut |operand| found |= test(operand));
            found
        };
        let carries = |operand: &Expr| self.carries(invocation, stmt, operand);
        match &value.kind {
            ExprKind::Ref(place) => is_view(place.symbol) || self.is_carrier(id, place.symbol),
            ExprKind::Paren(_) | ExprKind::Binary(BinaryOp::Concat, ..) | ExprKind::ArrayConstructor(_) => {
                any_operand(&carries)
            }
            ExprKind::Intrinsic(call) if call.function == Intrinsic::Merge || named_intrinsic(value).is_some() => {
                (!value.ty.is_floating() || is_transfer_to_real(value)) && any_operand(&carries)
            }
            // Integers in a work array are counted with. An integer that is laid over one real is there for its bits.
            ExprKind::Binary(..) | ExprKind::Unary(..) if value.ty.is_integer() => {
                any_operand(&|operand| match operand.as_place() {
                    Some(place) => is_laid_over_one(invocation, place.symbol) && is_view(place.symbol),
                    None => carries(operand),
                })
            }
            _ => false,
        }
    }

    fn call(&mut self, caller: &Invocation, stmt: &Stmt, wanted: &ClassSet) {
        let (Some(callee), StmtKind::Call { call, result }) = (caller.invoked(stmt), &stmt.kind) else { return };
        let (outer, inner) = (caller.frame.routine, callee.frame.routine);
        let mut inherited = wanted.intersection(self.analysis.storage.globals());
        let actuals = call.args.iter().map(|arg| arg.as_place().map(|place| place.symbol)).chain([*result]);
        for (actual, dummy) in actuals.zip(dummies(callee.routine)).filter_map(|(actual, dummy)| actual.zip(dummy)) {
            if wanted.contains(caller.class(actual)) {
                inherited.insert(callee.class(dummy));
            }
            if self.is_carrier(outer, actual) {
                self.add_carrier(inner, dummy);
            } else if self.is_carrier(inner, dummy) && self.analysis.effects(inner).writes.contains(callee.class(dummy))
            {
                self.add_carrier(outer, actual);
            }
            if self.analysis.is_reinterpreted(inner, dummy) && caller.is_varied(stmt, actual) {
                self.calls.entry(inner).or_default().insert(stmt.span);
            }
        }
        self.has_grown |= self.wanted.entry(callee.context).or_default().union_with(&inherited);
    }

    fn warning(&self, id: RoutineId, stores: &IndexSet<(Span, SymbolId)>) -> Diagnostic {
        let (span, variable) = stores[0];
        let name = &self.analysis.routine(id)[variable].name;
        let cause =
            format!("`{name}` shares storage with active reals, whose derivatives this statement does not follow");
        let remedy = "that is right for scratch; if it clears or copies the reals, assign to those instead";
        let others = stores.iter().skip(1).take(MOST_RELATED).map(|&(span, _)| (span, "nor does this"));
        let calls = self
            .calls
            .get(&id)
            .into_iter()
            .flatten()
            .take(MOST_RELATED)
            .map(|&span| (span, "the reals are passed here"));
        let warning = Diagnostic::warning("mixed-storage", span, cause, remedy);
        others.chain(calls).fold(warning, |warning, (span, note)| warning.with_related(span, note))
    }
}

fn is_transfer_to_real(value: &Expr) -> bool {
    value.ty.is_floating() && named_intrinsic(value) == Some("transfer")
}

fn is_laid_over_one(invocation: &Invocation, variable: SymbolId) -> bool {
    let view = invocation.analysis().storage.view(invocation.frame.routine, variable);
    invocation.routine[variable].role != Role::Argument && view.class_bytes <= 16
}

/// Whether a store looks like one that clears reals, and not like the use of their room for integers.
fn clears(invocation: &Invocation, target: SymbolId, value: &Expr, repeats: bool) -> bool {
    let routine = invocation.routine;
    if !routine[target].ty.is_integer() || is_laid_over_one(invocation, target) {
        return true;
    }
    let is_filler = |variable: SymbolId| {
        if routine[variable].is_array() { only_copies(routine) } else { !is_counter(routine, variable) }
    };
    match routine.integer_value(value) {
        Some(constant) => constant == 0,
        None => {
            matches!(value.kind, ExprKind::Boz(_))
                || (repeats && value.as_place().is_some_and(|place| is_filler(place.symbol)))
        }
    }
}

/// Whether a routine does nothing to arrays but copy their elements, as one that moves words of any type does.
fn only_copies(routine: &adfor_ir::Routine) -> bool {
    let mut copies = true;
    walk_stmts(&routine.body, &mut |stmt| match &stmt.kind {
        StmtKind::Assign { target, value } if routine[target.symbol].is_array() => copies &= value.as_place().is_some(),
        StmtKind::Assign { value, .. } => copies &= !value.ty.is_floating(),
        StmtKind::Call { .. } => copies = false,
        _ => {}
    });
    copies
}

fn is_counter(routine: &adfor_ir::Routine, variable: SymbolId) -> bool {
    let mut counts = false;
    walk_stmts(&routine.body, &mut |stmt| match &stmt.kind {
        StmtKind::Do(do_loop) => counts |= do_loop.control.variable == variable,
        StmtKind::Assign { target, value } => {
            counts |= target.symbol == variable && routine.integer_value(value).is_none()
        }
        _ => {}
    });
    counts
}
