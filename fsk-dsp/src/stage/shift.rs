//! Tells the nominal shift from one that is a fifth narrower.
//!
//! Many packet stations send the V.23 tones, 1300 and 2100 Hz, where 1200 and 2200 are meant. Tone
//! filters hardly notice, but the phase is off by 30° a symbol, which ruins sequence detection. So a
//! rival detector runs on the shift that is not in use, and takes over when it explains more.

use num_complex::Complex32;
use wide::f32x4;

use super::sequence::{LONG_MEMORY, SequenceDetector};
use super::tone::{LEN, OVERSAMPLING};
use crate::block::IqBlock;
use crate::internal::Blank;
use crate::lanes::{Iq4, LANES, every_other};
use crate::math::{TINY, TINY_AMPLITUDE, max, phasor};

/// V.23's shift as a share of Bell 202's.
pub(crate) const NARROW: f32 = 0.8;
/// The smoothing factor per span of the scores.
const GAIN: f32 = 0.15;
/// By how much the narrow shift must explain more, so that noise leaves the nominal one in use.
const HANDICAP: f32 = 1.02;

#[derive(Clone, Debug, Blank)]
pub(crate) struct ShiftChooser {
    /// The mark tone's turn in one symbol at the nominal and the narrow shift, and for each the
    /// score at every other timing.
    turns: [Complex32; 2],
    scores: [f32x4; 2],
    in_use: usize,
    rival: SequenceDetector,
}

impl ShiftChooser {
    /// `mark_turns` is the nominal turn of the mark tone in one symbol.
    pub(crate) fn new(mark_turns: f32) -> Self {
        const { assert!(OVERSAMPLING == 2 * LANES) };
        let turns = [phasor(mark_turns), phasor(NARROW * mark_turns)];
        Self { turns, scores: [f32x4::ZERO; 2], in_use: 0, rival: SequenceDetector::default() }
    }

    pub(crate) fn mark_turn(&self) -> Complex32 {
        self.turns[self.in_use]
    }

    /// Takes a span's correlations, and how the score of the detector in use grew on them.
    pub(crate) fn compare(&mut self, tones: &[IqBlock<LEN>; 2], growth: &[f32; LEN]) {
        let (mut sums, other) = ([f32x4::ZERO; 2], 1 - self.in_use);
        for start in (0..LEN).step_by(OVERSAMPLING) {
            let symbol = tones.each_ref().map(|tone| Iq4::every_other(tone, start));
            sums[other] += self.rival.step(symbol, self.turns[other], LONG_MEMORY).growth;
            sums[self.in_use] += every_other(&growth[start..]);
        }
        let best = |lanes: f32x4| lanes.to_array().into_iter().fold(TINY, max);
        let scale = 1.0 / best(sums[0].abs() + sums[1].abs());
        for (score, sum) in self.scores.iter_mut().zip(sums) {
            *score += (sum * scale - *score) * GAIN + TINY_AMPLITUDE;
        }
        self.in_use = usize::from(best(self.scores[1]) > HANDICAP * best(self.scores[0]));
    }
}

#[test]
fn it_settles_on_the_shift_that_is_sent() {
    use super::tone::ToneCorrelator;
    use crate::filter::IqHistory;

    const MARK_TURNS: f32 = -500.0 / 1200.0;
    let (mut chooser, mut rng) = (ShiftChooser::new(MARK_TURNS), fastrand::Rng::with_seed(1));
    let correlator = ToneCorrelator::new(MARK_TURNS / OVERSAMPLING as f32, 0.0);
    let mut detectors: [SequenceDetector; 2] = Default::default();
    let (mut signal, mut phase, mut step) = (IqHistory::<LEN>::default(), 0.0, 0.0);
    for turns in [NARROW, 1.0, NARROW].map(|share| share * MARK_TURNS) {
        for _ in 0..30 {
            signal.push(&IqBlock::from_fn(|n| {
                if n % OVERSAMPLING == 0 {
                    step = if rng.bool() { turns } else { -turns } / OVERSAMPLING as f32;
                }
                phase += step;
                phasor(phase)
            }));
            let (tones, mut growth) = (correlator.correlate(&signal), [0.0; LEN]);
            for start in (0..LEN).step_by(LANES) {
                let symbol = tones.each_ref().map(|tone| Iq4::load(tone, start));
                let step =
                    detectors[start / LANES % 2].step(symbol, chooser.mark_turn(), LONG_MEMORY);
                growth[start..][..LANES].copy_from_slice(step.growth.as_array());
            }
            chooser.compare(&tones, &growth);
        }
        assert_eq!(chooser.mark_turn(), phasor(turns));
    }
}
