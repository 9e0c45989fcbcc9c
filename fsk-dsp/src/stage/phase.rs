//! Sequence detection on a discriminator's output, integrated back into phase.
//!
//! Near its threshold a discriminator clicks: noise takes the phase once around the circle. In the
//! audio that is a spike as large as a symbol and a half, but in the phase it is nothing at all.
//! It assumes flat audio, and a known deviation.

use num_complex::Complex32;
use wide::f32x4;

use super::MOST_SYMBOLS;
use super::sequence::{MarginScale, SHORT_MEMORY, SequenceDetector};
use crate::internal::Blank;
use crate::lanes::{Iq4, LANES, wrap};
use crate::math::{TINY, phasor};

/// The audio's scale must be right to about 5 %, but filters on the way leave the slicer's level
/// up to 30 % below that of a long run. So these multiples of it are tried side by side.
const SCALES: [f32; LANES] = [1.02, 0.93, 0.85, 0.76];
/// The smoothing factor per span of the score by which the scales are compared.
const SCORE_GAIN: f32 = 1.0 / 12.0;
/// In turns: the largest step in half a symbol. Clicks stay below it, and a wild input is bounded.
const LARGEST_STEP: f32 = 4.0;

#[derive(Clone, Debug, Blank)]
pub(crate) struct PhaseDetector {
    /// The turn of the carrier during one mark, and as phasors, ¾, ¼ and all of that.
    mark_turns: f32,
    rotations: [Complex32; 3],
    phases: f32x4,
    scores: f32x4,
    detector: SequenceDetector,
    margins: MarginScale,
}

impl PhaseDetector {
    pub(crate) fn new(mark_turns: f32) -> Self {
        Self {
            mark_turns,
            rotations: [0.75, 0.25, 1.0].map(|share| phasor(share * mark_turns)),
            phases: f32x4::ZERO,
            scores: f32x4::ZERO,
            detector: SequenceDetector::default(),
            margins: MarginScale::default(),
        }
    }

    /// Takes the audio's mean over each half of each symbol, in levels.
    pub(crate) fn detect(&mut self, audio: [&[f32]; 2]) -> [f32; MOST_SYMBOLS] {
        let (count, turns_per_level) = (audio[0].len(), self.mark_turns / 2.0);
        let [from_early, from_late, mark_turn] = self.rotations;
        let (from_early, from_late) = (Iq4::splat(from_early), Iq4::splat(from_late));
        let scores = self.scores.to_array();
        let best = (0..LANES).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
        self.scores = self.scores * (1.0 - SCORE_GAIN) + TINY;
        // The carrier a quarter of a symbol before each strobe, and a quarter after.
        let mut carrier = [[Iq4::default(); 2]; MOST_SYMBOLS];
        for (index, halves) in carrier[..count].iter_mut().enumerate() {
            for (half, audio) in halves.iter_mut().zip(&audio) {
                self.phases += f32x4::from_array(SCALES)
                    * (audio[index] * turns_per_level).clamp(-LARGEST_STEP, LARGEST_STEP);
                *half = Iq4::phasor(self.phases);
            }
        }
        self.phases = wrap(self.phases);
        let mut soft = [0.0; MOST_SYMBOLS];
        for (symbol, [early, late]) in soft[..count].iter_mut().zip(carrier) {
            let space = early * from_early.conj() + late * from_late.conj();
            let step = self.detector.step(
                [space, early * from_early + late * from_late],
                mark_turn,
                SHORT_MEMORY,
            );
            self.scores += step.growth;
            *symbol = step.soft.as_array()[best];
        }
        self.margins.normalise(&mut soft[..count]);
        soft
    }
}

#[test]
fn a_click_that_reverses_a_symbol_in_the_audio_is_no_error() {
    use super::SPAN;
    use super::sequence::DELAY;

    const MARK_TURNS: f32 = 0.3;
    let (mut detector, mut rng) = (PhaseDetector::new(MARK_TURNS), fastrand::Rng::with_seed(1));
    let sent = [(); 400].map(|()| if rng.bool() { 1.0f32 } else { -1.0 });
    // Every eleventh symbol has a whole turn against it, in its first half.
    let half = |n: usize| {
        let click = if n.is_multiple_of(22) { 2.0 / MARK_TURNS / SCALES[0] } else { 0.0 };
        sent[n / 2] * (1.0 - click)
    };
    for span in 0..sent.len() / SPAN {
        let halves = [0, 1]
            .map(|part| core::array::from_fn::<_, SPAN, _>(|n| half(2 * (span * SPAN + n) + part)));
        let soft = detector.detect([&halves[0], &halves[1]]);
        for (index, soft) in soft[..SPAN].iter().enumerate().filter(|_| span > 15) {
            let symbol = span * SPAN + index - DELAY;
            assert!(soft * sent[symbol] > 0.0, "symbol {symbol}");
        }
    }
}
