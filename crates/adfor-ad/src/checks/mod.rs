//! What no mode can differentiate, and what the user should know before trusting the result.

mod equalities;
mod passages;
mod reinterpreted;
pub mod sizes;
mod structures;
mod unlimited;

use adfor_analysis::{
    Activity, Analysis, Invocation, Liveness, Specialisation, namelist_members, smooth_operands, smooth_reads,
};
use adfor_ir::semantics::{is_repeatable, named_intrinsic};
use adfor_ir::{
    Arg, Call, Callee, Declared, Diagnostic, Expr, ExprKind, IoOperation, IoValue, Name, Place, Span, Stmt, StmtKind,
    SymbolId, list_values, print, walk_stmts,
};

pub use self::equalities::equality_tests;
pub use self::passages::check_passages;
pub use self::structures::{check_structures, finalised_copy};
pub use self::unlimited::check_held_values;
use crate::job::Job;
use crate::prepare::Prepared;
use crate::rules::has_rule;

struct Checker<'a> {
    prepared: &'a Prepared,
    analysis: &'a Analysis<'a>,
    job: &'a Job,
    found: Vec<Diagnostic>,
    /// A WRITE of an active value to a file, and a READ that might bring it back.
    active_write: Option<Span>,
    real_read: Option<Span>,
}

pub fn check(prepared: &Prepared, activity: &Activity, job: &Job) -> Vec<Diagnostic> {
    let mut checker =
        Checker { prepared, analysis: activity.analysis, job, found: Vec::new(), active_write: None, real_read: None };
    for invocation in activity.invocations() {
        if invocation.sees_varied() {
            checker.require_simplified(&invocation);
        }
        walk_stmts(&invocation.routine.body, &mut |stmt| checker.varied_statement(&invocation, stmt));
    }
    for specialisation in activity.specialisations() {
        checker.require_simplified(&specialisation);
        if prepared.unsimplified.contains_key(&specialisation.frame.routine) {
            continue;
        }
        walk_stmts(&specialisation.routine.body, &mut |stmt| checker.needed_statement(&specialisation, stmt));
    }

    // The monitor reports the tests that a run meets.
    if !job.monitor {
        checker.found.extend(equalities::warning(&equality_tests(prepared, activity)));
    }
    checker.found.extend(reinterpreted::warnings(activity));
    checker.found.extend(structures::nested_families(activity));
    checker.round_trip();
    checker.interface(&activity.top());
    checker.found
}

impl Checker<'_> {
    fn require_simplified(&mut self, invocation: &Invocation) {
        self.found.extend(self.prepared.unsimplified.get(&invocation.frame.routine).into_iter().flatten().cloned());
    }

    fn varied_statement(&mut self, invocation: &Invocation, stmt: &Stmt) {
        let is_varied = |expr: &Expr| {
            expr.as_place().is_some_and(|place| {
                invocation.is_varied(stmt, place.symbol) || invocation.has_varied_contents(stmt, expr)
            })
        };
        let transfers = |part: &Expr| {
            matches!(&part.kind, ExprKind::Intrinsic(call) if named_intrinsic(part) == Some("transfer")
                && (call.args[0].ty.is_floating() || call.args[0].ty.is_derived())
                && call.args[0].any(&mut { is_varied }))
        };
        // A test or a printed list may look at the bits.
        let stores = match &stmt.kind {
            StmtKind::Io(io) => {
                io.specifiers.iter().any(|(keyword, value)| keyword == "unit" && matches!(value, IoValue::Out(_)))
            }
            kind => matches!(kind, StmtKind::Assign { .. } | StmtKind::Call { .. }),
        };
        stmt.exprs(&mut |expr| {
            if stores && expr.any(&mut { transfers }) {
                self.found.push(no_rule("transfer", stmt.span));
            }
        });
        match &stmt.kind {
            StmtKind::Call { call, .. } if self.analysis.calls.resolve(&call.callee).is_none() => {
                self.call_without_source(invocation, stmt, call);
            }
            StmtKind::Io(io) if stmt.span != Span::NONE => {
                let is_terminal = io.specifiers.iter().any(|(keyword, value)| {
                    let is_standard = |unit: &Expr| matches!(invocation.routine.integer_value(unit), Some(0 | 5 | 6));
                    keyword == "unit"
                        && (*value == IoValue::Star || matches!(value, IoValue::In(unit) if is_standard(unit)))
                });
                let mut values: Vec<Expr> = namelist_members(invocation.routine, io)
                    .into_iter()
                    .map(|id| invocation.routine.read(id))
                    .collect();
                list_values(&io.items, &mut |value| values.push(value.clone()));
                let holds_reals = |place: &Place| {
                    invocation.routine[place.symbol].ty.is_floating()
                        || invocation.routine[place.symbol].ty.is_derived()
                        || self.analysis.is_reinterpreted(invocation.frame.routine, place.symbol)
                };
                match io.operation {
                    _ if is_terminal => {}
                    IoOperation::Write
                        if values.iter().any(|value| is_varied(value) || invocation.is_varied_value(stmt, value)) =>
                    {
                        self.active_write.get_or_insert(stmt.span);
                    }
                    IoOperation::Read if values.iter().filter_map(Expr::as_place).any(holds_reals) => {
                        self.real_read.get_or_insert(stmt.span);
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn call_without_source(&mut self, invocation: &Invocation, stmt: &Stmt, call: &Call) {
        let routine = invocation.routine;
        let open = &self.prepared.origins[invocation.frame.routine.index()].open;
        let (name, remedy) = match &call.callee {
            Callee::Intrinsic(_) => return,
            Callee::External(name) => (
                name,
                format!(
                    "pass the file that defines it, name its equation (`--root {name}=RESIDUAL`), differentiate it yourself (`--supplied {name}`)"
                ),
            ),
            Callee::Dummy(id) => {
                let name = open.get(id).unwrap_or(&routine[*id].name);
                (name, format!("say which routine it will be, with `--bind {name}=NAME`"))
            }
        };
        let declared = self.analysis.declared(call);
        let is_known = matches!(declared, Some(Declared::ChangesValues(_) | Declared::Message { .. }));
        if self.job.passive.contains(name) || is_known {
            return;
        }
        let remedy = format!("{remedy} or, if its results do not depend on the independents, use `--passive {name}`");
        let varied_globals = invocation.varied_before(stmt).intersection(self.analysis.storage.globals());
        let active = call.args.iter().find_map(|arg| match arg {
            Arg::Value(value)
                if invocation.is_varied_value(stmt, value) || invocation.has_varied_contents(stmt, value) =>
            {
                Some(print::expr_text(routine, value))
            }
            Arg::Procedure(passed @ Callee::External(passed_name), _) => {
                let reads = &self.analysis.effects(self.analysis.calls.resolve(passed)?).reads;
                (!reads.intersection(&varied_globals).is_empty()).then(|| passed_name.to_string())
            }
            _ => None,
        });
        if let Some(faults) = self.prepared.unread.get(name) {
            let cause = format!("`{name}` cannot be read, so it is called as it is and taken to keep no state");
            let remedy = format!("if that holds, say so with `--passive {name}`");
            match active {
                Some(_) => self.found.extend_from_slice(faults),
                None => self.found.push(Diagnostic::warning("no-source", stmt.span, cause, remedy)),
            }
        } else if let Some(active) = active.filter(|_| declared.is_none()) {
            let cause = format!("`{name}` has no source, and is given `{active}`, which depends on the independents");
            self.found.push(Diagnostic::error("no-source", stmt.span, cause, remedy));
        } else if let Some(block) = varied_globals.iter().find_map(|class| self.users_block(class))
            && !name.starts_with("mpi_")
        {
            let storage =
                if block.contains(adfor_ir::QUALIFIER) { format!("`{block}`") } else { format!("COMMON /{block}/") };
            let cause = format!("`{name}` has no source, and is taken not to use {storage}, which is active here");
            let remedy =
                if declared.is_some() { "if it does, pass those variables as arguments".into() } else { remedy };
            self.found.push(Diagnostic::warning("no-source", stmt.span, cause, remedy));
        }
    }

    /// The COMMON block of a class, unless it holds saved variables.
    fn users_block(&self, class: adfor_analysis::Class) -> Option<Name> {
        let block = &self.analysis.storage.segment(class)?.block;
        let mut commons = self.prepared.program.routines.iter().flat_map(|routine| &routine.commons);
        commons.find(|common| common.name == *block).filter(|common| common.span != Span::NONE).map(|_| block.clone())
    }

    fn needed_statement(&mut self, specialisation: &Specialisation, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign { target, value } if specialisation.is_active(stmt) => {
                self.require_rules(specialisation, stmt, value);
                let mut subscripts_repeat = true;
                let mut note = |place: &Place| place.exprs(&mut |index| subscripts_repeat &= is_repeatable(index));
                note(target);
                smooth_reads(value, &mut note);
                if !subscripts_repeat {
                    let cause = "a subscript here may have another value when the derivative needs it";
                    self.found.push(Diagnostic::error(
                        "unsupported",
                        stmt.span,
                        cause,
                        "assign it to a variable first",
                    ));
                }
            }
            StmtKind::Storage(own) if own.action == adfor_ir::Action::Given && specialisation.is_active(stmt) => {
                let is_aimed =
                    |own: &adfor_ir::Symbol| own.attributes.pointer && (own.ty.is_floating() || own.ty.is_derived());
                if self.analysis.program.types.holds(own.operands[0].ty, &is_aimed) {
                    let cause = "a routine without source may change the targets of this structure's pointers";
                    self.found.push(Diagnostic::error("no-source", stmt.span, cause, "pass the file that defines it"));
                }
            }
            StmtKind::Call { call, result } => {
                specialisation
                    .callee(stmt)
                    .into_iter()
                    .for_each(|callee| self.active_call(specialisation, &callee, stmt, call, *result));
            }
            _ => {}
        }
    }

    fn require_rules(&mut self, specialisation: &Specialisation, stmt: &Stmt, expr: &Expr) {
        let name = match &expr.kind {
            ExprKind::Intrinsic(call) if !has_rule(call.function) => {
                call.spelling.as_deref().unwrap_or("this intrinsic")
            }
            ExprKind::Call(_) | ExprKind::ArrayConstructor(_) | ExprKind::StatementFunction(..) => "this expression",
            _ => return smooth_operands(expr, &mut |operand| self.require_rules(specialisation, stmt, operand)),
        };
        if specialisation.is_varied_value(stmt, expr) {
            self.found.push(no_rule(name, stmt.span));
        }
    }

    fn active_call(
        &mut self,
        specialisation: &Specialisation,
        callee: &Specialisation,
        stmt: &Stmt,
        call: &Call,
        result: Option<SymbolId>,
    ) {
        let name = &self.prepared.origins[callee.frame.routine.index()].name;
        let mut refuse = |cause: String| {
            let error = Diagnostic::error("argument-type", stmt.span, cause, "make the call agree with the definition");
            self.found.push(error.with_related(callee.routine.span, "it is defined here"));
        };
        match (
            result.map(|id| specialisation.routine[id].ty),
            callee.routine.signature.result.map(|id| callee.routine[id].ty),
        ) {
            (None, Some(_)) => return refuse(format!("the function `{name}` is called as a subroutine")),
            (Some(_), None) => return refuse(format!("the subroutine `{name}` is called as a function")),
            (Some(own), Some(theirs)) if !own.same_storage(theirs) => refuse(format!("`{name}` has another type here")),
            _ => {}
        }
        for ((arg, param), _) in call
            .args
            .iter()
            .zip(&callee.routine.signature.params)
            .zip(callee.active_dummies())
            .filter(|(_, active)| *active)
        {
            let is_section = |place: &Place| {
                let symbol = &specialisation.routine[place.symbol];
                specialisation.routine.is_section(place) && !symbol.attributes.pointer && !symbol.ty.is_derived()
            };
            let is_alike =
                |value: &Expr| param.is_none_or(|own| callee.routine[own].ty.is_derived() == value.ty.is_derived());
            let fits = matches!(arg, Arg::Value(value) if value.ty.category != adfor_ir::Category::Character && is_alike(value))
                && !arg.as_place().is_some_and(is_section);
            if let Some(param) = param.filter(|_| !fits) {
                refuse(format!(
                    "`{name}` keeps active reals in `{}`, but is not given storage for reals",
                    callee.routine[param].name
                ));
            }
        }
    }

    fn round_trip(&mut self) {
        if let (Some(write), Some(read)) = (self.active_write, self.real_read) {
            let cause = "an active value is written here, and is a constant if it is read back";
            let warning =
                Diagnostic::warning("round-trip", write, cause, "if it is read back, keep it in a variable instead");
            self.found.push(warning.with_related(read, "reals are read here"));
        }
    }

    fn interface(&mut self, top: &Specialisation) {
        let (target, routine) = (&self.prepared.target, top.routine);
        for &dependent in target.dependents.iter().filter(|&&id| !top.varied_at_exit().contains(top.class(id))) {
            let cause =
                format!("`{}` does not depend on the independents, so its derivative is zero", routine[dependent].name);
            self.found.push(Diagnostic::warning(
                "constant-dependent",
                routine[dependent].span,
                cause,
                "check `--indep` and `--dep`",
            ));
        }
        let mut carried = top.varied_at_exit().intersection(self.analysis.storage.globals());
        carried.remove_all(&target.listed().iter().map(|&id| top.class(id)).collect());
        self.analysis.channel.into_iter().for_each(|channel| carried.set(channel, false));
        // A component outlasts the call unseen only in a global structure.
        let (storage, members) = (&self.analysis.storage, routine.commons.iter().flat_map(|own| &own.members));
        let lasting = adfor_analysis::ClassSet::from_iter(
            members.flat_map(|&id| Vec::from_iter(self.analysis.held(target.top, id).iter())),
        );
        carried = carried.iter().filter(|&class| !storage.is_indirect(class) || lasting.contains(class)).collect();
        if carried.is_empty() {
            return;
        }
        let carried = carried.intersection(Liveness::likely(self.analysis).on_entry(target.top));
        for class in carried.iter() {
            let mut views = self
                .analysis
                .routine_ids()
                .flat_map(|id| self.analysis.routine(id).symbol_ids().map(move |symbol| (id, symbol)));
            let Some((id, symbol)) = views.find(|&(id, symbol)| self.analysis.storage.class(id, symbol) == class)
            else {
                continue;
            };
            let variable = &self.analysis.routine(id)[symbol];
            // A local array that callees share is deallocated on return.
            let is_local =
                |common: &adfor_ir::Common| common.members == [symbol] && common.owner.is_none() && !common.saved;
            if variable.is_allocatable && self.analysis.routine(id).commons.iter().any(is_local) {
                continue;
            }
            let cause = format!(
                "`{}` may carry an active value into the next call, where it counts as a constant",
                variable.name
            );
            let remedy = "if it is a cache, make sure that each call of the derivative routine fills it anew";
            self.found.push(Diagnostic::warning("carried-state", variable.span, cause, remedy));
        }
    }
}

fn no_rule(name: &str, span: Span) -> Diagnostic {
    let cause = format!("there is no derivative rule for `{name}`, whose argument depends on the independents");
    Diagnostic::error("no-rule", span, cause, "write it with arithmetic and the standard mathematical functions")
}
