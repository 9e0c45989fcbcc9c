//! `markspace air`: a simulated channel that stations share, in real time.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::engine::internal::Seat;

use crate::console::failure::{remark, usage};
use crate::console::interrupt::{self, Interrupted};
use crate::signal::udp::DATAGRAM_LEN;
use crate::signal::{Block, Input, InputOptions, Output, Pace, RawFormat, sample_rate};
use crate::sync::lock;

const EXAMPLE: &str = "\
Example:
  markspace air 7001:7002 7003:7004 --snr 10 &
  markspace tnc afsk1200 --output udp:7001 --input udp:7002 --listen 8001 &
  markspace tnc afsk1200 --output udp:7003 --input udp:7004 --listen 8002";
/// The channel moves on so many times a second, or by a datagram if that is less.
const STEPS: usize = 200;
/// The seconds of a station's signal that may wait. A station that keeps time has far less.
const BACKLOG: usize = 2;

fn ports(text: &str) -> Result<[u16; 2]> {
    let (from, to) = text.split_once(':').context("give two ports, as 7001:7002")?;
    Ok([from.parse()?, to.parse()?])
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
struct Options {
    /// For each station, the UDP ports on loopback of its output and of its input
    #[arg(value_name = "OUTPUT:INPUT", num_args = 2..=16, required = true, value_parser = ports)]
    stations: Vec<[u16; 2]>,
    /// The form of the samples
    #[arg(long, default_value = "s16", value_parser = crate::signal::raw_formats())]
    format: RawFormat,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = sample_rate)]
    rate: u32,
    /// Add white noise, this far below a signal of the default level
    #[arg(long, value_name = "DB")]
    snr: Option<f32>,
    /// The bandwidth in which --snr holds. Give the bit rate to set Eb/N0
    #[arg(long, value_name = "HZ", default_value_t = 3000.0, requires = "snr")]
    bandwidth: f32,
    /// The first station hears the others so much too high, and they hear so much too low
    #[arg(long, value_name = "HZ", default_value_t = 0.0)]
    offset: f32,
}

pub(super) fn command() -> Command {
    Options::augment_args(Command::new("air"))
        .about("Joins stations on this computer through a simulated half-duplex channel")
        .long_about(None)
        .after_help(EXAMPLE)
}

struct Station {
    /// What it has sent that is not on the air yet.
    waiting: Arc<Mutex<VecDeque<f32>>>,
    seat: Seat,
    output: Output,
}

impl Station {
    fn new(options: &Options, index: usize) -> Result<Self> {
        let Options { format, rate, .. } = *options;
        let [from, to] = options.stations[index].map(|port| PathBuf::from(format!("udp:{port}")));
        let seat = Seat::new(rate, format.is_iq(), |channel| {
            let offset = if index == 0 { options.offset } else { -options.offset };
            let channel = channel.with_seed(index as u64).with_offset(offset);
            options.snr.map_or(channel, |snr| channel.with_snr(snr, options.bandwidth))
        });
        let seat = seat.map_err(usage)?;
        let mut input = Input::open(&from, &InputOptions::of_stream(Some(format), rate, None))?;
        let waiting = Arc::<Mutex<VecDeque<f32>>>::default();
        let (queue, room) = (Arc::clone(&waiting), 2 * BACKLOG * rate as usize);
        std::thread::spawn(move || {
            while let Ok(Some(block)) = input.read() {
                let mut queue = lock(&queue);
                match block {
                    _ if queue.len() > room => {}
                    Block::Audio(sides) => queue.extend(&sides[0]),
                    Block::Iq(samples) => queue.extend(samples.iter().flat_map(|z| [z.re, z.im])),
                }
            }
        });
        Ok(Self { waiting, seat, output: Output::unpaced(&to, Some(format), rate)? })
    }
}

/// Moves every station on by `len` values.
fn step(stations: &mut [Station], len: usize) -> Result<()> {
    let mut on_air = vec![0.0; len];
    for station in stations.iter_mut() {
        station.seat.send(&mut lock(&station.waiting), &mut on_air);
    }
    for station in stations {
        station.output.write(&station.seat.hear(&on_air))?;
        station.output.flush()?;
    }
    Ok(())
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let options = Options::from_arg_matches(matches)?;
    let mut ports = std::collections::BTreeSet::new();
    if let Some(port) = options.stations.as_flattened().iter().find(|&port| !ports.insert(port)) {
        return Err(usage(format_args!("the port {port} is given twice")));
    }
    let mut stations = (0..options.stations.len())
        .map(|index| Station::new(&options, index))
        .collect::<Result<Vec<_>>>()?;
    interrupt::catch()?;
    remark(format_args!("the channel is open for {} stations", stations.len()));
    let samples = (options.rate as usize / STEPS).min(DATAGRAM_LEN / options.format.sample_len());
    let mut pace = Pace::new(options.rate);
    loop {
        match step(&mut stations, samples << usize::from(options.format.is_iq())) {
            Err(error) if error.is::<Interrupted>() => return Ok(ExitCode::SUCCESS),
            outcome => outcome?,
        }
        pace.count(samples);
        std::thread::sleep(pace.ahead());
    }
}
