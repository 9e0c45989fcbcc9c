//! The times in packets.

use core::fmt;

use crate::WriteError;
use crate::digits::decimal;
use crate::writer::{Writer, Written};

pub(crate) const LEN: usize = 7;

/// A time as it was sent, even one that cannot be. None has a whole date, so take the nearest that fits.
///
/// It displays as in a packet, such as `150730z`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the fields' names say it all")]
pub enum Timestamp {
    /// In UTC. On an object, day 11 at 11:11 says that it is permanent.
    Day { day: u8, hour: u8, minute: u8 },
    /// In the station's own time zone.
    LocalDay { day: u8, hour: u8, minute: u8 },
    /// In UTC.
    Second { hour: u8, minute: u8, second: u8 },
    /// In UTC. Only weather without a position has it.
    Month { month: u8, day: u8, hour: u8, minute: u8 },
}

pub(crate) fn pairs<const N: usize>(digits: &[u8]) -> Option<[u8; N]> {
    let number = decimal(digits.get(..2 * N)?)?;
    Some(core::array::from_fn(|place| (number / 100u32.pow((N - 1 - place) as u32) % 100) as u8))
}

impl Timestamp {
    /// One of seven bytes, at the start of these.
    pub(crate) fn read(bytes: &[u8]) -> Option<Self> {
        match (pairs(bytes)?, bytes.get(LEN - 1)?.to_ascii_lowercase()) {
            ([day, hour, minute], b'z') => Some(Self::Day { day, hour, minute }),
            ([day, hour, minute], b'/') => Some(Self::LocalDay { day, hour, minute }),
            ([hour, minute, second], b'h') => Some(Self::Second { hour, minute, second }),
            _ => None,
        }
    }

    fn parts(self) -> (impl Iterator<Item = u8>, &'static str) {
        let (month, others, mark) = match self {
            Self::Day { day, hour, minute } => (None, [day, hour, minute], "z"),
            Self::LocalDay { day, hour, minute } => (None, [day, hour, minute], "/"),
            Self::Second { hour, minute, second } => (None, [hour, minute, second], "h"),
            Self::Month { month, day, hour, minute } => (Some(month), [day, hour, minute], ""),
        };
        (month.into_iter().chain(others), mark)
    }

    fn is_possible(self) -> bool {
        match self {
            Self::Day { day, hour, minute } | Self::LocalDay { day, hour, minute } => {
                (1..=31).contains(&day) && hour < 24 && minute < 60
            }
            Self::Second { hour, minute, second } => hour < 24 && minute < 60 && second <= 60,
            Self::Month { month, day, hour, minute } => {
                (1..=12).contains(&month) && Self::Day { day, hour, minute }.is_possible()
            }
        }
    }

    /// `marks` are the last letters of the kinds that the packet takes. A `Month` has none.
    pub(crate) fn write(self, writer: &mut Writer<'_>, marks: &[&str]) -> Written {
        let (numbers, mark) = self.parts();
        if !marks.contains(&mark) {
            return Err(WriteError::NoPlace("kind of time"));
        } else if !self.is_possible() {
            return Err(WriteError::Range("time"));
        }
        numbers.for_each(|number| writer.number(number.into(), 2));
        writer.put(mark);
        Ok(())
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut numbers, mark) = self.parts();
        numbers.try_for_each(|number| write!(f, "{number:02}"))?;
        f.write_str(mark)
    }
}
