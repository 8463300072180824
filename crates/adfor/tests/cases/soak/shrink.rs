//! Cuts a random program down, by trying cuts of several kinds until none is left that keeps its failure.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::statements::{self, Line, blocks, names, outside_parentheses, routines};

/// In the standard range, as a real and as an integer.
const CONSTANT: &str = "1";
const OPTIONAL_DIRECTIVES: [&str; 2] = ["C@ environment:", "C@ reruns:"];
const OPENMP: &str = "c$omp";

/// The programs that one kind of cut makes from this one.
type Cuts = fn(&[Line]) -> Vec<Vec<Line>>;

/// The boldest first.
const CUTS: [Cuts; 8] = [
    without_remarks,
    without_routine,
    without_run::<16>,
    without_block,
    without_run::<4>,
    without_run::<1>,
    unwrapped,
    with_simpler_statement,
];

pub fn shrink(program: &str, mut still_fails: impl FnMut(&str) -> bool) -> String {
    let mut lines = statements::parse(program);
    let mut tried = HashSet::new();
    loop {
        let before = lines.clone();
        for cuts in CUTS {
            // From the end, so that a value's readers go before the statement that sets it.
            let mut candidates = cuts(&lines);
            while let Some(candidate) = candidates.pop() {
                let text = statements::print(&candidate);
                if keeps_first_values(&lines, &candidate) && tried.insert(text.clone()) && still_fails(&text) {
                    let left = candidates.len();
                    lines = candidate;
                    candidates = cuts(&lines);
                    candidates.truncate(left);
                }
            }
        }
        if lines == before {
            return statements::print(&lines);
        }
    }
}

fn without(lines: &[Line], goes: impl Fn(usize, &Line) -> bool) -> Vec<Line> {
    let kept = lines.iter().enumerate().filter(|(position, line)| !goes(*position, line));
    kept.map(|(_, line)| line.clone()).collect()
}

/// OpenMP's directives go all at once, since the lack of one could make a race.
fn without_remarks(lines: &[Line]) -> Vec<Vec<Line>> {
    let present =
        OPTIONAL_DIRECTIVES.into_iter().chain([OPENMP]).filter(|start| lines.iter().any(|l| l.is_remark(start)));
    present.map(|start| without(lines, |_, line| line.is_remark(start))).collect()
}

/// The statements that use the routine go with it.
fn without_routine(lines: &[Line]) -> Vec<Vec<Line>> {
    let cut = |routine: &RangeInclusive<usize>| {
        let name = lines[*routine.start()].text().split('(').next().and_then(|start| names(start).last());
        without(lines, |position, line| {
            routine.contains(&position) || names(line.text()).any(|used| Some(used) == name)
        })
    };
    routines(lines).iter().skip(1).map(cut).collect()
}

fn without_block(lines: &[Line]) -> Vec<Vec<Line>> {
    blocks(lines).iter().map(|block| without(lines, |position, _| block.contains(&position))).collect()
}

/// Without so many statements in a row. The first and last statements of blocks stay.
fn without_run<const LENGTH: usize>(lines: &[Line]) -> Vec<Vec<Line>> {
    let ends = Vec::from_iter(blocks(lines).into_iter().flat_map(|block| [*block.start(), *block.end()]));
    let mut candidates = Vec::new();
    for routine in routines(lines) {
        let heading = &lines[*routine.start()];
        let is_loose = |position: &usize| !ends.contains(position) && may_go(&lines[*position], heading);
        let loose = Vec::from_iter((routine.start() + 1..*routine.end()).filter(is_loose));
        for run in loose.rchunks(LENGTH).rev() {
            candidates.push(without(lines, |position, _| run.contains(&position)));
        }
    }
    candidates
}

/// Types and the shapes of arguments stay, since no compiler sees whether the harness's call agrees with them.
fn may_go(line: &Line, heading: &Line) -> bool {
    match names(line.text()).take(2).collect::<Vec<_>>()[..] {
        [] | ["implicit", ..] => false,
        ["dimension", array] => names(heading.text()).all(|argument| argument != array),
        _ => true,
    }
}

/// With the inside of a block in its place.
fn unwrapped(lines: &[Line]) -> Vec<Vec<Line>> {
    let ends = blocks(lines).into_iter().map(|block| [*block.start(), *block.end()]);
    ends.map(|ends| without(lines, |position, _| ends.contains(&position))).collect()
}

fn with_simpler_statement(lines: &[Line]) -> Vec<Vec<Line>> {
    let mut candidates = Vec::new();
    for (position, line) in lines.iter().enumerate() {
        for text in simpler(line) {
            let mut candidate = lines.to_vec();
            candidate[position] = line.with_text(text);
            candidates.push(candidate);
        }
    }
    candidates
}

/// Without its guard, without one term of a sum, or with a constant as its value.
fn simpler(line: &Line) -> Vec<String> {
    let Some((target, value)) = line.assignment() else { return Vec::from_iter(line.guarded().map(String::from)) };
    let mut signs = [outside_parentheses(value, " + "), outside_parentheses(value, " - ")].concat();
    signs.sort();
    let ends = signs.iter().copied().skip(1).chain([value.len()]);
    let mut values =
        Vec::from_iter(signs.iter().zip(ends).map(|(&sign, end)| [&value[..sign], &value[end..]].concat()));
    values.extend(signs.first().map(|&sign| value[sign..].trim_start_matches([' ', '+']).to_string()));
    if names(value).next().is_some() {
        values.push(CONSTANT.into());
    }
    values.iter().map(|value| format!("{target} = {value}")).collect()
}

/// gfortran gives no telling first value to a variable in an EQUIVALENCE, so a read of an unset one would not show.
/// The first assignments to such a variable therefore stay as long as its EQUIVALENCE does.
fn keeps_first_values(lines: &[Line], candidate: &[Line]) -> bool {
    let routines_before = routines(lines);
    routines(candidate).into_iter().map(|routine| &candidate[routine]).all(|after| {
        let before = routines_before.iter().map(|routine| &lines[routine.clone()]).find(|before| before[0] == after[0]);
        let equivalences = after.iter().filter_map(|line| line.text().strip_prefix("equivalence"));
        let joined = Vec::from_iter(equivalences.flat_map(names));
        before.is_none_or(|before| first_targets(before, &joined) == first_targets(after, &joined))
    })
}

/// The distinct targets among these variables, in order, after the heading and after each ENTRY.
fn first_targets<'a>(routine: &'a [Line], variables: &[&str]) -> Vec<&'a str> {
    let mentions = |text: &str| names(text).any(|name| variables.contains(&name));
    let mut targets = Vec::new();
    for part in routine.split(|line| line.text().starts_with("entry ")) {
        let mut own = Vec::new();
        for (target, _) in part.iter().filter_map(Line::assignment).filter(|(target, _)| mentions(target)) {
            if !own.contains(&target) {
                own.push(target);
            }
        }
        targets.append(&mut own);
    }
    targets
}
