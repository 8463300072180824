//! The front end as a library: text to IR, and IR to its normal form.

use std::cell::RefCell;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use adfor_ir::verify::{verify, verify_routine};
use adfor_ir::*;
use adfor_opt::dead_code::{remove_unreachable, remove_unused_declarations};
use adfor_opt::normalize::{simplify, split_entries};
use adfor_sema::lower;
use adfor_syntax::{ReadOptions, Sources};

struct Folder<'a> {
    path: &'a Path,
    files: RefCell<Vec<Arc<[u8]>>>,
}

impl Sources for Folder<'_> {
    fn bytes(&self, file: FileId) -> Arc<[u8]> {
        self.files.borrow()[file.0 as usize].clone()
    }

    fn include(&self, _from: FileId, name: &str) -> Result<FileId, String> {
        let mut files = self.files.borrow_mut();
        files.push(fs::read(self.path.join(name)).map_err(|error| error.to_string())?.into());
        Ok(FileId(files.len() as u32 - 1))
    }
}

/// INCLUDE files are in `folder`.
pub fn read(text: &[u8], folder: &Path) -> Program {
    let sources = Folder { path: folder, files: RefCell::new(vec![text.into()]) };
    let program = lower(adfor_syntax::parse(FileId(0), &sources, &ReadOptions { openmp: true, ..Default::default() }));
    verify(&program).unwrap();
    program
}

/// Runs every pass, and the verifier after each.
pub fn normalised(program: &Program, must_hoist: &dyn Fn(&Call) -> bool) -> Result<Program, Vec<Diagnostic>> {
    let mut routines = Vec::new();
    for routine in &program.routines {
        let mut parts = split_entries(routine);
        parts.iter().try_for_each(verify_routine).unwrap();
        if parts.len() > 1 {
            share_saved_variables(&mut parts);
        }
        for mut part in parts {
            simplify(&mut part, "z_", must_hoist, &|_, _| true)?;
            verify_routine(&part).unwrap();
            remove_unreachable(&mut part);
            verify_routine(&part).unwrap();
            remove_unused_declarations(&mut part);
            verify_routine(&part).unwrap();
            assert_normal(&part, must_hoist);
            routines.push(part);
        }
    }
    Ok(Program { routines, ..Program::default() })
}

/// `split_entries` leaves this to its caller.
fn share_saved_variables(parts: &mut [Routine]) {
    let main = &parts[0];
    let is_alias = |id| main.equivalences.iter().any(|group| group[1..].iter().any(|place| place.symbol == id));
    let is_state = |&id: &SymbolId| main[id].saved && main[id].is_plain_variable() && !is_alias(id);
    let members: Vec<SymbolId> = main.symbol_ids().filter(is_state).collect();
    let state = Common::new(format!("{}_state", main.name()).into(), members, true);
    for (number, part) in parts.iter_mut().enumerate() {
        part.symbols.iter_mut().for_each(|symbol| symbol.saved = false);
        part.commons.extend(Some(state.clone()).filter(|state| !state.members.is_empty()));
        part.data.retain(|_| number == 0);
    }
}

/// What the passes promise to those after them.
fn assert_normal(routine: &Routine, must_hoist: &dyn Fn(&Call) -> bool) {
    let mut faults = Vec::new();
    walk_stmts(&routine.body, &mut |stmt| {
        let mut is_normal = match &stmt.kind {
            StmtKind::Entry(_) | StmtKind::AssignLabel { .. } | StmtKind::AssignedGoto { .. } => false,
            StmtKind::Do(do_loop) => routine[do_loop.control.variable].ty.is_integer(),
            StmtKind::Assign { target, value } if routine[target.symbol].ty.is_floating() => {
                routine.place_rank(target) == 0 && is_plain_flow(value)
            }
            StmtKind::Call { call, .. } => call.args.iter().all(|arg| match arg {
                Arg::Value(value) if value.ty.is_floating() && value.as_place().is_none() => {
                    !value.any(&mut |node| node.as_place().is_some_and(|place| routine[place.symbol].is_storage()))
                }
                _ => true,
            }),
            _ => true,
        };
        stmt.exprs(&mut |expr| {
            is_normal &= !expr.any(&mut |node| match &node.kind {
                ExprKind::Call(call) => must_hoist(call),
                kind => matches!(kind, ExprKind::StatementFunction(..)),
            });
        });
        faults.extend((!is_normal).then(|| print::statement_text(routine, stmt)));
    });
    assert_eq!(faults, [""; 0], "not normal in `{}`", routine.name());
}

/// No call and no reduction reaches the value through floating-point operations.
fn is_plain_flow(value: &Expr) -> bool {
    use Intrinsic::*;
    let mut plain = match &value.kind {
        _ if !value.ty.is_floating() => return true,
        ExprKind::Intrinsic(call) if call.function == Inquiry => return true,
        ExprKind::Intrinsic(call) => !matches!(call.function, Sum | Product | Maxval | Minval | Norm2 | DotProduct),
        kind => !matches!(kind, ExprKind::Call(_)),
    };
    value.children(&mut |operand| plain &= is_plain_flow(operand));
    plain
}
