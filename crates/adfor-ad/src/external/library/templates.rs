//! Reads the routines of `fortran/library`, which are written in double precision.

use adfor_ir::build::{inquiry, number};
use adfor_ir::{Arg, BinaryOp, Call, Callee, Expr, ExprKind, Intrinsic, Place, Routine, StmtKind, Type, rewrite_stmts};

use crate::fortran;

const FILES: [&str; 7] = [
    include_str!("../../fortran/library/vectors.f"),
    include_str!("../../fortran/library/products.f"),
    include_str!("../../fortran/library/triangular.f"),
    include_str!("../../fortran/library/dense.f"),
    include_str!("../../fortran/library/banded.f"),
    include_str!("../../fortran/library/views.f"),
    include_str!("../../fortran/library/tuned.f"),
];

const IMPLICIT: &str =
    "      implicit double precision (a-h, o-z)\n      integer at, first, last\n      logical finite\n";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Stands for the library routine of its name, which writes the listed arguments.
    Rule,
    /// Changes derivatives alone, and only if the listed arguments are active.
    Step,
    /// Is not differentiated, and writes the listed arguments.
    Plain,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Precision {
    Single,
    Double,
}

impl Precision {
    /// The library's name for a routine that has this name in double precision.
    pub fn name(self, double: &str) -> String {
        if self == Precision::Double { double.into() } else { double.replacen('d', "s", 1) }
    }
}

#[derive(Clone, Copy)]
pub struct Template {
    pub name: &'static str,
    pub kind: Kind,
    listed: &'static str,
    /// The plain routine that does a linear step faster.
    pub tuned: Option<&'static str>,
    text: &'static str,
}

pub fn templates() -> impl Iterator<Item = Template> {
    FILES.iter().flat_map(|file| file.split("\n\n").skip(1)).filter_map(|text| {
        let directive = |key: &str| text.lines().find_map(|line| line.strip_prefix("C@ ")?.strip_prefix(key));
        let kinds = [("rule:", Kind::Rule), ("step:", Kind::Step), ("plain:", Kind::Plain)];
        let (listed, kind) = kinds.into_iter().find_map(|(key, kind)| Some((directive(key)?, kind)))?;
        let heading = text.lines().find(|line| line.starts_with(' '))?;
        let name = heading.split('(').next()?.split(' ').next_back()?;
        Some(Template { name, kind, listed, tuned: directive("tuned:").map(str::trim), text })
    })
}

pub fn named(name: &str) -> Template {
    templates().find(|template| template.name == name).expect("the tests use every name")
}

impl Template {
    /// `order` is the highest order of derivative that the job takes.
    pub fn routine(&self, precision: Precision, order: u32) -> Routine {
        let mut lines = self.text.lines().filter(|line| !line.starts_with("C@")).map(|line| format!("{line}\n"));
        let mut text = String::new();
        for line in lines.by_ref() {
            text += &line;
            if line.starts_with(' ') {
                break;
            }
        }
        text.extend([IMPLICIT.to_string()].into_iter().chain(lines));
        if precision == Precision::Single {
            text = text.replace("double precision", "real").replace("d0", "e0");
        }
        let mut routine = fortran::routine(&text).expect("the tests compile every template");
        routine.walk_code_mut(&mut |expr| expand(expr, order));
        rewrite_stmts(&mut routine.body, &mut |mut stmt, out| {
            if let StmtKind::If { arms, .. } = &mut stmt.kind
                && let ExprKind::Binary(BinaryOp::Gt, left, right) = &arms[0].condition.kind
                && let (&ExprKind::Integer(left), &ExprKind::Integer(right)) = (&left.kind, &right.kind)
            {
                return out.extend(arms[0].body.drain(..).filter(|_| left > right));
            }
            out.push(stmt);
        });
        routine
    }

    /// The positions of the arguments that the directive lists.
    pub fn listed(&self, routine: &Routine) -> Vec<usize> {
        let position = |name| routine.signature.params.iter().position(|&param| param == routine.find(name));
        self.listed.split_whitespace().map(|name| position(name).expect("a directive lists arguments")).collect()
    }
}

/// Replaces the functions that only templates have.
pub fn expand(expr: &mut Expr, order: u32) {
    let ExprKind::Call(call) = &expr.kind else { return };
    let Call { callee: Callee::External(name), args, .. } = &**call else { return };
    let values: Vec<Expr> = args.iter().filter_map(Arg::as_value).cloned().collect();
    let view = |field: i64| {
        let symbol = values[0].as_place().expect("a view is an array").symbol;
        Expr { ty: Type::INTEGER, kind: ExprKind::Ref(Place::element(symbol, [Expr::int(field)])) }
    };
    let offset = |position: usize| values[position].clone() - Expr::int(1);
    let extreme = |function, a, b| Expr::intrinsic(function, Type::INTEGER, vec![a, b]);
    *expr = match name.as_str() {
        "given" => Expr::intrinsic(Intrinsic::Given, expr.ty, values),
        "change" => Expr::intrinsic(Intrinsic::Change, expr.ty, values),
        "finite" => {
            let ty = values[0].ty;
            let largest = Expr { ty, ..inquiry("huge", vec![number(1.0, ty)]) };
            Expr::binary(BinaryOp::Le, Expr::intrinsic(Intrinsic::Abs, ty, values), largest)
        }
        "maxord" => Expr::int(order.into()),
        "at" => view(1) + offset(1) * view(2) + offset(2) * view(3),
        "first" => extreme(Intrinsic::Max, Expr::int(1), values[1].clone() - view(7)),
        "last" => extreme(Intrinsic::Min, view(4), values[1].clone() + view(6)),
        _ => return,
    };
}
