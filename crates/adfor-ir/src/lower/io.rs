//! Input and output statements.

use super::scope::Class;
use super::*;

impl Lowerer<'_> {
    pub(super) fn io(&mut self, io: &ast::Io) -> Lowered<Io> {
        let operation = io.operation;
        let specifiers = io.specifiers.iter().map(|(keyword, value)| self.specifier(operation, &keyword.name, value));
        let specifiers = specifiers.collect::<Lowered<_>>()?;
        let items = match operation {
            IoOperation::Read => self.items(&io.items, &mut Self::written)?,
            _ => self.items(&io.items, &mut Self::expr)?,
        };
        Ok(Io { operation, specifiers, items })
    }

    fn written(&mut self, source: &ast::Expr) -> Lowered<Expr> {
        let place = self.target(source)?;
        Ok(self.routine.read(place))
    }

    fn specifier(&mut self, operation: IoOperation, keyword: &Name, value: &ast::IoValue) -> Lowered<(Name, IoValue)> {
        let source = match value {
            ast::IoValue::Star => return Ok((keyword.clone(), IoValue::Star)),
            ast::IoValue::Label(label) if keyword == "fmt" => {
                return Ok((keyword.clone(), IoValue::Format(self.format_label(*label)?)));
            }
            ast::IoValue::Label(label) => return Ok((keyword.clone(), IoValue::Jump(self.jump_target(*label)?))),
            ast::IoValue::Value(source) => source,
        };
        let value = match (operation, keyword.as_str(), &source.kind) {
            (_, "fmt" | "nml", ast::ExprKind::Name(group)) if matches!(self.scope.class(group), Class::Namelist) => {
                return Ok(("nml".into(), IoValue::Namelist(group.clone())));
            }
            (_, "fmt", ast::ExprKind::Name(name)) => {
                self.use_assigned(name)?;
                IoValue::In(self.expr(source)?)
            }
            (_, "nml", _) => {
                return fault("undeclared", source.span, "this is not a NAMELIST group", "declare the group");
            }
            (_, "err" | "end" | "eor", _) => {
                return fault("wrong-label", source.span, "this is not a statement label", "give a label");
            }
            (IoOperation::Write, "unit", _) => match self.expr(source)? {
                unit if unit.ty.category == Category::Character => IoValue::Out(self.written(source)?),
                unit => IoValue::In(unit),
            },
            (IoOperation::Inquire, "unit" | "file" | "id", _) => IoValue::In(self.expr(source)?),
            (IoOperation::Inquire, ..) | (_, "iostat" | "iomsg" | "size" | "newunit", _) => {
                IoValue::Out(self.written(source)?)
            }
            _ => IoValue::In(self.expr(source)?),
        };
        Ok((keyword.clone(), value))
    }
}
