//! A filter matched to the pulse that is really sent, and an equaliser behind it.
//!
//! Transmitters shape their pulses in many ways, and radios round them further. The pulse is learnt from
//! the slicer's decisions (least mean squares), so scrambled flags teach it as well as data do. Its matched
//! filter lets the least noise through, but spreads each symbol into its neighbours. A two-state max-log
//! forward-backward search on Ungerboeck's metric takes that out again.

use super::MOST_SYMBOLS;
use crate::internal::Blank;
use crate::kernel::dot;
use crate::math::{TINY, max, min};

/// Symbols that the pulse reaches to each side, and its taps at two a symbol.
const REACH: usize = 2;
const TAPS: usize = 2 * (2 * REACH + 1);
/// Symbols from which the backward search starts.
const BACKWARD: usize = 2;
/// Symbols by which the decisions lag.
pub(crate) const DELAY: usize = REACH + BACKWARD;
const KEPT: usize = 2 * REACH + BACKWARD;
/// A raised cosine, which is the guess until more is known.
const USUAL: [f32; TAPS] = [-0.05, -0.1, -0.1, 0.26, 0.88, 0.88, 0.26, -0.1, -0.1, -0.05];
/// In levels: what lies beyond this is a click, and is cut.
const LARGEST_SAMPLE: f32 = 3.0;
/// A slicer's symbol counts as certain from the inverse of this on.
const DECISION_SLOPE: f32 = 3.0;
/// The step size per symbol, and the share of what was learnt that is lost in a span, which keeps a
/// bad start from lasting.
const STEP: f32 = 0.006;
const LEAK: f32 = 0.002;

#[derive(Clone, Debug, Blank)]
pub(crate) struct PulseDetector {
    /// What the pulse has beyond the usual one.
    learnt: [f32; TAPS],
    halves: [[f32; 2]; KEPT + MOST_SYMBOLS],
    decisions: [f32; KEPT + MOST_SYMBOLS],
    /// What the symbols so far say against the next being a mark.
    forward: f32,
}

impl PulseDetector {
    /// Takes the two halves of each symbol in levels, and the slicer's symbols. It `learns` only from a signal.
    pub(crate) fn detect(
        &mut self,
        halves: [&[f32]; 2],
        sliced: &[f32],
        learns: bool,
    ) -> [f32; MOST_SYMBOLS] {
        let count = sliced.len();
        for (n, &symbol) in sliced.iter().enumerate() {
            self.halves[KEPT + n] = halves.map(|half| limit(half[n], LARGEST_SAMPLE));
            self.decisions[KEPT + n] = limit(DECISION_SLOPE * symbol, 1.0);
        }
        let pulse: [f32; TAPS] = core::array::from_fn(|n| USUAL[n] + self.learnt[n]);
        let scale = 1.0 / (dot(&pulse, &pulse) + TINY);
        let [near, far] = [2, 4].map(|lag| scale * dot(&pulse[lag..], &pulse));
        let mut matched = [0.0; BACKWARD + MOST_SYMBOLS];
        for (n, symbol) in matched[..BACKWARD + count].iter_mut().enumerate() {
            *symbol = scale * dot(&pulse, &self.halves.as_flattened()[2 * n..])
                - far * (self.decisions[n] + self.decisions[n + 2 * REACH]);
        }
        let spill = |symbol: f32| near.signum() * limit(symbol, near.abs());
        let mut soft = [0.0; MOST_SYMBOLS];
        for (symbol, matched) in soft[..count].iter_mut().zip(matched.windows(BACKWARD + 1)) {
            let backward = matched[1..].iter().rfold(0.0, |later, matched| spill(matched - later));
            *symbol = limit(matched[0] - self.forward - backward, super::SUREST);
            self.forward = spill(matched[0] - self.forward);
        }
        if learns {
            self.learn(&pulse, count);
        }
        self.learnt = self.learnt.map(|tap| tap * (1.0 - LEAK) + TINY);
        self.halves.copy_within(count..count + KEPT, 0);
        self.decisions.copy_within(count..count + KEPT, 0);
        soft
    }

    fn learn(&mut self, pulse: &[f32; TAPS], count: usize) {
        for first in BACKWARD..BACKWARD + count {
            // A later symbol is heard with an earlier part of its pulse.
            let symbols = || self.decisions[first..=first + 2 * REACH].iter().rev();
            for (half, heard) in self.halves[first + REACH].into_iter().enumerate() {
                let expected: f32 =
                    symbols().zip(pulse[half..].iter().step_by(2)).map(|(a, b)| a * b).sum();
                let step = STEP * limit(heard - expected, 1.0);
                self.learnt[half..]
                    .iter_mut()
                    .step_by(2)
                    .zip(symbols())
                    .for_each(|(tap, symbol)| *tap += step * symbol);
            }
        }
    }
}

#[inline(always)]
fn limit(value: f32, most: f32) -> f32 {
    min(max(value, -most), most)
}

#[test]
fn it_learns_a_wide_pulse_and_then_makes_fewer_errors_than_the_slicer() {
    use super::SPAN;
    let (mut rng, mut noise) = (fastrand::Rng::with_seed(1), crate::channel::Noise::new(1));
    let sent = [(); 8000].map(|()| if rng.bool() { 1.0f32 } else { -1.0 });
    let (mut detector, mut errors) = (PulseDetector::BLANK, [0; 2]);
    for first in (SPAN..sent.len() - SPAN).step_by(SPAN) {
        let halves: [[f32; SPAN]; 2] = [-1, 1].map(|side| {
            let half = |n: usize| 0.8 * sent[n] + 0.45 * sent[n.wrapping_add_signed(side)];
            core::array::from_fn(|n| half(first + n) + 0.55 * noise.sample())
        });
        let sliced: [f32; SPAN] = core::array::from_fn(|n| (halves[0][n] + halves[1][n]) / 1.6);
        let soft = detector.detect([&halves[0], &halves[1]], &sliced, true);
        for n in (0..SPAN).filter(|_| first > 1000) {
            errors[0] += usize::from(sliced[n] * sent[first + n] < 0.0);
            errors[1] += usize::from(soft[n] * sent[first + n - DELAY] < 0.0);
        }
    }
    assert!(errors[0] > 100 && 2 * errors[1] < errors[0], "{errors:?}");
}
