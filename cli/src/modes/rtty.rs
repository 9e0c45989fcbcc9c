//! RTTY.

use anyhow::Result;
use clap::Args;
use markspace::baudot::{
    self, Alphabet, Config, Format, Parity, Preset, Received, SendError, Shift, StopBits, Tones,
    Unshift,
};
use markspace::dsp::{ConfigError, Reception};

use super::{
    Band, DecodeOptions, Decoder, EncodeOptions, Keying, Made, Mode, Sideband, Signal, Ssb,
    Transmission, decoding, encoding, one_of,
};
use crate::messages::Messages;
use crate::report::Event;

pub(super) const RTTY: Mode = Mode {
    name: "rtty",
    about: "Radioteletype in Baudot or ASCII",
    decode: decoding::<Decode>(&[
        "markspace decode rtty contest.wav --centre 1500 --reverse",
        "markspace decode rtty weather.wav --preset dwd",
        "markspace decode rtty balloon.wav --baud 300 --bits 8 --mark 1830 --space 930",
    ]),
    encode: encoding::<Encode>(&["markspace encode rtty -o cq.wav 'CQ CQ DE N0CALL K'"]),
};

const PRESETS: &[(&str, Preset)] = &[
    ("high", Preset::HighTones(Shift::Hz170)),
    ("high-425", Preset::HighTones(Shift::Hz425)),
    ("high-850", Preset::HighTones(Shift::Hz850)),
    ("low", Preset::LowTones(Shift::Hz170)),
    ("low-425", Preset::LowTones(Shift::Hz425)),
    ("low-850", Preset::LowTones(Shift::Hz850)),
    ("dwd", Preset::GermanWeather),
    ("tdd", Preset::Tdd),
];
const BITS: &[(&str, u8)] = &[("5", 5), ("7", 7), ("8", 8)];
const ALPHABETS: &[(&str, Alphabet)] = &[("us", Alphabet::Us), ("ita2", Alphabet::Ita2)];
const PARITIES: &[(&str, Parity)] = &[
    ("none", Parity::None),
    ("even", Parity::Even),
    ("odd", Parity::Odd),
    ("mark", Parity::Mark),
    ("space", Parity::Space),
];
const STOPS: &[(&str, StopBits)] =
    &[("1", StopBits::One), ("1.5", StopBits::OneAndAHalf), ("2", StopBits::Two)];
const UNSHIFTS: &[(&str, Unshift)] =
    &[("either", Unshift::Either), ("on-space", Unshift::OnSpace), ("never", Unshift::Never)];

/// Changes to a mode's usual tones.
#[derive(Clone, Copy, Debug, Args)]
pub(super) struct ToneOptions {
    /// The mark tone
    #[arg(long, value_name = "HZ", requires = "space")]
    mark: Option<f32>,
    /// The space tone
    #[arg(long, value_name = "HZ", requires = "mark")]
    space: Option<f32>,
    /// Move both tones, so that they lie around this frequency
    #[arg(long, value_name = "HZ", conflicts_with = "mark", alias = "center")]
    centre: Option<f32>,
    /// Exchange mark and space, as for the other sideband
    #[arg(long)]
    reverse: bool,
}

impl ToneOptions {
    pub(super) fn apply(self, usual: Tones) -> Tones {
        let tones =
            self.mark.zip(self.space).map_or(usual, |(mark, space)| Tones::new(mark, space));
        let tones = self.centre.map_or(tones, |centre| tones.centred_on(centre));
        if self.reverse { tones.reversed() } else { tones }
    }

    /// The sideband puts mark on the higher radio frequency, or with `--reverse` on the lower.
    pub(super) fn band(self, usual: Tones) -> Band {
        let tones = self.apply(usual);
        let is_upper = (tones.mark_hz > tones.space_hz) != self.reverse;
        Band::Ssb(Ssb::around(tones, if is_upper { Sideband::Usb } else { Sideband::Lsb }))
    }
}

#[derive(Clone, Copy, Debug, Args)]
pub(super) struct AfcOption {
    /// Hold the frequency: do not tune to a station that is off, or follow its drift
    #[arg(long)]
    no_afc: bool,
}

impl AfcOption {
    pub(super) fn is_on(self) -> bool {
        !self.no_afc
    }
}

#[derive(Debug, Args)]
struct Line {
    /// Speed, tones and alphabet to start from. "high" is 45.45 baud, mark 2125 Hz, space 2295 Hz
    #[arg(long, default_value = "high", value_parser = one_of(PRESETS))]
    preset: Preset,
    /// Bits a second
    #[arg(long)]
    baud: Option<f32>,
    #[command(flatten)]
    tones: ToneOptions,
    /// Data bits: 5 for Baudot, 7 or 8 for ASCII [default: 5]
    #[arg(long, value_parser = one_of(BITS))]
    bits: Option<u8>,
    /// The Baudot figures
    #[arg(long, value_parser = one_of(ALPHABETS))]
    alphabet: Option<Alphabet>,
    /// The ASCII parity
    #[arg(long, value_parser = one_of(PARITIES), conflicts_with = "alphabet", requires = "bits")]
    parity: Option<Parity>,
}

impl Line {
    fn config(&self, sample_rate: u32) -> Config {
        let config = Config::new(sample_rate).with_preset(self.preset);
        let format = match self.bits {
            Some(7) => Format::Ascii7(self.parity.unwrap_or_default()),
            Some(8) => Format::Ascii8(self.parity.unwrap_or_default()),
            _ => self.alphabet.map_or(config.format(), Format::Baudot),
        };
        let config = config.with_tones(self.tones.apply(config.tones())).with_format(format);
        self.baud.into_iter().fold(config, Config::with_baud)
    }
}

#[derive(Debug, Args)]
struct Decode {
    #[command(flatten)]
    line: Line,
    /// Do not return to letters after a space, as for weather reports
    #[arg(long)]
    no_usos: bool,
    /// Print what noise makes, too
    #[arg(long)]
    no_squelch: bool,
    #[command(flatten)]
    afc: AfcOption,
}

impl DecodeOptions for Decode {
    fn band(&self) -> Band {
        let Line { preset, tones, .. } = self.line;
        // The weather service alone sends mark on the lower frequency.
        if preset == Preset::GermanWeather && tones.mark.is_none() {
            return Band::Ssb(Ssb::around(self.line.config(0).tones(), Sideband::Usb));
        }
        tones.band(Config::new(0).with_preset(preset).tones())
    }

    fn keying(&self) -> Option<Keying> {
        let config = self.line.config(0);
        Some(Keying::Teleprinter { baud: config.baud(), tones: config.tones() })
    }

    fn decoder(&self, sample_rate: u32) -> Made {
        let config = self.line.config(sample_rate).with_squelch(!self.no_squelch);
        let config = if self.no_usos { config.with_unshift_on_space(false) } else { config };
        let receiver = baudot::Receiver::new(config.with_afc(self.afc.is_on()))?;
        Ok(Box::new(Teleprinter { receiver, samples: 0, advised: None }))
    }
}

#[derive(Clone)]
struct Teleprinter {
    receiver: baudot::Receiver,
    samples: u64,
    /// The format that was last advised, which is not said again.
    advised: Option<Format>,
}

impl Decoder for Teleprinter {
    fn process(&mut self, samples: &[f32], events: &mut Vec<Event>) {
        self.receiver.process(samples, |received| events.extend(event(received)));
        self.samples += samples.len() as u64;
        if let Some(format) = self.receiver.other_format()
            && self.advised.replace(format) != Some(format)
        {
            let mut reception = Reception::default();
            reception.position = self.samples;
            let advice = match format {
                Format::Baudot(_) => "the signal seems to be Baudot, not ASCII; give --bits 5",
                Format::Ascii7(_) => "the signal seems to be ASCII, not Baudot; give --bits 7",
                _ => {
                    "the signal seems to be ASCII, not Baudot; give --bits 8, or --bits 7 with --parity"
                }
            };
            events.push(Event::advising(advice, reception));
        }
    }

    fn flush(&mut self, events: &mut Vec<Event>) {
        self.receiver.flush(|received| events.extend(event(received)));
    }
}

fn event(received: Received) -> Option<Event> {
    Event::character(received.character()?, received.reception())
}

#[derive(Debug, Args)]
struct Encode {
    #[command(flatten)]
    line: Line,
    /// The length of the stop [default: 1.5, or 2 for TDD]
    #[arg(long, value_parser = one_of(STOPS))]
    stop_bits: Option<StopBits>,
    /// Whether the receiver returns to letters after a space. "either" suits both kinds
    #[arg(long, default_value = "either", value_parser = one_of(UNSHIFTS))]
    unshift: Unshift,
    /// Send this for any character that the alphabet lacks, instead of stopping
    #[arg(long, value_name = "CHARACTER")]
    replace: Option<char>,
}

impl Encode {
    fn transmitter(&self, signal: Signal) -> Result<baudot::Transmitter<16>, ConfigError> {
        let config = self.line.config(signal.sample_rate).with_level(signal.level);
        let config = self
            .stop_bits
            .into_iter()
            .fold(config, Config::with_stop_bits)
            .with_unshift(self.unshift);
        baudot::Transmitter::with_capacity(
            self.replace.into_iter().fold(config, Config::with_replacement),
        )
    }
}

impl EncodeOptions for Encode {
    fn check(&self, signal: Signal) -> Result<(), ConfigError> {
        self.transmitter(signal).map(drop)
    }

    fn prepare<'a>(&'a self, signal: Signal, messages: &'a Messages) -> Result<Transmission<'a>> {
        let mut transmitter = self.transmitter(signal)?;
        let text = messages.teleprinter_text(|piece| Ok(transmitter.clone().send(piece)?))?;
        Ok(Box::new(move |output| {
            for piece in text.split_inclusive(|_| true) {
                while transmitter.send(piece) == Err(SendError::Full) {
                    output.pull(|buffer| transmitter.fill(buffer))?;
                }
            }
            output.drain(|buffer| transmitter.fill(buffer))
        }))
    }
}
