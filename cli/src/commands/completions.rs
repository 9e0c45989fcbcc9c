//! `markspace completions`: a script that lets a shell complete our commands.

use std::io::Write;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{Arg, ArgMatches, Command, value_parser};
use clap_complete::Shell;

pub(super) fn command() -> Command {
    Command::new("completions")
        .about("Prints a script that lets a shell complete commands and options")
        .arg(Arg::new("SHELL").required(true).value_parser(value_parser!(Shell)))
        .after_help("Example:\n  source <(markspace completions bash)")
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let shell: Shell = *matches.get_one("SHELL").context("no shell was given")?;
    // clap_complete would panic on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut crate::command(), "markspace", &mut script);
    std::io::stdout().write_all(&script)?;
    Ok(ExitCode::SUCCESS)
}
