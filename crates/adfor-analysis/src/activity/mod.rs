//! Activity analysis: flow-sensitive, across calls, on overlap classes.
//!
//! A class is *varied* where it may depend on an independent, and its derivative is *needed*
//! where it may yet be read on the way to a dependent. Derivative code keeps one invariant:
//! wherever a derivative is needed, it is right.

mod contexts;
mod frame;
mod influence;
mod needed;
mod operands;
mod range;
mod supplied;
mod trail;
mod varied;

use std::cell::OnceCell;

use adfor_ir::{Call, Declared, Expr, Name, Routine, Stmt, StmtKind, SymbolId};

use self::contexts::{Boundary, Context, Contexts};
pub use self::contexts::{ContextId, PATTERNS_PER_ROUTINE};
pub use self::frame::{Frame, ports};
pub use self::influence::Influence;
use self::needed::Needed;
pub use self::operands::{smooth_operands, smooth_reads};
use self::range::{Discards, Hazards};
pub use self::range::{Hazard, Saturation};
pub use self::trail::{Link, Passage, Trail};
use self::varied::{Caller, Varied};
use crate::{Analysis, Cfg, Class, ClassSet, RoutineId, input_places, may_stop_early};

pub struct Activity<'a> {
    pub analysis: &'a Analysis<'a>,
    varied: Contexts<Caller>,
    needed: Contexts<ContextId>,
    /// These are worked out when a mode first asks.
    hazards: OnceCell<Hazards>,
    discards: OnceCell<Discards>,
}

/// The calls of a program mix active and constant arguments in too many ways.
#[derive(Debug)]
pub struct TooManyPatterns;

impl<'a> Activity<'a> {
    /// The routines must be simplified. `passive` names those whose results count as constants.
    pub fn new(
        analysis: &'a Analysis<'a>,
        top: RoutineId,
        independents: &[SymbolId],
        dependents: &[SymbolId],
        passive: &[Name],
    ) -> Result<Self, TooManyPatterns> {
        let boundary = |symbols: &[SymbolId]| {
            let classes: ClassSet =
                symbols.iter().map(|&symbol| analysis.storage.class(top, symbol)).chain(analysis.wire).collect();
            Boundary {
                ports: ports(analysis.routine(top))
                    .map(|port| port.is_some_and(|port| symbols.contains(&port)))
                    .collect(),
                globals: classes.intersection(analysis.storage.globals()),
            }
        };
        let frame = Frame::unaliased(top);
        let varied =
            Contexts::solve(&Varied { analysis, passive }, frame.clone(), Caller::User, boundary(independents));
        if varied.exhausted {
            return Err(TooManyPatterns);
        }
        let problem = Needed { analysis, varied: &varied };
        let needed = Contexts::solve(&problem, frame, Contexts::<Caller>::ROOT, boundary(dependents));
        if needed.exhausted {
            return Err(TooManyPatterns);
        }
        Ok(Activity { analysis, varied, needed, hazards: OnceCell::new(), discards: OnceCell::new() })
    }

    /// The routines that need derivative code, once for each pattern of activity; the top first.
    pub fn versions(&self) -> Vec<Version<'_>> {
        self.needed.reachable().into_iter().map(|id| self.version(id)).collect()
    }

    pub fn top(&self) -> Version<'_> {
        self.version(Contexts::<ContextId>::ROOT)
    }

    /// Every routine that a call of the top may run, once for each pattern of varied arguments.
    pub fn invocations(&self) -> Vec<Invocation<'_>> {
        self.varied.reachable().into_iter().map(|id| self.invocation(id)).collect()
    }

    fn version(&self, id: ContextId) -> Version<'_> {
        Version { id, invocation: self.invocation(self.needed.tag(id)), needed: self.needed.get(id) }
    }

    fn invocation(&self, id: ContextId) -> Invocation<'_> {
        let varied = self.varied.get(id);
        let (frame, analysis) = (&varied.frame, self.analysis);
        Invocation {
            activity: self,
            context: id,
            frame,
            routine: analysis.routine(frame.routine),
            cfg: analysis.cfg(frame.routine),
            varied,
        }
    }
}

/// A routine under one pattern of varied arguments. Statements given to it must be its own.
#[derive(Clone, Copy)]
pub struct Invocation<'a> {
    pub activity: &'a Activity<'a>,
    /// Tells it from the routine's other invocations.
    pub context: ContextId,
    pub frame: &'a Frame,
    pub routine: &'a Routine,
    cfg: &'a Cfg<'a>,
    varied: &'a Context,
}

impl<'a> Invocation<'a> {
    pub fn analysis(&self) -> &'a Analysis<'a> {
        self.activity.analysis
    }

    pub fn class(&self, symbol: SymbolId) -> Class {
        self.frame.class(self.analysis(), symbol)
    }

    pub fn varied_before(&self, stmt: &Stmt) -> &'a ClassSet {
        self.varied.flow.before(self.cfg.first(stmt))
    }

    pub fn varied_after(&self, stmt: &Stmt) -> &'a ClassSet {
        self.varied.flow.after(self.cfg.last(stmt))
    }

    pub fn varied_at_exit(&self) -> &'a ClassSet {
        self.varied.flow.before(self.cfg.exit)
    }

    /// The invocation that a call statement runs.
    pub fn invoked(&self, stmt: &Stmt) -> Option<Invocation<'a>> {
        self.varied.callees.get(&self.cfg.first(stmt)).map(|&id| self.activity.invocation(id))
    }

    /// Whether anything in the routine ever depends on an independent.
    pub fn sees_varied(&self) -> bool {
        self.varied.given.ports.contains(&true) || !self.varied.given.globals.is_empty()
    }

    /// Whether a store to the variable replaces all that its class held.
    pub fn is_whole(&self, symbol: SymbolId) -> bool {
        self.frame.is_whole(self.analysis(), symbol)
    }

    /// The classes that statements may write, those nested in them included.
    pub fn writes(&self, stmts: &[Stmt]) -> ClassSet {
        self.frame.merge(&self.analysis().deep_effects(self.frame.routine, stmts).writes)
    }

    /// Whether an expression, or a function that it calls, may read one of the classes.
    pub fn reads_any(&self, expr: &Expr, classes: &ClassSet) -> bool {
        let reads = self.analysis().expr_effects(self.frame.routine, expr).reads;
        self.frame.merge(&reads).iter().any(|class| classes.contains(class))
    }

    /// Whether the value of an expression in the statement may depend smoothly on an independent.
    pub fn is_varied_value(&self, stmt: &Stmt, value: &Expr) -> bool {
        let mut varied = false;
        smooth_reads(value, &mut |place| varied |= self.is_varied(stmt, place.symbol));
        varied
    }

    /// Whether the variable may depend on an independent just before the statement.
    pub fn is_varied(&self, stmt: &Stmt, symbol: SymbolId) -> bool {
        self.varied_before(stmt).contains(self.class(symbol))
    }
}

/// An invocation under one pattern of needed results: one derivative routine.
#[derive(Clone, Copy)]
pub struct Version<'a> {
    pub id: ContextId,
    invocation: Invocation<'a>,
    needed: &'a Context,
}

impl<'a> std::ops::Deref for Version<'a> {
    type Target = Invocation<'a>;

    fn deref(&self) -> &Invocation<'a> {
        &self.invocation
    }
}

impl<'a> Version<'a> {
    pub fn needed_before(&self, stmt: &Stmt, symbol: SymbolId) -> bool {
        self.needed.flow.before(self.cfg.first(stmt)).contains(self.class(symbol))
    }

    /// Whether a store by the statement must define the variable's derivative.
    pub fn needed_after(&self, stmt: &Stmt, symbol: SymbolId) -> bool {
        self.routine[symbol].ty.is_floating() && self.needed_classes_after(stmt).contains(self.class(symbol))
    }

    pub fn needed_classes_after(&self, stmt: &Stmt) -> &'a ClassSet {
        self.needed.flow.after(self.cfg.last(stmt))
    }

    /// Whether the statement, or one nested in it, defines a derivative.
    pub fn is_active(&self, stmt: &Stmt) -> bool {
        match &stmt.kind {
            StmtKind::Assign { target, .. } => self.needed_after(stmt, target.symbol),
            StmtKind::Call { result, .. } => {
                self.callee(stmt).is_some()
                    || self.calls_supplied(stmt)
                    || self.exchanges_derivatives(stmt)
                    || result.is_some_and(|result| self.needed_after(stmt, result))
            }
            _ => stmt.blocks().into_iter().flatten().any(|inner| self.is_active(inner)),
        }
    }

    /// Whether the statement is a message that carries derivatives, as all do outside passive routines.
    pub fn exchanges_derivatives(&self, stmt: &Stmt) -> bool {
        let StmtKind::Call { call, .. } = &stmt.kind else { return false };
        message_buffer(self.analysis(), call, self.varied_before(stmt)).is_some()
    }

    /// Whether the statement must call a derivative routine that the user writes.
    pub fn calls_supplied(&self, stmt: &Stmt) -> bool {
        let (StmtKind::Call { call, result }, analysis) = (&stmt.kind, self.analysis()) else { return false };
        matches!(analysis.declared(call), Some(Declared::Supplied(_))) && {
            let flow = supplied::Flow::new(analysis, self.frame, stmt, call, *result);
            !flow.writes.intersection(self.needed_classes_after(stmt)).is_empty()
        }
    }

    /// The variables that are varied at some point, and needed at some point.
    pub fn active_variables(&self) -> Vec<SymbolId> {
        let [varied, needed] = [self.varied, self.needed].map(|context| {
            let mut all = ClassSet::default();
            self.cfg.order.iter().for_each(|&point| _ = all.union_with(context.flow.before(point)));
            all
        });
        let active = varied.intersection(&needed);
        let holds_floating = |&id: &SymbolId| self.analysis().holds_floating(self.frame.routine, id);
        self.routine.symbol_ids().filter(holds_floating).filter(|&id| active.contains(self.class(id))).collect()
    }

    pub fn needed_on_entry(&self) -> &'a ClassSet {
        self.needed.flow.before(self.cfg.entry)
    }

    pub fn needed_at_exit(&self) -> &'a ClassSet {
        self.needed.flow.before(self.cfg.exit)
    }

    /// For each of the [`ports`], whether a derivative passes through it.
    pub fn active_ports(&self) -> Vec<bool> {
        let flags = self.needed.given.ports.iter().zip(&self.needed.found.ports);
        let floating =
            |port: Option<SymbolId>| port.is_some_and(|port| self.analysis().holds_floating(self.frame.routine, port));
        ports(self.routine).zip(flags).map(|(port, (given, found))| floating(port) && (*given || *found)).collect()
    }

    /// The version that a call statement runs, unless the original routine will do.
    pub fn callee(&self, stmt: &Stmt) -> Option<Version<'a>> {
        self.needed.callees.get(&self.cfg.first(stmt)).map(|&id| self.activity.version(id))
    }
}

/// The array that a call exchanges, if it is a message and the wire is `varied`.
fn message_buffer(analysis: &Analysis, call: &Call, varied: &ClassSet) -> Option<SymbolId> {
    let is_message = varied.contains(analysis.wire?) && matches!(analysis.declared(call)?, Declared::Message { .. });
    call.args.first()?.as_place().map(|place| place.symbol).filter(|_| is_message)
}

/// The scalars whose old values a READ or an intrinsic subroutine is sure to replace.
fn overwritten_by_input(analysis: &Analysis, frame: &Frame, stmt: &Stmt) -> Vec<SymbolId> {
    if let StmtKind::Io(io) = &stmt.kind
        && (may_stop_early(io) || io.items.iter().any(|item| matches!(item, adfor_ir::ListItem::ImpliedDo(..))))
    {
        return Vec::new();
    }
    input_places(stmt)
        .into_iter()
        .map(|place| place.symbol)
        .filter(|&symbol| frame.is_whole(analysis, symbol))
        .collect()
}
