//! Whether the elements that a routine writes are all used afterwards. It compares the ranges of
//! subscripts, and takes loops to run and variables in bounds to keep their values.

use std::collections::HashMap;

use adfor_ir::{Dim, DoLoop, Expr, Place, Role, Stmt, StmtKind, Subscript, SymbolId};

use super::Hazard;
use crate::{Atom, Class, ClassSet, Poly, Version, ports};

/// The first and last subscript in each dimension.
type Bounds = Vec<[Poly; 2]>;
/// Visits the places that a statement is sure to use.
type Uses<'u> = &'u dyn Fn(&Stmt, &mut dyn FnMut(&Place));

/// Bound the time that one write takes.
const MOST_POINTS: usize = 256;
const MOST_READS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Read,
    /// Of a value that is finite.
    Write,
    IrregularWrite,
    /// An irregular write that passes the element's old value on.
    Update,
}

struct Access {
    kind: Kind,
    symbol: SymbolId,
    bounds: Option<Bounds>,
    /// Numbers the innermost loop around it.
    nest: usize,
}

pub struct Accesses<'a> {
    version: Version<'a>,
    /// In the order of the text.
    by_class: HashMap<Class, Vec<Access>>,
    /// The loops around the statement in hand, with their numbers.
    loops: Vec<(&'a DoLoop, usize)>,
    count: usize,
}

impl<'a> Accesses<'a> {
    pub fn of(version: Version<'a>, uses: Uses) -> Self {
        let mut accesses = Accesses { version, by_class: HashMap::new(), loops: Vec::new(), count: 0 };
        accesses.block(&version.routine.body, Some(uses));
        accesses
    }

    /// `uses` is `None` where the statements may be skipped.
    fn block(&mut self, block: &'a [Stmt], uses: Option<Uses>) {
        let mut pending = Vec::new();
        for stmt in block {
            if let StmtKind::Label(label) = stmt.kind {
                pending.retain(|&target| target != label);
            }
            let uses = uses.filter(|_| pending.is_empty());
            self.statement(stmt, uses);
            if let StmtKind::Do(do_loop) = &stmt.kind {
                self.count += 1;
                self.loops.push((do_loop, self.count));
                self.block(&do_loop.body, uses.filter(|_| !has_exit(&do_loop.body)));
                self.loops.pop();
            } else {
                stmt.blocks().into_iter().for_each(|inner| self.block(inner, None));
            }
            adfor_ir::walk_stmts(std::slice::from_ref(stmt), &mut |inner| pending.extend(inner.jump_targets()));
            adfor_ir::walk_stmts(std::slice::from_ref(stmt), &mut |inner| {
                pending.retain(|&target| inner.kind != StmtKind::Label(target))
            });
        }
    }

    fn statement(&mut self, stmt: &Stmt, uses: Option<Uses>) {
        let (version, mut read) = (self.version, Vec::new());
        // In Taylor code, the loops over the degrees read values whether or not those are used.
        let is_added = |&(do_loop, _): &(&DoLoop, usize)| version.routine[do_loop.control.variable].generated;
        if let Some(uses) = uses.filter(|_| !version.activity.is_composed() || !self.loops.iter().any(is_added)) {
            uses(stmt, &mut |place| read.push(place.clone()));
        }
        match (&stmt.kind, version.callee(stmt)) {
            (StmtKind::Assign { target, value }, _) if version.is_active(stmt) => {
                let is_update = value.any(&mut |part| part.as_place() == Some(target));
                let is_irregular = version.may_be(Hazard::Irregular, stmt, value);
                for place in read.iter().filter(|&place| place != target) {
                    self.note(Kind::Read, place, &[]);
                }
                match (is_update, is_irregular) {
                    (true, true) => self.note(Kind::Update, target, &[]),
                    (true, false) => {}
                    (false, true) => self.note(Kind::IrregularWrite, target, &[]),
                    (false, false) => self.note(Kind::Write, target, &[]),
                }
            }
            (StmtKind::Call { call, .. }, Some(callee)) => {
                let written = &version.analysis().effects(callee.frame.routine).writes;
                for (arg, port) in call.args.iter().zip(ports(callee.routine)) {
                    let (Some(place), Some(port)) = (arg.as_place(), port) else { continue };
                    let dims = &callee.routine[port].dims;
                    let length = callee.routine.element_count(port).filter(|_| dims.len() <= 1);
                    let extent = [length];
                    let extent = if place.subscripts.is_empty() { &[][..] } else { &extent[..] };
                    if !written.contains(version.analysis().storage.class(callee.frame.routine, port)) {
                        if read.contains(place) {
                            self.note(Kind::Read, place, extent);
                        }
                    } else if callee.irregular_at_exit().contains(callee.class(port)) {
                        let kind = if callee.needed_on_entry().contains(callee.class(port)) {
                            Kind::Update
                        } else {
                            Kind::IrregularWrite
                        };
                        self.note(kind, place, extent);
                    }
                }
                let mut common = callee.irregular_at_exit().intersection(version.analysis().storage.globals());
                common = common.intersection(written);
                for id in version.routine.symbol_ids().filter(|&id| common.contains(version.class(id))) {
                    self.note(Kind::Update, &id.into(), &[]);
                }
            }
            _ => {}
        }
    }

    /// `extent` holds the number of elements from the place on that a callee sees, if it is given one element.
    fn note(&mut self, kind: Kind, place: &Place, extent: &[Option<i64>]) {
        let (version, symbol) = (self.version, &self.version.routine[place.symbol]);
        // The Taylor coefficients of an array are discarded when it is.
        let is_derivative = symbol.generated && version.activity.is_composed();
        if version.is_whole(place.symbol) || !symbol.ty.is_floating() || is_derivative {
            return;
        }
        let mut bounds = self.bounds(place);
        for length in extent {
            bounds = bounds.zip(*length).map(|(mut bounds, length)| {
                bounds[0][1] = bounds[0][1].plus(length - 1);
                bounds
            });
        }
        let nest = self.loops.last().map_or(0, |&(_, number)| number);
        let access = Access { kind, symbol: place.symbol, bounds, nest };
        self.by_class.entry(version.class(place.symbol)).or_default().push(access);
    }

    fn poly(&self, value: &Expr) -> Option<Poly> {
        Poly::of(self.version.routine, value, &mut |leaf| {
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
            return self.version.routine[place.symbol].dims.iter().map(|dim| self.declared(dim)).collect();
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
                let step = control.step.as_ref().map_or(Some(1), |step| self.version.routine.integer_value(step))?;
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
            self.loops.first().map(|(outermost, _)| self.version.writes(&outermost.body)).unwrap_or_default();
        let changes =
            &mut |atom: &Atom| matches!(atom, Atom::Variable(id) if changing.contains(self.version.class(*id)));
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
                if !lasts && !are_read(write.symbol, write.bounds.as_ref(), &later[..replaced.unwrap_or(later.len())]) {
                    unused.insert(class);
                    break;
                }
            }
        }
        unused
    }

    /// The array arguments of which an element may not be read.
    pub fn partly_read_arguments(&self) -> ClassSet {
        let (version, mut found) = (self.version, ClassSet::default());
        for id in version.routine.symbol_ids() {
            if version.routine[id].role == Role::Argument && !version.is_whole(id) {
                let accesses = self.by_class.get(&version.class(id)).map_or(&[][..], Vec::as_slice);
                if !are_read(id, self.bounds(&id.into()).as_ref(), accesses) {
                    found.insert(version.class(id));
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
        // The stores of one loop are the branches of an IF, or the fields of a record.
        let is_same_loop = self.nest == earlier.nest && self.nest != 0;
        matches!(self.kind, Kind::Write | Kind::IrregularWrite) && !is_apart && !is_same_loop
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
