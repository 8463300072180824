//! Keeps a derivative that depends on the default sizes of types from running under other sizes.

mod constants;
mod storage;

use adfor_analysis::Activity;
use adfor_ir::build::{inquiry, number};
use adfor_ir::{BinaryOp, Callee, DefaultKinds, DefaultType, Diagnostic, Expr, Routine, Stmt, StmtKind, for_each_call};

use crate::prepare::Prepared;

/// Whether the output runs the user's statements only once, and in their own routines and order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Kept,
    Changed,
}

/// The choices of the compiler's options under which the derivative could be wrong.
pub struct Guard(Vec<DefaultKinds>);

impl Guard {
    pub fn new(activity: &Activity, order: Order) -> Guard {
        let sharing = storage::Sharing::of(activity, order);
        let differs = |&other: &DefaultKinds| sharing.differs(other) || constants::differ(activity, other);
        Guard(DefaultKinds::assumed().alternatives().filter(differs).collect())
    }

    /// Adds the choices under which the output would declare other kinds than its source does.
    pub fn cover_derived_kinds(&mut self, output: &[Routine]) {
        for other in DefaultKinds::assumed().alternatives() {
            if !self.0.contains(&other) && output.iter().any(|routine| constants::has_stale_kind(routine, other)) {
                self.0.push(other);
            }
        }
    }

    /// Makes the routine stop at its start under any of those choices.
    pub fn protect(&self, routine: &mut Routine) {
        let Some(condition) = self.condition() else { return };
        let lines = [
            format!("{} was written for other sizes of types.", routine.name()),
            "Give adfor --default-real-8, --default-double-8 and".into(),
            "--default-integer-8 as you give them to the compiler.".into(),
        ];
        let complaint = lines.iter().map(|line| Stmt::print([Expr::text(line)]));
        let body = complaint.chain([StmtKind::Stop(Some(Expr::int(1))).into()]).collect();
        routine.body.insert(0, Stmt::when(condition, body));
    }

    fn condition(&self) -> Option<Expr> {
        let assumed = DefaultKinds::assumed();
        let test = |of: DefaultType, op, kinds: DefaultKinds| {
            let kind = inquiry("kind", vec![number(1.0, of.ty())]);
            Expr::binary(op, kind, Expr::int(kinds.number(of).into()))
        };
        let (mut tests, mut left) = (Vec::new(), self.0.clone());
        for of in DefaultType::ALL {
            let differs = |other: &DefaultKinds| other.number(of) != assumed.number(of);
            if left.iter().any(differs) && assumed.alternatives().filter(differs).all(|other| self.0.contains(&other)) {
                tests.push(test(of, BinaryOp::Ne, assumed));
                left.retain(|other| !differs(other));
            }
        }
        for other in left {
            let each = DefaultType::ALL.into_iter().map(|of| test(of, BinaryOp::Eq, other));
            tests.extend(each.reduce(|a, b| Expr::binary(BinaryOp::And, a, b)));
        }
        tests.into_iter().reduce(|a, b| Expr::binary(BinaryOp::Or, a, b))
    }
}

/// Refuses the calls of BLAS and LAPACK whose arguments the options have given another size than the rule's.
pub fn library_mismatches(prepared: &Prepared, activity: &Activity) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    if DefaultKinds::assumed() == DefaultKinds::STANDARD {
        return errors;
    }
    let analysis = activity.analysis;
    for invocation in activity.invocations().iter().filter(|invocation| invocation.sees_varied()) {
        for_each_call(invocation.routine, &mut |call, span| {
            let (Callee::External(name), Some(rule)) = (&call.callee, analysis.calls.resolve(&call.callee)) else {
                return;
            };
            if !prepared.library.originals.values().any(|original| original == name) {
                return;
            }
            let rule = analysis.routine(rule);
            for (arg, param) in call.args.iter().zip(&rule.signature.params) {
                let (Some(value), Some(param)) = (arg.as_value(), param.map(|id| &rule[id])) else { continue };
                let (given, wanted) = (value.ty.bytes(), param.ty.bytes());
                if value.ty.category == param.ty.category && given != wanted {
                    let cause = format!(
                        "the rule for `{name}` takes {wanted} bytes for `{}`, and is given {given}",
                        param.name
                    );
                    let remedy = "check the `--default-` options, or pass the routine's source";
                    return errors.push(Diagnostic::error("type-mismatch", span, cause, remedy));
                }
            }
        });
    }
    errors
}
