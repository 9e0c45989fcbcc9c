//! Multiple-symbol detection for wide FSK.
//!
//! A change of tone leaves the phase anywhere, but through a run of one tone it turns steadily. So each
//! symbol is judged with its two neighbours, and those that have the same tone are added in phase.

use num_complex::Complex32;

use crate::internal::Blank;
use crate::math::{TINY, TINY_AMPLITUDE, max, rough_sqrt};

/// As shares of a symbol's size: what a phase of its own costs, which is what it gains in noise, and
/// what a jump within a run costs besides.
const NEW_PHASE_COST: f32 = 0.1;
const JUMP_COST: f32 = 0.16;
/// The lead of a clean symbol between two of the other tone. One in a run has half as much again, and a
/// slicer that met a long run after a preamble would take it for another signal.
const FULL_LEAD: f32 = 1.0 - 2.0 * NEW_PHASE_COST;
/// The smoothing factor per sample of the turns.
const TURN_GAIN: f32 = 0.008;

/// For `STEPS` samples a symbol. Its output is one symbol late.
#[derive(Clone, Debug, Blank)]
pub(crate) struct RunDetector<const STEPS: usize> {
    /// At each timing: the tones' correlations of the last symbol, and of the one before.
    earlier: [[[Complex32; 2]; 2]; STEPS],
    step: usize,
    /// For each tone: the mean of its turn in one symbol, times its power.
    turns: [Complex32; 2],
}

#[inline(always)]
fn size(z: Complex32) -> f32 {
    rough_sqrt(z.norm_sqr())
}

impl<const STEPS: usize> RunDetector<STEPS> {
    /// Takes the correlations with the lower and the upper tone, whose sizes add up to about 1. Gives the
    /// upper tone's lead.
    #[inline]
    pub(crate) fn push(&mut self, next: [Complex32; 2]) -> f32 {
        let [now, last] = self.earlier[self.step];
        self.earlier[self.step] = [next, now];
        self.step = (self.step + 1) % STEPS;
        let (sizes, cost) = ([last, now, next].map(|tones| tones.map(size)), NEW_PHASE_COST);
        let [lower, upper] = [0, 1].map(|tone| {
            let turn = &mut self.turns[tone];
            *turn += TURN_GAIN * (next[tone] * now[tone].conj() - *turn) + TINY_AMPLITUDE;
            let turn = *turn / (size(*turn) + TINY);
            let (before, after) = (last[tone] * turn, next[tone] * turn.conj());
            // A neighbour of the same tone may also have jumped in phase, at a further cost.
            let apart = |symbol: usize| {
                max(sizes[symbol][1 - tone], sizes[symbol][tone] - JUMP_COST) - cost
            };
            let alone = max(sizes[1][tone] + apart(0), size(now[tone] + before)) + apart(2);
            max(alone, max(size(now[tone] + after) + apart(0), size(before + now[tone] + after)))
        });
        (upper - lower).clamp(-FULL_LEAD, FULL_LEAD)
    }
}

#[test]
fn runs_of_a_steady_tone_give_fewer_errors_than_single_symbols() {
    use crate::math::phasor;
    let (mut rng, mut noise) = (fastrand::Rng::with_seed(1), crate::channel::Noise::new(1));
    let (mut detector, mut errors) = (RunDetector::<1>::BLANK, [0; 2]);
    let (mut last, mut phase) = (0, 0.0);
    for n in 0..50_000 {
        let tone = rng.usize(..2);
        phase = if tone == last { phase + [0.3, -0.2][tone] } else { rng.f32() };
        let heard = [0, 1]
            .map(|own| phasor(phase) * (0.7 * f32::from(own == tone)) + noise.sample_iq() * 0.28);
        let lead = detector.push(heard);
        errors[0] += usize::from(n > 1000 && (heard[1].norm() > heard[0].norm()) != (tone == 1));
        errors[1] += usize::from(n > 1000 && (lead > 0.0) != (last == 1));
        last = tone;
    }
    assert!(errors[0] > 500 && 5 * errors[1] < 4 * errors[0], "{errors:?}");
}
