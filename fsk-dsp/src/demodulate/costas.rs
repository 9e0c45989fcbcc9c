//! The loops that follow a BPSK signal: its level, its carrier (Costas) and its clock (Gardner).

use core::f32::consts::TAU;

use num_complex::Complex32;

use super::SPAN;
use crate::lanes::{Iq4, LANES};
use crate::math::{TINY, max, min};

/// The carrier loop's noise bandwidth as a share of the baud: while it searches, and the least
/// once it is locked. In Hz, it must also follow a low satellite's Doppler of 100 Hz a second.
const SEARCH_BANDWIDTH: f32 = 0.04;
const LEAST_BANDWIDTH: f32 = 0.008;
const DOPPLER_BANDWIDTH: f32 = 40.0;
/// The clock loop's gain a symbol while it searches and once it is locked, and that of its rate.
const SEARCH_CLOCK_GAIN: f32 = 0.06;
const CLOCK_GAIN: f32 = 0.012;
const CLOCK_RATE_GAIN: f32 = 6e-5;
/// The clock keeps its wide loop for this many symbols of lock, to learn the rate.
const SETTLING: f32 = 384.0;
/// The greatest error of the symbol period that is followed.
const BAUD_TOLERANCE: f32 = 0.03;
/// Gains a symbol of the level, and of the measures of lock.
const LEVEL_GAIN: f32 = 1.0 / 32.0;
const LOCK_GAIN: f32 = 1.0 / 64.0;
/// The mean cosine of twice the phase error: 0 ± 0.06 on noise, and 0.37 at an Eb/N0 of 0 dB.
const LOCK_ABOVE: f32 = 0.35;
const UNLOCK_BELOW: f32 = 0.17;
/// The power midway through a transition is 0.04 with the clock in step, and 0.25 while it slips.
const SLIPPING_ABOVE: f32 = 0.2;
/// A plain carrier has no transitions. Unscrambled flags have one for every four symbols.
const FEWEST_TRANSITIONS: f32 = 0.06;

/// Symbols that the loops take at once. Their response is far slower than that.
pub(super) const GROUP: usize = LANES;
const _: () = assert!(SPAN.is_multiple_of(GROUP));

#[derive(Clone, Debug)]
pub(super) struct Loops {
    bandwidth: f32,
    level: f32,
    /// In turns at the next symbol, and in turns a symbol.
    pub(super) phase: f32,
    pub(super) frequency: f32,
    /// The symbol period less 1.
    pub(super) drift: f32,
    previous: Complex32,
    alignment: f32,
    transitions: f32,
    scatter: f32,
    /// Summed over transitions: their weight, and how far from 0 their middles are beyond noise.
    crossings: [f32; 2],
    /// Symbols since the carrier locked.
    locked_for: Option<f32>,
}

impl Loops {
    pub(super) fn new(baud: f32) -> Self {
        Self {
            bandwidth: (DOPPLER_BANDWIDTH / baud).clamp(LEAST_BANDWIDTH, SEARCH_BANDWIDTH),
            level: TINY,
            phase: 0.0,
            frequency: 0.0,
            drift: 0.0,
            previous: Complex32::ZERO,
            alignment: 0.0,
            transitions: 0.0,
            scatter: 1.0,
            crossings: [0.0; 2],
            locked_for: None,
        }
    }

    /// Whether there is a carrier with data on it.
    pub(super) fn is_locked(&self) -> bool {
        self.locked_for.is_some() && self.transitions > FEWEST_TRANSITIONS
    }

    pub(super) fn snr(&self) -> f32 {
        1.0 / (self.scatter + 1e-6)
    }

    /// Takes the matched filter's output half a symbol before each strobe, and at the strobes.
    /// Returns the soft symbols, and by how many symbols the next strobe must move.
    #[inline(always)]
    pub(super) fn track(&mut self, between: Iq4, strobed: Iq4) -> ([f32; GROUP], f32) {
        let sum = |lanes: wide::f32x4| lanes.to_array().iter().sum::<f32>();
        let limit =
            |lanes: wide::f32x4, most: f32| lanes.fast_max((-most).into()).fast_min(most.into());
        let size = sum(strobed.norm()) / GROUP as f32;
        // A burst far above the noise is taken up at once, and one that has ended is let go.
        let followed = self.level + GROUP as f32 * LEVEL_GAIN * (size - self.level);
        self.level = min(max(followed, size / 2.0), 5.0 * size) + 1e-15;
        let turns = self.phase + self.frequency * wide::f32x4::from_array([0.0, 1.0, 2.0, 3.0]);
        let back = Iq4::phasor(-turns) * Iq4::splat((1.0 / self.level).into());
        let (between, now) = (between * back, strobed * back);
        let ([a, b, c, d], [e, f, g, h]) = (now.re.to_array(), now.im.to_array());
        let before =
            Iq4 { re: [self.previous.re, a, b, c].into(), im: [self.previous.im, e, f, g].into() };
        self.previous = Complex32::new(d, h);

        let phase_error = sum(limit(now.im.flipsign(now.re), 1.0)) / TAU;
        let lateness = between.re * (now.re - before.re) + between.im * (now.im - before.im);
        // Only transitions show the timing, so the gain makes up for a lack of them.
        let lateness = sum(limit(lateness, 2.0)) * 0.5 / self.transitions.clamp(0.2, 0.5);
        let follow =
            |mean: &mut f32, sum: f32| *mean += LOCK_GAIN * (sum - GROUP as f32 * *mean) + TINY;
        follow(
            &mut self.alignment,
            sum((now.re * now.re - now.im * now.im) / (now.norm_sqr() + 1e-9)),
        );
        follow(
            &mut self.transitions,
            sum(0.5 - wide::f32x4::splat(0.5).flipsign(now.re * before.re)),
        );
        follow(&mut self.scatter, sum(now.im * now.im));
        let weights = limit((-now.re * before.re).fast_max(0.0.into()), 1.0);
        follow(&mut self.crossings[0], sum(weights));
        follow(
            &mut self.crossings[1],
            sum(weights * (between.re * between.re - between.im * between.im)),
        );
        let is_slipping = self.crossings[1] > SLIPPING_ABOVE * self.crossings[0];
        self.locked_for = match self.locked_for {
            None if self.alignment > LOCK_ABOVE => Some(0.0),
            // A plain carrier teaches the clock nothing, and a clock that slips must learn again.
            Some(_) if self.alignment > UNLOCK_BELOW && (is_slipping || !self.is_locked()) => {
                Some(0.0)
            }
            Some(symbols) if self.alignment > UNLOCK_BELOW => {
                Some(min(symbols + GROUP as f32, SETTLING))
            }
            _ => None,
        };

        // The gains of a second-order loop with a damping of 0.7.
        let settled = self.locked_for.unwrap_or(0.0) / SETTLING;
        let bandwidth = SEARCH_BANDWIDTH + settled * (self.bandwidth - SEARCH_BANDWIDTH);
        self.phase += GROUP as f32 * self.frequency + 8.0 / 3.0 * bandwidth * phase_error;
        let clock_gain = SEARCH_CLOCK_GAIN + settled * (CLOCK_GAIN - SEARCH_CLOCK_GAIN);
        if self.locked_for.is_some() {
            self.frequency += 32.0 / 9.0 * bandwidth * bandwidth * phase_error;
        }
        if self.is_locked() {
            let rate_gain = CLOCK_RATE_GAIN * (clock_gain / CLOCK_GAIN) * (clock_gain / CLOCK_GAIN);
            self.drift = (self.drift - rate_gain * lateness).clamp(-BAUD_TOLERANCE, BAUD_TOLERANCE);
        } else {
            self.drift = self.drift * (1.0 - LOCK_GAIN) + TINY;
        }
        (limit(now.re, 4.0).to_array(), -clock_gain * lateness)
    }
}
