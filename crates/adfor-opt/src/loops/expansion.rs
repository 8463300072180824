//! Keeps, for each iteration of a strip, what the second part of a loop reads from the first.

use std::collections::{HashMap, HashSet};

use adfor_analysis::{Location, Oracle};
use adfor_ir::build::{Builder, branch};
use adfor_ir::semantics::{is_reduction, targets};
use adfor_ir::{Block, Expr, ExprKind, Place, Stmt, StmtKind, Symbol, SymbolId, walk_stmts, walk_stmts_mut};

use super::strip_dimension;

pub struct Expansion<'a, 'n> {
    builder: &'a mut Builder<'n>,
    oracle: Oracle<'a>,
    counter: SymbolId,
    /// The iteration's place in its strip.
    position: Expr,
    first: Block,
    /// How many statements of the first part write each location.
    stores: HashMap<Location, usize>,
    /// The integers that follow from the counter alone.
    indices: Vec<(SymbolId, Stmt)>,
    /// The scalars that each iteration sets, whatever branches it takes.
    always_set: HashSet<SymbolId>,
    /// The copy of each place that the current branch can use.
    kept: HashMap<Expr, Expr>,
    arrays: usize,
    /// The arrays that both parts only add to.
    shared_sums: Vec<SymbolId>,
}

impl<'a, 'n> Expansion<'a, 'n> {
    pub fn new(
        builder: &'a mut Builder<'n>,
        oracle: Oracle<'a>,
        counter: SymbolId,
        position: Expr,
        first: Block,
    ) -> Self {
        let mut stores = HashMap::new();
        targets(&first).into_iter().for_each(|target| *stores.entry(oracle.location(target)).or_default() += 1);
        let unbranched = first.iter().filter(|stmt| stmt.blocks().is_empty());
        let always_set = unbranched
            .flat_map(|stmt| targets(std::slice::from_ref(stmt)))
            .filter(|&id| !builder.routine[id].is_array())
            .collect();
        Expansion {
            always_set,
            builder,
            oracle,
            counter,
            position,
            first,
            stores,
            indices: Vec::new(),
            kept: HashMap::new(),
            arrays: 0,
            shared_sums: Vec::new(),
        }
    }

    /// Whether the second part cannot read the symbol as it stands.
    fn is_lost(&self, symbol: SymbolId) -> bool {
        self.stores.contains_key(&self.oracle.location(symbol))
            && !self.shared_sums.contains(&symbol)
            && !self.indices.iter().any(|(index, _)| *index == symbol)
    }

    /// Takes out the temporaries that are the same in each iteration.
    pub fn hoist(&mut self) -> Block {
        let (mut hoisted, mut named) = (Block::new(), HashSet::new());
        for stmt in std::mem::take(&mut self.first) {
            if let StmtKind::Assign { target, value } = &stmt.kind
                && self.stores[&self.oracle.location(target.symbol)] == 1
                && !self.builder.routine[target.symbol].is_array()
            {
                let (mut varies, mut is_lost) = (false, false);
                value.symbols(&mut |symbol| {
                    varies |= self.oracle.location(symbol) == self.oracle.location(self.counter)
                        || self.stores.contains_key(&self.oracle.location(symbol));
                    is_lost |= self.is_lost(symbol);
                });
                if !varies && !named.contains(&target.symbol) && self.oracle.is_added(target.symbol) {
                    self.stores.remove(&self.oracle.location(target.symbol));
                    hoisted.push(stmt);
                    continue;
                }
                if !is_lost && value.ty.is_integer() && self.builder.routine[target.symbol].ty.is_integer() {
                    self.indices.push((target.symbol, stmt.clone()));
                }
            }
            walk_stmts(std::slice::from_ref(&stmt), &mut |inner| inner.symbols(&mut |symbol| _ = named.insert(symbol)));
            self.first.push(stmt);
        }
        hoisted
    }

    /// Makes `second` read copies, and returns the statements that compute the other integers again.
    pub fn serve(&mut self, second: &mut Block) -> Block {
        let is_shared = |&id: &SymbolId| {
            self.builder.routine[id].is_array() && is_reduction(&self.first, id) && is_reduction(second, id)
        };
        self.shared_sums = targets(second).into_iter().filter(is_shared).collect();
        let mut copies = Block::new();
        walk_stmts_mut(second, &mut |stmt| stmt.exprs_mut(&mut |expr| self.scalars(expr, &mut copies)));
        copies.extend(self.block(second, false));
        self.first.extend(copies);
        self.indices.iter().map(|(_, stmt)| stmt.clone()).collect()
    }

    /// Returns the copying. What only a branch reads may not exist elsewhere, so its copy is in a branch too.
    fn block(&mut self, block: &mut Block, is_guarded: bool) -> Block {
        let (mut copies, known) = (Block::new(), self.kept.clone());
        for stmt in block {
            if let StmtKind::If { arms, otherwise } = &mut stmt.kind {
                copies.extend(self.arms(arms, otherwise));
                continue;
            }
            stmt.exprs_mut(&mut |expr| self.expr(expr, &mut copies));
            stmt.blocks_mut().into_iter().for_each(|inner| copies.extend(self.block(inner, false)));
        }
        if is_guarded {
            self.kept = known;
        }
        copies
    }

    fn arms(&mut self, arms: &mut [adfor_ir::Arm], otherwise: &mut Block) -> Block {
        let [arm, rest @ ..] = arms else { return self.block(otherwise, false) };
        let (condition, mut copies) = (arm.condition.clone(), Block::new());
        self.expr(&mut arm.condition, &mut copies);
        let then = self.block(&mut arm.body, true);
        let known = self.kept.clone();
        let otherwise = self.arms(rest, otherwise);
        self.kept = known;
        copies.extend(branch(condition, then, otherwise));
        copies
    }

    fn scalars(&mut self, expr: &mut Expr, copies: &mut Block) {
        match expr.as_place().map(|place| place.symbol).filter(|&symbol| self.is_lost(symbol)) {
            Some(symbol) if self.always_set.contains(&symbol) => self.expr(expr, copies),
            Some(_) => {}
            None => expr.children_mut(&mut |child| self.scalars(child, copies)),
        }
    }

    fn expr(&mut self, expr: &mut Expr, copies: &mut Block) {
        if !expr.as_place().is_some_and(|place| self.is_lost(place.symbol)) {
            return expr.children_mut(&mut |child| self.expr(child, copies));
        }
        if !self.kept.contains_key(expr) {
            self.arrays += 1;
            let ty = expr.ty;
            let array = self.builder.array("p", self.arrays, Symbol::local("", ty).with_dims(vec![strip_dimension()]));
            let element = Place::element(array, [self.position.clone()]);
            copies.push(Stmt::assign(element.clone(), expr.clone()));
            self.kept.insert(expr.clone(), self.builder.routine.read(element));
        }
        *expr = self.kept[expr].clone();
    }

    /// The first part. A temporary that is only copied is not needed.
    pub fn finish(mut self) -> Block {
        let mut reads: HashMap<SymbolId, usize> = HashMap::new();
        walk_stmts(&self.first, &mut |stmt| {
            stmt.exprs(&mut |expr| expr.symbols(&mut |id| *reads.entry(id).or_default() += 1))
        });
        let mut direct = HashMap::new();
        let first = std::mem::take(&mut self.first);
        let mut out = Block::new();
        for mut stmt in first.into_iter().rev() {
            if let StmtKind::Assign { target, value } = &mut stmt.kind {
                if let Some(element) = direct.remove(&target.symbol) {
                    *target = element;
                } else if let ExprKind::Ref(Place { symbol, .. }) = value.kind
                    && self.kept.get(value).and_then(Expr::as_place) == Some(target)
                    && self.oracle.is_added(symbol)
                    && (reads[&symbol], self.stores[&self.oracle.location(symbol)]) == (1, 1)
                    && self.always_set.contains(&symbol)
                {
                    direct.insert(symbol, target.clone());
                    continue;
                }
            }
            out.push(stmt);
        }
        out.reverse();
        out
    }
}
