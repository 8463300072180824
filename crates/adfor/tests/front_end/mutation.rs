//! Damaged source is refused, or goes through every pass. It never panics.

use std::fs;
use std::path::Path;

use adfor_ir::*;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::passes::{normalised, read};
use crate::{programs, seeds};

/// Words, and single characters between them.
fn tokens(line: &[u8]) -> Vec<&[u8]> {
    line.chunk_by(|a, b| (a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()) || (*a == b' ' && *b == b' '))
        .collect()
}

/// The units of the test programs, each as a list of lines.
fn units() -> Vec<Vec<Vec<u8>>> {
    let mut units = Vec::new();
    for path in programs() {
        let lines: Vec<Vec<u8>> = fs::read(path).unwrap().split(|&byte| byte == b'\n').map(Vec::from).collect();
        units.extend(lines.split_inclusive(|line| line.eq_ignore_ascii_case(b"      end")).map(Vec::from));
    }
    units.retain(|unit| unit.len() > 8);
    units
}

/// Most changes keep the syntax, so that they reach the later passes.
fn mutate(lines: &mut Vec<Vec<u8>>, random: &mut impl Rng) {
    let [at, other] = [(); 2].map(|()| random.random_range(0..lines.len()));
    match random.random_range(0..10) {
        0 => lines[at].clear(),
        1 => lines.swap(at, other),
        2 => lines.insert(at, lines[other].clone()),
        change => {
            let mut line = tokens(&lines[at]);
            let Some(position) = (!line.is_empty()).then(|| random.random_range(0..line.len())) else { return };
            let is_word = |token: &[u8]| token[0].is_ascii_alphanumeric();
            let words = line.iter().skip(2).filter(|token| is_word(token)).count();
            let mut donors = tokens(&lines[other]);
            donors.retain(|token| is_word(token));
            let odd: [&[u8]; 8] = [b"0", b"(-1)", b"2147483647", b"9223372036854775807", b":", b"*", b"'a'", b"1ha"];
            let donor = if change < 8 { donors.choose(random) } else { odd.choose(random) };
            let position = match change {
                _ if change == 3 || words == 0 => position,
                _ => (2..line.len()).filter(|&i| is_word(line[i])).nth(position % words).unwrap_or(position),
            };
            line[position] = donor.copied().unwrap_or_default();
            lines[at] = line.concat();
        }
    }
}

#[test]
fn mutated_programs_never_panic() {
    let (units, mut accepted) = (units(), 0);
    for seed in seeds(3000) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut lines = units.choose(&mut random).unwrap().clone();
        (0..random.random_range(1..4)).for_each(|_| mutate(&mut lines, &mut random));
        let text = lines.join(&b'\n');
        let outcome = std::panic::catch_unwind(|| {
            let program = read(&text, Path::new("."));
            let mut errors: Vec<Diagnostic> = program.faulty.iter().flat_map(|unit| unit.errors.clone()).collect();
            print::program(&program);
            match normalised(&program, &|_| seed % 2 == 0) {
                Ok(normal) => drop(print::program(&normal)),
                Err(refusals) => errors.extend(refusals),
            }
            assert!(errors.iter().all(|error| error.span != Span::NONE && !error.remedy.is_empty()), "{errors:?}");
            errors.is_empty()
        });
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("seed {seed}:\n{}", String::from_utf8_lossy(&text))));
    }
    assert!(accepted * 10 > seeds(3000).count() as u64, "only {accepted} programs reach the last pass");
}
