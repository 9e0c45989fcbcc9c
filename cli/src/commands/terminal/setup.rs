//! The settings that do not change with the tuning, and the library's own that they make.

use std::fmt;

use markspace::amtor::{self, AnswerBack, Identity, Selcal, WHO_ARE_YOU};
use markspace::baudot::{self, Alphabet, Format, Parity};
use markspace::dsp::Reception;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::tuning::{Mode, Tuning};

/// For text that was typed in a mode with more characters.
const REPLACEMENT: char = '?';
/// In dB. The quality meter ends there.
pub(super) const HIGHEST_SQUELCH: u8 = 24;
pub(super) const PARITIES: [(&str, Parity); 5] = [
    ("none", Parity::None),
    ("even", Parity::Even),
    ("odd", Parity::Odd),
    ("mark", Parity::Mark),
    ("space", Parity::Space),
];

pub(super) fn parity<'de, D: Deserializer<'de>>(from: D) -> Result<Parity, D::Error> {
    let name = String::deserialize(from)?;
    let known = PARITIES.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
    known
        .map(|(_, parity)| parity)
        .ok_or(D::Error::custom("the parity is none, even, odd, mark or space"))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Squelch {
    /// RTTY and ASCII print what noise makes, too.
    Off,
    /// The receiver's own, which prints whatever proves to be a signal.
    Auto,
    /// That, and only characters of at least this quality in dB.
    Level(u8),
}

impl Squelch {
    pub(super) fn passes(self, reception: Option<Reception>) -> bool {
        match (self, reception.and_then(|reception| reception.snr_db)) {
            (Self::Level(least), Some(snr_db)) => snr_db >= f32::from(least),
            _ => true,
        }
    }
}

impl fmt::Display for Squelch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Off => f.write_str("off"),
            Self::Auto => f.write_str("auto"),
            Self::Level(db) => write!(f, "{db} dB"),
        }
    }
}

impl<'de> Deserialize<'de> for Squelch {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match toml::Value::deserialize(from)? {
            toml::Value::String(word) if word.eq_ignore_ascii_case("off") => Ok(Self::Off),
            toml::Value::String(word) if word.eq_ignore_ascii_case("auto") => Ok(Self::Auto),
            toml::Value::Integer(db) if (1..=i64::from(HIGHEST_SQUELCH)).contains(&db) => {
                Ok(Self::Level(db as u8))
            }
            _ => Err(D::Error::custom(
                r#"the squelch is "off", "auto", or a whole number of dB from 1 to 24"#,
            )),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Setup {
    pub(super) input_rate: u32,
    pub(super) output_rate: u32,
    pub(super) level: f32,
    pub(super) diddle: bool,
    pub(super) unshift_on_space: bool,
    pub(super) alphabet: Alphabet,
    /// Of ASCII.
    pub(super) bits: u8,
    pub(super) parity: Parity,
    pub(super) squelch: Squelch,
    pub(super) afc: bool,
    pub(super) selcal: Option<Selcal>,
    pub(super) identity: Option<Identity>,
    pub(super) answer_back: Option<AnswerBack>,
}

impl Setup {
    pub(super) fn baudot(self, tuning: Tuning, sample_rate: u32) -> baudot::Config {
        let format = match (tuning.mode, self.bits) {
            (Mode::Ascii, 7) => Format::Ascii7(self.parity),
            (Mode::Ascii, _) => Format::Ascii8(self.parity),
            _ => Format::Baudot(self.alphabet),
        };
        baudot::Config::new(sample_rate)
            .with_baud(tuning.baud)
            .with_tones(tuning.tones())
            .with_format(format)
            .with_unshift_on_space(self.unshift_on_space)
            .with_squelch(self.squelch != Squelch::Off)
            .with_afc(self.afc)
            .with_diddle(self.diddle)
            .with_replacement(REPLACEMENT)
            .with_level(self.level)
    }

    pub(super) fn amtor(self, tuning: Tuning, sample_rate: u32) -> amtor::Config {
        amtor::Config::new(sample_rate)
            .with_tones(tuning.tones())
            .with_afc(self.afc)
            .with_replacement(REPLACEMENT)
            .with_level(self.level)
    }

    /// For mode A, with this station's names.
    pub(super) fn station(self, tuning: Tuning) -> amtor::Config {
        let config = self
            .selcal
            .into_iter()
            .fold(self.amtor(tuning, self.input_rate), amtor::Config::with_selcal);
        let config = self.identity.into_iter().fold(config, amtor::Config::with_identity);
        self.answer_back.into_iter().fold(config, amtor::Config::with_answer_back)
    }

    /// The character as this mode sends it, if it can.
    pub(super) fn sendable(self, mode: Mode, character: char) -> Option<char> {
        let is_text = character == '\n'
            || !character.is_control()
            || character == WHO_ARE_YOU && mode == Mode::AmtorA;
        if mode == Mode::Ascii {
            return (is_text && u32::from(character) >> self.bits == 0).then_some(character);
        }
        let mut encoder =
            baudot::Encoder::new(if mode.is_amtor() { Alphabet::Ita2 } else { self.alphabet });
        (is_text && encoder.encode(character).is_ok()).then(|| character.to_ascii_uppercase())
    }
}
