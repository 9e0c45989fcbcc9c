//! Sequence detection for continuous-phase FSK.
//!
//! Each symbol starts at the phase where the last one ended, so the symbols before it are a phase
//! reference for it. This is a Viterbi search over the last two symbols in which every survivor
//! carries its own reference: turn it by the tone's advance, let it fade a little, and add the
//! symbol's correlation with that tone. A branch scores by how much the reference grew. That
//! comes within a decibel of coherent detection, and needs no carrier lock.
//!
//! Survivors also carry the margin by which each of their symbols won, which is the soft output.

use core::array::from_fn;

use num_complex::Complex32;

use crate::filter::IqBlock;
use crate::math::{max, min, rough_sqrt};

const STATES: usize = 4;
/// Symbols that a survivor remembers besides the two of its state. Survivors have merged by then.
const DEPTH: usize = 3;
/// Symbols by which the decisions lag.
pub(super) const DELAY: usize = DEPTH + 1;
/// What is left of the reference after one symbol. More is better on a perfect signal; this still
/// follows a tuning error of 10° a symbol.
const MEMORY: f32 = 0.8;
/// The margin of a symbol that nothing contests.
const UNCONTESTED: f32 = 1e15;

type Lanes<const LANES: usize> = [f32; LANES];

#[derive(Clone, Copy, Debug)]
struct Survivor<const LANES: usize> {
    reference: IqBlock<LANES>,
    size: Lanes<LANES>,
    score: Lanes<LANES>,
    /// Signed margins, newest first.
    margins: [Lanes<LANES>; DEPTH],
}

/// `LANES` detectors side by side, each on its own signal.
#[derive(Clone, Debug)]
pub(super) struct SequenceDetector<const LANES: usize> {
    /// By state: the older symbol is bit 1, the newer bit 0.
    survivors: [Survivor<LANES>; STATES],
}

/// What one symbol time gives, for each lane.
pub(super) struct Step<const LANES: usize> {
    /// The decision on the symbol `DELAY` ago, in units of the correlations; positive for mark.
    pub(super) soft: Lanes<LANES>,
    /// How much the best score rose: the amplitude of signal that the sequence explains.
    pub(super) growth: Lanes<LANES>,
}

impl<const LANES: usize> Default for SequenceDetector<LANES> {
    fn default() -> Self {
        let zero = [0.0; LANES];
        let start =
            Survivor { reference: IqBlock::ZERO, size: zero, score: zero, margins: [zero; DEPTH] };
        Self { survivors: [start; STATES] }
    }
}

/// The margin of a symbol when two paths join, of which the first leads by `lead`.
#[inline(always)]
fn join(first: f32, second: f32, lead: f32) -> f32 {
    let (winner, loser) = if lead > 0.0 { (first, second) } else { (second, first) };
    let rival = lead.abs() + max(loser * 1f32.copysign(winner), 0.0);
    min(winner.abs(), rival).copysign(winner)
}

impl<const LANES: usize> SequenceDetector<LANES> {
    /// Takes a symbol's correlations with space and with mark, their phases referred to the
    /// symbol's end, and the turn of the mark tone in one symbol. Space turns the other way.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        tones: &[IqBlock<LANES>; 2],
        mark_turn: Complex32,
    ) -> Step<LANES> {
        let turns = [mark_turn.conj() * MEMORY, mark_turn * MEMORY];
        let old = self.survivors;
        for (state, new) in self.survivors.iter_mut().enumerate() {
            let (tone, turn) = (&tones[state & 1], turns[state & 1]);
            let (after_space, after_mark) = (&old[state >> 1], &old[2 | state >> 1]);
            for lane in 0..LANES {
                let extend = |from: &Survivor<LANES>| {
                    let reference = from.reference.at(lane) * turn + tone.at(lane);
                    let size = rough_sqrt(reference.norm_sqr());
                    (reference, size, from.score[lane] + size - MEMORY * from.size[lane])
                };
                let (mark, space) = (extend(after_mark), extend(after_space));
                let lead = mark.2 - space.2;
                let pick = |mark: f32, space: f32| if lead > 0.0 { mark } else { space };
                // The constant keeps the reference out of the denormals during silence.
                new.reference.re[lane] = pick(mark.0.re, space.0.re) + 1e-15;
                new.reference.im[lane] = pick(mark.0.im, space.0.im);
                new.size[lane] = pick(mark.1, space.1);
                new.score[lane] = max(mark.2, space.2);
                new.margins[0][lane] = join(UNCONTESTED, -UNCONTESTED, lead);
                for age in 1..DEPTH {
                    let (mark, space) = (after_mark.margins[age - 1], after_space.margins[age - 1]);
                    new.margins[age][lane] = join(mark[lane], space[lane], lead);
                }
            }
        }
        let merge = |a: (f32, f32), b: (f32, f32)| (max(a.0, b.0), join(a.1, b.1, a.0 - b.0));
        let mut step = Step { soft: [0.0; LANES], growth: [0.0; LANES] };
        for lane in 0..LANES {
            let [a, b, c, d]: [_; STATES] = from_fn(|state| {
                let survivor = &self.survivors[state];
                (survivor.score[lane], survivor.margins[DEPTH - 1][lane])
            });
            (step.growth[lane], step.soft[lane]) = merge(merge(a, b), merge(c, d));
        }
        for survivor in &mut self.survivors {
            survivor.score = from_fn(|lane| survivor.score[lane] - step.growth[lane]);
        }
        step
    }
}

/// Scales a detector's margins so that they average 1.
#[derive(Clone, Debug, Default)]
pub(super) struct MarginScale(f32);

impl MarginScale {
    /// Gain a span of the mean margin.
    const GAIN: f32 = 0.125;

    pub(super) fn normalise(&mut self, margins: &mut [f32]) {
        let mean = margins.iter().map(|margin| margin.abs()).sum::<f32>() / super::SPAN as f32;
        self.0 += Self::GAIN * (mean - self.0);
        // A jump in level must not make whole spans look doubtful, or certain.
        self.0 = min(max(self.0, 0.5 * mean), 3.0 * mean) + crate::math::TINY;
        let scale = 1.0 / self.0;
        margins.iter_mut().for_each(|margin| *margin *= scale);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::phasor;

    #[test]
    fn lanes_match_single_detectors() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut wide = SequenceDetector::<8>::default();
        let mut singles: [SequenceDetector<1>; 8] = Default::default();
        for _ in 0..200 {
            let tones = from_fn(|_| IqBlock::from_fn(|_| phasor(rng.f32()) * rng.f32()));
            let step = wide.step(&tones, phasor(0.3));
            for (lane, single) in singles.iter_mut().enumerate() {
                let own = tones.map(|tone| IqBlock::from_fn(|_| tone.at(lane)));
                let alone = single.step(&own, phasor(0.3));
                assert_eq!((alone.soft[0], alone.growth[0]), (step.soft[lane], step.growth[lane]));
            }
        }
    }
}
