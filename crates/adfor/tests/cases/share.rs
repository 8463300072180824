//! Which cases a run has time for.

use std::process::Command;

use crate::Outcome;
use crate::case::Case;

const SHARES: usize = 16;

#[derive(Clone, Copy)]
pub enum Share {
    All,
    /// From 1 to [`SHARES`]. Each case is in one of them, and a refusal, which costs little, in all.
    Part(usize),
}

impl Share {
    /// The part follows from the number of commits, so that it is the same for one commit and another for the next.
    pub fn from_environment() -> Outcome<Share> {
        if std::env::var_os("ADFOR_ALL_JOBS").is_some() {
            return Ok(Share::All);
        }
        let Ok(text) = std::env::var("ADFOR_SHARE") else {
            return Ok(Share::Part(commits().unwrap_or(0) % SHARES + 1));
        };
        match text.parse() {
            Ok(part @ 1..=SHARES) => Ok(Share::Part(part)),
            _ if text == "all" => Ok(Share::All),
            _ => Err(format!("ADFOR_SHARE is `{text}`; expected `all`, or a number from 1 to {SHARES}")),
        }
    }

    pub fn holds(self, case: &Case) -> bool {
        match self {
            Share::All => true,
            Share::Part(part) => case.refusal.is_some() || case.draw("share") % SHARES + 1 == part,
        }
    }

    pub fn announce(self) {
        if let Share::Part(part) = self {
            eprintln!(
                "This is share {part} of {SHARES} of the cases, which ADFOR_SHARE={part} repeats. \
                 `make test-all` runs every case in every mode."
            );
        }
    }
}

fn commits() -> Option<usize> {
    let mut git = Command::new("git");
    let output = git.current_dir(env!("CARGO_MANIFEST_DIR")).args(["rev-list", "--count", "HEAD"]).output().ok()?;
    String::from_utf8_lossy(&output.stdout).trim().parse().ok()
}
