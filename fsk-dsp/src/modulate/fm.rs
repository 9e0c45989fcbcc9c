//! Frequency modulation.

use num_complex::Complex32;

use super::{SHORTEST_RAMP, ramp};
use crate::ConfigError;
use crate::math::{Phase, phasor, sanitise};

/// Turns audio into an FM carrier of amplitude 1, as IQ.
#[derive(Clone, Debug)]
pub struct FmModulator {
    turns_per_unit: f32,
    phase: Phase,
    /// How far the carrier has risen, from 0 to 1.
    height: f32,
    height_step: f32,
}

impl FmModulator {
    /// Makes a modulator in which a sample of 1.0 moves the carrier up by `deviation_hz`.
    ///
    /// # Errors
    /// If the sample rate or the deviation is out of range.
    pub fn new(sample_rate: u32, deviation_hz: f32) -> Result<Self, ConfigError> {
        let rate = ConfigError::check_sample_rate(sample_rate, 0.0)?;
        ConfigError::check("the deviation in Hz", deviation_hz, -1e9..=1e9)?;
        Ok(Self {
            turns_per_unit: deviation_hz / rate,
            phase: Phase::default(),
            height: 0.0,
            height_step: 1.0 / (SHORTEST_RAMP * rate),
        })
    }

    /// Whether the carrier is on, or still falling.
    pub fn is_keyed(&self) -> bool {
        self.height > 0.0
    }

    /// The next IQ sample. The carrier follows `is_keyed`, and rises and falls in 2 ms.
    pub fn modulate(&mut self, audio: f32, is_keyed: bool) -> Complex32 {
        let step = if is_keyed { self.height_step } else { -self.height_step };
        self.height = (self.height + step).clamp(0.0, 1.0);
        self.phase.advance(sanitise(audio) * self.turns_per_unit);
        phasor(self.phase.turns()) * ramp(self.height)
    }
}
