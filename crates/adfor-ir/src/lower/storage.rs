//! COMMON, EQUIVALENCE, DATA, NAMELIST and SAVE.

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
    fn static_variable(&self, id: SymbolId, span: Span, wanted: &str) -> Lowered<()> {
        let symbol = &self.routine[id];
        let is = match symbol.role {
            Role::Variable if self.has_fixed_size(symbol) => return Ok(()),
            Role::Variable | Role::Allocatable => "sized at run time",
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
        let mut constant = place.subscripts.iter().all(|subscript| matches!(subscript, Subscript::Index(_)));
        place.exprs(&mut |index| constant &= self.routine.integer_value(index).is_some());
        if !constant {
            let cause = "a subscript in an EQUIVALENCE is not an integer constant";
            return fault("not-constant", member.span, cause, "use literals and PARAMETERs");
        }
        Ok(place)
    }

    pub(super) fn data(&mut self, set: &ast::DataSet) -> Lowered<()> {
        let targets = self.items(&set.targets, &mut Self::data_target)?;
        let values = self.data_values(&set.values)?;
        self.routine.data.push(Data { targets, values });
        Ok(())
    }

    fn data_target(&mut self, source: &ast::Expr) -> Lowered<Expr> {
        let place = self.target(source)?;
        self.static_variable(place.symbol, source.span, "given an initial value")?;
        self.routine[place.symbol].saved = true;
        Ok(self.routine.read(place))
    }

    fn data_values(&mut self, values: &[ast::DataValue]) -> Lowered<Vec<(i64, Expr)>> {
        let lower_value = |value: &ast::DataValue| {
            let repeat = value.repeat.as_ref().map_or(Ok(1), |repeat| self.constant_integer(repeat))?;
            Ok((repeat.max(0), self.constant(&value.value)?))
        };
        values.iter().map(lower_value).collect()
    }

    pub(super) fn initialiser(&mut self, entity: &ast::Entity) -> Lowered<()> {
        let ast::Ident { name, span } = entity.name.clone();
        let Some(initialiser) = entity.initialiser.as_deref() else { return Ok(()) };
        if matches!(self.scope.class(&name), Class::Constant) {
            return Ok(());
        }
        let target = self.data_target(&ast::Expr { kind: ast::ExprKind::Name(name), span })?;
        let values = match initialiser {
            ast::Initialiser::Data(values) => self.data_values(values)?,
            ast::Initialiser::Value(source) => {
                let value = self.constant(source)?;
                let count = target.as_place().and_then(|place| self.routine.element_count(place.symbol));
                match count.and_then(|count| self.initial_values(value, count)) {
                    Some(values) => values,
                    None => return unsupported(source.span, "this form of initial value", "use a DATA statement"),
                }
            }
        };
        self.routine.data.push(Data { targets: vec![ListItem::Value(target)], values });
        Ok(())
    }

    /// The DATA values that `= value` stands for. The printer declares those that are not literals.
    fn initial_values(&self, value: Expr, count: i64) -> Option<Vec<(i64, Expr)>> {
        if self.routine.rank(&value) == 0 {
            return Some(vec![(count, value)]);
        }
        match value.kind {
            ExprKind::Intrinsic(call) if call.spelling.as_deref() == Some("reshape") && call.named.is_empty() => {
                self.initial_values(call.args.into_iter().next()?, count)
            }
            ExprKind::ArrayConstructor(items) if items.len() as i64 == count => {
                let element = |item| match item {
                    ListItem::Value(value) if self.routine.rank(&value) == 0 => Some((1, value)),
                    _ => None,
                };
                items.into_iter().map(element).collect()
            }
            _ => None,
        }
    }

    pub(super) fn namelist(&mut self, group: &ast::Ident, members: &[ast::Ident]) -> Lowered<()> {
        let members = members.iter().map(|member| self.variable(member)).collect::<Lowered<Vec<_>>>()?;
        match self.routine.namelists.iter_mut().find(|(name, _)| *name == group.name) {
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
