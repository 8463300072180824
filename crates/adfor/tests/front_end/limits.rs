//! Up to each stated limit, every pass has the stack that it needs. Past it comes a refusal.

use std::path::Path;

use adfor_ir::print;

use crate::passes::{normalised, read};

/// As much as the command line gives its threads.
const STACK_BYTES: usize = 256 << 20;

fn error_codes(statements: String) -> Vec<&'static str> {
    let mut source = Vec::new();
    for line in statements.lines().chain(["end"]) {
        let statement = line.trim_start_matches(|c: char| c.is_ascii_digit());
        let mut margin = format!("{:6}", &line[..line.len() - statement.len()]);
        for part in statement.as_bytes().chunks(66) {
            source.extend([margin.as_bytes(), part, b"\n"].concat());
            margin = "     &".into();
        }
    }
    let run = move || {
        let program = read(&source, Path::new("."));
        print::program(&program);
        let mut errors: Vec<_> = program.faulty.iter().flat_map(|unit| unit.errors.clone()).collect();
        match normalised(&program, &|_| true) {
            Ok(normal) => drop(print::program(&normal)),
            Err(refusals) => errors.extend(refusals),
        }
        let mut codes: Vec<_> = errors.iter().map(|error| error.code).collect();
        codes.dedup();
        codes
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run).unwrap().join().unwrap()
}

#[test]
fn each_limit_can_be_reached_and_not_passed() {
    // `#` counts the repetitions, and `@` is one less.
    for (start, open, middle, close, within, past, code) in [
        ("x=", "f(", "x", ")", 500, 501, "limit"),
        ("x=", "x+", "x", "", 4990, 5001, "limit"),
        ("", "if (x > 0) then\n", "x = f(x)\n", "end if\n", 1000, 1001, "limit"),
        ("", "do r# = 1, x\n", "exit\n", "end do\n", 1000, 1001, "limit"),
        ("real a(2), b(2)\nwhere (a > 0)\n", "elsewhere (a < #)\nb = 1\n", "end where", "", 49, 50, "limit"),
        ("if (x > 0) then\n", "else if (f(x) > #) then\n", "end if", "", 200, 201, "too-large"),
        ("f0(x) = x\n", "f#(x) = f@(x)\n", "y = f$(y)", "", 99, 100, "too-large"),
        ("", "assign # to k\n# go to k\n", "", "", 100, 450, "limit"),
        ("real a(1)\na = (/", "(", "x", ", i# = 1, n)", 7, 400, "too-large"),
    ] {
        let source = |count: usize| {
            let repeated = |text: &str| -> String {
                (1..=count).map(|n| text.replace('#', &n.to_string()).replace('@', &(n - 1).to_string())).collect()
            };
            let finish = if start.ends_with("(/") { "/)" } else { "" };
            [start, &repeated(open), &middle.replace('$', &count.to_string()), &repeated(close), finish].concat()
        };
        assert_eq!(error_codes(source(within)), [""; 0], "{start}{open}");
        assert_eq!(error_codes(source(past)), [code], "{start}{open}");
    }
}
