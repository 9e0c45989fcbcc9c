//! Pages in, samples out.

use fsk_dsp::ConfigError;
use fsk_dsp::modulate::{BasebandModulator, Pulse};

use super::{Baud, Config};
use crate::{BATCH_WORDS, DEFAULT_WORDS, Encoder, Page, SendError};

/// The time that an edge takes, in seconds. It keeps the signal inside a 25 kHz channel.
const EDGE_TIME: f32 = 250e-6;

/// Turns pages into audio for an FM transmitter's flat input. A 1 is a negative sample.
///
/// Pages that are queued before a transmission ends join it. `N` is the size of the queue in
/// codewords.
#[derive(Clone, Debug)]
pub struct Transmitter<const N: usize = { DEFAULT_WORDS + BATCH_WORDS }> {
    encoder: Encoder<N>,
    modulator: BasebandModulator,
}

impl Transmitter {
    /// Makes a transmitter for pages of up to 1462 characters.
    ///
    /// # Errors
    /// If the level or the sample rate is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Transmitter<N> {
    /// Like [`new`](Transmitter::new), for any `N`.
    ///
    /// # Errors
    /// If the level or the sample rate is out of range.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        let baud = f32::from(config.baud.unwrap_or(Baud::B1200).get());
        let pulse = Pulse::Rounded(EDGE_TIME * baud);
        let modulator = BasebandModulator::new(config.sample_rate, baud, pulse, config.level)?;
        Ok(Self { encoder: Encoder::default(), modulator })
    }

    /// Queues a page in the first free word of its frame.
    ///
    /// # Errors
    /// If it does not fit. Nothing of it is then sent.
    pub fn send(&mut self, page: &Page<'_>) -> Result<(), SendError> {
        self.encoder.send(page)
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [f32]) -> usize {
        self.modulator.fill(buffer, self.encoder.by_ref().map(|one| if one { -1.0 } else { 1.0 }))
    }
}
