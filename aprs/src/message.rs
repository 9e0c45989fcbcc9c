//! Messages, their acknowledgements, and bulletins.

use crate::writer::{Writer, name_in};
use crate::{ParseError, Text, WriteError};

const ADDRESSEE_LEN: usize = 9;
const LONGEST_ID: usize = 5;
/// Longer text is read, but not sent.
const LONGEST_TEXT: usize = 67;

/// What a [`Message`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MessageKind {
    /// It carries text.
    Text,
    /// It says that the message with its `id` has arrived.
    Ack,
    /// It refuses the message with its `id`.
    Reject,
}

/// A message to one station, an answer to one, or a bulletin.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message<'a> {
    /// Whether it is text or an answer.
    pub kind: MessageKind,
    /// A callsign, a service, or a bulletin's name such as `BLN1`.
    pub addressee: &'a str,
    /// An answer has none.
    pub text: Text<'a>,
    /// 1 to 5 letters and digits. Text that has one wants an acknowledgement.
    pub id: Option<&'a str>,
    /// The id of our message, which this one acknowledges on the way. It is empty if the sender only
    /// says that it understands such reply-acks.
    pub reply_ack: Option<&'a str>,
}

fn is_id(text: &str) -> bool {
    text.len() <= LONGEST_ID && text.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

/// `ID`, `ID}` or `ID}ACK`.
fn ids(bytes: &[u8]) -> Option<(&str, Option<&str>)> {
    let text = str::from_utf8(bytes.trim_ascii_end()).ok()?;
    let (id, reply_ack) = text.split_once('}').map_or((text, None), |(id, ack)| (id, Some(ack)));
    (!id.is_empty() && is_id(id) && reply_ack.is_none_or(is_id)).then_some((id, reply_ack))
}

fn answer(text: &[u8]) -> Option<(MessageKind, (&str, Option<&str>))> {
    match text.split_first_chunk()? {
        (b"ack", rest) => Some((MessageKind::Ack, ids(rest)?)),
        (b"rej", rest) => Some((MessageKind::Reject, ids(rest)?)),
        _ => None,
    }
}

impl<'a> Message<'a> {
    /// Text that wants no acknowledgement.
    pub fn new(addressee: &'a str, text: impl Into<Text<'a>>) -> Self {
        Self { kind: MessageKind::Text, addressee, text: text.into(), id: None, reply_ack: None }
    }

    /// The acknowledgement of this message, if it wants one. `sender` is the station that it came from.
    pub fn acknowledgement(&self, sender: &'a str) -> Option<Self> {
        let is_wanted = self.kind == MessageKind::Text && self.id.is_some() && !self.is_bulletin();
        is_wanted.then(|| Self {
            kind: MessageKind::Ack,
            addressee: sender,
            text: Text::default(),
            ..*self
        })
    }

    /// Whether it is a bulletin, an announcement or a weather warning, and so for everyone.
    pub fn is_bulletin(&self) -> bool {
        ["BLN", "NWS-"].iter().any(|start| self.addressee.starts_with(start))
    }

    pub(crate) fn read(bytes: &'a [u8]) -> Result<Self, ParseError> {
        const BAD: ParseError = ParseError::Malformed("addressee");
        let Some((addressee, [b':', text @ ..])) = bytes.split_at_checked(ADDRESSEE_LEN) else {
            return Err(BAD);
        };
        let message = Self::new(name_in(addressee).ok_or(BAD)?, text);
        let numbered = || {
            let start = text.iter().rposition(|&byte| byte == b'{')?;
            Some((MessageKind::Text, &text[..start], ids(&text[start + 1..])?))
        };
        Ok(match answer(text).map(|(kind, ids)| (kind, &[][..], ids)).or_else(numbered) {
            Some((kind, text, (id, reply_ack))) => {
                Self { kind, text: text.into(), id: Some(id), reply_ack, ..message }
            }
            None => message,
        })
    }

    /// Writes its information field.
    ///
    /// # Errors
    /// Names the part that cannot be sent. Text may have 67 bytes, and no `{`.
    pub fn write<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], WriteError> {
        let is_text = self.kind == MessageKind::Text;
        let has_ids = self.id.is_some_and(|id| !id.is_empty() && is_id(id))
            && self.reply_ack.is_none_or(is_id);
        if !has_ids && (self.id.or(self.reply_ack).is_some() || !is_text) {
            return Err(WriteError::Text("id", "1 to 5 letters and digits"));
        } else if self.text.bytes().count() > LONGEST_TEXT
            || self.text.bytes().any(|byte| byte == b'{')
        {
            return Err(WriteError::Text("message", "at most 67 bytes, without {"));
        } else if !is_text && !self.text.is_empty() {
            return Err(WriteError::NoPlace("text"));
        } else if !has_ids && answer(self.text.start()).is_some() {
            return Err(WriteError::Text(
                "message",
                "given an id, or it would read as an acknowledgement",
            ));
        }
        Writer::info(buffer, |writer| {
            writer.put(":");
            writer.name(self.addressee, "addressee")?;
            writer.put(":");
            writer.text(&self.text)?;
            let mark = match self.kind {
                MessageKind::Text => "{",
                MessageKind::Ack => "ack",
                MessageKind::Reject => "rej",
            };
            let parts =
                self.id.map(|id| [mark, id]).into_iter().chain(self.reply_ack.map(|id| ["}", id]));
            parts.flatten().for_each(|part| writer.put(part));
            Ok(())
        })
    }
}
