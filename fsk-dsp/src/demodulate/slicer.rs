//! From a matched filter's output to soft symbols, one symbol at a time.

use super::MOST_SYMBOLS;
use super::SPAN;
use super::clock::{DelayLine, Strobes, SymbolClock};
use super::level::LevelTracker;
use crate::kernel::{dot, sum};
use crate::math::{TINY, min};

/// The eye counts as fully open at this multiple of the mean distance from the centre. Without a
/// limit, overshoot and clicks bury the clock's line: by 10 dB on raised-cosine pulses.
const EYE_LIMIT: f32 = 1.3;
/// What is left after a span of the earlier transitions' weight in the centre, and the most that
/// they may outweigh the new ones, so that a loud signal is soon forgotten.
const CENTRE_MEMORY: f32 = 0.85;
const MOST_MEMORY: f32 = 8.0;

/// Finds the timing, level and centre of a two-level signal in spans of `LEN` samples.
#[derive(Clone, Debug)]
pub(super) struct Slicer<const LEN: usize> {
    pub(super) clock: SymbolClock,
    pub(super) levels: LevelTracker,
    delay: DelayLine<LEN>,
    /// The clock works ahead of the level tracker, so it has a rough centre of its own.
    centre: f32,
    centre_weight: f32,
}

impl<const LEN: usize> Slicer<LEN> {
    pub(super) fn new(baud_tolerance: f32) -> Self {
        Self {
            clock: SymbolClock::new(baud_tolerance),
            levels: LevelTracker::default(),
            delay: DelayLine::default(),
            centre: 0.0,
            centre_weight: 0.0,
        }
    }

    #[inline]
    pub(super) fn slice(&mut self, span: &[f32; LEN]) -> (Strobes, [f32; MOST_SYMBOLS]) {
        self.delay.push(span);
        self.follow_centre(span);
        let distances = span.map(|sample| (sample - self.centre).abs());
        let limit = EYE_LIMIT / LEN as f32 * sum(&distances);
        self.strobe(&distances.map(|distance| min(distance, limit)))
    }

    /// Like `slice`, for a caller that knows better how open the eye is.
    pub(super) fn slice_by(
        &mut self,
        span: &[f32; LEN],
        eye: &[f32; LEN],
    ) -> (Strobes, [f32; MOST_SYMBOLS]) {
        self.delay.push(span);
        self.strobe(eye)
    }

    #[inline(always)]
    fn strobe(&mut self, eye: &[f32; LEN]) -> (Strobes, [f32; MOST_SYMBOLS]) {
        let strobes = self.clock.advance(eye);
        let mut soft = self.delay.strobed(&strobes, 0.0);
        self.levels.normalise(&mut soft[..strobes.count], self.clock.is_locked());
        (strobes, soft)
    }

    /// Samples a symbol apart that differ much lie on either side of the centre.
    #[inline(always)]
    fn follow_centre(&mut self, span: &[f32; LEN]) {
        let before = &self.delay.newest(LEN + LEN / SPAN)[..LEN];
        let (mut weights, mut offsets) = ([0.0; LEN], [0.0; LEN]);
        for n in 0..LEN {
            weights[n] = (span[n] - before[n]) * (span[n] - before[n]);
            offsets[n] = 0.5 * (span[n] + before[n]) - self.centre;
        }
        let weight = sum(&weights) + TINY;
        self.centre_weight = min(CENTRE_MEMORY * self.centre_weight, MOST_MEMORY * weight) + weight;
        let pull = dot(&weights, &offsets);
        // A centre that lies outside the signal altogether is not worth remembering.
        let outside = (pull / weight) * (pull / weight) > 4.0 * weight / LEN as f32;
        self.centre += pull / if outside { weight } else { self.centre_weight };
    }
}
