//! Pulse shaping for signals that go straight to an FM modulator.

use core::f32::consts::{FRAC_1_SQRT_2, PI};

use super::{SymbolTimer, fill_from, ramp};
use crate::ConfigError;
use crate::kernel::dot;
use crate::math::{phasor, sin, sinc};

/// Symbols that a pulse reaches to each side. With a roll-off of 0.2, what is cut off is 45 dB down.
const REACH: usize = 8;
/// Table entries a symbol. Straight lines between them err by less than -55 dB.
const STEPS: usize = 32;

/// The shape of one symbol.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pulse {
    /// A rectangle whose edges take this share of a symbol.
    Rounded(f32),
    /// A raised cosine with this roll-off, which needs no filter in the receiver.
    RaisedCosine(f32),
    /// A root raised cosine with this roll-off, for a receiver with the same filter.
    RootRaisedCosine(f32),
}

impl Pulse {
    /// The height at `t` symbols from the centre. A long run of equal symbols sums to 1.
    pub fn at(self, t: f32) -> f32 {
        let t = t.abs();
        match self {
            Self::Rounded(edge) => ramp((0.5 - t) / edge + 0.5),
            // This form of the raised cosine has no 0/0.
            Self::RaisedCosine(roll_off) => {
                sinc(t) * PI / 4.0 * (sinc(roll_off * t + 0.5) + sinc(roll_off * t - 0.5))
            }
            Self::RootRaisedCosine(roll_off) => {
                let x = 4.0 * roll_off * t;
                if t < 1e-3 {
                    1.0 - roll_off + 4.0 * roll_off / PI
                } else if (x - 1.0).abs() < 1e-3 {
                    let z = phasor(1.0 / (8.0 * roll_off));
                    roll_off * FRAC_1_SQRT_2 * ((1.0 + 2.0 / PI) * z.im + (1.0 - 2.0 / PI) * z.re)
                } else {
                    (sin(t * (1.0 - roll_off) / 2.0) + x * phasor(t * (1.0 + roll_off) / 2.0).re)
                        / (PI * t * (1.0 - x * x))
                }
            }
        }
    }
}

/// Sends symbols of any number of levels as shaped pulses.
///
/// The signal starts 8 symbols before the first symbol's centre and ends 8 after the last one's.
#[derive(Clone, Debug)]
pub struct BasebandModulator {
    /// For each step within a symbol, the heights of the overlapping pulses.
    pulses: [[f32; 2 * REACH]; STEPS + 1],
    /// The symbols whose pulses overlap now, newest first.
    symbols: [f32; 2 * REACH],
    /// Symbol times until the last pulse has died away.
    remaining: usize,
    timer: SymbolTimer,
}

impl BasebandModulator {
    /// Makes a modulator in which a long run of the symbol 1.0 gives `level`.
    ///
    /// # Errors
    /// If there are fewer than 2 samples a symbol, or baud, pulse or level is out of range.
    pub fn new(sample_rate: u32, baud: f32, pulse: Pulse, level: f32) -> Result<Self, ConfigError> {
        ConfigError::check("the baud", baud, 1.0..=100_000.0)?;
        let rate = ConfigError::check_sample_rate(sample_rate, 2.0 * baud)?;
        Self::at_any_rate(rate, baud, pulse, level)
    }

    pub(super) fn at_any_rate(
        rate: f32,
        baud: f32,
        pulse: Pulse,
        level: f32,
    ) -> Result<Self, ConfigError> {
        let (Pulse::Rounded(share) | Pulse::RaisedCosine(share) | Pulse::RootRaisedCosine(share)) =
            pulse;
        ConfigError::check("the roll-off", share, 0.05..=1.0)?;
        ConfigError::check("the level", level, -1.0..=1.0)?;
        Ok(Self {
            pulses: core::array::from_fn(|step| {
                core::array::from_fn(|age| {
                    let t = (step as f32 / STEPS as f32 + age as f32 - REACH as f32).abs();
                    level * pulse.at(t) * ramp(REACH as f32 - t)
                })
            }),
            symbols: [0.0; 2 * REACH],
            remaining: 0,
            timer: SymbolTimer::new(rate, baud),
        })
    }

    /// Whether a transmission is under way.
    pub fn is_keyed(&self) -> bool {
        self.remaining > 0
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [f32], mut symbols: impl Iterator<Item = f32>) -> usize {
        fill_from(buffer, || self.sample(&mut symbols))
    }

    #[inline]
    pub(super) fn sample(&mut self, symbols: &mut impl Iterator<Item = f32>) -> Option<f32> {
        if !self.is_keyed() {
            self.timer.elapsed = 0;
            self.shift_in(Some(symbols.next()?));
        }
        let sample = self.sum_of_pulses();
        if self.timer.tick().is_some() {
            self.shift_in(symbols.next());
        }
        Some(sample)
    }

    fn shift_in(&mut self, symbol: Option<f32>) {
        self.symbols.copy_within(..2 * REACH - 1, 1);
        self.symbols[0] = symbol.unwrap_or(0.0);
        self.remaining = if symbol.is_some() { 2 * REACH } else { self.remaining - 1 };
    }

    fn sum_of_pulses(&self) -> f32 {
        let place = self.timer.fraction() * STEPS as f32;
        let step = (place as usize).min(STEPS - 1);
        let (near, far) =
            (dot(&self.pulses[step], &self.symbols), dot(&self.pulses[step + 1], &self.symbols));
        near + (place - step as f32) * (far - near)
    }
}
