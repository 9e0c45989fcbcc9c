//! NAVTEX: messages in the text of mode B, and the rules for which of them to print.
//!
//! ```
//! use core::time::Duration;
//! use markspace_amtor::Event;
//! use markspace_amtor::navtex::{Filter, Parser};
//!
//! let (mut parser, mut filter) = (Parser::new(), Filter::new());
//! let mut printed = Vec::new();
//! for character in "ZCZC EA01\r\nGALE\r\nNNNN\r\n".repeat(2).chars() {
//!     parser.push(Event::Character(character), |message| {
//!         if filter.accept(&message, Duration::ZERO) {
//!             printed.push(format!("{}: {}", message.id(), message.text()));
//!         }
//!     });
//! }
//! assert_eq!(printed, ["EA01: GALE"]); // the repeat is not printed
//! ```

use core::fmt;
use core::str::FromStr;
use core::time::Duration;

use crate::{Event, Received};

/// Stands for a character that was lost, as on a NAVTEX printer.
const ERROR_MARK: char = '*';
/// Tells two texts with one identity apart.
const DIGEST: crc::Crc<u32, crc::NoTable> =
    crc::Crc::<u32, crc::NoTable>::new(&crc::CRC_32_ISO_HDLC);
/// After this long an identity may belong to a new message.
const REMEMBERED_FOR: Duration = Duration::from_secs(66 * 3600);
/// Identities that are remembered. The oldest makes room.
const REMEMBERED: usize = 200;
/// Navigational and weather warnings, and search and rescue, which no filter shuts out.
const MANDATORY_SUBJECTS: [char; 4] = ['A', 'B', 'D', 'L'];

/// The text is not an identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a NAVTEX identity is a station letter, a subject letter and two digits, such as EA01")]
#[non_exhaustive]
pub struct IdError;

/// What follows `ZCZC`: station, subject and serial number, such as `EA01`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id {
    station: u8,
    subject: u8,
    serial: u8,
}

impl Id {
    fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let [station @ b'A'..=b'Z', subject @ b'A'..=b'Z', tens @ b'0'..=b'9', units @ b'0'..=b'9'] =
            *bytes
        else {
            return None;
        };
        Some(Self { station, subject, serial: (tens - b'0') * 10 + units - b'0' })
    }

    /// The transmitter, from A to Z.
    pub fn station(self) -> char {
        self.station.into()
    }

    /// The kind of message, from A to Z.
    pub fn subject(self) -> char {
        self.subject.into()
    }

    /// From 1 to 99, or 0 for a message that is always printed.
    pub fn serial(self) -> u8 {
        self.serial
    }

    /// The subject in words, if it has a fixed meaning.
    pub fn subject_name(self) -> Option<&'static str> {
        Some(match self.subject {
            b'A' | b'L' => "navigational warning",
            b'B' => "weather warning",
            b'C' => "ice report",
            b'D' => "search and rescue, or piracy",
            b'E' => "weather forecast",
            b'F' => "pilot service",
            b'G' => "AIS",
            b'H' => "LORAN",
            b'J' => "satellite navigation",
            b'K' => "other aids to navigation",
            b'Z' => "no messages",
            _ => return None,
        })
    }

    /// The message with this identity, as text for a mode B transmitter.
    pub fn frame(self, text: &str) -> impl fmt::Display {
        struct Framed<'a>(Id, &'a str);
        impl fmt::Display for Framed<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "\r\nZCZC {}\r\n", self.0)?;
                self.1.lines().try_for_each(|line| write!(f, "{line}\r\n"))?;
                f.write_str("NNNN\r\n\n")
            }
        }
        Framed(self, text)
    }
}

impl FromStr for Id {
    type Err = IdError;

    fn from_str(text: &str) -> Result<Self, IdError> {
        let bytes: [u8; 4] = text.as_bytes().try_into().map_err(|_| IdError)?;
        Self::from_bytes(&bytes.map(|byte| byte.to_ascii_uppercase())).ok_or(IdError)
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{:02}", self.station(), self.subject(), self.serial)
    }
}

/// A message whose identity came without error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    id: Id,
    text: &'a str,
    complete: bool,
}

impl<'a> Message<'a> {
    /// Its identity.
    pub fn id(&self) -> Id {
        self.id
    }

    /// What lies between the identity and `NNNN`: printable ASCII in lines that end in `\n`, with
    /// `*` for each character that was lost.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// How many characters were lost.
    pub fn errors(&self) -> usize {
        self.text.matches(ERROR_MARK).count()
    }

    /// Whether it ended with `NNNN`, and not with the signal, the next message or the buffer.
    pub fn is_complete(&self) -> bool {
        self.complete
    }
}

/// Finds messages in the events of a mode B receiver. `N` is the longest text in bytes; the default
/// is twice what a station can send in its ten minutes.
#[derive(Clone, Debug)]
pub struct Parser<const N: usize = 8192> {
    /// The latest characters, newest last, in which `ZCZC EA01` is looked for.
    recent: [u8; 9],
    open: Option<Id>,
    text: heapless::String<N>,
}

impl Parser {
    /// A parser for messages of any real length.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<const N: usize> Default for Parser<N> {
    fn default() -> Self {
        Self { recent: [0; 9], open: None, text: heapless::String::new() }
    }
}

impl<const N: usize> Parser<N> {
    /// Like [`new`](Parser::new), for any `N`.
    pub fn with_capacity() -> Self {
        Self::default()
    }

    /// At the end of the input, gives the message that it has cut off, if there is one.
    pub fn flush(&mut self, sink: impl FnOnce(Message<'_>)) {
        self.push(Event::End, sink);
    }

    /// Takes an event, and gives any message that it ends to `sink`.
    /// [`receive`](Self::receive) is better for what comes from a receiver.
    pub fn push(&mut self, event: Event, sink: impl FnOnce(Message<'_>)) {
        self.take(event, false, sink);
    }

    /// Like [`push`](Self::push), but a [doubtful](Received::is_doubtful) character counts as lost,
    /// since a wrong figure in a warning is worse than a missing one.
    pub fn receive(&mut self, received: Received, sink: impl FnOnce(Message<'_>)) {
        self.take(received.event, received.is_doubtful, sink);
    }

    fn take(&mut self, event: Event, is_doubtful: bool, sink: impl FnOnce(Message<'_>)) {
        let character = match event {
            Event::Character(character @ (' '..='~' | '\n')) => character,
            Event::Character(character) if !character.is_control() => ERROR_MARK,
            Event::End => return self.close("", false, sink),
            _ => return,
        };
        self.recent.rotate_left(1);
        self.recent[8] = character as u8;
        let shown = if is_doubtful && character != '\n' { ERROR_MARK } else { character };
        if self.open.is_some() && self.text.push(shown).is_err() {
            self.close("", false, sink);
        } else if self.recent.ends_with(b"NNNN") {
            self.close("NNNN", true, sink);
        } else if self.recent.ends_with(b"ZCZC") {
            self.close("ZCZC", false, sink);
        } else if let Some(id) = self.recent.strip_prefix(b"ZCZC ").and_then(Id::from_bytes) {
            self.open = Some(id);
            self.text.clear();
        }
    }

    fn close(&mut self, ending: &str, complete: bool, sink: impl FnOnce(Message<'_>)) {
        if let Some(id) = self.open.take() {
            let text = &self.text[..self.text.len().saturating_sub(ending.len())];
            sink(Message { id, text: text.trim_start_matches('\n').trim_end(), complete });
        }
    }
}

/// Decides which messages to print: by station, by subject, and not twice.
#[derive(Clone, Debug)]
pub struct Filter {
    /// One bit for each letter.
    stations: u32,
    subjects: u32,
    /// With the digest of each one's text, and the second at which it was received.
    received: heapless::Deque<(Id, u32, u64), REMEMBERED>,
}

fn letter_set(letters: impl IntoIterator<Item = char>) -> u32 {
    let letters = letters.into_iter().filter(char::is_ascii_alphabetic);
    letters.fold(0, |set, letter| set | 1 << (letter.to_ascii_uppercase() as u8 - b'A'))
}

impl Default for Filter {
    fn default() -> Self {
        Self::new()
    }
}

impl Filter {
    /// A filter that passes every station and subject.
    pub const fn new() -> Self {
        Self { stations: u32::MAX, subjects: u32::MAX, received: heapless::Deque::new() }
    }

    /// Passes only the stations with these letters.
    #[must_use]
    pub fn with_stations(self, letters: impl IntoIterator<Item = char>) -> Self {
        Self { stations: letter_set(letters), ..self }
    }

    /// Passes only these subjects, and A, B, D and L, which are about safety.
    #[must_use]
    pub fn with_subjects(self, letters: impl IntoIterator<Item = char>) -> Self {
        Self { subjects: letter_set(letters.into_iter().chain(MANDATORY_SUBJECTS)), ..self }
    }

    /// Whether the station and the subject are wanted, or the serial number is 00.
    pub fn wants(&self, id: Id) -> bool {
        let has = |set: u32, letter| set & letter_set([letter]) != 0;
        id.serial == 0 || has(self.stations, id.station()) && has(self.subjects, id.subject())
    }

    /// Whether to print a message: it is [wanted](Self::wants), and has not come whole and
    /// without an error in the last 66 hours. A flawless repeat with another text is printed too,
    /// because one of the two is wrong. `now` counts from any fixed moment.
    pub fn accept(&mut self, message: &Message<'_>, now: Duration) -> bool {
        let (id, now) = (message.id, now.as_secs());
        let is_flawless = message.complete && message.errors() == 0;
        let digest = DIGEST.checksum(message.text.as_bytes());
        let is_repeat = |&(seen, text, at): &(Id, u32, u64)| {
            seen == id
                && (text == digest || !is_flawless)
                && now.saturating_sub(at) < REMEMBERED_FOR.as_secs()
        };
        if !self.wants(id) || self.received.iter().any(is_repeat) {
            return false;
        }
        if id.serial != 0 && is_flawless {
            if self.received.is_full() {
                self.received.pop_front();
            }
            let _ = self.received.push_back((id, digest, now));
        }
        true
    }
}
