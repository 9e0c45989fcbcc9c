//! The `markspace` program: the files, pipes and terminals around the library.

mod attachments;
mod commands;
mod failure;
mod messages;
mod modes;
mod pcap;
mod report;
mod signal;
mod vocoder_file;

use std::process::ExitCode;

use clap::Command;

use commands::{decode, encode, simulate};

const EXAMPLES: &str = "\
Examples:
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
        .subcommands([decode::command(), encode::command(), simulate::command()])
}

fn main() -> ExitCode {
    let result = match command().get_matches().subcommand() {
        Some(("decode", matches)) => decode::run(matches),
        Some(("encode", matches)) => encode::run(matches),
        Some(("simulate", matches)) => simulate::run(matches),
        _ => unreachable!("clap requires one of the commands"),
    };
    result.unwrap_or_else(|error| failure::exit_code(&error))
}

#[test]
fn the_options_are_consistent() {
    command().debug_assert();
}
