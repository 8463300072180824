//! The leading dimensions of shadows, and the loops over them.

use super::types::ShadowTypes;
use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeSet, HashMap};

use adfor_analysis::Class;
use adfor_ir::build::Builder;
use adfor_ir::{Block, Counts, Diagnostic, DoLoop, Expr, LoopControl, Name, Role, Span, Stmt, Symbol, SymbolId, Type};

use super::HeapBlock;
use crate::job::Width;

const ONE_TYPE: &str = "use one type";
const ONE_TYPE_OR_WIDTH: &str = "use `--width 1`, where a derivative is laid out as its variable is, or use one type";

/// For a job that needs Taylor coefficients too, which no width lays out as their variables.
pub fn withdraw_width_remedy(diagnostics: &mut [Diagnostic]) {
    diagnostics.iter_mut().filter(|own| own.remedy == ONE_TYPE_OR_WIDTH).for_each(|own| own.remedy = ONE_TYPE.into());
}

/// What the routines of one derivative agree on.
pub struct Layout {
    /// Starts the names of its routines and COMMON blocks.
    pub stem: Name,
    /// A variable has one object for each of these.
    pub prefixes: Vec<&'static str>,
    pub width: Width,
    /// The extent of a dimension after that of the directions, for Taylor coefficients.
    pub degree: Option<u32>,
    pub(super) blocks: RefCell<HashMap<(Class, usize), Name>>,
    /// The blocks for the shadows of indirect globals, by the block and position of each, and the prefix.
    pub(super) indirect_globals: RefCell<HashMap<(Name, usize, usize), Name>>,
    types: OnceCell<ShadowTypes>,
    /// Whether each piece of COMMON was first shadowed as COMPLEX.
    pub(super) complex_blocks: RefCell<HashMap<Class, bool>>,
    /// Of the critical sections that stand for atomic updates.
    pub lock: OnceCell<Name>,
    /// The size of the largest shadow that is static.
    pub(super) largest_static: OnceCell<i64>,
    /// Another mode will be applied to the routines, so COMMON must have constant bounds.
    pub has_fixed_commons: bool,
    pub heap: RefCell<Vec<HeapBlock>>,
    pub diagnostics: RefCell<Vec<Diagnostic>>,
}

impl Layout {
    pub fn new(stem: Name, prefixes: Vec<&'static str>, width: Width) -> Layout {
        let (blocks, indirect_globals, types, complex_blocks, lock, largest_static, heap, diagnostics) =
            Default::default();
        let (degree, has_fixed_commons) = (None, false);
        Layout {
            stem,
            prefixes,
            width,
            degree,
            blocks,
            indirect_globals,
            types,
            complex_blocks,
            lock,
            largest_static,
            has_fixed_commons,
            heap,
            diagnostics,
        }
    }

    /// Whether shadows have dimensions that their variables lack.
    pub fn has_entries(&self) -> bool {
        self.width != Width::One || self.degree.is_some()
    }

    /// The extents before its own that a static shadow has.
    pub(super) fn room_extents(&self) -> Vec<i64> {
        (self.width != Width::One).then(|| self.width.most()).into_iter().chain(self.degree).map(i64::from).collect()
    }

    pub fn types(&self, any: adfor_analysis::Specialisation, names: &adfor_ir::build::Names) -> &ShadowTypes {
        self.types.get_or_init(|| ShadowTypes::new(any.activity, &self.stem, &self.room_extents(), names))
    }

    /// The types that the routines finished so far have declared.
    pub fn declared_types(&self) -> adfor_ir::Types {
        self.types.get().map(|own| own.definitions.clone()).unwrap_or_default()
    }

    /// How many numbers a static shadow has room for, for each of its variable's.
    pub(super) fn entries(&self) -> i64 {
        i64::from(self.width.most()) * i64::from(self.degree.unwrap_or(1))
    }

    /// The pieces of COMMON that the routines finished so far have shadows of.
    pub fn shadowed_segments(&self) -> BTreeSet<Class> {
        self.blocks.borrow().keys().map(|&(class, _)| class).collect()
    }

    pub fn report(&self, diagnostic: Diagnostic) {
        self.diagnostics.borrow_mut().push(diagnostic);
    }

    /// With a leading dimension, the real and imaginary parts of a shadow do not alternate.
    pub fn check_same_category(&self, a: Type, b: Type, name: &str, span: Span) {
        if self.has_entries() && a.is_floating() && b.is_floating() && a.is_complex() != b.is_complex() {
            let cause = format!("the storage of `{name}` is active, and is used both as COMPLEX and as REAL");
            let remedy = if self.degree.is_some() { ONE_TYPE } else { ONE_TYPE_OR_WIDTH };
            self.report(Diagnostic::error("complex-as-real", span, cause, remedy));
        }
    }

    /// `g$pmax$`.
    pub fn room(&self, builder: &mut Builder) -> Expr {
        let role = Role::Constant(Expr::int(self.width.most().into()));
        let constant = builder.named("g$pmax$", |name| Symbol::local(name, Type::INTEGER).with_role(role));
        builder.routine.read(constant)
    }

    /// The argument `g$p$`.
    pub fn directions_argument(&self, builder: &mut Builder) -> SymbolId {
        builder.named("g$p$", |name| Symbol::local(name, Type::INTEGER).with_role(Role::Argument))
    }

    /// The number of directions.
    pub fn directions(&self, builder: &mut Builder) -> Expr {
        if !matches!(self.width, Width::UpTo(_)) {
            return self.room(builder);
        }
        let argument = self.directions_argument(builder);
        builder.routine.read(argument)
    }

    /// `g$dmax$`.
    pub fn degree_room(&self, builder: &mut Builder) -> Option<Expr> {
        let role = Role::Constant(Expr::int(self.degree?.into()));
        let constant = builder.named("g$dmax$", |name| Symbol::local(name, Type::INTEGER).with_role(role));
        Some(builder.routine.read(constant))
    }

    /// The argument `g$d$`.
    pub fn degree_argument(&self, builder: &mut Builder) -> Option<SymbolId> {
        self.degree.map(|_| builder.named("g$d$", |name| Symbol::local(name, Type::INTEGER).with_role(Role::Argument)))
    }

    /// The arguments that an inner derivative routine takes before the original's.
    pub fn counts(&self, builder: &mut Builder) -> Vec<SymbolId> {
        let directions = matches!(self.width, Width::UpTo(_)).then(|| self.directions_argument(builder));
        directions.into_iter().chain(self.degree_argument(builder)).collect()
    }

    /// The subscripts that [`Layout::for_each_entry`] counts.
    pub fn entry(&self, builder: &mut Builder) -> Vec<Expr> {
        let (direction, degree) = (self.direction(builder), self.degree.map(|_| builder.integer("g$k$")));
        direction.into_iter().chain(degree.map(|counter| builder.routine.read(counter))).collect()
    }

    /// Runs `body` for each direction and degree.
    pub fn for_each_entry(&self, builder: &mut Builder, body: Block) -> Block {
        let body = self.for_each_direction(builder, body);
        let Some(degree) = self.degree_argument(builder).filter(|_| !body.is_empty()) else { return body };
        vec![Stmt::count(builder.integer("g$k$"), Expr::int(1), builder.routine.read(degree), body)]
    }

    /// The subscript that [`Layout::for_each_direction`] counts, if there is one.
    pub fn direction(&self, builder: &mut Builder) -> Option<Expr> {
        let counter = (self.width != Width::One).then(|| builder.integer("g$i$"))?;
        Some(builder.routine.read(counter))
    }

    pub fn for_each_direction(&self, builder: &mut Builder, body: Block) -> Block {
        if self.width == Width::One || body.is_empty() {
            return body;
        }
        let control = LoopControl::from_one(builder.integer("g$i$"), self.directions(builder));
        // One direction never touches another.
        vec![DoLoop { control, body, independent: true, counts: Counts::Directions }.into()]
    }
}
