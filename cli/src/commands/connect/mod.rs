//! `markspace connect`: a line terminal to a BBS or a node.

pub(crate) mod text;

use std::io::{BufRead, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::ax25::connection::{Ending, Event, Route};
use markspace::ax25::{Address, Modem, Pid};

use crate::console::failure::{remark, usage};
use crate::console::interrupt::{self, POLL};
use crate::console::report::write_out;
use crate::files::text::BYTE_ORDER_MARK;
use crate::modes::modem_named;
use crate::settings::{Settings, SettingsOption};
use crate::signal::is_standard;
use crate::station::access::Access;
use crate::station::links::{self, Links, Owner, User};
use crate::station::packet::{self, Station};
use crate::station::{Outbox, Radio, uptime};
use crate::sync::lock;
use text::{LineEnds, Screen};

const EXAMPLES: &str = "\
Ctrl-D hangs up. Ctrl-C ends the program at once, without telling the other station.

Examples:
  markspace connect N0BBS-1 --call N0CALL --ptt rts:/dev/ttyUSB0
  markspace connect N0NODE --call N0CALL --via N0DIGI --mode g3ruh --ptt cm108";
/// More than a window.
const QUEUE_LEN: usize = 64;
/// With so many frames not yet shown, the other station is told to wait.
const BEHIND: usize = 64;
/// In seconds: time for a BBS to begin its answer.
const SCRIPT_WAIT: u16 = 15;
/// A carrier may be that answer, so it counts as so many times less silence.
const BUSY_SLOWNESS: u32 = 8;

#[derive(Debug, Args)]
struct Options {
    /// The station to call
    #[arg(value_name = "CALL")]
    remote: Address,
    /// Your callsign [default: the one in the settings]
    #[arg(long, value_name = "CALL")]
    call: Option<Address>,
    /// The digipeaters on the way, with commas between them
    #[arg(long, value_name = "CALLS", value_delimiter = ',')]
    via: Vec<Address>,
    /// afsk1200, afsk300, g3ruh or bpsk, with any of its options, as in "g3ruh --baud 4800"
    #[arg(long, default_value = "afsk1200", value_parser = modem_named)]
    mode: Modem,
    /// Once standard input has ended, hang up when no frame has come for this long [default: 15, or at once at a keyboard]
    #[arg(long, value_name = "SECONDS")]
    wait: Option<u16>,
    /// Add the frames that are heard and sent to a packet capture
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    #[command(flatten)]
    settings: SettingsOption,
    #[command(flatten)]
    links: links::Options,
    #[command(flatten)]
    access: Access,
    #[command(flatten)]
    radio: Radio,
}

impl Options {
    fn route(&self, settings: &Settings) -> Result<Route> {
        let own = match (self.call, &settings.station.call) {
            (Some(call), _) => call,
            (None, Some(call)) => call
                .get_ref()
                .trim()
                .parse()
                .map_err(|error| settings.source.error(Some(call.span()), error))?,
            (None, None) => {
                return Err(usage(
                    "give your callsign with --call, or as `call` under [station] in the settings",
                ));
            }
        };
        self.via.iter().copied().try_fold(Route::new(own, self.remote), Route::via).map_err(usage)
    }
}

#[derive(Default)]
struct Progress {
    screen: Screen,
    is_answered: bool,
    /// With the bytes that were lost.
    end: Option<(Ending, usize)>,
}

struct Terminal {
    stdout: Outbox<String>,
    progress: Mutex<Progress>,
}

impl User for Terminal {
    fn tell(&self, _: &Route, event: Event<'_>) {
        let mut progress = lock(&self.progress);
        match event {
            Event::Data(_, bytes) => self.stdout.post(progress.screen.show(bytes)),
            Event::Ended(ending, lost) => {
                self.stdout.post(progress.screen.finish());
                progress.end = Some((ending, lost));
            }
            Event::Connected => progress.is_answered = true,
            _ => {}
        }
    }

    fn is_behind(&self) -> bool {
        self.stdout.waiting() >= BEHIND
    }
}

struct Contact {
    links: &'static Links,
    route: Route,
    terminal: Arc<Terminal>,
    owner: Owner,
}

impl Contact {
    /// Returns at the end of the input, or of the link.
    fn send(&self, mut input: impl BufRead) -> std::io::Result<()> {
        let (mut line_ends, mut is_line_open) = (LineEnds::default(), false);
        let send = |bytes: &[u8]| {
            self.links.send(&self.route, &self.owner, Pid::NO_LAYER_3, bytes).is_ok()
        };
        if input.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
            input.consume(BYTE_ORDER_MARK.len());
        }
        while let typed @ [.., last] = input.fill_buf()? {
            let len = typed.len();
            is_line_open = !b"\r\n".contains(last);
            if !send(&line_ends.change(typed, b'\r')) {
                remark("the link has ended, and the rest of the input is not sent");
                return Ok(());
            }
            input.consume(len);
        }
        // A BBS acts only on a whole line.
        let _ = is_line_open && send(b"\r");
        Ok(())
    }

    /// Waits until all is acknowledged, and no frame has come for this long.
    fn wait_for_silence(&self, time: Duration, station: &Station) {
        let (mut silence, mut seen) = (Duration::ZERO, 0);
        while !lock(&self.terminal.progress).is_answered || silence < time {
            std::thread::sleep(POLL);
            let frames = self.links.frames_heard(&self.route);
            let is_active = frames != seen
                || self.links.outstanding(&self.route) > 0
                || self.terminal.is_behind();
            let step = if station.is_busy() { POLL / BUSY_SLOWNESS } else { POLL };
            (silence, seen) = (if is_active { Duration::ZERO } else { silence + step }, frames);
        }
    }
}

pub(super) fn command() -> Command {
    Options::augment_args(Command::new("connect"))
        .about("Connects to a packet BBS or node, as a line terminal")
        .long_about(None)
        .after_help(EXAMPLES)
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let options = Options::from_arg_matches(matches)?;
    let (file, modem) = (options.settings.load()?, options.mode);
    let (route, radio) = (options.route(&file)?, options.radio.over(&file.radio, matches));
    if is_standard(&radio.input) || is_standard(&radio.output) {
        return Err(usage(
            "standard input and output carry the text, so --input and --output cannot be -",
        ));
    }
    let framing = options.access.framing;
    let settings = packet::Settings {
        radio,
        modem,
        framing,
        repair: false,
        queue_len: QUEUE_LEN,
        pcap: options.pcap,
    };
    let station = Station::new(settings, options.access.timing(modem), uptime)?;
    let links = Links::new(station, options.links.settings(modem, framing));
    let (failures, failure) = std::sync::mpsc::sync_channel(1);
    let screen_failures = failures.clone();
    let stdout = Outbox::new("standard output".into(), move |text: String| {
        if let Err(error) = write_out(&text) {
            let _ = screen_failures.try_send(Err(error).context("standard output"));
        }
    });
    let terminal = Arc::new(Terminal { stdout, progress: Mutex::default() });
    let contact: &Contact = Box::leak(Box::new(Contact {
        links,
        route,
        owner: Arc::clone(&terminal) as Owner,
        terminal,
    }));
    interrupt::catch()?;
    remark(format_args!("calling {}", options.remote));
    links.call(contact.route.clone(), &contact.owner).ok().context("the call could not be made")?;
    links.start();

    let wait = options.wait.or((!std::io::stdin().is_terminal()).then_some(SCRIPT_WAIT));
    std::thread::spawn(move || {
        match (contact.send(std::io::stdin().lock()).context("standard input"), wait) {
            // At a keyboard, Ctrl-D also cancels a call.
            (Ok(()), None) => {}
            (Ok(()), Some(seconds)) => {
                contact.wait_for_silence(Duration::from_secs(seconds.into()), station)
            }
            (error, _) => _ = failures.try_send(error),
        }
        links.hang_up(&contact.route, &contact.owner);
    });
    std::thread::spawn(move || {
        let mut outcome = Ok(());
        while !links.is_idle() {
            if let Ok(error) = failure.try_recv() {
                outcome = outcome.and(error);
                links.hang_up(&contact.route, &contact.owner);
            }
            std::thread::sleep(POLL);
        }
        station.end(outcome);
    });
    let outcome = station.run(|frame, _| links.heard(frame), |_| {});
    let end = lock(&contact.terminal.progress).end;
    links.close();
    while contact.terminal.stdout.waiting() > 0 && !interrupt::is_requested() {
        std::thread::sleep(POLL);
    }
    outcome?;
    interrupt::check()?;
    let is_whole = matches!(end, Some((Ending::Closed | Ending::ClosedByRemote, 0)));
    Ok(if is_whole { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
