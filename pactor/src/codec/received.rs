//! What a receiver gives.

use core::fmt::{self, Write};

use fsk_dsp::Reception;

use crate::Callsign;

/// What a receiver has read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A character, or U+FFFD where packets were missed.
    Character(char),
    /// This station is being called.
    Call(Callsign),
    /// The text from here on is the other station's.
    ChangeOver,
    /// The link goes on in a signal that is not PACTOR-I, as it does in PACTOR-II or later.
    LaterLevel,
    /// The link was ended, or has not been heard for 30 cycles.
    End,
}

/// An [`Event`] with its time. It displays as its character, if that is printable or a line feed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Received {
    pub(crate) event: Event,
    pub(crate) reception: Reception,
}

impl Received {
    /// What was read.
    pub fn event(&self) -> Event {
        self.event
    }

    /// The character, if the event is one.
    pub fn character(&self) -> Option<char> {
        if let Event::Character(character) = self.event { Some(character) } else { None }
    }

    /// Where its packet ended, and how well it was heard.
    pub fn reception(&self) -> Reception {
        self.reception
    }
}

impl fmt::Display for Received {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_shown = |&character: &char| character == '\n' || fsk_dsp::is_printable(character);
        self.character().into_iter().filter(is_shown).try_for_each(|shown| f.write_char(shown))
    }
}
