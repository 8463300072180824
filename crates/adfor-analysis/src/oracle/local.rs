//! What one routine's own declarations say about aliasing. That serves code which has not been analysed as a program.

use adfor_ir::semantics::names_any;
use adfor_ir::*;

/// Facts about the user's symbols. Temporaries lie beyond the tables, and share nothing.
pub struct LocalAliases {
    in_common: Vec<bool>,
    equivalenced: Vec<bool>,
    may_change: Vec<bool>,
    indirect: Vec<bool>,
    /// For a pointer or a target, whether it may be another name for a target, and its type.
    aimed: Vec<Option<(bool, adfor_ir::Type)>>,
}

impl LocalAliases {
    pub fn of(routine: &Routine) -> LocalAliases {
        let [mut in_common, mut equivalenced, mut may_change] = [(); 3].map(|()| vec![false; routine.symbols.len()]);
        routine.commons.iter().flat_map(|common| &common.members).for_each(|id| in_common[id.index()] = true);
        routine.equivalences.iter().flatten().for_each(|place| equivalenced[place.symbol.index()] = true);
        let mut note = |id: SymbolId| may_change[id.index()] = true;
        routine.namelists.iter().flat_map(|(_, members)| members).for_each(|&id| note(id));
        // A callee may change a TARGET argument under another name.
        routine.symbol_ids().filter(|&id| routine[id].attributes.target).for_each(&mut note);
        let passed = |call: &Call| call.args.iter().filter_map(Arg::as_place).map(|p| p.symbol).collect::<Vec<_>>();
        walk_stmts(&routine.body, &mut |stmt| {
            match &stmt.kind {
                StmtKind::Assign { target, .. } => note(target.symbol),
                StmtKind::Do(do_loop) => note(do_loop.control.variable),
                StmtKind::Call { call, result } => passed(call).into_iter().chain(*result).for_each(&mut note),
                StmtKind::Io(_) | StmtKind::AssignLabel { .. } => stmt.symbols(&mut note),
                _ => {}
            }
            stmt.exprs(&mut |expr| {
                expr.walk(&mut |node| match &node.kind {
                    ExprKind::Call(call) => passed(call).into_iter().for_each(&mut note),
                    ExprKind::StatementFunction(index, _) => {
                        routine.statement_functions[*index].value.symbols(&mut note)
                    }
                    _ => {}
                });
            });
        });
        let is_extent = |id: &SymbolId| routine[*id].attributes.implied == Some(Implied::Extent);
        routine.symbol_ids().filter(is_extent).for_each(|id| may_change[id.index()] = false);
        let indirect = routine.symbols.iter().map(adfor_ir::Symbol::is_indirect).collect();
        let aimed = |own: &adfor_ir::Symbol| {
            (own.attributes.pointer || own.attributes.target)
                .then_some((own.attributes.pointer || own.role == adfor_ir::Role::Argument, own.ty))
        };
        LocalAliases {
            in_common,
            equivalenced,
            may_change,
            indirect,
            aimed: routine.symbols.iter().map(aimed).collect(),
        }
    }

    /// Whether the symbol is in COMMON or EQUIVALENCE, or is indirect.
    pub fn is_shared(&self, id: SymbolId) -> bool {
        flag(&self.in_common, id) || flag(&self.equivalenced, id) || flag(&self.indirect, id)
    }

    pub fn may_overlap(&self, a: SymbolId, b: SymbolId) -> bool {
        let [one, other] = [a, b].map(|id| self.aimed.get(id.index()).copied().flatten());
        let may_point = one
            .zip(other)
            .is_some_and(|(one, other)| (one.0 || other.0) && one.1.same_storage(other.1) && !one.1.is_derived());
        a == b
            || may_point
            || (self.is_shared(a) && self.is_shared(b) && (flag(&self.equivalenced, a) || flag(&self.equivalenced, b)))
    }

    /// Whether a declared bound has the value that it had on entry throughout the routine.
    pub fn is_steady(&self, routine: &Routine, bound: &Expr) -> bool {
        !names_any(bound, |id| routine[id].is_storage() && (self.is_shared(id) || flag(&self.may_change, id)))
    }
}

fn flag(table: &[bool], id: SymbolId) -> bool {
    table.get(id.index()).is_some_and(|&flag| flag)
}
