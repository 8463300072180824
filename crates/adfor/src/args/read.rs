//! The options that say which files to read, and how.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use adfor_ir::DefaultKinds;
use clap::ValueEnum;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadArgs {
    /// Fortran source files
    #[arg(value_name = "FILE", required = true, help_heading = None)]
    pub files: Vec<PathBuf>,

    /// Search DIR for included files
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    pub include_dirs: Vec<PathBuf>,

    /// Define a macro for preprocessed files (.F, .F90)
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]", value_parser = definition)]
    defines: Vec<String>,

    /// Preprocess every file, as the compiler's -cpp does
    #[arg(long)]
    pub cpp: bool,

    /// Read every file as free form, whatever its suffix
    #[arg(long, conflicts_with = "fixed_form")]
    free_form: bool,
    /// Read every file as fixed form, whatever its suffix
    #[arg(long)]
    fixed_form: bool,

    /// Read lines with a D in column 1 as code, as under -fd-lines-as-code
    #[arg(long)]
    pub d_lines_as_code: bool,

    /// The last column that is read in fixed form
    #[arg(long, value_enum, value_name = "COLUMN", default_value = "72")]
    pub line_length: LineLength,

    /// Read OpenMP lines as comments, and leave _OPENMP undefined
    #[arg(long)]
    pub no_openmp: bool,
    /// REAL has 8 bytes and DOUBLE PRECISION 16, as under -fdefault-real-8
    #[arg(long)]
    default_real_8: bool,
    /// DOUBLE PRECISION keeps 8 bytes, as under -fdefault-double-8
    #[arg(long)]
    default_double_8: bool,
    /// INTEGER and LOGICAL have 8 bytes, as under -fdefault-integer-8
    #[arg(long)]
    default_integer_8: bool,

    /// Write Make rules that list every file read
    #[arg(long, value_name = "FILE")]
    pub depfile: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum LineLength {
    #[value(name = "72")]
    Standard,
    #[value(name = "132")]
    Wide,
    None,
}

impl LineLength {
    pub fn columns(self) -> Option<usize> {
        match self {
            LineLength::Standard => Some(72),
            LineLength::Wide => Some(132),
            LineLength::None => None,
        }
    }
}

fn has_suffix(path: &Path, suffixes: &[&str]) -> bool {
    path.extension().is_some_and(|own| suffixes.iter().any(|suffix| own == *suffix))
}

const FREE_PREPROCESSED: [&str; 4] = ["F90", "F95", "F03", "F08"];

/// Whether gfortran takes the file to be in free form.
pub fn has_free_suffix(path: &Path) -> bool {
    has_suffix(path, &["f90", "f95", "f03", "f08"]) || has_suffix(path, &FREE_PREPROCESSED)
}

/// Whether gfortran takes the file to be Fortran.
pub fn has_fortran_suffix(path: &Path) -> bool {
    has_free_suffix(path) || has_suffix(path, &["f", "for", "ftn", "fpp", "F", "FOR", "FTN", "FPP"])
}

impl ReadArgs {
    pub fn is_free_form(&self, path: &Path) -> bool {
        self.free_form || (!self.fixed_form && has_free_suffix(path))
    }

    pub fn is_preprocessed(&self, path: &Path) -> bool {
        self.cpp || has_suffix(path, &["F", "FOR", "FTN", "F77", "fpp", "FPP"]) || has_suffix(path, &FREE_PREPROCESSED)
    }

    /// The flag with which the compiler reads the user's files in the form that adfor does. It is not for the output.
    pub fn form_flag(&self) -> Option<&'static str> {
        self.free_form.then_some("-ffree-form").or(self.fixed_form.then_some("-ffixed-form"))
    }

    pub fn default_kinds(&self) -> DefaultKinds {
        let mut kinds = DefaultKinds::STANDARD;
        if self.default_real_8 {
            kinds = kinds.with_real_8();
        }
        if self.default_double_8 {
            kinds = kinds.with_double_8();
        }
        if self.default_integer_8 {
            kinds = kinds.with_integer_8();
        }
        kinds
    }

    /// The flags with which the compiler gives types the sizes that adfor does.
    pub fn kind_flags(&self) -> impl Iterator<Item = OsString> {
        let flags = [
            ("-fdefault-real-8", self.default_real_8),
            ("-fdefault-double-8", self.default_double_8),
            ("-fdefault-integer-8", self.default_integer_8),
        ];
        flags.into_iter().filter(|&(_, is_given)| is_given).map(|(flag, _)| flag.into())
    }

    /// The flags with which the compiler reads the files as adfor does.
    pub fn compiler_flags(&self) -> Vec<OsString> {
        let line_length = match self.line_length {
            LineLength::Standard => None,
            LineLength::Wide => Some("-ffixed-line-length-132".into()),
            LineLength::None => Some("-ffixed-line-length-none".into()),
        };
        let includes = self.include_dirs.iter().map(|dir| ["-I".as_ref(), dir.as_os_str()].into_iter().collect());
        let defines = self.defines.iter().map(|define| format!("-D{define}").into());
        let switches = [self.cpp.then_some("-cpp"), self.d_lines_as_code.then_some("-fd-lines-as-code")];
        switches.into_iter().flatten().map(OsString::from).chain(line_length).chain(includes).chain(defines).collect()
    }
}

/// The words of `$FC`; never empty.
pub fn compiler() -> Vec<OsString> {
    match std::env::var("FC") {
        Ok(command) if Path::new(&command).is_file() => vec![command.into()],
        Ok(command) if !command.trim().is_empty() => command.split_whitespace().map(OsString::from).collect(),
        _ => vec!["gfortran".into()],
    }
}

/// A path that a compiler takes for neither an option nor a file of options.
pub fn operand(path: &Path) -> OsString {
    match path.as_os_str().as_encoded_bytes().first() {
        Some(b'-' | b'@') => Path::new(".").join(path).into(),
        _ => path.into(),
    }
}

fn definition(text: &str) -> Result<String, &'static str> {
    let starts_with_name = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    if starts_with_name { Ok(text.into()) } else { Err("expected NAME or NAME=VALUE") }
}
