//! `--elementary`: a function of one argument, whose derivatives the user writes, is an intrinsic to the modes.

use std::collections::{BTreeMap, HashMap};

use adfor_analysis::{Analysis, ClassSet};
use adfor_ir::build::Names;
use adfor_ir::{
    Arg, Call, Callee, Category, Diagnostic, Dim, Expr, ExprKind, Intrinsic, IntrinsicCall, Name, Place, Role, Routine,
    RoutineKind, Span, Stmt, StmtKind, Symbol, Type, walk_stmts_mut,
};

use crate::prepare::Target;

#[derive(Clone)]
pub struct Elementary {
    functions: Vec<Name>,
    /// The types of each function's argument and result.
    types: HashMap<u16, (Type, Type)>,
}

fn misused(name: &Name, span: Span, problem: &str) -> Diagnostic {
    let remedy = format!("if it is no function of one real argument alone, use `--supplied {name}`");
    Diagnostic::error("bad-elementary", span, format!("`--elementary`: `{name}` {problem}"), remedy)
}

impl Elementary {
    pub fn replace_calls(functions: &[Name], routines: &mut [Routine], errors: &mut Vec<Diagnostic>) -> Elementary {
        let mut elementary = Elementary { functions: functions.to_vec(), types: HashMap::new() };
        for routine in routines.iter_mut().filter(|_| !functions.is_empty()) {
            let symbols = Routine { symbols: routine.symbols.clone(), ..Routine::new(routine.kind, "") };
            for function in &mut routine.statement_functions {
                let span = symbols[function.symbol].span;
                function.value.walk_mut(&mut |expr| errors.extend(elementary.replace(&symbols, expr, span).err()));
            }
            walk_stmts_mut(&mut routine.body, &mut |stmt| {
                let span = stmt.span;
                stmt.exprs_mut(&mut |root| {
                    root.walk_mut(&mut |expr| errors.extend(elementary.replace(&symbols, expr, span).err()))
                });
                if let StmtKind::Call { call, .. } = &stmt.kind {
                    errors.extend(
                        elementary.called(call).map(|(_, name)| misused(&name, span, "is called as a subroutine")),
                    );
                }
            });
        }
        elementary
    }

    fn called(&self, call: &Call) -> Option<(u16, Name)> {
        let Callee::External(name) = &call.callee else { return None };
        (0..=u16::MAX).zip(&self.functions).find(|(_, own)| *own == name).map(|(number, _)| (number, name.clone()))
    }

    fn replace(&mut self, routine: &Routine, expr: &mut Expr, span: Span) -> Result<(), Diagnostic> {
        let ExprKind::Call(call) = &expr.kind else { return Ok(()) };
        let Some((number, name)) = self.called(call) else { return Ok(()) };
        let is_real = |ty: Type| ty.category == Category::Real;
        let argument = match &call.args[..] {
            [Arg::Value(value)] if is_real(value.ty) && is_real(expr.ty) && routine.rank(value) == 0 => value.clone(),
            _ => return Err(misused(&name, span, "is not called as a real function of one real scalar")),
        };
        let (takes, gives) = *self.types.entry(number).or_insert((argument.ty, expr.ty));
        if !takes.same_storage(argument.ty) || !gives.same_storage(expr.ty) {
            return Err(misused(&name, span, "is called with other types elsewhere"));
        }
        let function = Intrinsic::Elementary { number, order: 0 };
        let call = IntrinsicCall { function, spelling: Some(name), args: vec![argument], named: Vec::new() };
        expr.kind = ExprKind::Intrinsic(Box::new(call));
        Ok(())
    }

    /// The modes may evaluate a function again, or not at all. So its source, if there is any, must
    /// change nothing outside it, and read nothing that changes.
    pub fn check_sources(&self, analysis: &Analysis, target: &Target, errors: &mut Vec<Diagnostic>) {
        let mut changing: ClassSet =
            target.independents.iter().map(|&id| analysis.storage.class(target.top, id)).collect();
        changing.union_with(&analysis.effects(target.top).writes);
        for name in &self.functions {
            let Some(id) = analysis.calls.resolve(&Callee::External(name.clone())) else { continue };
            let mut shared = analysis.effects(id).reads.intersection(&changing);
            shared.union_with(&analysis.effects(id).writes);
            if let Some(segment) = shared.iter().find_map(|class| analysis.storage.segment(class)) {
                let problem = format!("uses `{}` in COMMON, which changes or is an independent", segment.member);
                errors.push(misused(name, analysis.routine(id).span, &problem));
            }
        }
    }

    /// What the user must write.
    pub fn signatures(&self, names: &Names) -> impl Iterator<Item = String> {
        let called = (0..).zip(&self.functions).filter(|(number, _)| self.types.contains_key(number));
        called.map(|(_, name)| format!("{}(order, x, d)", names.join(&[name, "d"])))
    }

    /// Turns the intrinsics into calls. `helpers` gets a function for each order above 0.
    pub fn restore_calls(&self, routine: &mut Routine, helpers: &mut BTreeMap<(u16, u16), Routine>, names: &Names) {
        routine.walk_code_mut(&mut |expr| {
            let ExprKind::Intrinsic(call) = &expr.kind else { return };
            let Intrinsic::Elementary { number, order } = call.function else { return };
            let name = match order {
                0 => &self.functions[usize::from(number)],
                _ => helpers.entry((number, order)).or_insert_with(|| self.derivative(number, order, names)).name(),
            };
            expr.kind = ExprKind::Call(Box::new(Call::external(name.clone(), call.args.clone())));
        });
    }

    /// A function that asks `NAME$d` for one derivative.
    fn derivative(&self, number: u16, order: u16, names: &Names) -> Routine {
        let (function, (takes, gives)) = (&self.functions[usize::from(number)], self.types[&number]);
        let name = names.private(&[function, &format!("d{order}")]);
        let mut routine = Routine::new(RoutineKind::Function, name.clone());
        let order = Expr::int(order.into());
        let x = routine.add(Symbol::local("x", takes).with_role(Role::Argument));
        let result = routine.add(Symbol::local(name, gives).with_role(Role::Result));
        let bounds = Dim::new(Some(Expr::int(0)), Some(order.clone()));
        let d = routine.add(Symbol::local("d", gives).with_dims(vec![bounds]));
        (routine.signature.params, routine.signature.result) = (vec![Some(x)], Some(result));
        routine.body = vec![
            Stmt::call(Call::external(names.join(&[function, "d"]), [order.clone(), routine.read(x), routine.read(d)])),
            Stmt::assign(result, routine.read(Place::element(d, [order]))),
        ];
        routine
    }
}
