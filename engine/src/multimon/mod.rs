//! Events as multimon-ng prints them, for the programs that read its lines.

mod frame;
mod page;

use pocsag::Charset;
use serde_json::{Map, Value};

use crate::{Content, Event};

/// All of multimon-ng's decoders, in its own order.
pub const DECODERS: &[&str] = &[
    "POCSAG512",
    "POCSAG1200",
    "POCSAG2400",
    "FLEX",
    "FLEX_NEXT",
    "EAS",
    "UFSK1200",
    "CLIPFSK",
    "FMSFSK",
    "AFSK1200",
    "AFSK2400",
    "AFSK2400_2",
    "AFSK2400_3",
    "HAPN4800",
    "FSK9600",
    "DTMF",
    "ZVEI1",
    "ZVEI2",
    "ZVEI3",
    "DZVEI",
    "PZVEI",
    "EEA",
    "EIA",
    "CCIR",
    "MORSE_CW",
    "DUMPCSV",
    "X10",
    "SCOPE",
];

/// How pages are read: multimon-ng's `-f`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// As a number on function 0, and otherwise as text.
    #[default]
    ByFunction,
    /// As a number.
    Numeric,
    /// As text.
    Alpha,
    /// As text with 1 taken from each code.
    Skyper,
    /// In each way that is likely.
    Auto,
}

/// The options of multimon-ng that decide what is printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Format {
    /// `-f`.
    pub reading: Reading,
    /// `-C`.
    pub charset: Charset,
    /// `-e`: leave out pages without a message.
    pub hides_empty: bool,
    /// `-u`: leave out pages that look neither like a number nor like a text of 20 characters.
    pub hides_unlikely: bool,
    /// `-p`: print damaged pages too. Nothing marks them.
    pub shows_damaged: bool,
    /// `-A`: print only APRS frames, as TNC2 text.
    pub is_aprs: bool,
}

/// One message.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// Its lines, without their ends. Only those of [APRS](Format::is_aprs) can hold control codes,
    /// or bytes that are not UTF-8.
    pub lines: Vec<Vec<u8>>,
    /// The same for `--json`.
    pub json: Map<String, Value>,
}

impl Record {
    fn new(lines: Vec<Vec<u8>>, json: Value) -> Self {
        let Value::Object(json) = json else { unreachable!("the callers write objects") };
        Self { lines, json }
    }
}

impl Format {
    /// What multimon-ng prints for a page, or for a frame of `afsk1200` or `g3ruh`.
    pub fn records(&self, event: &Event) -> Vec<Record> {
        let decoder = if event.mode == "g3ruh" { "FSK9600" } else { "AFSK1200" };
        match &event.content {
            Content::Page(page) => self.page(page),
            Content::Packet(frame) if self.is_aprs => {
                frame::aprs(&frame.bytes).into_iter().collect()
            }
            Content::Packet(frame) => frame::monitor(decoder, &frame.bytes).into_iter().collect(),
            _ => Vec::new(),
        }
    }
}
