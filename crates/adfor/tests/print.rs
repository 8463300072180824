//! What is printed reads back as the same IR, and prints as the same text.

mod sandbox;

use std::cell::RefCell;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use adfor_ir::*;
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

fn read(text: &[u8], folder: &Path) -> Program {
    let sources = Folder { path: folder, files: RefCell::new(vec![text.into()]) };
    lower(adfor_syntax::parse(FileId(0), &sources, &ReadOptions { openmp: true, ..ReadOptions::default() }))
}

fn fixed_form_files(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            fixed_form_files(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "f") {
            found.push(path);
        }
    }
}

/// Removes what carries no meaning: positions, comments, idle labels, and the spelling of literals and intrinsics.
fn simplify(block: &mut Block, targets: &HashSet<Label>) {
    block.retain(|stmt| match stmt.kind {
        StmtKind::Comment(_) | StmtKind::Format { .. } => false,
        StmtKind::Label(label) => targets.contains(&label),
        _ => true,
    });
    for stmt in block {
        stmt.span = Span::NONE;
        stmt.exprs_mut(&mut |expr| expr.walk_mut(&mut simplify_expr));
        stmt.blocks_mut().into_iter().for_each(|inner| simplify(inner, targets));
    }
}

fn simplify_expr(expr: &mut Expr) {
    match &mut expr.kind {
        ExprKind::Intrinsic(call) if !matches!(call.function, Intrinsic::Inquiry | Intrinsic::Other) => {
            call.spelling = None;
        }
        ExprKind::Real(digits) => *digits = format!("{:e}", digits.parse::<f64>().unwrap()).into(),
        ExprKind::Binary(BinaryOp::Concat, left, right) => {
            if let (ExprKind::Text(left), ExprKind::Text(right)) = (&left.kind, &right.kind) {
                expr.kind = ExprKind::Text([&**left, &**right].concat().into());
            }
        }
        _ => {}
    }
}

/// A line for each part of the routine, with names in place of symbol numbers.
fn meaning(routine: &Routine) -> Vec<String> {
    let mut routine = routine.clone();
    let mut targets = HashSet::new();
    let mut signatures = vec![routine.signature.clone()];
    walk_stmts(&routine.body, &mut |stmt| {
        targets.extend(stmt.jump_targets());
        if let StmtKind::Entry(signature) = &stmt.kind {
            signatures.push((**signature).clone());
        }
    });
    for signature in signatures {
        signature.result.into_iter().for_each(|result| routine[result].name = signature.name.clone());
    }
    simplify(&mut routine.body, &targets);
    routine.commons.iter_mut().for_each(|common| common.span = Span::NONE);
    routine.symbols.iter_mut().for_each(|symbol| symbol.exprs_mut(&mut |expr| expr.walk_mut(&mut simplify_expr)));
    routine.statement_functions.iter_mut().for_each(|function| function.value.walk_mut(&mut simplify_expr));

    let named = |text: String| {
        let mut parts = text.split("SymbolId(");
        let first = parts.next().unwrap().to_string();
        parts
            .map(|part| part.split_once(')').unwrap())
            .fold(first, |text, (number, rest)| text + routine[SymbolId(number.parse().unwrap())].name.as_str() + rest)
    };
    let symbols =
        routine.symbols.iter().map(|s| format!("{:?}", (&s.name, s.ty, &s.length, &s.dims, &s.role, s.saved)));
    let mut lines: Vec<_> = symbols.map(named).collect();
    // The argument of a statement function is declared as a variable would be.
    lines.sort();
    lines.dedup();
    let Routine { kind, signature, recursive, commons, equivalences, data, namelists, statement_functions, .. } =
        &routine;
    lines.push(named(format!("{:?}", (kind, signature, recursive, commons, equivalences, namelists))));
    lines.push(named(format!("{:?}", (data, statement_functions))));
    lines.extend(routine.body.iter().map(|stmt| named(format!("{stmt:?}"))));
    lines
}

#[test]
fn printing_is_a_fixed_point_and_keeps_the_ir() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut paths = vec![package.join("tests/print/statements.f")];
    fixed_form_files(&package.join("../../fortran-tests"), &mut paths);
    paths.sort();
    let mut routines = 0;
    for path in paths {
        println!("{}", path.display());
        let folder = path.parent().unwrap();
        let original = read(&fs::read(&path).unwrap(), folder);
        let text = print::program(&original);
        assert!(text.split(|&byte| byte == b'\n').all(|line| line.len() <= 72));

        let again = read(&text, folder);
        assert_eq!((&again.faulty[..], again.routines.len()), (&[][..], original.routines.len()));
        assert_eq!(String::from_utf8_lossy(&print::program(&again)), String::from_utf8_lossy(&text));
        for (before, after) in original.routines.iter().zip(&again.routines) {
            let (before, after) = (meaning(before), meaning(after));
            before.iter().zip(&after).for_each(|(before, after)| assert_eq!(before, after));
            assert_eq!(before.len(), after.len());
            routines += 1;
        }
    }
    assert!(routines > 40, "only {routines} routines were read");
}

#[test]
fn every_kind_of_statement_computes_what_it_did() {
    let sandbox = sandbox::Sandbox::with(&[("original.f", include_str!("print/statements.f"))]);
    sandbox.output("adfor print original.f -o printed.f");
    for flags in ["", "-fdefault-real-8 -fdefault-double-8", "-ffixed-line-length-132"] {
        let run = |file| sandbox.output(&format!("gfortran -std=legacy {flags} {file} && ./a.out"));
        assert_eq!(run("printed.f"), run("original.f"), "{flags}");
    }
}
