//! Whether a cut-down program is still valid, and still fails as the whole one did.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crate::modes::{self, Mode};
use crate::reference::Reference;
use crate::shared_objects::SharedObjects;
use crate::toolchain::{make_folder, write};
use crate::trial::Trial;
use crate::{Outcome, header};

/// Arithmetic on an unset real stops the program, and an unset integer has another value than in the ordinary build.
const STRICT_FLAGS: [&str; 2] = ["-ffpe-trap=invalid", "-finit-integer=1000002"];
/// A cut may leave a loop that never ends.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct Judge {
    mode: &'static Mode,
    symptom: String,
    folder: PathBuf,
    shared: Arc<SharedObjects>,
}

impl Judge {
    pub fn new(mode: &'static Mode, failure: &str, folder: PathBuf, shared: Arc<SharedObjects>) -> Judge {
        Judge { mode, symptom: symptom(failure), folder, shared }
    }

    pub fn failure_of(&self, text: &str) -> Option<String> {
        let verdict = self.judge(text);
        fs::remove_dir_all(&self.folder).ok()?;
        verdict.ok()
    }

    /// The cheapest steps come first. An error says why the program will not do.
    fn judge(&self, text: &str) -> Outcome<String> {
        let file = make_folder(self.folder.clone())?.join("small.f");
        write(&file, text)?;
        let case = header::read(&file)?;
        let mut strict_case = case.clone();
        strict_case.flags.extend(STRICT_FLAGS.map(String::from));
        strict_case.patience = PATIENCE;
        let strict = Reference::new(strict_case, self.folder.join("strict"), self.shared.clone());
        let strict_run = &strict.original()?.run;

        let reference = Reference::new(case, self.folder.join("plain"), self.shared.clone());
        Trial::new(&reference, "strict")?.check_against_original(strict_run)?;
        modes::named("original")?.test(&reference)?;
        let failure = self.mode.test(&reference).err().ok_or("it passes")?;
        if symptom(&failure) == self.symptom { Ok(failure) } else { Err(failure) }
    }
}

/// What a failure has in common with those of the same fault in a smaller program.
pub fn symptom(message: &str) -> String {
    let after = |marker: &str| Some(message.split_once(marker)?.1.lines().next()?.trim());
    let without_names = |text: &str| {
        let outside_quotes = text.split(['\'', '`', '‘', '’']).step_by(2);
        outside_quotes.collect::<String>().replace(|c: char| c.is_ascii_digit(), "")
    };
    if let Some(code) = after("error[").and_then(|rest| rest.split(']').next()) {
        return format!("refused with {code}");
    }
    if let Some(cause) = ["panicked at", "Error:", "runtime error:", "signal:"].into_iter().find_map(after) {
        return without_names(cause);
    }
    if !message.contains("numbers differ") {
        let first_line = message.lines().next().unwrap_or_default();
        return if message.contains("exit status") { "a program stops".into() } else { without_names(first_line) };
    }
    let is_finite = !["got NaN", "got inf", "got -inf"].iter().any(|got| message.contains(got));
    if is_finite { "wrong numbers" } else { "numbers that are not finite" }.into()
}
