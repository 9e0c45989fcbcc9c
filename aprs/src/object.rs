//! Objects and items: positions of other things than the sender.

use crate::writer::{Writer, name_in};
use crate::{ParseError, Position, Timestamp, WriteError, time};

const NAME_LEN: usize = 9;
const SHORTEST_ITEM: usize = 3;
const BAD_NAME: ParseError = ParseError::Malformed("name");

/// An object or an item. Any station may move or kill it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Object<'a> {
    /// Up to 9 characters, whose case counts. An item's has at least 3.
    pub name: &'a str,
    /// If not, it is to be taken off the map.
    pub is_alive: bool,
    /// An item has none.
    pub time: Option<Timestamp>,
    /// Where it is.
    pub position: Position<'a>,
}

impl<'a> Object<'a> {
    /// One that is alive. Without a time it is an item.
    pub fn new(name: &'a str, time: Option<Timestamp>, position: Position<'a>) -> Self {
        Self { name, is_alive: true, time, position }
    }

    pub(crate) fn read(bytes: &'a [u8]) -> Result<Self, ParseError> {
        let Some((name, [mark @ (b'*' | b'_'), rest @ ..])) = bytes.split_at_checked(NAME_LEN)
        else {
            return Err(BAD_NAME);
        };
        let time = Timestamp::read(rest).ok_or(ParseError::Malformed("time"))?;
        let (name, position) =
            (name_in(name).ok_or(BAD_NAME)?, Position::read(&rest[time::LEN..])?);
        Ok(Self { name, is_alive: *mark == b'*', time: Some(time), position })
    }

    pub(crate) fn read_item(bytes: &'a [u8]) -> Result<Self, ParseError> {
        let len = (SHORTEST_ITEM..=NAME_LEN)
            .find(|&len| matches!(bytes.get(len), Some(b'!' | b'_')))
            .ok_or(BAD_NAME)?;
        let (name, position) =
            (name_in(&bytes[..len]).ok_or(BAD_NAME)?, Position::read(&bytes[len + 1..])?);
        Ok(Self { name, is_alive: bytes[len] == b'!', time: None, position })
    }

    /// Writes its information field.
    ///
    /// # Errors
    /// Names the part that cannot be sent.
    pub fn write<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], WriteError> {
        Writer::info(buffer, |writer| {
            let Self { name, is_alive, .. } = *self;
            if let Some(time) = self.time {
                writer.put(";");
                writer.name(name, "name")?;
                writer.put(if is_alive { "*" } else { "_" });
                time.write(writer, &["z", "/", "h"])?;
            } else {
                let is_valid = (SHORTEST_ITEM..=NAME_LEN).contains(&name.len())
                    && name_in(name.as_bytes()) == Some(name);
                if !is_valid || name.contains(['!', '_']) {
                    return Err(WriteError::Text(
                        "item's name",
                        "3 to 9 ASCII characters other than ! and _",
                    ));
                }
                [")", name, if is_alive { "!" } else { "_" }]
                    .iter()
                    .for_each(|part| writer.put(part));
            }
            self.position.write(writer)
        })
    }
}
