//! The loops that follow a BPSK signal, joined: an AGC, then carrier, lock and timing.

use num_complex::Complex32;

use super::costas::CostasLoop;
use super::gardner::{GardnerLoop, Transitions};
use super::lock::LockDetector;
use super::{SPAN, SUREST};
use crate::internal::Blank;
use crate::lanes::{Iq4, LANES, delayed, limit, sum};
use crate::math::{TINY, TINY_AMPLITUDE, max, min};

/// The AGC's smoothing factor per symbol.
const LEVEL_GAIN: f32 = 1.0 / 32.0;
/// The level stays within these multiples of the latest symbols' size. So a burst far above the
/// noise is taken up at once, and one that has ended is let go.
const LOWEST_LEVEL: f32 = 0.5;
const HIGHEST_LEVEL: f32 = 5.0;

/// Symbols that the loops take at once. Their response is far slower than that.
pub(crate) const GROUP: usize = LANES;
const _: () = assert!(SPAN.is_multiple_of(GROUP));

#[derive(Clone, Debug, Blank)]
pub(crate) struct Loops {
    level: f32,
    pub(crate) carrier: CostasLoop,
    pub(crate) lock: LockDetector,
    pub(crate) timing: GardnerLoop,
    previous: Complex32,
}

impl Loops {
    pub(crate) fn new(baud: f32) -> Self {
        Self {
            level: TINY,
            carrier: CostasLoop::new(baud),
            lock: LockDetector::new(),
            timing: GardnerLoop::default(),
            previous: Complex32::ZERO,
        }
    }

    /// Takes the matched filter's output half a symbol before each strobe, and at the strobes.
    /// Returns the soft symbols, and by how many symbols the next strobe must move.
    #[inline(always)]
    pub(crate) fn track(&mut self, between: Iq4, strobed: Iq4) -> ([f32; GROUP], f32) {
        let size = sum(strobed.norm()) / GROUP as f32;
        let followed = self.level + GROUP as f32 * LEVEL_GAIN * (size - self.level);
        self.level = min(max(followed, LOWEST_LEVEL * size), HIGHEST_LEVEL * size) + TINY_AMPLITUDE;

        let back = self.carrier.derotation() * Iq4::splat((1.0 / self.level).into());
        let now = strobed * back;
        let before =
            Iq4 { re: delayed(self.previous.re, now.re), im: delayed(self.previous.im, now.im) };
        self.previous = Complex32::new(now.re.as_array()[GROUP - 1], now.im.as_array()[GROUP - 1]);
        let transitions = Transitions { before, between: between * back, now };

        let lateness = GardnerLoop::lateness(transitions, self.lock.transitions);
        self.lock.measure(transitions);
        let settled = self.lock.settled();
        self.carrier.follow(now, settled);
        let nudge = self.timing.follow(lateness, settled.unwrap_or(0.0), self.lock.is_locked());
        (limit(now.re, SUREST).to_array(), nudge)
    }
}
