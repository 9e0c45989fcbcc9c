//! Sequence detection for continuous-phase FSK: a soft-output Viterbi algorithm with per-survivor
//! processing.
//!
//! Each symbol starts at the phase where the last one ended, so the symbols before it are a phase
//! reference for it. This is a Viterbi search over the last two symbols in which every survivor
//! carries its own reference: turn it by the tone's advance, let it fade a little, and add the
//! symbol's correlation with that tone. A branch scores by how much the reference grew. That
//! comes within a decibel of coherent detection, and needs no carrier lock.
//!
//! Survivors also carry the margin by which each of their symbols won, which is the soft output.

use num_complex::Complex32;
use wide::f32x4;

use crate::internal::Blank;
use crate::lanes::Iq4;
use crate::math::{TINY_AMPLITUDE, max, min};

const STATES: usize = 4;
/// Symbols that a survivor remembers besides the two of its state. Survivors have merged by then.
const DEPTH: usize = 3;
/// Symbols by which the decisions lag.
pub(crate) const DELAY: usize = DEPTH + 1;
/// What is left of the reference after one symbol. More is better on a perfect signal. The first still
/// follows a tuning error of 10° a symbol, and the second suits tones that no radio has shifted.
pub(crate) const SHORT_MEMORY: f32 = 0.78;
pub(crate) const LONG_MEMORY: f32 = 0.83;

#[derive(Clone, Copy, Debug, Default, Blank)]
struct Survivor {
    reference: Iq4,
    size: f32x4,
    score: f32x4,
    /// Signed margins, newest first.
    margins: [f32x4; DEPTH],
}

/// Four detectors side by side, each on its own signal.
#[derive(Clone, Debug, Default, Blank)]
pub(crate) struct SequenceDetector {
    /// By state: the older symbol is bit 1, the newer bit 0.
    survivors: [Survivor; STATES],
}

/// What one symbol time gives.
pub(crate) struct Step {
    /// The decision on the symbol `DELAY` ago, in units of the correlations; positive for mark.
    pub(crate) soft: f32x4,
    /// How much the best score rose: the amplitude of signal that the sequence explains.
    pub(crate) growth: f32x4,
}

/// The margin of a symbol when two paths join, of which the first leads by `lead`.
#[inline(always)]
fn join(first: f32x4, second: f32x4, lead: f32x4) -> f32x4 {
    let first_wins = lead.simd_gt(f32x4::ZERO);
    let (winner, loser) = (first_wins.select(first, second), first_wins.select(second, first));
    let rival = lead.abs() + loser.flipsign(winner).fast_max(f32x4::ZERO);
    winner.abs().fast_min(rival).flipsign(winner)
}

impl SequenceDetector {
    /// Takes a symbol's correlations with space and with mark, their phases referred to the
    /// symbol's end, and the turn of the mark tone in one symbol. Space turns the other way.
    #[inline(always)]
    pub(crate) fn step(&mut self, tones: [Iq4; 2], mark_turn: Complex32, memory: f32) -> Step {
        let turn = Iq4::splat(mark_turn * memory);
        let old = &self.survivors;
        let best_into = |state: usize| {
            let (tone, turn) =
                if state & 1 == 0 { (tones[0], turn.conj()) } else { (tones[1], turn) };
            let extend = |from: &Survivor| {
                let reference = from.reference * turn + tone;
                let size = reference.norm();
                Survivor { reference, size, score: from.score - memory * from.size + size, ..*from }
            };
            let (space, mark) = (extend(&old[state >> 1]), extend(&old[2 | state >> 1]));
            let lead = mark.score - space.score;
            let mark_wins = lead.simd_gt(f32x4::ZERO);
            let mut reference = Iq4::select(mark_wins, mark.reference, space.reference);
            // This keeps the reference out of the denormals during silence.
            reference.re += TINY_AMPLITUDE;
            let mut margins = [lead; DEPTH];
            for (age, margin) in margins[1..].iter_mut().enumerate() {
                *margin = join(mark.margins[age], space.margins[age], lead);
            }
            let size = mark_wins.select(mark.size, space.size);
            Survivor { reference, size, score: mark.score.fast_max(space.score), margins }
        };
        let mut new = [Survivor::default(); STATES];
        for (state, survivor) in new.iter_mut().enumerate() {
            *survivor = best_into(state);
        }
        let oldest = |state: usize| (new[state].score, new[state].margins[DEPTH - 1]);
        let merge =
            |a: (f32x4, f32x4), b: (f32x4, f32x4)| (a.0.fast_max(b.0), join(a.1, b.1, a.0 - b.0));
        let (growth, soft) = merge(merge(oldest(0), oldest(1)), merge(oldest(2), oldest(3)));
        new.iter_mut().for_each(|survivor| survivor.score -= growth);
        self.survivors = new;
        Step { soft, growth }
    }
}

/// Scales a detector's margins so that they average 1.
#[derive(Clone, Debug, Default, Blank)]
pub(crate) struct MarginScale(f32);

impl MarginScale {
    /// The smoothing factor per span of the mean margin.
    const GAIN: f32 = 0.125;
    /// The mean stays within these multiples of the latest span's, so that a jump in level does not
    /// make whole spans look unreliable, or certain.
    const LOWEST: f32 = 0.5;
    const HIGHEST: f32 = 3.0;

    pub(crate) fn normalise(&mut self, margins: &mut [f32]) {
        let mean = margins.iter().map(|margin| margin.abs()).sum::<f32>() / super::SPAN as f32;
        self.0 += Self::GAIN * (mean - self.0);
        self.0 = min(max(self.0, Self::LOWEST * mean), Self::HIGHEST * mean) + crate::math::TINY;
        let scale = 1.0 / self.0;
        margins.iter_mut().for_each(|margin| *margin *= scale);
    }
}

#[test]
fn it_reads_continuous_phase_at_any_starting_phase() {
    use crate::math::phasor;
    // Bell 202: each tone turns by 5/12 in a symbol, and leaks a fifth into the other's correlator.
    const MARK_TURNS: f32 = 5.0 / 12.0;
    const LEAK: f32 = 0.19;
    let mut rng = fastrand::Rng::with_seed(1);
    let bits = [(); 200].map(|()| rng.bool());
    let (mut detector, mut phase) = (SequenceDetector::default(), 0.0);
    for (n, &bit) in bits.iter().enumerate() {
        let turns = if bit { MARK_TURNS } else { -MARK_TURNS };
        phase += turns;
        let own = Iq4::from_fn(|lane| phasor(phase + lane as f32 / 7.0));
        let other = own * Iq4::splat(phasor(-turns) * LEAK);
        let step = detector.step(
            if bit { [other, own] } else { [own, other] },
            phasor(MARK_TURNS),
            SHORT_MEMORY,
        );
        if n > 2 * DELAY {
            assert_eq!(step.soft.to_array().map(|soft| soft > 0.0), [bits[n - DELAY]; 4], "{n}");
        }
    }
}
