//! A lock detector for BPSK, which also measures the signal.
//!
//! With the carrier in lock, the symbols lie along the real axis, and the mean cosine of twice
//! their phase is large. It assumes symbols of about unit size.

use wide::f32x4;

use super::LEAST_NOISE;
use super::gardner::Transitions;
use crate::internal::Blank;
use crate::lanes::{LANES, limit, sum};
use crate::math::{TINY, min};

/// The smoothing factor per symbol of the means.
const GAIN: f32 = 1.0 / 64.0;
/// The mean cosine of twice the phase error: 0 ± 0.06 on noise, and 0.37 at an Eb/N0 of 0 dB.
const LOCK_ABOVE: f32 = 0.35;
const UNLOCK_BELOW: f32 = 0.17;
/// The power midway through a transition is 0.04 with the clock in step, and 0.25 while it slips.
const SLIPPING_ABOVE: f32 = 0.2;
/// A plain carrier has no transitions. Unscrambled flags have one for every four symbols.
const FEWEST_TRANSITIONS: f32 = 0.06;
/// The loops narrow over this many symbols of lock, so that the clock can learn the rate.
const SETTLING: f32 = 384.0;
/// A symbol weaker than this is silence, and has no phase.
const LEAST_POWER: f32 = 1e-9;

#[derive(Clone, Debug, Blank)]
pub(crate) struct LockDetector {
    alignment: f32,
    /// The share of the symbols that differ from the one before.
    pub(crate) transitions: f32,
    /// The power in quadrature, which is noise.
    scatter: f32,
    /// Over the transitions: their weight, and the power of their middles beyond noise.
    crossing_weight: f32,
    crossing_power: f32,
    /// Symbols since the carrier locked.
    locked_for: Option<f32>,
}

impl LockDetector {
    pub(crate) fn new() -> Self {
        Self {
            alignment: 0.0,
            transitions: 0.0,
            scatter: 1.0,
            crossing_weight: 0.0,
            crossing_power: 0.0,
            locked_for: None,
        }
    }

    /// Whether there is a carrier with data on it.
    pub(crate) fn is_locked(&self) -> bool {
        self.locked_for.is_some() && self.transitions > FEWEST_TRANSITIONS
    }

    /// With any carrier in lock, how far the loops may narrow, from 0 to 1.
    pub(crate) fn settled(&self) -> Option<f32> {
        self.locked_for.map(|symbols| symbols / SETTLING)
    }

    pub(crate) fn snr(&self) -> f32 {
        1.0 / (self.scatter + LEAST_NOISE)
    }

    #[inline(always)]
    pub(crate) fn measure(&mut self, Transitions { before, between, now }: Transitions) {
        let follow =
            |mean: &mut f32, lanes| *mean += GAIN * (sum(lanes) - LANES as f32 * *mean) + TINY;
        follow(
            &mut self.alignment,
            (now.re * now.re - now.im * now.im) / (now.norm_sqr() + LEAST_POWER),
        );
        follow(&mut self.transitions, 0.5 - f32x4::splat(0.5).flipsign(now.re * before.re));
        follow(&mut self.scatter, now.im * now.im);
        let weights = limit((-now.re * before.re).fast_max(0.0.into()), 1.0);
        follow(&mut self.crossing_weight, weights);
        follow(
            &mut self.crossing_power,
            weights * (between.re * between.re - between.im * between.im),
        );
        let is_slipping = self.crossing_power > SLIPPING_ABOVE * self.crossing_weight;
        self.locked_for = match self.locked_for {
            None if self.alignment > LOCK_ABOVE => Some(0.0),
            // A plain carrier teaches the clock nothing, and a clock that slips must learn again.
            Some(_) if self.alignment > UNLOCK_BELOW && (is_slipping || !self.is_locked()) => {
                Some(0.0)
            }
            Some(symbols) if self.alignment > UNLOCK_BELOW => {
                Some(min(symbols + LANES as f32, SETTLING))
            }
            _ => None,
        };
    }
}

#[test]
fn data_locks_and_settles_but_noise_and_a_plain_carrier_do_not() {
    use crate::lanes::Iq4;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut outcome = |turns: fn(f32) -> f32| {
        let mut detector = LockDetector::new();
        for _ in 0..200 {
            let [before, now] =
                [(); 2].map(|()| Iq4::from_fn(|_| crate::math::phasor(turns(rng.f32()))));
            detector.measure(Transitions {
                before,
                between: (before + now) * Iq4::splat(0.5.into()),
                now,
            });
        }
        (detector.is_locked(), detector.settled())
    };
    assert_eq!(outcome(|random| if random < 0.5 { 0.0 } else { 0.5 }), (true, Some(1.0)));
    assert_eq!(outcome(|random| random), (false, None));
    assert_eq!(outcome(|_| 0.0), (false, Some(0.0)));
}
