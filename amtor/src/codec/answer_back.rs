//! The text with which a station answers "who are you".

use core::fmt;
use core::str::FromStr;

use crate::SendError;
use crate::codec::text::Outbox;

/// What a teleprinter's drum holds.
const LONGEST: usize = 20;
/// Room for that with a shift before each character, and for the `+?` that hands back.
pub(crate) const ANSWER_WORDS: usize = 2 * LONGEST + 4;

/// The character that asks a station for its [`AnswerBack`]: figures D.
pub const WHO_ARE_YOU: char = '\x05';

/// Up to 20 characters of ITA2, such as `"\r\nN0CALL "`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct AnswerBack([u8; LONGEST]);

impl AnswerBack {
    fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default().trim_end_matches('\0')
    }

    /// Its words, and those that hand the link back.
    pub(crate) fn words(&self) -> Outbox<ANSWER_WORDS> {
        let mut words = Outbox::new(None);
        // The text has been checked, and there is room for any.
        let _ = words.push(self.as_str()).and_then(|()| words.push("+?"));
        words
    }
}

impl FromStr for AnswerBack {
    type Err = SendError;

    fn from_str(text: &str) -> Result<Self, SendError> {
        if let needed @ 21.. = text.chars().count() {
            return Err(SendError::TooLarge { needed, most: LONGEST });
        }
        // Two stations would ask each other for ever.
        if text.contains(WHO_ARE_YOU) {
            return Err(baudot::MissingCharacter(WHO_ARE_YOU).into());
        }
        Outbox::<ANSWER_WORDS>::new(None).push(text)?;
        Ok(Self(core::array::from_fn(|n| text.as_bytes().get(n).copied().unwrap_or(0))))
    }
}

impl fmt::Debug for AnswerBack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AnswerBack").field(&self.as_str()).finish()
    }
}
