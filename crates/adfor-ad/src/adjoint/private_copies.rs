//! The reverse sweep's own copies of values, by which it changes nothing that the user can see.

use std::collections::HashMap;

use adfor_ir::build::{Builder, Renaming};
use adfor_ir::{Block, Expr, Routine, RoutineKind, Stmt, Symbol, SymbolId};
use indexmap::IndexMap;

use super::fragment::Scalars;

#[derive(Default)]
pub struct PrivateCopies {
    /// Integer expressions, as they were on entry.
    on_entry: IndexMap<Expr, SymbolId>,
    /// Of the user's scalars.
    scalars: HashMap<SymbolId, SymbolId>,
    /// Names by which the reverse sweep means the user's own scalars, not its copies.
    in_place: HashMap<SymbolId, SymbolId>,
}

impl PrivateCopies {
    /// Holds the value that an integer expression had on entry.
    pub fn on_entry(&mut self, builder: &mut Builder, value: &Expr) -> SymbolId {
        *self.on_entry.entry(value.clone()).or_insert_with(|| builder.unshared("b", value.ty))
    }

    pub fn entry_values(&self) -> &IndexMap<Expr, SymbolId> {
        &self.on_entry
    }

    pub fn entry_code(&self) -> Block {
        self.on_entry.iter().map(|(value, &copy)| Stmt::assign(copy, value.clone())).collect()
    }

    pub fn of(&mut self, builder: &mut Builder, scalar: SymbolId) -> SymbolId {
        *self.scalars.entry(scalar).or_insert_with(|| {
            let Symbol { name, ty, .. } = &builder.routine[scalar];
            builder.routine.add(Symbol::local(builder.names.join(&[name, ""]), *ty))
        })
    }

    /// A name that will become the scalar's own, even where the reverse sweep has a copy of it.
    pub fn in_place(&mut self, builder: &mut Builder, scalar: SymbolId) -> SymbolId {
        let alias = builder.unshared("u", builder.routine[scalar].ty);
        self.in_place.insert(alias, scalar);
        alias
    }

    /// Makes the reverse sweep use copies of the `shared` scalars. Returns each of them with its copy.
    pub fn privatise(
        &mut self,
        builder: &mut Builder,
        backward: &mut Block,
        shared: Scalars,
    ) -> HashMap<SymbolId, SymbolId> {
        let copies: HashMap<_, _> = shared.into_iter().map(|scalar| (scalar, self.of(builder, scalar))).collect();
        let mut holder = Routine { body: std::mem::take(backward), ..Routine::new(RoutineKind::Subroutine, "") };
        Renaming(&|id| copies.get(&id).or(self.in_place.get(&id)).copied().unwrap_or(id)).routine(&mut holder);
        *backward = holder.body;
        copies
    }
}
