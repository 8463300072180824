//! Help, completions, the man page, and the forms of messages.

use serde_json::{Value, json};

use crate::{BROKEN, SQUARE, Sandbox, assert_has, failure};

#[test]
fn every_command_has_an_example_and_a_place_in_the_man_page() {
    let sandbox = Sandbox::with(&[]);
    let (help, page) = (sandbox.output("adfor --help"), sandbox.output("adfor man"));
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands =
        Vec::from_iter(listed.map_while(|line| line.split_whitespace().next()).filter(|&name| name != "help"));
    assert!(commands.contains(&"gen"), "{help}");
    for command in commands {
        let help = sandbox.output(&format!("adfor {command} -h"));
        assert_has(help.split_once("\nExample").unwrap().1, &[&format!("adfor {command}")]);
        assert_has(&page, &[&format!(".SH \"ADFOR {}\"", command.to_uppercase())]);
        let options = help.split([' ', '\n', ',', '`', ']', ';']).filter(|word| word.starts_with("--"));
        options.for_each(|option| assert_has(&page, &[&option.replace('-', r"\-")]));
    }
}

#[test]
fn bash_completes_options() {
    let script = "adfor completions bash > c; bash -c '. ./c; COMP_WORDS=(adfor gen --ind); COMP_CWORD=2
                  _adfor adfor --ind gen; echo $COMPREPLY'";
    assert_eq!(Sandbox::with(&[]).output(script), "--indep\n");
}

#[test]
fn messages_can_be_json() {
    let sandbox = Sandbox::with(&[("a \"b\".f", BROKEN), ("square.f", SQUARE)]);
    let parsed = |text: String| Vec::from_iter(text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
    let errors = parsed(failure(&sandbox, "adfor print --message-format json a*.f", 1));
    let [error] = &errors[..] else { panic!("{errors:?}") };
    let fields = ["severity", "code", "file", "line", "column"].map(|key| &error[key]);
    assert_eq!(json!(fields), json!(["error", "syntax", "a \"b\".f", 2, 11]));
    let report = parsed(sandbox.output("adfor gen --message-format json --indep x --dep f square.f 2>&1"));
    assert_has(report[0]["message"].as_str().unwrap(), &["Wrote to g_square.f"]);
}

#[test]
#[cfg(target_os = "linux")]
fn colour_and_progress_are_for_terminals() {
    let sandbox = Sandbox::with(&[("a.f", BROKEN), ("square.f", SQUARE)]);
    let on_terminal =
        |command: &str| sandbox.run(&format!("unset NO_COLOR; TERM=xterm script -qc '{command}' log")).stdout;
    assert_has(&on_terminal("adfor print a.f"), &["\x1b[", "syntax"]);
    assert!(!on_terminal("NO_COLOR=1 adfor print a.f").contains('\x1b'));
    // The input arrives once the progress line has been seen, or after a minute.
    let late = "(for i in $(seq 600); do grep -q reading log && break; sleep 0.1; done; cat square.f)";
    let slow = format!("TERM=xterm script -fqc '{late} | adfor gen --indep x --dep f /dev/stdin' log");
    assert_has(&sandbox.output(&slow), &["adfor: reading (", "\r\x1b[KWrote to"]);
}
