//! POCSAG.

use fsk_dsp::modulate::Pulse;
use fsk_dsp::{Complex32, ConfigError};
use pocsag::{Address, Baud, Charset, Coding, Config, Function, PageError, Received, skyper};
use serde_json::{Value, json};

use crate::band::Keying;
use crate::event::Described;
use crate::finding::Finding;
use crate::role::{Output, Receives, Sends, Transmission, check_each, line_of, transmission};
use crate::settings::{Scalar, choice, settings};
use crate::stage::{Made, adapt_with_carrier};
use crate::{Error, Event, Form, Message, Refusal, multimon};

choice!(Baud: "512" => Baud::B512, "1200" => Baud::B1200, "2400" => Baud::B2400);
choice!(Function: "0" => Function::A, "1" => Function::B, "2" => Function::C, "3" => Function::D);
choice!(Charset:
    "us" => Charset::Ascii,
    "de" => Charset::German,
    "se" => Charset::Swedish,
    "dk" => Charset::Danish,
    "fr" => Charset::French,
    "si" => Charset::Slovenian,
);

/// How to read messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CodingChoice {
    /// Whichever is likelier, by the function, the characters and the padding.
    #[default]
    Auto,
    /// Always as text.
    Alpha,
    /// Always as numbers.
    Numeric,
}

choice!(CodingChoice: "auto" => Self::Auto, "alpha" => Self::Alpha, "numeric" => Self::Numeric);

/// Another program's way to print pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Exactly as multimon-ng does. Damaged pages are left out.
    Multimon,
}

choice!(Style: "multimon" => Self::Multimon);

settings! {
    /// The settings for receiving.
    pub struct Decode {
        /// Receive only this speed, and not all three
        baud: Option<Baud>,
        /// The national character set
        charset: Charset = Charset::Ascii,
        /// How to read messages. "auto" takes what is likelier, by the function, the characters
        /// and the padding
        coding: CodingChoice,
        /// Print lines exactly as multimon-ng does, for PagerMon and BOSWatch. Damaged pages are
        /// left out
        output: Option<Style> => placeholder("STYLE"),
    }
}

impl Receives for Decode {
    fn keying(&self) -> Option<Keying> {
        let baud = self.baud.unwrap_or(Baud::B1200).get().into();
        Some(Keying::Direct { baud, pulse: Pulse::Rounded(0.3) })
    }

    fn audio(&self, sample_rate: u32) -> Made {
        adapt_with_carrier(
            pocsag::Receiver::new(self.config(sample_rate)),
            self.clone().findings(),
            pocsag::Receiver::carrier_detected,
        )
    }

    fn iq(&self, sample_rate: u32) -> Option<Made<Complex32>> {
        Some(adapt_with_carrier(
            pocsag::IqReceiver::new(self.config(sample_rate)),
            self.clone().findings(),
            pocsag::IqReceiver::carrier_detected,
        ))
    }
}

/// A page that was received.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page {
    /// Who it is for.
    pub address: Address,
    /// Its function bits.
    pub function: Function,
    /// Its speed.
    pub baud: Option<Baud>,
    /// Its message, with any control codes as they came.
    pub text: String,
    /// Whether all of it arrived.
    pub is_complete: bool,
    /// How the message was read, if there is one.
    pub coding: Option<Coding>,
    /// The other way to read it, if that might be the right one.
    pub other_reading: Option<(Coding, String)>,
    /// The 20 bits of each message word.
    pub payloads: Vec<u32>,
    /// Whether the signal was upside down.
    pub is_inverted: bool,
    /// What it means to a Skyper, in words.
    pub skyper: Option<String>,
}

impl Described for Page {
    fn kind(&self) -> &'static str {
        "page"
    }

    fn fields(&self) -> Value {
        let name = |coding| if coding == Coding::Numeric { "numeric" } else { "alpha" };
        json!({
            "address": self.address.get(),
            "function": self.function.get(),
            "baud": self.baud.map_or(0, Baud::get),
            "text": self.text,
            "complete": self.is_complete,
            "coding": self.coding.map(name).or(self.is_complete.then_some("tone")),
            "other_coding": self.other_reading.as_ref().map(|(coding, _)| name(*coding)),
            "other_text": self.other_reading.as_ref().map(|(_, text)| text),
            "payload": self.payloads.iter().map(|bits| format!("{bits:05x}")).collect::<String>(),
            "inverted": self.is_inverted,
            "skyper": self.skyper,
        })
    }
}

impl Decode {
    /// Reads pages from bits, as a radio chip gives them, in either polarity. They have no speed.
    pub fn read_bits(&self, bits: impl IntoIterator<Item = bool>) -> Vec<Event> {
        let (mut decoder, mut events) = (pocsag::Decoder::new(), Vec::new());
        let mut take = |page: Received<'_>| events.push(self.finding(page).into_event("pocsag"));
        bits.into_iter().for_each(|bit| decoder.push(bit, &mut take));
        decoder.flush(take);
        events
    }

    fn config(&self, sample_rate: u32) -> Config {
        self.baud.into_iter().fold(Config::new(sample_rate), Config::with_baud)
    }

    fn multimon(&self) -> multimon::Format {
        let reading = match self.coding {
            CodingChoice::Auto => multimon::Reading::ByFunction,
            CodingChoice::Alpha => multimon::Reading::Alpha,
            CodingChoice::Numeric => multimon::Reading::Numeric,
        };
        multimon::Format { reading, charset: self.charset, ..Default::default() }
    }

    fn findings(self) -> impl Fn(Received<'_>) -> Option<Finding> + Clone {
        move |page| Some(self.finding(page))
    }

    fn finding(&self, page: Received<'_>) -> Finding {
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
        let other = page.other_coding().filter(|_| matches!(self.coding, CodingChoice::Auto));
        let other = other.filter(|_| coding == page.coding());
        let content = Page {
            address: page.address(),
            function: page.function(),
            baud: page.baud(),
            text: text.clone().collect(),
            is_complete: page.is_complete(),
            coding,
            other_reading: other.map(|other| (other, page.text_as(other, self.charset).collect())),
            payloads: page.payloads().into(),
            is_inverted: page.is_inverted(),
            skyper: skyper.clone(),
        };
        let empty = if page.is_complete() { "(tone only)" } else { "(no message)" };
        let records = self.output.map(|Style::Multimon| self.multimon().page(&content));
        let finding = Finding::new(content, page.reception())
            .provisional_if(!(page.is_complete() && page.has_plain_end()))
            .identified_by(format!("{} {text}", page.address()));
        if let Some(records) = records {
            let lines = records
                .iter()
                .flat_map(|record| &record.lines)
                .map(|line| String::from_utf8_lossy(line));
            return lines.fold(finding.for_a_program(), Finding::with_line);
        }
        let damaged = if page.is_complete() { "" } else { "(damaged) " };
        let shown = skyper.unwrap_or_else(|| coding.map_or(empty.into(), |_| text.to_string()));
        finding.with_line(format_args!(
            "{baud:4} baud  {:7}/{}  {damaged}{shown}",
            page.address(),
            page.function()
        ))
    }
}

settings! {
    /// The settings for sending.
    pub struct Encode {
        /// Bits a second
        baud: Baud = Baud::B1200,
        /// The function bits. By default they are 3, or 0 with `numeric`
        function: Option<Function>,
        /// Send numeric pages
        numeric: bool,
        /// The national character set
        charset: Charset = Charset::Ascii => conflicts_with("numeric"),
    }
}

impl Encode {
    /// The bits of one transmission of these pages, with its preamble, for a radio chip.
    ///
    /// # Errors
    /// Says which page cannot be sent, and why.
    pub fn bits(&self, messages: &[Message<'_>]) -> Result<Vec<bool>, Error> {
        let pages = check_each(messages, |message| {
            let page = self.page(line_of(message)?)?;
            pocsag::Encoder::new().send(&page).map_err(Refusal::invalid)?;
            Ok(page)
        })?;
        let (mut encoder, mut bits) = (pocsag::Encoder::new(), Vec::new());
        for page in &pages {
            while encoder.send(page).is_err() {
                bits.extend(encoder.next());
            }
        }
        bits.extend(encoder);
        Ok(bits)
    }

    fn transmitter(&self, output: Output) -> Result<pocsag::Transmitter, ConfigError> {
        pocsag::Transmitter::new(
            Config::new(output.sample_rate).with_baud(self.baud).with_level(output.level),
        )
    }

    fn page<'a>(&self, line: &'a str) -> Result<pocsag::Page<'a>, Refusal> {
        let no_colon =
            || Refusal::Invalid("there is no ':'; a page is written ADDRESS:TEXT".into());
        let (address, text) = line.split_once(':').ok_or_else(no_colon)?;
        let address = address.trim().parse().map_err(Refusal::invalid)?;
        let page = match self.numeric {
            true => pocsag::Page::numeric(address, text),
            false => pocsag::Page::alphanumeric_in(address, text, self.charset),
        };
        let page = page.map_err(|error| match error {
            PageError::Character(character, _) => {
                Refusal::NotInCharset { character, others: charsets_with(character) }
            }
            other => Refusal::invalid(other),
        })?;
        let function = self.function.unwrap_or(page.function());
        Ok(page.with_function(function))
    }
}

fn charsets_with(character: char) -> Vec<&'static str> {
    let Form::Choice(mut names) = Charset::form() else { return Vec::new() };
    names.retain(|name| Charset::parse(name).is_ok_and(|set| set.encode(character).is_some()));
    names
}

impl Sends for Encode {
    fn message_help(&self) -> &'static str {
        "Pages, each as ADDRESS:TEXT. Without text it is tone only"
    }

    fn check(&self, output: Output) -> Result<(), ConfigError> {
        self.transmitter(output).map(drop)
    }

    fn prepare(
        &self,
        output: Output,
        messages: &[Message<'_>],
    ) -> Result<Vec<Transmission>, Error> {
        let (transmitter, settings) = (self.transmitter(output)?, self.clone());
        let lines = check_each(messages, |message| {
            let line = line_of(message)?;
            transmitter.clone().send(&self.page(line)?).map_err(Refusal::invalid)?;
            Ok(line.to_owned())
        })?;
        Ok(vec![transmission(transmitter, lines, move |transmitter, line| {
            transmitter.send(&settings.page(line).expect("it has been checked"))
        })])
    }
}
