//! `adfor completions` and `adfor man`, both made from the definitions of the options.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;

use crate::commands::cli::Cli;
use crate::console::{Context, Failure};
use crate::output::{self, Destination};

/// Print a script that completes adfor's options in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  adfor completions bash > ~/.local/share/bash-completion/completions/adfor")]
pub struct Completions {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  adfor man | man -l -")]
pub struct ManPage {}

pub fn completions(args: &Completions, context: &mut Context) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "adfor", &mut script);
    output::write_all(&[(&Destination::StandardOutput, &script)], context)
}

pub fn man(context: &mut Context) -> Result<(), Failure> {
    output::write_all(&[(&Destination::StandardOutput, &page().expect("memory takes any text"))], context)
}

/// One page, with a section for each command.
fn page() -> io::Result<Vec<u8>> {
    let (cli, mut page) = (Cli::command().disable_help_subcommand(true), Vec::new());
    let whole = Man::new(cli.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_options_section(&mut page)?;
    let mut described = std::collections::HashSet::new();
    for command in cli.get_subcommands() {
        writeln!(page, ".SH \"ADFOR {}\"", command.get_name().to_uppercase())?;
        writeln!(page, "{}.", escaped(&command.get_about().unwrap_or_default().to_string()))?;
        let shared =
            |arg: &clap::Arg| !described.insert((arg.get_id().clone(), arg.get_help().map(|help| help.to_string())));
        let hidden: Vec<bool> = command.get_arguments().map(shared).collect();
        if hidden.contains(&true) {
            writeln!(page, "Options that it shares with an earlier command are described there.")?;
        }
        let mut hidden = hidden.into_iter();
        let own = command.clone().disable_help_flag(true).mut_args(|arg| arg.hide(hidden.next() == Some(true)));
        let mut options = Vec::new();
        Man::new(own).render_options_section(&mut options)?;
        write!(page, "{}", String::from_utf8_lossy(&options).replace("\n.SH ", "\n.SS "))?;
        writeln!(page, ".PP\n.nf\n{}\n.fi", escaped(&command.get_after_help().unwrap_or_default().to_string()))?;
    }
    writeln!(
        page,
        ".SH \"EXIT STATUS\"\n0 when the job is done, 1 when the input is refused or a check fails, 2 for bad usage."
    )?;
    Ok(page)
}

fn escaped(text: &str) -> String {
    text.replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq")
}
