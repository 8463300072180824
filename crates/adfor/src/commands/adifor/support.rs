//! `ehrpt`, with the part of the run-time library that it needs. An old Makefile compiles only fixed-form files.

const MONITOR: [&str; 2] = [include_str!("../../../runtime/errors.f90"), include_str!("../../../runtime/monitor.f90")];
const REPORTING: &str = "subroutine ehrpt\n  call adfor_report(6)\nend\n";
const SILENT: &str = "subroutine ehrpt\n  write (6, *) 'ehrpt: the performance flavor counts no events'\nend\n";
const LAST_COLUMN: usize = 72;

pub fn text(monitors: bool) -> String {
    let free = if monitors { [MONITOR[0], MONITOR[1], REPORTING].concat() } else { SILENT.into() };
    format!("\nc     Reports the points without a derivative that the run has met.\n{}", fixed_form(&free))
}

/// For text whose comments stand on lines of their own, and that has no labels.
fn fixed_form(free: &str) -> String {
    let (mut fixed, mut continues) = (String::new(), false);
    for line in free.lines().filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('!')) {
        let mut rest = line.trim_end_matches(['&', ' ']);
        while !rest.is_empty() {
            let (piece, after) = rest.split_at(break_point(rest, LAST_COLUMN - 6));
            fixed += &format!("     {}{piece}\n", if continues { '&' } else { ' ' });
            (rest, continues) = (after, true);
        }
        continues = line.ends_with('&');
    }
    fixed
}

/// The last blank within `room` that is in no character constant, so that the text means the same at any line length.
fn break_point(text: &str, room: usize) -> usize {
    let is_free = |&at: &usize| text.as_bytes()[at] == b' ' && text[..at].matches('\'').count().is_multiple_of(2);
    if text.len() <= room { text.len() } else { (1..=room).rev().find(is_free).expect("the tests compile this text") }
}
