//! Numbers the reals of the independents and dependents, to seed their objects and to gather from them.

use adfor_ir::build::{narrowed, number, plus, reals_of, times};
use adfor_ir::{BinaryOp, Block, Expr, Intrinsic, Place, Stmt, SymbolId};

use super::{Batch, Scaffold};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Independents,
    Dependents,
}

impl<'a> Scaffold<'a> {
    pub fn variables(&self, side: Side) -> &'a [SymbolId] {
        if side == Side::Independents { &self.target.independents } else { &self.target.dependents }
    }

    pub fn reals_in(&self, variable: SymbolId) -> Expr {
        times(
            Expr::int(if self.builder.routine[variable].ty.is_complex() { 2 } else { 1 }),
            self.sizes[&variable].clone(),
        )
    }

    /// The number of elements of each variable that has objects.
    pub fn sizes(&self) -> Vec<Expr> {
        self.target.listed().iter().map(|variable| self.sizes[variable].clone()).collect()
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
        let (j, k) = (self.builder.integer("j$"), self.builder.integer("k$"));
        let (position, mut row) = (self.builder.routine.read(j), self.builder.routine.read(k));
        let degrees = self.degrees_of(prefix).map(|_| (self.builder.integer("l$"), self.integer("d$")));
        if degrees.is_some() {
            row = row + times(self.room(), self.integer("l$") - Expr::int(1));
        }
        let (mut out, mut offset) = (Block::new(), Expr::int(0));
        for &variable in self.variables(side) {
            let numbers = if self.builder.routine[variable].ty.is_complex() {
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
            let ty = this.builder.routine[entry.symbol].ty;
            let mut parts: Vec<Expr> = numbers.into_iter().map(|number| value(this, number)).collect();
            let value = if ty.is_complex() {
                Expr::intrinsic(Intrinsic::Cmplx, ty, parts)
            } else {
                narrowed(parts.remove(0), ty)
            };
            vec![Stmt::assign(entry, value)]
        })
    }

    /// Seeds each direction of a sweep with the unit vector of its number.
    pub fn seed_unit_vectors(&mut self, batch: &Batch) -> Block {
        self.seed(Side::Independents, "g$", &|driver, j| driver.indicator(j, batch.number.clone()))
    }

    /// Runs what `take` builds for each real of one side's objects, given its number and value.
    pub fn gather(&mut self, side: Side, prefix: &str, take: &dyn Fn(Expr, Expr) -> Block) -> Block {
        let rows = self.rows(prefix);
        self.for_each_entry(side, prefix, rows, &|this, entry, numbers| {
            let parts = reals_of(this.builder.routine.read(entry));
            numbers.into_iter().zip(parts).flat_map(|(number, part)| take(number, part)).collect()
        })
    }
}
