//! How far past its declared end a program reaches through a member of COMMON. Old code clears or copies several
//! members at once, through the first.

use adfor_ir::semantics::initial_scalars;
use std::collections::HashMap;

use adfor_ir::{
    Arg, Call, Expr, ExprKind, Name, Place, Program, Routine, Shape, Stmt, StmtKind, Subscript, SymbolId,
    for_each_call, walk_stmts,
};

use crate::storage::layout::{Region, offset_within, size_in_bytes};
use crate::{CallGraph, RoutineId, last_bound_is_one};

/// How many assignments and calls a count is followed through.
const DEEPEST: usize = 6;

type Layout = [(Region, i64)];
type Counts = HashMap<SymbolId, i64>;

/// An integer scalar, wherever it is named.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Variable {
    Local(usize, SymbolId),
    Common(Name, i64),
}

/// What tells how much of an array a routine uses.
#[derive(Clone)]
enum Use<'p> {
    /// The subscript of a vector gets as far as this.
    UpTo(&'p Expr),
    PassedOn(&'p Call, usize),
}

pub(crate) struct Overruns<'p> {
    program: &'p Program,
    calls: &'p CallGraph,
    layouts: Vec<&'p Layout>,
    /// The values that each integer is given, with their routines.
    sources: HashMap<Variable, Vec<(usize, &'p Expr)>>,
    largest: HashMap<Variable, Option<i64>>,
    uses: Vec<HashMap<SymbolId, Vec<Use<'p>>>>,
    movers: HashMap<RoutineId, bool>,
}

impl<'p> Overruns<'p> {
    pub(crate) fn new(program: &'p Program, calls: &'p CallGraph, layouts: Vec<&'p Layout>) -> Self {
        let (sources, largest, uses, movers) = Default::default();
        let mut overruns = Overruns { program, calls, layouts, sources, largest, uses, movers };
        if program.routines.iter().any(|routine| !routine.commons.is_empty()) {
            for index in 0..program.routines.len() {
                overruns.index(index);
            }
        }
        overruns
    }

    fn index(&mut self, index: usize) {
        let routine = &self.program.routines[index];
        let mut uses: HashMap<SymbolId, Vec<Use>> = HashMap::new();
        for (target, value) in initial_scalars(routine) {
            self.note_source(index, Some(target), (index, value));
        }
        walk_stmts(&routine.body, &mut |stmt| match &stmt.kind {
            StmtKind::Assign { target, value } => self.note_source(index, Some(target), (index, value)),
            StmtKind::Call { call, .. } => {
                let Some(callee) = self.calls.resolve(&call.callee) else { return };
                let dummies = &self.program.routines[callee.index()].signature.params;
                for (position, (arg, dummy)) in call.args.iter().zip(dummies).enumerate() {
                    if let (Arg::Value(value), Some(dummy)) = (arg, dummy) {
                        self.note_source(callee.index(), Some(&(*dummy).into()), (index, value));
                    }
                    if let Some(place) = arg.as_place().filter(|place| offset_within(routine, place) == 0) {
                        uses.entry(place.symbol).or_default().push(Use::PassedOn(call, position));
                    }
                }
            }
            StmtKind::Do(do_loop) => {
                let elements = subscripted_by(routine, &do_loop.body, do_loop.control.variable);
                for element in elements.into_iter().filter(|element| element.subscripts.len() == 1) {
                    uses.entry(element.symbol)
                        .or_default()
                        .extend([&do_loop.control.start, &do_loop.control.end].map(Use::UpTo));
                }
            }
            _ => {}
        });
        self.uses.push(uses);
    }

    fn note_source(&mut self, index: usize, target: Option<&Place>, source: (usize, &'p Expr)) {
        if let Some(variable) = target.and_then(|target| self.variable(index, target.symbol)) {
            self.sources.entry(variable).or_default().push(source);
        }
    }

    fn variable(&self, index: usize, symbol: SymbolId) -> Option<Variable> {
        let routine = &self.program.routines[index];
        let is_count = routine[symbol].is_storage() && routine[symbol].ty.is_integer() && !routine[symbol].is_array();
        is_count.then(|| match self.layouts[index][symbol.index()] {
            (Region::Common(block), offset) => Variable::Common(routine.commons[block].name.clone(), offset),
            (Region::Local(_), _) => Variable::Local(index, symbol),
        })
    }

    /// The value of a count, with each variable as it is `known`, or else at the largest that it is seen to be given.
    fn count(&mut self, index: usize, expr: &Expr, known: &Counts, depth: usize) -> Option<i64> {
        let mut expr = expr.ty.is_integer().then(|| expr.clone())?;
        expr.walk_mut(&mut |part| {
            let Some(symbol) = part.as_place().map(|place| place.symbol) else { return };
            if let Some(value) =
                known.get(&symbol).copied().or_else(|| self.largest(self.variable(index, symbol)?, depth))
            {
                part.kind = ExprKind::Integer(value);
            }
        });
        self.program.routines[index].integer_value(&expr)
    }

    fn largest(&mut self, variable: Variable, depth: usize) -> Option<i64> {
        if depth < DEEPEST && !self.largest.contains_key(&variable) {
            self.largest.insert(variable.clone(), None);
            let sources = self.sources.get(&variable).cloned().unwrap_or_default();
            let values =
                sources.into_iter().filter_map(|(index, value)| self.count(index, value, &Counts::new(), depth + 1));
            let largest = values.max();
            self.largest.insert(variable.clone(), largest);
        }
        *self.largest.get(&variable)?
    }

    /// The bytes from the start of each member of COMMON that the routine may reach through it, if it uses them so.
    pub(crate) fn of(&mut self, index: usize) -> HashMap<SymbolId, i64> {
        let routine = &self.program.routines[index];
        let (mut reach, mut known) = (HashMap::new(), Counts::new());
        if routine.commons.is_empty() {
            return reach;
        }
        let layout = self.layouts[index];
        let is_member = |symbol: SymbolId| matches!(layout[symbol.index()].0, Region::Common(_));
        let mut extend = |symbol: SymbolId, bytes: i64| {
            let known = reach.entry(symbol).or_insert(0);
            *known = bytes.max(*known);
        };
        // A count is most often the one that was assigned last.
        walk_stmts(&routine.body, &mut |stmt| {
            let mut own_calls = Vec::new();
            stmt.exprs(&mut |expr| {
                expr.walk(&mut |part| match &part.kind {
                    ExprKind::Call(call) => own_calls.push((**call).clone()),
                    ExprKind::Ref(place) if is_member(place.symbol) => extend(place.symbol, end_of(routine, place)),
                    _ => {}
                });
            });
            match &stmt.kind {
                StmtKind::Assign { target, .. } if is_member(target.symbol) => {
                    extend(target.symbol, end_of(routine, target))
                }
                StmtKind::Assign { target, value } if self.variable(index, target.symbol).is_some() => {
                    match self.count(index, value, &known, 0) {
                        Some(count) => known.insert(target.symbol, count),
                        None => known.remove(&target.symbol),
                    };
                }
                StmtKind::Do(do_loop) => {
                    let control = &do_loop.control;
                    let last = [&control.start, &control.end].map(|bound| self.count(index, bound, &known, 0));
                    let counter = Subscript::Index(routine.read(control.variable));
                    for mut element in subscripted_by(routine, &do_loop.body, control.variable) {
                        if let Some(last) = last.into_iter().max().flatten().filter(|_| is_member(element.symbol)) {
                            for subscript in element.subscripts.iter_mut().filter(|own| **own == counter) {
                                *subscript = Subscript::Index(Expr::int(last));
                            }
                            extend(element.symbol, end_of(routine, &element));
                        }
                    }
                }
                _ => {}
            }
            let own = if let StmtKind::Call { call, .. } = &stmt.kind { Some(call) } else { None };
            for call in own_calls.iter().chain(own) {
                for (position, arg) in call.args.iter().enumerate() {
                    if let Some(place) = arg.as_place().filter(|place| is_member(place.symbol)) {
                        extend(place.symbol, self.through_call(index, call, position, place, &known));
                    }
                }
            }
        });
        reach
    }

    fn through_call(&mut self, index: usize, call: &Call, position: usize, place: &Place, known: &Counts) -> i64 {
        let routine = &self.program.routines[index];
        let Some((id, dummy)) = self.dummy(call, position) else { return 0 };
        let (callee, offset) = (&self.program.routines[id.index()], offset_within(routine, place));
        let has_fixed_size = size_in_bytes(callee, dummy).is_some() && !last_bound_is_one(callee, dummy);
        if !has_fixed_size && (!routine[place.symbol].is_array() || counts_past_the_end(routine, call, place)) {
            return if callee[dummy].is_array() { i64::MAX } else { 0 };
        }
        match self.used_bytes(index, call, position, known, 0) {
            Some(bytes) => bytes.saturating_add(offset),
            None if offset == 0 && self.only_moves(id) => self.leading_run(index, place.symbol),
            None => 0,
        }
    }

    fn dummy(&self, call: &Call, position: usize) -> Option<(RoutineId, SymbolId)> {
        let id = self.calls.resolve(&call.callee)?;
        Some((id, (*self.program.routines[id.index()].signature.params.get(position)?)?))
    }

    /// How much a callee uses of an argument, if that can be told.
    fn used_bytes(&mut self, caller: usize, call: &Call, position: usize, known: &Counts, depth: usize) -> Option<i64> {
        let (id, dummy) = self.dummy(call, position).filter(|_| depth < DEEPEST)?;
        let callee = &self.program.routines[id.index()];
        let is_open = last_bound_is_one(callee, dummy) || callee[dummy].shape() == Shape::AssumedSize;
        if let Some(bytes) = size_in_bytes(callee, dummy).filter(|_| !is_open) {
            return Some(bytes);
        }
        let mut own = Counts::new();
        for (arg, dummy) in call.args.iter().zip(&callee.signature.params) {
            if let (Arg::Value(value), Some(dummy)) = (arg, *dummy) {
                own.extend(self.count(caller, value, known, 0).map(|count| (dummy, count)));
            }
        }
        // What other calls pass does not count.
        let count = |this: &mut Self, expr: &Expr| {
            let is_unknown = |place: &Place| {
                callee[place.symbol].role == adfor_ir::Role::Argument && !own.contains_key(&place.symbol)
            };
            if expr.any(&mut |part| part.as_place().is_some_and(is_unknown)) {
                None
            } else {
                this.count(id.index(), expr, &own, 0)
            }
        };
        let (element, dims) = (callee[dummy].ty.bytes(), &callee[dummy].dims);
        let extent = |this: &mut Self, upper: &Expr, dim: &adfor_ir::Dim| {
            count(this, upper)?.checked_sub(count(this, &dim.lower_bound())?)?.checked_add(1)
        };
        if !is_open {
            return dims
                .iter()
                .try_fold(element, |bytes, dim| bytes.checked_mul(extent(self, dim.upper.as_ref()?, dim)?));
        }
        let uses = self.uses[id.index()].get(&dummy).cloned().unwrap_or_default();
        let mut most = None;
        for one in uses {
            most = most.max(Some(match one {
                Use::UpTo(last) => extent(self, last, &dims[0])?.checked_mul(element)?,
                // Only routines that do nothing else are followed, which keeps the search narrow.
                Use::PassedOn(call, position) if self.only_moves(id) => {
                    self.used_bytes(id.index(), call, position, &own, depth + 1)?
                }
                Use::PassedOn(..) => continue,
            }));
        }
        most
    }

    /// Whether a routine and those that it calls clear or copy reals, and do no arithmetic with them.
    fn only_moves(&mut self, id: RoutineId) -> bool {
        if let Some(&known) = self.movers.get(&id) {
            return known;
        }
        self.movers.insert(id, false);
        let (routine, mut moves) = (&self.program.routines[id.index()], true);
        walk_stmts(&routine.body, &mut |stmt| {
            if let StmtKind::Assign { value, .. } = &stmt.kind {
                moves &= !value.ty.is_floating() || value.as_place().is_some() || routine.real_value(value).is_some();
            }
        });
        for_each_call(routine, &mut |call, _| {
            moves = moves && self.calls.resolve(&call.callee).is_some_and(|callee| self.only_moves(callee))
        });
        self.movers.insert(id, moves);
        moves
    }

    /// If a member is the first of its type in its block, the bytes that it takes with those of that type that follow.
    fn leading_run(&self, index: usize, member: SymbolId) -> i64 {
        let routine = &self.program.routines[index];
        let (Region::Common(block), start) = self.layouts[index][member.index()] else { return 0 };
        let is_alike = |other: &&SymbolId| routine[**other].ty.same_storage(routine[member].ty);
        let mut run =
            routine.commons[block].members.iter().skip_while(|other| !is_alike(other)).take_while(is_alike).peekable();
        let offset = |other: SymbolId| self.layouts[index][other.index()].1;
        if run.peek().is_none_or(|&&first| offset(first) != start) {
            return 0;
        }
        run.last().map_or(0, |&last| (offset(last) - start).saturating_add(size_in_bytes(routine, last).unwrap_or(0)))
    }
}

/// The bytes from the start of an array to the end of an element. A subscript that is not constant counts as the least.
fn end_of(routine: &Routine, place: &Place) -> i64 {
    offset_within(routine, place).saturating_add(routine[place.symbol].ty.bytes())
}

/// The elements that have the counter as a subscript, in the assignments of a loop's body that nothing guards.
fn subscripted_by(routine: &Routine, body: &[Stmt], counter: SymbolId) -> Vec<Place> {
    let (index, mut elements) = (Subscript::Index(routine.read(counter)), Vec::new());
    for stmt in body {
        match &stmt.kind {
            StmtKind::Assign { target, value } => {
                let mut note =
                    |place: &Place| elements.extend(place.subscripts.contains(&index).then(|| place.clone()));
                note(target);
                value.walk(&mut |part| part.as_place().into_iter().for_each(&mut note));
            }
            StmtKind::Do(inner) => elements.extend(subscripted_by(routine, &inner.body, counter)),
            _ => {}
        }
    }
    elements
}

/// Whether a call passes a constant that is more than the elements from a place to its array's end,
/// as `call clear(first, 300)` does to clear a whole block.
fn counts_past_the_end(routine: &Routine, call: &Call, place: &Place) -> bool {
    let bytes = size_in_bytes(routine, place.symbol).unwrap_or(i64::MAX).saturating_sub(offset_within(routine, place));
    let left = bytes / routine[place.symbol].ty.bytes().max(1);
    call.args.iter().any(|arg| matches!(arg, Arg::Value(count) if routine.integer_value(count) > Some(left)))
}
