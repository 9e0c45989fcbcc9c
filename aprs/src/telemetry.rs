//! Measurements, and what they mean.

use core::fmt::{self, Write};

use crate::digits::{base_91, decimal, real, split_once, to_base_91};
use crate::writer::{Writer, Written};
use crate::{Message, MessageKind, Text, WriteError};

const CHANNELS: usize = 5;
/// Of two digits in base 91.
const MOST_IN_COMMENT: u32 = 8280;

/// Eight digital values, with B1 as the lowest bit. They display with B1 first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bits(pub u8);

impl Bits {
    fn read(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (digits, rest) = bytes.split_first_chunk::<8>()?;
        let add = |bits: u8, &digit: &u8| Some(bits << 1 | char::from(digit).to_digit(2)? as u8);
        Some((Self(digits.iter().rev().try_fold(0, add)?), rest))
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..8).try_for_each(|bit| f.write_char(if self.0 >> bit & 1 != 0 { '1' } else { '0' }))
    }
}

/// One set of measurements, before the station's [equations](Definition::scale).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Telemetry {
    /// The number of this set. Some stations send `MIC` in its place.
    pub sequence: Option<u32>,
    /// A1 to A5. Whole numbers up to 255 suit every receiver; in a position they must be whole, up to 8280.
    pub analog: [Option<f64>; CHANNELS],
    /// In a position they need all five analog values.
    pub bits: Option<Bits>,
}

impl Telemetry {
    /// One with no values yet.
    pub fn new(sequence: u32) -> Self {
        Self { sequence: Some(sequence), ..Self::default() }
    }

    /// What follows `T#`. It returns the comment too.
    pub(crate) fn read(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (mut telemetry, mut rest) = match bytes.strip_prefix(b"MIC") {
            Some(rest) => (Self::default(), rest.strip_prefix(b",").unwrap_or(rest)),
            None => split_once(bytes, b',').and_then(|(number, rest)| {
                Some((Self::new(decimal(number.trim_ascii())?), rest))
            })?,
        };
        for value in &mut telemetry.analog {
            let (field, after) =
                split_once(rest, b',').map_or((rest, None), |(field, after)| (field, Some(after)));
            let word = field.trim_ascii().split(|&byte| byte == b' ').next().unwrap_or_default();
            // A list that ends early may still have its bits.
            if after.is_none() && matches!(Bits::read(word), Some((_, []))) {
                break;
            }
            *value = real(word);
            match after.filter(|_| word == field.trim_ascii()) {
                Some(after) => rest = after,
                None => {
                    let comment = &rest.trim_ascii_start()[value.map_or(0, |_| word.len())..];
                    return telemetry
                        .analog
                        .iter()
                        .any(Option::is_some)
                        .then_some((telemetry, comment.trim_ascii()));
                }
            }
        }
        if let Some((bits, after)) = Bits::read(rest.trim_ascii_start()) {
            (telemetry.bits, rest) = (Some(bits), after.strip_prefix(b",").unwrap_or(after));
        }
        Some((telemetry, rest.trim_ascii()))
    }

    /// `|ss11|` at the start of these bytes, and its length.
    pub(crate) fn read_in_comment(bytes: &[u8]) -> Option<(Self, usize)> {
        let (digits, _) = split_once(bytes.strip_prefix(b"|")?, b'|')?;
        let (pairs @ [_, _, ..], []) = digits.as_chunks::<2>() else { return None };
        let mut values = [None; CHANNELS + 2];
        for (place, pair) in pairs.iter().enumerate() {
            *values.get_mut(place)? = Some(base_91(pair)?);
        }
        let [sequence, analog @ .., bits] = values;
        let (analog, bits) =
            (analog.map(|value| value.map(f64::from)), bits.map(|bits| Bits(bits as u8)));
        Some((Self { sequence, analog, bits }, digits.len() + 2))
    }

    pub(crate) fn write_in_comment(&self, writer: &mut Writer<'_>) -> Written {
        let values = [self.sequence.map(f64::from)]
            .into_iter()
            .chain(self.analog)
            .chain([self.bits.map(|bits| bits.0.into())]);
        let count = values.clone().take_while(Option::is_some).count();
        if count < 2 || count < values.clone().flatten().count() {
            return Err(WriteError::NoPlace("telemetry with gaps"));
        }
        writer.put("|");
        for value in values.flatten() {
            let whole = Some(value as u32)
                .filter(|&whole| f64::from(whole) == value && whole <= MOST_IN_COMMENT);
            writer.put(to_base_91::<2>(whole.ok_or(WriteError::Range("telemetry"))?));
        }
        writer.put("|");
        Ok(())
    }

    /// Writes the information field of a packet of its own.
    ///
    /// # Errors
    /// If it has no analog value, or one that is no number.
    pub fn write<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], WriteError> {
        let last = self.analog.iter().rposition(Option::is_some);
        let last = last.filter(|_| self.analog.iter().flatten().all(|value| value.is_finite()));
        let count = last.map(|last| if self.bits.is_some() { CHANNELS } else { last + 1 });
        Writer::info(buffer, |writer| {
            match self.sequence {
                Some(sequence) => write!(writer, "T#{sequence:03}"),
                None => writer.put("T#MIC"),
            }
            for value in &self.analog[..count.ok_or(WriteError::Range("telemetry"))?] {
                writer.put(",");
                value.iter().for_each(|value| write!(writer, "{value:03}"));
            }
            self.bits.iter().for_each(|bits| write!(writer, ",{bits}"));
            Ok(())
        })
    }
}

/// What a [`Definition`] lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefinitionKind {
    /// `PARM.`: the names of the five values and the eight bits.
    Names,
    /// `UNIT.`: the values' units and the bits' labels.
    Units,
    /// `EQNS.`: three numbers for each value.
    Equations,
    /// `BITS.`: the state in which each label holds, and the project's title.
    Bits,
}

impl DefinitionKind {
    fn prefix(self) -> &'static str {
        ["PARM.", "UNIT.", "EQNS.", "BITS."][self as usize]
    }
}

/// A message that says what a station's telemetry means.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition<'a> {
    /// What it lists.
    pub kind: DefinitionKind,
    /// The station that sends the telemetry.
    pub station: &'a str,
    /// With commas between the entries. It may end early.
    pub list: &'a [u8],
}

impl<'a> Definition<'a> {
    /// `list` is as in `Volts,Temp`.
    pub fn new(kind: DefinitionKind, station: &'a str, list: &'a str) -> Self {
        Self { kind, station, list: list.as_bytes() }
    }

    pub(crate) fn of(message: &Message<'a>) -> Option<Self> {
        use DefinitionKind::*;
        [Names, Units, Equations, Bits]
            .into_iter()
            .filter(|_| message.kind == MessageKind::Text)
            .find_map(|kind| {
                let list =
                    message.text.start().strip_prefix(kind.prefix().as_bytes())?.trim_ascii_end();
                Some(Self { kind, station: message.addressee, list })
            })
    }

    /// Its entries.
    pub fn entries(&self) -> impl Iterator<Item = Text<'a>> + use<'a> {
        self.list.split(|&byte| byte == b',').map(Text::from)
    }

    /// Its entries as numbers, where they are.
    pub fn numbers(&self) -> impl Iterator<Item = Option<f64>> + use<'a> {
        self.entries().map(|entry| real(entry.start()))
    }

    /// By `EQNS.`, what a value of the channel from 0 to 4 means: a v² + b v + c.
    pub fn scale(&self, channel: usize, value: f64) -> f64 {
        let mut numbers = self
            .numbers()
            .skip(channel.saturating_mul(3))
            .filter(|_| self.kind == DefinitionKind::Equations);
        let [a, b, c] = [0.0, 1.0, 0.0].map(|usual| numbers.next().flatten().unwrap_or(usual));
        (a * value + b) * value + c
    }

    /// Of `BITS.`, the states and the title.
    pub fn bits(&self) -> Option<(Bits, Text<'a>)> {
        let (bits, rest) = Bits::read(self.list).filter(|_| self.kind == DefinitionKind::Bits)?;
        Some((bits, rest.strip_prefix(b",").unwrap_or(rest).into()))
    }

    /// Writes its information field.
    ///
    /// # Errors
    /// Names the part that cannot be sent.
    pub fn write<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], WriteError> {
        if self.list.contains(&b'{') {
            return Err(WriteError::Text("list", "without {"));
        }
        Writer::info(buffer, |writer| {
            writer.put(":");
            writer.name(self.station, "station")?;
            write!(writer, ":{}", self.kind.prefix());
            writer.text(&self.list.into())
        })
    }
}
