//! Tells Bell 202's tones from those of V.23, as in [`crate::stage::shift`], which explains why.

use super::math::{Angle, Iq, turn_of};
use super::sequence::{MEMORY, SequenceDetector};
use super::{RATE, TONES};
use crate::internal::Blank;

/// The turn of space and of mark in one sample: of Bell 202, and of V.23.
const STEPS: [[Angle; 2]; 2] = [
    [turn_of(TONES[0], RATE), turn_of(TONES[1], RATE)],
    [turn_of(2100, RATE), turn_of(1300, RATE)],
];
/// The scores are averaged over so many spans.
const SPANS: i32 = 6;
/// Two scores have this between them. V.23 must lead by the second, so that noise leaves Bell 202 in use.
const BOTH: i32 = 1 << 12;
const HANDICAP: i32 = BOTH / 100;

#[derive(Clone, Debug, Blank)]
pub(super) struct ShiftChooser {
    rival: SequenceDetector,
    /// How each shift's score has grown in this span, and by how much V.23 leads in the long run.
    growths: [i32; 2],
    lead: i32,
    is_narrow: bool,
}

/// What turns a reference over so many samples of space and of mark, and lets it fade.
pub(super) fn turns(is_narrow: bool, samples: usize) -> [Iq; 2] {
    let turn = |tone: usize| {
        Iq::factor(STEPS[usize::from(is_narrow)][tone].wrapping_mul(samples as u32), MEMORY)
    };
    [turn(0), turn(1)]
}

impl ShiftChooser {
    pub(super) fn is_narrow(&self) -> bool {
        self.is_narrow
    }

    /// Takes a symbol of so many samples, and how the score of the detector in use grew on it.
    pub(super) fn compare(&mut self, tones: &[Iq; 2], samples: usize, growth: i32) {
        self.growths[usize::from(self.is_narrow)] += growth;
        self.growths[usize::from(!self.is_narrow)] +=
            self.rival.step(tones, &turns(!self.is_narrow, samples)).growth;
    }

    /// At the end of a span.
    pub(super) fn choose(&mut self) {
        let [nominal, narrow] = core::mem::take(&mut self.growths);
        let both = (nominal.abs() + narrow.abs()).max(1);
        let spare = both.ilog2().saturating_sub(17);
        self.lead += (((narrow - nominal) >> spare) * BOTH / (both >> spare) - self.lead) / SPANS;
        self.is_narrow = self.lead > HANDICAP;
    }
}
