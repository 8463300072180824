//! The derivative objects that a driver holds for the top's variables.

use adfor_ir::build::{at_least, number, times};
use adfor_ir::{Block, Expr, ExprKind, Intrinsic, Place, Role, Stmt, StmtKind, Subscript, Symbol, SymbolId, Type};

use super::Scaffold;
use crate::job::Width;
use crate::shadows::Parameter;

impl Scaffold<'_> {
    /// Each object is a matrix, with a row for each direction, or with one row if it has no directions.
    pub(super) fn allocate_objects(&mut self) {
        let parameters = &self.derivative.parameters;
        for (position, parameter) in parameters.iter().enumerate() {
            let Parameter::Object { of, prefix } = parameter else { continue };
            let mut following = parameters[position..].iter();
            let has_rows = prefix != "a$" && following.any(|next| *next == Parameter::Leading);
            let Symbol { name, ty, .. } = self.builder.routine[*of].clone();
            let rows = self.degrees_of(prefix).into_iter().fold(self.room(), times);
            let extents = vec![if has_rows { rows } else { Expr::int(1) }, self.sizes[of].clone()];
            let object = self.named_array(self.context.names.prefixed(prefix, &name), ty, extents);
            self.objects.insert((*of, prefix.clone()), object);
        }
    }

    pub fn object(&self, variable: SymbolId, prefix: &str) -> SymbolId {
        self.objects[&(variable, prefix.to_string())]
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
        let mut body = std::mem::take(&mut self.builder.routine.body);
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

    /// Takes the objects' allocations out of the driver, and returns them with the objects.
    pub fn take_allocations(&mut self) -> Vec<(SymbolId, Stmt)> {
        let objects = &self.objects;
        let object_of = |stmt: &Stmt| match &stmt.kind {
            StmtKind::Allocate(places) => objects.values().copied().find(|&id| id == places[0].symbol),
            _ => None,
        };
        let taken = self.builder.routine.body.extract_if(.., |stmt| object_of(stmt).is_some());
        taken.map(|stmt| (object_of(&stmt).expect("it was taken for that"), stmt)).collect()
    }

    /// Whether a sweep leaves the objects of the independents as it finds them.
    pub fn keeps_seeds(&self) -> bool {
        let (analysis, target) = (self.context.activity.analysis, self.target);
        let is_only_read = |&variable: &SymbolId| {
            let symbol = &analysis.routine(target.top)[variable];
            symbol.role == Role::Argument
                && !symbol.is_indirect()
                && !target.dependents.contains(&variable)
                && !target.work.contains(&variable)
                && !analysis.effects(target.top).writes.contains(analysis.storage.class(target.top, variable))
        };
        self.has_direction_loops() && target.independents.iter().all(is_only_read)
    }

    /// Zeroes all objects of the variables.
    pub(super) fn zero(&self, is_chosen: impl Fn(SymbolId) -> bool) -> Block {
        let objects = self.derivative.parameters.iter().filter_map(|parameter| match parameter {
            Parameter::Object { of, prefix } if is_chosen(*of) => Some(self.objects[&(*of, prefix.clone())]),
            _ => None,
        });
        objects.map(|object| Stmt::assign(object, number(0.0, self.builder.routine[object].ty))).collect()
    }

    /// Zeroes the objects with this prefix.
    pub fn zero_objects(&mut self, prefix: &str) -> Block {
        let mut out = Block::new();
        for variable in self.target.listed() {
            let Some(&object) = self.objects.get(&(variable, prefix.to_string())) else { continue };
            let (j, zero) = (self.builder.integer("j$"), number(0.0, self.builder.routine[object].ty));
            let column = self.builder.routine[object].dims.iter().skip(1).map(|_| Expr::int(1));
            let element = Stmt::assign(
                Place::element(object, [self.builder.routine.read(j)].into_iter().chain(column)),
                zero.clone(),
            );
            let is_argument = self.builder.routine[object].role == Role::Argument;
            out.push(if is_argument {
                Stmt::count(j, Expr::int(1), self.sizes[&variable].clone(), vec![element])
            } else {
                Stmt::assign(object, zero)
            });
        }
        out
    }

    /// Lets an object of a sole independent, which has one row, be summed in the first column of `result`, if it can be.
    pub fn sum_into(&mut self, prefix: &str, result: SymbolId) -> bool {
        let &[only] = &self.target.independents[..] else { return false };
        if self.builder.routine[only].ty != self.real || self.target.dependents.contains(&only) {
            return false;
        }
        let own = self.objects.insert((only, prefix.into()), result);
        self.builder
            .routine
            .body
            .retain(|stmt| !matches!(&stmt.kind, StmtKind::Allocate(places) if Some(places[0].symbol) == own));
        true
    }
}
