//! The executable part of a routine: blocks, their indentation and their labels.

use std::collections::BTreeSet;

use super::layout::Page;
use super::stmt::is_simple;
use super::writer::{Scope, Writer};
use super::{labels, openmp};
use crate::*;

pub(super) fn print(page: &mut Page, routine: &Routine, scope: &Scope, block: &[Stmt]) {
    let unused_labels = &mut scope.labels.unused();
    Body { page, routine, scope, unused_labels, terminals: BTreeSet::new(), pending: None, depth: 0 }.block(block);
}

struct Body<'a> {
    page: &'a mut Page,
    routine: &'a Routine,
    scope: &'a Scope,
    unused_labels: &'a mut dyn Iterator<Item = Label>,
    /// The labels that already end a loop.
    terminals: BTreeSet<Label>,
    /// The label that waits for the next statement.
    pending: Option<Label>,
    depth: usize,
}

impl Body<'_> {
    fn line(&mut self, write: impl FnOnce(&mut Writer)) {
        let mut writer = Writer::new(self.routine, Some(self.scope));
        write(&mut writer);
        self.page.statement(self.pending.take(), self.depth, &writer.text);
    }

    fn place_pending_label(&mut self) {
        if self.pending.is_some() {
            self.line(|w| w.push("continue"));
        }
    }

    fn visible<'b>(&self, block: &'b [Stmt]) -> impl Iterator<Item = &'b Stmt> {
        block.iter().filter(|stmt| self.is_visible(stmt))
    }

    fn is_visible(&self, stmt: &Stmt) -> bool {
        match stmt.kind {
            StmtKind::Label(label) | StmtKind::Format { label, .. } => self.scope.labels.is_referenced(label),
            _ => true,
        }
    }

    fn block(&mut self, block: &[Stmt]) {
        let mut rest = block.iter().peekable();
        while let Some(stmt) = rest.next() {
            if let Some(status) = stmt.allocation_status(rest.peek().copied(), self.routine) {
                self.line(|w| w.allocation(stmt, Some(status)));
                rest.next();
            } else if let StmtKind::OpenMp(construct) = &stmt.kind {
                let ends_in_wait = matches!(construct.directive, Directive::Loop | Directive::Single);
                let waits =
                    rest.next_if(|next| ends_in_wait && next.directive() == Some(&Directive::Barrier)).is_some();
                self.construct(construct, ends_in_wait && !waits);
            } else if self.is_visible(stmt) {
                self.stmt(stmt);
            }
        }
        self.place_pending_label();
    }

    fn nested(&mut self, block: &[Stmt]) {
        self.depth += 1;
        self.block(block);
        self.depth -= 1;
    }

    fn stmt(&mut self, stmt: &Stmt) {
        if !takes_label(stmt) {
            self.place_pending_label();
        }
        match &stmt.kind {
            StmtKind::Comment(text) if stmt.span == Span::NONE => self.page.indented_comment(self.depth, text),
            StmtKind::Comment(text) => self.page.comment(text),
            StmtKind::Directive(text) => self.page.directive(text),
            StmtKind::Label(label) => self.pending = Some(self.scope.labels.printed(*label)),
            StmtKind::Format { label, .. } => {
                self.pending = Some(self.scope.labels.printed(*label));
                self.line(|w| w.stmt(stmt));
            }
            StmtKind::If { arms, otherwise } => self.conditional(arms, otherwise),
            StmtKind::Do(do_loop) => self.do_loop(do_loop, do_loop.independent && !self.page.is_conditional),
            StmtKind::While { body, .. } => {
                self.line(|w| w.stmt(stmt));
                self.nested(body);
                self.line(|w| w.push("end do"));
            }
            _ => self.line(|w| w.stmt(stmt)),
        }
    }

    fn conditional(&mut self, arms: &[Arm], otherwise: &[Stmt]) {
        let has_else = self.visible(otherwise).next().is_some();
        match arms {
            [] => return self.block(otherwise),
            [arm] if !has_else => {
                if let [action] = self.visible(&arm.body).take(2).collect::<Vec<_>>()[..]
                    && is_simple(action)
                {
                    return self.line(|w| w.logical_if(&arm.condition, action));
                }
            }
            _ => {}
        }
        for (index, arm) in arms.iter().enumerate() {
            self.line(|w| w.if_then(if index == 0 { "if" } else { "else if" }, &arm.condition));
            self.nested(&arm.body);
        }
        if has_else {
            self.line(|w| w.push("else"));
            self.nested(otherwise);
        }
        self.line(|w| w.push("end if"));
    }

    fn do_loop(&mut self, do_loop: &DoLoop, tells_vectoriser: bool) {
        let (terminal, body) = match do_loop.body.as_slice() {
            body if self.page.is_conditional => (None, body),
            [body @ .., Stmt { kind: StmtKind::Label(label), .. }] if self.claim_terminal(*label) => {
                (Some(self.scope.labels.printed(*label)), body)
            }
            // The user ended the loop on a statement of its body.
            body @ [.., Stmt { kind: StmtKind::Label(label), .. }, _]
                if !self.scope.labels.is_referenced(*label) && self.claim_terminal(*label) =>
            {
                (Some(*label), body)
            }
            body => (self.unused_labels.next(), body),
        };
        if tells_vectoriser {
            self.page.line("CGCC$ ivdep", 0, &[]);
            self.page.line("CGCC$ vector", 0, &[]);
        }
        self.line(|w| w.do_statement(terminal, &do_loop.control));
        self.nested(body);
        self.pending = terminal;
        self.line(|w| w.push(if terminal.is_some() { "continue" } else { "end do" }));
    }

    fn directive(&mut self, keyword: &str, clauses: &[Clause]) {
        self.place_pending_label();
        let mut writer = Writer::new(self.routine, Some(self.scope));
        writer.directive(keyword, clauses);
        self.page.directive(&writer.text.into_string());
    }

    fn construct(&mut self, Construct { directive, clauses, body }: &Construct, no_wait: bool) {
        let Some(keyword) = openmp::keyword(directive) else {
            self.place_pending_label();
            let outer = self.page.is_conditional;
            self.page.is_conditional |= *directive == Directive::Conditional;
            self.block(body);
            self.page.is_conditional = outer;
            return;
        };
        let end = format!("end {keyword}{}", if no_wait { " nowait" } else { "" });
        match (directive, &body[..]) {
            (Directive::Parallel, [Stmt { kind: StmtKind::OpenMp(inner), .. }])
                if inner.directive == Directive::Loop =>
            {
                // The loop's own variables are shared by the team, which one directive cannot say.
                let is_loops =
                    |clause: &&Clause| matches!(clause, Clause::Scope(_, id) if inner.scopes().any(|own| own.1 == *id));
                let both =
                    Vec::from_iter(clauses.iter().filter(|clause| !is_loops(clause)).chain(&inner.clauses).cloned());
                if inner.body.len() == 1
                    && clauses.iter().filter(is_loops).all(|own| matches!(own, Clause::Scope(Sharing::Shared, _)))
                {
                    return self.shared_loop("parallel do", &both, &inner.body, None);
                }
            }
            (Directive::Loop, _) => return self.shared_loop(&keyword, clauses, body, no_wait.then_some(&end)),
            (Directive::Atomic | Directive::Barrier, _) => {
                let (before, last) = body.split_at(body.len().saturating_sub(1));
                self.block(before);
                self.directive(&keyword, clauses);
                return self.block(last);
            }
            _ => {}
        }
        self.directive(&keyword, clauses);
        self.block(body);
        self.directive(&end, &[]);
    }

    fn shared_loop(&mut self, keyword: &str, clauses: &[Clause], body: &[Stmt], end: Option<&String>) {
        let position =
            body.iter().position(|stmt| matches!(stmt.kind, StmtKind::Do(_))).expect("the verifier checks it");
        let StmtKind::Do(do_loop) = &body[position].kind else { unreachable!("it has been found") };
        self.block(&body[..position]);
        self.directive(keyword, clauses);
        self.do_loop(do_loop, false);
        end.into_iter().for_each(|end| self.directive(end, &[]));
        self.block(&body[position + 1..]);
    }

    fn claim_terminal(&mut self, label: Label) -> bool {
        let label = self.scope.labels.printed(label);
        labels::fits(label) && self.terminals.insert(label)
    }
}

fn takes_label(stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Do(do_loop) => !do_loop.independent,
        StmtKind::If { .. } | StmtKind::While { .. } => true,
        _ => is_simple(stmt),
    }
}
