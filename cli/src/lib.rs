//! The `markspace` program: the files, pipes and terminals around the library.
//!
//! This is a library only so that the fuzzer can reach its parsers. It has no interface to depend on.
#![doc(hidden)]

pub mod fuzz;

mod commands;
mod console;
mod files;
mod modes;
mod settings;
mod signal;
mod station;
mod sync;
mod vocoder;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::Command;
use clap::error::{ContextKind, ContextValue, ErrorKind};

use commands::COMMANDS;
use commands::multimon::NAME as MULTIMON;

const EXAMPLES: &str = "\
Examples:
  markspace decode auto unknown.wav
  markspace decode afsk1200 aprs.wav
  rtl_fm -f 439.9875M -s 22050 | markspace decode pocsag --format s16 --rate 22050
  markspace encode afsk1200 -o hello.wav 'N0CALL>APRS:>Hello'
  markspace simulate hello.wav -o noisy.wav --snr 6";

fn command() -> Command {
    Command::new("markspace")
        .about("Decodes and encodes amateur radio digital modes")
        .version(env!("CARGO_PKG_VERSION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .after_help(EXAMPLES)
        .subcommands(COMMANDS.iter().map(|(command, _)| in_any_case(command())))
}

/// Lets every option that has a list of values take them in capitals too.
fn in_any_case(command: Command) -> Command {
    command
        .mut_args(|arg| {
            let has_list = arg.get_action().takes_values() && !arg.get_possible_values().is_empty();
            arg.ignore_case(has_list)
        })
        .mut_subcommands(in_any_case)
}

/// Through a link named `multimon-ng`, the program is that command alone.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    if arguments.first().and_then(|own| Path::new(own).file_stem()) == Some(MULTIMON.as_ref()) {
        arguments.splice(..1, ["markspace".into(), MULTIMON.into()]);
    }
    arguments
}

/// clap does not say what there is to choose from when a mode's name is wrong.
fn list_modes(mut error: clap::Error) -> clap::Error {
    let (program, name) = (command(), std::env::args_os().nth(1).unwrap_or_default());
    if let (ErrorKind::InvalidSubcommand, Some(command)) =
        (error.kind(), program.find_subcommand(name))
    {
        let modes: Vec<_> = command.get_subcommands().map(Command::get_name).collect();
        let tip = format!("the modes are {}", modes.join(", "));
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

pub fn main() -> ExitCode {
    let matches = command()
        .try_get_matches_from(arguments())
        .unwrap_or_else(|error| list_modes(error).exit());
    let (name, matches) = matches.subcommand().expect("clap requires a command");
    let (_, run) = COMMANDS
        .iter()
        .find(|(command, _)| command().get_name() == name)
        .expect("clap offers only these commands");
    run(matches).unwrap_or_else(|error| console::failure::exit_code(&error))
}

#[test]
fn the_options_are_consistent() {
    command().debug_assert();
}
