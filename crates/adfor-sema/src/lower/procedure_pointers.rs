//! Procedure pointers, in the form that [`adfor_ir::as_indirect_call`] reads.

use super::explicit_calls::{self, Actual};
use super::scope::{Class, DeclaredType};
use super::{Lowered, Lowerer, Site, calls, dispatch, expr, fault, interfaces, pointers, types, unsupported};
use crate::scopes::{Entity, Interface};
use adfor_ir::build::stop_with;
use adfor_ir::{
    Arg, Attributes, BinaryOp, Call, Callee, Expr, Intent, Name, Place, QUALIFIER, Span, Stmt, Symbol, Type,
    procedure_address, procedure_number,
};
use adfor_syntax::ast;

fn with_interface(site: &Site, interface: &Name) -> Type {
    Type::procedure_pointer(&format!("{}{QUALIFIER}{interface}", site.name))
}

pub(super) fn declared_type(lowerer: &mut Lowerer, spec: &ast::TypeSpec) -> Lowered<Type> {
    if let Some(interface) = &spec.name {
        return Ok(with_interface(lowerer.request.site, &interface.name));
    }
    let result = spec.result.as_ref().map(|own| types::written_type(lowerer, own, own.size.as_ref())).transpose()?;
    if result.as_ref().is_some_and(|(_, length)| length.is_some()) {
        return unsupported(spec.span, "a pointer to a CHARACTER function without an interface", "name an interface");
    }
    let ty = Type::procedure_pointer(&format!("{result:?}"));
    lowerer.request.site.types.define_interface(ty, Entity::External(Name::default(), result));
    Ok(ty)
}

/// Gives the types of a unit's pointers their interfaces, which may be declared after them.
pub(super) fn note_interfaces(statements: &[ast::Stmt], site: &Site, find: &dyn Fn(&Name) -> Option<Entity>) {
    let declarations = statements.iter().flat_map(|stmt| match &stmt.kind {
        ast::StmtKind::Declaration(own) => std::slice::from_ref(&**own),
        ast::StmtKind::TypeDefinition(own) => &own.components,
        _ => &[],
    });
    for interface in
        declarations.filter(|own| own.ty.base == ast::BaseType::Procedure).filter_map(|own| own.ty.name.as_ref())
    {
        find(&interface.name)
            .into_iter()
            .for_each(|own| site.types.define_interface(with_interface(site, &interface.name), own));
    }
}

/// The value of `=> target` in a declaration.
pub(super) fn initial_target(lowerer: &mut Lowerer, target: &ast::Ident, ty: Type) -> Lowered<Expr> {
    let name = match interfaces::meaning(lowerer, &target.name) {
        Some(Entity::Procedure(own)) => own.callee.clone(),
        Some(Entity::External(own, _)) => own,
        // A procedure that the unit contains has no interface yet.
        Some(Entity::Refused(own)) if own.span == Span::NONE => {
            format!("{}{QUALIFIER}{}", lowerer.request.site.name, target.name).into()
        }
        None if matches!(lowerer.scope.class(&target.name), Class::Procedure) => target.name.clone(),
        _ => return unsupported(target.span, "this initial target", "use a pointer assignment statement"),
    };
    Ok(procedure_address(&name, ty))
}

/// The pointer, if the name is that of one.
pub(super) fn named(lowerer: &mut Lowerer, name: &ast::Ident) -> Lowered<Option<Place>> {
    let is_pointer = match lowerer.scope.names.get(&name.name).and_then(|facts| facts.ty.as_ref()) {
        Some(DeclaredType::Written(spec, _)) => spec.base == ast::BaseType::Procedure,
        Some(DeclaredType::Known(ty, _)) => ty.is_procedure_pointer() && lowerer.scope.facts(name).entity.is_none(),
        _ => false,
    };
    is_pointer.then(|| lowerer.variable(name).map(Place::from)).transpose()
}

/// What a pointer holds once it is aimed at the target.
pub(super) fn number(lowerer: &Lowerer, target: Arg, ty: Type) -> Lowered<Expr> {
    match target {
        Arg::Procedure(..) => Ok(procedure_number(target, ty)),
        Arg::Value(value) if value.ty.is_procedure_pointer() => Ok(value),
        Arg::Value(value) if pointers::is_null(&value) => Ok(Expr::int(0)),
        _ => fault(
            "type-mismatch",
            lowerer.span,
            "a procedure pointer cannot point to this",
            "name a procedure, and declare it EXTERNAL",
        ),
    }
}

pub(super) fn is_associated(lowerer: &Lowerer, pointer: Expr, target: Option<Arg>) -> Lowered<Expr> {
    let mut test = Expr::binary(BinaryOp::Ne, pointer.clone(), Expr::int(0));
    if let Some(target) = target.map(|own| number(lowerer, own, pointer.ty)).transpose()? {
        test = Expr::binary(BinaryOp::And, test, Expr::binary(BinaryOp::Eq, pointer, target));
    }
    Ok(expr::parenthesised(test))
}

/// Passes a local variable for a dummy that is a procedure pointer. Returns what must run after the call.
pub(super) fn fit_argument(lowerer: &mut Lowerer, arg: &mut Arg, dummy: &Symbol) -> Lowered<Option<Stmt>> {
    let value = number(lowerer, arg.clone(), dummy.ty)?;
    let is_lasting =
        |own: &&Place| lowerer.routine[own.symbol].is_component() || lowerer.routine.is_in_common(own.symbol);
    let outer = match value.as_place() {
        Some(place) if !is_lasting(&place) => return Ok(None),
        place => place.cloned().map(|own| super::shapes::frozen(lowerer, own)).transpose()?,
    };
    let own = lowerer.generate(Symbol::local("procedure", dummy.ty));
    lowerer.emit_all([Stmt::assign(own, outer.clone().map_or(value, |own| lowerer.routine.read(own)))]);
    *arg = Arg::Value(lowerer.routine.read(own));
    let changes = !matches!(dummy.attributes, Attributes { intent: Some(Intent::In), .. });
    Ok(outer.filter(|_| changes).map(|outer| Stmt::assign(outer, lowerer.routine.read(own))))
}

/// The first pointer that stands for its target, at a position that `takes_procedure`.
pub(super) fn first_passed(args: &[Arg], takes_procedure: &dyn Fn(usize) -> bool) -> Option<(usize, Expr)> {
    let values = args.iter().enumerate().filter_map(|(position, arg)| Some((position, arg.as_value()?)));
    values
        .filter(|&(position, value)| value.ty.is_procedure_pointer() && takes_procedure(position))
        .map(|(position, value)| (position, value.clone()))
        .next()
}

/// Emits what `work` does with the target of a pointer, and returns any value that it gives.
pub(super) fn with_target(
    lowerer: &mut Lowerer,
    pointer: Expr,
    work: &mut dyn FnMut(&mut Lowerer, Arg) -> Lowered<Option<Expr>>,
) -> Lowered<Option<Expr>> {
    lowerer.generated += 1;
    let name = adfor_ir::placeholder(lowerer.generated);
    let result_type = match lowerer.request.site.types.interface(pointer.ty) {
        Some(Entity::Procedure(own)) => {
            let mut interface = own.routine().clone();
            interface.signature.name = name.clone();
            lowerer.routine.interfaces.push(interface);
            own.routine().signature.result.map(|result| own.routine()[result].ty)
        }
        Some(Entity::External(_, result)) => result.map(|(ty, _)| ty),
        Some(Entity::Refused(refusal)) if refusal.span != Span::NONE => {
            return Err(Box::new((*refusal).clone().with_related(lowerer.span, "used here")));
        }
        _ => return unsupported(lowerer.span, "the interface of this procedure pointer", "name an ABSTRACT INTERFACE"),
    };
    let (target, mut result) = (Arg::Procedure(Callee::External(name), result_type), None);
    let (outcome, body) = lowerer
        .capture(|this| work(this, target.clone())?.map_or(Ok(()), |value| dispatch::keep(this, &mut result, value)));
    outcome?;
    let shown = pointer.as_place().map_or("", |own| &lowerer.routine[own.symbol].name);
    let stop = stop_with(&format!(
        "adfor: no statement in the sources associates the pointer {shown} with the procedure that it holds"
    ));
    let test = Expr::binary(BinaryOp::Eq, pointer.clone(), procedure_number(target, pointer.ty));
    lowerer.emit_all([Stmt::if_else(test, body, stop)]);
    Ok(result.map(|result| lowerer.value_at(result.into())))
}

pub(super) fn call(
    lowerer: &mut Lowerer,
    pointer: Place,
    name: &ast::Ident,
    actuals: Vec<Actual>,
    wants_value: bool,
) -> Lowered<Option<Expr>> {
    let pointer = lowerer.routine.read(pointer);
    let interface = lowerer.request.site.types.interface(pointer.ty);
    with_target(lowerer, pointer, &mut |this, target| {
        let Arg::Procedure(Callee::External(callee), result) = target else {
            unreachable!("the target is a placeholder")
        };
        if let Some(Entity::Procedure(own)) = &interface {
            let own = Interface { callee: callee.clone(), declarations: own.declarations.clone() };
            return explicit_calls::call(this, name, (Callee::External(callee), &own), &actuals, wants_value);
        }
        if wants_value && result.is_none() {
            return unsupported(
                name.span,
                "a pointer to a function with no declared type",
                "give the type in PROCEDURE( )",
            );
        }
        let args = calls::by_keyword(name, actuals.clone(), &[])?;
        this.implicit_call(Call::new(Callee::External(callee), args), result.filter(|_| wants_value))
    })
}
