//! SITOR-B, NAVTEX, and listening to AMTOR ARQ.

use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Args;
use markspace::amtor::arq::Listener;
use markspace::amtor::navtex::{Filter, Id, Message, Parser};
use markspace::amtor::{self, Config, Received, Receiver, Selcal, SendError, Transmitter};
use markspace::dsp::{ConfigError, Reception, Tones};
use serde_json::json;

use super::rtty::{AfcOption, ToneOptions};
use super::{
    Band, DecodeOptions, Decoder, EncodeOptions, Keying, Made, Mode, Signal, Transmission, adapt,
    decoding, encoding,
};
use crate::messages::Messages;
use crate::report::Event;

pub(super) const SITOR_B: Mode = Mode {
    name: "sitor-b",
    about: "SITOR-B and AMTOR FEC, with mark on 1085 Hz and space on 915 Hz",
    decode: decoding::<DecodeSitor>(&["markspace decode sitor-b bulletin.wav --centre 1700"]),
    encode: encoding::<EncodeSitor>(&["markspace encode sitor-b -o cq.wav 'CQ CQ DE N0CALL K'"]),
};

pub(super) const NAVTEX: Mode = Mode {
    name: "navtex",
    about: "NAVTEX messages: tune USB 1 kHz below 518 or 490 kHz",
    decode: decoding::<DecodeNavtex>(&[
        "markspace decode navtex night.wav --stations EP --subjects E",
    ]),
    encode: encoding::<EncodeNavtex>(&[
        "markspace encode navtex -o test.wav --id XE01 'TEST MESSAGE'",
    ]),
};

pub(super) const AMTOR_LISTEN: Mode = Mode {
    name: "amtor-listen",
    about: "Both sides of an AMTOR or SITOR ARQ contact",
    decode: decoding::<Listen>(&["markspace decode amtor-listen contact.wav --centre 1500"]),
    encode: None,
};

pub(super) const BAUD: f32 = 100.0;
/// What NAVTEX sends before a message.
const NAVTEX_PHASING: Duration = Duration::from_secs(10);

fn config(sample_rate: u32, tones: ToneOptions) -> Config {
    Config::new(sample_rate).with_tones(tones.apply(usual_tones()))
}

fn usual_tones() -> Tones {
    Config::new(0).tones()
}

fn keying(tones: ToneOptions) -> Keying {
    Keying::Teleprinter { baud: BAUD, tones: tones.apply(usual_tones()) }
}

fn event(received: Received) -> Option<Event> {
    let reception = received.reception();
    Some(match received.event() {
        amtor::Event::Character(character) => Event::character(character, reception)?,
        amtor::Event::Call(selcal) => {
            Event::new("call", reception, json!({ "selcal": selcal.to_string() }))
                .with_line(format_args!("[calling {selcal}]"))
        }
        amtor::Event::ChangeOver => Event::new("over", reception, json!({})).with_line("[over]"),
        amtor::Event::End => Event::new("end", reception, json!({})).provisional_if(true),
        _ => return None,
    })
}

#[derive(Debug, Args)]
struct DecodeSitor {
    #[command(flatten)]
    tones: ToneOptions,
    #[command(flatten)]
    afc: AfcOption,
    /// Print selective B only if it is for this selcal, callsign or number
    #[arg(long)]
    selcal: Option<Selcal>,
}

impl DecodeOptions for DecodeSitor {
    fn band(&self) -> Band {
        self.tones.band(usual_tones())
    }

    fn keying(&self) -> Option<Keying> {
        Some(keying(self.tones))
    }

    fn decoder(&self, sample_rate: u32) -> Made {
        let config =
            self.selcal.into_iter().fold(config(sample_rate, self.tones), Config::with_selcal);
        adapt!(Receiver, f32, Received, config.with_afc(self.afc.is_on()), event)
    }
}

#[derive(Debug, Args)]
struct Listen {
    #[command(flatten)]
    tones: ToneOptions,
    #[command(flatten)]
    afc: AfcOption,
}

impl DecodeOptions for Listen {
    fn band(&self) -> Band {
        self.tones.band(usual_tones())
    }

    fn keying(&self) -> Option<Keying> {
        Some(keying(self.tones))
    }

    fn decoder(&self, sample_rate: u32) -> Made {
        adapt!(
            Listener,
            f32,
            Received,
            config(sample_rate, self.tones).with_afc(self.afc.is_on()),
            event
        )
    }
}

fn letters(text: &str) -> Result<String> {
    ensure!(text.chars().all(|c| c.is_ascii_alphabetic() || c == ','), "give letters from A to Z");
    Ok(text.to_owned())
}

#[derive(Debug, Args)]
struct DecodeNavtex {
    #[command(flatten)]
    tones: ToneOptions,
    #[command(flatten)]
    afc: AfcOption,
    /// Print only these stations
    #[arg(long, value_name = "LETTERS", value_parser = letters)]
    stations: Option<String>,
    /// Print only these subjects, besides the warnings A, B, D and L
    #[arg(long, value_name = "LETTERS", value_parser = letters)]
    subjects: Option<String>,
    /// Print a message again although it has been received without an error
    #[arg(long)]
    repeats: bool,
}

impl DecodeOptions for DecodeNavtex {
    fn band(&self) -> Band {
        self.tones.band(usual_tones())
    }

    fn keying(&self) -> Option<Keying> {
        Some(keying(self.tones))
    }

    fn decoder(&self, sample_rate: u32) -> Made {
        let filter = self
            .stations
            .iter()
            .fold(Filter::new(), |filter, letters| filter.with_stations(letters.chars()));
        let filter = self
            .subjects
            .iter()
            .fold(filter, |filter, letters| filter.with_subjects(letters.chars()));
        let (mut filter, mut parser, repeats) = (filter, Parser::new(), self.repeats);
        let event = move |received: Received| {
            let (reception, mut event) = (received.reception(), None);
            let now = Duration::from_secs(reception.position / u64::from(sample_rate));
            parser.receive(received, |message| {
                let wanted = filter.accept(&message, now) || repeats && filter.wants(message.id());
                event = wanted.then(|| message_event(message, reception));
            });
            event
        };
        adapt!(
            Receiver,
            f32,
            Received,
            config(sample_rate, self.tones).with_afc(self.afc.is_on()),
            event
        )
    }
}

fn message_event(message: Message<'_>, reception: Reception) -> Event {
    let (id, errors) = (message.id(), message.errors());
    let fields = json!({
        "station": id.station(),
        "subject": id.subject(),
        "serial": id.serial(),
        "text": message.text(),
        "errors": errors,
        "complete": message.is_complete(),
    });
    let subject = id.subject_name().unwrap_or("special service");
    let ending = if message.is_complete() { "" } else { ", cut off" };
    Event::new("message", reception, fields)
        .provisional_if(!message.is_complete())
        .with_line(format_args!("{id} ({subject}; {errors} errors{ending})\n{}\n", message.text()))
}

#[derive(Debug, Args)]
struct Sender {
    #[command(flatten)]
    tones: ToneOptions,
    /// Send this for any character that ITA2 lacks, instead of stopping
    #[arg(long, value_name = "CHARACTER")]
    replace: Option<char>,
}

impl Sender {
    fn config(&self, signal: Signal) -> Config {
        let config = config(signal.sample_rate, self.tones).with_level(signal.level);
        self.replace.into_iter().fold(config, Config::with_replacement)
    }
}

/// Checks the messages, and sends them as `frame` lays them out.
fn transmission(
    config: Config,
    messages: &Messages,
    frame: impl FnOnce(&str) -> Result<String>,
) -> Result<Transmission<'static>> {
    let mut transmitter = Transmitter::<16>::with_capacity(config)?;
    let text = frame(&messages.teleprinter_text(|piece| Ok(transmitter.clone().send(piece)?))?)?;
    Ok(Box::new(move |output| {
        for piece in text.split_inclusive(|_| true) {
            while transmitter.send(piece) == Err(SendError::Full) {
                output.pull(|buffer| transmitter.fill(buffer))?;
            }
        }
        output.drain(|buffer| transmitter.fill(buffer))
    }))
}

#[derive(Debug, Args)]
struct EncodeSitor {
    #[command(flatten)]
    sender: Sender,
    /// Send selective B to this selcal, callsign or number
    #[arg(long)]
    selcal: Option<Selcal>,
}

impl EncodeOptions for EncodeSitor {
    fn check(&self, signal: Signal) -> Result<(), ConfigError> {
        Transmitter::new(self.sender.config(signal)).map(drop)
    }

    fn prepare<'a>(&'a self, signal: Signal, messages: &'a Messages) -> Result<Transmission<'a>> {
        let config = self.selcal.into_iter().fold(self.sender.config(signal), Config::with_selcal);
        transmission(config, messages, |text| Ok(format!("\r\n{text}")))
    }
}

#[derive(Debug, Args)]
struct EncodeNavtex {
    #[command(flatten)]
    sender: Sender,
    /// The station letter, the subject letter and a two-digit serial number
    #[arg(long)]
    id: Id,
}

impl EncodeOptions for EncodeNavtex {
    fn check(&self, signal: Signal) -> Result<(), ConfigError> {
        Transmitter::new(self.sender.config(signal)).map(drop)
    }

    fn prepare<'a>(&'a self, signal: Signal, messages: &'a Messages) -> Result<Transmission<'a>> {
        transmission(self.sender.config(signal).with_phasing(NAVTEX_PHASING), messages, |text| {
            let upper = text.to_ascii_uppercase();
            ensure!(
                !upper.contains("NNNN") && !upper.contains("ZCZC"),
                "the text holds ZCZC or NNNN, which would end the message"
            );
            Ok(self.id.frame(text).to_string())
        })
    }
}
