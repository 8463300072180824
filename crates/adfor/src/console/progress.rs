//! A line on the terminal that names the current stage, once a command has taken a second.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::to_standard_error;

const TICK: Duration = Duration::from_millis(250);
const ERASE_LINE: &str = "\r\x1b[K";

/// The default shows nothing.
#[derive(Default)]
pub struct Progress(Option<(Sender<&'static str>, JoinHandle<()>)>);

impl Progress {
    pub fn on_terminal() -> Progress {
        if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|name| name == "dumb") {
            return Progress(None);
        }
        let (sender, stages) = mpsc::channel();
        let draw = move || {
            let (start, mut stage, mut is_shown) = (Instant::now(), "working", false);
            loop {
                match stages.recv_timeout(TICK) {
                    Ok(next) => stage = next,
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
                if let seconds @ 1.. = start.elapsed().as_secs() {
                    to_standard_error(format!("{ERASE_LINE}adfor: {stage} ({seconds} s)").as_bytes());
                    is_shown = true;
                }
            }
            if is_shown {
                to_standard_error(ERASE_LINE.as_bytes());
            }
        };
        Progress(thread::Builder::new().spawn(draw).ok().map(|thread| (sender, thread)))
    }

    pub fn stage(&self, name: &'static str) {
        self.0.iter().for_each(|(sender, _)| _ = sender.send(name));
    }

    /// Erases the line, and shows no more.
    pub fn finish(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            thread.join().ok();
        }
    }
}
