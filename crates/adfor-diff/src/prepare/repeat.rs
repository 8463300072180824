//! Makes a program fit to run again: the second time, it writes to no file.

use adfor_analysis::{Analysis, RoutineId};
use adfor_ir::{
    Callee, Common, Data, Diagnostic, Expr, Io, IoOperation, IoValue, ListItem, Name, Routine, RoutineKind, Span, Stmt,
    StmtKind, Symbol, SymbolId, Type, rewrite_stmts, walk_stmts,
};

use crate::effects::{draws_random_numbers, named_intrinsic};
use crate::names::Names;

/// The COMMON variable that is true while code runs again.
pub struct RepeatFlag {
    block: Name,
    variable: Name,
}

fn is_internal(io: &Io) -> bool {
    io.specifiers.iter().any(|(keyword, value)| {
        matches!(value, IoValue::In(unit) | IoValue::Out(unit) if keyword == "unit" && !unit.ty.is_integer())
    })
}

fn is_skipped(stmt: &Stmt) -> bool {
    use IoOperation::*;
    match &stmt.kind {
        StmtKind::Io(io) => matches!(io.operation, Write | Open | Close | Flush) && !is_internal(io),
        StmtKind::Pause(_) => true,
        StmtKind::Call { call, .. } => super::monitor::is_event(call),
        _ => false,
    }
}

impl RepeatFlag {
    pub fn new(names: &Names) -> RepeatFlag {
        RepeatFlag { block: names.private(&["again"]), variable: names.spell("again$") }
    }

    /// The flag as a variable of the routine.
    pub fn declare(&self, routine: &mut Routine) -> SymbolId {
        if let Some(common) = routine.commons.iter().find(|common| common.name == self.block) {
            return common.members[0];
        }
        let flag = routine.add(Symbol::local(self.variable.clone(), Type::LOGICAL));
        routine.commons.push(Common { name: self.block.clone(), members: vec![flag], saved: true, span: Span::NONE });
        flag
    }

    pub fn block_data(&self, names: &Names) -> Routine {
        let mut unit = Routine::new(RoutineKind::BlockData, names.private(&["again", "data"]));
        let flag = self.declare(&mut unit);
        unit.data
            .push(Data { targets: vec![ListItem::Value(unit.read(flag))], values: vec![(1, Expr::logical(false))] });
        unit
    }

    /// Puts the routine's output under the flag. Returns whether it has any.
    pub fn guard_output(&self, routine: &mut Routine) -> bool {
        let mut has_output = false;
        walk_stmts(&routine.body, &mut |stmt| has_output |= is_skipped(stmt));
        if !has_output {
            return false;
        }
        let flag = self.declare(routine);
        let first_time = !routine.read(flag);
        rewrite_stmts(&mut routine.body, &mut |stmt, out| {
            let span = stmt.span;
            match &stmt.kind {
                _ if !is_skipped(&stmt) => out.push(stmt),
                StmtKind::Io(io) => {
                    let instead = side_effects(io);
                    out.push(Stmt::if_else(first_time.clone(), vec![stmt], instead).at(span));
                }
                _ => out.push(Stmt::when(first_time.clone(), vec![stmt]).at(span)),
            }
        });
        true
    }
}

/// What a statement that succeeds does to the program's variables.
fn side_effects(io: &Io) -> Vec<Stmt> {
    fn counters(items: &[ListItem]) -> Vec<Stmt> {
        let count = |item: &ListItem| match item {
            ListItem::ImpliedDo(control, inner) => Some(Stmt::do_loop((**control).clone(), counters(inner))),
            ListItem::Value(_) => None,
        };
        items.iter().filter_map(count).collect()
    }
    let status = io.specifiers.iter().filter_map(|(keyword, value)| match value {
        IoValue::Out(status) if keyword == "iostat" => Some(Stmt::assign(status.as_place()?.clone(), Expr::int(0))),
        _ => None,
    });
    status.chain(counters(&io.items)).collect()
}

/// The statements of the routines that would not do the same a second time. `who` runs them again.
pub fn unrepeatable(
    analysis: &Analysis,
    routines: impl IntoIterator<Item = RoutineId>,
    who: &str,
    remedy: &str,
) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for id in routines {
        walk_stmts(&analysis.routine(id).body, &mut |stmt| {
            let mut is_random = matches!(&stmt.kind, StmtKind::Call { call, .. }
                if matches!(&call.callee, Callee::Intrinsic(name) if draws_random_numbers(name)));
            stmt.exprs(&mut |expr| {
                is_random |= expr.any(&mut |part| named_intrinsic(part).is_some_and(draws_random_numbers))
            });
            let what = match &stmt.kind {
                StmtKind::Io(io) if !is_internal(io) && !is_skipped(stmt) => "reads or positions a file",
                _ if is_random => "draws random numbers",
                _ => return,
            };
            errors.push(Diagnostic::error(
                "unrepeatable",
                stmt.span,
                format!("{who} runs this statement again, and it {what}"),
                remedy,
            ));
        });
    }
    errors
}
