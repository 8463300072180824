//! The Fortran that adfor brings along, and the reader for text that does not come from the user's files.

use std::sync::Arc;

use adfor_ir::build::narrowed;
use adfor_ir::{ExprKind, Name, Role, Routine, Span, StmtKind, Type, walk_stmts_mut};
use adfor_syntax::ReadOptions;

/// The one routine in a text, or the first fault. Its reals have the sizes of those in BLAS and LAPACK.
pub fn routine(text: &str) -> Result<Routine, String> {
    let mut routine = read(text)?;
    let fixed = |ty: Type| if ty.is_floating() { ty.with_standard_size() } else { ty };
    routine.symbols.iter_mut().for_each(|symbol| symbol.ty = fixed(symbol.ty));
    routine.walk_code_mut(&mut |expr| expr.ty = fixed(expr.ty));
    Ok(routine)
}

fn read(text: &str) -> Result<Routine, String> {
    let options = ReadOptions { line_length: None, ..ReadOptions::default() };
    let mut program =
        adfor_sema::lower(adfor_syntax::parse(Span::NONE.file, &Arc::<[u8]>::from(text.as_bytes()), &options));
    if let Some(error) = program.faulty.iter().flat_map(|unit| &unit.errors).next() {
        return Err(error.cause.clone());
    }
    let mut routine = program.routines.pop().filter(|_| program.routines.is_empty()).ok_or("it is malformed")?;
    routine.span = Span::NONE;
    // The values of MPI's constants depend on the implementation.
    let constants = routine.symbols.iter_mut().filter(|symbol| symbol.name.starts_with("mpi_"));
    constants.filter(|symbol| symbol.is_plain_variable()).for_each(|symbol| symbol.role = Role::Imported("mpi".into()));
    walk_stmts_mut(&mut routine.body, &mut |stmt| stmt.span = Span::NONE);
    Ok(routine)
}

/// A routine of `fortran/` under a new name, with `real` for DOUBLE PRECISION.
pub fn retyped(text: &str, name: &Name, real: Type) -> Routine {
    let mut routine = read(text).expect("the tests compile this source");
    let retype = |ty: &mut Type| *ty = if *ty == Type::DOUBLE { real } else { *ty };
    routine.symbols.iter_mut().for_each(|symbol| retype(&mut symbol.ty));
    routine.walk_code_mut(&mut |expr| match &expr.kind {
        ExprKind::Binary(op, left, right) if op.is_arithmetic() => expr.ty = left.ty.promote(right.ty),
        _ => retype(&mut expr.ty),
    });
    let types = Vec::from_iter(routine.symbols.iter().map(|symbol| symbol.ty));
    walk_stmts_mut(&mut routine.body, &mut |stmt| {
        if let StmtKind::Assign { target, value } = &mut stmt.kind {
            *value = narrowed(value.clone(), types[target.symbol.index()]);
        }
    });
    routine.signature.name = name.clone();
    routine
}

pub fn polygamma(name: &Name) -> Routine {
    retyped(include_str!("polygamma.f"), name, Type::DOUBLE)
}
