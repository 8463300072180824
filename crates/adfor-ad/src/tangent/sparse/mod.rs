//! Forward modes whose derivatives live in the run-time library. A shadow holds only a handle: a real that
//! every floating-point type holds exactly, and that is zero where there is no derivative. So calls, zeroing and
//! overlapping storage are those of forward mode with one direction.

pub mod outside;
mod packed;
pub mod series;
mod sets;
mod unread_indices;

use crate::prepare::watch::Holds;
use std::collections::HashSet;

use adfor_analysis::Specialisation;
use adfor_ir::build::reals_of;
use adfor_ir::{
    Block, Call, Category, Diagnostic, Expr, ExprKind, Kind, Name, Place, Span, Stmt, StmtKind, Type, walk_stmts,
};

use crate::job::{Handles, Width};
use crate::linear::{Grouping, Linearizer, Order, Step};
use crate::prepare::Context;
use crate::rules::Care;
use crate::shadows::{Derivative, Layout};
use crate::tangent::{Carrier, Writer, walk};

/// The library's real type, whatever flags change the default kinds.
pub const LIBRARY_REAL: Type = Type::new(Category::Real, Kind::Numbered(8));

impl Handles {
    fn propagate(self, writer: &mut Writer, steps: &[Step], span: Span) -> Block {
        let mut out = Block::new();
        for step in steps {
            match step {
                Step::Update(update) if self == Handles::Packed => packed::update(writer, update, span, &mut out),
                Step::Update(update) => sets::update(writer, update, self == Handles::Pairs, &mut out),
                // A shut gate keeps the indices, since a pattern holds the entries that are zero too.
                Step::Branch { condition, then, .. } => {
                    out.extend(self.propagate(writer, then, span));
                    if let Some(Step::Update(gated)) = then.last() {
                        out.push(Stmt::when(!condition.clone(), packed::clear(writer, &gated.target)));
                    }
                }
            }
        }
        out
    }

    pub fn differentiate(self, name: &Name, context: Context, diagnostics: &mut Vec<Diagnostic>) -> Derivative {
        let prefixes = if self == Handles::Pairs { vec!["g$", "h$"] } else { vec!["g$"] };
        let layout = Layout::new(name.clone(), prefixes, Width::One);
        let mut derivative =
            walk(context.activity, &context.prepared.target, layout, &self, context.names, diagnostics);
        if self == Handles::Pairs {
            unread_indices::remove(&mut derivative.routines[0], &derivative.parameters);
        }
        derivative
    }
}

impl Carrier for Handles {
    fn holds(&self) -> Holds {
        if *self == Handles::Packed { Holds::PackedHandles } else { Holds::SetHandles }
    }

    fn after_copy(&self, writer: &mut Writer, shadow: Place, span: Span) -> Block {
        let (routine, types) = (
            &writer.builder.routine,
            &writer.shadows.layout.types(writer.specialisation, writer.builder.names).definitions,
        );
        let ty = routine[shadow.symbol].ty;
        if *self != Handles::Packed {
            return Block::new();
        }
        if ty.is_floating() {
            let (element, in_loops) = writer.builder.allocated_loops(&shadow);
            return in_loops(packed::renew(writer, element));
        }
        if routine.path(&shadow).skip(1).any(|own| routine[own.symbol].ty == ty) {
            let cause = "packed derivatives cannot follow the assignment of a structure of a recursive type";
            writer.shadows.layout.report(adfor_ir::Diagnostic::error(
                "unsupported",
                span,
                cause,
                "use `--driver sparse-jacobian`",
            ));
            return Block::new();
        }
        let held = types[ty].components.iter().filter(|own| !own.attributes.pointer);
        held.flat_map(|own| {
            let inner = writer.builder.routine.select(shadow.clone(), own);
            self.after_copy(writer, inner, span)
        })
        .collect()
    }

    fn grouping(&self) -> Grouping {
        Grouping::Statements
    }

    fn run(&self, writer: &mut Writer, run: &[Stmt]) -> Block {
        let order = if *self == Handles::Pairs { Order::CheapestSecond } else { Order::First };
        let mark = writer.builder.mark();
        let care = if *self == Handles::Packed { Care::Order(1) } else { Care::None };
        let mut linearizer = Linearizer {
            builder: &mut writer.builder,
            specialisation: writer.specialisation,
            order,
            care,
            hoist: false,
        };
        let linearized = linearizer.run(run);
        let propagation = self.propagate(writer, &linearized.steps, run[0].span);
        writer.builder.release(mark);
        [without_unread_temporaries(writer.specialisation, linearized.values, &propagation), propagation].concat()
    }
}

/// A pattern does not depend on the values of the partials, so their code goes.
fn without_unread_temporaries(specialisation: Specialisation, values: Block, following: &[Stmt]) -> Block {
    let (mut read, mut kept) = (HashSet::new(), Block::new());
    walk_stmts(following, &mut |stmt| stmt.symbols(&mut |symbol| _ = read.insert(symbol)));
    for stmt in values.into_iter().rev() {
        let is_unread = matches!(&stmt.kind, StmtKind::Assign { target, .. }
            if target.symbol.index() >= specialisation.routine.symbols.len() && !read.contains(&target.symbol));
        if !is_unread {
            walk_stmts(std::slice::from_ref(&stmt), &mut |inner| inner.symbols(&mut |symbol| _ = read.insert(symbol)));
            kept.push(stmt);
        }
    }
    kept.reverse();
    kept
}

/// The handles in a shadow: one, or those of the real and the imaginary part.
fn handles(writer: &mut Writer, component: usize, place: &Place) -> Vec<Expr> {
    let shadow = writer.shadows.element(&mut writer.builder, component, place);
    parts(writer.builder.routine.read(shadow))
}

/// The one or two reals of a value, in the library's type.
fn parts(value: Expr) -> Vec<Expr> {
    reals_of(value).into_iter().map(|part| part.converted(LIBRARY_REAL)).collect()
}

/// A function of the library that returns its real type.
pub fn library_function(name: &str, args: impl IntoIterator<Item = Expr>) -> Expr {
    Expr { ty: LIBRARY_REAL, kind: ExprKind::Call(Box::new(Call::external(name, args))) }
}
