//! Whole frames: bytes to meaning and back.

use crate::codec::address::{ADDRESS_LEN, FLAG_BIT, LAST_BIT};
use crate::{Address, AddressError, Control, Hop, Modulus, Pid};

/// The most digipeaters on a path.
pub const MAX_DIGIPEATERS: usize = 8;
/// The longest information field, in bytes.
pub const MAX_INFO_LEN: usize = 2048;
/// The shortest frame without its FCS, in bytes: two addresses and a control field.
pub const MIN_FRAME_LEN: usize = 2 * ADDRESS_LEN + 1;
/// The longest frame without its FCS, in bytes.
pub const MAX_FRAME_LEN: usize = (2 + MAX_DIGIPEATERS) * ADDRESS_LEN + 3 + MAX_INFO_LEN;

/// Why bytes are not an AX.25 frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// The bytes end inside the header.
    #[error("the frame ends inside its header")]
    Truncated,
    /// An address is not valid.
    #[error(transparent)]
    Address(#[from] AddressError),
    /// The address field ends after the destination.
    #[error("the address field ends before the source")]
    NoSource,
    /// The path is too long.
    #[error(transparent)]
    PathFull(#[from] PathFull),
    /// No frame type has this control byte.
    #[error("{0:#04x} is not a known control field")]
    Control(u8),
}

/// A path already holds [`MAX_DIGIPEATERS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a path holds at most {MAX_DIGIPEATERS} digipeaters")]
pub struct PathFull;

/// Why a frame cannot be turned into bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EmitError {
    /// N(S) or N(R) is too large.
    #[error("the sequence number is {number}, but must be below {}", modulus.count())]
    SequenceNumber {
        /// The number.
        number: u8,
        /// The frame's modulus.
        modulus: Modulus,
    },
    /// The information field has this many bytes.
    #[error("the information field has {0} bytes, but may have at most {MAX_INFO_LEN}")]
    InfoTooLong(usize),
    /// The buffer is too short for the frame.
    #[error("the frame needs {needed} bytes, but the buffer has {available}")]
    BufferTooShort {
        /// The frame's length.
        needed: usize,
        /// The buffer's length.
        available: usize,
    },
}

/// What the C bits of destination and source say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Role {
    /// A command: only the destination's bit is set.
    #[default]
    Command,
    /// A response: only the source's bit is set.
    Response,
    /// Neither bit is set, as before version 2.0 and in most APRS traffic.
    BothClear,
    /// Both bits are set, as some software sends.
    BothSet,
}

/// The meaning of a frame. It borrows its information field.
///
/// It displays as TNC2 monitor text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// Who it is for.
    pub destination: Address,
    /// Who sent it.
    pub source: Address,
    path: heapless::Vec<Hop, MAX_DIGIPEATERS>,
    /// Whether it is a command or a response.
    pub role: Role,
    /// Its type.
    pub control: Control,
    /// The poll bit of a command, or the final bit of a response.
    pub poll_final: bool,
    /// How the sequence numbers in `control` are coded.
    pub modulus: Modulus,
    /// The information field.
    pub info: &'a [u8],
}

impl<'a> Frame<'a> {
    /// A command of any type, modulo 8, without path or information.
    pub fn new(source: Address, destination: Address, control: Control) -> Self {
        Self {
            destination,
            source,
            path: heapless::Vec::new(),
            role: Role::Command,
            control,
            poll_final: false,
            modulus: Modulus::Eight,
            info: &[],
        }
    }

    /// A UI frame of text, as APRS sends.
    pub fn ui(source: Address, destination: Address, info: &'a [u8]) -> Self {
        Self { info, ..Self::new(source, destination, Control::Ui(Pid::NO_LAYER_3)) }
    }

    /// Adds a digipeater to the end of the path.
    ///
    /// # Errors
    /// If the path is full.
    pub fn via(mut self, hop: Hop) -> Result<Self, PathFull> {
        self.path.push(hop).map_err(|_| PathFull)?;
        Ok(self)
    }

    /// The digipeaters, in the order in which they repeat.
    pub fn path(&self) -> &[Hop] {
        &self.path
    }

    /// The digipeaters, to change.
    pub fn path_mut(&mut self) -> &mut [Hop] {
        &mut self.path
    }

    /// Replaces the path.
    ///
    /// # Errors
    /// If it is too long.
    pub fn set_path(&mut self, path: &[Hop]) -> Result<(), PathFull> {
        self.path = heapless::Vec::from_slice(path).map_err(|_| PathFull)?;
        Ok(())
    }

    /// Reads a frame without its FCS, as a receiver or a KISS TNC gives it.
    ///
    /// Reserved bits are ignored, and callsigns in lower case are folded.
    ///
    /// # Errors
    /// Says which rule the bytes break.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, ParseError> {
        Self::parse_modulo(bytes, Modulus::Eight)
    }

    /// Like [`parse`](Self::parse), on a link that may have agreed on modulo 128.
    ///
    /// # Errors
    /// Says which rule the bytes break.
    pub fn parse_modulo(mut bytes: &'a [u8], modulus: Modulus) -> Result<Self, ParseError> {
        let mut next = || {
            let field: &[u8; ADDRESS_LEN];
            (field, bytes) = bytes.split_first_chunk().ok_or(ParseError::Truncated)?;
            let flags = field[ADDRESS_LEN - 1];
            let address = Address::from_wire(field)?;
            Ok::<_, ParseError>((address, flags & FLAG_BIT != 0, flags & LAST_BIT != 0))
        };
        let (destination, destination_c, false) = next()? else { return Err(ParseError::NoSource) };
        let (source, source_c, mut last) = next()?;
        let mut frame = Self::ui(source, destination, &[]);
        while !last {
            let (address, repeated);
            (address, repeated, last) = next()?;
            frame = frame.via(Hop { address, repeated })?;
        }
        frame.role = match (destination_c, source_c) {
            (true, false) => Role::Command,
            (false, true) => Role::Response,
            (false, false) => Role::BothClear,
            (true, true) => Role::BothSet,
        };
        frame.modulus = modulus;
        (frame.control, frame.poll_final, frame.info) = Control::parse(bytes, modulus)?;
        Ok(frame)
    }

    /// Writes the frame, without an FCS, to the start of `buffer`, and returns that part.
    /// [`MAX_FRAME_LEN`] bytes are always enough.
    ///
    /// # Errors
    /// If a sequence number or the information is too large, or the buffer too short.
    pub fn emit<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], EmitError> {
        let bytes = self.bytes()?;
        let (needed, available) = (bytes.clone().count(), buffer.len());
        let buffer =
            buffer.get_mut(..needed).ok_or(EmitError::BufferTooShort { needed, available })?;
        buffer.iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = byte);
        Ok(buffer)
    }

    pub(crate) fn bytes(&self) -> Result<impl Iterator<Item = u8> + Clone, EmitError> {
        if self.info.len() > MAX_INFO_LEN {
            return Err(EmitError::InfoTooLong(self.info.len()));
        }
        let ends = [
            (self.destination, matches!(self.role, Role::Command | Role::BothSet)),
            (self.source, matches!(self.role, Role::Response | Role::BothSet)),
        ];
        let last = 1 + self.path.len();
        let addresses = ends
            .into_iter()
            .chain(self.path.iter().map(|hop| (hop.address, hop.repeated)))
            .enumerate()
            .flat_map(move |(index, (address, flag))| address.to_wire(flag, index == last));
        let control = self.control.to_wire(self.poll_final, self.modulus)?;
        Ok(addresses.chain(control).chain(self.info.iter().copied()))
    }
}
