//! KISS, the byte stream between a computer and a TNC.
//!
//! ```
//! use markspace_ax25::kiss::{Command, Decoder, Message, Port};
//!
//! let sent = Message::new(Port::FIRST, Command::Data(b"a frame, \xC0 and all"));
//! let mut decoder = Decoder::new();
//! let mut count = 0;
//! decoder.process(&sent.encode().collect::<Vec<u8>>(), |message| {
//!     assert_eq!(message, Ok(sent));
//!     count += 1;
//! });
//! assert_eq!(count, 1);
//! ```

use core::time::Duration;

use crate::MAX_FRAME_LEN;

const FEND: u8 = 0xC0;
const FESC: u8 = 0xDB;
const TFEND: u8 = 0xDC;
const TFESC: u8 = 0xDD;
/// The whole type byte that leaves KISS.
const RETURN: u8 = 0xFF;

/// One of a TNC's sixteen radio ports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Port(u8);

impl Port {
    /// Port 0, which is the only one of most TNCs.
    pub const FIRST: Self = Self(0);

    /// The port of this number, if that is below 16.
    pub const fn new(number: u8) -> Option<Self> {
        if number < 16 { Some(Self(number)) } else { None }
    }

    /// Its number.
    pub const fn get(self) -> u8 {
        self.0
    }
}

/// A time in units of 10 ms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ticks(pub u8);

impl From<Ticks> for Duration {
    fn from(ticks: Ticks) -> Self {
        Self::from_millis(10 * u64::from(ticks.0))
    }
}

/// What a message says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command<'a> {
    /// A frame without its FCS, to send or as received.
    Data(&'a [u8]),
    /// How long flags are sent before the first frame.
    TxDelay(Ticks),
    /// The chance of sending in a free slot, which is this number plus 1 in 256.
    Persistence(u8),
    /// The length of a slot.
    SlotTime(Ticks),
    /// How long flags are sent after the last frame.
    TxTail(Ticks),
    /// Whether to send without waiting for a free channel.
    FullDuplex(bool),
    /// Something that depends on the TNC.
    SetHardware(&'a [u8]),
    /// A frame to send. Once it is sent, the TNC answers with the same `id` and no frame.
    AckMode {
        /// Any two bytes.
        id: [u8; 2],
        /// The frame without its FCS.
        frame: &'a [u8],
    },
    /// Asks a TNC on a shared line for its frames.
    Poll,
    /// Leaves KISS. It has no port.
    Return,
}

/// Why bytes between two delimiters are no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// No command has this type byte. A TNC ignores such a message.
    #[error("{0:#04x} is not a known KISS command")]
    Unknown(u8),
    /// The command of this type byte lacks its argument.
    #[error("the KISS command {0:#04x} lacks its argument")]
    Truncated(u8),
    /// An escape byte is followed by this one.
    #[error("a KISS escape is followed by {0:#04x}")]
    Escape(u8),
    /// The message does not fit the decoder's this many bytes.
    #[error("a KISS message is longer than {0} bytes")]
    TooLong(usize),
}

/// A command for a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message<'a> {
    /// The port.
    pub port: Port,
    /// The command.
    pub command: Command<'a>,
}

impl<'a> Message<'a> {
    /// Makes a message.
    pub const fn new(port: Port, command: Command<'a>) -> Self {
        Self { port, command }
    }

    fn parse(kind: u8, data: &'a [u8]) -> Result<Self, ParseError> {
        let argument = data.first().copied().ok_or(ParseError::Truncated(kind));
        let command = match kind & 0x0F {
            _ if kind == RETURN => return Ok(Self::new(Port::FIRST, Command::Return)),
            0 => Command::Data(data),
            1 => Command::TxDelay(Ticks(argument?)),
            2 => Command::Persistence(argument?),
            3 => Command::SlotTime(Ticks(argument?)),
            4 => Command::TxTail(Ticks(argument?)),
            5 => Command::FullDuplex(argument? != 0),
            6 => Command::SetHardware(data),
            12 => {
                let (&id, frame) = data.split_first_chunk().ok_or(ParseError::Truncated(kind))?;
                Command::AckMode { id, frame }
            }
            14 => Command::Poll,
            _ => return Err(ParseError::Unknown(kind)),
        };
        Ok(Self::new(Port(kind >> 4), command))
    }

    /// The bytes that send it, with a delimiter at each end.
    pub fn encode(self) -> impl Iterator<Item = u8> + Clone + use<'a> {
        let one = |byte: u8| [Some(byte), None];
        let (number, arguments, data): (u8, _, &[u8]) = match self.command {
            Command::Data(frame) => (0, [None; 2], frame),
            Command::TxDelay(ticks) => (1, one(ticks.0), &[]),
            Command::Persistence(chance) => (2, one(chance), &[]),
            Command::SlotTime(ticks) => (3, one(ticks.0), &[]),
            Command::TxTail(ticks) => (4, one(ticks.0), &[]),
            Command::FullDuplex(on) => (5, one(on.into()), &[]),
            Command::SetHardware(data) => (6, [None; 2], data),
            Command::AckMode { id, frame } => (12, id.map(Some), frame),
            Command::Poll => (14, [None; 2], &[]),
            Command::Return => (RETURN, [None; 2], &[]),
        };
        let escaped = move |byte| match byte {
            FEND => [Some(FESC), Some(TFEND)],
            FESC => [Some(FESC), Some(TFESC)],
            _ => one(byte),
        };
        let bytes = [self.port.0 << 4 | number]
            .into_iter()
            .chain(arguments.into_iter().flatten())
            .chain(data.iter().copied());
        [FEND].into_iter().chain(bytes.flat_map(escaped).flatten()).chain([FEND])
    }
}

/// Finds messages in a stream of bytes. `N` is the longest, with its type byte.
///
/// What comes before the first delimiter is ignored, such as the commands with which programs
/// switch a TNC to KISS.
#[derive(Clone, Debug, Default)]
pub struct Decoder<const N: usize = { MAX_FRAME_LEN + 3 }> {
    bytes: heapless::Vec<u8, N>,
    has_started: bool,
    is_escaped: bool,
    fault: Option<ParseError>,
}

impl Decoder {
    /// A decoder for frames of any legal length.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<const N: usize> Decoder<N> {
    /// Like [`new`](Decoder::new), for any `N`.
    pub fn with_capacity() -> Self {
        Self::default()
    }

    /// Takes any number of bytes, and gives each message to `sink`, or why it is none.
    pub fn process(&mut self, bytes: &[u8], mut sink: impl FnMut(Result<Message<'_>, ParseError>)) {
        for &byte in bytes {
            let byte = match (core::mem::take(&mut self.is_escaped), byte) {
                (is_escaped, FEND) => {
                    let fault =
                        self.fault.take().or(is_escaped.then_some(ParseError::Escape(FEND)));
                    match (fault, self.bytes.split_first()) {
                        (Some(fault), _) => sink(Err(fault)),
                        (None, Some((&kind, data))) => sink(Message::parse(kind, data)),
                        (None, None) => {}
                    }
                    self.bytes.clear();
                    self.has_started = true;
                    continue;
                }
                _ if !self.has_started => continue,
                (false, FESC) => {
                    self.is_escaped = true;
                    continue;
                }
                (false, byte) => Ok(byte),
                (true, TFEND) => Ok(FEND),
                (true, TFESC) => Ok(FESC),
                (true, other) => Err(ParseError::Escape(other)),
            };
            let kept =
                byte.and_then(|byte| self.bytes.push(byte).map_err(|_| ParseError::TooLong(N)));
            self.fault = self.fault.or(kept.err());
        }
    }
}
