//! What a receiver gives.

use core::fmt::{self, Write};

use fsk_dsp::Reception;

use crate::{Identity, Selcal};

/// What a receiver or a listener has read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A character, or U+FFFD for one that could not be recovered.
    Character(char),
    /// This station is being called.
    Call(Selcal),
    /// In an ARQ contact, the text from here on is the other station's.
    ChangeOver,
    /// The end signal came, or the signal was lost for good.
    End,
    /// This station is being called by its seven letters.
    CallIdentity(Identity),
    /// In an ARQ contact that began so, the caller names itself.
    Caller(Identity),
}

/// An [`Event`] with its time. It displays as its character, if that is printable or a line feed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Received {
    pub(crate) event: Event,
    pub(crate) reception: Reception,
    pub(crate) is_doubtful: bool,
}

impl Received {
    pub(crate) fn new(event: Event, reception: Reception) -> Self {
        Self { event, reception, is_doubtful: false }
    }

    /// What was read.
    pub fn event(&self) -> Event {
        self.event
    }

    /// The character, if the event is one.
    pub fn character(&self) -> Option<char> {
        if let Event::Character(character) = self.event { Some(character) } else { None }
    }

    /// In mode B, whether a character is only the best guess: there is more than one chance in
    /// twenty that it, or the shift before it, is wrong.
    pub fn is_doubtful(&self) -> bool {
        self.is_doubtful
    }

    /// Where its last copy or its block ended, and how well it was heard.
    pub fn reception(&self) -> Reception {
        self.reception
    }
}

impl fmt::Display for Received {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.character()
            .filter(|&c| c == '\n' || fsk_dsp::is_printable(c))
            .map_or(Ok(()), |c| f.write_char(c))
    }
}
