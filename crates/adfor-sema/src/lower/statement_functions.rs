//! Statement functions, which look like assignments to elements of arrays that do not exist.

use std::collections::BTreeSet;

use super::labels::is_executable;
use super::scope::{Class, conflict};
use super::*;

fn function_form(assignment: &ast::Assignment) -> Option<(&ast::Ident, Vec<ast::Ident>)> {
    let ast::ExprKind::Apply(apply) = &assignment.target.kind else { return None };
    let param = |arg: &ast::Arg| match arg {
        ast::Arg::Value(ast::Expr { kind: ast::ExprKind::Name(name), span }) => {
            Some(ast::Ident { name: name.clone(), span: *span })
        }
        _ => None,
    };
    Some((&apply.name, apply.args.iter().map(param).collect::<Option<_>>()?))
}

/// The routine's variables that are read by the statement functions that `outer` uses, at any depth.
fn variables_of_inner_functions(routine: &Routine, outer: &StatementFunction) -> BTreeSet<SymbolId> {
    let (mut variables, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![outer]);
    while let Some(function) = pending.pop() {
        function.value.walk(&mut |part| {
            if let ExprKind::StatementFunction(index, _) = part.kind
                && seen.insert(index)
            {
                let inner = &routine.statement_functions[index];
                inner.value.symbols(&mut |id| {
                    if !inner.params.contains(&id) {
                        variables.insert(id);
                    }
                });
                pending.push(inner);
            }
        });
    }
    variables
}

/// Notes the statement functions, and returns the index that follows the last declaration.
pub(super) fn find_statement_functions<'a>(lowerer: &mut Lowerer<'a>, statements: &'a [ast::Stmt]) -> usize {
    use ast::StmtKind::*;
    let mut end = 0;
    for (index, stmt) in statements.iter().enumerate() {
        match &stmt.kind {
            Assign(assignment) => match function_form(assignment) {
                Some((name, _))
                    if !lowerer.scope.is_array(&name.name) && !association::may_be_outer_array(lowerer, &name.name) =>
                {
                    lowerer.attempt(|this| this.classify(name, Class::StatementFunction(assignment, None)));
                }
                _ => break,
            },
            Comment(_) | Directive(_) | OpenMp(_) | Format(_) | Entry(_) | Faulty { .. } => continue,
            kind if is_executable(kind) => break,
            _ => {}
        }
        end = index + 1;
    }
    end
}

pub(super) fn define_statement_function<'a>(lowerer: &mut Lowerer<'a>, assignment: &ast::Assignment) {
    if let Some((name, _)) = function_form(assignment) {
        lowerer.attempt(|this| statement_function(this, name));
    }
}

/// The index of a statement function, which is lowered after those that it uses.
pub(super) fn statement_function<'a>(lowerer: &mut Lowerer<'a>, name: &ast::Ident) -> Lowered<Option<usize>> {
    let Class::StatementFunction(definition, index) = lowerer.scope.class(&name.name) else { return Ok(None) };
    let Some((name_defined, params)) = function_form(definition).filter(|_| index.is_none()) else {
        return Ok(index);
    };
    let function = lowerer.while_defining(name, |this| {
        // gfortran would read the constant in its place.
        for param in &params {
            if let class @ Class::Constant = this.scope.class(&param.name) {
                this.attempt(|_| conflict::<()>(param, class.describe(), "an argument"));
            }
        }
        let symbol = own_symbol(this, name_defined);
        let ids: Vec<SymbolId> = params.iter().map(|param| own_symbol(this, param)).collect();
        this.scope.bound = params.iter().map(|param| param.name.clone()).zip(ids.iter().copied()).collect();
        let value = |this: &mut Lowerer| this.assigned_value(&symbol.into(), &definition.value);
        let value = this.attempt(|this| this.in_place("a statement function", value));
        Ok(StatementFunction { symbol, params: ids, value: value.unwrap_or(Expr::int(0)) })
    })?;
    let index = Some(lowerer.routine.statement_functions.len());
    lowerer.routine.statement_functions.push(function);
    lowerer.scope.facts(name).class = Class::StatementFunction(definition, index);
    Ok(index)
}

/// A symbol with the name's type that no other statement can name.
fn own_symbol<'a>(lowerer: &mut Lowerer<'a>, ident: &ast::Ident) -> SymbolId {
    if let Some(Entity::Datum(_) | Entity::Typed(_)) = lowerer.outer.find(&ident.name) {
        lowerer.attempt(|this| association::resolve(this, ident, association::Usage::Alone));
    }
    let (ty, length) = lowerer.attempt(|this| types::type_of(this, ident)).unwrap_or((Type::REAL, None));
    lowerer.routine.add(Symbol { length, generated: false, span: ident.span, ..Symbol::local(ident.name.clone(), ty) })
}

/// While gfortran expands a statement function, each argument also replaces the variable of that name in the
/// functions that it uses. By the standard it does not.
fn check_captures<'a>(lowerer: &Lowerer<'a>, index: usize, args: &[Expr], reference: Span) -> Lowered<()> {
    let function = &lowerer.routine.statement_functions[index];
    let inner_variables = variables_of_inner_functions(&lowerer.routine, function);
    for (&param, arg) in function.params.iter().zip(args) {
        let name = &lowerer.routine[param].name;
        let Some(&variable) = inner_variables.iter().find(|&&id| lowerer.routine[id].name == *name) else { continue };
        if *arg != lowerer.routine.read(variable) {
            let outer = &lowerer.routine[function.symbol].name;
            let cause = format!(
                "`{name}` is an argument of `{outer}`, and a variable in a statement function that `{outer}` uses; compilers differ on which is meant there"
            );
            let error = Diagnostic::error("name-conflict", lowerer.routine[param].span, cause, "rename the argument");
            return Err(Box::new(error.with_related(reference, "used here")));
        }
    }
    Ok(())
}

pub(super) fn statement_function_call<'a>(
    lowerer: &mut Lowerer<'a>,
    index: usize,
    apply: &ast::Apply,
) -> Lowered<Expr> {
    let StatementFunction { symbol, ref params, .. } = lowerer.routine.statement_functions[index];
    let categories: Vec<Category> = params.iter().map(|&id| lowerer.routine[id].ty.category).collect();
    let ast::Ident { name, span } = &apply.name;
    if apply.args.len() != categories.len() {
        let cause = format!("`{name}` takes {} arguments, not {}", categories.len(), apply.args.len());
        return fault("argument-count", *span, cause, "match the statement function's definition");
    }
    let args = apply.args.iter().zip(categories).map(|(arg, category)| {
        let arg = calls::positional(arg)?;
        lowerer.scalar(arg, &[category])
    });
    let args: Vec<Expr> = args.collect::<Lowered<_>>()?;
    check_captures(lowerer, index, &args, *span)?;
    Ok(Expr { ty: lowerer.routine[symbol].ty, kind: ExprKind::StatementFunction(index, args) })
}
