//! `markspace decode`: signals in, messages out.

mod reflector;
mod sound;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::engine::{
    AttachmentKind, Channel, Content, Decoder, Event, Hint, Mode, Pause, Settings,
};

use crate::console::failure::{Usage, explain, remark, usage};
use crate::console::interrupt;
use crate::console::report::{Form, Printer, write_out};
use crate::files::attachments::{Destination, Files};
use crate::files::maps::{self, Maps};
use crate::files::pcap::Capture;
use crate::modes::{Selection, examples};
use crate::settings::SettingsOption;
use crate::signal::{Input, InputOptions, Step, ensure_not_an_input};
use crate::station::Outbox;
use crate::station::aprs::beacons::{self, Beacon};
use crate::station::aprs::igate::Igate;
use crate::station::aprs::table;
use crate::vocoder::speaker::Speaker;

#[derive(Debug, Args)]
struct Shared {
    /// Audio, IQ or SigMF files, - for standard input, card:NAME for a sound card, udp:PORT, or rtl_tcp:HOST[:PORT]. For ysf also reflector:HOST[:PORT] or hotspot:HOST[:PORT]
    #[arg(value_name = "INPUT", default_value = "-")]
    inputs: Vec<PathBuf>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Start each line with the time in UTC, or for a recording that has none with the time into it
    #[arg(long)]
    timestamp: bool,
    #[command(flatten)]
    input: InputOptions,
    /// A channel of the IQ: 439.9875M, or an offset such as -25k. Repeat it for several, and give
    /// one another mode as '439.2M:g3ruh --baud 4800'. 'all' finds packet, POCSAG and Fusion anywhere in
    /// the IQ [default: the centre]
    #[arg(long, value_name = "HZ[:MODE]", allow_hyphen_values = true, help_heading = "Input")]
    tune: Vec<String>,
    #[command(flatten)]
    sound: sound::Options,
    #[command(flatten)]
    network: reflector::Options,
    /// Print what each APRS frame means, in a line under it
    #[arg(long, help_heading = "APRS")]
    aprs: bool,
    #[command(flatten)]
    maps: maps::Options,
    #[command(flatten)]
    igate: table::Options,
    #[command(flatten, next_help_heading = "APRS")]
    settings: SettingsOption,
}

pub(super) fn command() -> Command {
    let modes = Mode::all().into_iter().map(|mode| {
        // Any mode takes them, since --tune may add a packet channel.
        let hears_frames =
            mode == Mode::Auto || mode.attachments() == Some(AttachmentKind::Packets);
        let is_fusion = matches!(mode, Mode::Ysf(_));
        let hears_calls = is_fusion || mode == Mode::Auto;
        Selection::command(&mode, Shared::augment_args)
            .mut_arg("settings", |arg| arg.requires("igate"))
            .mut_arg("call", |arg| if is_fusion { reflector::call_option(arg) } else { arg })
            .mut_args(|arg| match arg.get_help_heading() {
                Some("APRS") => arg.hide(!hears_frames),
                Some(sound::HEADING) => arg.hide(!hears_calls),
                Some(reflector::HEADING) => arg.hide(!is_fusion),
                _ => arg,
            })
            .after_help(examples::decoding(mode.name()))
    });
    super::with_modes(Command::new("decode").about("Prints the messages in a signal"), modes)
}

/// A channel, and where its attachments go.
type Wanted = (Channel, Option<Destination>);

fn wanted(place: Option<&str>, selection: Selection) -> Result<Wanted> {
    let mut channel = match place {
        Some(place) => Channel::tuned(place, selection.mode)?,
        None => Channel::new(selection.mode),
    };
    channel.sideband = selection.sideband;
    Ok((channel, selection.destination))
}

fn tuned(text: &str, usual: &Selection) -> Result<Wanted> {
    let (place, mode) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
    let mut selection = mode.map_or_else(|| Ok(usual.clone()), Selection::parse)?;
    selection.sideband = selection.sideband.or(usual.sideband);
    wanted(Some(place), selection)
}

fn channels(shared: &Shared, selection: Selection) -> Result<Vec<Wanted>> {
    let most = Decoder::MOST_CHANNELS;
    anyhow::ensure!(shared.tune.len() <= most, "--tune can be given at most {most} times");
    if shared.tune.is_empty() {
        return Ok(vec![wanted(None, selection)?]);
    }
    let parse = |text: &String| tuned(text, &selection).with_context(|| format!("--tune {text}"));
    shared.tune.iter().map(parse).collect()
}

struct Session {
    channels: Vec<Channel>,
    destinations: Vec<Option<Destination>>,
    shared: Shared,
    printer: Printer,
    files: Files,
    maps: Maps,
    igate: Option<&'static Igate>,
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let (mode, matches) = matches.subcommand().context("no mode was given")?;
    let mut shared = Shared::from_arg_matches(matches)?;
    let wanted = Selection::from_matches(mode, matches)
        .and_then(|selection| channels(&shared, selection))
        .map_err(|error| usage(format_args!("{error:#}")))?;
    let (channels, destinations): (Vec<_>, Vec<_>) = wanted.into_iter().unzip();
    shared.input.cover(channels.iter().filter_map(|channel| channel.frequency));
    shared.input.check(&shared.inputs)?;
    for Destination { kind, path } in destinations.iter().flatten() {
        if *kind == AttachmentKind::Packets {
            ensure_not_an_input(path, &shared.inputs)?;
            Capture::check(path)?;
        }
    }
    shared.maps.check(&shared.inputs)?;
    shared.network.check(&shared.inputs, &channels, shared.igate.call(), shared.igate.is_on())?;
    let mut files = Files::default();
    files.speaker = shared.sound.start(&channels, &destinations, &shared.inputs)?;
    interrupt::catch()?;
    let igate = start_igate(&shared)?;
    let form = match (shared.json, shared.timestamp) {
        (true, _) => Form::Json,
        (false, true) => Form::Stamped,
        (false, false) => Form::Plain,
    };
    let is_tagged = channels.len() > 1 || channels[0].is_whole_band;
    let (printer, paths) = (Printer::new(form, is_tagged), shared.inputs.clone());
    let mut session =
        Session { channels, destinations, shared, printer, files, maps: Maps::default(), igate };
    let Some(igate) = igate else { return decode_all(&mut session, &paths) };
    let screen = detach(&mut session.printer);
    let outcome = decode_all(&mut session, &paths);
    screen.finish(Instant::now());
    igate.close();
    outcome
}

/// From now on, a reader that stalls or goes away cannot delay the IGate's packets, or end it.
fn detach(printer: &mut Printer) -> Outbox<String> {
    let mut has_failed = false;
    let screen = Outbox::new("standard output".into(), move |text: String| {
        if let Err(error) = write_out(&text)
            && !std::mem::replace(&mut has_failed, true)
        {
            remark(format_args!("standard output: {error}; the IGate goes on"));
        }
    });
    let outbox = screen.clone();
    printer.divert(move |text| outbox.post(text));
    screen
}

fn start_igate(shared: &Shared) -> Result<Option<&'static Igate>> {
    if !shared.igate.is_on() {
        return Ok(None);
    }
    shared.inputs.iter().try_for_each(|input| table::ensure_live(input))?;
    let settings = shared.settings.load()?;
    let (beacons, igate) =
        (Beacon::all(&settings)?, shared.igate.login(&settings)?.map(Igate::start));
    beacons::start(beacons, None, igate);
    Ok(igate)
}

fn decode_all(session: &mut Session, paths: &[PathBuf]) -> Result<ExitCode> {
    let outcome = decode_each(session, paths);
    let sounded = session.files.speaker.take().map_or(Ok(()), Speaker::finish);
    if interrupt::is_requested() {
        outcome.map(|_| interrupt::EXIT_CODE.into())
    } else {
        sounded.and(outcome)
    }
}

fn decode_each(session: &mut Session, paths: &[PathBuf]) -> Result<ExitCode> {
    let mut code = ExitCode::SUCCESS;
    for path in paths {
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

/// With the options that would help.
fn hint_words(hint: &Hint, input: &Input) -> String {
    match hint {
        Hint::OtherMode(found) => {
            format!("it holds a signal that this reads: markspace decode {found}")
        }
        Hint::Strongest(_) => format!("{hint}; --tune picks one"),
        Hint::BesideChannel { offset_hz, ppm, .. } => format!(
            "a signal lies {:+.1} kHz from the channel; if the tuner is off, give --ppm {:.0}",
            offset_hz / 1e3,
            ppm + input.hardware_ppm()
        ),
        Hint::LooksLikeIq => format!("{hint}; if they are, give --iq"),
        Hint::LooksLikeAudio => format!("{hint}; --channel 1 reads it so"),
        Hint::OtherFormat(format) => format!("{hint}; try --format {}", format.name()),
        Hint::NothingStoodOut => format!("{hint}; `markspace scope` draws what is there"),
        _ => hint.to_string(),
    }
}

/// Says the hints after the first `said`, and counts them.
fn say_hints(decoder: &Decoder, input: &Input, preface: &str, said: &mut usize) {
    let new = decoder.hints().get(*said..).unwrap_or_default();
    // The input's own comes first, because it would explain the others, unless another mode reads the samples.
    let is_readable = new.iter().any(|hint| matches!(hint, Hint::OtherMode(_)));
    let own = (*said == 0 && !new.is_empty() && !is_readable).then(|| input.hint()).flatten();
    for hint in own.iter().chain(new) {
        remark(format_args!("{}: {preface}{}", input.name(), hint_words(hint, input)));
    }
    *said += new.len();
}

/// Which sides of the audio had the signal, to end the summary with.
fn sides(decoder: &Decoder) -> String {
    let list = |numbers: Vec<usize>| {
        numbers.iter().map(usize::to_string).collect::<Vec<_>>().join(" and ")
    };
    let (heard, others) =
        (list(decoder.audio_channels_heard()), list(decoder.audio_channels_passed_over()));
    match (heard.is_empty(), others.is_empty()) {
        (true, _) => String::new(),
        (false, true) => format!(" on channel {heard}"),
        (false, false) => format!(
            " on channel {heard}; channel {others} had a signal at the same time, which --channel would read"
        ),
    }
}

impl Session {
    /// Only once an input is open, so that a mistyped one does not cost an earlier capture.
    fn open_files(&mut self) -> Result<()> {
        for (index, destination) in self.destinations.iter().enumerate() {
            destination.iter().try_for_each(|to| self.files.open(index, to))?;
        }
        self.maps.open(&self.shared.maps)
    }

    /// The outer error is one of output, and ends the command. The inner one is this input's.
    fn decode(&mut self, path: &Path) -> Result<Result<()>> {
        if reflector::is_named_by(path) {
            return self.follow_reflector(path);
        }
        let opened = Input::open(path, &self.shared.input).and_then(|input| {
            let decoder = Decoder::with_channels(&self.channels, input.signal()).map_err(explain);
            let decoder = decoder.with_context(|| input.name().to_owned())?;
            Ok((input, decoder.with_hints()))
        });
        let (input, mut decoder) = match opened {
            Ok(opened) => opened,
            Err(error) => return Ok(Err(error)),
        };
        self.open_files()?;
        let mut said = 0;
        let (input, outcome) = input.follow(|step, input| {
            self.report(step.through(&mut decoder), input.name(), input.seconds())?;
            self.files.speaker.iter().filter(|_| !input.is_live()).for_each(Speaker::catch_up);
            if matches!(step, Step::Pause(Pause::Long) | Step::End) {
                self.printer.advance(f64::INFINITY)?;
            } else if input.is_live() {
                say_hints(&decoder, input, "nothing so far; ", &mut said);
            }
            Ok(())
        })?;
        self.printer.end_line()?;
        input.warn();
        let (name, tally) = (input.name(), self.printer.take_tally());
        remark(format_args!(
            "{name}: {tally} in {:.1} s of signal{}",
            input.seconds(),
            sides(&decoder)
        ));
        say_hints(&decoder, &input, "", &mut said);
        Ok(outcome)
    }

    /// It ends only with Ctrl-C, or with an error as in [`decode`](Self::decode).
    fn follow_reflector(&mut self, path: &Path) -> Result<Result<()>> {
        let (Mode::Ysf(settings), name) = (&self.channels[0].mode, path.display().to_string())
        else {
            unreachable!("the options have been checked")
        };
        let link = match self.shared.network.link(path, settings, self.shared.igate.call()) {
            Ok(link) => link,
            Err(error) => return Ok(Err(error.context(name))),
        };
        self.open_files()?;
        link.follow(&name, |events, seconds| self.report(events, &name, seconds))?;
        remark(format_args!("{name}: {}", self.printer.take_tally()));
        Ok(Ok(()))
    }

    fn explain(&mut self, event: &Event) -> Result<()> {
        if let Content::Packet(frame) = &event.content
            && (self.shared.aprs || !self.maps.is_empty())
            && let (Some(aprs), Ok(parsed)) = (frame.aprs(), frame.parse())
        {
            self.maps.add(&parsed.source.to_string(), &aprs, event.utc)?;
            if self.shared.aprs && !event.is_verbatim() {
                self.printer.explain(&aprs)?;
            }
        }
        Ok(())
    }

    fn report(&mut self, events: Vec<Event>, name: &str, seconds: f64) -> Result<()> {
        for mut event in events {
            event.input = (self.shared.inputs.len() > 1).then(|| name.into());
            self.files.write(&mut event)?;
            let news = match &event.content {
                Content::Found(found) => Some(format!("found: {found}")),
                Content::Advice(advice) => Some(advice.to_string()),
                _ => None,
            };
            if let Some(news) = news {
                self.printer.end_line()?;
                remark(format_args!("{name}: at {:.1} s, {news}", event.time));
            }
            if let (Content::Packet(frame), Some(igate)) = (&event.content, self.igate) {
                igate.heard(&frame.bytes, frame.is_repaired);
            }
            self.printer.print(&event)?;
            self.explain(&event)?;
        }
        Ok(self.printer.advance(seconds)?)
    }
}
