//! POCSAG.

use anyhow::{Context, Result, anyhow};
use clap::{Args, ValueEnum};
use markspace::dsp::modulate::Pulse;
use markspace::dsp::{Complex32, ConfigError};
use markspace::pocsag::{
    self, Baud, Charset, Coding, Config, Function, Page, PageError, Received, SendError, skyper,
};
use serde_json::json;

use super::{
    DecodeOptions, Decoder, EncodeOptions, Keying, Made, Mode, Signal, Transmission, adapt,
    decoding, encoding, one_of,
};
use crate::messages::Messages;
use crate::report::Event;

pub(super) const POCSAG: Mode = Mode {
    name: "pocsag",
    about: "POCSAG paging at 512, 1200 and 2400 baud",
    decode: decoding::<Decode>(&[
        "markspace decode pocsag pages.wav --charset de",
        "rtl_fm -f 439.9875M -s 22050 | markspace decode pocsag --format s16 --rate 22050",
    ]),
    encode: encoding::<Encode>(&[
        "markspace encode pocsag -o page.wav '1234567:Hello'",
        "markspace encode pocsag -o page.wav --baud 512 --numeric '15:112'",
    ]),
};

pub(crate) const BAUDS: &[(&str, Baud)] =
    &[("512", Baud::B512), ("1200", Baud::B1200), ("2400", Baud::B2400)];
const FUNCTIONS: &[(&str, Function)] =
    &[("0", Function::A), ("1", Function::B), ("2", Function::C), ("3", Function::D)];
const CHARSETS: &[(&str, Charset)] = &[
    ("us", Charset::Ascii),
    ("de", Charset::German),
    ("se", Charset::Swedish),
    ("dk", Charset::Danish),
    ("fr", Charset::French),
    ("si", Charset::Slovenian),
];

#[derive(Clone, Copy, Debug, ValueEnum)]
enum CodingChoice {
    /// Whichever is likelier, by the function, the characters and the padding
    Auto,
    /// Always text
    Alpha,
    /// Always numeric
    Numeric,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Style {
    /// Exactly as multimon-ng does, for PagerMon and BOSWatch. Damaged pages are left out
    Multimon,
}

#[derive(Clone, Copy, Debug, Args)]
struct Decode {
    /// Receive only this speed [default: all three]
    #[arg(long, value_parser = one_of(BAUDS))]
    baud: Option<Baud>,
    /// The national character set
    #[arg(long, default_value = "us", value_parser = one_of(CHARSETS))]
    charset: Charset,
    /// How to read messages
    #[arg(long, default_value = "auto")]
    coding: CodingChoice,
    /// Print lines for another program to read, unless --json is given
    #[arg(long, value_name = "STYLE")]
    output: Option<Style>,
}

impl DecodeOptions for Decode {
    fn keying(&self) -> Option<Keying> {
        let baud = self.baud.unwrap_or(Baud::B1200).get().into();
        Some(Keying::Direct { baud, pulse: Pulse::Rounded(0.3) })
    }

    fn decoder(&self, sample_rate: u32) -> Made {
        adapt!(pocsag::Receiver, f32, Received<'_>, self.config(sample_rate), self.events())
    }

    fn iq_decoder(&self, sample_rate: u32) -> Option<Made<Complex32>> {
        Some(adapt!(
            pocsag::IqReceiver,
            Complex32,
            Received<'_>,
            self.config(sample_rate),
            self.events()
        ))
    }
}

impl Decode {
    fn config(&self, sample_rate: u32) -> Config {
        self.baud.into_iter().fold(Config::new(sample_rate), Config::with_baud)
    }

    fn events(self) -> impl Fn(Received<'_>) -> Option<Event> + Clone {
        move |page| Some(self.event(page))
    }

    fn event(&self, page: Received<'_>) -> Event {
        let coding = page.coding().map(|likely| match self.coding {
            CodingChoice::Auto if self.output.is_none() => likely,
            // multimon-ng goes by the function alone.
            CodingChoice::Auto if page.function() == Function::A => Coding::Numeric,
            CodingChoice::Auto | CodingChoice::Alpha => Coding::Alphanumeric,
            CodingChoice::Numeric => Coding::Numeric,
        });
        let text = page.text_as(coding.unwrap_or(Coding::Alphanumeric), self.charset);
        let skyper = skyper::Message::parse(&page).map(|message| message.to_string());
        let baud = page.baud().map_or(0, Baud::get);
        let name = |coding| if coding == Coding::Numeric { "numeric" } else { "alpha" };
        let coding_name = coding.map(name).or(page.is_complete().then_some("tone"));
        let other = page.other_coding().filter(|_| matches!(self.coding, CodingChoice::Auto));
        let other = other.filter(|_| coding == page.coding());
        let fields = json!({
            "address": page.address().get(),
            "function": page.function().get(),
            "baud": baud,
            "text": text.clone().collect::<String>(),
            "complete": page.is_complete(),
            "coding": coding_name,
            "other_coding": other.map(name),
            "other_text": other.map(|other| page.text_as(other, self.charset).collect::<String>()),
            "payload": page.payloads().iter().map(|bits| format!("{bits:05x}")).collect::<String>(),
            "inverted": page.is_inverted(),
            "skyper": skyper,
        });
        let empty = if page.is_complete() { "(tone only)" } else { "(no message)" };
        let event = Event::new("page", page.reception(), fields)
            .provisional_if(!(page.is_complete() && page.has_plain_end()))
            .identified_by(format!("{} {text}", page.address()));
        if let Some(Style::Multimon) = self.output {
            return super::multimon::line(&page, coding, self.charset)
                .into_iter()
                .fold(event.for_a_program(), Event::with_line);
        }
        let damaged = if page.is_complete() { "" } else { "(damaged) " };
        let shown = skyper.unwrap_or_else(|| coding.map_or(empty.into(), |_| text.to_string()));
        event.with_line(format_args!(
            "{baud:4} baud  {:7}/{}  {damaged}{shown}",
            page.address(),
            page.function()
        ))
    }
}

#[derive(Debug, Args)]
struct Encode {
    /// Bits a second
    #[arg(long, default_value = "1200", value_parser = one_of(BAUDS))]
    baud: Baud,
    /// The function bits [default: 3, or 0 with --numeric]
    #[arg(long, value_parser = one_of(FUNCTIONS))]
    function: Option<Function>,
    /// Send numeric pages. Each message is ADDRESS:TEXT; without text it is tone only
    #[arg(long)]
    numeric: bool,
    /// The national character set
    #[arg(long, default_value = "us", value_parser = one_of(CHARSETS), conflicts_with = "numeric")]
    charset: Charset,
}

fn hint(error: PageError) -> anyhow::Error {
    match error {
        PageError::Character(character, _) => {
            anyhow!("the character set has no {character:?}; --charset picks another")
        }
        other => other.into(),
    }
}

impl Encode {
    fn transmitter(&self, signal: Signal) -> Result<pocsag::Transmitter, ConfigError> {
        pocsag::Transmitter::new(
            Config::new(signal.sample_rate).with_baud(self.baud).with_level(signal.level),
        )
    }

    fn parse<'a>(&self, line: &'a str) -> Result<Page<'a>> {
        let (address, text) =
            line.split_once(':').context("there is no ':'; a page is written ADDRESS:TEXT")?;
        let address = address.trim().parse()?;
        let page = match self.numeric {
            true => Page::numeric(address, text)?,
            false => Page::alphanumeric_in(address, text, self.charset).map_err(hint)?,
        };
        let function = self.function.unwrap_or(page.function());
        Ok(page.with_function(function))
    }
}

impl EncodeOptions for Encode {
    fn check(&self, signal: Signal) -> Result<(), ConfigError> {
        self.transmitter(signal).map(drop)
    }

    fn prepare<'a>(&'a self, signal: Signal, messages: &'a Messages) -> Result<Transmission<'a>> {
        let mut transmitter = self.transmitter(signal)?;
        let pages = messages.parse(|line| {
            let page = self.parse(line)?;
            transmitter.clone().send(&page)?;
            Ok(page)
        })?;
        Ok(Box::new(move |output| {
            for page in pages {
                while transmitter.send(&page) == Err(SendError::Full) {
                    output.pull(|buffer| transmitter.fill(buffer))?;
                }
            }
            output.drain(|buffer| transmitter.fill(buffer))
        }))
    }
}
