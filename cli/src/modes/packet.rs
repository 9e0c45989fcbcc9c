//! AX.25 over AFSK and G3RUH.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command};
use markspace::ax25::{self, Config, Escaped, Frame, Modem, Received, SendError, Tones};
use markspace::dsp::modulate::Pulse;
use markspace::dsp::{Complex32, ConfigError};
use serde_json::json;

use super::{
    Band, DecodeOptions, Decoder, EncodeOptions, Keying, Made, Mode, PacketTransmitter, Sideband,
    Signal, Ssb, Transmission, adapt, decoding, encoding,
};
use crate::attachments::{Attachment, Destination};
use crate::messages::Messages;
use crate::report::Event;

pub(super) const AFSK_1200: Mode = Mode {
    name: "afsk1200",
    about: "AX.25 packet and APRS at 1200 baud, on 1200 and 2200 Hz",
    decode: decoding::<Decode<Afsk<1200>>>(&[
        "markspace decode afsk1200 aprs.wav --pcap aprs.pcap",
        "rtl_fm -f 144.8M -s 24000 | markspace decode afsk1200 --format s16 --rate 24000",
    ]),
    encode: encoding::<Encode<Afsk<1200>>>(&[
        "markspace encode afsk1200 -o hello.wav 'N0CALL-7>APRS,WIDE1-1:>Hello'",
    ]),
};

pub(super) const AFSK_300: Mode = Mode {
    name: "afsk300",
    about: "AX.25 packet on HF at 300 baud, on 1600 and 1800 Hz",
    decode: decoding::<Decode<Afsk<300>>>(&[
        "markspace decode afsk300 hf.flac --mark 2110 --space 2310",
    ]),
    encode: encoding::<Encode<Afsk<300>>>(&[
        "markspace encode afsk300 -o cq.wav 'N0CALL>CQ:Hello'",
    ]),
};

pub(super) const G3RUH: Mode = Mode {
    name: "g3ruh",
    about: "AX.25 packet as direct FSK, at 9600 baud or another speed",
    decode: decoding::<Decode<G3ruh>>(&["markspace decode g3ruh satellite.wav --baud 4800 --json"]),
    encode: encoding::<Encode<G3ruh>>(&["markspace encode g3ruh -o frames.wav --hex < frames.txt"]),
};

pub(super) const BPSK: Mode = Mode {
    name: "bpsk",
    about: "AX.25 packet as BPSK, from an SSB radio or as IQ. It finds the carrier itself",
    decode: decoding::<Decode<Bpsk>>(&[
        "markspace decode bpsk satellite.wav --baud 1200",
        "markspace decode bpsk link.cs16 --baud 1228800 --format cs16 --rate 2457600",
    ]),
    encode: encoding::<Encode<Bpsk>>(&[
        "markspace encode bpsk -o cq.wav --baud 1200 'N0CALL>CQ:Hello'",
        "markspace encode bpsk -o link.cs16 --raw cs16 --rate 2457600 --baud 1228800 'N0CALL>CQ:Hello'",
    ]),
};

/// Slower AFSK is HF packet, which is sent in SSB.
const SLOWEST_FM_AFSK: f32 = 600.0;

trait ModemOptions: Args {
    fn modem(&self) -> Modem;
}

type ParseModem = fn(&ArgMatches) -> Result<Modem, clap::Error>;

/// Each packet mode with the options of its modem alone, as a station takes them.
fn modems() -> [(Command, ParseModem); 4] {
    fn entry<M: ModemOptions>(mode: Mode) -> (Command, ParseModem) {
        (M::augment_args(Command::new(mode.name)).about(mode.about), |matches| {
            Ok(M::from_arg_matches(matches)?.modem())
        })
    }
    [
        entry::<Afsk<1200>>(AFSK_1200),
        entry::<Afsk<300>>(AFSK_300),
        entry::<G3ruh>(G3RUH),
        entry::<Bpsk>(BPSK),
    ]
}

pub(crate) fn modem_commands() -> impl Iterator<Item = Command> {
    modems().into_iter().map(|(command, _)| command)
}

pub(crate) fn modem_of(mode: &str, matches: &ArgMatches) -> Result<Modem> {
    let (_, parse) = modems()
        .into_iter()
        .find(|(command, _)| command.get_name() == mode)
        .context("no such modem")?;
    Ok(parse(matches)?)
}

#[derive(Debug, Args)]
struct Afsk<const BAUD: u16> {
    /// Bits a second
    #[arg(long, default_value = BAUD.to_string())]
    baud: f32,
    /// The mark tone
    #[arg(long, value_name = "HZ", default_value = if BAUD == 300 { "1600" } else { "1200" })]
    mark: f32,
    /// The space tone
    #[arg(long, value_name = "HZ", default_value = if BAUD == 300 { "1800" } else { "2200" })]
    space: f32,
}

impl<const BAUD: u16> ModemOptions for Afsk<BAUD> {
    fn modem(&self) -> Modem {
        Modem::afsk(self.baud, Tones::new(self.mark, self.space))
    }
}

#[derive(Debug, Args)]
struct G3ruh {
    /// Bits a second; the sample rate must be at least twice this
    #[arg(long, default_value_t = 9600.0)]
    baud: f32,
    /// The signal is not scrambled
    #[arg(long)]
    no_scrambler: bool,
}

impl ModemOptions for G3ruh {
    fn modem(&self) -> Modem {
        Modem::g3ruh(self.baud).with_scrambler(!self.no_scrambler)
    }
}

#[derive(Debug, Args)]
struct Bpsk {
    /// Bits a second
    #[arg(long, default_value_t = 9600.0)]
    baud: f32,
    /// The signal is not scrambled
    #[arg(long)]
    no_scrambler: bool,
    /// The carrier in audio. A receiver searches as far as the baud to each side [default: 1.25 times the baud]
    #[arg(long, value_name = "HZ")]
    carrier: Option<f32>,
}

impl ModemOptions for Bpsk {
    fn modem(&self) -> Modem {
        self.carrier
            .into_iter()
            .fold(Modem::bpsk(self.baud).with_scrambler(!self.no_scrambler), Modem::with_carrier)
    }
}

#[derive(Debug, Args)]
struct Decode<M: ModemOptions> {
    #[command(flatten)]
    modem: M,
    /// Do not try to mend a frame by flipping its most doubtful bits
    #[arg(long)]
    no_repair: bool,
    /// Also write the frames to a packet capture, for Wireshark
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
}

impl<M: ModemOptions> Decode<M> {
    fn config(&self, sample_rate: u32) -> Config {
        Config::new(sample_rate).with_modem(self.modem.modem()).with_repair(!self.no_repair)
    }
}

impl<M: ModemOptions> DecodeOptions for Decode<M> {
    fn band(&self) -> Band {
        match self.modem.modem() {
            Modem::Afsk { baud, tones, .. } if baud < SLOWEST_FM_AFSK => {
                Band::Ssb(Ssb::around(tones, Sideband::Usb))
            }
            Modem::Afsk { .. } => Band::FM,
            modem => Band::Channel { bandwidth_hz: Band::FM_WIDTH.max(2.0 * modem.baud()) },
        }
    }

    fn keying(&self) -> Option<Keying> {
        Some(match self.modem.modem() {
            Modem::Bpsk { baud, carrier_hz, .. } => Keying::Phase { baud, carrier_hz },
            Modem::Afsk { baud, tones, .. } => Keying::Tones { baud, tones },
            modem => Keying::Direct { baud: modem.baud(), pulse: Pulse::RaisedCosine(0.5) },
        })
    }

    fn decoder(&self, sample_rate: u32) -> Made {
        adapt!(ax25::Receiver, f32, Received<'_>, self.config(sample_rate), event)
    }

    fn iq_decoder(&self, sample_rate: u32) -> Option<Made<Complex32>> {
        Some(adapt!(ax25::IqReceiver, Complex32, Received<'_>, self.config(sample_rate), event))
    }

    fn destination(&self) -> Option<Destination<'_>> {
        self.pcap.as_deref().map(Destination::Capture)
    }
}

fn event(received: Received<'_>) -> Option<Event> {
    let hex = hex::encode(received.bytes());
    let fields = match received.frame() {
        Ok(frame) => {
            let hop = ax25::Hop::to_string;
            json!({
                "hex": hex,
                "source": frame.source.to_string(),
                "destination": frame.destination.to_string(),
                "path": frame.path().iter().map(hop).collect::<Vec<_>>(),
                "type": frame.control.name(),
                "pid": frame.control.pid().map(|pid| pid.0),
                "info": Escaped(frame.info).to_string(),
                "tnc2": frame.to_string(),
            })
        }
        Err(error) => json!({ "hex": hex, "error": error.to_string() }),
    };
    let mark = if received.reception().corrected_bits > 0 { "(repaired) " } else { "" };
    let event = Event::new("frame", received.reception(), fields)
        .with_line(format_args!("{mark}{received}"))
        .identified_by(hex::encode(received.bytes()))
        .with_attachment(Attachment::Packet(received.bytes().to_vec()));
    Some(event)
}

#[derive(Debug, Args)]
struct Encode<M: ModemOptions> {
    #[command(flatten)]
    modem: M,
    /// Each message is a whole frame in hex, without its FCS, instead of SOURCE>DESTINATION:TEXT
    #[arg(long)]
    hex: bool,
    /// How long flags are sent before the first frame
    #[arg(long, value_name = "MS", default_value_t = 300)]
    tx_delay: u64,
}

impl<M: ModemOptions> Encode<M> {
    fn transmitter(&self, signal: Signal) -> Result<PacketTransmitter, ConfigError> {
        let config = Config::new(signal.sample_rate).with_modem(self.modem.modem());
        let config =
            config.with_level(signal.level).with_tx_delay(Duration::from_millis(self.tx_delay));
        PacketTransmitter::new(config, signal.is_iq)
    }

    fn parse(&self, line: &str) -> Result<Vec<u8>> {
        if self.hex {
            return hex::decode(line.split_whitespace().collect::<String>())
                .context("it is not hex");
        }
        let mut info = [0; ax25::MAX_INFO_LEN];
        Ok(Frame::from_tnc2(line, &mut info)?.emit(&mut [0; ax25::MAX_FRAME_LEN])?.to_vec())
    }
}

impl<M: ModemOptions> EncodeOptions for Encode<M> {
    fn has_iq(&self) -> bool {
        true
    }

    fn check(&self, signal: Signal) -> Result<(), ConfigError> {
        self.transmitter(signal).map(drop)
    }

    fn prepare<'a>(&'a self, signal: Signal, messages: &'a Messages) -> Result<Transmission<'a>> {
        let mut transmitter = self.transmitter(signal)?;
        let frames = messages.parse(|line| {
            let frame = self.parse(line)?;
            transmitter.clone().send_bytes(&frame)?;
            Ok(frame)
        })?;
        Ok(Box::new(move |output| {
            for frame in frames {
                while transmitter.send_bytes(&frame) == Err(SendError::Full) {
                    output.pull(|buffer| transmitter.fill(buffer))?;
                }
            }
            output.drain(|buffer| transmitter.fill(buffer))
        }))
    }
}
