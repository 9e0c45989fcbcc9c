//! Why a transmitter refuses what it is given.

use crate::MissingCharacter;

/// Why text was not queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// The format lacks a character.
    #[error(transparent)]
    Character(#[from] MissingCharacter),
    /// This code has more bits than the format.
    #[error("the code {0} has more bits than the format")]
    Code(u8),
    /// There is no room now; there will be once more samples have been taken.
    #[error("the transmit queue is full")]
    Full,
    /// The text is longer than the whole queue, and must be sent in pieces.
    #[error("the text takes {needed} codes, but at most {most} fit")]
    TooLarge {
        /// Its length in codes.
        needed: usize,
        /// The most that fits.
        most: usize,
    },
}
