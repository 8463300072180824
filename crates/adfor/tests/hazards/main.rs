//! What a case cannot show: warnings about derivatives that may be wrong, and limits of storage.

mod equalities;
mod extents;
mod large;
mod reinterpreted;
#[path = "../sandbox/mod.rs"]
mod sandbox;

use serde_json::Value;

use sandbox::Sandbox;

const GFORTRAN: &str = "gfortran -std=legacy -fdollar-ok -w -fno-backtrace";

/// The messages of `adfor gen` on `a.f` that have this code.
fn messages(source: &str, options: &str, code: &str) -> Vec<Value> {
    let command = format!("adfor gen -q --message-format json --top top --indep x --dep f {options} a.f");
    let stderr = Sandbox::with(&[("a.f", source)]).run(&command).stderr;
    let all = stderr.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    all.filter(|message| message["code"] == code).collect()
}

/// The numbers of the lines that end in the comment `! here`.
fn marked_lines(source: &str) -> Vec<u64> {
    (1..).zip(source.lines()).filter(|(_, line)| line.ends_with("! here")).map(|(number, _)| number).collect()
}

fn line(message: &Value) -> u64 {
    message["line"].as_u64().unwrap()
}

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}
