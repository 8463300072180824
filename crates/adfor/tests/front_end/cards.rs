//! Lays statements out in fixed form, in all the ways that mean the same.

use rand::Rng;
use rand::seq::IndexedRandom;

/// Each line is a statement with no character constant, after its label if it has one.
pub fn punch(statements: &str, random: &mut impl Rng) -> Vec<u8> {
    let mut deck = String::new();
    for line in statements.lines() {
        let statement = line.trim_start_matches(|c: char| c.is_ascii_digit());
        let label = &line[..line.len() - statement.len()];
        let mut text = String::new();
        for c in statement.trim_start().chars() {
            match random.random_range(0..12) {
                0 => text.push(' '),
                1..4 if c == ' ' => continue,
                _ => {}
            }
            text.push(if random.random_ratio(1, 4) { c.to_ascii_uppercase() } else { c });
        }
        let mut margin = match random.random_range(0..4) {
            0 => format!("{label}\t"),
            1 => format!("{label:>5}0"),
            _ => format!("{label:5} "),
        };
        let mut rest = text.trim();
        while !rest.is_empty() {
            let (part, after) = rest.split_at(random.random_range(30..=66).min(rest.len()));
            let tail = ["", "", "", "! it's (a remark", "SEQ00010"].choose(random).unwrap();
            let width = if tail.starts_with('S') { 66 } else { 0 };
            deck += &format!("{margin}{part:width$}{tail}{}", ["\n", "\n", "\r\n"].choose(random).unwrap());
            deck += ["", "", "", "", "", "\n", "C x = 1\n", "*\n", "   ! x = 1\n"].choose(random).unwrap();
            margin = ["     &", "     1", "     !", "     *", "     c", "\t7"].choose(random).unwrap().to_string();
            rest = after;
        }
    }
    deck.into_bytes()
}
