//! What a station is doing.

use crate::writer::Writer;
use crate::{Degrees, Symbol, Text, Timestamp, WriteError, time};

/// A status report. It has a time or a locator, or neither.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Status<'a> {
    /// Only [`Timestamp::Day`].
    pub time: Option<Timestamp>,
    /// A Maidenhead locator of 4 or 6 characters, and the station's symbol.
    pub locator: Option<(&'a str, Symbol)>,
    /// Its text.
    pub text: Text<'a>,
}

fn is_locator(text: &[u8]) -> bool {
    let ranges = [b'A'..=b'R', b'0'..=b'9', b'A'..=b'X'];
    let fits = |(place, byte): (usize, &u8)| ranges[place / 2].contains(&byte.to_ascii_uppercase());
    matches!(text.len(), 4 | 6) && text.iter().enumerate().all(fits)
}

impl<'a> Status<'a> {
    /// One that has only text.
    pub fn new(text: impl Into<Text<'a>>) -> Self {
        Self { time: None, locator: None, text: text.into() }
    }

    pub(crate) fn read(bytes: &'a [u8]) -> Self {
        if let time @ Some(Timestamp::Day { .. }) = Timestamp::read(bytes) {
            return Self { time, ..Self::new(bytes[time::LEN..].trim_ascii()) };
        }
        let with_locator = |len: usize| {
            let (locator, [table, code, rest @ ..]) = bytes.split_at_checked(len)? else {
                return None;
            };
            // A locator of six characters alone is text, and not one of four with a symbol.
            (is_locator(locator)
                && matches!(rest, [] | [b' ', ..])
                && !is_locator(&bytes[..len + 2]))
            .then_some(())?;
            let locator = Some((str::from_utf8(locator).ok()?, Symbol::new(*table, *code)?));
            Some(Self { locator, ..Self::new(rest.trim_ascii()) })
        };
        with_locator(6).or_else(|| with_locator(4)).unwrap_or(Self::new(bytes.trim_ascii()))
    }

    /// Where its beam points and its radiated power in watts, if the text ends with them, as in `^B7`.
    pub fn beam(&self) -> Option<(Degrees, u32)> {
        let [.., b'^', heading @ (b'0'..=b'9' | b'A'..=b'Z'), power @ b'1'..=b'K'] =
            *self.text.start()
        else {
            return None;
        };
        Some((
            Degrees(10 * char::from(heading).to_digit(36)? as u16),
            10 * u32::from(power - b'0').pow(2),
        ))
    }

    /// Writes its information field.
    ///
    /// # Errors
    /// Names the part that cannot be sent.
    pub fn write<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], WriteError> {
        Writer::info(buffer, |writer| {
            writer.put(">");
            match (self.time, self.locator) {
                (Some(_), Some(_)) => return Err(WriteError::NoPlace("time")),
                (Some(time), None) => time.write(writer, &["z"])?,
                (None, Some((locator, _))) if !is_locator(locator.as_bytes()) => {
                    return Err(WriteError::Text("locator", "written as FN31 or FN31PR"));
                }
                (None, Some((locator, symbol))) => {
                    locator.bytes().for_each(|byte| writer.put([byte.to_ascii_uppercase()]));
                    writer.put(symbol.bytes());
                    writer.put(if self.text.is_empty() { "" } else { " " });
                }
                // A space keeps text from being read as a time or a locator.
                (None, None) if Status::read(self.text.start()).text != self.text.trimmed() => {
                    writer.put(" ")
                }
                (None, None) => {}
            }
            writer.text(&self.text)
        })
    }
}
