//! `markspace decode`: signals in, messages out.

mod hints;
mod lanes;
mod pauses;
mod stereo;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches};

use crate::attachments::{Destination, Files};
use crate::failure::{Usage, remark, usage};
use crate::interrupt;
use crate::modes::{MODES, Selection, SidebandOption};
use crate::pcap::Capture;
use crate::report::{Event, Origin, Printer};
use crate::signal::{Frequency, Input, InputOptions, ensure_not_an_input};
use hints::Witness;
use lanes::{Channel, Lanes, Step};
use pauses::Pause;

/// Each takes about half a per cent of a core at 2.4 MHz, besides its mode's own work.
const MOST_CHANNELS: usize = 256;

#[derive(Debug, Args)]
struct Shared {
    /// Audio, IQ or SigMF files, - for standard input, card:NAME for a sound card, or udp:PORT
    #[arg(value_name = "INPUT", default_value = "-")]
    inputs: Vec<PathBuf>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputOptions,
    /// A channel of the IQ: 439.9875M, or an offset such as -25k. Repeat it for several, and give
    /// one another mode as '439.2M:g3ruh --baud 4800' [default: the centre]
    #[arg(long, value_name = "HZ[:MODE]", allow_hyphen_values = true, help_heading = "Input")]
    tune: Vec<String>,
    #[command(flatten)]
    _sideband: SidebandOption,
}

pub(super) fn command() -> Command {
    let modes = MODES.iter().map(|mode| mode.command::<Shared, _>(&mode.decode));
    super::with_modes(Command::new("decode").about("Prints the messages in a signal"), modes)
}

fn channel(text: &str, usual: &Selection) -> Result<Channel> {
    let (frequency, mode) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
    let mut selection = mode.map_or_else(|| Ok(usual.clone()), Selection::parse)?;
    selection.sideband = selection.sideband.or(usual.sideband);
    Ok(Channel { frequency: Some(frequency.parse::<Frequency>()?), selection })
}

fn channels(shared: &Shared, selection: Selection) -> Result<Vec<Channel>> {
    anyhow::ensure!(
        shared.tune.len() <= MOST_CHANNELS,
        "--tune can be given at most {MOST_CHANNELS} times"
    );
    if shared.tune.is_empty() {
        return Ok(vec![Channel { frequency: None, selection }]);
    }
    let parse = |text: &String| channel(text, &selection).with_context(|| format!("--tune {text}"));
    shared.tune.iter().map(parse).collect()
}

struct Session<'a> {
    channels: &'a [Channel],
    shared: &'a Shared,
    printer: Printer,
    files: Files,
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let (mode, matches) = matches.subcommand().context("no mode was given")?;
    let shared = Shared::from_arg_matches(matches)?;
    let channels = Selection::from_matches(mode, matches)
        .and_then(|selection| channels(&shared, selection))
        .map_err(|error| usage(format_args!("{error:#}")))?;
    shared.input.check(&shared.inputs)?;
    for channel in &channels {
        if let Some(Destination::Capture(path)) = channel.selection.options.destination() {
            ensure_not_an_input(path, &shared.inputs)?;
            Capture::check(path)?;
        }
    }
    interrupt::catch()?;
    let (printer, files) = (Printer::new(shared.json), Files::default());
    let mut session = Session { channels: &channels, shared: &shared, printer, files };
    let mut code = ExitCode::SUCCESS;
    for path in &shared.inputs {
        let outcome = session.decode(path)?;
        if interrupt::is_requested() {
            return Ok(interrupt::EXIT_CODE.into());
        }
        if let Err(unreadable) = outcome {
            code = ExitCode::from(if unreadable.is::<Usage>() { 2 } else { 1 });
            remark(unreadable);
        }
    }
    Ok(code)
}

impl Session<'_> {
    /// The outer error is one of output, and ends the command. The inner one is this input's.
    fn decode(&mut self, path: &Path) -> Result<Result<()>> {
        let opened = Input::open(path, &self.shared.input).and_then(|input| {
            let lanes =
                Lanes::new(&input, self.channels).with_context(|| input.name().to_owned())?;
            Ok((input.noticing_pauses(), lanes))
        });
        let (mut input, mut lanes) = match opened {
            Ok(opened) => opened,
            Err(error) => return Ok(Err(error)),
        };
        // Only now, so that a mistyped input does not cost an earlier capture.
        for (index, channel) in self.channels.iter().enumerate() {
            channel
                .selection
                .options
                .destination()
                .map_or(Ok(()), |to| self.files.open(index, to))?;
        }
        let (mut events, mut witness) = (Vec::new(), Witness::new(&input, &lanes));
        let outcome = loop {
            for (pause, time) in Pause::ALL {
                if !input.is_quiet_for(time) {
                    break;
                }
                lanes.run(Step::Pause(pause), &mut events);
                witness.advance(&input, events.is_empty());
                self.report(&mut events, &input, &lanes)?;
                if pause == Pause::Long {
                    self.printer.advance(f64::INFINITY)?;
                }
            }
            match input.read() {
                Ok(Some(block)) => {
                    witness.listen(block);
                    lanes.run(Step::Block(block), &mut events);
                    witness.advance(&input, events.is_empty());
                    self.report(&mut events, &input, &lanes)?;
                }
                end => break end.map(drop),
            }
        };
        lanes.run(Step::End, &mut events);
        witness.advance(&input, events.is_empty());
        self.report(&mut events, &input, &lanes)?;
        self.printer.advance(f64::INFINITY)?;
        self.printer.end_line()?;
        input.warn();
        let (name, tally) = (input.name(), self.printer.take_tally());
        remark(format_args!(
            "{name}: {tally} in {:.1} s of signal{}",
            input.seconds(),
            lanes.summary()
        ));
        witness.finish(&input);
        Ok(outcome)
    }

    /// Each event comes with the index of its lane.
    fn report(
        &mut self,
        events: &mut Vec<(usize, Event)>,
        input: &Input,
        lanes: &Lanes,
    ) -> Result<()> {
        for (index, mut event) in events.drain(..) {
            let lane = lanes.label(index);
            let seconds = event.reception.position as f64 / f64::from(input.sample_rate());
            self.files.write(lane.channel, &mut event, seconds)?;
            if let Some(found) = &mut event.found {
                found.options = lane.options(found);
                self.printer.end_line()?;
                remark(format_args!(
                    "{}: at {seconds:.1} s, found: {}",
                    input.name(),
                    found.options
                ));
            }
            if let Some(advice) = event.advice() {
                self.printer.end_line()?;
                remark(format_args!("{}: at {seconds:.1} s, {advice}", input.name()));
            }
            let origin = Origin {
                mode: self.channels[lane.channel].selection.mode,
                seconds,
                input: (self.shared.inputs.len() > 1).then(|| input.name()),
                channel: lane.side,
                tuning: lane.tuning,
                is_one_of_many: self.channels.len() > 1,
            };
            self.printer.print(event, origin)?;
        }
        Ok(self.printer.advance(input.seconds())?)
    }
}
