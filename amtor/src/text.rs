//! Text on its way out and in, as all modes have it.

use core::fmt::{self, Write};

use baudot::{Alphabet, Decoder, Encoder, MissingCharacter, Unshift};
use fsk_dsp::Reception;

use crate::{Selcal, Word};

/// Why text was not queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// ITA2 lacks a character.
    #[error(transparent)]
    Character(#[from] MissingCharacter),
    /// There is no room now; there will be once more has been sent.
    #[error("the transmit queue is full")]
    Full,
    /// The text is longer than the whole queue, and must be sent in pieces.
    #[error("the text takes {needed} words, but at most {most} fit")]
    TooLarge {
        /// Its length in words.
        needed: usize,
        /// The most that fits.
        most: usize,
    },
}

/// Up to `N` words that wait to be sent.
#[derive(Clone, Debug)]
pub(crate) struct Outbox<const N: usize> {
    encoder: Encoder,
    words: heapless::Deque<Word, N>,
}

impl<const N: usize> Outbox<N> {
    pub(crate) fn new(replacement: Option<char>) -> Self {
        // Some receivers unshift on space although the standard does not.
        let encoder = Encoder::new(Alphabet::Ita2).with_unshift(Unshift::Either);
        Self {
            encoder: replacement.into_iter().fold(encoder, Encoder::with_replacement),
            words: heapless::Deque::new(),
        }
    }

    /// Queues all of the text or none of it.
    pub(crate) fn push(&mut self, text: &str) -> Result<(), SendError> {
        let (mut trial, mut needed) = (self.encoder.clone(), 0);
        for character in text.chars() {
            needed += trial.encode(character)?.count();
        }
        if self.words.len() + needed > N {
            return Err(if needed > N {
                SendError::TooLarge { needed, most: N }
            } else {
                SendError::Full
            });
        }
        for character in text.chars() {
            for code in self.encoder.encode(character)? {
                self.words.push_back(code.into()).map_err(|_| SendError::Full)?;
            }
        }
        Ok(())
    }

    pub(crate) fn pop(&mut self) -> Option<Word> {
        self.words.pop_front()
    }

    pub(crate) fn peek(&self) -> Option<Word> {
        self.words.front().copied()
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len()
    }

    /// Drops what is left, and makes the next text start with its shift.
    pub(crate) fn clear(&mut self) {
        self.words.clear();
        self.encoder.set_case(None);
    }
}

pub(crate) const fn decoder() -> Decoder {
    Decoder::new(Alphabet::Ita2).with_unshift_on_space(false)
}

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
