//! `markspace encode`: messages in, a signal out.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::dsp::DEFAULT_LEVEL;

use crate::failure::usage;
use crate::interrupt;
use crate::messages::Messages;
use crate::modes::{MODES, Mode, Signal};
use crate::signal::{Frequency, Output, OutputOptions, ensure_not_an_input};

#[derive(Debug, Args)]
struct Shared {
    /// What to send; for wefax, PNG files [default: the lines of standard input]
    #[arg(value_name = "MESSAGE")]
    messages: Vec<String>,
    #[command(flatten)]
    output: OutputOptions,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = Frequency::rate)]
    rate: u32,
    /// The level, up to 1. A negative one inverts the signal
    #[arg(long, default_value_t = DEFAULT_LEVEL, allow_negative_numbers = true)]
    level: f32,
}

pub(super) fn command() -> Command {
    let modes =
        MODES.iter().filter_map(|mode| Some(mode.command::<Shared, _>(mode.encode.as_ref()?)));
    super::with_modes(Command::new("encode").about("Turns messages into a signal"), modes)
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let (mode, matches) = matches.subcommand().context("no mode was given")?;
    let shared = Shared::from_arg_matches(matches)?;
    let options =
        (Mode::named(mode).encode.as_ref().context("this mode cannot send")?.parse)(matches)?;
    let signal =
        Signal { sample_rate: shared.rate, level: shared.level, is_iq: shared.output.is_iq() };
    if signal.is_iq && !options.has_iq() {
        return Err(usage("only the packet modes can be sent as IQ"));
    }
    options.check(signal).map_err(usage)?;
    let files = options.files();
    if let Some(files) = &files {
        let named = shared.messages.iter().filter(|&message| message != "-").map(PathBuf::from);
        ensure_not_an_input(
            &shared.output.output,
            &files.iter().cloned().chain(named).collect::<Vec<_>>(),
        )?;
    }
    let messages = if shared.messages.is_empty() && files.is_none() {
        ensure_not_an_input(&shared.output.output, &["-".into()])?;
        Messages::from_stdin()?
    } else {
        Messages::from_arguments(shared.messages)
    };
    let transmission = options.prepare(signal, &messages)?;
    // Only now, so that Ctrl-C still ends the typing of messages at once.
    interrupt::catch()?;
    let mut output = Output::create(&shared.output, shared.rate)?;
    transmission(&mut output)?;
    output.finish().map(|()| ExitCode::SUCCESS)
}
