//! Bell 202 with continuous phase, from a table.

use super::math::{Angle, sin, turn_of};
use super::{BAUD, TONES, check_sample_rate};
use crate::ConfigError;
use crate::internal::Blank;

/// Symbols that the rise takes, and the fall. That keeps key clicks within 1 kHz.
const RAMP_SYMBOLS: u32 = 3;
/// The height of a whole signal.
const FULL: i32 = 1 << 15;

/// Sends `true` as 1200 Hz and `false` as 2200 Hz. The signal rises on the first symbol's tone before
/// that symbol, and falls on the last one's after it.
#[derive(Clone, Debug, Blank)]
pub struct Modulator {
    /// A sample's turn of space and of mark, and its share of a symbol.
    steps: [Angle; 2],
    symbol_step: Angle,
    peak: i32,
    phase: Angle,
    /// The present tone's step, and the part of its symbol that is sent.
    step: Angle,
    elapsed: Angle,
    /// From 0 to `FULL`, and what a sample adds to it while it rises or falls.
    height: i32,
    slope: i32,
}

impl Modulator {
    /// Makes a modulator whose peak is `level` of full scale.
    ///
    /// # Errors
    /// Unless the sample rate is 8 to 48 kHz, and the level within ±1.
    pub fn new(sample_rate: u32, level: f32) -> Result<Self, ConfigError> {
        check_sample_rate(sample_rate, 48_000)?;
        Ok(Self {
            steps: [turn_of(TONES[0], sample_rate), turn_of(TONES[1], sample_rate)],
            symbol_step: turn_of(BAUD, sample_rate),
            peak: (32_767.0 * ConfigError::check("the level", level, -1.0..=1.0)?) as i32,
            ..Self::BLANK
        })
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [i16], symbols: &mut impl Iterator<Item = bool>) -> usize {
        for (count, sample) in buffer.iter_mut().enumerate() {
            let mut peak = self.peak;
            if self.height == FULL && self.slope == 0 {
                let has_ended;
                (self.elapsed, has_ended) = self.elapsed.overflowing_add(self.symbol_step);
                if has_ended {
                    self.change(symbols.next());
                }
            } else {
                if self.slope == 0 {
                    let Some(symbol) = symbols.next() else { return count };
                    (self.step, self.elapsed, self.slope) =
                        (self.steps[usize::from(symbol)], 0, self.steepness());
                }
                self.height = (self.height + self.slope).clamp(0, FULL);
                self.slope *= i32::from(self.height % FULL != 0);
                peak = peak * self.height / FULL;
            }
            self.phase = self.phase.wrapping_add(self.step);
            *sample = ((sin(self.phase) * peak) >> 15) as i16;
        }
        buffer.len()
    }

    fn steepness(&self) -> i32 {
        ((self.symbol_step >> 17) / RAMP_SYMBOLS) as i32
    }

    fn change(&mut self, symbol: Option<bool>) {
        let Some(symbol) = symbol else { return self.slope = -self.steepness() };
        let step = self.steps[usize::from(symbol)];
        // The old tone still has a share of this sample, in 256ths.
        let share = 256 - self.elapsed / (self.symbol_step >> 8);
        let correction = (self.step.wrapping_sub(step) as i32 >> 8) * share as i32;
        (self.phase, self.step) = (self.phase.wrapping_add_signed(correction), step);
    }
}
