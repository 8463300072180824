//! The facts about a program that do not depend on what is differentiated.

use std::cell::OnceCell;

use adfor_ir::{Call, Callee, Declared, Expr, Program, Routine, Stmt, SymbolId, Type, walk_stmts};

use crate::effects::{Collector, summarise};
use crate::overlays::{self, Overlays};
use crate::{CallGraph, Cfg, Class, Effects, RoutineId, Storage, Teams};

/// The COMMON block of [`Analysis::wire`].
pub const WIRE: &str = "adfor_wire";

pub struct Analysis<'p> {
    pub program: &'p Program,
    pub calls: CallGraph,
    pub storage: Storage,
    pub teams: Teams,
    /// Stands for all messages under way. Each message writes it, and it is varied and needed throughout, so that
    /// both ends of a message agree on whether derivatives follow.
    pub wire: Option<Class>,
    effects: Vec<Effects>,
    cfgs: Vec<Cfg<'p>>,
    overlays: OnceCell<Overlays>,
}

impl<'p> Analysis<'p> {
    /// The routines must have distinct names and no ENTRY statements.
    pub fn new(program: &'p Program) -> Self {
        let calls = CallGraph::new(program);
        let teams = Teams::new(program, &calls);
        let storage = Storage::new(program, &calls, !teams.regions.is_empty());
        let cfgs =
            program.routines.iter().map(|routine| Cfg::new(routine, &|stmt| teams.repeats(&calls, stmt))).collect();
        let wire = storage.globals().iter().find(|&class| storage.segment(class).is_some_and(|own| own.block == WIRE));
        let mut analysis =
            Analysis { program, calls, storage, teams, wire, effects: Vec::new(), cfgs, overlays: OnceCell::new() };
        analysis.effects = summarise(&analysis);
        analysis
    }

    pub fn routine(&self, id: RoutineId) -> &'p Routine {
        &self.program.routines[id.index()]
    }

    pub fn routine_ids(&self) -> impl Iterator<Item = RoutineId> + use<> {
        (0..self.program.routines.len()).map(RoutineId)
    }

    pub fn declared(&self, call: &Call) -> Option<&'p Declared> {
        match &call.callee {
            Callee::External(name) => self.program.declared.get(name),
            _ => None,
        }
    }

    pub fn cfg(&self, id: RoutineId) -> &Cfg<'p> {
        &self.cfgs[id.index()]
    }

    /// The effects of a call of the routine, in its own classes.
    pub fn effects(&self, id: RoutineId) -> &Effects {
        &self.effects[id.index()]
    }

    /// Whether a variable holds floating-point data, if only for the routines that it is passed to.
    pub fn holds_floating(&self, id: RoutineId, symbol: SymbolId) -> bool {
        let variable = &self.routine(id)[symbol];
        variable.is_storage()
            && (variable.ty.is_floating() || self.effects(id).floating.contains(self.storage.class(id, symbol)))
    }

    /// Whether a variable's storage holds, under another name, reals that are not of the variable's own precision.
    pub fn is_reinterpreted(&self, id: RoutineId, symbol: SymbolId) -> bool {
        let variable = self.routine(id).symbols.get(symbol.index());
        variable.is_some_and(|variable| self.overlays().holds_other_than(overlays::key(self, id, symbol), variable.ty))
    }

    /// Whether a piece of COMMON holds reals that are not of this type's precision.
    pub fn is_reinterpreted_as(&self, segment: Class, ty: Type) -> bool {
        self.overlays().holds_other_than((None, segment), ty)
    }

    fn overlays(&self) -> &Overlays {
        self.overlays.get_or_init(|| Overlays::new(self))
    }

    /// The effects of statements and of those nested in them.
    pub fn deep_effects(&self, id: RoutineId, stmts: &[Stmt]) -> Effects {
        let mut collector = Collector::new(self, &self.effects, id);
        walk_stmts(stmts, &mut |stmt| collector.stmt(stmt));
        collector.effects
    }

    /// The effects of a statement itself, not of those nested in it.
    pub fn stmt_effects(&self, id: RoutineId, stmt: &Stmt) -> Effects {
        let mut collector = Collector::new(self, &self.effects, id);
        collector.stmt(stmt);
        collector.effects
    }

    pub fn expr_effects(&self, id: RoutineId, expr: &Expr) -> Effects {
        let mut collector = Collector::new(self, &self.effects, id);
        collector.expr(expr);
        collector.effects
    }
}
