//! COMMON, EQUIVALENCE, NAMELIST and SAVE.

use std::collections::HashSet;

use petgraph::unionfind::UnionFind;

use super::scope::{Class, conflict};
use super::*;

impl<'a> Lowerer<'a> {
    pub(super) fn declare_commons(&mut self) {
        let saved: HashSet<&Name> = self.scope.saved_commons.iter().copied().collect();
        for (name, (span, members)) in std::mem::take(&mut self.scope.commons) {
            let members = members.into_iter().filter_map(|member| {
                self.attempt(|this| {
                    let id = this.variable(member)?;
                    this.static_variable(id, member.span, "in COMMON").map(|()| id)
                })
            });
            let members = members.collect();
            let saved = !name.is_empty() && (self.scope.save_all || saved.contains(&name));
            self.routine.commons.push(Common { name, members, saved, span });
        }
    }

    /// Checks that a symbol is a variable of the routine's own, with a fixed size.
    pub(super) fn static_variable(&self, id: SymbolId, span: Span, wanted: &str) -> Lowered<()> {
        let symbol = &self.routine[id];
        let is = match symbol.role {
            Role::Variable | Role::Imported(_) if self.has_fixed_size(symbol) => return Ok(()),
            Role::Variable | Role::Imported(_) | Role::Allocatable => "sized at run time",
            Role::Argument | Role::Procedure { .. } => "an argument",
            Role::Result => Class::Result.describe(),
            Role::Constant(_) => Class::Constant.describe(),
        };
        conflict(&ast::Ident { name: symbol.name.clone(), span }, is, wanted)
    }

    fn has_fixed_size(&self, symbol: &Symbol) -> bool {
        let mut fixed = true;
        symbol.exprs(&mut |bound| {
            let inquires = matches!(bound.kind, ExprKind::Intrinsic(_)) && self.routine.integer_value(bound).is_none();
            fixed &= self.is_constant(bound) && !inquires;
        });
        fixed
    }

    pub(super) fn equivalence(&mut self, set: &[ast::Expr]) -> Lowered<()> {
        let places = set.iter().map(|member| self.equivalence_member(member)).collect::<Lowered<_>>()?;
        self.routine.equivalences.push(places);
        Ok(())
    }

    fn equivalence_member(&mut self, member: &ast::Expr) -> Lowered<Place> {
        let place = self.target(member)?;
        self.static_variable(place.symbol, member.span, "in an EQUIVALENCE")?;
        if let Some(facts) = self.scope.names.get_mut(&self.routine[place.symbol].name) {
            facts.in_equivalence = true;
        }
        let mut constant = place.subscripts.iter().all(|subscript| matches!(subscript, Subscript::Index(_)));
        place.exprs(&mut |index| constant &= self.routine.integer_value(index).is_some());
        if !constant {
            let cause = "a subscript in an EQUIVALENCE is not an integer constant";
            return fault("not-constant", member.span, cause, "use literals and PARAMETERs");
        }
        Ok(place)
    }

    pub(super) fn namelist(&mut self, group: &ast::Ident, members: &[ast::Ident]) -> Lowered<()> {
        let members = members.iter().map(|member| self.variable(member)).collect::<Lowered<Vec<_>>>()?;
        let position = *self.scope.namelists.entry(group.name.clone()).or_insert(self.routine.namelists.len());
        match self.routine.namelists.get_mut(position) {
            Some((_, known)) => known.extend(members),
            None => self.routine.namelists.push((group.name.clone(), members)),
        }
        Ok(())
    }

    /// Applies a bare SAVE. Variables that share storage are saved together, or with their COMMON block.
    pub(super) fn mark_saved(&mut self) {
        if self.scope.save_all {
            for facts in self.scope.names.values().filter(|facts| matches!(facts.class, Class::Variable)) {
                let Some(id) = facts.symbol else { continue };
                let symbol = &self.routine[id];
                self.routine[id].saved =
                    matches!(symbol.role, Role::Variable | Role::Allocatable) && self.has_fixed_size(symbol);
            }
        }
        let routine = &mut self.routine;
        let mut storage = UnionFind::<usize>::new(routine.symbols.len());
        for pair in routine.equivalences.iter().flat_map(|set| set.windows(2)) {
            storage.union(pair[0].symbol.index(), pair[1].symbol.index());
        }
        let group = storage.into_labeling();
        let mut saved = vec![false; group.len()];
        for (index, symbol) in routine.symbols.iter().enumerate() {
            saved[group[index]] |= symbol.saved;
        }
        for member in routine.commons.iter().flat_map(|common| &common.members) {
            saved[group[member.index()]] = false;
        }
        for (index, symbol) in routine.symbols.iter_mut().enumerate() {
            symbol.saved = saved[group[index]];
        }
    }
}
