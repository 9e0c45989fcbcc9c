//! The settings.

use core::time::Duration;

use fsk_dsp::DEFAULT_LEVEL;

/// The settings of a [`Receiver`](crate::Receiver) or a [`Transmitter`](crate::Transmitter).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    pub(super) sample_rate: u32,
    pub(super) level: f32,
    pub(super) tx_delay: Duration,
}

impl fsk_dsp::internal::Blank for Config {
    const BLANK: Self = Self::new(0);
}

impl Config {
    /// The settings for this sample rate in Hz. A receiver needs no others.
    pub const fn new(sample_rate: u32) -> Self {
        Self { sample_rate, level: DEFAULT_LEVEL, tx_delay: Duration::from_millis(100) }
    }

    /// The sample rate in Hz.
    pub const fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// Sending: the sample that stands for the outer level of wide deviation, 2700 Hz; 0.5 by
    /// default. Peaks reach twice that. A negative level inverts the signal.
    #[must_use]
    pub const fn with_level(mut self, level: f32) -> Self {
        self.level = level;
        self
    }

    /// Sending: how long the preamble is; 100 ms by default, at most 60 s.
    #[must_use]
    pub const fn with_tx_delay(mut self, tx_delay: Duration) -> Self {
        self.tx_delay = tx_delay;
        self
    }
}
