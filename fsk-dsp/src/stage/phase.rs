//! Sequence detection on a discriminator's output, integrated back into phase.
//!
//! Near its threshold a discriminator clicks: noise takes the phase once around the circle. In the
//! audio that is a spike as large as a symbol and a half, but in the phase it is nothing at all.
//! It assumes flat audio, and a known deviation.

use num_complex::Complex32;
use wide::f32x4;

use super::MOST_SYMBOLS;
use super::clock::{DelayLine, Strobes};
use super::sequence::{MarginScale, SequenceDetector};
use crate::lanes::{Iq4, LANES, wrap};
use crate::math::{TINY, phasor};

/// The audio's scale must be right to about 5 %, but filters on the way leave the slicer's level
/// up to 30 % below that of a long run. So these multiples of it are tried side by side.
const SCALES: [f32; LANES] = [1.02, 0.93, 0.85, 0.76];
/// The smoothing factor per span of the score by which the scales are compared.
const SCORE_GAIN: f32 = 1.0 / 12.0;
/// In turns: the largest step in half a symbol. Clicks stay below it, and a wild input is bounded.
const LARGEST_STEP: f32 = 4.0;

#[derive(Clone, Debug)]
pub(crate) struct PhaseDetector<const LEN: usize> {
    /// The turn of the carrier during one mark, and as phasors, ¾, ¼ and all of that.
    mark_turns: f32,
    rotations: [Complex32; 3],
    /// The mean of the audio over half a symbol.
    halves: DelayLine<LEN>,
    phases: f32x4,
    scores: f32x4,
    detector: SequenceDetector,
    margins: MarginScale,
}

impl<const LEN: usize> PhaseDetector<LEN> {
    pub(crate) fn new(mark_turns: f32) -> Self {
        Self {
            mark_turns,
            rotations: [0.75, 0.25, 1.0].map(|share| phasor(share * mark_turns)),
            halves: DelayLine::default(),
            phases: f32x4::ZERO,
            scores: f32x4::ZERO,
            detector: SequenceDetector::default(),
            margins: MarginScale::default(),
        }
    }

    /// Takes a span of the audio's mean over half a symbol.
    pub(crate) fn push(&mut self, halves: &[f32; LEN]) {
        self.halves.push(halves);
    }

    /// `lag` is the symbols by which the signal that was strobed lags the halves.
    pub(crate) fn detect(
        &mut self,
        strobes: &Strobes,
        lag: f32,
        centre: f32,
        level: f32,
    ) -> [f32; MOST_SYMBOLS] {
        let turns_per_unit = self.mark_turns / (2.0 * level);
        let [from_early, from_late, mark_turn] = self.rotations;
        let (from_early, from_late) = (Iq4::splat(from_early), Iq4::splat(from_late));
        let scores = self.scores.to_array();
        let best = (0..LANES).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
        self.scores = self.scores * (1.0 - SCORE_GAIN) + TINY;
        // The carrier a quarter of a symbol before each strobe, and a quarter after.
        let audio = [self.halves.strobed(strobes, -lag - 0.5), self.halves.strobed(strobes, -lag)];
        let mut carrier = [[Iq4::default(); 2]; MOST_SYMBOLS];
        for (index, halves) in carrier[..strobes.count].iter_mut().enumerate() {
            for (half, audio) in halves.iter_mut().zip(&audio) {
                self.phases += f32x4::from_array(SCALES)
                    * ((audio[index] - centre) * turns_per_unit).clamp(-LARGEST_STEP, LARGEST_STEP);
                *half = Iq4::phasor(self.phases);
            }
        }
        self.phases = wrap(self.phases);
        let mut soft = [0.0; MOST_SYMBOLS];
        for (symbol, [early, late]) in soft[..strobes.count].iter_mut().zip(carrier) {
            let space = early * from_early.conj() + late * from_late.conj();
            let step =
                self.detector.step([space, early * from_early + late * from_late], mark_turn);
            self.scores += step.growth;
            *symbol = step.soft.as_array()[best];
        }
        self.margins.normalise(&mut soft[..strobes.count]);
        soft
    }
}

#[test]
fn a_click_that_reverses_a_symbol_in_the_audio_is_no_error() {
    use super::SPAN;
    use super::clock::LOOKAHEAD;
    use super::sequence::DELAY;

    const MARK_TURNS: f32 = 0.3;
    let (mut detector, mut rng) =
        (PhaseDetector::<32>::new(MARK_TURNS), fastrand::Rng::with_seed(1));
    let sent = [(); 400].map(|()| if rng.bool() { 1.0f32 } else { -1.0 });
    // Every eleventh symbol has a whole turn against it, in its first half.
    let half = |n: usize| {
        let click = if n.is_multiple_of(22) { 2.0 / MARK_TURNS / SCALES[0] } else { 0.0 };
        sent[n / 2] * (1.0 - click)
    };
    for span in 0..sent.len() / SPAN {
        detector.push(&core::array::from_fn(|n| half((span * 32 + n) / 2)));
        let first = 0.5 - (LOOKAHEAD + SPAN) as f32;
        let strobes = Strobes { now: 0, first, period: 1.0, count: SPAN, is_locked: true };
        let soft = detector.detect(&strobes, 0.0, 0.0, 1.0);
        for (index, soft) in soft[..SPAN].iter().enumerate().filter(|_| span > 15) {
            let symbol = span * SPAN + index - LOOKAHEAD - DELAY;
            assert!(soft * sent[symbol] > 0.0, "symbol {symbol}");
        }
    }
}
