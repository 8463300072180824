//! Drives the rewrites of [`simplify`]. They share one left-to-right walk of each statement, which
//! keeps calls in their order of evaluation.

use std::mem::{replace, take};

use adfor_analysis::LocalAliases;
use adfor_ir::build::Labels;
use adfor_ir::semantics::{holds_call, names_any, without_parentheses};
use adfor_ir::*;

use super::elements::is_reduction;
use super::io_lists;
use super::reallocation;
use super::statement_functions;
use super::statement_functions::Functions;
use super::temporaries::{Form, Temporaries};

/// How deep the IF blocks that replace ELSE IF chains may nest.
const MAX_NESTED_ARMS: usize = 200;

/// Leaves a routine with no statement function and no real DO variable; with a statement of its own
/// for each call that `must_hoist` names or whose value flows into a floating-point variable; with
/// only variables and constants as the floating-point arguments of those calls; and with loops in
/// place of the floating-point array operations that flow into a variable.
///
/// A call that `must_hoist` does not name is taken to have no side effect. A section is copied back after a call only
/// if that `may_write` the argument at its position.
pub fn simplify(
    routine: &mut Routine,
    prefix: &str,
    must_hoist: &dyn Fn(&Call) -> bool,
    may_write: &dyn Fn(&Call, usize) -> bool,
) -> Result<(), Vec<Diagnostic>> {
    let mut rewriter = Rewriter {
        labels: Labels::of(routine),
        aliases: LocalAliases::of(routine),
        functions: Functions::of(routine, must_hoist),
        temporaries: Temporaries::new(prefix),
        span: routine.span,
        routine,
        must_hoist,
        may_write,
        out: Vec::new(),
        allocated: Vec::new(),
        pinned: None,
        nested_arms: 0,
        errors: Vec::new(),
    };
    let body = take(&mut rewriter.routine.body);
    rewriter.routine.body = rewriter.block(body);
    if rewriter.labels.exhausted() {
        let cause = "this routine needs more than 99999 statement labels";
        rewriter.errors.push(Diagnostic::error("too-large", rewriter.routine.span, cause, "split the routine"));
    }
    if !rewriter.errors.is_empty() {
        return Err(rewriter.errors);
    }
    routine.statement_functions.clear();
    Ok(())
}

pub(super) type Outcome<T = ()> = Result<T, Diagnostic>;

pub(super) struct Rewriter<'a> {
    pub routine: &'a mut Routine,
    pub must_hoist: &'a dyn Fn(&Call) -> bool,
    pub may_write: &'a dyn Fn(&Call, usize) -> bool,
    pub labels: Labels,
    pub aliases: LocalAliases,
    pub functions: Functions,
    pub temporaries: Temporaries,
    /// The position of the statement in hand.
    pub span: Span,
    /// The block that is being built.
    pub out: Block,
    /// The temporary arrays that are still to be deallocated.
    pub allocated: Vec<SymbolId>,
    /// Names the construct in hand, if nothing may be moved out of it.
    pub pinned: Option<&'static str>,
    nested_arms: usize,
    errors: Vec<Diagnostic>,
}

impl Rewriter<'_> {
    pub fn emit(&mut self, stmt: impl Into<Stmt>) {
        self.out.push(stmt.into().at(self.span));
    }

    /// The statements that `build` emits.
    pub fn capture(&mut self, build: impl FnOnce(&mut Self) -> Outcome) -> Outcome<Block> {
        let outer = take(&mut self.out);
        let outcome = build(self);
        let inner = replace(&mut self.out, outer);
        outcome.map(|()| inner)
    }

    pub fn temporary(&mut self, hint: &'static str, ty: Type) -> SymbolId {
        self.temporaries.take(self.routine, Form::scalar(hint, ty))
    }

    /// Replaces a scalar by a temporary that holds its value.
    pub fn store(&mut self, expr: &mut Expr) -> Outcome {
        let temporary = self.temporary("t", expr.ty);
        let value = replace(expr, self.routine.read(temporary));
        self.assign(temporary.into(), without_parentheses(value))
    }

    pub fn refuse<T>(&self, code: &'static str, cause: impl Into<String>, remedy: &str) -> Outcome<T> {
        Err(Diagnostic::error(code, self.span, cause, remedy))
    }

    pub fn block(&mut self, block: Block) -> Block {
        let (outer, span) = (take(&mut self.out), self.span);
        let mut rest = block.into_iter().peekable();
        while let Some(stmt) = rest.next() {
            self.span = stmt.span;
            let outcome = match stmt.allocation_status(rest.peek(), self.routine).cloned() {
                Some(status) => {
                    rest.next();
                    reallocation::guarded_allocation(self, stmt, &status)
                }
                None => self.statement(stmt),
            };
            if let Err(error) = outcome {
                self.errors.push(error);
                self.allocated.clear();
                self.pinned = None;
            }
        }
        self.span = span;
        replace(&mut self.out, outer)
    }

    /// Emits the text of a statement that is rewritten.
    pub fn show(&mut self, original: &Stmt) {
        self.out.push(Stmt::comment(print::statement_text(self.routine, original)));
    }

    pub fn statement(&mut self, stmt: Stmt) -> Outcome {
        self.temporaries.release();
        match stmt.kind {
            StmtKind::If { arms, otherwise } => self.if_chain(arms, otherwise),
            StmtKind::Do(do_loop) => self.do_loop(*do_loop),
            StmtKind::While { condition, body } => self.while_loop(condition, body),
            StmtKind::OpenMp(construct) => self.openmp(*construct),
            _ => {
                let mut rewritten = self.capture(|this| this.simple_statement(stmt.clone()))?;
                if !matches!(&rewritten[..], [only] if reads_alike(only, &stmt)) {
                    self.show(&stmt);
                }
                self.out.append(&mut rewritten);
                Ok(())
            }
        }
    }

    /// A construct that covers one statement goes on covering that alone.
    fn openmp(&mut self, Construct { directive, clauses, body }: Construct) -> Outcome {
        let mut header = Stmt::openmp(directive.clone(), clauses, Block::new());
        try_each(|f| header.exprs_mut(f), |value| if holds_call(value) { self.store_apart(value) } else { Ok(()) })?;
        let mut body = self.block(body);
        if matches!(directive, Directive::Loop | Directive::Atomic) {
            if !matches!(body.last().map(|last| &last.kind), Some(StmtKind::Do(_) | StmtKind::Assign { .. })) {
                let cause = "the statement of this directive has array operations";
                return self.refuse("openmp", cause, "assign their results to variables first");
            }
            self.out.extend(body.drain(..body.len() - 1));
        }
        self.emit(header.with_blocks(|_| take(&mut body)));
        Ok(())
    }

    /// As [`Self::store`], in a temporary that no other statement gets.
    fn store_apart(&mut self, expr: &mut Expr) -> Outcome {
        let temporary = self.temporaries.unshared(self.routine, &Form::scalar("clause", expr.ty));
        let value = replace(expr, self.routine.read(temporary));
        self.assign(temporary.into(), value)
    }

    fn simple_statement(&mut self, mut stmt: Stmt) -> Outcome {
        match stmt.kind {
            StmtKind::Assign { target, value } => self.assign(target, value),
            StmtKind::Call { call, result } => self.call(call, result),
            StmtKind::Io(io) => io_lists::io(self, *io),
            _ => {
                try_each(|f| stmt.exprs_mut(f), |expr| self.expr(expr, false))?;
                self.emit(stmt);
                Ok(())
            }
        }
    }

    pub fn assign(&mut self, mut target: Place, mut value: Expr) -> Outcome {
        let ty = self.routine[target.symbol].ty;
        if self.routine.place_rank(&target) > 0 {
            if ty.is_floating() {
                return self.assign_array(target, value);
            }
            if ty.category != Category::Character && self.try_assign_array(&target, &value) {
                return Ok(());
            }
        }
        if let ExprKind::Call(call) = &value.kind
            && (ty.is_floating() || (self.must_hoist)(call))
            && self.can_receive(&target, &value)
        {
            return self.call((**call).clone(), Some(target.symbol));
        }
        let is_inlined = matches!(value.kind, ExprKind::StatementFunction(..));
        self.expr(&mut value, ty.is_floating())?;
        try_each(|f| target.exprs_mut(f), |subscript| self.expr(subscript, false))?;
        self.emit(Stmt::assign(target, if is_inlined { without_parentheses(value) } else { value }));
        Ok(())
    }

    /// Rewrites an expression, and emits what must run before it. `flows` tells whether its value
    /// reaches a floating-point variable through floating-point operations alone.
    pub fn expr(&mut self, expr: &mut Expr, flows: bool) -> Outcome {
        let flows = flows && expr.ty.is_floating();
        let operands_flow = match &expr.kind {
            ExprKind::StatementFunction(..) => return statement_functions::inline(self, expr, flows),
            ExprKind::Call(call) if flows || (self.must_hoist)(call) => return self.hoist(expr),
            ExprKind::Intrinsic(call) if flows && is_reduction(call.function) && self.routine.rank(expr) == 0 => {
                return self.reduce_to_scalar(expr);
            }
            ExprKind::Intrinsic(call) => flows && call.function != Intrinsic::Inquiry,
            ExprKind::ArrayConstructor(_) => return self.constructor_in_place(expr, flows),
            _ => flows,
        };
        if let ExprKind::Call(call) = &mut expr.kind {
            call.exprs_mut(&mut |value| self.pass_copy(value));
        }
        try_each(|f| expr.children_mut(f), |operand| self.expr(operand, operands_flow))
    }

    /// Rewrites the condition of a branch, and returns what must run before it.
    pub fn condition(&mut self, condition: &mut Expr, header: impl FnOnce(Expr) -> Stmt) -> Outcome<Block> {
        self.temporaries.release();
        let original = condition.clone();
        let mut before = self.capture(|this| this.expr(condition, false))?;
        if *condition != original {
            let text = print::statement_text(self.routine, &header(original));
            before.insert(0, Stmt::comment(text));
        }
        Ok(before)
    }

    /// An arm whose condition needs statements before it starts a new IF, in the ELSE of the last.
    fn if_chain(&mut self, arms: Vec<Arm>, otherwise: Block) -> Outcome {
        let depth = self.nested_arms;
        let mut chains: Vec<(Block, Vec<Arm>)> = Vec::new();
        for Arm { mut condition, body, span } in arms {
            let mut before = self.condition(&mut condition, |original| Stmt::when(original, Vec::new()))?;
            let only_comments = before.iter().all(|stmt| matches!(stmt.kind, StmtKind::Comment(_)));
            match chains.last_mut().and_then(|(_, arms)| arms.last_mut()) {
                Some(previous) if only_comments => previous.body.append(&mut before),
                _ => chains.push((before, Vec::new())),
            }
            self.nested_arms = depth + chains.len() - 1;
            if self.nested_arms > MAX_NESTED_ARMS {
                self.nested_arms = depth;
                let cause = format!("more than {MAX_NESTED_ARMS} ELSE IF conditions here call a function");
                return self.refuse("too-large", cause, "split the IF block into several");
            }
            let body = self.block(body);
            if let Some((_, arms)) = chains.last_mut() {
                arms.push(Arm { condition, body, span });
            }
        }
        let mut rest = self.block(otherwise);
        self.nested_arms = depth;
        for (mut before, arms) in chains.into_iter().rev() {
            before.push(Stmt::from(StmtKind::If { arms, otherwise: rest }).at(self.span));
            rest = before;
        }
        self.out.append(&mut rest);
        Ok(())
    }
}

/// Whether the two statements print as the same text.
fn reads_alike(new: &Stmt, old: &Stmt) -> bool {
    match (&new.kind, &old.kind) {
        (StmtKind::Call { call, .. }, StmtKind::Assign { value: Expr { kind: ExprKind::Call(old), .. }, .. }) => {
            *call == **old
        }
        (new, old) => new == old,
    }
}

/// Runs `rewrite` on each expression that `visit` offers, up to the first refusal.
pub(super) fn try_each(
    visit: impl FnOnce(&mut dyn FnMut(&mut Expr)),
    mut rewrite: impl FnMut(&mut Expr) -> Outcome,
) -> Outcome {
    let mut outcome = Ok(());
    visit(&mut |expr| {
        if outcome.is_ok() {
            outcome = rewrite(expr);
        }
    });
    outcome
}

pub(super) fn is_constant(routine: &Routine, expr: &Expr) -> bool {
    !holds_call(expr) && !names_any(expr, |id| routine[id].is_storage())
}
