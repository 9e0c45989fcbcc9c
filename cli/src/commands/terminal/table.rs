//! The `[terminal]` table of the settings.

use std::collections::BTreeMap;
use std::path::PathBuf;

use markspace::amtor::{AnswerBack, Identity};
use markspace::baudot::Parity;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::setup::{Squelch, parity};
use super::tuning::Mode;
use crate::settings::values::{parsed, within};
use crate::station::FskLine;

/// A teleprinter's line has 69 places.
pub(super) const LINE_LENGTH: usize = 68;

/// A stored text. `{mine}`, `{theirs}`, `{locator}`, `{serial}` and `{time}` are filled in; `{next}` counts
/// the serial number on; `{tx}` starts to transmit, and `{rx}` ends that once the text has gone out.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Stored {
    pub(super) label: String,
    pub(super) text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum FunctionKey {
    F1 = 1,
    F2,
    F3,
    F4,
    F5,
    F6,
    F7,
    F8,
    F9,
    F10,
    F11,
    F12,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Figures {
    Us,
    Ita2,
}

const USUAL_TEXTS: [(&str, &str); 6] = [
    ("CQ", "{tx}\nCQ CQ CQ DE {mine} {mine} {mine} PSE K\n{rx}"),
    ("Answer", "{tx}\n{theirs} DE {mine} {mine} {mine} K\n{rx}"),
    ("Begin", "{tx}\n{theirs} DE {mine}\n"),
    ("Report", "UR RST 599 599, MY LOCATOR {locator} {locator}\n"),
    ("Over", "\n{theirs} DE {mine} KN\n{rx}"),
    ("73", "\nTNX FER QSO, 73. {theirs} DE {mine} SK\n{rx}"),
];

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Table {
    pub(super) mode: Mode,
    #[serde(deserialize_with = "within::<_, _, 300, 3500>")]
    pub(super) centre: f32,
    #[serde(deserialize_with = "within::<_, _, 50, 1000>")]
    pub(super) shift: f32,
    #[serde(deserialize_with = "within::<_, _, 20, 600>")]
    pub(super) baud: Option<f32>,
    pub(super) reverse: bool,
    pub(super) diddle: bool,
    pub(super) unshift_on_space: bool,
    pub(super) alphabet: Figures,
    /// In ms.
    #[serde(deserialize_with = "within::<_, _, 0, 3000>")]
    pub(super) tx_delay: f32,
    pub(super) log: Option<PathBuf>,
    pub(super) cty: Option<PathBuf>,
    texts: BTreeMap<FunctionKey, Stored>,
    #[serde(deserialize_with = "bits")]
    pub(super) bits: u8,
    #[serde(deserialize_with = "parity")]
    pub(super) parity: Parity,
    pub(super) squelch: Squelch,
    pub(super) afc: bool,
    #[serde(deserialize_with = "line_length")]
    pub(super) line_length: usize,
    pub(super) serial: u16,
    pub(super) mouse: bool,
    /// The rows for typing.
    #[serde(deserialize_with = "within::<_, _, 1, 100>")]
    pub(super) split: Option<f32>,
    #[serde(deserialize_with = "given")]
    pub(super) fsk: Option<FskLine>,
    #[serde(deserialize_with = "identity")]
    pub(super) identity: Option<Identity>,
    #[serde(deserialize_with = "answer_back")]
    pub(super) answer_back: Option<AnswerBack>,
}

fn given<'de, D: Deserializer<'de>>(from: D) -> Result<Option<FskLine>, D::Error> {
    parsed(from).map(Some)
}

/// A number has lost its leading zeros.
fn identity<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Identity>, D::Error> {
    let value = toml::Value::deserialize(from)?;
    let text = value
        .as_integer()
        .map_or_else(|| value.as_str().unwrap_or_default().into(), |number| format!("{number:09}"));
    text.trim().parse().map(Some).map_err(D::Error::custom)
}

/// Its spaces and line ends count.
fn answer_back<'de, D: Deserializer<'de>>(from: D) -> Result<Option<AnswerBack>, D::Error> {
    let text =
        crate::files::text::unix_line_ends(&String::deserialize(from)?).replace('\n', "\r\n");
    text.parse().map(Some).map_err(D::Error::custom)
}

fn bits<'de, D: Deserializer<'de>>(from: D) -> Result<u8, D::Error> {
    Some(u8::deserialize(from)?)
        .filter(|bits| matches!(bits, 7 | 8))
        .ok_or(D::Error::custom("ASCII has 7 or 8 bits"))
}

fn line_length<'de, D: Deserializer<'de>>(from: D) -> Result<usize, D::Error> {
    let refusal = D::Error::custom("a line has from 20 to 500 characters, or 0 for any number");
    Some(usize::deserialize(from)?).filter(|length| matches!(length, 0 | 20..=500)).ok_or(refusal)
}

impl Default for Table {
    fn default() -> Self {
        Self {
            mode: Mode::Rtty,
            centre: 2210.0,
            shift: 170.0,
            baud: None,
            reverse: false,
            diddle: true,
            unshift_on_space: true,
            alphabet: Figures::Us,
            tx_delay: 100.0,
            log: None,
            cty: None,
            texts: BTreeMap::new(),
            bits: 8,
            parity: Parity::None,
            squelch: Squelch::Auto,
            afc: true,
            line_length: LINE_LENGTH,
            serial: 1,
            mouse: true,
            split: None,
            fsk: None,
            identity: None,
            answer_back: None,
        }
    }
}

impl Table {
    /// By the number of their function key.
    pub(super) fn stored_texts(&self) -> BTreeMap<u8, Stored> {
        let usual =
            USUAL_TEXTS.map(|(label, text)| Stored { label: label.into(), text: text.into() });
        (1..)
            .zip(usual)
            .chain(self.texts.iter().map(|(&key, stored)| (key as u8, stored.clone())))
            .collect()
    }
}
