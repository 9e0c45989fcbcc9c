//! The two codings of a message, and the national variants of the alphanumeric one.

use core::fmt::{self, Write};
use fsk_dsp::internal::Blank;

use crate::codec::codeword::PAYLOAD_BITS;

/// How a message's bits make characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Coding {
    /// Four bits: digits, space, and `. U - ) (`.
    Numeric,
    /// Seven bits: ASCII, or a national variant of it.
    Alphanumeric,
}

const NUMERIC: &[u8; 16] = b"0123456789.U -)(";
const NUMERIC_SPACE: u8 = 0xC;
/// What senders put after a text: NUL, ETX and EOT.
const ALPHANUMERIC_ENDINGS: [u8; 3] = [0, 3, 4];

impl Coding {
    pub(crate) const fn width(self) -> usize {
        match self {
            Self::Numeric => 4,
            Self::Alphanumeric => 7,
        }
    }

    /// The code that fills the last word.
    pub(crate) const fn padding(self) -> u8 {
        match self {
            Self::Numeric => NUMERIC_SPACE,
            Self::Alphanumeric => 0,
        }
    }

    pub(crate) fn character(self, code: u8, charset: Charset) -> char {
        match self {
            Self::Numeric => NUMERIC[usize::from(code)].into(),
            Self::Alphanumeric => charset.decode(code),
        }
    }

    pub(crate) fn code(self, character: char, charset: Charset) -> Option<u8> {
        match (self, character) {
            (Self::Alphanumeric, _) => charset.encode(character),
            // Pagers and decoders disagree on how these three codes look.
            (Self::Numeric, '*') => Some(0xA),
            (Self::Numeric, ']') => Some(0xE),
            (Self::Numeric, '[') => Some(0xF),
            (Self::Numeric, _) => {
                (0..16).find(|&code| char::from(NUMERIC[usize::from(code)]) == character)
            }
        }
    }
}

/// A national variant of ISO 646. Nothing on the air says which one a page uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Blank)]
#[non_exhaustive]
pub enum Charset {
    /// US-ASCII.
    #[default]
    Ascii,
    /// DIN 66003, as on Skyper and DAPNET.
    German,
    /// SEN 850200 B.
    Swedish,
    /// DS 2089.
    Danish,
    /// NF Z 62-010.
    French,
    /// JUS I.B1.002.
    Slovenian,
}

/// The codes that ISO 646 leaves to national use.
const NATIONAL_CODES: &[u8; 12] = b"#$@[\\]^`{|}~";

impl Charset {
    const fn national_characters(self) -> &'static str {
        match self {
            Self::Ascii => "#$@[\\]^`{|}~",
            Self::German => "#$§ÄÖÜ^`äöüß",
            Self::Swedish => "#¤@ÄÖÅ^`äöå‾",
            Self::Danish => "#$@ÆØÅ^`æøå~",
            Self::French => "£$à°ç§^µéùè¨",
            Self::Slovenian => "#$ŽŠĐĆČžšđćč",
        }
    }

    /// The character of a 7-bit code. Bit 7 is ignored.
    pub fn decode(self, code: u8) -> char {
        let code = code & 0x7F;
        let place = NATIONAL_CODES.iter().position(|&national| national == code);
        place.and_then(|place| self.national_characters().chars().nth(place)).unwrap_or(code.into())
    }

    /// The 7-bit code of a character, if this set has it.
    pub fn encode(self, character: char) -> Option<u8> {
        match self.national_characters().chars().position(|national| national == character) {
            Some(place) => Some(NATIONAL_CODES[place]),
            None => u8::try_from(character)
                .ok()
                .filter(|code| code.is_ascii() && !NATIONAL_CODES.contains(code)),
        }
    }
}

/// The characters of a received message, without the padding, ETX or EOT at its end.
///
/// As an iterator it gives them as they are. It displays with control codes as names, such as
/// `<LF>`, so that it is safe on a terminal.
#[derive(Clone, Debug)]
pub struct Text<'a> {
    payloads: &'a [u32],
    coding: Coding,
    charset: Charset,
    /// Taken from every code: 1 in Skyper's news.
    offset: u8,
    places: core::ops::Range<usize>,
}

impl<'a> Text<'a> {
    /// Reads the [payloads](crate::Received::payloads) of a message's codewords.
    pub fn new(payloads: &'a [u32], coding: Coding, charset: Charset) -> Self {
        let places = 0..payloads.len() * PAYLOAD_BITS / coding.width();
        let mut text = Self { payloads, coding, charset, offset: 0, places };
        let is_ending = |code| match coding {
            Coding::Numeric => code == NUMERIC_SPACE,
            Coding::Alphanumeric => ALPHANUMERIC_ENDINGS.contains(&code),
        };
        text.places.end = text
            .places
            .clone()
            .rposition(|place| !is_ending(text.code(place)))
            .map_or(0, |last| last + 1);
        text
    }

    /// The rest of the text with whatever fills its last word.
    #[must_use]
    pub fn with_padding(mut self) -> Self {
        self.places.end = self.payloads.len() * PAYLOAD_BITS / self.coding.width();
        self
    }

    /// The rest of the text, with `offset` taken from every code.
    pub(crate) fn shifted(self, offset: u8, charset: Charset) -> Self {
        Self { offset, charset, ..self }
    }

    fn code(&self, place: usize) -> u8 {
        let width = self.coding.width();
        (0..width).fold(0, |code, bit| {
            let n = place * width + bit;
            let payload = self.payloads[n / PAYLOAD_BITS];
            code | ((payload >> (PAYLOAD_BITS - 1 - n % PAYLOAD_BITS) & 1) as u8) << bit
        })
    }
}

impl Iterator for Text<'_> {
    type Item = char;

    fn next(&mut self) -> Option<char> {
        let place = self.places.next()?;
        Some(self.coding.character(self.code(place).wrapping_sub(self.offset), self.charset))
    }
}

/// Writes control codes as their names.
pub(crate) fn show(
    mut text: impl Iterator<Item = char>,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    text.try_for_each(|character| match fsk_dsp::control_name(character) {
        Some(name) => write!(f, "<{name}>"),
        None => f.write_char(character),
    })
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(self.clone(), f)
    }
}
