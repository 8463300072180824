//! How the variables of a routine reach its parts.

use std::collections::{HashMap, HashSet};

use adfor_ir::{
    Arg, Category, Dim, Expr, Io, IoOperation, ListItem, Role, Routine, StmtKind, Subscript, SymbolId, for_each_call,
    walk_stmts,
};

pub struct Variables {
    /// The scalars that may change while the routine runs.
    changing: HashSet<SymbolId>,
    /// The bounds of the allocatable arrays that adfor allocates once, on every run.
    shapes: HashMap<SymbolId, Vec<Dim>>,
    in_bounds: HashSet<SymbolId>,
}

/// Whether a part cannot reach the variable but as an argument.
pub fn is_own(routine: &Routine, id: SymbolId) -> bool {
    routine[id].is_storage() && !routine.is_in_common(id) && !matches!(routine[id].role, Role::Imported(_))
}

fn only_reads(io: &Io) -> bool {
    io.operation == IoOperation::Write
        && io.specifiers.iter().all(|(keyword, _)| matches!(keyword.as_str(), "unit" | "fmt"))
        && io.items.iter().all(|item| matches!(item, ListItem::Value(_)))
}

impl Variables {
    pub fn of(routine: &Routine) -> Variables {
        let mut changing =
            HashSet::<SymbolId>::from_iter(routine.commons.iter().flat_map(|common| common.members.clone()));
        changing.extend(
            routine.symbol_ids().filter(|&id| routine[id].attributes.target || routine[id].attributes.volatile),
        );
        let mut allocations: HashMap<SymbolId, usize> = HashMap::new();
        walk_stmts(&routine.body, &mut |stmt| match &stmt.kind {
            StmtKind::Assign { target, .. } => _ = changing.insert(target.symbol),
            StmtKind::Do(do_loop) => _ = changing.insert(do_loop.control.variable),
            StmtKind::Allocate(places) => {
                places.iter().for_each(|own| *allocations.entry(own.symbol).or_default() += 1)
            }
            StmtKind::If { .. } => {}
            StmtKind::Io(io) if only_reads(io) => {}
            _ => stmt.symbols(&mut |id| _ = changing.insert(id)),
        });
        for_each_call(routine, &mut |call, _| {
            changing.extend(call.args.iter().filter_map(Arg::as_place).map(|place| place.symbol))
        });
        let mut variables = Variables { changing, shapes: HashMap::new(), in_bounds: HashSet::new() };
        for symbol in &routine.symbols {
            symbol.exprs(&mut |bound| bound.symbols(&mut |id| _ = variables.in_bounds.insert(id)));
        }
        let on_entry = routine.body.iter().map_while(|stmt| match &stmt.kind {
            StmtKind::Allocate(places) => Some(&places[..]),
            _ => stmt.jump_targets().is_empty().then_some(&[]),
        });
        let is_local = |id: SymbolId| {
            routine[id].generated && routine[id].role == Role::Variable && !routine[id].saved && is_own(routine, id)
        };
        for place in on_entry.flatten().filter(|place| is_local(place.symbol) && allocations[&place.symbol] == 1) {
            let dims =
                Option::<Vec<Dim>>::from_iter(place.subscripts.iter().map(|own| variables.steady_dim(routine, own)));
            variables.shapes.extend(dims.map(|dims| (place.symbol, dims)));
        }
        variables
    }

    fn steady_dim(&self, routine: &Routine, bounds: &Subscript) -> Option<Dim> {
        let dim = match bounds.clone() {
            Subscript::Index(upper) => Dim::up_to(upper),
            Subscript::Section(range) => Dim::new(range.start, range.end),
        };
        let dim = Dim { is_exact: true, ..dim };
        let is_varying = |part: &Expr| {
            part.as_place().is_some_and(|place| match &routine[place.symbol] {
                own if own.role == Role::Argument => own.is_array() || !self.is_steady(place.symbol),
                own => own.is_storage(),
            })
        };
        let mut bounds = dim.lower.iter().chain(&dim.upper);
        (!bounds.any(|bound| bound.any(&mut { is_varying }))).then_some(dim)
    }

    pub fn is_steady(&self, id: SymbolId) -> bool {
        !self.changing.contains(&id)
    }

    /// Declares the arrays that are allocated once as their parts see them.
    pub fn fix_shapes(&self, routine: &mut Routine) {
        for (&id, dims) in &self.shapes {
            (routine[id].dims, routine[id].is_allocatable) = (dims.clone(), false);
        }
    }

    /// Whether a part can name the symbol, and needs no explicit interface for that.
    pub fn can_share(&self, routine: &Routine, id: SymbolId) -> bool {
        let (symbol, attributes) = (&routine[id], routine[id].attributes);
        if !is_own(routine, id) {
            return !matches!(symbol.role, Role::Procedure { .. });
        }
        let has_other_names = attributes.target || attributes.pointer || attributes.volatile;
        let needs_interface = attributes.optional || (symbol.is_allocatable && !self.shapes.contains_key(&id));
        !(has_other_names || needs_interface || matches!(symbol.ty.category, Category::Character | Category::Derived))
    }

    /// Whether a variable's value matters to nothing but the statements that read it.
    pub fn is_temporary(&self, routine: &Routine, id: SymbolId) -> bool {
        let symbol = &routine[id];
        symbol.is_plain_variable() && !symbol.is_array() && !symbol.saved && !self.in_bounds.contains(&id)
    }
}
