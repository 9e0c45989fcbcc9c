//! Who is calling whom.

use core::fmt::{self, Write};
use core::str::FromStr;

use crate::codec::layout::NAMES_LEN;
use crate::{CallMode, DataType, Deviation, DgId};

/// Why text is not a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    /// It is too long or empty.
    #[error("it has {len} characters, but must have from 1 to {max}")]
    Length {
        /// Its length.
        len: usize,
        /// The most that fit.
        max: usize,
    },
    /// It holds this character.
    #[error("a name has only printable ASCII, not {0:?}")]
    Character(char),
}

/// Up to `N` characters. It displays without padding, and with `�` for what is not printable ASCII.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name<const N: usize>([u8; N]);

/// A callsign, which may be any text, such as `N0CALL-JOE`.
pub type Callsign = Name<10>;
/// The five characters that are fixed in each radio. Their case matters.
pub type RadioId = Name<5>;

impl<const N: usize> Name<N> {
    /// All stars, which addresses everyone.
    pub const ALL: Self = Self([b'*'; N]);

    /// The bytes as on the air, padded with spaces.
    pub const fn bytes(&self) -> &[u8; N] {
        &self.0
    }

    /// The name at the start of `bytes`, unless it is blank. Some senders pad with NUL.
    fn read(bytes: &[u8]) -> Option<Self> {
        let name = Self(bytes.first_chunk()?.map(|byte| if byte == 0 { b' ' } else { byte }));
        (name.0 != [b' '; N]).then_some(name)
    }

    fn write(name: Option<Self>) -> [u8; N] {
        name.map_or([b' '; N], |name| name.0)
    }
}

impl<const N: usize> FromStr for Name<N> {
    type Err = NameError;

    fn from_str(text: &str) -> Result<Self, NameError> {
        if let Some(bad) = text.chars().find(|c| !matches!(c, ' '..='~')) {
            return Err(NameError::Character(bad));
        }
        let text = text.trim_end().as_bytes();
        let padded = Self(core::array::from_fn(|n| text.get(n).copied().unwrap_or(b' ')));
        (1..=N)
            .contains(&text.len())
            .then_some(padded)
            .ok_or(NameError::Length { len: text.len(), max: N })
    }
}

impl<const N: usize> fmt::Display for Name<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |&byte: &u8| {
            if matches!(byte, b' '..=b'~') { byte.into() } else { char::REPLACEMENT_CHARACTER }
        };
        self.0.trim_ascii_end().iter().map(shown).try_for_each(|character| f.write_char(character))
    }
}

impl<const N: usize> fmt::Debug for Name<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Name({self})")
    }
}

/// The names and settings of a call. A name is `None` if it is blank, or has not been heard yet.
///
/// It displays as one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The sender.
    pub source: Option<Callsign>,
    /// [`Name::ALL`] in a group call. In [`CallMode::RadioId`], the called radio's ID and the sender's.
    pub destination: Option<Callsign>,
    /// The repeater or node that sends the call on.
    pub downlink: Option<Callsign>,
    /// The repeater or node that took it in.
    pub uplink: Option<Callsign>,
    /// The downlink's ID.
    pub downlink_id: Option<RadioId>,
    /// The uplink's ID.
    pub uplink_id: Option<RadioId>,
    /// The ID of the internet room.
    pub room_id: Option<RadioId>,
    /// The ID of the sender's radio.
    pub radio_id: Option<RadioId>,
    /// Whom it is for.
    pub call_mode: CallMode,
    /// What it carries. It may change between the two V/D modes.
    pub data_type: DataType,
    /// The deviation that it claims.
    pub deviation: Deviation,
    /// The digital group.
    pub dg_id: DgId,
}

impl Call {
    /// A group call in V/D mode 2.
    pub fn new(source: Callsign) -> Self {
        Self { source: Some(source), destination: Some(Name::ALL), ..Self::default() }
    }

    pub(crate) fn names(&self) -> [u8; NAMES_LEN] {
        let callsigns =
            [self.destination, self.source, self.downlink, self.uplink].map(Name::write);
        let ids = [self.downlink_id, self.uplink_id, self.room_id, self.radio_id].map(Name::write);
        let mut bytes = callsigns.as_flattened().iter().chain(ids.as_flattened());
        core::array::from_fn(|_| bytes.next().copied().unwrap_or(b' '))
    }

    /// Takes the names in a data unit that lies at `offset` in the cycle.
    pub(crate) fn learn(&mut self, offset: usize, unit: &[u8]) {
        for (bytes, field) in unit.chunks(10).zip(offset / 10..) {
            let ids = || (Name::read(bytes), Name::read(&bytes[5..]));
            match field {
                0 => self.destination = Name::read(bytes),
                1 => self.source = Name::read(bytes),
                2 => self.downlink = Name::read(bytes),
                3 => self.uplink = Name::read(bytes),
                4 => (self.downlink_id, self.uplink_id) = ids(),
                5 => (self.room_id, self.radio_id) = ids(),
                _ => {}
            }
        }
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unknown = Name(*b"?         ");
        write!(f, "{} > ", self.source.unwrap_or(unknown))?;
        match (self.destination.unwrap_or(unknown), self.call_mode) {
            (Name([b'*', b'*', b'*', b'*', b'*', ..]), _) => f.write_str("ALL")?,
            (Name([a, b, c, d, e, ..]), CallMode::RadioId) => {
                write!(f, "radio {}", Name([a, b, c, d, e]))?
            }
            (callsign, _) => write!(f, "{callsign}")?,
        }
        if let Some(first) = self.uplink.or(self.downlink) {
            write!(f, " via {first}")?;
            self.downlink
                .iter()
                .filter(|&&last| last != first)
                .try_for_each(|last| write!(f, " and {last}"))?;
        }
        f.write_str(match self.data_type {
            DataType::VoiceData1 => ", V/D 1",
            DataType::VoiceData2 => ", DN",
            DataType::VoiceFullRate => ", VW",
            DataType::DataFullRate => ", data",
        })?;
        if self.dg_id.get() == 0 { Ok(()) } else { write!(f, ", DG-ID {}", self.dg_id.get()) }
    }
}
