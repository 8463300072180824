//! The storage of derivatives. A shadow has its variable's type and shape, after any leading
//! dimensions, so the shadows of overlapping variables overlap in the same way.

mod budget;
mod heap;
mod layout;
mod overlap;

use adfor_analysis::{Class, Version};
use adfor_ir::{Block, Dim, Expr, Place, Role, Stmt, StmtKind, Subscript, Symbol, SymbolId, Type, rewrite_stmts};
use indexmap::IndexMap;

pub use heap::{HeapBlock, move_to_heap};
pub use layout::{Layout, Width};

use crate::draft::Draft;
use crate::extent::{has_extent, unknown_extent};
use crate::pieces::{allocate, number};

/// A larger shadow is allocated in a recursive routine or under OpenMP, where arrays are on the stack.
pub const LARGEST_STACK_BYTES: i64 = 64 << 10;

#[derive(Clone)]
pub struct Shadow {
    /// One for each prefix.
    pub objects: Vec<SymbolId>,
    pub leading: Option<Expr>,
    /// The extent of the dimension for Taylor coefficients.
    pub degree: Option<Expr>,
}

impl Shadow {
    /// Of the dimensions before the variable's own.
    fn extents(&self) -> impl Iterator<Item = Expr> {
        self.leading.iter().chain(&self.degree).cloned()
    }

    /// The subscripts of the first entry of an element.
    pub fn first(&self) -> Vec<Expr> {
        self.extents().map(|_| Expr::int(1)).collect()
    }

    /// The derivative of a place along one direction, and of one degree if it has several.
    pub fn element(&self, component: usize, entry: impl IntoIterator<Item = Expr>, place: &Place) -> Place {
        let subscripts = entry.into_iter().map(Subscript::Index).chain(place.subscripts.iter().cloned());
        Place { symbol: self.objects[component], subscripts: subscripts.collect(), substring: None }
    }
}

/// Of the directions and degrees that a shadow has room for.
#[derive(Clone, Copy)]
enum Entries {
    InUse,
    /// A view of another size has its entries in use where this one has those that are not.
    All,
}

/// The shadows of one routine, declared as they are asked for.
pub struct Shadows<'a> {
    pub layout: &'a Layout,
    version: Version<'a>,
    table: IndexMap<SymbolId, Shadow>,
    /// Shadows of whole classes, in which those of overlapping variables lie.
    wholes: IndexMap<Class, (SymbolId, Shadow)>,
    /// The top's arguments whose last bound of 1 is known to be meant.
    sized: &'a [SymbolId],
    /// Must run on entry.
    allocations: Block,
}

impl<'a> Shadows<'a> {
    pub fn new(layout: &'a Layout, version: Version<'a>, sized: &'a [SymbolId]) -> Self {
        Shadows { layout, version, table: IndexMap::new(), wholes: IndexMap::new(), sized, allocations: Block::new() }
    }

    /// Objects shaped like the variable, which are not yet its shadow.
    pub fn declare(&self, draft: &mut Draft, variable: SymbolId, leading: Option<Expr>, role: Role) -> Shadow {
        let Symbol { name, ty, dims, .. } = draft.routine[variable].clone();
        let shape = Shadow { objects: Vec::new(), leading, degree: self.layout.degree_room(draft) };
        let dims: Vec<Dim> = shape.extents().map(Dim::up_to).chain(dims).collect();
        let objects = self.layout.prefixes.iter().map(|prefix| {
            let object = Symbol::local(draft.names.prefixed(prefix, &name), ty);
            draft.routine.add(object.with_dims(dims.clone()).with_role(role.clone()))
        });
        Shadow { objects: objects.collect(), ..shape }
    }

    /// Dummy arguments for a variable's derivatives, and one for their leading dimension if that
    /// is not fixed or if the `interface` demands it.
    pub fn declare_arguments(
        &self,
        draft: &mut Draft,
        variable: SymbolId,
        interface: bool,
    ) -> (Shadow, Option<SymbolId>) {
        let is_variable = matches!(self.layout.width, Width::UpTo(_));
        let argument = (interface || is_variable).then(|| {
            let name = draft.names.prefixed("ldg$", &draft.routine[variable].name);
            draft.routine.add(Symbol::local(name, Type::INTEGER).with_role(Role::Argument))
        });
        let leading = match argument {
            Some(argument) if is_variable => Some(draft.routine.read(argument)),
            _ => self.fixed_leading(draft),
        };
        (self.declare(draft, variable, leading, Role::Argument), argument)
    }

    pub fn adopt(&mut self, variable: SymbolId, shadow: Shadow) {
        self.table.insert(variable, shadow);
    }

    fn fixed_leading(&self, draft: &mut Draft) -> Option<Expr> {
        (self.layout.width != Width::One).then(|| self.layout.room(draft))
    }

    pub fn of(&mut self, draft: &mut Draft, variable: SymbolId) -> Shadow {
        if !self.table.contains_key(&variable) {
            let shadow = self.declare_own(draft, variable);
            self.table.insert(variable, shadow);
        }
        self.table[&variable].clone()
    }

    /// Whether the variable's last bound tells its size. Asks for the size if not.
    pub fn require_extent(&self, draft: &Draft, variable: SymbolId, purpose: &str) -> bool {
        let is_known = has_extent(&draft.routine, variable, self.sized);
        if !is_known {
            self.layout.report(unknown_extent(&draft.routine, variable, purpose));
        }
        is_known
    }

    fn is_on_stack(&self, draft: &Draft) -> bool {
        draft.routine.recursive || !self.version.analysis().teams.regions.is_empty()
    }

    fn largest_static(&self) -> i64 {
        let (entries, objects) = (self.layout.entries(), self.layout.prefixes.len());
        *self.layout.largest_static.get_or_init(|| budget::largest_static(self.version.activity, entries, objects))
    }

    fn declare_own(&mut self, draft: &mut Draft, variable: SymbolId) -> Shadow {
        let symbol = draft.routine[variable].clone();
        if self.overlaps(variable) {
            let class = self.version.analysis().storage.view(self.version.frame.routine, variable);
            let leading = self.shared_leading(draft, class.class, class.class_bytes);
            return self.declare(draft, variable, leading, Role::Variable);
        }
        let count = draft.routine.element_count(variable);
        let bytes = count.map(|count| count.saturating_mul(symbol.ty.bytes()).saturating_mul(self.layout.entries()));
        let limit = if self.is_on_stack(draft) { LARGEST_STACK_BYTES } else { self.largest_static() };
        let is_static = !symbol.is_array() || bytes.is_some_and(|bytes| bytes <= limit);
        let has_extent = self.require_extent(draft, variable, "to hold its derivative");
        if (is_static && symbol.role != Role::Allocatable) || !has_extent {
            let leading = self.fixed_leading(draft);
            return self.declare(draft, variable, leading, Role::Variable);
        }
        let leading = (self.layout.width != Width::One).then(|| self.layout.directions(draft));
        let shadow = self.declare(draft, variable, leading, Role::Allocatable);
        for &object in &shadow.objects {
            let rank = draft.routine[object].dims.len();
            let bounds = std::mem::replace(&mut draft.routine[object].dims, vec![Dim::ASSUMED; rank]);
            if symbol.role != Role::Allocatable {
                self.allocations.push(allocate(object, bounds));
            }
        }
        shadow
    }

    /// Whether the variable is in COMMON or EQUIVALENCE.
    pub fn overlaps(&self, variable: SymbolId) -> bool {
        let (routine, storage) = (self.version.routine, &self.version.analysis().storage);
        variable.index() < routine.symbols.len()
            && (storage.segment(storage.class(self.version.frame.routine, variable)).is_some()
                || routine.is_equivalenced(variable))
    }

    /// The derivative of a place along the current direction.
    pub fn element(&mut self, draft: &mut Draft, component: usize, place: &Place) -> Place {
        self.of(draft, place.symbol).element(component, self.layout.entry(draft), place)
    }

    /// What to pass for a place: the start of each object, then any leading dimension.
    pub fn actuals(&mut self, draft: &mut Draft, place: &Place) -> Vec<Expr> {
        let shadow = self.of(draft, place.symbol);
        let first = if place.subscripts.is_empty() { Vec::new() } else { shadow.first() };
        let starts = (0..shadow.objects.len()).map(|component| shadow.element(component, first.clone(), place));
        let leading = shadow.leading.clone().filter(|_| matches!(self.layout.width, Width::UpTo(_)));
        starts.map(|start| draft.routine.read(start)).chain(leading).collect()
    }

    /// The place whose derivative stands for an argument: for a constant, a new one that `code` zeroes.
    pub fn place_for(&mut self, draft: &mut Draft, value: &Expr, code: &mut Block) -> Place {
        let dims = match value.as_place() {
            Some(place) if draft.routine[place.symbol].is_storage() => return place.clone(),
            Some(place) => draft.routine[place.symbol].dims.clone(),
            None => Vec::new(),
        };
        let stand_in = draft.unshared("c", value.ty);
        draft.routine[stand_in].dims = dims;
        code.extend(self.zero(draft, &stand_in.into()));
        stand_in.into()
    }

    /// Zeroes the derivatives of a variable, or of an element.
    pub fn zero(&mut self, draft: &mut Draft, place: &Place) -> Block {
        let shadow = self.of(draft, place.symbol);
        self.zero_with(draft, &shadow, place, self.entries_to_zero(place.symbol))
    }

    fn entries_to_zero(&self, variable: SymbolId) -> Entries {
        let is_reinterpreted = self.version.analysis().is_reinterpreted(self.version.frame.routine, variable);
        if is_reinterpreted { Entries::All } else { Entries::InUse }
    }

    fn zero_with(&self, draft: &mut Draft, shadow: &Shadow, place: &Place, entries: Entries) -> Block {
        draft.for_each_element(place, |draft, element| {
            let (entry, zero) = (self.layout.entry(draft), number(0.0, draft.routine[place.symbol].ty));
            let stores = (0..shadow.objects.len())
                .map(|component| Stmt::assign(shadow.element(component, entry.clone(), &element), zero.clone()))
                .collect();
            match entries {
                Entries::InUse => self.layout.for_each_entry(draft, stores),
                Entries::All => {
                    let counters = entry.iter().filter_map(Expr::as_place).map(|counter| counter.symbol);
                    let loops = counters.zip(shadow.extents());
                    loops.fold(stores, |body, (counter, last)| vec![Stmt::count(counter, Expr::int(1), last, body)])
                }
            }
        })
    }

    /// Lets the user's ALLOCATE and DEALLOCATE statements cover the shadows too.
    fn follow_allocations(&mut self, draft: &mut Draft, body: &mut Block) {
        let opaque = &self.version.analysis().effects(self.version.frame.routine).opaque_writes;
        rewrite_stmts(body, &mut |mut stmt, out| {
            let mut zeroing = Block::new();
            match &mut stmt.kind {
                StmtKind::Allocate(places) => {
                    for place in places.clone() {
                        let Some(shadow) = self.table.get(&place.symbol).cloned() else { continue };
                        places.extend((0..shadow.objects.len()).map(|c| shadow.element(c, shadow.extents(), &place)));
                        if opaque.contains(self.version.class(place.symbol)) {
                            zeroing.extend(self.zero(draft, &place.symbol.into()));
                        }
                    }
                }
                StmtKind::Deallocate(arrays) => {
                    let shadows: Vec<&Shadow> = arrays.iter().filter_map(|array| self.table.get(array)).collect();
                    arrays.extend(shadows.into_iter().flat_map(|shadow| &shadow.objects));
                }
                _ => {}
            }
            out.push(stmt);
            out.append(&mut zeroing);
        });
    }

    pub fn peek(&self, variable: SymbolId) -> Option<&Shadow> {
        self.table.get(&variable)
    }

    pub fn sized(&self) -> &'a [SymbolId] {
        self.sized
    }

    pub fn has(&self, variable: SymbolId) -> bool {
        self.table.contains_key(&variable)
    }

    /// Completes the declarations, and returns the statements that must run before `body`.
    pub fn finish(mut self, draft: &mut Draft, body: &mut Block) -> Block {
        self.follow_allocations(draft, body);
        self.place_overlapping(draft);
        self.allocations
    }
}
