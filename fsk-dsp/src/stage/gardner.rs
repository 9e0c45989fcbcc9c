//! A Gardner loop, which follows the symbol timing of BPSK.
//!
//! Midway between two different symbols the signal crosses zero. If the strobes are late, that
//! sample already leans to the second symbol. It assumes symbols of about unit size, and needs no
//! carrier lock.

use crate::internal::Blank;
use crate::lanes::{Iq4, limit, sum};
use crate::math::TINY;

/// The loop gain per symbol while it searches and once it has settled, and then that of its rate.
const SEARCH_GAIN: f32 = 0.06;
const SETTLED_GAIN: f32 = 0.012;
const RATE_GAIN: f32 = 6e-5;
/// The greatest error of the symbol period that is followed.
const BAUD_TOLERANCE: f32 = 0.03;
/// The share of that error which is forgotten at each step without lock.
const RATE_LEAK: f32 = 1.0 / 64.0;
/// A clean transition gives a timing error of up to this. More is noise.
const LARGEST_ERROR: f32 = 2.0;
/// Only transitions show the timing. Random data has this many a symbol, and the gain makes up for
/// fewer, down to this many.
const USUAL_TRANSITIONS: f32 = 0.5;
const FEWEST_TRANSITIONS: f32 = 0.2;

/// Four symbols, each with the one before it and the sample midway.
#[derive(Clone, Copy)]
pub(crate) struct Transitions {
    pub(crate) before: Iq4,
    pub(crate) between: Iq4,
    pub(crate) now: Iq4,
}

#[derive(Clone, Debug, Default, Blank)]
pub(crate) struct GardnerLoop {
    /// The symbol period less 1.
    pub(crate) drift: f32,
}

impl GardnerLoop {
    /// How late the strobes are, when so many of the symbols are transitions.
    #[inline(always)]
    pub(crate) fn lateness(Transitions { before, between, now }: Transitions, density: f32) -> f32 {
        let errors = between.re * (now.re - before.re) + between.im * (now.im - before.im);
        sum(limit(errors, LARGEST_ERROR)) * USUAL_TRANSITIONS
            / density.clamp(FEWEST_TRANSITIONS, USUAL_TRANSITIONS)
    }

    /// Returns by how many symbols the next strobe must move. `settled` runs from 0 to 1.
    #[inline(always)]
    pub(crate) fn follow(&mut self, lateness: f32, settled: f32, is_locked: bool) -> f32 {
        let gain = SEARCH_GAIN + settled * (SETTLED_GAIN - SEARCH_GAIN);
        self.drift = if is_locked {
            let rate_gain = RATE_GAIN * (gain / SETTLED_GAIN) * (gain / SETTLED_GAIN);
            (self.drift - rate_gain * lateness).clamp(-BAUD_TOLERANCE, BAUD_TOLERANCE)
        } else {
            self.drift * (1.0 - RATE_LEAK) + TINY
        };
        -gain * lateness
    }
}

#[test]
fn it_learns_timing_and_rate_from_the_best_and_the_worst_start() {
    const PERIOD: f32 = 1.01;
    // Alternating symbols, which peak at whole periods.
    let signal = |time: f32| crate::math::phasor(time / PERIOD / 2.0).re.into();
    for start in [0.0, 0.45] {
        let (mut gardner, mut time) = (GardnerLoop::default(), start);
        for _ in 0..300 {
            let period = 1.0 + gardner.drift;
            let [before, between, now] = [-1.0, -0.5, 0.0]
                .map(|lag| Iq4::from_fn(|n| signal(time + (n as f32 + lag) * period)));
            let lateness = GardnerLoop::lateness(Transitions { before, between, now }, 1.0);
            time += 4.0 * period + gardner.follow(lateness, 0.5, true);
        }
        assert!(crate::math::wrap(time / PERIOD).abs() < 0.01, "{start}");
        assert!((gardner.drift - 0.01).abs() < 0.001, "{start}");
    }
}
