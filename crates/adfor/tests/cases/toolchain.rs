//! Runs adfor, gfortran and what they build.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::Outcome;
use crate::call::{self, Call};
use crate::case::Case;

pub const QUADRUPLE: [&str; 2] = ["-freal-8-real-16", "-freal-4-real-16"];
/// Ends a command that hangs.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// gold, where it is installed, links in half the time. Another compiler keeps its own linker.
static FASTER_LINKER: LazyLock<Option<&str>> = LazyLock::new(|| {
    let is_installed = Command::new("ld.gold").arg("--version").output().is_ok_and(|output| output.status.success());
    (is_installed && std::env::var_os("ADFOR_TEST_FC").is_none()).then_some("-fuse-ld=gold")
});

/// A main program, linked with the routines that it calls.
#[derive(Clone)]
pub struct Executable {
    file: PathBuf,
    bodies: Vec<String>,
    environment: Vec<(String, String)>,
    patience: Duration,
}

/// What one process did.
#[derive(Clone)]
pub struct Run {
    pub returned: Vec<Call>,
    pub printed: String,
}

impl Executable {
    /// Links `folder/name`, which can make these calls, with any values.
    pub fn link(folder: &Path, name: &str, calls: &[&Call], objects: &[PathBuf], case: &Case) -> Outcome<Executable> {
        let mut bodies: Vec<String> = calls.iter().map(|call| call.fortran()).collect();
        bodies.dedup();
        let source = format!("{name}_calls.f90");
        write(&folder.join(&source), &call::dispatcher(&bodies))?;
        let mut command = gfortran(folder);
        command.args(["-fdollar-ok", "-ffree-line-length-none", &source, "-o", name]).args(&case.flags).args(objects);
        command.args(*FASTER_LINKER);
        succeed(&mut command, folder)?;
        Ok(Executable {
            file: folder.join(name),
            bodies,
            environment: case.environment.clone(),
            patience: case.patience,
        })
    }

    /// Makes the calls one after the other, in one new process.
    pub fn run(&self, folder: &Path, calls: &[Call]) -> Outcome<Run> {
        let mut request = format!("{}\n", calls.len());
        for call in calls {
            let body = call.fortran();
            request +=
                &call.request(self.bodies.iter().position(|known| *known == body).ok_or("the call was not linked")?);
        }
        let (reply, printed) = self.exchange(folder, &request)?;
        let mut reply = reply.into_iter();
        let returned = calls.iter().map(|call| call.returned(&mut reply)).collect::<Outcome<_>>()?;
        Ok(Run { returned, printed })
    }

    /// The numbers of the reply, and the standard output.
    pub fn exchange(&self, folder: &Path, request: &str) -> Outcome<(Vec<f64>, String)> {
        let request_file = folder.join("request");
        write(&request_file, request)?;
        let input = File::open(&request_file).map_err(|error| error.to_string())?;
        // A process that has started threads cannot fork.
        let limit = if self.file.ends_with("oracle") { "1" } else { "64" };
        let threads = [
            ("OMP_THREAD_LIMIT", limit),
            ("OMP_NUM_THREADS", "4"),
            ("OMP_WAIT_POLICY", "passive"),
            ("OMP_MAX_ACTIVE_LEVELS", "2"),
        ];
        let mut command = Command::new(&self.file);
        command.current_dir(folder).stdin(input).envs(threads).env("ADFOR_TAPE_DIR", folder);
        let output = succeed_within(self.patience, command.envs(self.environment.iter().cloned()), folder)?;
        let reply = read(&folder.join("reply"))?;
        let number = |word: &str| word.parse().map_err(|_| format!("`{word}` in the reply is not a number"));
        Ok((reply.split_whitespace().map(number).collect::<Outcome<_>>()?, output.stdout))
    }
}

pub fn adfor(folder: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("ADFOR_BIN").unwrap_or(env!("CARGO_BIN_EXE_adfor").into()));
    command.current_dir(folder).stdin(Stdio::null()).env("NO_COLOR", "1");
    command
}

pub fn gfortran(folder: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("ADFOR_TEST_FC").unwrap_or("gfortran".into()));
    command.current_dir(folder).stdin(Stdio::null()).args(["-w", "-pipe", "-fno-backtrace"]);
    command
}

pub struct Output {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command, with its output kept in `folder`.
pub fn finish(command: &mut Command, folder: &Path) -> Outcome<Output> {
    finish_within(PATIENCE, command, folder)
}

fn finish_within(patience: Duration, command: &mut Command, folder: &Path) -> Outcome<Output> {
    let (stdout, stderr) = (folder.join("stdout"), folder.join("stderr"));
    let mut wait = || {
        let mut child = command.stdout(File::create(&stdout)?).stderr(File::create(&stderr)?).spawn()?;
        let start = Instant::now();
        while start.elapsed() < patience {
            if let Some(status) = child.try_wait()? {
                return Ok(status);
            }
            std::thread::sleep(Duration::from_millis(1) + start.elapsed() / 50);
        }
        child.kill()?;
        child.wait()?;
        Err(std::io::Error::from(std::io::ErrorKind::TimedOut))
    };
    let status = wait().map_err(|error| format!("{}: {error}", spell(command)))?;
    Ok(Output { status, stdout: read(&stdout)?, stderr: read(&stderr)? })
}

pub fn succeed(command: &mut Command, folder: &Path) -> Outcome<Output> {
    succeed_within(PATIENCE, command, folder)
}

fn succeed_within(patience: Duration, command: &mut Command, folder: &Path) -> Outcome<Output> {
    let output = finish_within(patience, command, folder)?;
    if output.status.success() {
        return Ok(output);
    }
    let first_lines: Vec<&str> = output.stderr.lines().take(40).collect();
    Err(format!("{}\n{}\n{}", spell(command), output.status, first_lines.join("\n")))
}

fn spell(command: &Command) -> String {
    call::words([command.get_program()].into_iter().chain(command.get_args()).map(|word| word.display()))
}

pub fn make_folder(folder: PathBuf) -> Outcome<PathBuf> {
    fs::create_dir_all(&folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    Ok(folder)
}

pub fn read(file: &Path) -> Outcome<String> {
    let bytes = fs::read(file).map_err(|error| format!("{}: {error}", file.display()))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

pub fn write(file: &Path, text: &str) -> Outcome {
    fs::write(file, text).map_err(|error| format!("{}: {error}", file.display()))
}
