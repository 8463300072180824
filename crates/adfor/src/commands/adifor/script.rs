//! The `KEY = value` settings of an ADIFOR 2 script and command line.

use std::collections::BTreeMap;
use std::path::Path;

use adfor_ir::{Diagnostic, FileId, Span};

use crate::console::diagnostics::reason;
use crate::console::{Context, Failure};

const KEYS: [&str; 16] = [
    "AD_SCRIPT",
    "AD_PROG",
    "AD_TOP",
    "AD_IVARS",
    "AD_DVARS",
    "AD_OVARS",
    "AD_PMAX",
    "AD_OUTPUT_DIR",
    "AD_PREFIX",
    "AD_EXCEPTION_FLAVOR",
    "AD_SUPPRESS_LDG",
    "AD_SUPPRESS_NUM_COLS",
    "AD_SCALAR_GRADIENTS",
    "ADFOR_PIN",
    "ADFOR_OPTIONS",
    "ADFOR_EHRPT",
];

#[derive(Default)]
pub struct Script {
    settings: BTreeMap<&'static str, (String, Span)>,
    pub errors: Vec<Diagnostic>,
}

/// The file that a key names, and its lines without comments, each with its position.
pub fn read_lines(key: &str, path: &str, context: &mut Context) -> Result<Vec<(String, Span)>, Failure> {
    let file: FileId = context.files.open(Path::new(path)).map_err(|error| {
        let cause = format!("cannot read `{path}`: {}", reason(&error));
        context.diagnostics.refuse([Diagnostic::error("unreadable-file", Span::NONE, cause, format!("check {key}"))])
    })?;
    let (mut lines, mut start, mut continues) = (Vec::<(String, Span)>::new(), 0, false);
    for line in context.files.bytes(file).split_inclusive(|&byte| byte == b'\n') {
        let code = line.split(|&byte| byte == b'#').next().unwrap_or_default().trim_ascii_end();
        let text = String::from_utf8_lossy(code.strip_suffix(b"\\").unwrap_or(code));
        match lines.last_mut() {
            Some((earlier, _)) if continues => *earlier += &format!(" {text}"),
            _ if code.is_empty() => {}
            _ => lines.push((text.into(), Span { file, start, end: start + code.len() as u32 })),
        }
        (start, continues) = (start + line.len() as u32, code.ends_with(b"\\"));
    }
    Ok(lines)
}

impl Script {
    /// The command line overrides the script.
    pub fn read(words: &[String], context: &mut Context) -> Result<Script, Failure> {
        let (mut given, mut script) = (Script::default(), Script::default());
        words.iter().for_each(|word| given.set(word, Span::NONE));
        if let Some(path) = given.get("AD_SCRIPT") {
            read_lines("AD_SCRIPT", path, context)?.iter().for_each(|(line, span)| script.set(line, *span));
            if script.get("AD_SCRIPT").is_some() {
                script.reject("AD_SCRIPT", "give it on the command line only");
            }
        }
        script.settings.append(&mut given.settings);
        script.errors.append(&mut given.errors);
        Ok(script)
    }

    fn fault(&mut self, span: Span, cause: String, remedy: impl Into<String>) {
        self.errors.push(Diagnostic::error("script", span, cause, remedy));
    }

    fn set(&mut self, text: &str, span: Span) {
        let Some((key, value)) = text.split_once('=') else {
            return self.fault(span, format!("`{}` sets no key", text.trim()), "write `KEY = value`");
        };
        let key = key.trim().to_ascii_uppercase();
        match KEYS.iter().map(|known| (strsim::damerau_levenshtein(&key, known), *known)).min().expect("there are keys")
        {
            (0, key) => drop(
                self.settings.insert(if key == "AD_OVARS" { "AD_DVARS" } else { key }, (value.trim().into(), span)),
            ),
            (..=2, near) => self.fault(span, format!("unknown key `{key}`"), format!("did you mean `{near}`?")),
            _ => self.fault(
                span,
                format!("unknown key `{key}`"),
                format!("remove it, if the job can do without; the keys are {}", KEYS.join(", ")),
            ),
        }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.settings.get(key).map(|(value, _)| value.as_str())
    }

    /// Reports a value that is wrong or missing.
    pub fn reject(&mut self, key: &str, remedy: impl Into<String>) {
        match self.settings.get(key) {
            Some((value, span)) => self.fault(*span, format!("`{value}` does not suit {key}"), remedy),
            None => self.fault(Span::NONE, format!("{key} is not set"), remedy),
        }
    }

    pub fn required(&mut self, key: &str) -> String {
        let value = self.get(key).unwrap_or_default().to_string();
        if value.is_empty() {
            self.reject(key, "set it in the script, or on the command line");
        }
        value
    }

    pub fn flag(&mut self, key: &str) -> Option<bool> {
        let value = self.get(key)?.to_ascii_lowercase().parse().ok();
        if value.is_none() {
            self.reject(key, "write `true` or `false`");
        }
        value
    }
}
