//! From a matched filter's output to soft symbols, one symbol at a time: a rectifier for the clock's
//! spectral line, then sampling and level tracking. It assumes two levels, and frequent transitions.

use wide::f32x4;

use super::MOST_SYMBOLS;
use super::SPAN;
use super::clock::{DelayLine, Strobes, SymbolClock};
use super::level::LevelTracker;
use crate::internal::Blank;
use crate::kernel::{sum, total};
use crate::lanes::{LANES, load};
use crate::math::{TINY, min};

/// The eye counts as fully open at this multiple of the mean distance from the centre. Without a
/// limit, overshoot and clicks bury the clock's line: by 10 dB on raised-cosine pulses.
const EYE_LIMIT: f32 = 1.3;
/// What is left after a span of the earlier transitions' weight in the centre, and the most that
/// they may outweigh the new ones, so that a loud signal is soon forgotten.
const CENTRE_MEMORY: f32 = 0.85;
const MOST_MEMORY: f32 = 8.0;
/// A centre is forgotten at once if its squared error is this many times the mean square step
/// between symbols: it then lies outside the signal altogether.
const OUTSIDE: f32 = 4.0;

/// Finds the timing, level and centre of a two-level signal in spans of `LEN` samples.
#[derive(Clone, Debug, Blank)]
pub(crate) struct Slicer<const LEN: usize> {
    pub(crate) clock: SymbolClock,
    pub(crate) levels: LevelTracker,
    delay: DelayLine<LEN>,
    /// The clock works ahead of the level tracker, so it has a rough centre of its own.
    centre: f32,
    centre_weight: f32,
}

impl<const LEN: usize> Slicer<LEN> {
    pub(crate) fn set_up(&mut self, baud_tolerance: f32) {
        (self.clock, self.levels) = (SymbolClock::new(baud_tolerance), LevelTracker::default());
    }

    #[inline(always)]
    pub(crate) fn slice(&mut self, span: &[f32; LEN]) -> (Strobes, [f32; MOST_SYMBOLS]) {
        self.follow_centre(span);
        self.delay.push(span);
        // In place, because `map` on so long an array is not inlined.
        let mut eye = *span;
        eye.iter_mut().for_each(|sample| *sample = (*sample - self.centre).abs());
        let limit = EYE_LIMIT / LEN as f32 * sum(&eye);
        eye.iter_mut().for_each(|distance| *distance = min(*distance, limit));
        self.strobe(&eye)
    }

    /// Like `slice`, for a caller that knows better how open the eye is.
    pub(crate) fn slice_by(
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
        self.levels.normalise(&mut soft, strobes.count, self.clock.is_locked());
        (strobes, soft)
    }

    /// Samples a symbol apart that differ much lie on either side of the centre.
    #[inline(always)]
    fn follow_centre(&mut self, span: &[f32; LEN]) {
        let (symbol, earlier) = (LEN / SPAN, self.delay.newest(LEN / SPAN));
        let (mut weights, mut pulls) = (f32x4::ZERO, f32x4::ZERO);
        for n in (0..LEN).step_by(LANES) {
            let (now, before) = (
                load(&span[n..]),
                load(if n < symbol { &earlier[n..] } else { &span[n - symbol..] }),
            );
            let weight = (now - before) * (now - before);
            (weights, pulls) =
                (weights + weight, pulls + weight * (0.5 * (now + before) - self.centre));
        }
        let (weight, pull) = (total(weights) + TINY, total(pulls));
        self.centre_weight = min(CENTRE_MEMORY * self.centre_weight, MOST_MEMORY * weight) + weight;
        let outside = (pull / weight) * (pull / weight) > OUTSIDE / LEN as f32 * weight;
        self.centre += pull / if outside { weight } else { self.centre_weight };
    }
}

#[test]
fn it_reads_symbols_at_any_timing_level_and_offset() {
    let mut rng = fastrand::Rng::with_seed(1);
    let sent = [(); 410].map(|()| if rng.bool() { 1.0f32 } else { -1.0 });
    for (late, level, offset) in [(0.0, 1.0, 0.0), (0.5, 1e-3, 0.01), (0.3, 3e4, -2e4)] {
        // A matched filter's output runs straight from one symbol to the next.
        let signal = |time: f32| {
            let (before, part) = (time as usize, time - time as usize as f32);
            offset + level * (sent[before] + part * (sent[before + 1] - sent[before]))
        };
        let mut slicer = Slicer::<32>::BLANK;
        slicer.set_up(0.02);
        for span in 0..50 {
            let samples = core::array::from_fn(|n| signal((span * 32 + n) as f32 / 4.0 + late));
            let (strobes, soft) = slicer.slice(&samples);
            for (index, soft) in soft[..strobes.count].iter().enumerate().filter(|_| span > 20) {
                let symbol = sent[(strobes.now as f32 + strobes.time(index) + late + 0.5) as usize];
                assert!((soft - symbol).abs() < 0.4, "{late}: {soft} for {symbol}");
            }
        }
    }
}
