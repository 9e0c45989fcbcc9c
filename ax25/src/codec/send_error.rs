//! Why a transmitter refuses what it is given.

use crate::{EmitError, MAX_FRAME_LEN, MIN_FRAME_LEN};

/// Why a frame was not queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// The frame has this many bytes.
    #[error("the frame has {0} bytes, but must have from {MIN_FRAME_LEN} to {MAX_FRAME_LEN}")]
    Length(usize),
    /// The frame cannot be turned into bytes.
    #[error(transparent)]
    Emit(#[from] EmitError),
    /// There is no room now; there will be once more samples have been taken.
    #[error("the transmit queue is full")]
    Full,
    /// The frame is larger than the whole queue.
    #[error("the frame takes {needed} bytes, but at most {most} fit")]
    TooLarge {
        /// Its length in bytes.
        needed: usize,
        /// The most that fits.
        most: usize,
    },
}
