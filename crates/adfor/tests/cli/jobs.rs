//! `adfor.toml` and `--verify`.

use crate::{SQUARE, Sandbox, assert_has, failure};

const JOBS: &str = r#"version = 1
[defaults]
files = ["src/*.f"]
indep = ["x"]
dep = "f"
pmax = 4
[job.wide]
top = "square"
driver = ["jacobian"]
[job.narrow]
top = "cube"
include = ["inc"]
pmax = 2
separator = "_"
static-locals = true
output = "narrow.f"
"#;

fn project(jobs: &str) -> Sandbox {
    let cube = "      subroutine cube(x, f)\n      include 'power.inc'\n      end\n";
    let power = "      f = x**3\n";
    Sandbox::with(&[("adfor.toml", jobs), ("src/a.f", SQUARE), ("src/b.f", cube), ("inc/power.inc", power)])
}

#[test]
fn a_job_writes_what_its_command_line_does() {
    let sandbox = project(JOBS);
    assert_has(&sandbox.output("adfor gen 2>&1"), &["Job wide\nWrote to g_a.f", "Job narrow\nWrote to narrow.f"]);
    let job = "adfor gen --verify --indep x --dep f src/*.f";
    sandbox.output(&format!("{job} --top square --driver jacobian --pmax 4"));
    sandbox.output(&format!("{job} --top cube -I inc --pmax 2 --separator _ --static-locals -o narrow.f"));
}

#[test]
fn the_command_line_chooses_jobs_and_overrides_keys() {
    let sandbox = project(JOBS);
    assert_eq!(sandbox.output("adfor gen -q --job narrow --pmax 7 2>&1; ls *.f"), "narrow.f\n");
    assert_has(&sandbox.output("cat narrow.f"), &["g_pmax_ = 7"]);
    assert_has(&failure(&sandbox, "adfor gen --job broad", 2), &["no job `broad`", "wide, narrow"]);
    assert_has(&failure(&sandbox, "adfor gen --job wide --indep x --dep f src/a.f", 2), &["--job"]);
    assert_has(&failure(&sandbox, "adfor gen --indep x --dep f", 2), &["<FILE>"]);
    assert_has(&failure(&sandbox, "rm adfor.toml; adfor gen --job wide", 2), &["cannot read adfor.toml"]);
}

#[test]
fn the_depfile_of_a_job_lists_its_settings() {
    let rules = project(JOBS).output("adfor gen --job narrow --depfile narrow.d && cat narrow.d");
    assert_has(&rules, &["narrow.f: src/a.f", " inc/power.inc \\\n adfor.toml\n"]);
}

#[test]
fn a_faulty_file_runs_no_job() {
    for (from, to, complaint) in [
        ("version = 1", "", "format version 1"),
        ("version = 1", "version = 2", "format version 1"),
        ("version = 1", "version = 1\npmax = 3", "unknown key `pmax`"),
        ("separator", "seperator", "did you mean `separator`?"),
        ("pmax = 2", "pmax = 0", "in job `narrow`: invalid value '0'"),
        ("pmax = 2", "pmax = [2]", "adfor.toml:13:8"),
        ("= true", "= 'yes'", "`true` or `false`"),
        ("= true", "= ", "adfor.toml:15:"),
        ("dep = \"f\"", "", "--dep"),
        ("[job.wide]", "[job]", "must be a table"),
    ] {
        let sandbox = project(&JOBS.replace(from, to));
        assert_has(&failure(&sandbox, "adfor gen", 2), &["error[config]", complaint]);
        assert_eq!(sandbox.output("ls"), "adfor.toml\ninc\nsrc\n");
    }
}

#[test]
fn a_refused_job_does_not_stop_the_next() {
    let sandbox = project(&JOBS.replace("\"square\"", "\"absent\""));
    assert_has(&failure(&sandbox, "adfor gen", 1), &["no routine `absent`", "Wrote to narrow.f"]);
    let sandbox = project(&JOBS.replace("narrow.f", "g_a.f"));
    assert_has(&failure(&sandbox, "adfor gen", 1), &["`g_a.f` is named twice"]);
}

#[test]
fn verify_shows_what_is_stale_and_writes_nothing() {
    let sandbox = project(JOBS);
    assert_has(&failure(&sandbox, "adfor gen --verify", 1), &["error[stale]: cannot read `g_a.f`"]);
    sandbox.output("test ! -e g_a.f && adfor gen && adfor gen --verify && cp narrow.f before");
    sandbox.write("inc/power.inc", "      f = x**4\n");
    let outcome = sandbox.run("adfor gen --verify");
    assert_eq!(outcome.status, Some(1));
    assert_has(&outcome.stdout, &["--- narrow.f\n", "\n-      f = x**3\n", "\n+      f = x**4\n"]);
    assert_has(&outcome.stderr, &["g_a.f is up to date", "error[stale]: `narrow.f`"]);
    sandbox.output("cmp before narrow.f");
    failure(&sandbox, "adfor gen --verify --indep x --dep f -o - src/a.f", 2);
}
