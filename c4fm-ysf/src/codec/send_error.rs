//! Why a transmitter refuses what it is given.

/// Why a frame was not queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// There is no room now; there will be once more samples have been taken.
    #[error("the transmit queue is full")]
    Full,
}
