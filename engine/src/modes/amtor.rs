//! SITOR-B, NAVTEX, and listening to AMTOR ARQ.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use amtor::arq::Listener;
use amtor::navtex::{self, Filter, Id, Parser};
use amtor::{Config, Identity, Received, Receiver, Selcal, SendError, Transmitter};
use fsk_dsp::{ConfigError, Reception, Tones};
use serde_json::{Value, json};

use super::teleprinter;
use super::tones::{AfcSetting, ToneSettings};
use crate::band::{Band, Keying};
use crate::event::Described;
use crate::finding::Finding;
use crate::role::{Output, Receives, Sends, Transmission, check_each, line_of};
use crate::settings::{scalar, settings};
use crate::stage::{Made, adapt};
use crate::{Error, Message, Refusal};

pub(crate) const BAUD: f32 = 100.0;
/// What NAVTEX sends before a message.
const NAVTEX_PHASING: Duration = Duration::from_secs(10);

fn config(sample_rate: u32, tones: &ToneSettings) -> Config {
    Config::new(sample_rate).with_tones(tones.apply(usual_tones()))
}

fn usual_tones() -> Tones {
    Config::new(0).tones()
}

fn keying(tones: &ToneSettings) -> Keying {
    Keying::Teleprinter { baud: BAUD, tones: tones.apply(usual_tones()) }
}

scalar!(Selcal, Text);
scalar!(Identity, Text);
scalar!(Id, Text);
scalar!(Letters, Text);

/// A step of a contact, beside its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// This station is being called.
    Call(Selcal),
    /// The text from here on is the other station's.
    ChangeOver,
    /// The end signal came, or the signal was lost for good.
    End,
    /// This station is being called by its seven letters.
    CallIdentity(Identity),
    /// The caller names itself.
    Caller(Identity),
}

impl Described for Step {
    fn kind(&self) -> &'static str {
        match self {
            Self::Call(_) | Self::CallIdentity(_) => "call",
            Self::Caller(_) => "caller",
            Self::ChangeOver => "over",
            Self::End => "end",
        }
    }

    fn fields(&self) -> Value {
        match self {
            Self::Call(selcal) => json!({ "selcal": selcal.to_string() }),
            Self::CallIdentity(identity) | Self::Caller(identity) => {
                json!({ "selcal": identity.to_string(), "mmsi": mmsi(*identity) })
            }
            _ => json!({}),
        }
    }
}

/// Its leading zeros count: they mark a coast station.
fn mmsi(identity: Identity) -> Option<String> {
    identity.number().map(|number| format!("{number:09}"))
}

fn with_number(identity: Identity) -> String {
    mmsi(identity).map_or(identity.to_string(), |number| format!("{identity}, {number}"))
}

fn finding(received: Received) -> Option<Finding> {
    let step = |step: Step| Finding::new(step, received.reception());
    Some(match received.event() {
        amtor::Event::Character(character) => Finding::character(character, received.reception())?,
        amtor::Event::Call(selcal) => {
            step(Step::Call(selcal)).with_line(format_args!("[calling {selcal}]"))
        }
        amtor::Event::CallIdentity(identity) => step(Step::CallIdentity(identity))
            .with_line(format_args!("[calling {}]", with_number(identity))),
        amtor::Event::Caller(identity) => {
            step(Step::Caller(identity)).with_line(format_args!("[from {}]", with_number(identity)))
        }
        amtor::Event::ChangeOver => step(Step::ChangeOver).with_line("[over]"),
        amtor::Event::End => step(Step::End).provisional_if(true),
        _ => return None,
    })
}

settings! {
    /// The settings for receiving SITOR-B.
    pub struct DecodeSitor {
        /// The tones
        tones: ToneSettings,
        /// The tuning
        afc: AfcSetting,
        /// Print selective B only if it is for this selcal, callsign or number
        selcal: Option<Selcal>,
        /// The same for these seven letters or nine digits
        identity: Option<Identity> => placeholder("ID"),
    }
}

impl Receives for DecodeSitor {
    fn band(&self) -> Band {
        self.tones.band(usual_tones())
    }

    fn keying(&self) -> Option<Keying> {
        Some(keying(&self.tones))
    }

    fn audio(&self, sample_rate: u32) -> Made {
        let config = config(sample_rate, &self.tones).with_afc(self.afc.is_on());
        let config = self.identity.into_iter().fold(config, Config::with_identity);
        adapt(Receiver::new(self.selcal.into_iter().fold(config, Config::with_selcal)), finding)
    }
}

settings! {
    /// The settings for listening to an ARQ contact.
    pub struct Listen {
        /// The tones
        tones: ToneSettings,
        /// The tuning
        afc: AfcSetting,
    }
}

impl Receives for Listen {
    fn band(&self) -> Band {
        self.tones.band(usual_tones())
    }

    fn keying(&self) -> Option<Keying> {
        Some(keying(&self.tones))
    }

    fn audio(&self, sample_rate: u32) -> Made {
        let config = config(sample_rate, &self.tones).with_afc(self.afc.is_on());
        adapt(Listener::new(config), finding)
    }
}

/// The letters of NAVTEX stations or subjects. Commas may stand between them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Letters(String);

impl FromStr for Letters {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.chars().all(|c| c.is_ascii_alphabetic() || c == ',') {
            true => Ok(Self(text.into())),
            false => Err(Error::NotLetters),
        }
    }
}

impl fmt::Display for Letters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

settings! {
    /// The settings for receiving NAVTEX.
    pub struct DecodeNavtex {
        /// The tones
        tones: ToneSettings,
        /// The tuning
        afc: AfcSetting,
        /// Print only these stations
        stations: Option<Letters> => placeholder("LETTERS"),
        /// Print only these subjects, besides the warnings A, B, D and L
        subjects: Option<Letters> => placeholder("LETTERS"),
        /// Print a message again although it has been received without an error
        repeats: bool,
    }
}

impl Receives for DecodeNavtex {
    fn band(&self) -> Band {
        self.tones.band(usual_tones())
    }

    fn keying(&self) -> Option<Keying> {
        Some(keying(&self.tones))
    }

    fn audio(&self, sample_rate: u32) -> Made {
        let config = config(sample_rate, &self.tones).with_afc(self.afc.is_on());
        let filter = self
            .stations
            .iter()
            .fold(Filter::new(), |filter, letters| filter.with_stations(letters.0.chars()));
        let filter = self
            .subjects
            .iter()
            .fold(filter, |filter, letters| filter.with_subjects(letters.0.chars()));
        let (mut filter, mut parser, repeats) = (filter, Parser::new(), self.repeats);
        let finding = move |received: Received| {
            let (reception, mut finding) = (received.reception(), None);
            let now = Duration::from_secs(reception.position / u64::from(sample_rate));
            parser.receive(received, |message| {
                let wanted = filter.accept(&message, now) || repeats && filter.wants(message.id());
                finding = wanted.then(|| navtex_finding(message, reception));
            });
            finding
        };
        adapt(Receiver::new(config), finding)
    }
}

/// A NAVTEX message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Navtex {
    /// Its station, subject and serial number.
    pub id: Id,
    /// Its text.
    pub text: String,
    /// How many of its characters were lost or are in doubt.
    pub errors: usize,
    /// Whether its end was heard.
    pub is_complete: bool,
}

impl Described for Navtex {
    fn kind(&self) -> &'static str {
        "message"
    }

    fn fields(&self) -> Value {
        json!({
            "station": self.id.station(),
            "subject": self.id.subject(),
            "serial": self.id.serial(),
            "text": self.text,
            "errors": self.errors,
            "complete": self.is_complete,
        })
    }
}

fn navtex_finding(message: navtex::Message<'_>, reception: Reception) -> Finding {
    let (id, errors, is_complete) = (message.id(), message.errors(), message.is_complete());
    let subject = id.subject_name().unwrap_or("special service");
    let ending = if is_complete { "" } else { ", cut off" };
    Finding::new(Navtex { id, text: message.text().into(), errors, is_complete }, reception)
        .provisional_if(!is_complete)
        .with_line(format_args!("{id} ({subject}; {errors} errors{ending})\n{}\n", message.text()))
}

settings! {
    /// The settings that SITOR-B and NAVTEX share for sending.
    pub struct Sender {
        /// The tones
        tones: ToneSettings,
        /// Send this for any character that ITA2 lacks, instead of stopping
        replace: Option<char> => placeholder("CHARACTER"),
    }
}

impl Sender {
    fn config(&self, output: Output) -> Config {
        let config = config(output.sample_rate, &self.tones).with_level(output.level);
        self.replace.into_iter().fold(config, Config::with_replacement)
    }
}

/// Checks the messages, and sends them as `frame` lays them out.
fn prepare(
    config: Config,
    messages: &[Message<'_>],
    frame: impl FnOnce(&str) -> String,
) -> Result<Vec<Transmission>, Error> {
    let refusal = |error| match error {
        SendError::Character(missing) => missing.into(),
        other => Refusal::invalid(other),
    };
    teleprinter::prepare(Transmitter::<16>::with_capacity(config)?, messages, refusal, frame)
}

settings! {
    /// The settings for sending SITOR-B.
    pub struct EncodeSitor {
        /// The tones and the replacement
        sender: Sender,
        /// Send selective B to this selcal, callsign or number
        selcal: Option<Selcal>,
        /// Send it to these seven letters or nine digits
        identity: Option<Identity> => placeholder("ID").conflicts_with("selcal"),
    }
}

impl Sends for EncodeSitor {
    fn check(&self, output: Output) -> Result<(), ConfigError> {
        Transmitter::new(self.sender.config(output)).map(drop)
    }

    fn prepare(
        &self,
        output: Output,
        messages: &[Message<'_>],
    ) -> Result<Vec<Transmission>, Error> {
        let config = self.selcal.into_iter().fold(self.sender.config(output), Config::with_selcal);
        let config = self.identity.into_iter().fold(config, Config::with_identity);
        prepare(config, messages, |text| format!("\r\n{text}"))
    }
}

settings! {
    /// The settings for sending NAVTEX.
    pub struct EncodeNavtex {
        /// The tones and the replacement
        sender: Sender,
        /// The station letter, the subject letter and a two-digit serial number
        id: Option<Id> => required(),
    }
}

impl Sends for EncodeNavtex {
    fn check(&self, output: Output) -> Result<(), ConfigError> {
        Transmitter::new(self.sender.config(output)).map(drop)
    }

    fn prepare(
        &self,
        output: Output,
        messages: &[Message<'_>],
    ) -> Result<Vec<Transmission>, Error> {
        check_each(messages, |message| {
            let upper = line_of(message)?.to_ascii_uppercase();
            match upper.contains("NNNN") || upper.contains("ZCZC") {
                true => Err(Refusal::Invalid(
                    "the text holds ZCZC or NNNN, which would end the message".into(),
                )),
                false => Ok(()),
            }
        })?;
        let id = self.id.expect("the encoder has checked that it is given");
        let config = self.sender.config(output).with_phasing(NAVTEX_PHASING);
        prepare(config, messages, |text| id.frame(text).to_string())
    }
}
