//! The shape of adfor's own source.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use petgraph::graph::DiGraph;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::root;

const MOST_FILES_FOR_A_TYPE: usize = 6;

/// The tokens of a file, with `{` and `}` for the ends of a block. Comments and literals are left out.
fn tokens(text: &str) -> Vec<String> {
    fn flatten(stream: TokenStream, out: &mut Vec<String>) {
        for token in stream {
            match token {
                TokenTree::Group(group) => {
                    let is_block = group.delimiter() == Delimiter::Brace;
                    out.push(if is_block { "{" } else { "(" }.into());
                    flatten(group.stream(), out);
                    out.push(if is_block { "}" } else { ")" }.into());
                }
                TokenTree::Literal(_) => {}
                word => out.push(word.to_string()),
            }
        }
    }
    let mut out = Vec::new();
    flatten(text.parse().unwrap(), &mut out);
    out
}

/// Each file of a crate, by its path below `src`.
type Sources = BTreeMap<PathBuf, Vec<String>>;

fn crates() -> Vec<Sources> {
    let read = |folder: PathBuf| {
        let files = glob::glob(&format!("{}/**/*.rs", glob::Pattern::escape(folder.to_str().unwrap()))).unwrap();
        let entry =
            |file: PathBuf| (file.strip_prefix(&folder).unwrap().into(), tokens(&fs::read_to_string(&file).unwrap()));
        files.map(|file| entry(file.unwrap())).collect()
    };
    let all = Vec::from_iter(
        fs::read_dir(root().join("crates")).unwrap().map(|entry| read(entry.unwrap().path().join("src"))),
    );
    assert!(all.len() > 5 && all.iter().all(|sources: &Sources| !sources.is_empty()));
    all
}

fn module_of(file: &Path) -> &str {
    file.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs")
}

/// The module behind each name at the crate's root: the modules, and what those that it re-exports from define.
fn root_names(sources: &Sources) -> BTreeMap<&str, &str> {
    let mut names = BTreeMap::new();
    let exports = sources.get(Path::new("lib.rs")).map_or(&[][..], Vec::as_slice);
    for (file, tokens) in sources {
        let module = module_of(file);
        if exports.windows(3).any(|words| words == ["pub", "use", module]) {
            let is_item = |words: &&[String]| {
                words[0] == "pub" && ["struct", "enum", "type", "trait", "const"].contains(&words[1].as_str())
            };
            names.extend(tokens.windows(3).filter(is_item).map(|words| (words[2].as_str(), module)));
        }
    }
    names.extend(sources.keys().map(|file| (module_of(file), module_of(file))));
    names
}

/// The first names of the paths that start at the crate's root. After `use crate::*`, that may be any name of a type.
fn names_from_root<'t>(file: &Path, tokens: &'t [String]) -> Vec<&'t str> {
    let is_top = file.iter().count() == 1 || (file.iter().count() == 2 && file.ends_with("mod.rs"));
    let is_root = |word: &String| word == "crate" || (is_top && word == "super");
    let mut names = Vec::new();
    for (start, _) in tokens.windows(3).enumerate().filter(|(_, words)| is_root(&words[0]) && words[1..] == [":", ":"])
    {
        let rest = &tokens[start + 3..];
        match rest[0].as_str() {
            "*" => {
                let unqualified =
                    tokens.windows(2).filter(|pair| pair[0] != ":" && pair[1].starts_with(char::is_uppercase));
                names.extend(unqualified.map(|pair| pair[1].as_str()));
            }
            "{" => {
                let list = rest.windows(2).take_while(|pair| pair[0] != ";");
                names.extend(list.filter(|pair| pair[0] == "{" || pair[0] == ",").map(|pair| pair[1].as_str()));
            }
            name => names.push(name),
        }
    }
    names
}

fn import_cycles(sources: &Sources) -> Vec<Vec<&str>> {
    let (names, mut imports) = (root_names(sources), DiGraph::<&str, ()>::new());
    let modules = BTreeSet::from_iter(sources.keys().map(|file| module_of(file)));
    let nodes = BTreeMap::from_iter(modules.into_iter().map(|module| (module, imports.add_node(module))));
    for (file, tokens) in sources.iter().filter(|(file, _)| !["lib", "main"].contains(&module_of(file))) {
        for module in names_from_root(file, tokens).into_iter().filter_map(|name| names.get(name)) {
            imports.add_edge(nodes[module_of(file)], nodes[module], ());
        }
    }
    let cycles = petgraph::algo::tarjan_scc(&imports).into_iter().filter(|modules| modules.len() > 1);
    cycles.map(|cycle| cycle.into_iter().map(|node| imports[node]).collect()).collect()
}

/// The types that have `impl` blocks in too many files.
fn scattered_types(sources: &Sources) -> Vec<&str> {
    let mut files: BTreeMap<&str, BTreeSet<&Path>> = BTreeMap::new();
    for (file, tokens) in sources {
        let starts_item =
            |&at: &usize| tokens[at] == "impl" && (at == 0 || ["}", ";", ")"].contains(&tokens[at - 1].as_str()));
        for start in (0..tokens.len()).filter(starts_item) {
            let (mut depth, mut name) = (0, None);
            for word in tokens[start + 1..].iter().take_while(|word| *word != "{" && *word != "where") {
                match word.as_str() {
                    "<" => depth += 1,
                    ">" => depth -= 1,
                    word if depth == 0 => name = Some(word),
                    _ => {}
                }
            }
            files.entry(name.unwrap()).or_default().insert(file);
        }
    }
    files.into_iter().filter(|(_, files)| files.len() > MOST_FILES_FOR_A_TYPE).map(|(name, _)| name).collect()
}

#[test]
fn no_crate_has_an_import_cycle() {
    crates().iter().for_each(|sources| assert_eq!(import_cycles(sources), [] as [Vec<&str>; 0]));
}

#[test]
fn no_type_is_scattered() {
    crates().iter().for_each(|sources| assert_eq!(scattered_types(sources), [] as [&str; 0]));
}

#[test]
fn the_checks_find_what_they_look_for() {
    let sources =
        |files: &[(&str, &str)]| Sources::from_iter(files.iter().map(|(name, text)| (name.into(), tokens(text))));
    for import in ["use crate::a::A;", "use crate::{A, c};", "use super::a;", "use crate::*; fn f() -> A {}"] {
        let files = [("lib.rs", "pub use a::A;"), ("a/inner.rs", "use crate::b; pub struct A;"), ("b.rs", import)];
        assert_eq!(import_cycles(&sources(&files)).len(), 1, "{import}");
    }
    let files = ["a.rs", "b.rs", "c.rs", "d.rs", "e.rs", "f.rs", "g.rs"].map(|name| (name, "impl<'a> Wide<'a> {}"));
    assert_eq!(scattered_types(&sources(&files)), ["Wide"]);
    assert!(scattered_types(&sources(&files[1..])).is_empty());
}
