//! The manual's commands work, and it names every option and message.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Sandbox, root, with_examples};

/// The pages whose shell blocks run here, if they start in `examples/`.
const PAGES: [&str; 7] = [
    "README.md",
    "docs/tutorial.md",
    "docs/modes.md",
    "docs/check.md",
    "docs/explain.md",
    "docs/builds.md",
    "docs/adifor.md",
];

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let inside = |path: PathBuf| match path.extension() {
        None if path.is_dir() => files(&path, extension),
        own => Vec::from_iter(own.is_some_and(|own| own == extension).then_some(path)),
    };
    fs::read_dir(folder).unwrap().flat_map(|entry| inside(entry.unwrap().path())).collect()
}

fn read(paths: Vec<PathBuf>) -> String {
    paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

#[test]
fn the_commands_run() {
    for page in PAGES {
        let (sandbox, text) = (with_examples(), fs::read_to_string(root().join(page)).unwrap());
        let blocks = text.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        let blocks = Vec::from_iter(blocks.filter_map(|block| Some(&block[block.find("cd examples/")?..])));
        assert!(!blocks.is_empty(), "{page} has nothing to run");
        for block in blocks {
            sandbox.output(&String::from_iter(block.lines().map(|line| format!("{{ {line}\n}} || exit\n"))));
        }
    }
}

#[test]
fn every_option_is_described() {
    let (manual, sandbox) = (read(files(&root().join("docs"), "md")), Sandbox::with(&[]));
    let help = sandbox.output("for command in gen check explain; do adfor $command -h; done");
    let options = help.lines().filter_map(|line| line.strip_prefix("      --")?.split(' ').next());
    let missing = Vec::from_iter(options.filter(|option| !manual.contains(&format!("--{option}"))));
    assert!(help.contains("      --indep") && missing.is_empty(), "no page has {missing:?}");
}

#[test]
fn every_message_is_listed() {
    let manual = read(files(&root().join("docs"), "md"));
    let source = read(files(&root().join("crates"), "rs"));
    let calls = ["Diagnostic::error(", "Diagnostic::warning("].into_iter().flat_map(|call| source.split(call).skip(1));
    let codes = calls.filter_map(|rest| rest.trim_start().strip_prefix('"')?.split('"').next());
    let codes = Vec::from_iter(codes.filter(|code| code.starts_with(char::is_alphabetic)));
    let missing = Vec::from_iter(codes.iter().filter(|code| !manual.contains(&format!("`{code}`"))));
    assert!(codes.contains(&"no-source") && missing.is_empty(), "no page has {missing:?}");
}

#[test]
fn every_link_leads_somewhere() {
    for page in files(&root().join("docs"), "md").into_iter().chain([root().join("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor = || fs::read_to_string(&file).unwrap().lines().any(|line| anchor_of(line) == anchor);
            assert!(file.exists() && (anchor.is_empty() || has_anchor()), "{} links to {target}", page.display());
        }
    }
}

/// Empty for a line that is no heading.
fn anchor_of(line: &str) -> String {
    let heading = line.strip_prefix('#').unwrap_or_default().trim_start_matches('#').trim().to_lowercase();
    heading.replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
}
