//! Frames to samples and back.

mod fit;
mod iq;
mod receiver;
mod sync;
mod transmitter;

pub use iq::IqReceiver;
pub use receiver::Receiver;
pub use transmitter::{SendError, Transmitter};

use core::time::Duration;

use fsk_dsp::DEFAULT_LEVEL;
use fsk_dsp::modulate::Pulse;

const BAUD: f32 = 4800.0;
const PULSE: Pulse = Pulse::RootRaisedCosine(0.2);
/// The receiver's samples a symbol.
const OVERSAMPLING: usize = 4;

/// The settings of a [`Receiver`] or a [`Transmitter`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    sample_rate: u32,
    level: f32,
    tx_delay: Duration,
}

impl Config {
    /// The settings for this sample rate in Hz. A receiver needs no others.
    pub const fn new(sample_rate: u32) -> Self {
        Self { sample_rate, level: DEFAULT_LEVEL, tx_delay: Duration::from_millis(100) }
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
