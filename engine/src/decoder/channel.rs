//! What to listen for, and where.

use crate::{Error, Frequency, Mode, Sideband};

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
    /// Whether signals are sought all over the IQ. `frequency` and `sideband` must then be `None`.
    pub is_whole_band: bool,
}

impl Channel {
    /// A mode in audio, or at the centre of IQ.
    pub fn new(mode: Mode) -> Self {
        Self { mode, frequency: None, sideband: None, is_whole_band: false }
    }

    /// A mode at a frequency in IQ.
    pub fn at(frequency: Frequency, mode: Mode) -> Self {
        Self { frequency: Some(frequency), ..Self::new(mode) }
    }

    /// An FM mode wherever in the IQ it is sent. [`Mode::Auto`] stands for packet, POCSAG and Fusion.
    /// Each event has the frequency on which it was heard.
    pub fn whole_band(mode: Mode) -> Self {
        Self { is_whole_band: true, ..Self::new(mode) }
    }

    /// A mode at the place that the option `tune` names: a frequency, an offset, or `all`.
    ///
    /// # Errors
    /// Those of [`Frequency::parse_channel`].
    pub fn tuned(place: &str, mode: Mode) -> Result<Self, Error> {
        match place.trim().eq_ignore_ascii_case("all") {
            true => Ok(Self::whole_band(mode)),
            false => Ok(Self::at(Frequency::parse_channel(place)?, mode)),
        }
    }
}
