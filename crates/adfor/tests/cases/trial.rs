//! One case in one mode: the steps that all modes share.

use std::path::PathBuf;
use std::process::Command;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Outcome;
use crate::call::Call;
use crate::case::{Case, Kind};
use crate::compare::Comparison;
use crate::reference::{ROUNDS, Reference, Series};
use crate::toolchain::{self, Executable, Run, gfortran, succeed};

pub struct Trial<'a> {
    pub case: &'a Case,
    pub reference: &'a Reference,
    pub folder: PathBuf,
    mode: &'static str,
}

/// One run of `adfor gen`, and the test of its output. The outputs of a mode's variants are linked together, so each
/// needs names of its own (`--entry`). Variants with the same options share one output.
pub struct Variant<'a> {
    pub name: &'static str,
    /// Separated by blanks.
    pub options: String,
    /// Compile with the vectoriser on, and so without run-time checks.
    pub optimised: bool,
    pub needs_runtime: bool,
    /// The call to make in each round.
    pub call: Box<dyn Fn(usize) -> Call + 'a>,
    /// Checks the derivatives that the call of a round returned. The original's variables are checked already.
    pub check: Check<'a>,
}

pub type Check<'a> = Box<dyn Fn(usize, &Call, &mut Comparison) -> Outcome + 'a>;

impl<'a> Trial<'a> {
    pub fn new(reference: &'a Reference, mode: &'static str) -> Outcome<Trial<'a>> {
        let folder = toolchain::make_folder(reference.folder.join(mode))?;
        Ok(Trial { case: &reference.case, reference, folder, mode })
    }

    /// Generates, compiles, runs and checks the variants. The one named `default` gives the snapshot.
    pub fn run_variants(&self, mut variants: Vec<Variant>) -> Outcome {
        variants.retain(|variant| !self.case.skips(variant.name));
        if let Some(number) = self.case.variant {
            let chosen = variants[number % variants.len()].options.clone();
            variants.retain(|variant| variant.options == chosen);
        }
        if let Ok(passes) = std::env::var("ADFOR_WITHOUT") {
            return self.run_without_passes(&variants, &passes);
        }
        self.build_and_run(&Vec::from_iter(&variants), None)?;
        if self.case.snapshot && variants.iter().any(|variant| variant.name == "default") {
            self.snapshot(&toolchain::read(&self.folder.join(self.case.source_named("default")))?);
        }
        Ok(())
    }

    /// Leaves out each pass in turn. Code that is the same without a pass is not run again.
    fn run_without_passes(&self, variants: &[Variant], passes: &str) -> Outcome {
        let is_comment = |line: &str| line.starts_with('!') || !self.case.is_free_form() && line.starts_with('c');
        let code = |variant: &Variant, without| -> Outcome<Vec<String>> {
            let text = toolchain::read(&self.write(variant, without).map_err(|error| in_variant(variant, &error))?)?;
            Ok(text.lines().filter(|line| !is_comment(line)).map(String::from).collect())
        };
        let usual = variants.iter().map(|variant| code(variant, None)).collect::<Outcome<Vec<_>>>()?;
        for pass in passes.split_whitespace() {
            let mut changed = Vec::new();
            for (variant, usual) in variants.iter().zip(&usual) {
                if code(variant, Some(pass))? != *usual {
                    changed.push(variant);
                }
            }
            self.build_and_run(&changed, Some(pass)).map_err(|error| format!("without `{pass}`: {error}"))?;
        }
        Ok(())
    }

    fn build_and_run(&self, variants: &[&Variant], without: Option<&str>) -> Outcome {
        // Standalone outputs each hold the original's routines.
        for group in variants.chunks(if self.case.is_standalone() { 1 } else { variants.len().max(1) }) {
            let executable = self.build(group, without)?;
            let failures: Vec<String> = group
                .iter()
                .filter_map(|v| self.run(&executable, v).err().map(|error| in_variant(v, &error)))
                .collect();
            if !failures.is_empty() {
                return Err(failures.join("\n"));
            }
        }
        Ok(())
    }

    fn build(&self, variants: &[&Variant], without: Option<&str>) -> Outcome<Executable> {
        let original = self.reference.original()?;
        let mut objects = vec![self.reference.probe()?];
        let mut written = std::collections::HashSet::new();
        for variant in variants.iter().filter(|variant| written.insert(&variant.options)) {
            objects.push(self.compile(variant, without).map_err(|error| in_variant(variant, &error))?);
        }
        if !self.case.is_standalone() {
            objects.extend_from_slice(&original.objects);
        }
        objects.extend_from_slice(&original.hidden_objects);
        if variants.iter().any(|variant| variant.needs_runtime) {
            objects.push(self.reference.runtime()?);
        }
        let calls: Vec<Call> = variants.iter().flat_map(|variant| (0..ROUNDS).map(&variant.call)).collect();
        Executable::link(&self.folder, variants[0].name, &Vec::from_iter(&calls), &objects, self.case)
    }

    /// Generates the variant's code, `without` an optional pass.
    fn write(&self, variant: &Variant, without: Option<&str>) -> Outcome<PathBuf> {
        let source = self.case.source_named(variant.name);
        let mut command = self.generate(&source);
        command.args(variant.options.split_whitespace()).args(without.map(|pass| format!("--debug-disable={pass}")));
        self.check_warnings(&succeed(&mut command, &self.folder)?.stderr)?;
        Ok(self.folder.join(source))
    }

    fn compile(&self, variant: &Variant, without: Option<&str>) -> Outcome<PathBuf> {
        let source = self.write(variant, without)?;
        let mut command = gfortran(&self.folder);
        command.arg("-c").arg(&source).args(&self.case.flags);
        if !variant.options.contains("--separator _") {
            command.arg("-fdollar-ok");
        }
        if variant.optimised && self.case.optimise {
            command.args(["-O2", "-finit-real=snan"]);
        } else {
            command.args(self.reference.checking_flags());
        }
        command.arg("-I").arg(self.reference.module_folder());
        if variant.needs_runtime {
            command.arg("-I").arg(self.reference.runtime()?.with_file_name(""));
        }
        succeed(&mut command, &self.folder)?;
        Ok(source.with_extension("o"))
    }

    fn check_warnings(&self, report: &str) -> Outcome {
        let warnings = report.find("warning").map_or("", |start| &report[start..]);
        if let Some(missing) = self.case.warnings.iter().find(|text| !warnings.contains(*text)) {
            return Err(format!("expected a warning with `{missing}`, got:\n{report}"));
        }
        if !warnings.is_empty() && self.case.warnings.is_empty() && !self.case.any_warnings {
            return Err(format!("unexpected {warnings}"));
        }
        Ok(())
    }

    fn run(&self, executable: &Executable, variant: &Variant) -> Outcome {
        let run = executable.run(&self.folder, &Vec::from_iter((0..ROUNDS).map(&variant.call)))?;
        self.check_against_original(&run)?;
        for (round, returned) in run.returned.iter().enumerate() {
            let mut comparison = Comparison::new(self.case.tolerance);
            (variant.check)(round, returned, &mut comparison)?;
            comparison.finish().map_err(|error| format!("call {}: {error}", round + 1))?;
        }
        Ok(())
    }

    /// The run printed what the original prints, and left its arguments and COMMON as the original does.
    pub fn check_against_original(&self, run: &Run) -> Outcome {
        let original = &self.reference.original()?.run;
        let mut comparison = Comparison::new(self.case.tolerance);
        for (round, (got, expected)) in run.returned.iter().zip(&original.returned).enumerate() {
            for variable in expected.original_objects() {
                let what = format!("value of {} after call {}", variable.name, round + 1);
                if variable.kind == Kind::Integer || !self.is_written(&variable.name)? {
                    comparison.same(&what, got.values(&variable.name), &variable.values);
                } else {
                    comparison.close(&what, got.values(&variable.name), &variable.values);
                }
            }
        }
        comparison.finish()?;
        if run.printed != original.printed {
            return Err(format!("printed:\n{}but the original prints:\n{}", run.printed, original.printed));
        }
        Ok(())
    }

    /// Whether the original changes this variable.
    pub fn is_written(&self, name: &str) -> Outcome<bool> {
        Ok(self.reference.original()?.written.iter().any(|written| written == name))
    }

    /// An adfor command that reads the case and writes `output` in the work folder.
    pub fn adfor(&self, subcommand: &str, output: &str) -> Command {
        let mut command = toolchain::adfor(self.case.folder());
        command
            .arg(subcommand)
            .args(&self.case.sources)
            .args(&self.case.reading)
            .arg("-o")
            .arg(self.folder.join(output));
        command
    }

    /// `adfor gen` with the case's options.
    pub fn generate(&self, output: &str) -> Command {
        let case = self.case;
        let mut command = self.adfor("gen", output);
        command.args([
            "--top",
            &case.top,
            "--indep",
            &case.independents.join(","),
            "--dep",
            &case.dependents.join(","),
        ]);
        command.args(case.work.iter().flat_map(|name| ["--work", name])).args(&case.options);
        command
    }

    pub fn snapshot(&self, text: &str) {
        let stem = self.case.file.file_stem().unwrap_or_default();
        let mut settings = insta::Settings::clone_current();
        settings.set_snapshot_path(self.case.folder().join("snapshots"));
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        settings.bind(|| insta::assert_snapshot!(format!("{}.{}", stem.display(), self.mode), text));
    }

    /// General directions in the independents, different in each round, and exact in single precision.
    pub fn directions(&self, round: usize, count: usize) -> Vec<Vec<f64>> {
        let mut random = ChaCha8Rng::seed_from_u64(round as u64);
        let mut entry = || f64::from(random.random_range(64..256)) / if random.random() { 256.0 } else { -256.0 };
        let n = self.case.inputs().len();
        (0..count).map(|_| (0..n).map(|_| entry()).collect()).collect()
    }

    pub fn series(&self, round: usize, degree: usize, directions: &[Vec<f64>]) -> Outcome<Series> {
        self.reference.series(&self.folder, round, degree, directions)
    }

    /// A row for each dependent.
    pub fn jacobian(&self, round: usize) -> Outcome<Vec<Vec<f64>>> {
        let n = self.case.inputs().len();
        let axes: Vec<Vec<f64>> = (0..n).map(|j| (0..n).map(|k| f64::from(j == k)).collect()).collect();
        let series = self.series(round, 1, &axes)?;
        Ok((0..self.case.outputs().len()).map(|i| series.iter().map(|along| along[i][1]).collect()).collect())
    }
}

fn in_variant(variant: &Variant, error: &str) -> String {
    format!("variant `{}`: {error}", variant.name)
}
