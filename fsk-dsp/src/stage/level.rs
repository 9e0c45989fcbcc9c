//! Level and DC tracking for two-level symbols: decision-directed AGC, and baseline restoration by
//! decision feedback. It assumes one sample a symbol, and that most decisions are right.
//!
//! Three things move the slicing level, and each has its estimate:
//!
//! - Slow drift. The decisions' own errors follow that with little noise.
//! - AC coupling, which lets every run sag. The sag is predicted from the decisions, at a rate that
//!   is learnt from the signal.
//! - A new signal or a jump in tuning. The midpoint of a transition is the slicing level whatever
//!   the data, so a quick mean of those finds it even when the offset exceeds the signal. The slow
//!   estimates start again from there when it explains the symbols much better than they do.

use wide::f32x4;

use super::{LEAST_NOISE, MOST_SYMBOLS, SPAN, SUREST, fours};
use crate::internal::Blank;
use crate::kernel::total;
use crate::lanes::{LANES, delayed, limit, load};
use crate::math::{TINY, max, sqrt};

/// The smoothing factor per span of the quick estimates, which settle within about 16 symbols.
const QUICK_GAIN: f32 = 0.5;
/// The slow estimates start again once the quick ones have this advantage, where 0 is a draw and
/// 1 is a perfect fit against a bad one.
const RESTART_ADVANTAGE: f32 = 0.3;
/// While the scatter of a span is below this, the slow estimates are right, unless they have seen
/// no transition for this many symbols although the clock has.
const GOOD_FIT: f32 = 0.15;
const LONGEST_RUN: usize = 64;
/// The loop gain per symbol of the slow estimates.
const SLOW_GAIN: f32 = 1.0 / 100.0;
/// The smoothing factor per span of the scatter, which is the mean square error.
const SCATTER_GAIN: f32 = 1.0 / 8.0;
/// The fastest sag a symbol: a corner of 1/25 of the baud.
const FASTEST_SAG: f32 = 0.25;
/// The step size per span (normalised LMS) of the rate of sag, and the scatter above which
/// decisions can't teach it. Below that the slow estimates do not start again either.
const SAG_GAIN: f32 = 0.02;
const LEARN_BELOW_SCATTER: f32 = 0.3;
/// Keeps a span that says little about the sag from taking a long step.
const REGULARISATION: f32 = 50.0;
/// Quick estimates this many times the present level are left from a louder signal, and are dropped.
const STALE: f32 = 4.0;

#[derive(Clone, Copy, Debug, Blank)]
struct Levels {
    centre: f32,
    /// The distance of a symbol from the centre.
    level: f32,
}

impl Levels {
    /// The squared errors of four symbols, less `sag`, from the nearer level.
    #[inline(always)]
    fn misfit(self, symbols: f32x4, sag: f32) -> f32x4 {
        let errors = (symbols - (self.centre + sag * self.level)).abs() - self.level;
        errors * errors
    }
}

#[derive(Clone, Debug, Blank)]
pub(crate) struct LevelTracker {
    slow: Levels,
    quick: Levels,
    advantage: f32,
    previous: f32,
    /// Symbols since the last span whose decisions differed.
    run: usize,
    /// The mean square error, as a share of the level's square.
    scatter: f32,
    sag_rate: f32,
    /// The predicted sag as a share of the level, and its derivative by the rate.
    sag: f32,
    sag_slope: f32,
}

impl Default for LevelTracker {
    fn default() -> Self {
        let levels = Levels { centre: 0.0, level: TINY };
        Self {
            slow: levels,
            quick: levels,
            advantage: 0.0,
            previous: 0.0,
            run: 0,
            scatter: 1.0,
            sag_rate: 0.0,
            sag: 0.0,
            sag_slope: 0.0,
        }
    }
}

impl LevelTracker {
    /// The slicing level, in the input's units.
    pub(crate) fn centre(&self) -> f32 {
        self.slow.centre + self.sag * self.slow.level
    }

    /// The distance of a symbol from the slicing level, in the input's units.
    pub(crate) fn level(&self) -> f32 {
        self.slow.level
    }

    pub(crate) fn snr(&self) -> f32 {
        1.0 / (self.scatter + LEAST_NOISE)
    }

    /// Rescales the symbols of a span so that clean ones are ±1.
    #[inline(always)]
    pub(crate) fn normalise(&mut self, span: &mut [f32; MOST_SYMBOLS], count: usize, locked: bool) {
        self.consider_restart(span, count, locked);
        let (scale, mut slopes) = (1.0 / self.slow.level, [0.0; MOST_SYMBOLS]);
        // Each decision moves the sag under the next, so only this part goes a symbol at a time.
        for (symbol, slope) in span.iter_mut().zip(&mut slopes).take(count) {
            *symbol = (*symbol - self.slow.centre) * scale - self.sag;
            *slope = self.sag_slope;
            // The drift estimate takes over whatever is slower than it is.
            self.sag_slope = self.sag_slope * (1.0 - self.sag_rate - SLOW_GAIN)
                - (1f32.copysign(*symbol) + self.sag);
            self.sag = self.sag * (1.0 - self.sag_rate) - self.sag_rate.copysign(*symbol);
        }
        let mut sums = [f32x4::ZERO; 6];
        for (first, is_symbol) in fours(count) {
            let (soft, slope) = (limit(load(&span[first..]), SUREST), load(&slopes[first..]));
            let decision = f32x4::ONE.flipsign(soft);
            let error = limit(soft - decision, 1.0);
            let terms =
                [error, error * decision, error * error, decision, error * slope, slope * slope];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term & is_symbol);
            span[first..][..LANES].copy_from_slice(soft.as_array());
        }
        let [drift, growth, scatter, balance, gradient, curvature] = sums.map(total);
        self.run = if balance.abs() < count as f32 { 0 } else { self.run.saturating_add(SPAN) };
        self.slow.centre += SLOW_GAIN * drift * self.slow.level;
        self.slow.level = self.slow.level * (1.0 + SLOW_GAIN * growth) + TINY;
        self.scatter += SCATTER_GAIN * (scatter / SPAN as f32 - self.scatter) + TINY;
        if locked && self.scatter < LEARN_BELOW_SCATTER {
            let step = SAG_GAIN * gradient / (curvature + REGULARISATION);
            self.sag_rate = (self.sag_rate + step).clamp(0.0, FASTEST_SAG);
        }
        // With no coupling to discharge it, what is left of the sag must fade by itself.
        self.sag = self.sag * (1.0 - SLOW_GAIN) + TINY;
    }

    #[inline(always)]
    fn consider_restart(&mut self, span: &[f32; MOST_SYMBOLS], count: usize, locked: bool) {
        let mut sums = [f32x4::ZERO; 5];
        for (first, is_symbol) in fours(count) {
            let (symbols, before) =
                (load(&span[first..]), first.checked_sub(1).map_or(self.previous, |n| span[n]));
            let before = delayed(before, symbols);
            let weights = (symbols - before) * (symbols - before);
            let terms = [
                self.slow.misfit(symbols, self.sag),
                self.quick.misfit(symbols, 0.0),
                weights,
                weights * (symbols + before),
                weights * weights,
            ];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term & is_symbol);
        }
        self.previous = count.checked_sub(1).map_or(self.previous, |last| span[last]);
        let [slow, quick, weights, middles, sizes] = sums.map(total);
        let weights = weights + TINY;
        let stuck = locked && self.run > LONGEST_RUN;
        let fits = slow < GOOD_FIT * SPAN as f32 * self.slow.level * self.slow.level && !stuck;
        let advantage = if fits { 0.0 } else { (slow - quick) / (slow + quick + TINY) };
        self.advantage += QUICK_GAIN * (advantage - self.advantage) + TINY;

        // A run has no transitions to learn from.
        if !fits || self.run == 0 {
            let (centre, level) = (0.5 * middles / weights, 0.5 * sqrt(sizes / weights));
            let stale = max(self.quick.level, (self.quick.centre - centre).abs()) > STALE * level;
            let gain = if stale && !fits { 1.0 } else { QUICK_GAIN };
            self.quick.centre += gain * (centre - self.quick.centre) + TINY;
            self.quick.level += gain * (level - self.quick.level) + TINY;
        }
        // Noise makes a long run look like a small signal beside the true one.
        let still_reads = self.scatter < LEARN_BELOW_SCATTER && !stuck;
        if self.advantage > RESTART_ADVANTAGE && !still_reads {
            (self.slow, self.sag) = (self.quick, 0.0);
        }
    }
}

#[test]
fn it_finds_symbols_under_an_offset_that_is_larger_than_they_are() {
    let (mut tracker, mut rng) = (LevelTracker::default(), fastrand::Rng::with_seed(1));
    for span in 0..100 {
        let sent = [(); 8].map(|()| if rng.bool() { 1.0f32 } else { -1.0 });
        let mut symbols = core::array::from_fn(|n| 3.0 + 0.2 * sent[n % 8]);
        tracker.normalise(&mut symbols, 8, true);
        let is_clean = symbols.iter().zip(sent).all(|(symbol, sent)| (symbol - sent).abs() < 0.2);
        assert!(span < 30 || is_clean, "{span}: {symbols:?}");
    }
}
