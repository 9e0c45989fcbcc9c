//! `markspace tnc`: a TNC for KISS and AGWPE clients.

pub(crate) mod agwpe;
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
use markspace::ax25::{Address, Calibration, Levels, MAX_FRAME_LEN, Received, kiss};

use crate::console::failure::remark;
use crate::console::{interrupt, progress};
use crate::modes::{modem_commands, modem_of, one_of};
use crate::settings::SettingsOption;
use crate::signal::is_standard;
use crate::signal::udp::socket_address;
use crate::station::access::Access;
use crate::station::aprs::beacons::{self, Beacon};
use crate::station::aprs::igate::Igate;
use crate::station::aprs::table;
use crate::station::packet::{Settings, Station};
use crate::station::{Outbox, Radio, links, uptime};
use clients::Clients;
use monitor::Monitor;

const EXAMPLES: &str = "\
Examples:
  markspace tnc afsk1200 --ptt rts:/dev/ttyUSB0 --digipeat N0DIGI --wide 2
  markspace tnc afsk1200 --ptt cm108 --agwpe 8000 --framing fx25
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
    /// Also serve AGWPE, as Pat, Paracon and Xastir speak it: a port on loopback, or HOST:PORT
    #[arg(long, value_name = "PORT", value_parser = socket_address)]
    agwpe: Option<SocketAddr>,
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
    /// Print what each APRS frame means, in a line under it
    #[arg(long, help_heading = "APRS")]
    aprs: bool,
    #[command(flatten)]
    igate: table::Options,
    #[command(flatten)]
    access: Access,
    #[command(flatten)]
    links: links::Options,
    #[command(flatten)]
    radio: Radio,
}

pub(super) fn command() -> Command {
    let modes = modem_commands().map(|mode| {
        let about = mode.get_about().cloned().unwrap_or_default();
        Options::augment_args(mode).about(about).long_about(None).after_help(EXAMPLES)
    });
    super::with_modes(Command::new("tnc").about("Runs a TNC, for KISS and AGWPE clients"), modes)
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let (mode, matches) = matches.subcommand().context("no mode was given")?;
    let (options, modem) = (Options::from_arg_matches(matches)?, modem_of(mode, matches)?);
    let Options { repair, ref pcap, .. } = options;
    let file = options.settings.load()?;
    let radio = options.radio.clone().over(&file.radio, matches);
    let (beacons, login) = (Beacon::all(&file)?, options.igate.login(&file)?);
    if login.is_some() {
        table::ensure_live(&radio.input)?;
    }
    let settings = Settings {
        radio: radio.clone(),
        modem,
        framing: options.access.framing,
        repair,
        queue_len: QUEUE_LEN,
        pcap: pcap.clone(),
    };
    if let Some(tone) = options.calibrate {
        interrupt::catch()?;
        return settings
            .calibrate(tone, Duration::from_secs(options.calibrate_time.into()))
            .map(|()| ExitCode::SUCCESS);
    }
    let bind = |option: &str, address: SocketAddr| {
        TcpListener::bind(address).with_context(|| format!("--{option} {address}"))
    };
    let kiss = bind("listen", options.listen)?;
    let agwpe = options.agwpe.map(|address| bind("agwpe", address)).transpose()?;
    let mut timing = options.access.timing(modem);
    timing.repeats_wait = options.digipeat_wait;
    let (station, clients) = (Station::new(settings, timing, uptime)?, Clients::new());
    let server = agwpe::Server::new(station, options.links.settings(modem, options.access.framing));
    interrupt::catch()?;
    #[cfg(unix)]
    let _link = options
        .pty
        .as_deref()
        .map(|path| pty::serve(path, station, clients).with_context(|| path.display().to_string()))
        .transpose()?;
    remark(format_args!("KISS is on TCP {}", kiss.local_addr()?));
    clients.accept(kiss, Outbox::clone, |stream, client| session::serve(stream, client, station));
    if let Some(listener) = agwpe {
        remark(format_args!("AGWPE is on TCP {}", listener.local_addr()?));
        server.accept(listener);
    }
    let igate = login.map(Igate::start);
    beacons::start(beacons, Some(station), igate);

    let monitor = match is_standard(&radio.output) {
        true => Monitor::new(std::io::stderr(), server.links, options.aprs),
        false => Monitor::new(std::io::stdout(), server.links, options.aprs),
    };
    let heard_monitor = monitor.clone();
    let mut digipeater = options
        .digipeat
        .map(|call| Digipeater::new(call).with_wide_hops(options.wide.unwrap_or(0)));
    let on_heard = move |frame: Received<'_>, levels: Option<Levels>| {
        clients.each(|client| session::tell(client, kiss::Command::Data(frame.bytes())));
        server.heard(frame);
        igate.iter().for_each(|igate| igate.heard(frame.bytes(), frame.is_repaired()));
        heard_monitor.heard(frame, levels);
        let mut buffer = [0; MAX_FRAME_LEN];
        if let Some(digipeater) = digipeater.as_mut().filter(|_| !frame.is_repaired())
            && let Some(repeated) = digipeater.repeat(frame.bytes(), station.now(), &mut buffer)
        {
            station.repeat(repeated);
        }
    };
    progress::show_status(move || {
        let mut lines =
            monitor::status_lines(station.status(), clients.count() + server.clients.count());
        lines.extend(igate.map(|igate| format!("IGate    {}", igate.tally())));
        lines
    });
    let outcome = station.run(on_heard, |frame| {
        server.sent(frame);
        monitor.sent(frame);
    });
    server.links.close();
    let now = Instant::now();
    clients.finish(now);
    server.clients.finish(now);
    monitor.finish(now);
    igate.iter().for_each(|igate| igate.close());
    outcome.map(|()| ExitCode::SUCCESS)
}
