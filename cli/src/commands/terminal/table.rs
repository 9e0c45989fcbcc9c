//! The `[terminal]` table of the settings.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;

use super::tuning::Mode;
use crate::settings::values::within;

/// A stored text. `{mine}`, `{theirs}` and `{locator}` are filled in; `{tx}` starts to transmit,
/// and `{rx}` ends that once the text has gone out.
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
