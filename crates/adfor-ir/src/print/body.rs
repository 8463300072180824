//! The executable part of a routine: blocks, their indentation and their labels.

use super::casts;
use std::collections::{BTreeSet, HashMap};

use super::layout::Page;
use super::stmt::is_simple;
use super::writer::{Scope, Writer};
use super::{labels, openmp};
use crate::*;

pub(super) fn print(page: &mut Page, routine: &Routine, scope: &Scope, block: &[Stmt]) {
    let unused_labels = &mut scope.labels.unused();
    let comments = routine.body_comments.placed_in(block);
    let has_casts =
        routine.symbols.iter().any(|own| own.component().is_some_and(|own| own.kind == crate::ComponentKind::Cast));
    let mut body = Body {
        page,
        routine,
        scope,
        unused_labels,
        terminals: BTreeSet::new(),
        pending: None,
        depth: 0,
        comments,
        casts: Vec::new(),
        has_casts,
    };
    body.block(block);
    body.comments_at(Anchor::EndOfRoutine);
}

/// Lines that must precede the declarations.
pub(super) fn print_imports(page: &mut Page, imports: &[Stmt]) {
    for stmt in imports {
        if let StmtKind::Directive(text) = &stmt.kind {
            page.directive(text);
        }
    }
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
    /// The user's comments that are still to be printed.
    comments: HashMap<Anchor, Vec<&'a str>>,
    has_casts: bool,
    /// Those of the open SELECT TYPE constructs.
    casts: Vec<crate::Place>,
}

impl Body<'_> {
    fn line(&mut self, write: impl FnOnce(&mut Writer)) {
        let mut writer = Writer { casts: &self.casts, ..Writer::new(self.routine, Some(self.scope)) };
        write(&mut writer);
        self.page.statement(self.pending.take(), self.depth, &writer.text);
    }

    fn comments_at(&mut self, anchor: Anchor) {
        self.comments.remove(&anchor).into_iter().flatten().for_each(|text| self.page.comment(text));
    }

    /// The comments of the source statement that the first of these statements is made from, or leads up to.
    fn comments_before(&mut self, stmts: &[Stmt]) {
        if !self.comments.is_empty()
            && let Some(span) = leading_span(stmts)
        {
            self.comments_at(Anchor::Before(span));
        }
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
        let mut rest = block;
        while let Some(stmt) = rest.first() {
            self.comments_before(rest);
            rest = &rest[1..];
            if let Some(status) = stmt.allocation_status(rest.first(), self.routine) {
                self.line(|w| w.allocation(stmt, Some(status)));
                rest = &rest[1..];
            } else if let StmtKind::OpenMp(construct) = &stmt.kind {
                let ends_in_wait = matches!(construct.directive, Directive::Loop | Directive::Single);
                let waits = ends_in_wait && rest.first().and_then(Stmt::directive) == Some(&Directive::Barrier);
                rest = &rest[usize::from(waits)..];
                self.construct(construct, stmt.span, ends_in_wait && !waits);
            } else if self.is_visible(stmt) {
                self.with_casts(&self.new_casts(stmt), &|this| this.stmt(stmt));
            }
        }
        self.place_pending_label();
    }

    fn new_casts(&self, stmt: &Stmt) -> Vec<crate::Place> {
        let own = if self.has_casts { casts::in_statement(self.routine, stmt) } else { Vec::new() };
        own.into_iter().filter(|cast| !self.casts.contains(cast)).collect()
    }

    fn with_casts(&mut self, casts: &[crate::Place], print: &dyn Fn(&mut Self)) {
        let Some((cast, rest)) = casts.split_first() else { return print(self) };
        let (routine, name) = (self.routine, casts::name(self.casts.len()));
        self.line(|w| {
            w.keyword("select type");
            w.parenthesized(|w| {
                w.keyword(&format!("{name} =>"));
                routine.parent(cast).into_iter().for_each(|object| w.place(object));
            });
        });
        let symbol = &routine[cast.symbol];
        self.line(|w| {
            w.keyword(if symbol.attributes.polymorphic { "class is" } else { "type is" });
            w.parenthesized(|w| w.push(w.type_name(symbol.ty)));
        });
        self.casts.push(cast.clone());
        self.depth += 1;
        self.with_casts(rest, print);
        self.depth -= 1;
        self.casts.pop();
        self.line(|w| w.push("end select"));
    }

    fn nested(&mut self, block: &[Stmt], end: Anchor) {
        self.depth += 1;
        self.block(block);
        self.comments_at(end);
        self.depth -= 1;
    }

    fn stmt(&mut self, stmt: &Stmt) {
        if !takes_label(stmt) {
            self.place_pending_label();
        }
        match &stmt.kind {
            StmtKind::Comment(text) => self.page.indented_comment(self.depth, text),
            StmtKind::Directive(text) => self.page.directive(text),
            StmtKind::Label(label) => self.pending = Some(self.scope.labels.printed(*label)),
            StmtKind::Format { label, .. } => {
                self.pending = Some(self.scope.labels.printed(*label));
                self.line(|w| w.stmt(stmt));
            }
            StmtKind::If { arms, otherwise } => self.conditional(arms, otherwise, stmt.span),
            StmtKind::Do(do_loop) => self.do_loop(do_loop, stmt.span, do_loop.independent && !self.page.is_conditional),
            StmtKind::While { body, .. } => {
                self.line(|w| w.stmt(stmt));
                self.nested(body, Anchor::EndOf(stmt.span, 0));
                self.line(|w| w.push("end do"));
            }
            _ => self.line(|w| w.stmt(stmt)),
        }
    }

    fn conditional(&mut self, arms: &[Arm], otherwise: &[Stmt], span: Span) {
        let has_else = self.visible(otherwise).next().is_some();
        match arms {
            [] => return self.block(otherwise),
            [arm] if !has_else => {
                if let [action] = self.visible(&arm.body).take(2).collect::<Vec<_>>()[..]
                    && is_simple(action)
                    && self.new_casts(action).is_empty()
                {
                    (0..arm.body.len()).for_each(|position| self.comments_before(&arm.body[position..]));
                    self.line(|w| w.logical_if(&arm.condition, action));
                    return (0..2).for_each(|number| self.comments_at(Anchor::EndOf(span, number)));
                }
            }
            _ => {}
        }
        for (index, arm) in arms.iter().enumerate() {
            self.line(|w| w.if_then(if index == 0 { "if" } else { "else if" }, &arm.condition));
            let cast = self.has_casts.then(|| casts::for_arm(self.routine, arm)).flatten();
            let is_open = |cast: &crate::Place| {
                self.routine
                    .path(cast)
                    .skip(1)
                    .all(|own| !casts::is_cast(self.routine, own) || self.casts.contains(own))
            };
            self.with_casts(cast.filter(is_open).as_slice(), &|this| {
                this.nested(&arm.body, Anchor::EndOf(span, index))
            });
        }
        if has_else {
            self.line(|w| w.push("else"));
        }
        self.nested(otherwise, Anchor::EndOf(span, arms.len()));
        self.line(|w| w.push("end if"));
    }

    fn do_loop(&mut self, do_loop: &DoLoop, span: Span, tells_vectoriser: bool) {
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
        if let Some(directive) = directive_for(do_loop.counts).filter(|_| !self.page.is_conditional) {
            self.page.line(directive, 0, &[]);
        }
        self.line(|w| w.do_statement(terminal, &do_loop.control));
        self.nested(body, Anchor::EndOf(span, 0));
        self.comments_before(&do_loop.body[body.len()..]);
        self.pending = terminal;
        self.line(|w| w.push(if terminal.is_some() { "continue" } else { "end do" }));
    }

    fn directive(&mut self, keyword: &str, clauses: &[Clause]) {
        self.place_pending_label();
        let mut writer = Writer::new(self.routine, Some(self.scope));
        writer.directive(keyword, clauses);
        self.page.directive(&writer.text.into_string());
    }

    fn construct(&mut self, Construct { directive, clauses, body }: &Construct, span: Span, no_wait: bool) {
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
                self.comments_before(last);
                self.directive(&keyword, clauses);
                return self.block(last);
            }
            _ => {}
        }
        self.directive(&keyword, clauses);
        self.block(body);
        self.comments_at(Anchor::EndOf(span, 0));
        self.directive(&end, &[]);
    }

    fn shared_loop(&mut self, keyword: &str, clauses: &[Clause], body: &[Stmt], end: Option<&String>) {
        let position =
            body.iter().position(|stmt| matches!(stmt.kind, StmtKind::Do(_))).expect("the verifier checks it");
        let StmtKind::Do(do_loop) = &body[position].kind else { unreachable!("it has been found") };
        self.block(&body[..position]);
        self.comments_before(&body[position..]);
        self.directive(keyword, clauses);
        self.do_loop(do_loop, body[position].span, false);
        end.into_iter().for_each(|end| self.directive(end, &[]));
        self.block(&body[position + 1..]);
    }

    fn claim_terminal(&mut self, label: Label) -> bool {
        let label = self.scope.labels.printed(label);
        labels::fits(label) && self.terminals.insert(label)
    }
}

/// What adfor adds has no position, so a comment of its own takes that of the next statement, and a block that of the
/// first inside it.
fn leading_span(stmts: &[Stmt]) -> Option<Span> {
    let first = stmts.iter().find(|stmt| stmt.span != Span::NONE || !matches!(stmt.kind, StmtKind::Comment(_)))?;
    if first.span != Span::NONE {
        return Some(first.span);
    }
    let inner = *first.blocks().first()?;
    (0..inner.len()).find_map(|position| leading_span(&inner[position..]))
}

fn directive_for(counts: Counts) -> Option<&'static str> {
    match counts {
        Counts::Lanes => Some("CGCC$ unroll 1"),
        Counts::Terms => Some("CGCC$ novector"),
        _ => None,
    }
}

fn takes_label(stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Do(do_loop) => !do_loop.independent && directive_for(do_loop.counts).is_none(),
        StmtKind::If { .. } | StmtKind::While { .. } => true,
        _ => is_simple(stmt),
    }
}
