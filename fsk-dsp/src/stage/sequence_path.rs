//! Sequence detection on a pair of tones, with no timing known beforehand.

use num_complex::Complex32;

use super::MOST_SYMBOLS;
use super::clock::{DelayLine, Strobes, SymbolClock};
use super::sequence::{MarginScale, SequenceDetector};
use super::tone::{LEN, OVERSAMPLING, ToneCorrelator};
use crate::block::IqBlock;
use crate::internal::Blank;
use crate::kernel::widened;
use crate::lanes::{Iq4, LANES};

/// A sequence detector at every timing, and a clock that picks the one whose score grows fastest.
#[derive(Clone, Debug, Blank)]
pub(crate) struct SequencePath {
    pub(crate) correlator: ToneCorrelator,
    detectors: [SequenceDetector; OVERSAMPLING / LANES],
    pub(crate) clock: SymbolClock,
    decisions: DelayLine<LEN>,
    scale: MarginScale,
    pub(crate) memory: f32,
}

impl SequencePath {
    pub(crate) fn detect(
        &mut self,
        tones: &[IqBlock<LEN>; 2],
        mark_turn: Complex32,
        mut watch_growth: impl FnMut(&[f32; LEN]),
    ) -> (Strobes, [f32; MOST_SYMBOLS]) {
        let (mut decisions, mut growth) = ([0.0; LEN], [0.0; LEN]);
        widened(
            #[inline(always)]
            || {
                for start in (0..LEN).step_by(LANES) {
                    let symbol = [Iq4::load(&tones[0], start), Iq4::load(&tones[1], start)];
                    let step = self.detectors[start % OVERSAMPLING / LANES].step(
                        symbol,
                        mark_turn,
                        self.memory,
                    );
                    decisions[start..][..LANES].copy_from_slice(step.soft.as_array());
                    growth[start..][..LANES].copy_from_slice(step.growth.as_array());
                }
            },
        );
        watch_growth(&growth);
        self.decisions.push(&decisions);
        let strobes = self.clock.advance(&growth);
        let mut soft = [0.0; MOST_SYMBOLS];
        for (index, symbol) in soft[..strobes.count].iter_mut().enumerate() {
            *symbol = self.decisions.nearest(strobes.time(index));
        }
        self.scale.normalise(&mut soft[..strobes.count]);
        (strobes, soft)
    }
}
