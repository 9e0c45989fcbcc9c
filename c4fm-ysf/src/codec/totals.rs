//! How long a call was, and how well it was heard.

use core::time::Duration;

use crate::Frame;

const FRAME_TIME: Duration = Duration::from_millis(100);

/// The counts of a call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    frames: u32,
    missed_frames: u32,
    corrected_bits: u64,
    checked_bits: u64,
}

impl Totals {
    pub(crate) fn add(&mut self, frame: &Frame, missed_before: u8) {
        self.frames = self.frames.saturating_add(1);
        self.missed_frames = self.missed_frames.saturating_add(missed_before.into());
        self.corrected_bits += u64::from(frame.corrected_bits());
        self.checked_bits += frame.checked_bits() as u64;
    }

    /// The frames that were heard, with the header and the terminator.
    pub fn frames(&self) -> u32 {
        self.frames
    }

    /// The frames that were lost between those.
    pub fn missed_frames(&self) -> u32 {
        self.missed_frames
    }

    /// From the start of the first frame that was heard to the end of the last.
    pub fn duration(&self) -> Duration {
        FRAME_TIME * self.frames.saturating_add(self.missed_frames)
    }

    /// The share of the protected bits that had to be corrected. What could not be read at all does not
    /// count, so on a very weak signal it is too low.
    pub fn bit_error_rate(&self) -> f32 {
        self.corrected_bits as f32 / self.checked_bits.max(1) as f32
    }
}
