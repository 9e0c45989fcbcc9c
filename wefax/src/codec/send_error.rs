//! Why a transmitter refuses what it is given.

use crate::MOST_PIXELS;

/// Why a line was not queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// There is no room now; there will be once more samples have been taken.
    #[error("the transmit queue is full")]
    Full,
    /// The line has this many pixels.
    #[error("the line has {0} pixels, but must have from 1 to {MOST_PIXELS}")]
    Length(usize),
}
