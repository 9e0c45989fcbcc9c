//! Level and DC tracking for two-level symbols.
//!
//! Three things move the slicing level, and each has its estimate:
//!
//! - A new signal or a jump in tuning. The midpoint of a transition is the slicing level whatever
//!   the data, so a quick mean of those finds it even when the offset exceeds the signal.
//! - Slow drift. The decisions' own errors follow that with less noise.
//! - AC coupling, which lets every run sag. The sag is predicted from the decisions, at a rate that
//!   is learnt from the signal.

use crate::math::{TINY, max, min, sqrt};

/// Gain a span of the quick estimates, which settle within about 24 symbols.
const QUICK_GAIN: f32 = 0.35;
/// The slow estimates start again from the quick ones if they differ by this share of the level.
const RESTART_BEYOND: f32 = 0.5;
/// Gain a symbol of the slow estimates.
const SLOW_GAIN: f32 = 1.0 / 64.0;
/// Gain a span of the scatter.
const SCATTER_GAIN: f32 = 1.0 / 8.0;
/// The fastest sag a symbol: a corner of 1/25 of the baud.
const FASTEST_SAG: f32 = 0.25;
/// Gain a span of the rate of sag, and the scatter above which decisions can't teach it.
const SAG_GAIN: f32 = 0.02;
const LEARN_BELOW_SCATTER: f32 = 0.3;

#[derive(Clone, Debug)]
pub(super) struct LevelTracker {
    previous: f32,
    quick_centre: f32,
    quick_level: f32,
    centre: f32,
    level: f32,
    /// The mean square error, as a share of the level's square.
    scatter: f32,
    sag_rate: f32,
    /// The predicted sag as a share of the level, and its derivative by the rate.
    sag: f32,
    sag_slope: f32,
}

impl Default for LevelTracker {
    fn default() -> Self {
        Self {
            previous: 0.0,
            quick_centre: 0.0,
            quick_level: 0.0,
            centre: 0.0,
            level: TINY,
            scatter: 1.0,
            sag_rate: 0.0,
            sag: 0.0,
            sag_slope: 0.0,
        }
    }
}

impl LevelTracker {
    /// The slicing level, in the input's units.
    pub(super) fn centre(&self) -> f32 {
        self.centre + self.sag * self.level
    }

    /// The distance of a symbol from the slicing level, in the input's units.
    pub(super) fn level(&self) -> f32 {
        self.level
    }

    pub(super) fn snr(&self) -> f32 {
        1.0 / (self.scatter + 1e-6)
    }

    /// Rescales the symbols of a span so that clean ones are ±1.
    #[inline]
    pub(super) fn normalise(&mut self, symbols: &mut [f32], locked: bool) {
        self.watch_transitions(symbols);
        let scale = 1.0 / self.level;
        let (mut drift, mut growth, mut scatter) = (0.0, 0.0, 0.0);
        let (mut gradient, mut curvature) = (0.0, 1.0);
        for symbol in symbols.iter_mut() {
            let soft = min(max((*symbol - self.centre) * scale - self.sag, -4.0), 4.0);
            let decision = 1f32.copysign(soft);
            let error = min(max(soft - decision, -1.0), 1.0);
            drift += error;
            growth += error * decision;
            scatter += error * error;
            gradient += error * self.sag_slope;
            curvature += self.sag_slope * self.sag_slope;
            let output = decision + self.sag;
            // The drift estimate takes over whatever is slower than it is.
            self.sag_slope = self.sag_slope * (1.0 - self.sag_rate - SLOW_GAIN) - output;
            self.sag -= self.sag_rate * output;
            *symbol = soft;
        }
        self.centre += SLOW_GAIN * drift * self.level;
        self.level = self.level * (1.0 + SLOW_GAIN * growth) + TINY;
        self.scatter += SCATTER_GAIN * (scatter / super::SPAN as f32 - self.scatter) + TINY;
        if locked && self.scatter < LEARN_BELOW_SCATTER {
            let step = SAG_GAIN * gradient / (curvature + 50.0);
            self.sag_rate = (self.sag_rate + step).clamp(0.0, FASTEST_SAG);
        }
        // With no coupling to discharge it, what is left of the sag must fade by itself.
        self.sag = self.sag * (1.0 - SLOW_GAIN) + TINY;
    }

    #[inline(always)]
    fn watch_transitions(&mut self, symbols: &[f32]) {
        let (mut weights, mut middles, mut sizes) = (TINY, 0.0, 0.0);
        for &symbol in symbols {
            let step = symbol - self.previous;
            let weight = step * step;
            weights += weight;
            middles += weight * (symbol + self.previous);
            sizes += weight * weight;
            self.previous = symbol;
        }
        let (centre, level) = (0.5 * middles / weights, 0.5 * sqrt(sizes / weights));
        // A span with only small steps is probably a run, and says nothing of the centre.
        let trust = min(level / (self.quick_level + TINY), 1.0);
        let trust = trust * trust;
        self.quick_centre += QUICK_GAIN * trust * trust * (centre - self.quick_centre) + TINY;
        self.quick_level += QUICK_GAIN * (level - self.quick_level) + TINY;
        if trust > 0.5 {
            let allowed = RESTART_BEYOND * self.quick_level;
            if (self.quick_centre - self.centre).abs() > allowed * (1.0 + 8.0 * self.sag_rate) {
                self.centre = self.quick_centre;
            }
            if self.level < 0.5 * self.quick_level || self.level > 2.0 * self.quick_level {
                self.level = self.quick_level + TINY;
            }
        }
    }
}
