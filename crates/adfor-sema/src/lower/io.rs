//! Input and output statements.

use super::scope::Class;
use super::*;

pub(super) fn io(lowerer: &mut Lowerer, io: &ast::Io) -> Lowered<Io> {
    let operation = io.operation;
    let specifiers = io.specifiers.iter().map(|(keyword, value)| specifier(lowerer, operation, &keyword.name, value));
    let specifiers = specifiers.collect::<Lowered<_>>()?;
    let items = match operation {
        IoOperation::Read => lowerer.items(&io.items, &mut written)?,
        _ => lowerer.items(&io.items, &mut Lowerer::expr)?,
    };
    Ok(Io { operation, specifiers, items })
}

fn written(lowerer: &mut Lowerer, source: &ast::Expr) -> Lowered<Expr> {
    let place = lowerer.target(source)?;
    Ok(lowerer.routine.read(place))
}

fn specifier(
    lowerer: &mut Lowerer,
    operation: IoOperation,
    keyword: &Name,
    value: &ast::IoValue,
) -> Lowered<(Name, IoValue)> {
    let source = match value {
        ast::IoValue::Star => return Ok((keyword.clone(), IoValue::Star)),
        ast::IoValue::Label(label) if keyword == "fmt" => {
            return Ok((keyword.clone(), IoValue::Format(labels::format_label(lowerer, *label)?)));
        }
        ast::IoValue::Label(label) => {
            return Ok((keyword.clone(), IoValue::Jump(labels::jump_target(lowerer, *label)?)));
        }
        ast::IoValue::Value(source) => source,
    };
    let value = match (operation, keyword.as_str(), &source.kind) {
        (_, "fmt" | "nml", ast::ExprKind::Name(group)) if matches!(lowerer.scope.class(group), Class::Namelist) => {
            return Ok(("nml".into(), IoValue::Namelist(group.clone())));
        }
        (_, "fmt", ast::ExprKind::Name(name)) => {
            labels::use_assigned(lowerer, name)?;
            IoValue::In(lowerer.expr(source)?)
        }
        (_, "nml", _) => {
            return fault("undeclared", source.span, "this is not a NAMELIST group", "declare the group");
        }
        (_, "err" | "end" | "eor", _) => {
            return fault("wrong-label", source.span, "this is not a statement label", "give a label");
        }
        (IoOperation::Write, "unit", _) => match lowerer.expr(source)? {
            unit if unit.ty.category == Category::Character => IoValue::Out(written(lowerer, source)?),
            unit => IoValue::In(unit),
        },
        (IoOperation::Inquire, "unit" | "file" | "id", _) => IoValue::In(lowerer.expr(source)?),
        (IoOperation::Inquire, ..) | (_, "iostat" | "iomsg" | "size" | "newunit", _) => {
            IoValue::Out(written(lowerer, source)?)
        }
        _ => IoValue::In(lowerer.expr(source)?),
    };
    Ok((keyword.clone(), value))
}
