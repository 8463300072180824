//! Function references and CALL statements. As in gfortran, a name that is not an argument or
//! EXTERNAL means the intrinsic of that name, whatever type it is given.

use adfor_ir::intrinsics::{intrinsic_function, intrinsic_subroutine};
use adfor_ir::semantics::call_intrinsic;

use super::expr::{not_an_array, parenthesised};
use super::scope::{Class, conflict};
use super::*;

/// The expression of an argument or subscript that must be nothing more.
pub(super) fn positional(arg: &ast::Arg) -> Lowered<&ast::Expr> {
    let (span, what) = match arg {
        ast::Arg::Value(value) => return Ok(value),
        ast::Arg::Range(range) => (range.span, "a range"),
        ast::Arg::Keyword(pair) => (pair.0.span, "a keyword"),
        ast::Arg::Label(label) => (label.span, "a label"),
    };
    fault("bad-argument", span, format!("{what} cannot stand here"), "give a plain value, or declare the array")
}

impl Lowerer<'_> {
    pub(super) fn function_reference(&mut self, apply: &ast::Apply) -> Lowered<Expr> {
        let name = &apply.name;
        if let Some(index) = statement_functions::statement_function(self, name)? {
            return statement_functions::statement_function_call(self, index, apply);
        }
        self.note_call(name);
        if matches!(self.scope.class(&name.name), Class::Variable | Class::Result | Class::Constant) {
            return not_an_array(name);
        }
        if self.may_be_intrinsic(name) && intrinsic_function(&name.name).is_some() {
            return self.intrinsic_reference(apply);
        }
        let callee = self.callee(name)?;
        let (ty, result_length) = self.while_defining(name, |this| types::type_of(this, name))?;
        if let Callee::Dummy(id) = callee {
            self.routine[id].role = Role::Procedure { typed: true };
        }
        let keywords = self.scope.facts(name).keywords.clone();
        let args = self.arguments(apply, &keywords, false)?;
        Ok(Expr { ty, kind: ExprKind::Call(Box::new(Call { callee, args, result_length })) })
    }

    pub(super) fn subroutine_call(&mut self, apply: &ast::Apply) -> Lowered<Call> {
        let name = &apply.name;
        self.note_call(name);
        let (callee, keywords) = match intrinsic_subroutine(&name.name).filter(|_| self.may_be_intrinsic(name)) {
            Some(keywords) => {
                self.classify(name, Class::Intrinsic)?;
                (Callee::Intrinsic(name.name.clone()), keywords.map(Name::from).collect())
            }
            None => (self.callee(name)?, self.scope.facts(name).keywords.clone()),
        };
        if let Callee::Intrinsic(_) = callee
            && apply.args.len() > keywords.len()
        {
            return misused_intrinsic(name, &format!("takes at most {} arguments", keywords.len()));
        }
        Ok(Call { callee, args: self.arguments(apply, &keywords, true)?, result_length: None })
    }

    /// gfortran lets a procedure be passed with no EXTERNAL statement, if a later call shows what it is.
    fn note_call(&mut self, name: &ast::Ident) {
        if std::mem::take(&mut self.scope.facts(name).passed_first) {
            self.scope.called_late.push(name.clone());
        }
    }

    fn may_be_intrinsic(&mut self, name: &ast::Ident) -> bool {
        let facts = self.scope.facts(name);
        !facts.is_argument && matches!(facts.class, Class::Undecided | Class::Intrinsic)
    }

    fn intrinsic_reference(&mut self, apply: &ast::Apply) -> Lowered<Expr> {
        self.classify(&apply.name, Class::Intrinsic)?;
        let args = apply.args.iter().map(|arg| match arg {
            ast::Arg::Keyword(pair) => Ok((Some(pair.0.name.clone()), self.expr(&pair.1)?)),
            _ => Ok((None, self.expr(positional(arg)?)?)),
        });
        let args = args.collect::<Lowered<_>>()?;
        call_intrinsic(&apply.name.name, args, &|kind, category| types::kind_of(self, kind, category))
            .or_else(|problem| misused_intrinsic(&apply.name, &problem))
    }

    /// An external or dummy procedure.
    fn callee(&mut self, name: &ast::Ident) -> Lowered<Callee> {
        self.classify(name, Class::Procedure)?;
        let facts = self.scope.facts(name);
        facts.is_called = true;
        if let Some(refusal) = &facts.refusal {
            return Err(Box::new(refusal.clone().with_related(name.span, "used here")));
        }
        if !facts.is_argument {
            return Ok(Callee::External(name.name.clone()));
        }
        let typed = facts.ty.is_some();
        let id = self.symbol(name)?;
        if self.routine[id].role == Role::Argument {
            self.routine[id].role = Role::Procedure { typed };
        }
        Ok(Callee::Dummy(id))
    }

    /// The arguments in the order of the callee's parameters, whose names are `keywords` if known.
    fn arguments(&mut self, apply: &ast::Apply, keywords: &[Name], may_jump: bool) -> Lowered<Vec<Arg>> {
        let mut slots: Vec<Option<Arg>> = vec![None; apply.args.len().max(keywords.len())];
        for (position, arg) in apply.args.iter().enumerate() {
            let (slot, arg) = match arg {
                ast::Arg::Label(label) if may_jump => (Some(position), Arg::Label(labels::jump_target(self, *label)?)),
                ast::Arg::Keyword(pair) => {
                    (keywords.iter().position(|keyword| *keyword == pair.0.name), self.argument(&pair.1)?)
                }
                _ => (Some(position), self.argument(positional(arg)?)?),
            };
            match slot.and_then(|slot| slots.get_mut(slot)) {
                Some(slot @ None) => *slot = Some(arg),
                _ => {
                    let what = "a keyword argument that is unknown or repeated";
                    return unsupported(apply.name.span, what, "give the arguments by position");
                }
            }
        }
        slots.truncate(slots.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        if slots.len() > apply.args.len() && !matches!(self.scope.class(&apply.name.name), Class::Intrinsic) {
            return unsupported(apply.name.span, "leaving out an argument", "give every argument");
        }
        Ok(slots.into_iter().map(|arg| arg.unwrap_or(Arg::OMITTED)).collect())
    }

    fn argument(&mut self, source: &ast::Expr) -> Lowered<Arg> {
        match &source.kind {
            ast::ExprKind::Name(name) => {
                let ident = ast::Ident { name: name.clone(), span: source.span };
                match self.scope.class(name) {
                    Class::Procedure => return self.procedure_argument(&ident),
                    Class::Intrinsic => return Ok(Arg::Procedure(Callee::Intrinsic(ident.name), None)),
                    class @ Class::StatementFunction(..) => return conflict(&ident, class.describe(), "passed"),
                    Class::Undecided => self.scope.facts(&ident).passed_first = true,
                    _ => {}
                }
            }
            // `+x` passes a copy.
            ast::ExprKind::Unary(ast::UnaryOp::Plus, _) => {
                let value = self.expr(source)?;
                return Ok(Arg::Value(if value.as_place().is_some() { parenthesised(value) } else { value }));
            }
            _ => {}
        }
        self.expr(source).map(Arg::Value)
    }

    fn procedure_argument(&mut self, name: &ast::Ident) -> Lowered<Arg> {
        let ty = match self.scope.facts(name).ty {
            Some(_) => Some(self.while_defining(name, |this| types::type_of(this, name))?.0),
            None => {
                let by_default = if ("i".."o").contains(&name.name.as_str()) { Type::INTEGER } else { Type::REAL };
                let has_rule = name.name.bytes().next().is_some_and(|letter| self.scope.implicit.contains_key(&letter));
                let implied =
                    if has_rule { Some(self.while_defining(name, |this| types::type_of(this, name))?.0) } else { None };
                let implied = implied.map(|ty| (name.name.clone(), ty));
                let is_new =
                    |entry: &(Name, Type)| entry.1 != by_default && !self.routine.implicit_types.contains(entry);
                self.routine.implicit_types.extend(implied.filter(is_new));
                None
            }
        };
        Ok(Arg::Procedure(self.callee(name)?, ty))
    }
}

fn misused_intrinsic<T>(name: &ast::Ident, problem: &str) -> Lowered<T> {
    let cause = format!("the intrinsic `{}` {problem}", name.name);
    fault(
        "intrinsic-argument",
        name.span,
        cause,
        "correct the arguments or, if this is your own routine, declare it EXTERNAL",
    )
}
