//! Each pass alone, before and after, and each rule of the verifier.

mod loops;
mod scalar;
mod verifier;

use std::sync::Arc;

use adfor_ir::{FileId, Program, Routine, print};

/// Statements are parted by `;`. A name that starts with `t` is taken for one of adfor's temporaries.
fn program(code: &str) -> Program {
    let line = |stmt: &str| match stmt.trim().split_once(' ') {
        Some((label, rest)) if label.parse::<u32>().is_ok() => format!("{label:5} {rest}\n"),
        _ => format!("      {}\n", stmt.trim()),
    };
    let text: Arc<[u8]> = String::from_iter(code.split(';').map(line)).into_bytes().into();
    let options = adfor_syntax::ReadOptions { line_length: None, openmp: true, ..Default::default() };
    let mut program = adfor_sema::lower(adfor_syntax::parse(FileId(0), &text, &options));
    assert_eq!(program.faulty, []);
    let symbols = program.routines.iter_mut().flat_map(|routine| &mut routine.symbols);
    symbols.for_each(|symbol| symbol.generated = symbol.name.starts_with('t'));
    program
}

fn routine(body: &str) -> Routine {
    program(&format!("subroutine s(n, x, y, a, b); dimension a(n), b(n); {body}; end")).routines.remove(0)
}

/// The printed statements, without the declarations, the comments and the labels of loops.
fn body(routine: &Routine) -> Vec<String> {
    adfor_ir::verify::verify_routine(routine).unwrap();
    let mut lines = Vec::new();
    adfor_ir::walk_stmts(&routine.body, &mut |stmt| {
        let text = print::statement_text(routine, &stmt.with_blocks(|_| Vec::new()));
        lines.extend((!text.starts_with('!')).then_some(text));
    });
    lines
}

#[track_caller]
fn assert_rewrites(pass: impl FnOnce(&mut Routine), before: &str, after: &str) {
    let mut rewritten = routine(before);
    pass(&mut rewritten);
    assert_eq!(body(&rewritten), body(&routine(after)));
}

#[track_caller]
fn assert_keeps(pass: impl FnOnce(&mut Routine), code: &str) {
    assert_rewrites(pass, code, code);
}
