//! The storage of derivatives. A shadow has its variable's type and shape, after any leading
//! dimensions, so the shadows of overlapping variables overlap in the same way.

mod budget;
mod follow;
mod heap;
mod indirect;
mod layout;
mod listed;
mod overlap;
mod signature;
mod touched;
mod types;
mod watches;

pub use watches::watches_for;

use adfor_analysis::{Class, Specialisation, has_extent};
use adfor_ir::build::current_bounds;
use adfor_ir::build::{Builder, allocate, is_allocated, number, release};
use adfor_ir::{
    Attributes, Block, Dim, Expr, Place, Role, Stmt, StmtKind, Subscript, Symbol, SymbolId, Type, rewrite_stmts,
};
use adfor_opt::target::large_arrays::LARGEST_STACK_BYTES;
use indexmap::IndexMap;

use crate::job::Width;
use crate::prepare::extent::unknown_extent;
pub use heap::{HeapBlock, move_to_heap};
pub use indirect::reshapes;
pub use layout::{Layout, withdraw_width_remedy};
pub use listed::{count_listed, for_each_listed, guard_sizes, may_be_resized, sole_use};
pub use signature::{Derivative, Parameter, Signature, arguments, specialisation_names};
pub use touched::{Touched, touched_member, touched_sections};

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
    specialisation: Specialisation<'a>,
    table: IndexMap<SymbolId, Shadow>,
    /// Shadows of whole classes, in which those of overlapping variables lie.
    wholes: IndexMap<Class, (SymbolId, Shadow)>,
    /// The top's arguments whose last bound of 1 is known to be meant.
    sized: &'a [SymbolId],
    /// The scalars that hold a derivative within one basic block, by variable and component.
    transients: IndexMap<(SymbolId, usize), SymbolId>,
    /// Must run on entry.
    allocations: Block,
    /// The top's derivative arguments that stand for components.
    lent: IndexMap<Place, Shadow>,
    /// The routine has its two sweeps apart.
    pub is_split: bool,
    /// The shadows that must then last from one to the other, each with the code that makes it.
    lasting: Vec<(SymbolId, Block)>,
}

impl<'a> Shadows<'a> {
    pub fn new(layout: &'a Layout, specialisation: Specialisation<'a>, sized: &'a [SymbolId]) -> Self {
        Shadows {
            layout,
            specialisation,
            table: IndexMap::new(),
            wholes: IndexMap::new(),
            sized,
            transients: IndexMap::new(),
            allocations: Block::new(),
            lent: IndexMap::new(),
            is_split: false,
            lasting: Vec::new(),
        }
    }

    /// Objects shaped like the variable, which are not yet its shadow.
    pub fn declare(&self, builder: &mut Builder, variable: SymbolId, leading: Option<Expr>, role: Role) -> Shadow {
        let Symbol { name, ty, mut dims, is_allocated_long, attributes, .. } = builder.routine[variable].clone();
        let is_listed = role == Role::Argument && self.specialisation.id == self.specialisation.activity.top().id;
        let is_indirect = builder.routine[variable].is_indirect() && !is_listed;
        if is_listed && builder.routine[variable].is_counted() {
            dims = vec![Dim::ASSUMED; dims.len().min(1)];
        } else if role == Role::Argument && !is_indirect {
            dims = current_bounds(&builder.routine, variable);
        }
        let shape = match ty.is_derived() {
            true => Shadow { objects: Vec::new(), leading: None, degree: None },
            false => Shadow { objects: Vec::new(), leading, degree: self.layout.degree_room(builder) },
        };
        let [pointer, target, is_allocatable] =
            [attributes.pointer, attributes.target, builder.routine[variable].is_allocatable]
                .map(|own| own && is_indirect);
        let (ty, extent) =
            (
                self.shadow_type(builder, ty),
                |own| if pointer || is_allocatable { Dim::ASSUMED } else { Dim::up_to(own) },
            );
        let dims: Vec<Dim> = shape.extents().map(extent).chain(dims).collect();
        // A shadow that has been moved to the heap must stay indirect.
        let target = target || (is_indirect && !pointer && ty.is_floating());
        let assumed_rank =
            if attributes.assumed_rank > 0 { attributes.assumed_rank + shape.extents().count() as u8 } else { 0 };
        let is_optional_outside = attributes.is_optional_outside && role == Role::Argument;
        let attributes = Attributes { assumed_rank, is_optional_outside, pointer, target, ..Attributes::default() };
        let objects = self.layout.prefixes.iter().map(|prefix| {
            let object = Symbol {
                is_allocated_long,
                is_allocatable,
                attributes,
                ..Symbol::local(builder.names.prefixed(prefix, &name), ty)
            };
            builder.routine.add(object.with_dims(dims.clone()).with_role(role.clone()))
        });
        Shadow { objects: objects.collect(), ..shape }
    }

    /// Dummy arguments for a variable's derivatives, and one for their leading dimension if that
    /// is not fixed or if the `interface` demands it.
    pub fn declare_arguments(
        &self,
        builder: &mut Builder,
        variable: SymbolId,
        interface: bool,
    ) -> (Shadow, Option<SymbolId>) {
        let is_variable = matches!(self.layout.width, Width::UpTo(_));
        let symbol = &builder.routine[variable];
        if !interface && (symbol.is_deferred() || symbol.ty.is_derived()) {
            let leading = self.leading_in_use(builder);
            return (self.declare(builder, variable, leading, Role::Argument), None);
        }
        let argument = (interface || is_variable).then(|| {
            let name = builder.names.prefixed("ldg$", &builder.routine[variable].name);
            let Attributes { is_optional_outside, .. } = builder.routine[variable].attributes;
            let attributes = Attributes { is_optional_outside, ..Attributes::default() };
            builder.routine.add(Symbol { attributes, ..Symbol::local(name, Type::INTEGER).with_role(Role::Argument) })
        });
        let leading = match argument {
            Some(argument) if is_variable => Some(builder.routine.read(argument)),
            _ => self.fixed_leading(builder),
        };
        let shadow = self.declare(builder, variable, leading, Role::Argument);
        // The user's array has a row for the one direction too.
        for &object in shadow.objects.iter().filter(|_| interface && shadow.leading.is_none()) {
            let rank = &mut builder.routine[object].attributes.assumed_rank;
            *rank += u8::from(*rank > 0);
        }
        (shadow, argument)
    }

    pub fn adopt(&mut self, variable: SymbolId, shadow: Shadow) {
        match &self.specialisation.routine[variable].role {
            Role::Path(_) => self.lent.insert(self.specialisation.routine.designated(variable), shadow),
            _ => self.table.insert(variable, shadow),
        };
    }

    fn fixed_leading(&self, builder: &mut Builder) -> Option<Expr> {
        (self.layout.width != Width::One).then(|| self.layout.room(builder))
    }

    pub fn of(&mut self, builder: &mut Builder, variable: SymbolId) -> Shadow {
        if !self.table.contains_key(&variable) {
            let shadow = self.declare_own(builder, variable);
            self.table.insert(variable, shadow);
        }
        self.table[&variable].clone()
    }

    /// Whether the variable's last bound tells its size. Asks for the size if not.
    pub fn require_extent(&self, builder: &Builder, variable: SymbolId, purpose: &str) -> bool {
        let is_known = has_extent(&builder.routine, variable, self.sized);
        if !is_known {
            self.layout.report(unknown_extent(&builder.routine, variable, purpose));
        }
        is_known
    }

    fn is_on_stack(&self, builder: &Builder) -> bool {
        builder.routine.recursive || !self.specialisation.analysis().teams.regions.is_empty()
    }

    fn largest_static(&self) -> i64 {
        let (entries, objects) = (self.layout.entries(), self.layout.prefixes.len());
        *self
            .layout
            .largest_static
            .get_or_init(|| budget::largest_static(self.specialisation.activity, entries, objects))
    }

    fn declare_own(&mut self, builder: &mut Builder, variable: SymbolId) -> Shadow {
        let symbol = builder.routine[variable].clone();
        if symbol.is_indirect() {
            return self.declare_indirect(builder, variable);
        }
        if self.overlaps(variable) && !symbol.is_allocatable {
            let class = self.specialisation.analysis().storage.view(self.specialisation.frame.routine, variable);
            let leading = self.shared_leading(builder, class.class, class.class_bytes);
            return self.declare(builder, variable, leading, Role::Variable);
        }
        let count = builder.routine.element_count(variable);
        let bytes = count.map(|count| count.saturating_mul(symbol.ty.bytes()).saturating_mul(self.layout.entries()));
        let limit = if self.is_on_stack(builder) { LARGEST_STACK_BYTES } else { self.largest_static() };
        let is_static = !symbol.is_array() || bytes.is_some_and(|bytes| bytes <= limit);
        let has_extent = self.require_extent(builder, variable, "to hold its derivative");
        if (is_static && !symbol.is_allocatable) || !has_extent {
            let leading = self.fixed_leading(builder);
            return self.declare(builder, variable, leading, Role::Variable);
        }
        let leading = self.leading_in_use(builder);
        let shadow = self.declare(builder, variable, leading, Role::Variable);
        for &object in &shadow.objects {
            let bounds = builder.routine[object].defer_shape();
            if !symbol.is_allocatable {
                self.allocations.push(allocate(object, bounds));
            }
        }
        shadow
    }

    /// Whether the variable is in COMMON or EQUIVALENCE.
    pub fn overlaps(&self, variable: SymbolId) -> bool {
        let (routine, storage) = (self.specialisation.routine, &self.specialisation.analysis().storage);
        variable.index() < routine.symbols.len()
            && !routine[variable].is_indirect()
            && (storage.segment(storage.class(self.specialisation.frame.routine, variable)).is_some()
                || routine.is_equivalenced(variable))
    }

    /// The derivative of a place along the current direction.
    pub fn element(&mut self, builder: &mut Builder, component: usize, place: &Place) -> Place {
        let entry = self.layout.entry(builder).into_iter().map(Subscript::Index).collect();
        self.at(builder, component, entry, place)
    }

    /// The scalar for a derivative that begins and ends in one basic block.
    pub fn transient(&mut self, builder: &mut Builder, component: usize, variable: SymbolId) -> Place {
        let scalar = self.transients.entry((variable, component)).or_insert_with(|| {
            let name = builder.names.prefixed(self.layout.prefixes[component], &builder.routine[variable].name);
            builder.routine.add(Symbol::local(name, builder.routine[variable].ty))
        });
        (*scalar).into()
    }

    /// What to pass for a place: the start of each object, then any leading dimension.
    pub fn actuals(&mut self, builder: &mut Builder, place: &Place) -> Vec<Expr> {
        if let Some(Shadow { objects, leading, .. }) = self.lent.get(place) {
            let leading = leading.clone().filter(|_| matches!(self.layout.width, Width::UpTo(_)));
            return objects.iter().map(|&object| builder.routine.read(object)).chain(leading).collect();
        }
        let first = vec![
            Subscript::Index(Expr::int(1));
            if builder.routine.is_whole(place) { 0 } else { self.layout.room_extents().len() }
        ];
        // Fortran does not let an element of a pointer stand for those after it.
        let is_pointer = builder.routine[place.symbol].attributes.pointer;
        let count = self.layout.prefixes.len();
        let start = |component| {
            if is_pointer {
                self.all_entries(builder, component, place)
            } else {
                self.at(builder, component, first.clone(), place)
            }
        };
        let starts = Vec::from_iter((0..count).map(start));
        let leading = self.leading(builder, place).filter(|_| matches!(self.layout.width, Width::UpTo(_)));
        starts.into_iter().map(|start| builder.routine.read(start)).chain(leading).collect()
    }

    /// The place whose derivative stands for an argument: for a constant, a new one that `code` zeroes.
    pub fn place_for(&mut self, builder: &mut Builder, value: &Expr, code: &mut Block) -> Place {
        let dims = match value.as_place() {
            Some(place) if builder.routine[builder.routine.root(place)].is_storage() => return place.clone(),
            Some(place) => builder.routine[place.symbol].own_dims().to_vec(),
            None => Vec::new(),
        };
        let stand_in = builder.unshared("c", value.ty);
        builder.routine[stand_in].dims = dims;
        code.extend(self.zero(builder, &stand_in.into()));
        stand_in.into()
    }

    /// Zeroes the derivatives of a variable, or of an element.
    pub fn zero(&mut self, builder: &mut Builder, place: &Place) -> Block {
        if builder.routine[place.symbol].is_indirect() {
            let (layout, zero) = (self.layout, number(0.0, builder.routine[place.symbol].ty));
            return builder.for_each_element(place, |builder, element| {
                let stores = (0..layout.prefixes.len())
                    .map(|component| Stmt::assign(self.element(builder, component, &element), zero.clone()))
                    .collect();
                layout.for_each_entry(builder, stores)
            });
        }
        let shadow = self.of(builder, place.symbol);
        self.zero_with(builder, &shadow, place, self.entries_to_zero(place.symbol))
    }

    fn entries_to_zero(&self, variable: SymbolId) -> Entries {
        let is_reinterpreted =
            self.specialisation.analysis().is_reinterpreted(self.specialisation.frame.routine, variable);
        if is_reinterpreted { Entries::All } else { Entries::InUse }
    }

    fn zero_with(&self, builder: &mut Builder, shadow: &Shadow, place: &Place, entries: Entries) -> Block {
        builder.for_each_element(place, |builder, element| {
            let (entry, zero) = (self.layout.entry(builder), number(0.0, builder.routine[place.symbol].ty));
            let stores = (0..shadow.objects.len())
                .map(|component| Stmt::assign(shadow.element(component, entry.clone(), &element), zero.clone()))
                .collect();
            match entries {
                Entries::InUse => self.layout.for_each_entry(builder, stores),
                Entries::All => {
                    let counters = entry.iter().filter_map(Expr::as_place).map(|counter| counter.symbol);
                    let loops = counters.zip(shadow.extents());
                    loops.fold(stores, |body, (counter, last)| vec![Stmt::count(counter, Expr::int(1), last, body)])
                }
            }
        })
    }

    fn is_active_global(&self, array: SymbolId) -> bool {
        let specialisation = self.specialisation;
        !specialisation.is_added(array)
            && specialisation.routine.is_global_allocatable(array)
            && specialisation.routine[array].ty.is_floating()
            && specialisation.useful_on_entry().contains(specialisation.class(array))
    }

    /// Gives the active arrays of modules that are `chosen` derivatives of zero, if the arrays are allocated now.
    pub fn allocate_globals(&mut self, builder: &mut Builder, is_chosen: &dyn Fn(Class) -> bool) -> Block {
        let (specialisation, mut out) = (self.specialisation, Block::new());
        let is_wanted = |&array: &SymbolId| {
            let is_listed = self.has(array) && specialisation.routine.is_global_allocatable(array);
            (self.is_active_global(array) || is_listed) && is_chosen(specialisation.class(array))
        };
        for array in Vec::from_iter(specialisation.routine.symbol_ids().filter(is_wanted)) {
            let shadow = self.of(builder, array);
            let bounds =
                Vec::from_iter(shadow.extents().map(Dim::up_to).chain(current_bounds(&builder.routine, array)));
            let mut making = Block::from_iter(shadow.objects.iter().map(|&object| allocate(object, bounds.clone())));
            making.extend(self.zero(builder, &array.into()));
            out.extend(shadow.objects.iter().map(|&object| release(&builder.routine, object)));
            out.push(Stmt::when(is_allocated(&builder.routine, array), making));
        }
        out
    }

    /// Lets the user's ALLOCATE and DEALLOCATE statements cover the shadows too.
    fn follow_allocations(&mut self, builder: &mut Builder, body: &mut Block) {
        let opaque = &self.specialisation.analysis().effects(self.specialisation.frame.routine).opaque_writes;
        rewrite_stmts(body, &mut |mut stmt, out| {
            let mut zeroing = Block::new();
            // Other routines may use the derivative of an array that this one only allocates.
            let shared =
                Vec::from_iter(stmt.allocated_arrays().into_iter().filter(|&array| self.is_active_global(array)));
            shared.iter().for_each(|&array| _ = self.of(builder, array));
            match &mut stmt.kind {
                StmtKind::Allocate(places) => {
                    for place in places.clone() {
                        let Some(shadow) = self.table.get(&place.symbol).cloned() else { continue };
                        places.extend((0..shadow.objects.len()).map(|c| shadow.element(c, shadow.extents(), &place)));
                        if opaque.contains(self.specialisation.class(place.symbol)) || shared.contains(&place.symbol) {
                            zeroing.extend(self.zero(builder, &place.symbol.into()));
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
    pub fn finish(mut self, builder: &mut Builder, body: &mut Block) -> Block {
        for (&(variable, _), &scalar) in &self.transients {
            if self.has(variable) {
                builder.routine[scalar].name = builder.names.join(&[&builder.routine[scalar].name, ""]);
            }
        }
        self.follow_allocations(builder, body);
        self.place_overlapping(builder);
        self.allocations
    }
}
