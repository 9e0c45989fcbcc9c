//! Sequence detection on a discriminator's output, integrated back into phase.
//!
//! Near its threshold a discriminator clicks: noise takes the phase once around the circle. In the
//! audio that is a spike as large as a symbol and a half, but in the phase it is nothing at all.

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
/// Gain a span of the score by which the scales are compared.
const SCORE_GAIN: f32 = 1.0 / 12.0;

#[derive(Clone, Debug)]
pub(super) struct PhaseDetector<const LEN: usize> {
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
    pub(super) fn new(mark_turns: f32) -> Self {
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
    pub(super) fn push(&mut self, halves: &[f32; LEN]) {
        self.halves.push(halves);
    }

    /// `lag` is the symbols by which the signal that was strobed lags the halves.
    pub(super) fn detect(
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
                    * ((audio[index] - centre) * turns_per_unit).clamp(-4.0, 4.0);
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
