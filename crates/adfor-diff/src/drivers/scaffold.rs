//! What all drivers share: the original arguments, storage for the derivative objects, the
//! numbering of variables, and sweeps that act as one call.

mod coefficients;
mod ranks;
mod sweeps;
mod threads;

use std::collections::HashMap;

use adfor_analysis::ports;
use adfor_ir::normalize::Labels;
use adfor_ir::{
    Arg, BinaryOp, Block, Call, Callee, Category, Diagnostic, Dim, Expr, ExprKind, Intrinsic, Label, Name, Place, Role,
    Routine, Stmt, StmtKind, Subscript, Symbol, SymbolId, Type,
};

use self::sweeps::Writes;
pub use self::sweeps::{Batch, Rounds};
use crate::derivative::{Derivative, Parameter, Target};
use crate::draft::Draft;
use crate::extent::{has_extent, unknown_extent};
use crate::pieces::{allocate, at_least, element_count, narrowed, number, plus, stop_if, times};
use crate::shadows::Width;
use crate::sweep::Context;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Independents,
    Dependents,
}

pub struct Scaffold<'a> {
    pub draft: Draft<'a>,
    context: Context<'a>,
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
    helpers: Vec<Routine>,
    writes: Writes,
    labels: Labels,
    errors: Vec<Diagnostic>,
}

impl<'a> Scaffold<'a> {
    pub fn new(
        name: &Name,
        derivative: &'a Derivative,
        width: Width,
        context: Context<'a>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let target = &context.prepared.target;
        let top = context.activity.analysis.routine(target.top);
        let unknown = target.listed().into_iter().filter(|&variable| !has_extent(top, variable, &target.sized));
        let errors: Vec<_> =
            unknown.map(|variable| unknown_extent(top, variable, "to number the driver's variables")).collect();
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut draft = Draft::like(top, name.clone(), context.names);
        draft.routine.signature.params = ports(top).collect();
        let types = target.independents.iter().chain(&target.dependents).map(|&variable| top[variable].ty);
        let real = types.reduce(Type::promote).expect("there is an independent").with_category(Category::Real);
        let (sizes, objects, helpers) = Default::default();
        let room = Expr::int(width.most().into());
        let mut scaffold = Scaffold {
            labels: Labels::of(&draft.routine),
            draft,
            context,
            target,
            derivative,
            width,
            room,
            real,
            sizes,
            objects,
            helpers,
            writes: Writes::default(),
            errors,
        };
        for variable in target.listed() {
            let size = scaffold.fixed(&format!("n${}", top[variable].name), element_count(top, &top[variable].dims));
            scaffold.sizes.insert(variable, size);
        }
        scaffold.allocate_objects();
        Ok(scaffold)
    }

    pub fn describe(&mut self, text: &str) {
        self.draft.routine.leading_comments.push(format!("     {text}"));
    }

    pub fn emit(&mut self, stmts: impl IntoIterator<Item = Stmt>) {
        self.draft.routine.body.extend(stmts);
    }

    pub fn integer(&mut self, pattern: &str) -> Expr {
        let variable = self.draft.integer(pattern);
        self.draft.routine.read(variable)
    }

    /// An integer as it is now, whatever the top does to the variables in it.
    pub fn fixed(&mut self, pattern: &str, value: Expr) -> Expr {
        if matches!(value.kind, ExprKind::Integer(_)) {
            return value;
        }
        let variable = self.draft.integer(pattern);
        self.emit([Stmt::assign(variable, value)]);
        self.draft.routine.read(variable)
    }

    pub fn room(&self) -> Expr {
        self.room.clone()
    }

    /// Gives the objects no more rows than there will be `directions`, which must be known on entry.
    pub fn fit_room(&mut self, directions: Expr) {
        if !matches!(self.width, Width::UpTo(_)) {
            return;
        }
        let most = self.room();
        let fitted = match directions.kind {
            ExprKind::Integer(count) => Expr::int(count.clamp(1, self.width.most().into())),
            _ => at_least(1, Expr::intrinsic(Intrinsic::Min, Type::INTEGER, vec![most.clone(), directions])),
        };
        let mut body = std::mem::take(&mut self.draft.routine.body);
        self.room = self.fixed("ld$", fitted);
        for stmt in &mut body {
            if let StmtKind::Allocate(places) = &mut stmt.kind
                && self.objects.iter().any(|((_, prefix), &id)| id == places[0].symbol && !prefix.starts_with('a'))
            {
                places[0].subscripts[0] = Subscript::Index(self.room());
            }
        }
        self.emit(body);
    }

    pub fn object(&self, variable: SymbolId, prefix: &str) -> SymbolId {
        self.objects[&(variable, prefix.to_string())]
    }

    /// A local array that lasts to the end of the driver.
    pub fn work_array(&mut self, name: Name, ty: Type, extents: Vec<Expr>) -> SymbolId {
        let symbol = Symbol::local(name, ty).with_dims(vec![Dim::ASSUMED; extents.len()]);
        let array = self.draft.routine.add(symbol.with_role(Role::Allocatable));
        self.emit([allocate(array, extents.into_iter().map(|extent| Dim::up_to(at_least(1, extent))))]);
        array
    }

    /// Each object is a matrix, with a row for each direction, or with one row if it has no directions.
    fn allocate_objects(&mut self) {
        let parameters = &self.derivative.parameters;
        for (position, parameter) in parameters.iter().enumerate() {
            let Parameter::Object { of, prefix } = parameter else { continue };
            let mut following = parameters[position..].iter();
            let has_rows = prefix != "a$" && following.any(|next| *next == Parameter::Leading);
            let Symbol { name, ty, .. } = self.draft.routine[*of].clone();
            let rows = self.degrees_of(prefix).into_iter().fold(self.room(), times);
            let extents = vec![if has_rows { rows } else { Expr::int(1) }, self.sizes[of].clone()];
            let object = self.work_array(self.context.names.prefixed(prefix, &name), ty, extents);
            self.objects.insert((*of, prefix.clone()), object);
        }
    }

    /// Adds a routine of `fortran/`, in the driver's real type, to the output. Returns its name.
    pub fn helper(&mut self, suffix: &str, text: &str) -> Name {
        let name = self.context.names.global(&[self.draft.routine.name(), suffix]);
        self.helpers.push(crate::snippet::retyped(text, &name, self.real));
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
        let argument = self.draft.routine.add(Symbol::local(name, ty).with_dims(dims).with_role(Role::Argument));
        self.draft.routine.signature.params.push(Some(argument));
        argument
    }

    /// Adds a real matrix and its leading dimension, which must be at least `rows`.
    pub fn matrix_argument(&mut self, name: &str, rows: Expr) -> SymbolId {
        let matrix = self.argument(name, self.real, Vec::new());
        let leading = self.argument(&format!("ld{name}"), Type::INTEGER, Vec::new());
        let leading = self.draft.routine.read(leading);
        self.draft.routine[matrix].dims = vec![Dim::up_to(leading.clone()), Dim::ASSUMED];
        let message = Expr::text(&format!("{}: ld{name} is", self.draft.routine.name()));
        let items = vec![message, leading.clone(), Expr::text("but must be at least"), rows.clone()];
        self.emit([stop_if(leading, BinaryOp::Lt, rows, items)]);
        matrix
    }

    pub fn variables(&self, side: Side) -> &'a [SymbolId] {
        if side == Side::Independents { &self.target.independents } else { &self.target.dependents }
    }

    pub fn reals_in(&self, variable: SymbolId) -> Expr {
        times(
            Expr::int(if self.draft.routine[variable].ty.is_complex() { 2 } else { 1 }),
            self.sizes[&variable].clone(),
        )
    }

    /// The number of independents or dependents.
    pub fn count(&self, side: Side) -> Expr {
        self.variables(side).iter().map(|&variable| self.reals_in(variable)).fold(Expr::int(0), plus)
    }

    /// 1 where the two integers are equal, else 0.
    pub fn indicator(&self, a: Expr, b: Expr) -> Expr {
        let args = vec![number(1.0, self.real), number(0.0, self.real), Expr::binary(BinaryOp::Eq, a, b)];
        Expr::intrinsic(Intrinsic::Merge, self.real, args)
    }

    /// Runs `body` for each element of one side's objects, with the numbers of its one or two
    /// reals, and for the first `directions` rows.
    fn for_each_entry(
        &mut self,
        side: Side,
        prefix: &str,
        directions: Expr,
        body: &dyn Fn(&Self, Place, Vec<Expr>) -> Block,
    ) -> Block {
        let (j, k) = (self.draft.integer("j$"), self.draft.integer("k$"));
        let (position, mut row) = (self.draft.routine.read(j), self.draft.routine.read(k));
        let degrees = self.degrees_of(prefix).map(|_| (self.draft.integer("l$"), self.integer("d$")));
        if degrees.is_some() {
            row = row + times(self.room(), self.integer("l$") - Expr::int(1));
        }
        let (mut out, mut offset) = (Block::new(), Expr::int(0));
        for &variable in self.variables(side) {
            let numbers = if self.draft.routine[variable].ty.is_complex() {
                let second = plus(offset.clone(), times(Expr::int(2), position.clone()));
                vec![plus(second.clone(), Expr::int(-1)), second]
            } else {
                vec![plus(offset.clone(), position.clone())]
            };
            let entry = Place::element(self.objects[&(variable, prefix.to_string())], [row.clone(), position.clone()]);
            let column = Stmt::count(k, Expr::int(1), directions.clone(), body(self, entry, numbers));
            let column = degrees.iter().fold(column, |row, (l, d)| Stmt::count(*l, Expr::int(1), d.clone(), vec![row]));
            out.push(Stmt::count(j, Expr::int(1), self.sizes[&variable].clone(), vec![column]));
            offset = plus(offset, self.reals_in(variable));
        }
        out
    }

    /// The directions of the current sweep; for an adjoint object, its one row.
    fn rows(&mut self, prefix: &str) -> Expr {
        if prefix == "a$" { Expr::int(1) } else { self.integer("p$") }
    }

    /// Sets one side's objects to the `value` for each real, which is given its number.
    pub fn seed(&mut self, side: Side, prefix: &str, value: &dyn Fn(&Self, Expr) -> Expr) -> Block {
        let rows = self.rows(prefix);
        self.for_each_entry(side, prefix, rows, &|this, entry, numbers| {
            let ty = this.draft.routine[entry.symbol].ty;
            let mut parts: Vec<Expr> = numbers.into_iter().map(|number| value(this, number)).collect();
            let value = if ty.is_complex() {
                Expr::intrinsic(Intrinsic::Cmplx, ty, parts)
            } else {
                narrowed(parts.remove(0), ty)
            };
            vec![Stmt::assign(entry, value)]
        })
    }

    /// Runs what `take` builds for each real of one side's objects, given its number and value.
    pub fn gather(&mut self, side: Side, prefix: &str, take: &dyn Fn(Expr, Expr) -> Block) -> Block {
        let rows = self.rows(prefix);
        self.for_each_entry(side, prefix, rows, &|this, entry, numbers| {
            let parts = reals_of(this.draft.routine.read(entry));
            numbers.into_iter().zip(parts).flat_map(|(number, part)| take(number, part)).collect()
        })
    }

    /// Zeroes all objects of the variables.
    fn zero(&self, is_chosen: impl Fn(SymbolId) -> bool) -> Block {
        let objects = self.derivative.parameters.iter().filter_map(|parameter| match parameter {
            Parameter::Object { of, prefix } if is_chosen(*of) => Some(self.objects[&(*of, prefix.clone())]),
            _ => None,
        });
        objects.map(|object| Stmt::assign(object, number(0.0, self.draft.routine[object].ty))).collect()
    }

    /// Zeroes the objects with this prefix.
    pub fn zero_objects(&mut self, prefix: &str) -> Block {
        let mut out = Block::new();
        for variable in self.target.listed() {
            let Some(&object) = self.objects.get(&(variable, prefix.to_string())) else { continue };
            let (j, zero) = (self.draft.integer("j$"), number(0.0, self.draft.routine[object].ty));
            let element = Stmt::assign(Place::element(object, [self.draft.routine.read(j)]), zero.clone());
            let is_argument = self.draft.routine[object].role == Role::Argument;
            out.push(if is_argument {
                Stmt::count(j, Expr::int(1), self.sizes[&variable].clone(), vec![element])
            } else {
                Stmt::assign(object, zero)
            });
        }
        out
    }

    /// Lets the adjoint of a sole independent be summed in `grad` itself, if it can be.
    pub fn sum_into(&mut self, grad: SymbolId) -> bool {
        let &[only] = &self.target.independents[..] else { return false };
        if self.draft.routine[only].ty != self.real || self.target.dependents.contains(&only) {
            return false;
        }
        let own = self.objects.insert((only, "a$".into()), grad);
        self.draft
            .routine
            .body
            .retain(|stmt| !matches!(&stmt.kind, StmtKind::Allocate(places) if Some(places[0].symbol) == own));
        true
    }

    /// Calls the derivative routine with the directions of the current sweep.
    pub fn call(&mut self) -> Block {
        let mut out =
            self.zero(|variable| self.target.work.contains(&variable) && !self.target.dependents.contains(&variable));
        out.extend(self.call_of(self.derivative.routines[0].name(), &self.derivative.parameters, Vec::new()));
        out
    }

    /// Calls the way forward of an adjoint in two halves.
    pub fn call_forward_half(&mut self) -> Block {
        self.call_like_top(self.derivative.routines[1].name(), Vec::new())
    }

    /// Calls a routine with the original arguments, and then its `own`.
    pub fn call_like_top(&mut self, callee: &Name, own: Vec<Expr>) -> Block {
        let parameters: Vec<Parameter> = ports(self.context.activity.top().routine).map(Parameter::Original).collect();
        self.call_of(callee, &parameters, own)
    }

    fn call_of(&mut self, callee: &Name, parameters: &[Parameter], own: Vec<Expr>) -> Block {
        let is_fixed = !matches!(self.width, Width::UpTo(_));
        let directions = if is_fixed { self.room() } else { self.integer("p$") };
        let degree = self.integer("d$");
        let routine = &self.draft.routine;
        let args = parameters.iter().map(|parameter| match parameter {
            Parameter::Directions => Arg::Value(directions.clone()),
            Parameter::Degree => Arg::Value(degree.clone()),
            Parameter::Leading => Arg::Value(self.room()),
            Parameter::Object { of, prefix } => {
                let object = self.objects[&(*of, prefix.clone())];
                Arg::Value(routine.read(Place::element(object, routine[object].dims.iter().map(|_| Expr::int(1)))))
            }
            Parameter::Original(Some(id)) => match routine[*id].role {
                Role::Procedure { typed } => Arg::Procedure(Callee::Dummy(*id), typed.then_some(routine[*id].ty)),
                _ => Arg::Value(routine.read(*id)),
            },
            Parameter::Original(None) => Arg::Label(Label(0)),
        });
        let args = args.chain(own.into_iter().map(Arg::Value)).collect();
        let call = Stmt::call(Call { callee: Callee::External(callee.clone()), args, result_length: None });
        if call.jump_targets().is_empty() {
            vec![call]
        } else {
            self.labels.noting_jumps(call, self.draft.integer("return$"))
        }
    }

    pub fn finish(mut self) -> Result<Vec<Routine>, Vec<Diagnostic>> {
        if self.draft.routine.signature.params.contains(&None) {
            let taken = self.integer("return$");
            self.emit([StmtKind::Return(Some(taken)).into()]);
        }
        if self.errors.is_empty() {
            Ok([self.draft.routine].into_iter().chain(self.helpers).collect())
        } else {
            Err(self.errors)
        }
    }
}

/// A real value, or the two parts of a complex one.
fn reals_of(value: Expr) -> Vec<Expr> {
    let real = value.ty.with_category(Category::Real);
    let imaginary = value.ty.is_complex().then(|| Expr::intrinsic(Intrinsic::Aimag, real, vec![value.clone()]));
    [value.converted(real)].into_iter().chain(imaginary).collect()
}
