//! The two frequencies of an FSK signal.

use core::ops::RangeInclusive;

use crate::ConfigError;

/// The frequencies of mark (1) and space (0). Either may be the higher.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tones {
    /// The frequency of a 1, and of the idle line.
    pub mark_hz: f32,
    /// The frequency of a 0.
    pub space_hz: f32,
}

impl Tones {
    /// The lowest audio tone in Hz. No radio passes less, and hum lives there.
    const LOWEST_AUDIO: f32 = 200.0;
    /// The highest audio tone in Hz.
    const HIGHEST_AUDIO: f32 = 100_000.0;

    /// Tones at these frequencies.
    pub const fn new(mark_hz: f32, space_hz: f32) -> Self {
        Self { mark_hz, space_hz }
    }

    /// Mark and space exchanged, as the other sideband gives them.
    #[must_use]
    pub const fn reversed(self) -> Self {
        Self::new(self.space_hz, self.mark_hz)
    }

    /// The same shift and sense around another centre.
    #[must_use]
    pub const fn centred_on(self, centre_hz: f32) -> Self {
        Self::new(centre_hz + self.deviation_hz(), centre_hz - self.deviation_hz())
    }

    /// The frequency midway between the tones.
    pub const fn centre_hz(self) -> f32 {
        (self.mark_hz + self.space_hz) / 2.0
    }

    /// The distance between the tones.
    pub const fn shift_hz(self) -> f32 {
        (self.mark_hz - self.space_hz).abs()
    }

    /// How far mark lies above the centre.
    pub(crate) const fn deviation_hz(self) -> f32 {
        (self.mark_hz - self.space_hz) / 2.0
    }

    pub(crate) fn check(self, range: RangeInclusive<f32>) -> Result<(), ConfigError> {
        ConfigError::check("the mark tone in Hz", self.mark_hz, range.clone())?;
        ConfigError::check("the space tone in Hz", self.space_hz, range)?;
        Ok(())
    }

    /// Checks that these are audio tones, with a shift of `shifts` times the baud, and that the
    /// sample rate can carry them.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub(crate) fn check_audio(
        self,
        sample_rate: u32,
        baud: f32,
        shifts: RangeInclusive<f32>,
    ) -> Result<(), ConfigError> {
        self.check(Self::LOWEST_AUDIO..=Self::HIGHEST_AUDIO)?;
        let shifts = shifts.start() * baud..=shifts.end() * baud;
        ConfigError::check("the shift in Hz", self.shift_hz(), shifts)?;
        let highest = self.mark_hz.max(self.space_hz);
        ConfigError::check_sample_rate(sample_rate, 2.0 * highest + baud).map(drop)
    }
}
