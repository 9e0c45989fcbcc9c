//! `markspace devices`: the sound cards.

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::{ArgMatches, Command};

use crate::console::failure::{escaped, remark};
use crate::signal::card;

pub(super) fn command() -> Command {
    Command::new("devices")
        .about("Lists the sound cards")
        .after_help("Give a card's name in place of a file. `card:` alone is the default one.")
}

pub(super) fn run(_: &ArgMatches) -> Result<ExitCode> {
    let cards = card::list()?;
    if cards.is_empty() {
        remark("no sound card was found");
    }
    cards.iter().try_for_each(|card| writeln!(std::io::stdout(), "{}", escaped(card)))?;
    Ok(ExitCode::SUCCESS)
}
