//! The messages in a call's user data: positions, and Wires-X commands.

use core::fmt;

use crate::Position;

/// Counter, command and radio type.
pub(super) const HEAD_LEN: usize = 5;
const END: u8 = 0x03;

/// What a message is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Command(pub [u8; 3]);

impl Command {
    /// The radio has no position.
    pub const NO_POSITION: Self = Self([0x22, 0x61, 0x5F]);
    /// A position.
    pub const POSITION: Self = Self([0x22, 0x62, 0x5F]);
    /// The radio has no position, in the long form.
    pub const NO_LONG_POSITION: Self = Self([0x47, 0x63, 0x5F]);
    /// A position with more after it.
    pub const LONG_POSITION: Self = Self([0x47, 0x64, 0x5F]);

    /// Whether it gives a position, or says that there is none.
    pub fn is_about_position(self) -> bool {
        [Self::NO_POSITION, Self::POSITION, Self::NO_LONG_POSITION, Self::LONG_POSITION]
            .contains(&self)
    }

    /// Its meaning, if that is known.
    pub fn name(self) -> Option<&'static str> {
        Some(match self {
            Self::NO_POSITION | Self::NO_LONG_POSITION => "no position",
            Self::POSITION | Self::LONG_POSITION => "position",
            Self([0x5D, 0x71, 0x5F]) => "Wires-X status request",
            Self([0x5D, 0x23, 0x5F]) => "Wires-X connect",
            Self([0x5D, 0x2A, 0x5F]) => "Wires-X disconnect",
            Self([0x5D, 0x66, 0x5F]) => "Wires-X list",
            Self([0x5D, 0x67, 0x5F]) => "Wires-X category request",
            Self([0x5D, 0x63, 0x5F]) => "Wires-X news request",
            Self([0x5D, 0x6C, 0x5F]) => "Wires-X news list request",
            Self([0x5D, 0x72, 0x5F]) => "Wires-X news item request",
            Self([0x5D, 0x51, 0x5F]) => "Wires-X status",
            Self([0x5D, 0x41, 0x5F]) => "Wires-X link status",
            Self([0x5D, 0x46, 0x5F]) => "Wires-X room list",
            Self([0x5D, 0x43, 0x5F]) => "Wires-X news",
            Self([0x5D, 0x4C, 0x5F]) => "Wires-X news list",
            Self([0x5D, 0x54, 0x5F]) => "Wires-X news text",
            Self([0x5D, 0x50, 0x5F]) => "Wires-X news picture",
            Self([0x5D, 0x56, 0x5F]) => "Wires-X news recording",
            Self([0x47, 0x65 | 0x66, 0x5F]) => "text message",
            Self([0x47, 0x67 | 0x68, 0x5F]) => "picture announcement",
            Self([0x47, 0x30, 0x5F]) => "acknowledgement",
            Self([0x47, 0x31, 0x5F]) => "refusal",
            Self([0x4E, 0x63 | 0x64, 0x5F]) => "picture header",
            Self([0x4E, 0x62, 0x5F]) => "picture data",
            Self([0x4E, 0x65, 0x5F]) => "picture end",
            _ => return None,
        })
    }
}

/// Its name, or else its bytes.
impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b, c] = self.0;
        match self.name() {
            Some(name) => f.write_str(name),
            None => write!(f, "command {a:02x}{b:02x}{c:02x}"),
        }
    }
}

/// The model of radio that sent a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RadioType(pub u8);

impl RadioType {
    /// The FT2D, which gateways and other software commonly give.
    pub const FT2D: Self = Self(0x28);

    /// The model, if it is known.
    pub fn name(self) -> Option<&'static str> {
        Some(match self.0 {
            0x20 => "DR-2X",
            0x24 => "FT1D",
            0x25 => "FTM-400D",
            0x26 => "DR-1X",
            0x27 => "FT-991",
            0x28 => "FT2D",
            0x29 => "FTM-100D",
            0x2B => "FT-70D",
            0x2C => "FTM-3207D",
            0x2E => "FTM-7250D",
            0x30 => "FT3D",
            0x31 => "FTM-300D",
            0x32 => "FTM-200D",
            0x33 => "FT5D",
            0x34 => "FTM-500D",
            // These three are inferred: in every known radio the byte ends its Mic-E suffix.
            0x35 => "FTM-510D",
            0x36 => "FTX-1",
            0x37 => "FTM-310D",
            _ => return None,
        })
    }
}

/// Its name, or else its number.
impl fmt::Display for RadioType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.write_str(name),
            None => write!(f, "radio type {:#04x}", self.0),
        }
    }
}

/// A message in user data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    /// It rises about once a second.
    pub counter: u8,
    /// What the message is.
    pub command: Command,
    /// What sent it.
    pub radio: RadioType,
    /// The rest, which depends on the command.
    pub body: &'a [u8],
}

fn checksum(bytes: impl IntoIterator<Item = u8>) -> u8 {
    bytes.into_iter().fold(0, u8::wrapping_add)
}

impl<'a> Message<'a> {
    /// Finds the message at the start of user data, if its checksum is good.
    pub fn parse(data: &'a [u8]) -> Option<Self> {
        // The counter, the checksum and the body can all hold the end mark too.
        let is_end =
            |&n: &usize| data[n] == END && checksum(data[..=n].iter().copied()) == data[n + 1];
        let end = (HEAD_LEN..data.len().checked_sub(1)?).rev().find(is_end)?;
        let (&[counter, a, b, c, radio], body) = data[..end].split_first_chunk()?;
        Some(Self { counter, command: Command([a, b, c]), radio: RadioType(radio), body })
    }

    /// Whether user data starts as a message about the position does, but has no good checksum.
    pub(crate) fn is_damaged_position(data: &[u8]) -> bool {
        matches!(*data, [_, a, b, c, ..] if Command([a, b, c]).is_about_position())
            && Message::parse(data).is_none()
    }

    /// The message as user data.
    pub fn bytes(&self) -> impl Iterator<Item = u8> + use<'a> {
        let [a, b, c] = self.command.0;
        let bytes = [self.counter, a, b, c, self.radio.0]
            .into_iter()
            .chain(self.body.iter().copied())
            .chain([END]);
        bytes.clone().chain([checksum(bytes)])
    }

    /// The position, if this is one and it is valid. Gateways send invalid ones as filler.
    pub fn position(&self) -> Option<Position> {
        matches!(self.command, Command::POSITION | Command::LONG_POSITION)
            .then(|| Position::from_body(self.body))?
    }
}
