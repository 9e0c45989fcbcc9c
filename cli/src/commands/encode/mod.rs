//! `markspace encode`: messages in, a signal out.

mod call;
mod messages;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::dsp::DEFAULT_LEVEL;
use markspace::engine::{Encoder, SendMode, Settings, Signal, Takes};

use crate::console::failure::usage;
use crate::console::interrupt;
use crate::modes::{examples, mode_command, mode_of};
use crate::signal::{Output, OutputOptions, audio_formats, ensure_not_an_input, sample_rate};
use call::CallOptions;
use messages::Messages;

#[derive(Debug, Args)]
struct Shared {
    #[arg(value_name = "MESSAGE")]
    messages: Vec<String>,
    #[command(flatten)]
    output: OutputOptions,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = sample_rate)]
    rate: u32,
    /// The level, up to 1. A negative one inverts the signal
    #[arg(long, default_value_t = DEFAULT_LEVEL, allow_negative_numbers = true)]
    level: f32,
}

pub(super) fn command() -> Command {
    let modes = SendMode::all().into_iter().map(|mode| {
        mode_command(&mode, |command| match mode.takes() {
            Takes::Calls => Shared::augment_args(CallOptions::augment_args(command)),
            _ => Shared::augment_args(command),
        })
        .mut_arg("messages", |arg| match mode.takes() {
            Takes::Pictures { .. } => arg.help(mode.message_help()),
            _ => {
                arg.help(format!("{} [default: the lines of standard input]", mode.message_help()))
            }
        })
        .mut_arg("raw", |arg| if mode.has_iq() { arg } else { arg.value_parser(audio_formats()) })
        .after_help(examples::encoding(mode.name()))
    });
    super::with_modes(Command::new("encode").about("Turns messages into a signal"), modes)
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let (name, matches) = matches.subcommand().context("no mode was given")?;
    let Shared { messages, output, rate, level } = Shared::from_arg_matches(matches)?;
    let mode: SendMode = mode_of(name, matches)?;
    let takes = mode.takes();
    let call =
        (takes == Takes::Calls).then(|| CallOptions::from_arg_matches(matches)).transpose()?;
    let is_speech =
        mode.settings().iter().any(|setting| setting.is_for_speech && setting.is_changed());
    let signal = if output.is_iq() { Signal::iq(rate) } else { Signal::audio(rate) };
    let mut encoder =
        Encoder::new(mode, signal).and_then(|encoder| encoder.with_level(level)).map_err(usage)?;
    call.iter().try_for_each(|call| call.check().map(drop)).map_err(usage)?;

    // Whether the command line says what to send even without a message.
    let is_whole = match &call {
        Some(call) => is_speech || call.is_given() || io::stdin().is_terminal(),
        None => takes != Takes::Text,
    };
    if is_whole {
        let named = messages.iter().filter(|&message| message != "-").map(PathBuf::from);
        let files: Vec<_> =
            call.iter().filter_map(CallOptions::file).cloned().chain(named).collect();
        ensure_not_an_input(&output.output, &files)?;
    }
    let messages = if messages.is_empty() && !is_whole {
        ensure_not_an_input(&output.output, &["-".into()])?;
        Messages::from_stdin()?
    } else {
        let messages = Messages::from_arguments(messages);
        if !matches!(takes, Takes::Pictures { .. }) {
            messages.check_for_file_names();
        }
        messages
    };
    match (takes, call) {
        (Takes::Pictures { width, most_rows, .. }, _) => {
            messages.send_as_pictures(&mut encoder, width, most_rows)?
        }
        (_, Some(call)) if messages.is_empty() => call.send(&mut encoder)?,
        _ => messages.send_as_text(&mut encoder)?,
    }
    // Only now, so that Ctrl-C still ends the typing of messages at once.
    interrupt::catch()?;
    let mut output = Output::create(&output, rate)?;
    output.drain(|buffer| encoder.fill(buffer))?;
    output.finish().map(|()| ExitCode::SUCCESS)
}
