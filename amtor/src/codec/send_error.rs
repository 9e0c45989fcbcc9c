//! Why a transmitter refuses what it is given.

use baudot::MissingCharacter;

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
