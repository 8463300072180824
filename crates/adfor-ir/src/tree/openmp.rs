//! OpenMP constructs. Each barrier is a construct of its own, so that none other waits at its end but PARALLEL.

pub use adfor_syntax::ast::{Directive, Reduction, Sharing};

use crate::{BinaryOp, Block, Expr, ExprKind, Name, Place, Stmt, StmtKind, SymbolId, Type};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Construct {
    pub directive: Directive,
    pub clauses: Vec<Clause>,
    /// No jump leads in or out. Empty for a barrier.
    pub body: Block,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Clause {
    Scope(Sharing, SymbolId),
    /// For the variables that have no scope of their own, if these are not shared.
    Default(Sharing),
    If(Expr),
    NumThreads(Expr),
    /// With the size of a chunk.
    Schedule(Name, Option<Expr>),
    Collapse(Expr),
    ProcBind(Name),
}

/// `target = target + amount`, or with a minus.
pub struct Addition<'a> {
    pub target: &'a Place,
    pub op: BinaryOp,
    pub amount: &'a Expr,
}

/// What a value adds to `target`, if that is one of its terms.
pub fn amount_added(target: &Place, value: &Expr) -> Option<Expr> {
    let is_target = |part: &Expr| part.as_place() == Some(target);
    match &value.kind {
        ExprKind::Paren(inner) => amount_added(target, inner),
        ExprKind::Binary(BinaryOp::Add, own, other) | ExprKind::Binary(BinaryOp::Add, other, own) if is_target(own) => {
            Some((**other).clone())
        }
        ExprKind::Binary(BinaryOp::Sub, own, other) if is_target(own) => Some(-(**other).clone()),
        ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right) => {
            Some(Expr::binary(*op, amount_added(target, left)?, (**right).clone()))
        }
        _ => None,
    }
}

impl Construct {
    /// Its statement, if it has just one, in that form.
    pub fn addition(&self) -> Option<Addition<'_>> {
        let [Stmt { kind: StmtKind::Assign { target, value }, .. }] = &self.body[..] else { return None };
        let ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), old, amount) = &value.kind else { return None };
        (old.as_place() == Some(target)).then_some(Addition { target, op: *op, amount })
    }

    pub fn scopes(&self) -> impl Iterator<Item = (Sharing, SymbolId)> + '_ {
        self.clauses
            .iter()
            .filter_map(|clause| if let Clause::Scope(own, id) = clause { Some((*own, *id)) } else { None })
    }
}

impl Stmt {
    pub fn openmp(directive: Directive, clauses: Vec<Clause>, body: Block) -> Stmt {
        StmtKind::OpenMp(Box::new(Construct { directive, clauses, body })).into()
    }

    /// A construct without clauses.
    pub fn construct(directive: Directive, body: Block) -> Stmt {
        Stmt::openmp(directive, Vec::new(), body)
    }

    pub fn barrier() -> Stmt {
        Stmt::openmp(Directive::Barrier, Vec::new(), Block::new())
    }

    pub fn directive(&self) -> Option<&Directive> {
        if let StmtKind::OpenMp(construct) = &self.kind { Some(&construct.directive) } else { None }
    }
}

/// The procedures of OpenMP's library that change no variable and make no thread wait, with the types of the functions.
pub const OPENMP_PROCEDURES: [(&str, Option<Type>); 16] = [
    ("omp_get_thread_num", Some(Type::INTEGER)),
    ("omp_get_num_threads", Some(Type::INTEGER)),
    ("omp_get_max_threads", Some(Type::INTEGER)),
    ("omp_get_num_procs", Some(Type::INTEGER)),
    ("omp_get_thread_limit", Some(Type::INTEGER)),
    ("omp_get_level", Some(Type::INTEGER)),
    ("omp_get_active_level", Some(Type::INTEGER)),
    ("omp_in_parallel", Some(Type::LOGICAL)),
    ("omp_get_dynamic", Some(Type::LOGICAL)),
    ("omp_get_nested", Some(Type::LOGICAL)),
    ("omp_get_wtime", Some(Type::DOUBLE)),
    ("omp_get_wtick", Some(Type::DOUBLE)),
    ("omp_set_num_threads", None),
    ("omp_set_dynamic", None),
    ("omp_set_nested", None),
    ("omp_set_max_active_levels", None),
];
