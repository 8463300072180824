//! Whether the elements that a routine writes are all used afterwards. It compares the ranges of
//! subscripts, and takes loops to run.

use std::collections::HashMap;

use adfor_ir::{Call, Dim, DoLoop, Expr, Place, Role, Routine, Stmt, StmtId, StmtKind, Subscript, SymbolId};

use super::Hazard;
use crate::{Atom, Class, ClassSet, Poly, Specialisation, dummies};

/// The first and last subscript in each dimension.
type Bounds = Vec<[Poly; 2]>;
/// Visits the places that a statement is sure to use.
type Uses<'u> = &'u dyn Fn(&Stmt, &mut dyn FnMut(&Place));

/// Bound the time that one write takes.
const MOST_POINTS: usize = 256;
const MOST_READS: usize = 64;
const MOST_REPEATED: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Read,
    /// Of a value that is finite.
    Write,
    IrregularWrite,
    /// An irregular write that passes the element's old value on.
    Update,
}

#[derive(Clone)]
struct Access {
    kind: Kind,
    symbol: SymbolId,
    /// `None` for one that is no polynomial.
    subscripts: Vec<Option<Poly>>,
    bounds: Option<Bounds>,
    /// Numbers the innermost loop around it.
    nest: usize,
    /// The IFs around it, each with the number of its branch.
    branches: Vec<(StmtId, usize)>,
    /// How many accesses of the class come before a variable in the bounds changes.
    comparable: usize,
}

pub struct Accesses<'a> {
    specialisation: Specialisation<'a>,
    /// In the order of the text.
    by_class: HashMap<Class, Vec<Access>>,
    /// The loops around the statement in hand, with their numbers.
    loops: Vec<(&'a DoLoop, usize)>,
    count: usize,
    branches: Vec<(StmtId, usize)>,
    /// For each variable, the accesses so far whose bounds hold it.
    in_bounds: HashMap<Class, Vec<(Class, usize)>>,
}

impl<'a> Accesses<'a> {
    pub fn of(specialisation: Specialisation<'a>, uses: Uses) -> Self {
        let (by_class, loops, branches, in_bounds) = Default::default();
        let mut accesses = Accesses { specialisation, by_class, loops, count: 0, branches, in_bounds };
        accesses.block(&specialisation.routine.body, uses, true);
        accesses
    }

    /// Unless the block `is_sure` to run, its reads do not count.
    fn block(&mut self, block: &'a [Stmt], uses: Uses, is_sure: bool) {
        let mut pending = Vec::new();
        for stmt in block {
            if let StmtKind::Label(label) = stmt.kind {
                pending.retain(|&target| target != label);
            }
            let is_sure = is_sure && pending.is_empty();
            self.statement(stmt, uses, is_sure);
            self.outdate_bounds(stmt);
            if let StmtKind::Do(do_loop) = &stmt.kind {
                self.count += 1;
                let first = self.count;
                self.loops.push((do_loop, first));
                self.block(&do_loop.body, uses, is_sure && !has_exit(&do_loop.body));
                self.loops.pop();
                self.repeat_passes(do_loop, first);
            } else {
                for (number, inner) in stmt.blocks().into_iter().enumerate() {
                    self.branches.push((stmt.id(), number));
                    self.block(inner, uses, false);
                    self.branches.pop();
                }
            }
            adfor_ir::walk_stmts(std::slice::from_ref(stmt), &mut |inner| pending.extend(inner.jump_targets()));
            adfor_ir::walk_stmts(std::slice::from_ref(stmt), &mut |inner| {
                pending.retain(|&target| inner.kind != StmtKind::Label(target))
            });
        }
    }

    /// A loop that stores the same elements in each pass replaces them, so its accesses are noted a second time.
    /// `first` is its own number.
    fn repeat_passes(&mut self, do_loop: &DoLoop, first: usize) {
        let counter = Atom::Variable(do_loop.control.variable);
        let stays =
            |subscript: &Option<Poly>| subscript.as_ref().is_some_and(|it| !it.mentions(&mut |atom| *atom == counter));
        let is_repeated = |access: &Access| {
            access.kind == Kind::IrregularWrite && access.bounds.is_some() && access.subscripts.iter().all(stays)
        };
        for accesses in self.by_class.values_mut() {
            let start = accesses.iter().rposition(|access| access.nest < first).map_or(0, |before| before + 1);
            if accesses.len() - start <= MOST_REPEATED && accesses[start..].iter().any(is_repeated) {
                let again = accesses[start..].iter().map(|access| Access { comparable: usize::MAX, ..access.clone() });
                accesses.extend(Vec::from_iter(again));
            }
        }
    }

    fn outdate_bounds(&mut self, stmt: &Stmt) {
        if self.in_bounds.is_empty() {
            return;
        }
        let written = self.specialisation.analysis().stmt_effects(self.specialisation.frame.routine, stmt).writes;
        for variable in self.specialisation.frame.merge(&written).iter() {
            for (class, position) in self.in_bounds.remove(&variable).unwrap_or_default() {
                let accesses = self.by_class.get_mut(&class).expect("the access has been noted");
                accesses[position].comparable = accesses[position].comparable.min(accesses.len());
            }
        }
    }

    fn statement(&mut self, stmt: &Stmt, uses: Uses, is_sure: bool) {
        let (specialisation, mut passed_on) = (self.specialisation, Vec::new());
        uses(stmt, &mut |place| passed_on.push(place.clone()));
        // In Taylor code, the loops over the degrees read values whether or not those are used.
        let is_added = |&(do_loop, _): &(&DoLoop, usize)| specialisation.routine[do_loop.control.variable].generated;
        let counts = is_sure && !(specialisation.activity.is_composed() && self.loops.iter().any(is_added));
        let read = if counts { &passed_on[..] } else { &[] };
        match (&stmt.kind, specialisation.callee(stmt)) {
            (StmtKind::Assign { target, value }, _) if specialisation.is_active(stmt) => {
                let is_update = passed_on.contains(target);
                let is_irregular = specialisation.may_be(Hazard::Irregular, stmt, value);
                for place in read.iter().filter(|&place| place != target) {
                    self.note(Kind::Read, place);
                }
                match (is_update, is_irregular) {
                    (true, true) => self.note(Kind::Update, target),
                    (true, false) => {}
                    (false, true) => self.note(Kind::IrregularWrite, target),
                    (false, false) => self.note(Kind::Write, target),
                }
            }
            (StmtKind::Call { call, .. }, Some(callee)) => self.call(call, callee, &passed_on, read),
            _ => {}
        }
    }

    /// The callee passes on all of the arguments that are `passed_on`. Those are `read` if the call is sure to run.
    fn call(&mut self, call: &Call, callee: Specialisation, passed_on: &[Place], read: &[Place]) {
        let (specialisation, storage) = (self.specialisation, &self.specialisation.analysis().storage);
        let written = &specialisation.analysis().effects(callee.frame.routine).writes;
        let writing =
            |class| if callee.irregular_at_exit().contains(class) { Kind::IrregularWrite } else { Kind::Write };
        for (arg, dummy) in call.args.iter().zip(dummies(callee.routine)) {
            let (Some(place), Some(dummy)) = (arg.as_place(), dummy) else { continue };
            let bounds = self.seen_by_callee(place, call, callee.routine, dummy);
            if read.contains(place) {
                self.note_within(Kind::Read, place, bounds.clone());
            }
            if written.contains(storage.class(callee.frame.routine, dummy)) {
                match writing(callee.class(dummy)) {
                    Kind::Write if passed_on.contains(place) => {}
                    _ if passed_on.contains(place) => self.note_within(Kind::Update, place, bounds),
                    kind => self.note_within(kind, place, bounds),
                }
            }
        }
        let common = written.intersection(storage.globals());
        for id in specialisation.routine.symbol_ids().filter(|&id| common.contains(specialisation.class(id))) {
            self.note(writing(specialisation.class(id)), &id.into());
        }
    }

    /// The part of an argument that the callee declares.
    fn seen_by_callee(&self, place: &Place, call: &Call, callee: &Routine, dummy: SymbolId) -> Option<Bounds> {
        let in_caller = |bound: &Expr| {
            Poly::of(callee, bound, &mut |leaf| {
                let formal = leaf.as_place().filter(|place| place.subscripts.is_empty())?.symbol;
                let position = callee.signature.params.iter().position(|&param| param == Some(formal))?;
                self.poly(call.args.get(position)?.as_value()?)
            })
        };
        let span = |dim: &Dim| Some(&in_caller(dim.upper.as_ref()?)? - &in_caller(&dim.lower_bound())?);
        let spans: Vec<Poly> = callee[dummy].dims.iter().map(span).collect::<Option<_>>()?;
        let mut bounds = self.bounds(place)?;
        let is_whole = place.subscripts.is_empty();
        match &spans[..] {
            [] if !is_whole => {}
            [span] if !is_whole => bounds[0][1] = &bounds[0][1] + span,
            _ if is_whole && spans.len() == bounds.len() => {
                let last = bounds.len().checked_sub(1)?;
                let are_alike = |([first, last], span): (&[Poly; 2], &Poly)| last - first == *span;
                if !bounds[..last].iter().zip(&spans).all(are_alike) {
                    return None;
                }
                bounds[last][1] = &bounds[last][0] + &spans[last];
            }
            _ => return None,
        }
        Some(bounds)
    }

    fn note(&mut self, kind: Kind, place: &Place) {
        self.note_within(kind, place, self.bounds(place));
    }

    fn note_within(&mut self, kind: Kind, place: &Place, bounds: Option<Bounds>) {
        let (specialisation, symbol) = (self.specialisation, &self.specialisation.routine[place.symbol]);
        // The Taylor coefficients of an array are discarded when it is.
        let is_derivative = symbol.generated && specialisation.activity.is_composed();
        if specialisation.is_whole(place.symbol) || !symbol.ty.is_floating() || is_derivative {
            return;
        }
        let nest = self.loops.last().map_or(0, |&(_, number)| number);
        let subscript = |subscript: &Subscript| match subscript {
            Subscript::Index(index) => self.poly(index),
            Subscript::Section(_) => None,
        };
        let subscripts = place.subscripts.iter().map(subscript).collect();
        let class = specialisation.class(place.symbol);
        let accesses = self.by_class.entry(class).or_default();
        for end in bounds.iter().flatten().flatten().filter(|_| kind != Kind::Read) {
            end.mentions(&mut |atom| {
                if let Atom::Variable(id) = atom {
                    self.in_bounds.entry(specialisation.class(*id)).or_default().push((class, accesses.len()));
                }
                false
            });
        }
        let branches = self.branches.clone();
        accesses.push(Access {
            kind,
            symbol: place.symbol,
            subscripts,
            bounds,
            nest,
            branches,
            comparable: usize::MAX,
        });
    }

    fn poly(&self, value: &Expr) -> Option<Poly> {
        Poly::of(self.specialisation.routine, value, &mut |leaf| {
            let place = leaf.as_place().filter(|place| place.subscripts.is_empty())?;
            Some(Atom::Variable(place.symbol).into())
        })
    }

    fn declared(&self, dim: &Dim) -> Option<[Poly; 2]> {
        Some([self.poly(&dim.lower_bound())?, self.poly(dim.upper.as_ref()?)?])
    }

    /// Nothing unless the place runs through all elements between the bounds.
    fn bounds(&self, place: &Place) -> Option<Bounds> {
        if place.subscripts.is_empty() {
            return self.specialisation.routine[place.symbol].dims.iter().map(|dim| self.declared(dim)).collect();
        }
        let (mut bounds, mut counters) = (Bounds::new(), Vec::new());
        for subscript in &place.subscripts {
            let Subscript::Index(index) = subscript else { return None };
            let index = self.poly(index)?;
            let mut ends = [index.clone(), index];
            for (do_loop, _) in self.loops.iter().rev() {
                let (control, counter) = (&do_loop.control, Atom::Variable(do_loop.control.variable));
                if !ends[0].mentions(&mut |atom| *atom == counter) && !ends[1].mentions(&mut |atom| *atom == counter) {
                    continue;
                }
                let step =
                    control.step.as_ref().map_or(Some(1), |step| self.specialisation.routine.integer_value(step))?;
                let slope = ends[0].factor_out(&counter).0.constant()?;
                if step.abs() != 1 || slope.abs() != 1 || counters.contains(&counter) {
                    return None;
                }
                let mut values = [self.poly(&control.start)?, self.poly(&control.end)?];
                if (step < 0) != (slope < 0) {
                    values.reverse();
                }
                for (end, value) in ends.iter_mut().zip(values) {
                    *end = end.substitute(&|atom| (*atom == counter).then(|| value.clone()));
                }
                counters.push(counter);
            }
            bounds.push(ends);
        }
        // A subscript that is worked out within the loops may take any values.
        let changing =
            self.loops.first().map(|(outermost, _)| self.specialisation.writes(&outermost.body)).unwrap_or_default();
        let changes =
            &mut |atom: &Atom| matches!(atom, Atom::Variable(id) if changing.contains(self.specialisation.class(*id)));
        (!bounds.iter().flatten().any(|end| end.mentions(changes))).then_some(bounds)
    }

    /// The arrays with an irregular element that may go unused. The elements of `results` are used on return.
    pub fn partly_unused(&self, results: &ClassSet) -> ClassSet {
        let mut unused = ClassSet::default();
        for (&class, accesses) in &self.by_class {
            for (position, write) in accesses.iter().enumerate() {
                if !matches!(write.kind, Kind::IrregularWrite | Kind::Update) {
                    continue;
                }
                let later = &accesses[position + 1..];
                let replaced = later.iter().position(|other| other.may_replace(write));
                let lasts = replaced.is_none() && results.contains(class);
                let comparable = write.comparable - (position + 1);
                let readers = &later[..replaced.unwrap_or(later.len()).min(comparable)];
                if !lasts && !are_read(write.symbol, write.bounds.as_ref(), readers) {
                    unused.insert(class);
                    break;
                }
            }
        }
        unused
    }

    /// The array arguments of which an element may not be read.
    pub fn partly_read_arguments(&self) -> ClassSet {
        let (specialisation, mut found) = (self.specialisation, ClassSet::default());
        for id in specialisation.routine.symbol_ids() {
            if specialisation.routine[id].role == Role::Argument && !specialisation.is_whole(id) {
                let accesses = self.by_class.get(&specialisation.class(id)).map_or(&[][..], Vec::as_slice);
                let stored =
                    accesses.iter().position(|access| matches!(access.kind, Kind::Write | Kind::IrregularWrite));
                if !are_read(id, self.bounds(&id.into()).as_ref(), &accesses[..stored.unwrap_or(accesses.len())]) {
                    found.insert(specialisation.class(id));
                }
            }
        }
        found
    }
}

impl Access {
    fn may_replace(&self, earlier: &Access) -> bool {
        let are_apart = |(a, b): (&[Poly; 2], &[Poly; 2])| {
            is_at_most(&a[1].plus(1), &b[0]) == Some(true) || is_at_most(&b[1].plus(1), &a[0]) == Some(true)
        };
        let is_apart = match (&self.bounds, &earlier.bounds) {
            (Some(own), Some(other)) => self.symbol == earlier.symbol && own.iter().zip(other).any(are_apart),
            _ => false,
        };
        let is_same_loop = self.nest == earlier.nest && self.nest != 0;
        let is_beside = is_same_loop && (self.excludes(earlier) || self.is_other_field(earlier));
        matches!(self.kind, Kind::Write | Kind::IrregularWrite) && !is_apart && !is_beside
    }

    /// Whether the two stand in different branches of one IF.
    fn excludes(&self, other: &Access) -> bool {
        self.branches.iter().zip(&other.branches).any(|(own, other)| own.0 == other.0 && own.1 != other.1)
    }

    /// Whether the two store different fields of a record, as `f(3*i - 1)` and `f(3*i)` do.
    fn is_other_field(&self, other: &Access) -> bool {
        let differ = |pair: (&Option<Poly>, &Option<Poly>)| match pair {
            (Some(own), Some(other)) => self.bounds.is_none() && (own - other).constant().is_some_and(|gap| gap != 0),
            _ => false,
        };
        self.symbol == other.symbol && self.subscripts.iter().zip(&other.subscripts).any(differ)
    }
}

/// Whether a loop's body may leave the loop.
fn has_exit(body: &[Stmt]) -> bool {
    let (mut labels, mut targets, mut returns) = (Vec::new(), Vec::new(), false);
    adfor_ir::walk_stmts(body, &mut |stmt| match stmt.kind {
        StmtKind::Label(label) => labels.push(label),
        StmtKind::Return(_) => returns = true,
        _ => targets.extend(stmt.jump_targets()),
    });
    returns || targets.iter().any(|target| !labels.contains(target))
}

fn is_at_most(a: &Poly, b: &Poly) -> Option<bool> {
    (b - a).constant().map(|gap| gap >= 0)
}

/// Tries the first element in each dimension, the last, and those that follow what a read covers.
fn are_read(symbol: SymbolId, written: Option<&Bounds>, accesses: &[Access]) -> bool {
    let Some(written) = written else { return false };
    let reads = accesses.iter().filter(|access| access.kind == Kind::Read && access.symbol == symbol);
    let reads: Vec<&Bounds> = reads.filter_map(|access| access.bounds.as_ref()).take(MOST_READS).collect();
    let mut points: Vec<Vec<Poly>> = vec![Vec::new()];
    for (dim, [first, last]) in written.iter().enumerate() {
        let mut tried = vec![first.clone()];
        for next in reads.iter().map(|read| read[dim][1].plus(1)).chain([last.clone()]) {
            let is_outside = is_at_most(&next, last) == Some(false) || is_at_most(first, &next) == Some(false);
            if !is_outside && !tried.contains(&next) {
                tried.push(next);
            }
        }
        if points.len() * tried.len() > MOST_POINTS {
            return false;
        }
        let longer = |point: &Vec<Poly>, next: &Poly| [&point[..], std::slice::from_ref(next)].concat();
        points = points.iter().flat_map(|point| tried.iter().map(|next| longer(point, next))).collect();
    }
    // An index lies in a range if it is near one end, on the inner side, and not beyond the other.
    let is_within = |(index, [first, last]): (&Poly, &[Poly; 2])| {
        let sides = [is_at_most(first, index), is_at_most(index, last)];
        sides.contains(&Some(true)) && !sides.contains(&Some(false))
    };
    points.iter().all(|point| reads.iter().any(|read| point.iter().zip(read.iter()).all(is_within)))
}
