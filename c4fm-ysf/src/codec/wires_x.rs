//! What Wires-X commands, their answers and text messages say. Places count from the message's counter.

use core::fmt::{self, Display, Write};

use super::message::HEAD_LEN;
use crate::Message;

/// The bytes by which a position moves all that follows it.
const POSITION_LEN: usize = 18;
const LIST_START: usize = 29;
const ENTRY_LEN: usize = 50;

/// Text from a message. It displays without padding, and with `�` for what is not printable ASCII.
#[derive(Clone, Copy)]
struct Text<'a>(&'a [u8]);

impl<'a> Text<'a> {
    /// As much of it as `bytes` has.
    fn at(bytes: &'a [u8], start: usize, len: usize) -> Self {
        let rest = bytes.get(start..).unwrap_or_default();
        let field = &rest[..len.min(rest.len())];
        let used =
            field.iter().rposition(|&byte| byte != 0 && byte != b' ').map_or(0, |last| last + 1);
        Self(field[..used].trim_ascii_start())
    }

    /// A count, without its leading zeros.
    fn count(self) -> Self {
        let zeros = self.0.iter().take_while(|&&digit| digit == b'0').count();
        Self(&self.0[zeros.min(self.0.len().saturating_sub(1))..])
    }

    fn filled(self) -> Option<Self> {
        (!self.0.is_empty()).then_some(self)
    }

    /// Writes it between two others, unless it is blank.
    fn between(self, f: &mut fmt::Formatter<'_>, before: &str, after: &str) -> fmt::Result {
        self.filled().map_or(Ok(()), |text| write!(f, "{before}{text}{after}"))
    }
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |&byte: &u8| {
            if matches!(byte, b' '..=b'~') { byte.into() } else { char::REPLACEMENT_CHARACTER }
        };
        self.0.iter().map(shown).try_for_each(|character| f.write_char(character))
    }
}

impl<'a> Message<'a> {
    fn field(&self, place: usize, len: usize) -> Text<'a> {
        Text::at(self.body, place - HEAD_LEN, len)
    }

    /// The two bytes of the command that say what it is, if it is a known one.
    fn code(&self) -> Option<[u8; 2]> {
        self.command.name().map(|_| [self.command.0[0], self.command.0[1]])
    }

    /// A field of a message that comes in two forms, without a position and with one.
    fn field_after_position(&self, place: usize, len: usize) -> Text<'a> {
        let has_position = matches!(self.code(), Some([0x47, 0x66 | 0x68]));
        self.field(place + if has_position { POSITION_LEN } else { 0 }, len)
    }

    /// The text of a text message, or of one that is fetched from a news station.
    pub fn text(&self) -> Option<impl Display + use<'a>> {
        match self.code()? {
            [0x47, 0x65 | 0x66] => Some(self.field_after_position(50, 80)),
            [0x5D, 0x54] => Some(self.field(62, 80)),
            _ => None,
        }
    }

    /// The number of the Wires-X room that it asks for, or that a node says it is linked to.
    pub fn room(&self) -> Option<impl Display + use<'a>> {
        match self.code()? {
            [0x5D, 0x23] => self.field(5, 5).filled(),
            [0x5D, 0x51 | 0x41] if matches!(self.field(35, 1).0, b"3" | b"5") => {
                self.field(36, 5).filled()
            }
            _ => None,
        }
    }

    /// What it says beyond its [command's name](crate::Command::name), as one line of words, which may be
    /// empty. `None` if the command is unknown.
    pub fn details(&self) -> Option<impl Display + use<'a>> {
        let (message, code) = (*self, self.code()?);
        Some(fmt::from_fn(move |f| {
            message.write_details(code, f)?;
            message.text().map_or(Ok(()), |text| write!(f, "\"{text}\""))
        }))
    }

    fn write_details(&self, code: [u8; 2], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match code {
            [0x5D, 0x23 | 0x2A] => self.field(5, 5).between(f, "room ", ""),
            [0x5D, 0x66] => {
                if self.field(5, 2).0 == b"11" {
                    write!(f, "search for \"{}\", ", self.field(10, 16))?;
                }
                self.field(7, 3).count().between(f, "from entry ", "")
            }
            [0x5D, 0x67] => {
                let rooms = (0..20).map_while(|n| self.field(12 + 5 * n, 5).filled());
                rooms.enumerate().try_for_each(|(n, room)| {
                    room.between(f, if n == 0 { "rooms " } else { ", " }, "")
                })
            }
            [0x5D, 0x63 | 0x6C] => self.field(5, 5).between(f, "node ", ""),
            [0x5D, 0x72] => {
                write!(f, "node {}, item {}", self.field(5, 5), self.field(15, 5).count())
            }
            [0x5D, 0x51 | 0x41] => self.write_status(code[1] == 0x51, f),
            [0x5D, 0x46] => self.write_list(f),
            [0x5D, 0x54] => self.field(22, 10).between(f, "by ", ": "),
            [0x47, 0x65 | 0x66] => self.field_after_position(35, 5).between(f, "to ", ": "),
            [0x47, 0x67 | 0x68] => self.field_after_position(50, 16).between(f, "\"", "\""),
            [0x47, 0x30 | 0x31] => self.field(16, 10).between(f, "for ", ""),
            [0x4E, 0x64] => {
                self.field(46, 16).fmt(f)?;
                self.field(80, 16).between(f, " \"", "\"")
            }
            _ => Ok(()),
        }
    }

    fn write_status(&self, has_frequency: bool, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "node {} {}", self.field(5, 5), self.field(10, 10))?;
        self.field(20, 14).between(f, " (", ")")?;
        if let Some(room) = self.room() {
            write!(f, " is linked to room {room} {}", self.field(41, 16))?;
            self.field(70, 14).between(f, " (", ")")?;
            self.field(57, 3).count().between(f, " with ", " stations")?;
        } else {
            f.write_str(match self.field(35, 1).0 {
                b"0" => " failed to link",
                b"1" => " is busy",
                b"2" => " is not linked",
                _ => "",
            })?;
        }
        if has_frequency { self.field(84, 12).count().between(f, ", on ", " MHz") } else { Ok(()) }
    }

    fn write_list(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {} rooms", self.field(22, 3).count(), self.field(25, 3).count())?;
        let entries = self.body.get(LIST_START - HEAD_LEN..).unwrap_or_default().chunks(ENTRY_LEN);
        for (n, entry) in entries.enumerate() {
            let Some(room) = Text::at(entry, 1, 5).filled() else { break };
            write!(f, "{} {room} {}", if n == 0 { ':' } else { ';' }, Text::at(entry, 6, 16))?;
            Text::at(entry, 22, 3).count().between(f, " (", ")")?;
        }
        Ok(())
    }
}
