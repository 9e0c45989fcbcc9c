//! Continuous-phase frequency-shift keying.

use num_complex::Complex32;

use super::{SHORTEST_RAMP, SymbolTimer, fill_from, ramp};
use crate::internal::Blank;
use crate::math::{Phase, phasor};
use crate::{ConfigError, Tones};

#[derive(Clone, Copy, Debug, Blank)]
enum Key {
    Up,
    /// Samples of the rise that are sent.
    Rising(u32),
    Down,
    /// Samples of the fall that are left.
    Falling(u32),
}

/// Sends `true` as the mark tone and `false` as the space tone, without a jump in phase.
///
/// The signal rises on the first symbol's tone before that symbol, and falls on the last one's
/// after it, so every symbol has its full length and strength.
#[derive(Clone, Debug, Blank)]
pub struct FskModulator {
    /// Turns a sample of space and of mark.
    steps: [f32; 2],
    level: f32,
    timer: SymbolTimer,
    ramp_samples: u32,
    phase: Phase,
    symbol: bool,
    key: Key,
}

impl FskModulator {
    /// Makes a modulator whose peak is `level`. For IQ, the tones may be negative.
    ///
    /// # Errors
    /// If the baud is below 1, the level beyond ±1, or the sample rate too low for baud or tones.
    pub fn new(sample_rate: u32, baud: f32, tones: Tones, level: f32) -> Result<Self, ConfigError> {
        ConfigError::check("the baud", baud, 1.0..=100_000.0)?;
        let rate = ConfigError::check_sample_rate(sample_rate, 2.0 * baud)?;
        tones.check(-rate / 2.0..=rate / 2.0)?;
        Ok(Self {
            steps: [tones.space_hz / rate, tones.mark_hz / rate],
            level: ConfigError::check("the level", level, -1.0..=1.0)?,
            timer: SymbolTimer::new(rate, baud),
            ramp_samples: (rate * SHORTEST_RAMP.max(1.0 / baud)) as u32,
            phase: Phase::default(),
            symbol: true,
            key: Key::Up,
        })
    }

    /// The length of the rise, and of the fall, in samples: one symbol, but at least 2 ms.
    pub fn ramp_samples(&self) -> u32 {
        self.ramp_samples
    }

    /// Whether a transmission is under way.
    pub fn is_keyed(&self) -> bool {
        !matches!(self.key, Key::Up)
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [f32], mut symbols: impl Iterator<Item = bool>) -> usize {
        fill_from(buffer, || self.sample(&mut symbols).map(|z| z.im))
    }

    /// Like [`fill`](Self::fill), for IQ.
    pub fn fill_iq(
        &mut self,
        buffer: &mut [Complex32],
        mut symbols: impl Iterator<Item = bool>,
    ) -> usize {
        fill_from(buffer, || self.sample(&mut symbols))
    }

    fn sample(&mut self, symbols: &mut impl Iterator<Item = bool>) -> Option<Complex32> {
        if let Key::Up = self.key {
            self.symbol = symbols.next()?;
            self.timer.elapsed = 0;
            self.key = Key::Rising(0);
        }
        let mut step = self.steps[usize::from(self.symbol)];
        let mut height = self.ramp_samples;
        match self.key {
            Key::Rising(sent) => {
                height = sent;
                self.key =
                    if sent + 1 < self.ramp_samples { Key::Rising(sent + 1) } else { Key::Down };
            }
            Key::Falling(left) => {
                height = left - 1;
                self.key = if left > 1 { Key::Falling(left - 1) } else { Key::Up };
            }
            Key::Up | Key::Down => {
                if let Some(share) = self.timer.tick() {
                    match symbols.next() {
                        Some(symbol) => self.symbol = symbol,
                        None => self.key = Key::Falling(self.ramp_samples),
                    }
                    step += share * (self.steps[usize::from(self.symbol)] - step);
                }
            }
        }
        let amplitude = self.level * ramp(height as f32 / self.ramp_samples as f32);
        let sample = phasor(self.phase.turns()) * amplitude;
        self.phase.advance(step);
        Some(sample)
    }
}
