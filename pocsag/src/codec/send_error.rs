//! Why a transmitter refuses what it is given.

/// Why a page was not queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// There is no room now; there will be once more has been sent.
    #[error("the transmit queue is full")]
    Full,
    /// The page is larger than the whole queue.
    #[error("the page takes {needed} codewords, but at most {most} fit")]
    TooLarge {
        /// The page's length.
        needed: usize,
        /// The longest page that fits.
        most: usize,
    },
}
