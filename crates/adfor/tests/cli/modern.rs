//! Free form as people save it, damaged free form, and what gfortran itself does not read.

use std::fs;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Sandbox, assert_has, failure, root};

const GENERATE: &str = "adfor gen -q --top top --indep x --dep f";

fn cases() -> Vec<String> {
    let mut paths =
        Vec::from_iter(fs::read_dir(root().join("fortran-tests/modules")).unwrap().map(|own| own.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|suffix| suffix == "f90"));
    paths.sort();
    Vec::from_iter(paths.iter().map(|path| fs::read_to_string(path).unwrap()))
}

#[test]
fn free_form_reads_the_same_however_it_is_saved() {
    let sandbox = Sandbox::with(&[]);
    let code = |text: &str| {
        sandbox.write("a.f90", text);
        let output = sandbox.output(&format!("{GENERATE} a.f90 -o -"));
        Vec::from_iter(output.lines().filter(|line| !line.is_empty() && !line.starts_with('!')).map(String::from))
    };
    for text in cases() {
        let clean = code(&text);
        for saved in [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            format!("\u{feff}{text}"),
            text.replace("  ", "\t"),
            text.to_uppercase(),
            text.replace('\n', " \t\n\n"),
            text.trim_end().into(),
            text.replace(", ", &format!(", {}", " ".repeat(140))),
        ] {
            assert_eq!(code(&saved), clean, "{saved}");
        }
    }
}

#[test]
fn damaged_free_form_gets_a_message_or_a_derivative() {
    let (sandbox, cases) = (Sandbox::with(&[]), cases());
    let odd = ["&", ";", "(", ")", ":", "'", "::", "0", "contains", "end", "block", "use top", ",optional", "%", ""];
    let mut accepted = 0;
    for seed in 0..300 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let text = cases.choose(&mut random).unwrap();
        let mut words =
            Vec::from_iter(text.as_bytes().chunk_by(|a, b| a.is_ascii_alphabetic() && b.is_ascii_alphabetic()));
        for _ in 0..random.random_range(1..3) {
            let (at, word) = (random.random_range(0..words.len()), *words.choose(&mut random).unwrap());
            words[at] = if random.random() { word } else { odd.choose(&mut random).unwrap().as_bytes() };
        }
        sandbox.write("a.f90", words.concat());
        let mode = if seed % 2 == 0 { "forward" } else { "reverse" };
        let outcome = sandbox.run(&format!("{GENERATE} --mode {mode} a.f90 -o -"));
        let is_refused = outcome.status == Some(1) && !outcome.stderr.contains("error[internal]");
        assert!(is_refused || outcome.status == Some(0), "seed {seed}: {}", outcome.stderr);
        accepted += u32::from(!is_refused);
    }
    assert!((30..270).contains(&accepted), "{accepted} are accepted");
}

#[test]
fn a_module_without_source_matters_only_where_the_top_needs_it() {
    let source = |statement: &str| {
        format!(
            "subroutine top(x, f)\nuse absent, only: gain\n{statement}\nend\nsubroutine other\nuse absent\ny = z\nend\n"
        )
    };
    let sandbox = Sandbox::with(&[("free.f90", &source("f = x*x")), ("bound.f90", &source("f = gain*x"))]);
    assert!(!sandbox.output(&format!("{GENERATE} free.f90 -o -")).contains("absent"));
    assert_has(
        &failure(&sandbox, &format!("{GENERATE} bound.f90 -o -"), 1),
        &["error[no-module]", "`absent`", "bound.f90:2"],
    );
}

/// gfortran reads none of this, so the values are worked out by hand.
#[test]
fn vendor_statements_become_standard_ones() {
    let source = "      subroutine top(x, f)
      double precision x, f, c
      character*8 text
      integer buffer(2)
      virtual w(2)
      encode (5, 10, text) 2.5
      decode (5, 10, text) w(1)
      encode (8, 20, buffer) 7
      decode (8, 20, buffer) k
   10 format (f5.2)
   20 format (i8)
      c = w(1)*k
D     c = c
D    &  *2
      f = c*x**2
      type 20, k
      end\n";
    let main = "double precision f, g\ncall g_top(1, 3d0, 1d0, 1, f, g, 1)\nprint '(2f7.1)', f, g\nend\n";
    let sandbox = Sandbox::with(&[("a.f", source), ("main.f90", main)]);
    let run = |option: &str| {
        sandbox.output(&format!("{GENERATE} --separator _ {option} a.f -o g.f && gfortran main.f90 g.f && ./a.out"))
    };
    assert_eq!(run(""), "       7\n  157.5  105.0\n");
    assert_eq!(run("--d-lines-as-code"), "       7\n  315.0  210.0\n");
}
