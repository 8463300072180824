//! Replaces symbol ids wherever a routine holds them.

use crate::*;

pub struct Renaming<'a>(pub &'a dyn Fn(SymbolId) -> SymbolId);

impl Renaming<'_> {
    pub fn routine(&self, routine: &mut Routine) {
        self.signature(&mut routine.signature);
        routine.commons.iter_mut().flat_map(|common| &mut common.members).for_each(|id| self.id(id));
        routine.namelists.iter_mut().flat_map(|(_, members)| members).for_each(|id| self.id(id));
        routine.equivalences.iter_mut().flatten().for_each(|place| self.id(&mut place.symbol));
        routine.data.iter_mut().for_each(|data| self.loop_variables(&mut data.targets));
        for function in &mut routine.statement_functions {
            function.params.iter_mut().chain([&mut function.symbol]).for_each(|id| self.id(id));
        }
        walk_stmts_mut(&mut routine.body, &mut |stmt| self.statement(stmt));
        walk_routine_exprs(routine, &mut |expr| self.node(expr));
    }

    pub fn block(&self, block: &mut [Stmt]) {
        walk_stmts_mut(block, &mut |stmt| {
            self.statement(stmt);
            stmt.exprs_mut(&mut |expr| expr.walk_mut(&mut |node| self.node(node)));
        });
    }

    /// Renames the ids of one node, not those of its operands.
    pub fn node(&self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Ref(place) => self.id(&mut place.symbol),
            ExprKind::Call(call) => self.call(call),
            ExprKind::ArrayConstructor(items) => self.loop_variables(items),
            _ => {}
        }
    }

    fn id(&self, id: &mut SymbolId) {
        *id = self.0(*id);
    }

    fn signature(&self, signature: &mut Signature) {
        signature.params.iter_mut().chain([&mut signature.result]).flatten().for_each(|id| self.id(id));
    }

    fn call(&self, call: &mut Call) {
        let passed = call.args.iter_mut().filter_map(|arg| match arg {
            Arg::Procedure(callee, _) => Some(callee),
            _ => None,
        });
        for callee in passed.chain([&mut call.callee]) {
            if let Callee::Dummy(id) = callee {
                self.id(id);
            }
        }
    }

    /// Renames the counters of implied loops, and nothing else in the list.
    pub fn loop_variables(&self, items: &mut [ListItem]) {
        for item in items {
            if let ListItem::ImpliedDo(control, inner) = item {
                self.id(&mut control.variable);
                self.loop_variables(inner);
            }
        }
    }

    fn statement(&self, stmt: &mut Stmt) {
        match &mut stmt.kind {
            StmtKind::Assign { target, .. } => self.id(&mut target.symbol),
            StmtKind::Call { call, result } => {
                self.call(call);
                result.iter_mut().for_each(|id| self.id(id));
            }
            StmtKind::Do(do_loop) => self.id(&mut do_loop.control.variable),
            StmtKind::OpenMp(construct) => {
                for clause in &mut construct.clauses {
                    if let Clause::Scope(_, id) = clause {
                        self.id(id);
                    }
                }
            }
            StmtKind::AssignLabel { variable, .. } | StmtKind::AssignedGoto { variable, .. } => self.id(variable),
            StmtKind::Io(io) => self.loop_variables(&mut io.items),
            StmtKind::Entry(signature) => self.signature(signature),
            StmtKind::Allocate(places) | StmtKind::Pop(places) => {
                places.iter_mut().for_each(|place| self.id(&mut place.symbol))
            }
            StmtKind::Deallocate(ids) => ids.iter_mut().for_each(|id| self.id(id)),
            _ => {}
        }
    }
}

/// Visits every expression node of a routine, in its declarations too.
pub fn walk_routine_exprs(routine: &mut Routine, f: &mut dyn FnMut(&mut Expr)) {
    let walk = &mut |expr: &mut Expr| expr.walk_mut(f);
    routine.symbols.iter_mut().for_each(|symbol| symbol.exprs_mut(walk));
    routine.equivalences.iter_mut().flatten().for_each(|place| place.exprs_mut(walk));
    for data in &mut routine.data {
        data.targets.iter_mut().for_each(|item| item.exprs_mut(walk));
        data.values.iter_mut().for_each(|(_, value)| walk(value));
    }
    routine.statement_functions.iter_mut().for_each(|function| walk(&mut function.value));
    walk_stmts_mut(&mut routine.body, &mut |stmt| stmt.exprs_mut(walk));
}
