//! Makes options of a mode's settings, and settings of the options that were given.

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use markspace::ax25::Modem;
use markspace::engine::{Error, Form, Mode, Setting, Settings};

/// The settings of a packet mode that are not its modem's.
const OF_THE_RECEIVER: [&str; 2] = ["no-repair", "small"];

/// The engine writes another setting's name in backticks.
fn help(setting: &Setting) -> String {
    let pieces = setting.help.split('`').zip(["", "--"].into_iter().cycle());
    pieces.flat_map(|(piece, prefix)| [prefix, piece]).collect()
}

fn option<M: Settings + Send + Sync + 'static>(mode: &M, setting: Setting) -> Arg {
    let option = Arg::new(&setting.name)
        .long(&setting.name)
        .help(help(&setting))
        .aliases(setting.alias)
        .required(setting.is_required)
        .conflicts_with_all(setting.conflicts_with)
        .conflicts_with_all(["data", "messages"].into_iter().filter(|_| setting.is_for_speech));
    let option = setting.requires.into_iter().fold(option, Arg::requires);
    if setting.form == Form::Flag {
        return option.action(ArgAction::SetTrue);
    }
    let usual = || setting.name.replace('-', "_").to_uppercase();
    let option = option
        .value_name(setting.placeholder.map_or_else(usual, str::to_owned))
        .default_values(setting.default)
        .allow_negative_numbers(true)
        // A latitude and a longitude are not one number.
        .allow_hyphen_values(setting.placeholder.is_some_and(|word| word.contains(',')));
    if let Form::Choice(names) = setting.form {
        return option.ignore_case(true).value_parser(PossibleValuesParser::new(names));
    }
    let mode = mode.clone();
    option.value_parser(move |text: &str| match mode.clone().set(&setting.name, text) {
        Ok(()) => Ok(text.to_owned()),
        Err(Error::Setting { reason, .. }) => Err(reason),
        Err(other) => Err(other.to_string()),
    })
}

fn with_options<M: Settings + Send + Sync + 'static>(mode: &M, settings: Vec<Setting>) -> Command {
    Command::new(mode.name()).args(settings.into_iter().map(|setting| option(mode, setting)))
}

/// A subcommand with a mode's options, and then those that `more` adds.
pub(crate) fn mode_command<M: Settings + Send + Sync + 'static>(
    mode: &M,
    more: impl FnOnce(Command) -> Command,
) -> Command {
    more(with_options(mode, mode.settings())).about(mode.about()).long_about(None)
}

pub(crate) fn mode_of<M: Settings + std::str::FromStr<Err = Error>>(
    name: &str,
    matches: &ArgMatches,
) -> Result<M> {
    with_given(name.parse()?, matches)
}

pub(crate) fn with_given<M: Settings>(mut mode: M, matches: &ArgMatches) -> Result<M> {
    for Setting { name, .. } in mode.settings() {
        let is_given = matches.ids().any(|id| *id == name)
            && matches.value_source(&name) == Some(ValueSource::CommandLine);
        for value in is_given.then(|| matches.get_raw(&name)).flatten().into_iter().flatten() {
            mode.set(&name, &value.to_string_lossy())?;
        }
    }
    Ok(mode)
}

/// Each packet mode with the options of its modem alone, as a station takes them.
pub(crate) fn modem_commands() -> impl Iterator<Item = Command> {
    Mode::all().into_iter().filter(|mode| mode.modem().is_some()).map(|mode| {
        let mut settings = mode.settings();
        settings.retain(|setting| !OF_THE_RECEIVER.contains(&setting.name.as_str()));
        with_options(&mode, settings).about(mode.about())
    })
}

pub(crate) fn modem_of(name: &str, matches: &ArgMatches) -> Result<Modem> {
    mode_of::<Mode>(name, matches)?.modem().context("no such modem")
}

/// Reads a packet mode with its modem's options, such as `g3ruh --baud 4800`.
pub(crate) fn modem_named(words: &str) -> Result<Modem> {
    let name = words.split_whitespace().next().unwrap_or_default().to_ascii_lowercase();
    let names = || Vec::from_iter(modem_commands().map(|command| command.get_name().to_owned()));
    let command = modem_commands().find(|command| command.get_name() == name);
    let command =
        command.with_context(|| format!("the packet modes are {}", names().join(", ")))?;
    let matches = command.disable_help_flag(true).try_get_matches_from(words.split_whitespace());
    modem_of(&name, &matches.map_err(super::selection::first_paragraph)?)
}

/// A parser for one of a few named values.
pub(crate) fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(|name| {
        choices
            .iter()
            .find(|choice| choice.0.eq_ignore_ascii_case(&name))
            .map(|choice| choice.1)
            .ok_or("no such value")
    })
}
