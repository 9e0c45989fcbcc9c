//! `markspace link`: a network interface whose datagrams go over the air.

use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::ax25::ip::{Event, Interface, MTU, SendError};
use markspace::ax25::{Address, Framing, MAX_FRAME_LEN, Modem, Received, tnc};
use tun_rs::{DeviceBuilder, SyncDevice};

use crate::console::failure::remark;
use crate::console::interrupt;
use crate::station::packet::{Settings, Station};
use crate::station::{Radio, uptime};
use crate::sync::lock;

const EXAMPLE: &str = "\
Example:
  markspace link --call N0CALL-1 --address 10.73.0.1/24 --input udp:7002 --output udp:7001";
/// Frames that wait for the channel. The kernel holds the rest, and knows better which to drop.
const QUEUE_LEN: usize = 24;
/// How often ARP's timers are looked at.
const TICK: Duration = Duration::from_millis(100);

fn subnet(text: &str) -> Result<(Ipv4Addr, u8)> {
    let (address, prefix) =
        text.split_once('/').context("give an address and a prefix, as 10.73.0.1/24")?;
    let prefix = prefix.parse()?;
    ensure!((1..=32).contains(&prefix), "the prefix must be from 1 to 32");
    Ok((address.parse()?, prefix))
}

#[derive(Debug, Args)]
struct Options {
    /// This station's callsign
    #[arg(long)]
    call: Address,
    /// The interface's address and prefix
    #[arg(long, value_name = "IP/PREFIX", value_parser = subnet)]
    address: (Ipv4Addr, u8),
    /// The station that takes datagrams for other networks
    #[arg(long, value_name = "IP")]
    gateway: Option<Ipv4Addr>,
    /// The interface's name
    #[arg(long, default_value = "ms0")]
    interface: String,
    /// Bits a second, in BPSK
    #[arg(long, default_value_t = Modem::BPSK_FAST.baud())]
    baud: f32,
    /// Add the frames that are heard and sent to a packet capture
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// How long flags are sent before the first frame [default: 1000, or longer at a lower speed]
    #[arg(long, value_name = "US", help_heading = "Channel access")]
    tx_delay: Option<u32>,
    /// How long flags are sent after the last frame [default: 100, or longer at a lower speed]
    #[arg(long, value_name = "US", help_heading = "Channel access")]
    tx_tail: Option<u32>,
    /// The chance of sending in a free slot is this plus 1 in 256. Lower it for more than two stations
    #[arg(long, value_name = "P", default_value_t = 255, help_heading = "Channel access")]
    persistence: u8,
    /// The length of a slot [default: 2000, or longer at a lower speed]
    #[arg(long, value_name = "US", help_heading = "Channel access")]
    slot_time: Option<u32>,
    /// How long to keep quiet after sending: enough to hear the other station's answer begin [default: 7000, or longer at a lower speed]
    #[arg(long, value_name = "US", help_heading = "Channel access")]
    hold_off: Option<u32>,
    /// The longest that one transmission grows [default: 150000, or longer at a lower speed]
    #[arg(long, value_name = "US", help_heading = "Channel access")]
    burst: Option<u32>,
    #[command(flatten)]
    radio: Radio,
}

impl Options {
    /// A time that is not given keeps its length in bits at lower speeds, up to what a slow radio needs.
    fn timing(&self) -> tnc::Settings {
        let slowness = (Modem::BPSK_FAST.baud() / self.baud).max(1.0);
        let time = |given: Option<u32>, fast_us: f32, most_us: f32| {
            Duration::from_micros(given.unwrap_or((fast_us * slowness).min(most_us) as u32).into())
        };
        let mut timing = tnc::Settings::new(self.baud);
        timing.tx_delay = time(self.tx_delay, 1000.0, 300e3);
        timing.tx_tail = time(self.tx_tail, 100.0, 30e3);
        timing.burst = time(self.burst, 150e3, 10e6);
        timing.access.slot_time = time(self.slot_time, 2000.0, 100e3);
        timing.access.hold_off = time(self.hold_off, 7000.0, 700e3);
        timing.access.persistence = self.persistence;
        timing
    }
}

pub(super) fn command() -> Command {
    Options::augment_args(Command::new("link"))
        .about("Carries IP over BPSK at 1.2288 Mbit/s, as a network interface")
        .long_about(None)
        .after_help(EXAMPLE)
        .mut_arg("input", |arg| arg.default_value(None).required(true))
        .mut_arg("output", |arg| arg.default_value(None).required(true))
        .mut_arg("format", |arg| arg.default_value("cs16").help("The form of the samples"))
        .mut_arg("rate", |arg| arg.default_value("2457600"))
        .mut_arg("latency", |arg| {
            arg.default_value("0")
                .help("How long samples take from our output to the air; the key stays down for it")
        })
}

struct Link {
    device: SyncDevice,
    interface: Mutex<Interface>,
    station: &'static Station,
}

impl Link {
    /// Does something with the interface. Its frames are returned and not yet queued, because that
    /// may wait, and the interface must stay free for what is heard meanwhile.
    fn with_interface(
        &self,
        action: impl FnOnce(&mut Interface, Duration, &mut dyn FnMut(Event<'_>)),
    ) -> Vec<Vec<u8>> {
        let mut frames = Vec::new();
        action(&mut lock(&self.interface), self.station.now(), &mut |event| match event {
            Event::Transmit(frame) => {
                frames.extend(frame.emit(&mut [0; MAX_FRAME_LEN]).map(<[u8]>::to_vec))
            }
            // The kernel refuses datagrams while the interface is down.
            Event::Deliver(datagram) => drop(self.device.send(datagram)),
            Event::Unreachable(address) => remark(format_args!("no station answers for {address}")),
            _ => {}
        });
        frames
    }

    /// ARP asks again if these find the queue full.
    fn offer(&self, frames: Vec<Vec<u8>>) {
        frames.into_iter().for_each(|frame| _ = self.station.try_send(&frame, None));
    }

    fn forward(&self) -> Result<()> {
        let (mut buffer, mut last_error) = (vec![0; 1 << 16], None);
        loop {
            let len = self.device.recv(&mut buffer).context("the network interface")?;
            let frames = self.with_interface(|interface, now, sink| {
                match interface.send(&buffer[..len], now, sink) {
                    // The kernel offers IPv6 on every interface.
                    Ok(()) | Err(SendError::NotIpv4) => {}
                    Err(error) if last_error.replace(error) != Some(error) => remark(error),
                    Err(_) => {}
                }
            });
            frames.iter().try_for_each(|frame| self.station.send(frame, None))?;
        }
    }
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let options = Options::from_arg_matches(matches)?;
    let ((address, prefix), timing) = (options.address, options.timing());
    // TCP's checksum is too weak to stand behind a repair.
    let settings = Settings {
        radio: options.radio,
        modem: Modem::bpsk(options.baud),
        framing: Framing::Hdlc,
        repair: false,
        queue_len: QUEUE_LEN,
        pcap: options.pcap,
    };
    let station = Station::new(settings, timing, uptime)?;
    let device = DeviceBuilder::new()
        .name(&options.interface)
        .ipv4(address, prefix, None)
        .mtu(MTU as u16)
        .build_sync();
    let device = device.with_context(|| {
        format!("{} cannot be made; that takes root or CAP_NET_ADMIN", options.interface)
    })?;
    let interface = Interface::new(options.call, address, (u32::MAX << (32 - prefix)).into());
    let interface =
        Mutex::new(options.gateway.into_iter().fold(interface, Interface::with_gateway));
    let link: &Link = Box::leak(Box::new(Link { device, interface, station }));
    interrupt::catch()?;
    remark(format_args!("{} is {address}/{prefix}", options.interface));
    std::thread::spawn(move || station.end(link.forward()));
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(TICK);
            link.offer(link.with_interface(|interface, now, sink| {
                interface.poll(now, sink);
            }));
        }
    });
    let on_heard = move |heard: Received<'_>, _| {
        if let Ok(frame) = heard.frame() {
            link.offer(
                link.with_interface(|interface, now, sink| interface.receive(&frame, now, sink)),
            );
        }
    };
    station.run(on_heard, |_| {}).map(|()| ExitCode::SUCCESS)
}

#[test]
fn a_slower_link_gets_longer_times() {
    let times = |more: &str| {
        let words = format!("link --call N0CALL --address 10.0.0.1/24 --input a --output b{more}");
        let timing = Options::from_arg_matches(&command().get_matches_from(words.split(' ')))
            .unwrap()
            .timing();
        [timing.tx_delay, timing.access.hold_off, timing.burst].map(|time| time.as_millis())
    };
    assert_eq!(times(""), [1, 7, 150]);
    assert_eq!(times(" --baud 9600"), [128, 700, 10_000]);
    assert_eq!(times(" --baud 9600 --tx-delay 5000"), [5, 700, 10_000]);
}
