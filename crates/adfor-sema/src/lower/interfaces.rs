//! INTERFACE bodies. Derivative code has none, so a procedure may be used only if a call works without its own.

use super::scope::{Class, DeclaredType};
use super::*;

/// Calls the target of each procedure pointer directly.
pub(super) fn resolve_aliases(lowerer: &mut Lowerer, statements: &[ast::Stmt]) {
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
    lowerer.routine.walk_calls_mut(&mut |call| {
        resolve(&mut call.callee);
        for arg in &mut call.args {
            if let Arg::Procedure(passed, _) = arg {
                resolve(passed);
            }
        }
    });
}

pub(super) fn collect_interface(lowerer: &mut Lowerer, body: &ast::Unit) -> Lowered<()> {
    let name = ast::Ident { name: body.name.clone(), span: body.span };
    match plain_interface(body) {
        Ok((interface, ty)) => {
            let keyword = |dummy: &Option<SymbolId>| dummy.map(|id| interface[id].name.clone()).unwrap_or_default();
            let keywords = interface.signature.params.iter().map(keyword).collect();
            lowerer.routine.interfaces.push(interface);
            lowerer.collect_procedure(&name, ty, keywords)
        }
        Err(refusal) => {
            lowerer.scope.facts(&name).refusal = Some(refusal);
            lowerer.classify(&name, Class::Procedure)
        }
    }
}

/// With the type of a function.
fn plain_interface(body: &ast::Unit) -> Lowered<(Routine, Option<DeclaredType<'static>>)> {
    let routine = lower_unit(body).map_err(|mut errors| errors.swap_remove(0))?;
    if routine.elemental {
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
    Ok((routine, ty))
}
