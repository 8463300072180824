//! The options that say what to differentiate, and how.

use adfor_ad::{Driver, Job, Mode, Parallel, Pass, Scheme, Variables};
use adfor_ir::{Name, QUALIFIER};

const DEFAULT_PMAX: u32 = 16;
const LONGEST_NAME: usize = 63;

#[derive(clap::Args)]
#[command(next_help_heading = "What to differentiate")]
pub struct JobArgs {
    /// The top routine, which is differentiated with all that it calls [default: the one that has the variables]
    #[arg(long, value_name = "NAME", value_parser = qualified_name)]
    top: Option<Name>,

    /// The inputs to differentiate with respect to: arguments, COMMON members, module variables or components
    #[arg(long, value_name = "VARS", value_parser = path, value_delimiter = ',', required = true)]
    indep: Vec<Name>,

    /// The outputs to differentiate: variables of the same kinds, or the function's result
    #[arg(long, value_name = "VARS", value_parser = path, value_delimiter = ',', required = true)]
    dep: Vec<Name>,

    /// Work arrays whose derivative arrays you pass in yourself, filled with zeros
    #[arg(long, value_name = "VARS", value_parser = path, value_delimiter = ',')]
    work: Vec<Name>,

    /// The size of an argument whose last bound is * or 1, as in 'w(5*n)'
    #[arg(long, value_name = "ARRAY(BOUNDS)")]
    size: Vec<String>,

    /// Routines whose results do not depend on the independent variables
    #[arg(long, value_name = "NAMES", value_parser = qualified_name, value_delimiter = ',')]
    passive: Vec<Name>,

    /// Routines whose derivative routines you write yourself
    #[arg(long, value_name = "NAMES", value_parser = qualified_name, value_delimiter = ',')]
    supplied: Vec<Name>,

    /// Functions of one real argument whose derivatives you write, as NAME$d(order, x, d)
    #[arg(long, value_name = "NAMES", value_parser = qualified_name, value_delimiter = ',')]
    elementary: Vec<Name>,

    /// Routines whose loop converges to a fixed point: differentiate the solution, not the iterations
    #[arg(long, value_name = "NAMES", value_parser = qualified_name, value_delimiter = ',')]
    fixed_point: Vec<Name>,
    /// Differentiate SOLVER through its equation: it makes the last argument of the routine RESIDUAL zero
    #[arg(long, value_name = "SOLVER=RESIDUAL", value_parser = root, value_delimiter = ',')]
    root: Vec<(Name, Name)>,
    /// Variables to treat as constants wherever they occur: NAME, /BLOCK/ or ROUTINE:NAME
    #[arg(long, value_name = "VARS", value_parser = variables, value_delimiter = ',')]
    inactive: Vec<Variables>,
    /// Global variables or /BLOCKS/ that a --supplied, --passive or --root routine uses only as work space
    #[arg(long, value_name = "VARS", value_parser = variables, value_delimiter = ',')]
    scratch: Vec<Variables>,
    /// The top routine's procedure argument ARG will be the routine NAME
    #[arg(long, value_name = "ARG=NAME", value_parser = binding, value_delimiter = ',')]
    bind: Vec<(Name, Name)>,

    /// Local variables keep their values between calls, as under -fno-automatic
    #[arg(long)]
    static_locals: bool,

    /// How derivatives are propagated [default: forward]
    #[arg(long, value_enum, help_heading = OUTPUT)]
    mode: Option<Mode>,

    /// The order of the derivatives [default: 1, or what a driver needs]
    #[arg(long, value_name = "N", value_parser = count(), help_heading = OUTPUT)]
    order: Option<u32>,

    /// Add a routine that returns a whole Jacobian, gradient, Hessian or the like
    #[arg(long, value_enum, value_name = "KIND", value_delimiter = ',', help_heading = OUTPUT)]
    driver: Vec<Driver>,

    /// Share a driver's sweeps among OpenMP threads, or among the ranks of MPI_COMM_WORLD
    #[arg(long, value_enum, value_name = "KIND", help_heading = OUTPUT)]
    parallel: Option<Parallel>,

    /// The largest number of directions in one call [default: 16]
    #[arg(long, value_name = "N", value_parser = count(), help_heading = OUTPUT)]
    pmax: Option<u32>,

    /// Fix the number of directions at compile time
    #[arg(long, value_name = "N", value_parser = count(), help_heading = OUTPUT)]
    width: Option<u32>,

    /// The form of the derivative code: the fastest, or one assignment at a time, which is easier to read
    #[arg(long, value_enum, default_value = "auto", help_heading = OUTPUT)]
    scheme: Scheme,

    /// Routines to run again in the reverse sweep, instead of recording them on the tape
    #[arg(long, value_name = "NAMES", value_parser = qualified_name, value_delimiter = ',', help_heading = OUTPUT)]
    checkpoint: Vec<Name>,

    /// Reverse the time loop in routine NAME by binomial checkpointing, with N snapshots
    #[arg(long, value_name = "NAME=N", value_parser = snapshots, value_delimiter = ',', help_heading = OUTPUT)]
    snapshots: Vec<(Name, u32)>,

    /// The character in new names: $, or _ for standard Fortran
    #[arg(long, value_name = "CHAR", value_parser = separator, default_value = "$", help_heading = OUTPUT)]
    separator: char,

    /// The name of the derivative routine; the names of its drivers follow from it
    #[arg(long, value_name = "NAME", value_parser = name, help_heading = OUTPUT)]
    entry: Option<Name>,

    /// Write the original routines too, to be linked in their place
    #[arg(long, help_heading = OUTPUT)]
    standalone: bool,

    /// Count, by source line, the points without a derivative that a run meets
    #[arg(long, help_heading = OUTPUT)]
    monitor: bool,

    /// Count the adjoint's tape and time by routine and source line, for adfor_tape_report
    #[arg(long, help_heading = OUTPUT)]
    profile: bool,

    /// Leave out an optional pass
    #[arg(long, value_name = "PASS", value_parser = optional_pass, hide = true)]
    debug_disable: Vec<Pass>,
}

const OUTPUT: &str = "What to write";

impl JobArgs {
    pub fn to_job(&self) -> Job {
        Job {
            generic_top: None,
            top: self.top.clone(),
            independents: distinct(&self.indep),
            dependents: distinct(&self.dep),
            work: distinct(&self.work),
            sizes: distinct(&self.size),
            mode: self.mode,
            order: self.order,
            pmax: self.pmax.unwrap_or(DEFAULT_PMAX),
            pmax_is_default: self.pmax.is_none(),
            width: self.width,
            scheme: self.scheme,
            separator: self.separator,
            entry: self.entry.clone(),
            drivers: distinct(&self.driver),
            standalone: self.standalone,
            passive: distinct(&self.passive),
            supplied: distinct(&self.supplied),
            elementary: distinct(&self.elementary),
            monitor: self.monitor,
            profile: self.profile,
            bindings: distinct(&self.bind),
            checkpoints: distinct(&self.checkpoint),
            fixed_points: distinct(&self.fixed_point),
            roots: distinct(&self.root),
            inactive: distinct(&self.inactive),
            scratch: distinct(&self.scratch),
            snapshots: distinct(&self.snapshots),
            static_locals: self.static_locals,
            parallel: self.parallel,
            disabled: distinct(&self.debug_disable),
        }
    }
}

/// The first of each value, in the order given.
fn distinct<T: Clone + Ord>(values: &[T]) -> Vec<T> {
    let mut seen = std::collections::BTreeSet::new();
    values.iter().filter(|&value| seen.insert(value)).cloned().collect()
}

/// `NAME` or `MODULE::NAME`.
fn qualified_name(text: &str) -> Result<Name, String> {
    match text.split_once(QUALIFIER) {
        Some((module, own)) => Ok(format!("{}{QUALIFIER}{}", name(module)?, name(own)?).into()),
        None => name(text),
    }
}

/// A variable, or a component such as `a(2)%b%c`.
fn path(text: &str) -> Result<Name, String> {
    let part = |(position, part): (usize, &str)| {
        let (own, index) = part
            .trim_end()
            .strip_suffix(')')
            .and_then(|rest| rest.split_once('('))
            .map_or((part, None), |(own, index)| (own, Some(index)));
        let index = index
            .map(|own| own.trim().parse::<i32>().map_err(|_| "expected a whole number as the subscript"))
            .transpose()?;
        let own = if position == 0 { qualified_name(own)? } else { name(own)? };
        Ok(index.map_or(own.to_string(), |index| format!("{own}({index})")))
    };
    Ok(text.split('%').enumerate().map(part).collect::<Result<Vec<_>, String>>()?.join("%").into())
}

pub fn name(text: &str) -> Result<Name, String> {
    let text = text.trim();
    let is_name = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '$')
        && text.len() <= LONGEST_NAME;
    if is_name {
        Ok(text.to_ascii_lowercase().into())
    } else {
        Err(format!("expected a Fortran name: a letter, then letters, digits, `_` or `$`, {LONGEST_NAME} at most"))
    }
}

fn binding(text: &str) -> Result<(Name, Name), String> {
    let (argument, routine) = text.split_once('=').ok_or("expected ARG=NAME")?;
    Ok((name(argument)?, qualified_name(routine)?))
}

fn root(text: &str) -> Result<(Name, Name), String> {
    let (solver, residual) = text.split_once('=').ok_or("expected SOLVER=RESIDUAL")?;
    Ok((qualified_name(solver)?, qualified_name(residual)?))
}

fn variables(text: &str) -> Result<Variables, String> {
    if let Some(rest) = text.trim().strip_prefix('/') {
        let block = rest.strip_suffix('/').ok_or("expected `/` after the name of the block")?;
        return Ok(Variables::Block(if block.trim().is_empty() { Name::default() } else { name(block)? }));
    }
    match text.rsplit_once(':').filter(|(routine, _)| !routine.ends_with(':')) {
        Some((routine, own)) => Ok(Variables::Local(qualified_name(routine)?, name(own)?)),
        None => qualified_name(text).map(Variables::Named),
    }
}

fn snapshots(text: &str) -> Result<(Name, u32), String> {
    let (routine, count) = text.split_once('=').ok_or("expected NAME=N")?;
    let count =
        count.trim().parse::<i32>().ok().filter(|&count| count > 0).ok_or("expected a positive number after `=`")?;
    Ok((qualified_name(routine)?, count.unsigned_abs()))
}

fn optional_pass(text: &str) -> Result<Pass, &'static str> {
    let known = Pass::OPTIONAL.into_iter().find(|pass| pass.to_string() == text);
    known.ok_or("expected a name that `adfor gen --debug-passes` prints")
}

fn separator(text: &str) -> Result<char, &'static str> {
    text.parse().ok().filter(|c| matches!(c, '$' | '_')).ok_or("expected `$` or `_`")
}

/// A positive default INTEGER.
fn count() -> clap::builder::RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..=i64::from(i32::MAX))
}
