//! What a decoder gives, and its JSON.

use std::fmt;
use std::time::{Duration, SystemTime};

use baudot::Format;
use c4fm_ysf::Voice;
use chrono::{DateTime, SecondsFormat};
use fsk_dsp::{Reception, is_printable};
use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use crate::modes::{amtor, packet, pactor, pocsag, wefax, ysf};
use crate::{Error, Mode, Picture, Sideband, Tuning};

/// Something that was decoded.
///
/// It displays as the program prints it: a message with its line end, a piece of running text
/// without one, and as nothing if it is only of use to programs. It serialises to the program's JSON.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// What it is.
    pub content: Content,
    /// The name of the mode that decoded it.
    pub mode: &'static str,
    /// Seconds into the input at which it ended.
    pub time: f64,
    /// The time of day at which it ended, if the input has one.
    pub utc: Option<SystemTime>,
    /// Its end in samples, and how well it was heard.
    pub reception: Reception,
    /// The audio channel, counted from 1, if there are several.
    pub audio_channel: Option<usize>,
    /// Which of the decoder's [`Channel`](crate::Channel)s heard it, counted from 0.
    pub channel_index: usize,
    /// Where that channel lies, if the input is IQ. In a whole band, where the signal was found.
    pub tuning: Option<Tuning>,
    /// For the caller to set: the name of the input.
    pub input: Option<String>,
    /// For the caller to set: the file to which it wrote the attachment.
    pub file: Option<String>,
    pub(crate) readable: String,
    pub(crate) is_verbatim: bool,
}

macro_rules! contents {
    ($($(#[$doc:meta])* $variant:ident($type:ty),)*) => {
        /// What an [`Event`] is.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Content {
            $($(#[$doc])* $variant($type),)*
        }

        $(impl From<$type> for Content {
            fn from(content: $type) -> Self {
                Self::$variant(content)
            }
        })*

        impl Content {
            fn described(&self) -> &dyn Described {
                match self {
                    $(Self::$variant(content) => content,)*
                }
            }
        }
    };
}

contents! {
    /// One character of a teleprinter's running text.
    Text(char),
    /// An AX.25 frame.
    Packet(packet::Frame),
    /// A POCSAG page.
    Page(pocsag::Page),
    /// A step of an AMTOR or SITOR contact.
    Amtor(amtor::Step),
    /// A NAVTEX message.
    Navtex(amtor::Navtex),
    /// A part of a System Fusion call.
    Fusion(ysf::Part),
    /// A fax chart, or news of one.
    Fax(wefax::Fax),
    /// [`Mode::Auto`] has recognised a signal.
    Found(Box<Found>),
    /// A setting seems wrong.
    Advice(Advice),
    /// A step of a PACTOR contact.
    Pactor(pactor::Step),
}

/// How a kind of content appears in JSON.
pub(crate) trait Described {
    fn kind(&self) -> &'static str;

    /// An object. Those of its fields that are null are left out.
    fn fields(&self) -> Value;

    fn attachment(&self) -> Option<Attachment<'_>> {
        None
    }
}

impl Content {
    /// The JSON field `kind`, such as `frame`, `page` or `text`.
    pub fn kind(&self) -> &'static str {
        self.described().kind()
    }

    /// The part of it that is worth a file.
    pub fn attachment(&self) -> Option<Attachment<'_>> {
        self.described().attachment()
    }
}

/// The part of an event that is worth a file, whatever its mode.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Attachment<'a> {
    /// An AX.25 frame without its FCS.
    Packet(&'a [u8]),
    /// The speech in a Fusion frame.
    #[non_exhaustive]
    Speech {
        /// Its vocoder frames.
        voice: &'a [Voice],
        /// How many Fusion frames were lost before it.
        missed_frames: usize,
    },
    /// The speech so far was one call.
    EndOfCall,
    /// A whole chart.
    Picture(&'a Picture),
}

impl Described for char {
    fn kind(&self) -> &'static str {
        "text"
    }

    fn fields(&self) -> Value {
        json!({ "text": self })
    }
}

/// A signal that [`Mode::Auto`] has recognised. It displays as the JSON field `options`: the words
/// that select it after `markspace decode`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Found {
    /// The mode and the settings that read it.
    pub mode: Mode,
    /// In IQ, the sideband if `tuning` is the dial of an SSB radio.
    pub sideband: Option<Sideband>,
    /// In IQ, where to tune, unless that is the centre.
    pub tuning: Option<Tuning>,
    /// How far from the channel's centre the dial is to which the tones refer.
    pub(crate) dial_hz: Option<f64>,
}

impl Found {
    /// Says that it was found in this channel of the IQ.
    pub(crate) fn place_in(&mut self, channel: Option<Tuning>) {
        (self.tuning, self.sideband) = match (channel, self.dial_hz.take()) {
            (Some(tuning), Some(dial)) => (Some(tuning.moved_by(dial)), Some(Sideband::Usb)),
            (tuning, _) => (tuning.filter(|tuning| tuning.offset_hz != 0.0), None),
        };
    }
}

impl fmt::Display for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.mode.fmt(f)?;
        self.sideband.iter().try_for_each(|sideband| write!(f, " --sideband {sideband}"))?;
        self.tuning.iter().try_for_each(|tuning| write!(f, " --tune {tuning}"))
    }
}

impl Described for Box<Found> {
    fn kind(&self) -> &'static str {
        "found"
    }

    fn fields(&self) -> Value {
        json!({ "options": self.to_string() })
    }
}

/// A setting that seems wrong. It displays as the JSON field `advice`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Advice {
    /// An RTTY signal seems to be in this other code.
    OtherCode(Format),
    /// A chart looks like a negative, as it does in the other sideband.
    Negative,
    /// A whole band has more stations on the air than can be decoded at once.
    CrowdedBand,
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OtherCode(Format::Baudot(_)) => {
                "the signal seems to be Baudot, not ASCII; give --bits 5"
            }
            Self::OtherCode(Format::Ascii7(_)) => {
                "the signal seems to be ASCII, not Baudot; give --bits 7"
            }
            Self::OtherCode(_) => {
                "the signal seems to be ASCII, not Baudot; give --bits 8, or --bits 7 with --parity"
            }
            Self::Negative => {
                "the chart looks like a negative, as in the other sideband; --reverse turns it round"
            }
            Self::CrowdedBand => "more than 32 stations are on the air at once, so some are passed over; give those that matter a --tune of their own",
        })
    }
}

impl Described for Advice {
    fn kind(&self) -> &'static str {
        "advice"
    }

    fn fields(&self) -> Value {
        json!({ "advice": self.to_string() })
    }
}

/// Rounds, so that JSON shows no digits that mean nothing.
pub fn rounded(value: impl Into<f64>, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value.into() * scale).round() / scale + 0.0
}

/// So many seconds after 1970 began, as other languages count time.
pub fn moment(seconds: f64) -> Result<SystemTime, Error> {
    const YEAR_10_000: f64 = 253_402_300_800.0;
    match (0.0..YEAR_10_000).contains(&seconds) {
        true => Ok(SystemTime::UNIX_EPOCH + Duration::from_secs_f64(seconds)),
        false => Err(Error::setting(
            "the time of day",
            "it must be in seconds, from the year 1970 to 9999",
        )),
    }
}

fn time_of_day(time: SystemTime) -> Option<String> {
    let millis = time.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_millis().try_into().ok()?;
    Some(DateTime::from_timestamp_millis(millis)?.to_rfc3339_opts(SecondsFormat::Millis, true))
}

/// The fields of these objects, but for those that are null.
pub(crate) fn joined(parts: impl IntoIterator<Item = Value>) -> Map<String, Value> {
    let fields = parts.into_iter().filter_map(|part| match part {
        Value::Object(fields) => Some(fields),
        _ => None,
    });
    fields.flatten().filter(|(_, value)| !value.is_null()).collect()
}

/// One line of JSON without a line end, in which no character could steer a terminal.
pub fn json_line(object: Map<String, Value>) -> String {
    let mut line = String::new();
    // JSON needs only the C0 codes escaped, but a terminal obeys more than those.
    for character in Value::Object(object).to_string().chars() {
        match is_printable(character) {
            true => line.push(character),
            false => line += &format!("\\u{:04x}", u32::from(character)),
        }
    }
    line
}

impl Event {
    /// Whether it displays as a line for another program, so that nothing may be put before it.
    pub fn is_verbatim(&self) -> bool {
        self.is_verbatim
    }

    /// One line of JSON without a line end, in which no character could steer a terminal.
    pub fn to_json(&self) -> String {
        json_line(self.object())
    }

    fn object(&self) -> Map<String, Value> {
        let Reception { snr_db, offset_hz, corrected_bits, .. } = self.reception;
        let origin = json!({
            "mode": self.mode,
            "kind": self.content.kind(),
            "time": rounded(self.time, 4),
            "utc": self.utc.and_then(time_of_day),
            "input": self.input,
            "channel": self.audio_channel,
            "frequency_hz": self.tuning.and_then(Tuning::frequency_hz),
            "tuned_hz": self.tuning.map(|tuning| tuning.offset_hz),
        });
        let quality = json!({
            "file": self.file,
            "snr_db": snr_db.map(|snr| rounded(snr, 1)),
            "offset_hz": offset_hz.map(|offset| rounded(offset, 0)),
            "corrected_bits": corrected_bits,
        });
        joined([origin, self.content.described().fields(), quality])
    }
}

impl Serialize for Event {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.object().serialize(serializer)
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.readable)
    }
}
