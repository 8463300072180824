//! Statements that open and close no block.

use super::*;

impl<'a> Lowerer<'a> {
    pub(super) fn simple_statement(&mut self, stmt: &'a ast::Stmt) -> Lowered<()> {
        use ast::StmtKind as Source;
        let kind = match &stmt.kind {
            Source::Comment(text) => StmtKind::Comment(text.to_string()),
            Source::Directive(text) => StmtKind::Directive(text.to_string()),
            Source::OpenMp(line) => return self.openmp_line(line),
            Source::Entry(header) => StmtKind::Entry(Box::new(self.entry(header)?)),
            Source::Format(text) => match stmt.label {
                Some(label) => StmtKind::Format { label: Label(label.value), text: text.clone() },
                None => return fault("missing-label", stmt.span, "this FORMAT has no label", "label or remove it"),
            },
            Source::Assign(assignment) => self.assignment(assignment)?,
            Source::Where(mask, Some(assignment)) => {
                let mask = self.mask(mask)?;
                let (target, value) = self.masked_assignment(mask, assignment)?;
                StmtKind::Assign { target, value }
            }
            Source::Call(apply) => StmtKind::Call { call: self.subroutine_call(apply)?, result: None },
            Source::If(condition, action) => {
                let condition = self.condition(condition);
                let outer = std::mem::take(&mut self.block);
                self.attempt(|this| this.simple_statement(action));
                let body = std::mem::replace(&mut self.block, outer);
                StmtKind::If { arms: vec![Arm { condition, body, span: Span::NONE }], otherwise: Vec::new() }
            }
            Source::ArithmeticIf(value, targets) => {
                let [negative, zero, positive] = targets.map(|label| self.jump_target(label));
                let value = self.scalar(value, &[Category::Integer, Category::Real])?;
                StmtKind::ArithmeticIf { value, targets: [negative?, zero?, positive?] }
            }
            Source::Exit(name) => StmtKind::Goto(self.loop_label(name.as_ref(), |open| &mut open.exit)?),
            Source::Cycle(name) => StmtKind::Goto(self.loop_label(name.as_ref(), |open| &mut open.cycle)?),
            Source::Goto(label) => StmtKind::Goto(self.jump_target(*label)?),
            Source::ComputedGoto(labels, index) => {
                StmtKind::ComputedGoto { targets: self.jump_targets(labels), index: self.index(index)? }
            }
            Source::AssignedGoto(variable, labels) => StmtKind::AssignedGoto {
                variable: self
                    .use_assigned(&variable.name)
                    .and_then(|()| self.counter(variable, &[Category::Integer]))?,
                targets: if labels.is_empty() { self.assigned_targets(variable)? } else { self.jump_targets(labels) },
            },
            Source::AssignLabel(label, variable) => StmtKind::AssignLabel {
                label: self.assigned_label(*label)?,
                variable: self.counter(variable, &[Category::Integer])?,
            },
            Source::Return(value) => StmtKind::Return(value.as_ref().map(|value| self.index(value)).transpose()?),
            Source::Stop(code) => StmtKind::Stop(self.stop_code(code.as_deref())?),
            Source::ErrorStop(code) => self.error_stop(code.as_deref())?,
            Source::Pause(code) => StmtKind::Pause(self.stop_code(code.as_deref())?),
            Source::Io(io) => StmtKind::Io(Box::new(self.io(io)?)),
            Source::Allocate(args) => return self.allocation(args, true),
            Source::Deallocate(args) => return self.allocation(args, false),
            _ => return self.specification(stmt),
        };
        self.emit(kind);
        Ok(())
    }

    /// Does what is left of a statement once the names are declared.
    fn specification(&mut self, stmt: &'a ast::Stmt) -> Lowered<()> {
        use ast::StmtKind::*;
        match &stmt.kind {
            Subroutine(header) | Function(header) => self.routine.signature = self.signature(header)?,
            Declaration(declaration) => self.each(&declaration.entities, Self::initialiser),
            Equivalence(sets) => self.each(sets, |this, set| this.equivalence(set)),
            Data(sets) => self.each(sets, Self::data),
            Namelist(groups) => self.each(groups, |this, (group, members)| this.namelist(group, members)),
            _ => {}
        }
        Ok(())
    }

    fn entry(&mut self, header: &ast::Header) -> Lowered<Signature> {
        if !self.open.is_empty() || !matches!(self.routine.kind, RoutineKind::Subroutine | RoutineKind::Function) {
            let remedy = "put it in a subroutine or function, outside all blocks";
            return fault("misplaced-statement", self.span, "ENTRY cannot stand here", remedy);
        }
        self.signature(header)
    }

    fn assignment(&mut self, assignment: &ast::Assignment) -> Lowered<StmtKind> {
        let target = self.target(&assignment.target)?;
        Ok(StmtKind::Assign { value: self.assigned_value(&target, &assignment.value)?, target })
    }

    fn jump_targets(&mut self, labels: &[ast::Label]) -> Vec<Label> {
        labels.iter().filter_map(|&label| self.attempt(|this| this.jump_target(label))).collect()
    }

    fn stop_code(&mut self, code: Option<&ast::Expr>) -> Lowered<Option<Expr>> {
        code.map(|code| self.scalar(code, &[Category::Integer, Category::Character])).transpose()
    }

    /// A faulty condition is reported and replaced, so that its block still matches.
    pub(super) fn condition(&mut self, source: &ast::Expr) -> Expr {
        self.attempt(|this| this.scalar(source, &[Category::Logical])).unwrap_or(Expr::logical(true))
    }

    /// The message goes to standard error, and the exit status is not 0.
    fn error_stop(&mut self, code: Option<&ast::Expr>) -> Lowered<StmtKind> {
        let code = self.stop_code(code)?;
        if code.as_ref().is_some_and(|code| code.ty.is_integer()) {
            return Ok(StmtKind::Stop(code));
        }
        if let Some(message) = code {
            let specifiers = vec![("unit".into(), IoValue::In(Expr::int(0))), ("fmt".into(), IoValue::Star)];
            let items = vec![ListItem::Value(message)];
            self.emit(StmtKind::Io(Box::new(Io { operation: IoOperation::Write, specifiers, items })));
        }
        Ok(StmtKind::Stop(Some(Expr::int(1))))
    }
}
