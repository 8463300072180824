//! Runs one program of a check. Each call has a process of its own, so all start from the same saved state.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::fmt::Write;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::last_lines;
use crate::console::diagnostics::reason;

const LONGEST_PAUSE: Duration = Duration::from_millis(20);
const LOG_TAIL: u64 = 4096;

/// A number of up to 106 bits.
#[derive(Clone, Copy)]
pub struct Wide {
    pub high: f64,
    low: f64,
}

impl Wide {
    pub fn minus(self, other: Wide) -> f64 {
        (self.high - other.high) + (self.low - other.low)
    }
}

/// The numbers, or why there are none.
pub type Reply = Result<Rc<[Wide]>, String>;

pub struct Executable {
    path: PathBuf,
    /// How many numbers of a request it reads.
    reads: usize,
    timeout: Cell<Duration>,
    replies: RefCell<HashMap<String, Reply>>,
}

impl Executable {
    pub fn new(path: PathBuf, reads: usize, timeout: Duration) -> Executable {
        Executable { path, reads, timeout: Cell::new(timeout), replies: RefCell::default() }
    }

    /// The reply to the request `base + step * motion`.
    pub fn reply(&self, base: &[f64], motion: &[f64], step: f64) -> Reply {
        let mut request = String::new();
        for (base, motion) in base.iter().zip(motion).take(self.reads) {
            // Adding zero gives -0 the text of 0.
            _ = writeln!(request, "{base:e} {:.17e}", step * motion + 0.0);
        }
        let run = |request: &String| {
            self.run(request).unwrap_or_else(|error| Err(format!("cannot be run: {}", reason(&error))))
        };
        self.replies.borrow_mut().entry(request).or_insert_with_key(run).clone()
    }

    fn run(&self, request: &str) -> io::Result<Reply> {
        let [request_file, reply_file] = ["request", "reply"].map(|extension| self.path.with_extension(extension));
        fs::write(&request_file, request)?;
        fs::write(&reply_file, "")?;
        let mut log = tempfile::tempfile_in(self.path.parent().expect("it is in a folder"))?;
        let start = Instant::now();
        let status = self.wait(Command::new(&self.path).args([&request_file, &reply_file]), &log)?;
        let reply = fs::read_to_string(reply_file)?;
        if let Some(numbers) = reply.strip_suffix("end\n").and_then(|text| text.lines().map(wide).collect()) {
            // A call nearby that takes far longer than this one is caught in a loop.
            self.timeout.set(self.timeout.get().min(start.elapsed() * 100 + Duration::from_secs(20)));
            return Ok(Ok(numbers));
        }
        let mut printed = Vec::new();
        log.seek(SeekFrom::Start(log.metadata()?.len().saturating_sub(LOG_TAIL)))?;
        log.read_to_end(&mut printed)?;
        let what = match status {
            Some(status) => format!("stops before it returns ({status})"),
            None => format!("does not return within {} s", self.timeout.get().as_secs()),
        };
        Ok(Err(if printed.is_empty() { what } else { format!("{what}, and prints:\n{}", last_lines(&printed)) }))
    }

    /// `None` if the time runs out.
    fn wait(&self, command: &mut Command, log: &File) -> io::Result<Option<ExitStatus>> {
        let mut child = command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log.try_clone()?).spawn()?;
        let start = Instant::now();
        while start.elapsed() < self.timeout.get() {
            if let Some(status) = child.try_wait()? {
                return Ok(Some(status));
            }
            std::thread::sleep((start.elapsed() / 8).clamp(Duration::from_micros(200), LONGEST_PAUSE));
        }
        child.kill()?;
        child.wait().map(|_| None)
    }
}

fn wide(line: &str) -> Option<Wide> {
    let mut parts = line.split_whitespace().map(|word| word.parse().ok());
    Some(Wide { high: parts.next()??, low: parts.next()?? })
}
