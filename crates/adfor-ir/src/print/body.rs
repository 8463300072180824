//! The executable part of a routine: blocks, their indentation and their labels.

use std::collections::BTreeSet;

use super::labels;
use super::layout::Page;
use super::stmt::is_simple;
use super::writer::{Scope, Writer};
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
            StmtKind::Do(do_loop) => self.do_loop(do_loop),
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

    fn do_loop(&mut self, do_loop: &DoLoop) {
        let (terminal, body) = match do_loop.body.as_slice() {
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
        if let Some(threads) = &do_loop.threads {
            self.parallel_do(threads);
        } else if do_loop.independent {
            self.page.line("CGCC$ ivdep", 0, &[]);
            self.page.line("CGCC$ vector", 0, &[]);
        }
        self.line(|w| w.do_statement(terminal, &do_loop.control));
        self.nested(body);
        self.pending = terminal;
        self.line(|w| w.push(if terminal.is_some() { "continue" } else { "end do" }));
    }

    fn parallel_do(&mut self, threads: &Threads) {
        let mut text = format!("$omp parallel do {}", threads.options).trim_end().to_string();
        for (sharing, clause) in [(Sharing::FirstPrivate, "firstprivate("), (Sharing::LastPrivate, "lastprivate(")] {
            let listed = threads.scopes.iter().filter(|(own, _)| *own == sharing);
            let names: Vec<&str> = listed.map(|&(_, id)| self.scope.names.of(id).as_str()).collect();
            if !names.is_empty() {
                text += &format!(" {clause}{})", names.join(", "));
            }
        }
        self.page.directive(&text);
    }

    fn claim_terminal(&mut self, label: Label) -> bool {
        let label = self.scope.labels.printed(label);
        labels::fits(label) && self.terminals.insert(label)
    }
}

fn takes_label(stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Do(do_loop) => !do_loop.independent && do_loop.threads.is_none(),
        StmtKind::If { .. } | StmtKind::While { .. } => true,
        _ => is_simple(stmt),
    }
}
