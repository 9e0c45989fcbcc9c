//! Settings outside their range.

use core::fmt;
use core::ops::RangeInclusive;

/// Sample rates in Hz that the audio modems take.
pub const SAMPLE_RATES: RangeInclusive<u32> = 4_000..=384_000;

/// Sample rates in Hz of the IQ that a [`Channeliser`](crate::Channeliser) takes.
pub const IQ_SAMPLE_RATES: RangeInclusive<u32> = 4_000..=20_000_000;

/// A setting that is outside its valid range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ConfigError {
    setting: &'static str,
    value: f32,
    min: f32,
    max: f32,
    /// For a setting that is no number: what it must be.
    wanted: Option<&'static str>,
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { setting, value, min, max, wanted } = self;
        match wanted {
            Some(wanted) => write!(f, "{setting} must be {wanted}"),
            None => write!(f, "{setting} is {value}, but must be from {min} to {max}"),
        }
    }
}

impl core::error::Error for ConfigError {}

impl ConfigError {
    /// For a setting that is no number. Its value and its range are 0.
    #[doc(hidden)]
    pub const fn must_be(setting: &'static str, wanted: &'static str) -> Self {
        Self { setting, value: 0.0, min: 0.0, max: 0.0, wanted: Some(wanted) }
    }

    /// Passes `value` through if it lies in `range`.
    ///
    /// # Errors
    /// Names `setting` if it does not, or is NaN.
    pub fn check(
        setting: &'static str,
        value: f32,
        range: RangeInclusive<f32>,
    ) -> Result<f32, Self> {
        if range.contains(&value) {
            Ok(value)
        } else {
            Err(Self { setting, value, min: *range.start(), max: *range.end(), wanted: None })
        }
    }

    /// Passes an audio sample rate through if it lies in [`SAMPLE_RATES`] and reaches `needed_hz`.
    ///
    /// # Errors
    /// Gives the rates that would do.
    #[doc(hidden)]
    pub fn check_sample_rate(sample_rate: u32, needed_hz: f32) -> Result<f32, Self> {
        let lowest = libm::ceilf(needed_hz).max(*SAMPLE_RATES.start() as f32);
        Self::check(
            "the sample rate in Hz",
            sample_rate as f32,
            lowest..=*SAMPLE_RATES.end() as f32,
        )
    }

    pub(crate) fn check_iq_rate(sample_rate: u32, needed_hz: f32) -> Result<f32, Self> {
        let lowest = libm::ceilf(needed_hz).max(*IQ_SAMPLE_RATES.start() as f32);
        let rates = lowest..=*IQ_SAMPLE_RATES.end() as f32;
        Self::check("the sample rate in Hz", sample_rate as f32, rates)
    }

    /// What was set, in words.
    pub fn setting(&self) -> &'static str {
        self.setting
    }

    /// The value that was refused.
    pub fn value(&self) -> f32 {
        self.value
    }

    /// The values that are valid, given the other settings.
    pub fn range(&self) -> RangeInclusive<f32> {
        self.min..=self.max
    }
}
