//! The user's vocoder, which turns Fusion's half-rate frames into sound and back.

mod line;
mod sound;
pub(crate) mod speaker;

use std::fmt;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use markspace::ysf::ambe3000::{Parser, Reply, Request, SAMPLES};

use crate::signal::udp::address_or_port;
use line::Line;

pub(crate) const HELP: &str = "Your vocoder: ambe3000:PORT[:BAUD] for a stick, ambeserver[:HOST][:PORT], or \
    emulator[:HOST][:PORT] for a server that takes 7-byte datagrams";
const AMBESERVER_PORT: u16 = 2460;
const EMULATOR_PORT: u16 = 2470;
const STICK_BAUD: u32 = 460_800;
/// For an answer. A chip takes some 20 ms, and a reset somewhat more.
const PATIENCE: Duration = Duration::from_millis(500);
/// Zeros that complete any packet which a chip is still waiting for.
const FILLER: [u8; 350] = [0; _];

pub(crate) type Bits = [u8; 7];
pub(crate) type Samples = [i16; SAMPLES];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Address {
    Stick { device: PathBuf, baud: u32 },
    AmbeServer(SocketAddr),
    Emulator(SocketAddr),
}

impl FromStr for Address {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (kind, place) = text.trim().split_once(':').unwrap_or((text.trim(), ""));
        Ok(match kind.to_ascii_lowercase().as_str() {
            "ambe3000" if !place.is_empty() => {
                let with_baud = place
                    .rsplit_once(':')
                    .and_then(|(device, baud)| Some((device, baud.parse().ok()?)));
                let (device, baud) = with_baud.unwrap_or((place, STICK_BAUD));
                Self::Stick { device: device.into(), baud }
            }
            "ambeserver" => Self::AmbeServer(address_or_port(place, AMBESERVER_PORT)?),
            "emulator" => Self::Emulator(address_or_port(place, EMULATOR_PORT)?),
            _ => bail!(
                "give ambeserver, emulator, or ambe3000 with a serial port, as in ambe3000:/dev/ttyUSB0"
            ),
        })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stick { device, baud } => {
                write!(f, "the vocoder on {} at {baud} baud", device.display())
            }
            Self::AmbeServer(address) | Self::Emulator(address) => {
                write!(f, "the vocoder at {address}")
            }
        }
    }
}

fn ask_chip(line: &mut Line, request: Request<'_>) -> Result<Reply> {
    line.send(&Vec::from_iter(request.bytes()))?;
    let (mut parser, deadline) = (Parser::new(), Instant::now() + PATIENCE);
    loop {
        let mut replies = line.receive(deadline)?.into_iter().filter_map(|byte| parser.push(byte));
        if let Some(reply) = replies.find(|reply| reply.answers(&request)) {
            ensure!(!matches!(reply, Reply::Refused(_)), "it refuses the request {request:?}");
            return Ok(reply);
        }
    }
}

/// An emulator has no state that could be set or cleared, and only a datagram's length says what it is.
fn ask_emulator(line: &mut Line, request: Request<'_>) -> Result<Reply> {
    let datagram = match request {
        Request::Decode(bits) => bits.into(),
        Request::Encode(samples) => {
            Vec::from_iter(samples.iter().flat_map(|sample| sample.to_le_bytes()))
        }
        _ => return Ok(Reply::Ready),
    };
    line.send(&datagram)?;
    let answer = line.receive(Instant::now() + PATIENCE)?;
    let reply = match answer.as_chunks() {
        (pairs, []) => <[_; SAMPLES]>::try_from(pairs)
            .ok()
            .map(|pairs| Reply::Samples(pairs.map(i16::from_le_bytes))),
        _ => Bits::try_from(&answer[..]).ok().map(Reply::Bits),
    };
    reply
        .filter(|reply| reply.answers(&request))
        .with_context(|| format!("it answers with {} bytes", answer.len()))
}

pub(crate) struct Vocoder {
    address: Address,
    /// After a failure it is opened anew, so that a late answer is not taken for the next frame's.
    line: Option<Line>,
    has_failed: bool,
}

impl Vocoder {
    /// Shows that it answers.
    pub(crate) fn open(address: &Address) -> Result<Self> {
        let mut vocoder = Self { address: address.clone(), line: None, has_failed: false };
        match address {
            // It has no other question that it would answer.
            Address::Emulator(_) => vocoder.ask(Request::Decode(silence())),
            _ => vocoder.ask(Request::Clear),
        }?;
        Ok(vocoder)
    }

    fn connect(&self) -> Result<Line> {
        let mut line = match &self.address {
            Address::Emulator(address) => return Line::udp(*address),
            Address::AmbeServer(address) => Line::udp(*address)?,
            Address::Stick { device, baud } => Line::serial(device, *baud)?,
        };
        if self.has_failed && matches!(self.address, Address::Stick { .. }) {
            line.send(&FILLER)?;
        }
        Request::SET_UP
            .into_iter()
            .try_for_each(|request| ask_chip(&mut line, request).map(drop))?;
        Ok(line)
    }

    fn ask_once(&mut self, request: Request<'_>) -> Result<Reply> {
        let ask = if let Address::Emulator(_) = self.address { ask_emulator } else { ask_chip };
        let outcome = self.line.take().map_or_else(|| self.connect(), Ok).and_then(|mut line| {
            let reply = ask(&mut line, request)?;
            self.line = Some(line);
            Ok(reply)
        });
        self.has_failed = outcome.is_err();
        outcome
    }

    /// A first failure gets a second try, so that one lost datagram costs nothing.
    fn ask(&mut self, request: Request<'_>) -> Result<Reply> {
        let had_failed = self.has_failed;
        let outcome = self
            .ask_once(request)
            .or_else(|error| if had_failed { Err(error) } else { self.ask_once(request) });
        outcome.with_context(|| self.address.to_string())
    }

    /// Between two calls.
    pub(crate) fn clear(&mut self) -> Result<()> {
        self.ask(Request::Clear).map(drop)
    }

    pub(crate) fn decode(&mut self, bits: Bits) -> Result<Samples> {
        let Reply::Samples(samples) = self.ask(Request::Decode(bits))? else {
            bail!("it gave no samples")
        };
        Ok(samples)
    }

    pub(crate) fn encode(&mut self, samples: &Samples) -> Result<Bits> {
        let Reply::Bits(bits) = self.ask(Request::Encode(samples))? else {
            bail!("it gave no bits")
        };
        Ok(bits)
    }
}

fn silence() -> Bits {
    markspace::ysf::Speech::HALF_RATE_SILENCE.bytes().try_into().expect("half rate has seven bytes")
}

#[test]
fn every_kind_of_vocoder_is_read_and_servers_are_on_loopback_unless_named() {
    let read = |text: &str| text.parse::<Address>().ok();
    let stick = |device: &str, baud| Some(Address::Stick { device: device.into(), baud });
    assert_eq!(read("AMBE3000:/dev/a:b"), stick("/dev/a:b", 460_800));
    assert_eq!(read("ambe3000:COM3:230400"), stick("COM3", 230_400));
    assert_eq!(read("ambeserver"), Some(Address::AmbeServer(([127, 0, 0, 1], 2460).into())));
    assert_eq!(
        read("ambeserver:127.0.0.2"),
        Some(Address::AmbeServer(([127, 0, 0, 2], 2460).into()))
    );
    assert_eq!(read("emulator:9"), Some(Address::Emulator(([127, 0, 0, 1], 9).into())));
    assert_eq!(["", "ambe3000", "/dev/ttyUSB0"].map(read), [None, None, None]);
}
