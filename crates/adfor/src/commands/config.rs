//! `adfor.toml`. Its keys are the long options, so each job becomes a command line and is parsed as one.

use std::ffi::OsString;
use std::ops::Range;
use std::path::Path;

use adfor_ir::{Diagnostic, FileId, Span};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, CommandFactory, FromArgMatches, Parser};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use crate::args::read::operand;
use crate::commands::cli::{Cli, General, complaint};
use crate::console::diagnostics::reason;
use crate::console::{Context, Failure};

const FILE: &str = "adfor.toml";
const VERSION: &str = "1";
/// What makes a command line a job of its own.
const DEFINING: [&str; 5] = ["files", "top", "indep", "dep", "output"];
/// Keys that describe what `gen` writes, whatever an option of that name means elsewhere.
const FOR_GEN_ONLY: [&str; 2] = ["output", "depfile"];
/// Options that describe one run, and not a job.
const NOT_KEYS: [&str; 4] = ["help", "job", "verify", "skeleton"];

type Entry<'a> = (&'a Spanned<DeString<'a>>, &'a Spanned<DeValue<'a>>);

/// A command line that leaves the job to `adfor.toml`.
pub struct Request<'a> {
    words: &'a [OsString],
    pub general: General,
    command: String,
    given: ArgMatches,
}

impl<'a> Request<'a> {
    pub fn new(words: &'a [OsString]) -> Option<Request<'a>> {
        let lenient = Cli::command().mut_subcommands(|command| command.mut_args(|arg| arg.required(false)));
        let mut matches = lenient.try_get_matches_from(words).ok()?;
        let general = General::from_arg_matches(&matches).ok()?;
        let (command, given) = matches.remove_subcommand()?;
        let request = Request { words, general, command, given };
        let is_wanted = Path::new(FILE).exists() || !request.general.jobs.is_empty();
        let takes_jobs = ["gen", "check", "explain"].contains(&request.command.as_str());
        (takes_jobs && is_wanted && !DEFINING.iter().any(|id| request.gives(id))).then_some(request)
    }

    fn gives(&self, id: &str) -> bool {
        self.given.ids().any(|own| own == id) && self.given.value_source(id) == Some(ValueSource::CommandLine)
    }

    /// The chosen jobs in the order of the file. A fault in any job stops all.
    pub fn jobs(&self, context: &mut Context) -> Result<Vec<(String, Cli)>, Failure> {
        let file = context.files.open(Path::new(FILE)).map_err(|error| {
            context.diagnostics.bad_usage(format!("cannot read {FILE}: {}", reason(&error)), "run adfor in its folder")
        })?;
        context.settings.push(FILE.into());
        let mut cli = Cli::command();
        cli.build();
        let mut reader = Reader { request: self, cli, file, errors: Vec::new() };
        let jobs = reader.document(&String::from_utf8_lossy(&context.files.bytes(file)));
        context.diagnostics.extend(reader.errors);
        context.diagnostics.check().map(|()| jobs).map_err(|_| Failure::BadUsage)
    }
}

struct Reader<'a> {
    request: &'a Request<'a>,
    cli: Command,
    file: FileId,
    errors: Vec<Diagnostic>,
}

/// The options of a command that a job may set, by key.
fn options<'c>(cli: &'c Command, command: &str) -> impl Iterator<Item = (&'c str, &'c Arg)> {
    let arguments = cli.find_subcommand(command).into_iter().flat_map(Command::get_arguments);
    arguments
        .map(|arg| (arg.get_long().unwrap_or(arg.get_id().as_str()), arg))
        .filter(|(key, _)| !NOT_KEYS.contains(key))
}

impl Reader<'_> {
    fn fault(&mut self, at: Range<usize>, cause: impl Into<String>, remedy: impl Into<String>) {
        let span = Span { file: self.file, start: at.start as u32, end: at.end as u32 };
        self.errors.push(Diagnostic::error("config", span, cause, remedy));
    }

    fn document(&mut self, text: &str) -> Vec<(String, Cli)> {
        let document = match DeTable::parse(text) {
            Ok(document) => document.into_inner(),
            Err(error) => {
                self.fault(error.span().unwrap_or_default(), error.message(), "correct the TOML");
                return Vec::new();
            }
        };
        let version = document.get("version");
        if version.and_then(|value| value.get_ref().as_integer()).is_none_or(|number| number.as_str() != VERSION) {
            let cause = format!("this adfor reads format version {VERSION} only");
            self.fault(
                version.map_or(0..0, Spanned::span),
                cause,
                format!("start the file with `version = {VERSION}`"),
            );
            return Vec::new();
        }
        for key in document.keys().filter(|key| !["version", "defaults", "job"].contains(&key.get_ref().as_ref())) {
            let remedy = "put options under `[job.NAME]`, or under `[defaults]` for all jobs";
            self.fault(key.span(), format!("unknown key `{}`", key.get_ref()), remedy);
        }
        let (defaults, jobs) = (self.entries(document.get("defaults")), self.entries(document.get("job")));
        if jobs.is_empty() {
            self.fault(0..0, "there is no job", "add `[job.NAME]`, with `files`, `indep` and `dep`");
        }
        let (names, chosen) =
            (Vec::from_iter(jobs.iter().map(|job| job.0.get_ref().as_ref())), &self.request.general.jobs);
        for name in chosen.iter().filter(|name| !names.contains(&name.as_str())) {
            self.fault(0..0, format!("there is no job `{name}`"), format!("choose among {}", names.join(", ")));
        }
        let mut parsed = Vec::new();
        for (name, table) in jobs {
            let mut entries = self.entries(Some(table));
            let inherited =
                Vec::from_iter(defaults.iter().filter(|(key, _)| entries.iter().all(|(own, _)| own != key)));
            entries.extend(inherited);
            let is_chosen = chosen.is_empty() || chosen.iter().any(|chosen| chosen == name.get_ref());
            entries.retain(|&(key, _)| self.is_known(key));
            parsed.extend(is_chosen.then(|| self.job(name, &entries)).flatten());
        }
        parsed
    }

    fn entries<'t>(&mut self, table: Option<&'t Spanned<DeValue<'t>>>) -> Vec<Entry<'t>> {
        let Some(value) = table else { return Vec::new() };
        if !value.get_ref().is_table() {
            self.fault(value.span(), "this must be a table", "write `[job.NAME]` or `[defaults]` above the options");
        }
        let mut entries: Vec<Entry> = value.get_ref().as_table().into_iter().flatten().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        entries
    }

    fn is_known(&mut self, key: &Spanned<DeString>) -> bool {
        let known = ["gen", "check"].iter().flat_map(|command| options(&self.cli, command));
        let nearest = known.map(|(name, _)| (strsim::damerau_levenshtein(key.get_ref(), name), name)).min();
        let remedy = match nearest {
            Some((0, _)) => return true,
            Some((..=2, name)) => format!("did you mean `{name}`?"),
            _ => "the keys are `files` and the long options of `adfor gen` and `adfor check`".into(),
        };
        self.fault(key.span(), format!("unknown key `{}`", key.get_ref()), remedy);
        false
    }

    fn job(&mut self, name: &Spanned<DeString>, entries: &[Entry]) -> Option<(String, Cli)> {
        let (request, mut words) = (self.request, self.request.words.to_vec());
        for (key, value) in entries {
            let key = key.get_ref().as_ref();
            let Some((_, arg)) = options(&self.cli, &request.command).find(|(own, _)| *own == key) else { continue };
            if request.gives(arg.get_id().as_str()) || (request.command != "gen" && FOR_GEN_ONLY.contains(&key)) {
                continue;
            }
            match as_words(key, arg, value.get_ref()) {
                Ok(more) => words.extend(more),
                Err(remedy) => self.fault(value.span(), format!("this value does not suit `{key}`"), remedy),
            }
        }
        match Cli::try_parse_from(words) {
            Ok(cli) => return Some((name.get_ref().to_string(), cli)),
            Err(_) if !self.errors.is_empty() => {}
            Err(error) => {
                let cause = format!("in job `{}`: {}", name.get_ref(), complaint(&error));
                self.fault(name.span(), cause, format!("each key is an option of `adfor {} --help`", request.command));
            }
        }
        None
    }
}

/// The words of a command line that give an option this value, or what is wrong with it.
fn as_words(key: &str, arg: &Arg, value: &DeValue) -> Result<Vec<OsString>, String> {
    let text = match value {
        _ if !arg.get_action().takes_values() => {
            let is_set = value.as_bool().ok_or("write `true` or `false`")?;
            return Ok(Vec::from_iter(is_set.then(|| format!("--{key}").into())));
        }
        DeValue::Array(items) if matches!(arg.get_action(), ArgAction::Append) => {
            let each = items.iter().map(|item| as_words(key, arg, item.get_ref()));
            return each.collect::<Result<Vec<_>, _>>().map(|words| words.concat());
        }
        DeValue::String(text) => text,
        DeValue::Integer(number) if number.radix() == 10 => number.as_str(),
        DeValue::Float(number) => number.as_str(),
        _ => return Err("write a string or a decimal number".into()),
    };
    if !arg.is_positional() {
        return Ok(vec![format!("--{key}={text}").into()]);
    }
    // As in a shell, a pattern that matches nothing stands for itself, and is reported when it is opened.
    let matched: Vec<OsString> = glob::glob(text).into_iter().flatten().flatten().map(|path| operand(&path)).collect();
    Ok(if matched.is_empty() { vec![operand(Path::new(text))] } else { matched })
}
