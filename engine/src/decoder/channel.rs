//! What to listen for, and where.

use crate::{Frequency, Mode, Sideband};

/// A mode to receive, and in IQ its place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// The mode.
    pub mode: Mode,
    /// The middle of the signal. Without one, it is the centre of the IQ.
    pub frequency: Option<Frequency>,
    /// For an HF mode: `frequency` is instead the dial of a radio in this sideband.
    pub sideband: Option<Sideband>,
}

impl Channel {
    /// A mode in audio, or at the centre of IQ.
    pub fn new(mode: Mode) -> Self {
        Self { mode, frequency: None, sideband: None }
    }

    /// A mode at a frequency in IQ.
    pub fn at(frequency: Frequency, mode: Mode) -> Self {
        Self { frequency: Some(frequency), ..Self::new(mode) }
    }
}
