//! What a routine of an adjoint puts on the tape, read off its code.

use adfor_ir::{Arg, Callee, Expr, ExprKind, Purpose, Routine, Span, Stmt, StmtKind, print, walk_stmts};

use crate::tape::ENTRY_BYTES;

/// What goes on the tape each time that a statement runs.
pub struct Record {
    pub span: Span,
    pub what: String,
    /// `None` for a whole array or COMMON block.
    pub bytes: Option<i64>,
}

pub(super) fn records(routine: &Routine, separator: char) -> Vec<Record> {
    let mut stmts = Vec::new();
    walk_stmts(&routine.body, &mut |stmt| stmts.push(stmt));
    let pushing = format!("{separator}push{separator}");
    let record = |(position, stmt): (usize, &&Stmt)| match &stmt.kind {
        StmtKind::Assign { target, value } if routine[target.symbol].purpose == Purpose::Tape => {
            let (what, span) = describe(routine, &stmts, position, value);
            Some(Record { span: span?, what, bytes: Some(ENTRY_BYTES) })
        }
        StmtKind::Call { call, .. } => {
            let Callee::External(name) = &call.callee else { return None };
            let (_, member) = name.split_once(&pushing).filter(|_| stmt.span == Span::NONE)?;
            let what = match &call.args[..] {
                [Arg::Value(count), Arg::Value(array)] => {
                    format!("{} elements of {}", print::expr_text(routine, count), print::expr_text(routine, array))
                }
                _ => format!("COMMON, from {member} on"),
            };
            Some(Record { span: following(&stmts, position).or(preceding(&stmts, position))?, what, bytes: None })
        }
        _ => None,
    };
    stmts.iter().enumerate().filter_map(record).collect()
}

/// A record follows its statement. One of a temporary belongs to the statement that the temporary was made for.
fn describe(routine: &Routine, stmts: &[&Stmt], position: usize, value: &Expr) -> (String, Option<Span>) {
    let here = preceding(stmts, position).or(following(stmts, position));
    if matches!(value.kind, ExprKind::Integer(_)) {
        return ("the path taken".into(), here);
    }
    let mut temporary = None;
    value.symbols(&mut |id| temporary = temporary.or(routine[id].generated.then_some(id)));
    let defines =
        |stmt: &&Stmt| matches!(&stmt.kind, StmtKind::Assign { target, .. } if Some(target.symbol) == temporary);
    let Some(definition) = stmts[..position].iter().rposition(defines) else {
        return (print::expr_text(routine, value), here);
    };
    (print::statement_text(routine, stmts[definition]), following(stmts, definition).or(here))
}

fn span_of(stmt: &Stmt) -> Option<Span> {
    (stmt.span != Span::NONE && !matches!(stmt.kind, StmtKind::Comment(_) | StmtKind::Label(_))).then_some(stmt.span)
}

fn preceding(stmts: &[&Stmt], position: usize) -> Option<Span> {
    stmts[..position].iter().rev().find_map(|stmt| span_of(stmt))
}

fn following(stmts: &[&Stmt], position: usize) -> Option<Span> {
    stmts[position..].iter().find_map(|stmt| span_of(stmt))
}
