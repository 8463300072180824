//! One test program, with its options and inputs.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// How the harness stores a value. COMPLEX is two reals, and LOGICAL an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Double,
    Single,
    Integer,
}

/// An argument, the result or a COMMON member of the top routine.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub kind: Kind,
    pub complex: bool,
    /// On entry, in storage order.
    pub values: Vec<f64>,
}

#[derive(Clone, Debug)]
pub enum Argument {
    Variable(String),
    /// A character constant, as written.
    Text(String),
    Procedure(String),
}

#[derive(Clone, Debug)]
pub struct Common {
    pub block: String,
    pub members: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Case {
    /// `group/stem`.
    pub name: String,
    pub file: PathBuf,
    pub top: String,
    pub is_function: bool,
    pub arguments: Vec<Argument>,
    pub commons: Vec<Common>,
    pub variables: Vec<Variable>,
    pub independents: Vec<String>,
    pub dependents: Vec<String>,
    pub work: Vec<String>,
    /// For `adfor gen`.
    pub options: Vec<String>,
    /// For `adfor gen --mode reverse` alone.
    pub adjoint_options: Vec<String>,
    /// Its adjoints have checkpoints and snapshots at places that are drawn at random.
    pub has_random_reruns: bool,
    /// For every adfor command that reads the sources.
    pub reading: Vec<String>,
    /// For every gfortran run.
    pub flags: Vec<String>,
    /// Names and values, for every program that is built from the case.
    pub environment: Vec<(String, String)>,
    /// What adfor reads, relative to the case's folder. The case's own file is first.
    pub sources: Vec<String>,
    /// Linked, but not shown to adfor.
    pub hidden: Vec<String>,
    pub check_bounds: bool,
    pub optimise: bool,
    pub tolerance: f64,
    /// How long one of its programs may run.
    pub patience: Duration,
    /// A row for each dependent, in place of differences.
    pub jacobian: Vec<Vec<f64>>,
    /// A full matrix for each dependent, in place of differences.
    pub hessians: Vec<Vec<f64>>,
    pub warnings: Vec<String>,
    pub any_warnings: bool,
    pub refusal: Option<String>,
    pub snapshot: bool,
    /// Names of modes and variants.
    pub skip: Vec<String>,
    /// Run only one variant of each mode: this one, counted cyclically.
    pub variant: Option<usize>,
}

impl Case {
    pub fn folder(&self) -> &Path {
        self.file.parent().expect("a case is in a group")
    }

    pub fn is_free_form(&self) -> bool {
        self.file.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("f90"))
    }

    /// The name of a file in the case's own source form.
    pub fn source_named(&self, stem: &str) -> String {
        format!("{stem}.{}", if self.is_free_form() { "f90" } else { "f" })
    }

    pub fn variable(&self, name: &str) -> &Variable {
        self.variables.iter().find(|variable| variable.name == name).expect("the header was checked")
    }

    /// The variables that get derivative arguments, in command-line order.
    pub fn differentiated(&self) -> Vec<&Variable> {
        let mut names: Vec<&String> = Vec::new();
        for name in self.independents.iter().chain(&self.dependents).chain(&self.work) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names.into_iter().map(|name| self.variable(name)).collect()
    }

    /// The independents as a driver numbers them: each a variable and a position in its `values`.
    pub fn inputs(&self) -> Vec<(&str, usize)> {
        self.flatten(&self.independents)
    }

    /// The dependents as a driver numbers them.
    pub fn outputs(&self) -> Vec<(&str, usize)> {
        self.flatten(&self.dependents)
    }

    fn flatten<'a>(&self, names: &'a [String]) -> Vec<(&'a str, usize)> {
        names.iter().flat_map(|name| (0..self.variable(name).values.len()).map(move |i| (name.as_str(), i))).collect()
    }

    /// The type of a driver's real arrays.
    pub fn widest_kind(&self) -> Kind {
        let mut names = self.independents.iter().chain(&self.dependents);
        if names.any(|name| self.variable(name).kind == Kind::Double) { Kind::Double } else { Kind::Single }
    }

    /// The highest order of derivative that the case has an oracle for.
    pub fn known_order(&self) -> usize {
        match (self.jacobian.is_empty(), self.hessians.is_empty()) {
            (true, _) => usize::MAX,
            (false, true) => 1,
            (false, false) => 2,
        }
    }

    pub fn is_standalone(&self) -> bool {
        self.options.iter().any(|option| option == "--standalone")
    }

    /// A number that is fixed for the case, to choose among what runs by turns.
    pub fn turn(&self) -> usize {
        if self.variant.is_some() { self.draw("turn") } else { self.name.bytes().map(usize::from).sum() }
    }

    /// A number that is fixed for the case and the purpose, and unrelated to that for any other purpose. A random
    /// program keeps its numbers under another name.
    pub fn draw(&self, purpose: &str) -> usize {
        let identity = self.variant.map_or(self.name.clone(), |number| number.to_string());
        let mix = |seed: u64, byte: u8| seed.wrapping_mul(257).wrapping_add(byte.into());
        ChaCha8Rng::seed_from_u64(identity.bytes().chain(purpose.bytes()).fold(0, mix)).random::<u16>().into()
    }

    pub fn skips(&self, name: &str) -> bool {
        self.skip.iter().any(|skipped| skipped == name)
    }
}

impl Variable {
    /// Where `values[position]` has its derivative number `row`, in an object with `rows` of them for each element.
    pub fn derivative_position(&self, position: usize, row: usize, rows: usize) -> usize {
        let parts = if self.complex { 2 } else { 1 };
        (position / parts * rows + row) * parts + position % parts
    }
}

pub fn name_of(file: &Path) -> String {
    let group = file.parent().and_then(Path::file_name).unwrap_or_default();
    format!("{}/{}", group.display(), file.file_stem().unwrap_or_default().display())
}
