//! `markspace decode`: signals in, messages out.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::dsp::SAMPLE_RATES;

use crate::attachments::{Destination, Files};
use crate::failure::{remark, usage};
use crate::modes::{DecodeOptions, Decoder, MODES, Mode};
use crate::pcap::Capture;
use crate::report::{Event, Origin, Printer};
use crate::signal::{Input, InputOptions, Sample, ensure_not_an_input, is_standard};

#[derive(Debug, Args)]
struct Shared {
    /// Audio files, or - for standard input
    #[arg(value_name = "INPUT", default_value = "-")]
    inputs: Vec<PathBuf>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputOptions,
}

pub(crate) fn command() -> Command {
    Command::new("decode")
        .about("Prints the messages in a signal")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommand_value_name("MODE")
        .subcommand_help_heading("Modes")
        .disable_help_subcommand(true)
        .after_help("Each mode has its own options and examples: markspace decode MODE --help")
        .subcommands(MODES.iter().map(|mode| mode.command::<Shared, _>(&mode.decode)))
}

struct Session<'a> {
    mode: &'a str,
    options: Box<dyn DecodeOptions>,
    shared: &'a Shared,
    printer: Printer,
    files: Option<Files>,
}

pub(crate) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let (mode, matches) = matches.subcommand().context("no mode was given")?;
    let shared = Shared::from_arg_matches(matches)?;
    let options = (Mode::named(mode).decode.parse)(matches)?;
    // What fails at the highest sample rate is the fault of the options, not of an input.
    options.decoder(*SAMPLE_RATES.end()).map_err(usage)?;
    if shared.input.is_iq() {
        options.iq_decoder(*SAMPLE_RATES.end())?;
    }
    if shared.inputs.iter().any(|path| is_standard(path)) && std::io::stdin().is_terminal() {
        return Err(usage("name an audio file, or pipe a signal to standard input"));
    }
    if let Some(Destination::Capture(path)) = options.destination() {
        ensure_not_an_input(path, &shared.inputs)?;
        Capture::check(path)?;
    }
    let (printer, files) = (Printer::new(shared.json), None);
    let mut session = Session { mode, options, shared: &shared, printer, files };
    let mut code = ExitCode::SUCCESS;
    for path in &shared.inputs {
        let outcome = match shared.input.is_iq() {
            true => session.decode(path, |options, rate| options.iq_decoder(rate)),
            false => session.decode(path, |options, rate| Ok(options.decoder(rate)?)),
        };
        if let Err(unreadable) = outcome? {
            remark(unreadable);
            code = ExitCode::FAILURE;
        }
    }
    Ok(code)
}

impl Session<'_> {
    /// The outer error is one of output, and ends the command. The inner one is this input's.
    fn decode<S: Sample>(
        &mut self,
        path: &Path,
        decoder: impl Fn(&dyn DecodeOptions, u32) -> Result<Box<dyn Decoder<S>>>,
    ) -> Result<Result<()>> {
        let opened = Input::open(path, &self.shared.input).and_then(|input| {
            let decoder = decoder(&*self.options, input.sample_rate())
                .with_context(|| input.name().to_owned())?;
            Ok((input, decoder))
        });
        let (mut input, mut decoder) = match opened {
            Ok(opened) => opened,
            Err(error) => return Ok(Err(error)),
        };
        // Only now, so that a mistyped input does not cost an earlier capture.
        if self.files.is_none() {
            self.files = self.options.destination().map(Files::create).transpose()?;
        }
        let (mut events, mut samples) = (Vec::new(), 0);
        let outcome = loop {
            match S::read(&mut input) {
                Ok(Some(block)) => {
                    samples += block.len() as u64;
                    decoder.process(block, &mut events);
                    self.report(&mut events, &input)?;
                }
                end => break end.map(drop),
            }
        };
        decoder.flush(&mut events);
        self.report(&mut events, &input)?;
        self.printer.end_line()?;
        let seconds = samples as f64 / f64::from(input.sample_rate());
        input.warn();
        let channel =
            input.channel_read().map_or(String::new(), |channel| format!(" on channel {channel}"));
        remark(format_args!(
            "{}: {} in {seconds:.1} s of signal{channel}",
            input.name(),
            self.printer.take_tally()
        ));
        Ok(outcome)
    }

    fn report(&mut self, events: &mut Vec<Event>, input: &Input) -> Result<()> {
        for mut event in events.drain(..) {
            let seconds = event.reception.position as f64 / f64::from(input.sample_rate());
            if let Some(files) = &mut self.files {
                files.write(&mut event, seconds)?;
            }
            let input = (self.shared.inputs.len() > 1).then(|| input.name());
            self.printer.print(event, Origin { mode: self.mode, seconds, input })?;
        }
        Ok(())
    }
}
