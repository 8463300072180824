//! `adfor adifor`, on the job in `examples/adifor`.

use crate::{Sandbox, assert_has, failure, with_examples};

const RESULT: &str = "sag  45.00, gradient -120.00   -7.50    9.00\n";
const CALL: &str = "(pmax, 2, h, g_h, pmax, w, g_w, pmax, sag, g_sag, pmax)";

fn job() -> Sandbox {
    let sandbox = with_examples();
    sandbox.output("mv examples/adifor/* .");
    sandbox
}

fn edit(sandbox: &Sandbox, file: &str, changes: &[(&str, &str)]) {
    let text = std::fs::read_to_string(sandbox.path(file)).unwrap();
    changes.iter().for_each(|(from, _)| assert_has(&text, &[from]));
    sandbox.write(file, changes.iter().fold(text, |text, (from, to)| text.replace(from, to)));
}

#[track_caller]
fn printed(sandbox: &Sandbox, keys: &str) -> String {
    sandbox.output(&format!(
        "adfor adifor AD_SCRIPT=beam.adf {keys} && gfortran driver.f beam.f stiff.f output_files/*.f && ./a.out"
    ))
}

#[test]
fn an_old_makefile_and_driver_work() {
    let sandbox = job();
    assert_eq!(
        sandbox.output("ln -s \"$(command -v adfor)\" Adifor2.1; make -s ADIFOR=./Adifor2.1 && ./driver"),
        RESULT
    );
}

#[test]
fn keys_drop_arguments() {
    for (keys, call) in [
        ("AD_SUPPRESS_LDG=true", "(pmax, 2, h, g_h, w, g_w, sag, g_sag)"),
        ("ad_suppress_num_cols=TRUE", "(2, h, g_h, pmax, w, g_w, pmax, sag, g_sag, pmax)"),
    ] {
        let sandbox = job();
        edit(&sandbox, "driver.f", &[(CALL, call)]);
        assert_eq!(printed(&sandbox, keys), RESULT);
    }
    let sandbox = job();
    let scalar = [
        (CALL, "(2, h, g_h, w, g_w, sag, g_sag)"),
        ("pmax = 3", "pmax = 1"),
        ("1, 0, 0, 0, 1, 0", "0, 2"),
        ("g_load(3)", "g_load(1)"),
    ];
    edit(&sandbox, "driver.f", &scalar);
    assert_eq!(printed(&sandbox, "AD_SCALAR_GRADIENTS=true"), "sag  45.00, gradient   -6.00\n");
}

#[test]
fn derivatives_come_back_in_work_arrays_and_common() {
    let sandbox = job();
    edit(&sandbox, "beam.f", &[("count = count + 1", "span = span*h(1)\n      sag = sag + span")]);
    edit(
        &sandbox,
        "driver.f",
        &[("call ehrpt", "print '(2f5.1)', g_w(2, 2), g_span(1)"), ("g_beam", "d_beam"), ("g_case", "d_case")],
    );
    assert_eq!(printed(&sandbox, "AD_PREFIX=d"), "sag  47.00, gradient -118.00   -7.50    9.00\n 12.0  2.0\n");
    assert_eq!(sandbox.output("ls output_files"), "d_beam.f\nd_stiff.f\n");
}

#[test]
fn an_old_list_can_be_pinned() {
    let sandbox = job();
    let old = "      subroutine g_beam(g_p_, n, h, g_h, ldg_h, w, g_w, ldg_w, sag,\n     *g_sag, ldg_sag, t, g_t, ldg_t)\n      end\n";
    sandbox.write("old.f", old);
    edit(&sandbox, "beam.f", &[("w, sag)", "w, sag, t)"), ("span, load\n", "span, load, t\n")]);
    edit(&sandbox, "driver.f", &[("g_sag, pmax)", "g_sag,\n     &  pmax, 1d0, g_span, pmax)")]);
    assert_has(&sandbox.output("adfor adifor AD_SCRIPT=beam.adf 2>&1"), &["ldg_sag, t)"]);
    assert_has(&sandbox.output("adfor adifor AD_SCRIPT=beam.adf ADFOR_PIN=old.f 2>&1"), &["ldg_sag, t, g_t, ldg_t)"]);
    assert_eq!(printed(&sandbox, "ADFOR_PIN=old.f"), RESULT);
    for keys in ["ADFOR_PIN=old.f AD_SUPPRESS_LDG=true", "ADFOR_PIN=stiff.f"] {
        assert_has(&failure(&sandbox, &format!("adfor adifor AD_SCRIPT=beam.adf {keys}"), 1), &["error[bad-pin]"]);
    }
}

#[test]
fn ehrpt_reports_the_points_without_a_derivative() {
    let sandbox = job();
    edit(&sandbox, "stiff.f", &[("abs(h(i))**3", "h(i)**3 + abs(h(i) - 2)")]);
    assert_has(&printed(&sandbox, ""), &["stiff.f:5", "abs"]);
    assert_has(&printed(&sandbox, "AD_EXCEPTION_FLAVOR=performance"), &["counts no events"]);
    sandbox.output("adfor adifor AD_SCRIPT=beam.adf ADFOR_EHRPT=false && ! grep -q ehrpt output_files/g_beam.f");
}

#[test]
fn no_key_is_ignored() {
    let sandbox = job();
    for (keys, complaint) in [
        ("AD_IVAR=h", "did you mean `AD_IVARS`?"),
        ("AD_FLAVOR=sparse", "unknown key `AD_FLAVOR`"),
        ("beam", "sets no key"),
        ("AD_PMAX=none", "'none'"),
        ("AD_TOP=", "AD_TOP"),
        ("AD_SUPPRESS_LDG=1", "`true` or `false`"),
        ("AD_EXCEPTION_FLAVOR=loud", "reportonce"),
        ("ADFOR_OPTIONS=--order=2", "cannot change the mode"),
    ] {
        assert_has(&failure(&sandbox, &format!("adfor adifor AD_SCRIPT=beam.adf {keys}"), 2), &[complaint]);
    }
    edit(&sandbox, "beam.adf", &[("AD_DVARS = sag", "AD_OVARS = \\\n  sag\nAD_SEP = x")]);
    let message = failure(&sandbox, "adfor adifor AD_SCRIPT=beam.adf; s=$?; test -e output_files || exit $s", 2);
    assert_has(&message, &["unknown key `AD_SEP`", "beam.adf:7:"]);
    assert_eq!(message.matches("error[").count(), 1);
}
