//! One module for each command.

mod air;
pub(crate) mod aprs;
mod ber;
mod completions;
pub(crate) mod connect;
mod decode;
mod devices;
mod encode;
#[cfg(target_os = "linux")]
mod link;
pub(crate) mod multimon;
pub(crate) mod pager;
mod scope;
mod simulate;
pub(crate) mod terminal;
pub(crate) mod tnc;

use std::process::ExitCode;

use anyhow::Result;
use clap::{ArgMatches, Command};

type Options = fn() -> Command;
type Run = fn(&ArgMatches) -> Result<ExitCode>;

/// Each command's options, and what runs it.
pub(crate) const COMMANDS: &[(Options, Run)] = &[
    (decode::command, decode::run),
    (encode::command, encode::run),
    (aprs::command, aprs::run),
    (simulate::command, simulate::run),
    (scope::command, scope::run),
    (ber::command, ber::run),
    (tnc::command, tnc::run),
    (connect::command, connect::run),
    #[cfg(target_os = "linux")]
    (link::command, link::run),
    (pager::command, pager::run),
    (terminal::command, terminal::run),
    (multimon::command, multimon::run),
    (air::command, air::run),
    (devices::command, devices::run),
    (completions::command, completions::run),
];

/// Makes a command take a mode as its first word.
fn with_modes(command: Command, modes: impl Iterator<Item = Command>) -> Command {
    let help = format!(
        "Each mode has its own options and examples: markspace {} MODE --help",
        command.get_name()
    );
    command
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommand_value_name("MODE")
        .subcommand_help_heading("Modes")
        .disable_help_subcommand(true)
        .after_help(help)
        .subcommands(modes)
}
