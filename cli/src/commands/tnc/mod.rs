//! `markspace tnc`: a KISS TNC.

mod clients;
mod monitor;
#[cfg(unix)]
mod pty;
mod session;

use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::ax25::digipeat::Digipeater;
use markspace::ax25::{Address, Calibration, Levels, MAX_FRAME_LEN, Modem, Received, tnc};

use crate::console::failure::remark;
use crate::console::{interrupt, progress};
use crate::modes::{modem_commands, modem_of, one_of};
use crate::settings::SettingsOption;
use crate::signal::is_standard;
use crate::signal::udp::socket_address;
use crate::station::packet::{Settings, Station};
use crate::station::{Radio, uptime};
use clients::Clients;
use monitor::Monitor;

const EXAMPLES: &str = "\
Examples:
  markspace tnc afsk1200 --ptt rts:/dev/ttyUSB0 --digipeat N0DIGI --wide 2
  markspace tnc g3ruh --input udp:7355 --output udp:7356 --pty /tmp/kiss
  markspace tnc afsk1200 --ptt cm108 --calibrate space";
const CALIBRATIONS: &[(&str, Calibration)] = &[
    ("mark", Calibration::Mark),
    ("space", Calibration::Space),
    ("both", Calibration::Alternating),
];
/// Frames that may wait to be sent: many minutes of them at 1200 baud.
const QUEUE_LEN: usize = 256;

#[derive(Debug, Args)]
struct Options {
    #[command(flatten)]
    settings: SettingsOption,
    /// Where KISS clients connect: a port on loopback, or HOST:PORT
    #[arg(long, value_name = "PORT", default_value = "8001", value_parser = socket_address)]
    listen: SocketAddr,
    /// Also serve a pseudo-terminal, and make this a link to it
    #[cfg(unix)]
    #[arg(long, value_name = "PATH")]
    pty: Option<PathBuf>,
    /// Repeat the frames whose path names this callsign
    #[arg(long, value_name = "CALL")]
    digipeat: Option<Address>,
    /// Also repeat WIDEn-N, for n up to this
    #[arg(long, value_name = "N", requires = "digipeat", value_parser = clap::value_parser!(u8).range(1..=7))]
    wide: Option<u8>,
    /// Make repeated frames wait for a random slot like the others
    #[arg(long, requires = "digipeat")]
    digipeat_wait: bool,
    /// Send this tone, for setting the transmit level, and end
    #[arg(long, value_name = "TONE", value_parser = one_of(CALIBRATIONS))]
    calibrate: Option<Calibration>,
    /// For how long, up to a minute
    #[arg(long, value_name = "SECONDS", default_value_t = 10, requires = "calibrate", value_parser = clap::value_parser!(u8).range(1..=60))]
    calibrate_time: u8,
    /// Give clients frames whose most doubtful bits were flipped, too. They are never repeated
    #[arg(long)]
    repair: bool,
    /// Add the frames that are heard and sent to a packet capture
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// How long flags are sent before the first frame. KISS can change this and the next four
    #[arg(long, value_name = "MS", default_value_t = 300, help_heading = "Channel access")]
    tx_delay: u16,
    /// How long flags are sent after the last frame
    #[arg(long, value_name = "MS", default_value_t = 30, help_heading = "Channel access")]
    tx_tail: u16,
    /// The chance of sending in a free slot is this plus 1 in 256
    #[arg(long, value_name = "P", default_value_t = 63, help_heading = "Channel access")]
    persistence: u8,
    /// The length of a slot
    #[arg(long, value_name = "MS", default_value_t = 100, help_heading = "Channel access")]
    slot_time: u16,
    /// Send without waiting for a free channel
    #[arg(long, help_heading = "Channel access")]
    full_duplex: bool,
    #[command(flatten)]
    radio: Radio,
}

impl Options {
    fn timing(&self, modem: Modem) -> tnc::Settings {
        let mut timing = tnc::Settings::new(modem.baud());
        [timing.tx_delay, timing.tx_tail, timing.access.slot_time] =
            [self.tx_delay, self.tx_tail, self.slot_time]
                .map(|ms| Duration::from_millis(ms.into()));
        (timing.access.persistence, timing.access.full_duplex) =
            (self.persistence, self.full_duplex);
        timing.repeats_wait = self.digipeat_wait;
        timing
    }
}

pub(super) fn command() -> Command {
    let modes = modem_commands().map(|mode| {
        let about = mode.get_about().cloned().unwrap_or_default();
        Options::augment_args(mode).about(about).long_about(None).after_help(EXAMPLES)
    });
    super::with_modes(
        Command::new("tnc").about("Runs a KISS TNC, on TCP and on a pseudo-terminal"),
        modes,
    )
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let (mode, matches) = matches.subcommand().context("no mode was given")?;
    let (options, modem) = (Options::from_arg_matches(matches)?, modem_of(mode, matches)?);
    let Options { repair, ref pcap, .. } = options;
    let radio = options.radio.clone().over(&options.settings.load()?.radio, matches);
    let settings =
        Settings { radio: radio.clone(), modem, repair, queue_len: QUEUE_LEN, pcap: pcap.clone() };
    if let Some(tone) = options.calibrate {
        interrupt::catch()?;
        return settings
            .calibrate(tone, Duration::from_secs(options.calibrate_time.into()))
            .map(|()| ExitCode::SUCCESS);
    }
    let listener = TcpListener::bind(options.listen)
        .with_context(|| format!("--listen {}", options.listen))?;
    let (station, clients) =
        (Station::new(settings, options.timing(modem), uptime)?, Clients::new());
    interrupt::catch()?;
    #[cfg(unix)]
    let _link = options
        .pty
        .as_deref()
        .map(|path| pty::serve(path, station, clients).with_context(|| path.display().to_string()))
        .transpose()?;
    remark(format_args!("KISS is on TCP {}", listener.local_addr()?));
    std::thread::spawn(move || session::accept(&listener, station, clients));

    let monitor = match is_standard(&radio.output) {
        true => Monitor::new(std::io::stderr()),
        false => Monitor::new(std::io::stdout()),
    };
    let heard_monitor = monitor.clone();
    let mut digipeater = options
        .digipeat
        .map(|call| Digipeater::new(call).with_wide_hops(options.wide.unwrap_or(0)));
    let on_heard = move |frame: Received<'_>, levels: Option<Levels>| {
        clients.broadcast(frame.bytes());
        heard_monitor.heard(frame, levels);
        let mut buffer = [0; MAX_FRAME_LEN];
        if let Some(digipeater) =
            digipeater.as_mut().filter(|_| frame.reception().corrected_bits == 0)
            && let Some(repeated) = digipeater.repeat(frame.bytes(), station.now(), &mut buffer)
        {
            station.repeat(repeated);
        }
    };
    progress::show_status(|| monitor::status_lines(station.status(), clients.count()));
    let outcome = station.run(on_heard, |frame| monitor.sent(frame));
    let now = Instant::now();
    clients.finish(now);
    monitor.finish(now);
    outcome.map(|()| ExitCode::SUCCESS)
}
