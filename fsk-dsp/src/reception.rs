//! What every mode reports with a message.

use crate::internal::Blank;

/// Where a message ended, and how well it was heard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Blank)]
#[non_exhaustive]
pub struct Reception {
    /// The sample at which the message ended, counted from the start of the input.
    /// A decoder that is fed bits counts those instead.
    pub position: u64,
    /// The level of the symbols over their scatter, in dB. Distortion lowers it as noise does.
    pub snr_db: Option<f32>,
    /// How far the signal lies above its nominal frequency. The audio of a direct FSK signal
    /// does not show this.
    pub offset_hz: Option<f32>,
    /// Bits that error correction or repair changed.
    pub corrected_bits: u32,
}

impl Reception {
    /// The report of something that ended at this sample or bit, and of which nothing else is known.
    pub const fn at(position: u64) -> Self {
        Self { position, snr_db: None, offset_hz: None, corrected_bits: 0 }
    }

    /// The same, for a signal that has `ratio` samples for each one that the receiver saw.
    #[must_use]
    pub fn resampled(self, ratio: f64) -> Self {
        Self { position: (self.position as f64 * ratio) as u64, ..self }
    }
}

/// How much work a receiver may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Blank)]
#[non_exhaustive]
pub enum Effort {
    /// The plainest detector only, for small processors.
    Light,
    /// Everything that makes the receiver more sensitive.
    #[default]
    Full,
}
