//! INTERFACE bodies. The IR has none, so a procedure may be used only if a call works without its own.

use super::scope::{Class, DeclaredType};
use super::*;

impl Lowerer<'_> {
    /// Calls the target of each procedure pointer directly.
    pub(super) fn resolve_aliases(&mut self, statements: &[ast::Stmt]) {
        let aliases = statements.iter().filter_map(|stmt| match &stmt.kind {
            ast::StmtKind::Alias(alias) => Some((&alias.name.name, &alias.target.name)),
            _ => None,
        });
        let targets: std::collections::HashMap<&Name, &Name> = aliases.collect();
        if targets.is_empty() {
            return;
        }
        let resolve = |callee: &mut Callee| {
            if let Callee::External(name) = callee
                && let Some(&target) = targets.get(name)
            {
                *name = target.clone();
            }
        };
        self.routine.walk_calls_mut(&mut |call| {
            resolve(&mut call.callee);
            for arg in &mut call.args {
                if let Arg::Procedure(passed, _) = arg {
                    resolve(passed);
                }
            }
        });
    }

    pub(super) fn collect_interface(&mut self, body: &ast::Unit) -> Lowered<()> {
        let name = ast::Ident { name: body.name.clone(), span: body.span };
        match plain_interface(body) {
            Ok((ty, keywords)) => self.collect_procedure(&name, ty, keywords),
            Err(refusal) => {
                self.scope.facts(&name).refusal = Some(refusal);
                self.classify(&name, Class::Procedure)
            }
        }
    }
}

/// The type of a function, and the names of the parameters.
fn plain_interface(body: &ast::Unit) -> Lowered<(Option<DeclaredType<'static>>, Vec<Name>)> {
    let routine = lower_unit(body).map_err(|mut errors| errors.swap_remove(0))?;
    let is_elemental = |stmt: &ast::Stmt| match &stmt.kind {
        ast::StmtKind::Subroutine(header) | ast::StmtKind::Function(header) => header.elemental,
        _ => false,
    };
    if body.statements.iter().any(is_elemental) {
        return unsupported(body.span, "an ELEMENTAL interface", "call the procedure in a loop");
    }
    let mut ty = None;
    if let Some(result) = routine.signature.result {
        let length = routine.text_length(&routine.read(result));
        if routine[result].length.is_some() && length.is_none() {
            return unsupported(body.span, "a result of varying length", "give the result a constant length");
        }
        let length = routine[result].length.as_ref().and(length);
        ty = Some(DeclaredType::Known(routine[result].ty, length.map(|n| Length::Given(Box::new(Expr::int(n))))));
    }
    let keywords = routine.signature.params.iter().map(|id| id.map(|id| routine[id].name.clone()));
    Ok((ty, keywords.map(Option::unwrap_or_default).collect()))
}
