//! Damaged and oversized input gets a diagnostic, never a panic.

use adfor_syntax::ReadOptions;
use adfor_syntax::limits::*;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::statements::{TABLES, rows};
use crate::{Files, listing};

const OTHER_LINES: [&str; 14] = [
    "      end",
    "      real*8 function f(x)",
    "      subroutine s(*)",
    "      module m",
    "      contains",
    "      interface",
    "      end interface",
    "      include 'h'",
    "   10 format (2hab, 'c')",
    "     +, 'more",
    "\t1x",
    "c$omp do ! \u{e9}",
    "# 2 \"h\"",
    "#if A",
];

#[test]
fn mutated_source_never_panics() {
    let statements = TABLES.into_iter().flat_map(rows).map(|(source, _)| format!("      {source}"));
    let statements: Vec<String> = statements.collect();
    let mut random = ChaCha8Rng::seed_from_u64(77);
    for _ in 0..20_000 {
        let mut source = Vec::new();
        for _ in 0..random.random_range(1..6) {
            let lines = [statements.choose(&mut random).unwrap().as_str(), OTHER_LINES.choose(&mut random).unwrap()];
            source.extend(lines.choose(&mut random).unwrap().bytes().chain([b'\n']));
        }
        for _ in 0..random.random_range(0..5) {
            let start = random.random_range(0..=source.len());
            let end = source.len().min(start + random.random_range(0..4));
            let byte = b"()[]'\"!;&*/=,.:%_ \t\r\n\x0c\x1a\xe9019hez".choose(&mut random).copied();
            source.splice(start..end, byte.filter(|_| random.random_ratio(3, 4)));
        }
        let options = ReadOptions {
            d_lines: false,
            line_length: *[Some(72), Some(20), None].choose(&mut random).unwrap(),
            preprocessed: random.random(),
            openmp: random.random(),
            free_form: random.random_ratio(1, 8),
        };
        let files = Files::new(&source).with("h", "      x = 1\n\n      y");
        let mut file = files.parse(options);
        // The listing checks that each diagnostic has a remedy and lies within its file.
        file.units.iter_mut().for_each(|unit| unit.statements.clear());
        listing::listing(&file, &files);
    }
}

/// The codes of all errors, found on a stack of the size that `parse` asks for.
fn error_codes(files: Files) -> Vec<&'static str> {
    let parse = move || {
        let file = files.parse(ReadOptions { line_length: None, ..ReadOptions::default() });
        file.units.iter().flat_map(|unit| &unit.errors).map(|error| error.code).collect()
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(parse).unwrap().join().unwrap()
}

#[test]
fn expressions_are_read_up_to_the_limits_and_refused_past_them() {
    for (start, open, close, limit) in [
        ("x=", "(", ")", MAX_NESTING),
        ("x=", "f(", ":)", MAX_NESTING),
        ("x=", "(/", "/)", MAX_NESTING),
        ("print*,", "(", ",i=1,2)", MAX_NESTING),
        ("x=", "a+", "", MAX_EXPRESSION_DEPTH),
        ("x=", "a**", "", MAX_EXPRESSION_DEPTH / 2),
        ("x=", "-", "", MAX_EXPRESSION_DEPTH),
        ("x=", "(", &format!("{})", "+a".repeat(99)), MAX_EXPRESSION_DEPTH / 100),
        ("print*,", "a,", "", MAX_STATEMENT_LENGTH / 2),
    ] {
        let source =
            |count| Files::new(format!("      {start}{}a{}\n      end", open.repeat(count), close.repeat(count)));
        assert_eq!(error_codes(source(limit - 10)), [""; 0], "{open}");
        assert_eq!(error_codes(source(limit * 2 + 10)), ["limit"], "{open}");
    }
}

#[test]
fn includes_and_units_are_limited() {
    let chain = |length: usize, copies: usize| {
        let include = |next: usize| format!("      include '{next}'\n").repeat(copies);
        let files = (0..length).fold(Files::new(include(0) + "      end"), |files, index| {
            files.with(&index.to_string(), if index + 1 < length { include(index + 1) } else { String::new() })
        });
        error_codes(files)
    };
    assert_eq!(chain(MAX_INCLUDE_DEPTH, 1), [""; 0]);
    assert_eq!(chain(MAX_INCLUDE_DEPTH + 1, 1), ["limit"]);
    assert!(chain(60, 2).contains(&"limit"));
    assert!(error_codes(Files::new("      subroutine s\n      interface\n".repeat(1000))).contains(&"limit"));
    assert_eq!(error_codes(Files::new("      x=\n".repeat(1000) + "      end")).len(), MAX_ERRORS);
}
