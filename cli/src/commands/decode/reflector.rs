//! A YSF reflector or a hotspot as the input.

use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result, ensure};
use clap::Arg;
use clap::builder::Resettable;
use markspace::engine::modes::ysf::{Decode, Reflector};
use markspace::engine::{Channel, Event, Mode};
use markspace::ysf::{Callsign, reflector};

use crate::console::failure::{remark, usage};
use crate::console::interrupt;
use crate::console::trouble::{Trouble, uptime};
use crate::signal::udp;

pub(super) const HEADING: &str = "Reflectors";
/// MMDVMHost's own port, and that of the gateway to which it sends.
const HOTSPOT_PORT: u16 = 3200;
const GATEWAY_PORT: u16 = 4200;
/// How long the first poll may go unanswered before that is said.
const FIRST_ANSWER: Duration = Duration::from_secs(3);

#[derive(Debug, clap::Args)]
#[group(skip)]
#[command(next_help_heading = HEADING)]
pub(super) struct Options {
    /// The UDP port on this computer [default: any for a reflector, and 4200 for a hotspot]
    #[arg(long, value_name = "PORT")]
    local_port: Option<u16>,
}

/// `--call` as `decode ysf` has it.
pub(super) fn call_option(arg: Arg) -> Arg {
    arg.requires(Resettable::Reset)
        .help_heading(HEADING)
        .help("Your callsign, which a reflector shows to everyone")
}

/// The host, its usual port, and ours.
fn place(path: &Path) -> Option<(&str, u16, u16)> {
    match path.to_str()?.split_once(':')? {
        ("reflector", host) => Some((host, reflector::PORT, 0)),
        ("hotspot", host) => Some((host, HOTSPOT_PORT, GATEWAY_PORT)),
        _ => None,
    }
}

pub(super) fn is_named_by(path: &Path) -> bool {
    place(path).is_some()
}

fn callsign(call: Option<&str>) -> Result<Callsign> {
    let call =
        call.ok_or_else(|| usage("a reflector or a hotspot needs your callsign: give --call"))?;
    call.trim().to_ascii_uppercase().parse().map_err(|error| usage(format_args!("--call: {error}")))
}

impl Options {
    pub(super) fn check(
        &self,
        inputs: &[PathBuf],
        channels: &[Channel],
        call: Option<&str>,
        has_igate: bool,
    ) -> Result<()> {
        let Some((host, ..)) = inputs.iter().find_map(|input| place(input)) else {
            ensure!(
                self.local_port.is_none(),
                usage("--local-port is for a reflector or a hotspot")
            );
            ensure!(
                call.is_none() || has_igate,
                usage("--call is for a reflector, a hotspot or --igate")
            );
            return Ok(());
        };
        let is_fusion = matches!(
            channels,
            [Channel { mode: Mode::Ysf(_), frequency: None, is_whole_band: false, .. }]
        );
        ensure!(
            is_fusion,
            usage("a reflector or a hotspot is read by `decode ysf`, without --tune")
        );
        ensure!(
            inputs.len() == 1,
            usage("a reflector or a hotspot never ends, so it must be the only input")
        );
        ensure!(
            !host.is_empty(),
            usage("name the host, as in reflector:HOST or hotspot:localhost")
        );
        callsign(call).map(drop)
    }

    pub(super) fn link(&self, path: &Path, settings: &Decode, call: Option<&str>) -> Result<Link> {
        let (host, usual_port, our_port) = place(path).context("it is no reflector")?;
        let (peer, port) =
            (udp::address_or_port(host, usual_port)?, self.local_port.unwrap_or(our_port));
        let socket = udp::bind_for(peer, port).with_context(|| {
            format!(
                "port {port} cannot be used; stop the gateway that has it, or give --local-port"
            )
        })?;
        // The system then passes on no one else's datagrams.
        socket.connect(peer)?;
        socket.set_read_timeout(Some(interrupt::POLL))?;
        Ok(Link { socket, reflector: Reflector::new(settings.clone(), callsign(call)?) })
    }
}

pub(super) struct Link {
    socket: UdpSocket,
    reflector: Reflector,
}

impl Link {
    /// Gives `take` the events and the seconds so far, until the program is interrupted or `take` fails. A
    /// network that fails may come back, so that only shows as a lost link.
    pub(super) fn follow(
        mut self,
        name: &str,
        mut take: impl FnMut(Vec<Event>, f64) -> Result<()>,
    ) -> Result<()> {
        let (start, mut trouble, mut has_linked) = (Instant::now(), Trouble::default(), false);
        let (mut outcome, mut cause) = (Ok(()), String::new());
        while outcome.is_ok() && !interrupt::is_requested() {
            // One byte more, so that a datagram that is too long is not cut to fit.
            let mut datagram = [0; reflector::DATA_LEN + 1];
            let received = self.socket.recv(&mut datagram);
            let now = start.elapsed();
            self.reflector.set_time_of_day(now, SystemTime::now());
            let mut events =
                self.reflector.receive(now, &datagram[..*received.as_ref().unwrap_or(&0)]);
            let (ends, poll) = self.reflector.poll(now);
            events.extend(ends);
            let sent = poll.map(|poll| self.socket.send(&poll));
            if let Some(error) = received
                .err()
                .filter(|error| !udp::is_no_news(error))
                .or(sent.and_then(Result::err))
            {
                cause = format!(" ({error})");
                interrupt::sleep(interrupt::POLL);
            }
            if self.reflector.is_linked(now) {
                cause.clear();
                if !std::mem::replace(&mut has_linked, true) && !trouble.is_on() {
                    remark(format_args!("{name}: linked"));
                }
                trouble.clear(format_args!("{name}: linked"));
            } else if now > FIRST_ANSWER {
                trouble.report(uptime(), format_args!("{name} does not answer{cause}; trying on"));
            }
            outcome = take(events, now.as_secs_f64());
        }
        let (events, unlink) = self.reflector.unlink();
        // If it is lost, the reflector forgets us within a minute.
        let _ = self.socket.send(&unlink);
        outcome.and_then(|()| take(events, start.elapsed().as_secs_f64()))
    }
}
