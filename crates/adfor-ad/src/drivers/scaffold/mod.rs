//! The routine that a driver is written into: the original arguments, its own, and its work arrays.

use crate::shadows::{count_listed, may_be_resized};
mod calls;
mod coefficients;
mod numbering;
mod objects;
mod ranks;
mod sweeps;
mod threads;

use std::collections::HashMap;

use adfor_analysis::{dummies, has_extent};
use adfor_ir::build::current_bounds;
use adfor_ir::build::{Builder, Labels, allocate, at_least, element_count, stop_if};
use adfor_ir::{
    BinaryOp, Category, Diagnostic, Dim, Expr, ExprKind, Name, Place, Role, Routine, Stmt, StmtKind, Subscript, Symbol,
    SymbolId, Type,
};

pub use self::numbering::Side;
use self::sweeps::Writes;
pub use self::sweeps::{Batch, Rounds};
use crate::job::{DerivativeKind, Width};
use crate::prepare::extent::unknown_extent;
use crate::prepare::{Context, Target};
use crate::shadows::Derivative;

/// A work array of up to so many elements is not worth allocating.
const LARGEST_FIXED_ARRAY: i64 = 256;

pub struct Scaffold<'a> {
    pub builder: Builder<'a>,
    pub context: Context<'a>,
    pub kind: DerivativeKind,
    target: &'a Target,
    derivative: &'a Derivative,
    width: Width,
    /// The directions that the objects have room for.
    room: Expr,
    /// The type of the driver's real arrays.
    pub real: Type,
    /// The elements of each listed variable, counted on entry.
    sizes: HashMap<SymbolId, Expr>,
    objects: HashMap<(SymbolId, String), SymbolId>,
    pub helpers: Vec<Routine>,
    /// The routine that finds each dependent's independents, if the driver has one.
    pub finder: Option<Name>,
    writes: Writes,
    labels: Labels,
    pub errors: Vec<Diagnostic>,
}

impl<'a> Scaffold<'a> {
    pub fn new(
        name: &Name,
        derivative: &'a Derivative,
        kind: DerivativeKind,
        context: Context<'a>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let width = kind.width(context.job);
        let target = &context.prepared.target;
        let top = context.activity.analysis.routine(target.top);
        let unknown = target.listed().into_iter().filter(|&variable| !has_extent(top, variable, &target.sized));
        let errors: Vec<_> =
            unknown.map(|variable| unknown_extent(top, variable, "to number the driver's variables")).collect();
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut builder = Builder::like(top, name.clone(), context.names);
        builder.routine.signature.params = dummies(top).collect();
        let types = target.independents.iter().chain(&target.dependents).map(|&variable| top[variable].ty);
        let real = types.reduce(Type::promote).expect("there is an independent").with_category(Category::Real);
        let (sizes, objects, helpers) = Default::default();
        let room = Expr::int(width.most().into());
        let mut scaffold = Scaffold {
            labels: Labels::of(&builder.routine),
            builder,
            context,
            kind,
            target,
            derivative,
            width,
            room,
            real,
            sizes,
            objects,
            helpers,
            finder: None,
            writes: Writes::default(),
            errors,
        };
        for variable in target.listed() {
            let size = scaffold.size_on_entry(variable);
            scaffold.sizes.insert(variable, size);
        }
        scaffold.allocate_objects();
        Ok(scaffold)
    }

    fn size_on_entry(&mut self, variable: SymbolId) -> Expr {
        let top = self.context.activity.top();
        let (name, pattern) = (&top.routine[variable].name, format!("n${}", top.routine[variable].name));
        if !top.routine[variable].is_counted() {
            return self.fixed(&pattern, element_count(top.routine, &current_bounds(top.routine, variable)));
        }
        let counter = self.builder.integer(&pattern);
        let (counting, size) = (count_listed(&mut self.builder, variable, counter), self.builder.routine.read(counter));
        self.emit(counting);
        if self.target.dependents.contains(&variable) && may_be_resized(top, variable) {
            let message = format!("{}: {name} must have its size before the call", self.builder.routine.name());
            self.emit([stop_if(size.clone(), BinaryOp::Eq, Expr::int(0), vec![Expr::text(&message)])]);
        }
        size
    }

    pub fn describe(&mut self, text: &str) {
        self.builder.routine.leading_comments.push(format!("     {text}"));
    }

    pub fn emit(&mut self, stmts: impl IntoIterator<Item = Stmt>) {
        self.builder.routine.body.extend(stmts);
    }

    pub fn integer(&mut self, pattern: &str) -> Expr {
        let variable = self.builder.integer(pattern);
        self.builder.routine.read(variable)
    }

    pub fn read_all(&self, symbols: &[SymbolId]) -> Vec<Expr> {
        symbols.iter().map(|&symbol| self.builder.routine.read(symbol)).collect()
    }

    pub fn at(&self, array: SymbolId, index: Expr) -> Expr {
        self.builder.routine.read(Place::element(array, [index]))
    }

    /// An integer as it is now, whatever the top does to the variables in it.
    pub fn fixed(&mut self, pattern: &str, value: Expr) -> Expr {
        if matches!(value.kind, ExprKind::Integer(_)) {
            return value;
        }
        let variable = self.builder.integer(pattern);
        self.emit([Stmt::assign(variable, value)]);
        self.builder.routine.read(variable)
    }

    /// A local array that lasts to the end of the driver.
    pub fn work_array(&mut self, pattern: &str, ty: Type, extents: Vec<Expr>) -> SymbolId {
        self.named_array(self.builder.names.spell(pattern), ty, extents)
    }

    fn named_array(&mut self, name: Name, ty: Type, extents: Vec<Expr>) -> SymbolId {
        let symbol = Symbol::local(name, ty).with_deferred_shape(extents.len());
        let array = self.builder.routine.add(symbol);
        self.emit([allocate(array, extents.into_iter().map(|extent| Dim::up_to(at_least(1, extent))))]);
        array
    }

    /// Adds a routine of `fortran/`, in the driver's real type, to the output. Returns its name.
    pub fn helper(&mut self, suffix: &str, text: &str) -> Name {
        let name = self.context.names.global(&[self.builder.routine.name(), suffix]);
        self.helpers.push(crate::fortran::retyped(text, &name, self.real));
        name
    }

    /// The least precise real type in which a derivative is held.
    pub fn narrowest(&self) -> Type {
        let symbols = self.derivative.routines.iter().flat_map(|routine| &routine.symbols);
        let types = symbols.filter(|symbol| symbol.generated && symbol.ty.is_floating()).map(|symbol| symbol.ty);
        types.min_by_key(|ty| ty.kind.number()).map_or(self.real, |ty| ty.with_category(Category::Real))
    }

    /// Adds an argument after those that the driver has.
    pub fn argument(&mut self, name: &str, ty: Type, dims: Vec<Dim>) -> SymbolId {
        let argument = self.builder.routine.add(Symbol::local(name, ty).with_dims(dims).with_role(Role::Argument));
        self.builder.routine.signature.params.push(Some(argument));
        argument
    }

    /// Adds a real matrix and its leading dimension, which must be at least `rows`.
    pub fn matrix_argument(&mut self, name: &str, rows: Expr) -> SymbolId {
        self.typed_matrix_argument(name, self.real, rows)
    }

    pub fn typed_matrix_argument(&mut self, name: &str, ty: Type, rows: Expr) -> SymbolId {
        let matrix = self.argument(name, ty, Vec::new());
        let leading = self.argument(&format!("ld{name}"), Type::INTEGER, Vec::new());
        let leading = self.builder.routine.read(leading);
        self.builder.routine[matrix].dims = vec![Dim::up_to(leading.clone()), Dim::ASSUMED];
        let message = Expr::text(&format!("{}: ld{name} is", self.builder.routine.name()));
        let items = vec![message, leading.clone(), Expr::text("but must be at least"), rows.clone()];
        self.emit([stop_if(leading, BinaryOp::Lt, rows, items)]);
        matrix
    }

    /// Of a [`Scaffold::matrix_argument`].
    pub fn leading(&self, matrix: SymbolId) -> Expr {
        self.builder.routine[matrix].dims[0].upper.clone().expect("a matrix has a leading dimension")
    }

    pub fn refuse(&mut self, code: &'static str, cause: String, remedy: &str) {
        self.errors.push(Diagnostic::error(code, self.builder.routine.span, cause, remedy));
    }

    /// Whether a sweep takes longer with more directions.
    pub fn has_direction_loops(&self) -> bool {
        matches!(self.width, Width::UpTo(_))
    }

    pub fn finish(mut self) -> Result<Vec<Routine>, Vec<Diagnostic>> {
        if self.builder.routine.signature.params.contains(&None) {
            let taken = self.integer("return$");
            self.emit([StmtKind::Return(Some(taken)).into()]);
        }
        if self.context.job.parallel.is_none() {
            fix_small_arrays(&mut self.builder.routine);
        }
        if self.errors.is_empty() {
            Ok([self.builder.routine].into_iter().chain(self.helpers).collect())
        } else {
            Err(self.errors)
        }
    }
}

/// Declares the bounds of the small arrays that a driver allocates once, for all of its run.
fn fix_small_arrays(driver: &mut Routine) {
    let mut counts: HashMap<SymbolId, usize> = HashMap::new();
    adfor_ir::walk_stmts(&driver.body, &mut |stmt| {
        if matches!(stmt.kind, StmtKind::Allocate(_) | StmtKind::Deallocate(_)) {
            stmt.symbols(&mut |id| *counts.entry(id).or_default() += 1);
        }
    });
    let mut body = std::mem::take(&mut driver.body);
    body.retain(|stmt| {
        let StmtKind::Allocate(places) = &stmt.kind else { return true };
        let [Place { symbol, subscripts, .. }] = &places[..] else { return true };
        let extent = |subscript: &Subscript| {
            if let Subscript::Index(extent) = subscript { driver.integer_value(extent) } else { None }
        };
        let Some(extents) = subscripts.iter().map(extent).collect::<Option<Vec<i64>>>() else { return true };
        let is_small = counts[symbol] == 1
            && extents.iter().fold(1i64, |all, &own| all.saturating_mul(own)) <= LARGEST_FIXED_ARRAY;
        if is_small {
            driver[*symbol].is_allocatable = false;
            driver[*symbol].dims =
                extents.into_iter().map(|extent| Dim { is_exact: true, ..Dim::up_to(Expr::int(extent)) }).collect();
        }
        !is_small
    });
    driver.body = body;
}
