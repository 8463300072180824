//! `adfor gen`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use adfor_ad::{Generated, Pass, generate};
use adfor_ir::{Diagnostic, Program, Routine, Span};

use crate::args::job::JobArgs;
use crate::args::read::ReadArgs;
use crate::console::{Context, Failure};
use crate::output::report::Report;
use crate::output::{self, Destination, depfile, verify};

const EXAMPLES: &str = "\
Examples:
  adfor gen --indep x --dep f model.f
  adfor gen --top resid --indep x,p --dep r --driver jacobian -I include src/*.f
  adfor gen --verify      # the jobs of adfor.toml";

/// Write derivative code
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Where to write; `-` is standard output [default: g_NAME.f for a top routine in NAME.f, or .f90 with modules]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write nothing; fail with a diff if the output on disk is not what would be written
    #[arg(long)]
    verify: bool,

    /// Also write the headings and declarations of the --supplied routines, to a new file
    #[arg(long, value_name = "FILE", requires = "supplied", conflicts_with = "verify")]
    skeleton: Option<PathBuf>,

    /// Print the names of the optional passes
    #[arg(long, exclusive = true, hide = true)]
    debug_passes: bool,

    /// Print the program after a pass
    #[arg(long, value_enum, value_name = "PASS", hide = true)]
    debug_dump: Option<Pass>,

    #[command(flatten)]
    job: JobArgs,

    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args, context: &mut Context) -> Result<String, Failure> {
    if args.debug_passes {
        let names = String::from_iter(Pass::OPTIONAL.map(|pass| format!("{pass}\n")));
        return output::write_all(&[(&Destination::StandardOutput, names.as_bytes())], context).map(|()| String::new());
    }
    let (job, program, inputs) = super::read_job(&args.job, &args.read, context)?;
    let mut dump = None;
    let outcome = generate(program, &job, &mut |pass, routines| {
        if args.debug_dump == Some(pass) {
            let routines = routines.iter().copied().map(Routine::clone).collect();
            dump = Some(adfor_ir::print::program(&Program { routines, ..Program::default() }));
        }
    });
    if let Some(text) = dump {
        output::write_all(&[(&Destination::StandardOutput, &text)], context)?;
    }
    let mut generated = outcome.map_err(|errors| context.diagnostics.refuse(errors))?;
    output::runtime::include_solver_parts(&mut generated);
    context.diagnostics.extend(generated.warnings.iter().cloned());

    let default_name = || default_name(&generated, context.files.path(generated.top.file));
    let destination = Destination::new(&args.output.clone().unwrap_or_else(default_name));
    if generated.program.verbatim.as_ref().is_some_and(|(form, _)| *form != destination.form(&generated.program)) {
        let remedy = "end the name in `.f90` for free form, and in `.f` for fixed form";
        return Err(context
            .diagnostics
            .bad_usage("with `--standalone`, the output must have the source form of your modules", remedy));
    }
    let text = destination.printed(&generated.program);
    if args.verify {
        return verify::compare(&destination, &text, context).map(|()| format!("{destination} is up to date\n"));
    }
    if let Some(path) = &args.skeleton {
        write_skeleton(path, &generated.skeletons, &destination, context)?;
    }
    depfile::write_with(&destination, &text, args.read.depfile.as_deref(), &inputs, context)?;

    let report = Report {
        generated: &generated,
        text: &text,
        job: &job,
        read: &args.read,
        inputs: &inputs,
        destination: &destination,
    };
    Ok(report.to_string())
}

/// The user fills that file in, so it is never replaced.
fn write_skeleton(path: &Path, routines: &Program, output: &Destination, context: &mut Context) -> Result<(), Failure> {
    if path.is_file() || output.path() == Some(path) {
        let cause = format!("the skeleton would replace `{}`", path.display());
        let error = Diagnostic::error("output-clash", Span::NONE, cause, "name a new file, or leave out `--skeleton`");
        return Err(context.diagnostics.refuse(vec![error]));
    }
    let destination = Destination::new(path);
    output::write_all(&[(&destination, &destination.printed(routines))], context)
}

fn default_name(generated: &Generated, top_file: Option<PathBuf>) -> PathBuf {
    let mut name = OsString::from(generated.file_prefix);
    name.extend(top_file.as_deref().and_then(Path::file_stem));
    name.push(if adfor_ir::print::usual_form(&generated.program) == adfor_ir::Form::Free { ".f90" } else { ".f" });
    name.into()
}
