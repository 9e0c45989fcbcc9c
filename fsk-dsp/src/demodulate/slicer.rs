//! From a matched filter's output to soft symbols, one symbol at a time.

use super::SPAN;
use super::clock::{DelayLine, Strobes, SymbolClock};
use super::level::LevelTracker;
use super::symbols::MOST_SYMBOLS;

/// Finds the timing, level and centre of a two-level signal in spans of `LEN` samples.
#[derive(Clone, Debug)]
pub(super) struct Slicer<const LEN: usize> {
    pub(super) clock: SymbolClock,
    pub(super) levels: LevelTracker,
    delay: DelayLine<LEN>,
}

impl<const LEN: usize> Slicer<LEN> {
    pub(super) fn new(baud_tolerance: f32) -> Self {
        Self {
            clock: SymbolClock::new(baud_tolerance),
            levels: LevelTracker::default(),
            delay: DelayLine::default(),
        }
    }

    #[inline]
    pub(super) fn slice(&mut self, span: &[f32; LEN]) -> (Strobes, [f32; MOST_SYMBOLS]) {
        self.delay.push(span);
        // The step over one symbol is greatest between symbol centres, and is blind to DC.
        let before = self.delay.newest(LEN + LEN / SPAN);
        let eye: [f32; LEN] =
            core::array::from_fn(|n| (span[n] - before[n]) * (span[n] - before[n]));
        let strobes = self.clock.advance(&eye);
        let mut soft = [0.0; MOST_SYMBOLS];
        for (index, symbol) in soft[..strobes.count].iter_mut().enumerate() {
            *symbol = self.delay.at(strobes.time(index));
        }
        self.levels.normalise(&mut soft[..strobes.count], self.clock.is_locked());
        (strobes, soft)
    }
}
