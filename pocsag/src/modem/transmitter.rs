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
#[derive(Clone)]
pub struct Transmitter<const N: usize = { DEFAULT_WORDS + BATCH_WORDS }> {
    encoder: Encoder<N>,
    modulator: BasebandModulator,
    /// Samples of plain carrier: in all, and still to come if a transmission is under way.
    delay: usize,
    delay_left: Option<usize>,
}

fsk_dsp::short_debug!(Transmitter<N>);

impl Transmitter {
    /// Makes a transmitter for pages of up to 1462 characters.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Transmitter<N> {
    /// Like [`new`](Transmitter::new), for any `N`.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        let baud = f32::from(config.baud.unwrap_or(Baud::B1200).get());
        let pulse = Pulse::Rounded(EDGE_TIME * baud);
        let modulator = BasebandModulator::new(config.sample_rate, baud, pulse, config.level)?;
        let delay = ConfigError::check(
            "the TX delay in seconds",
            config.tx_delay.as_secs_f32(),
            0.0..=10.0,
        )?;
        let delay = (delay * config.sample_rate as f32) as usize;
        Ok(Self { encoder: Encoder::default(), modulator, delay, delay_left: None })
    }

    /// Queues a page in the first free word of its frame.
    ///
    /// # Errors
    /// If it does not fit. Nothing of it is then sent.
    pub fn send(&mut self, page: &Page<'_>) -> Result<(), SendError> {
        self.encoder.send(page)?;
        self.delay_left.get_or_insert(self.delay);
        Ok(())
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [f32]) -> usize {
        let Some(left) = self.delay_left else { return 0 };
        let (plain, signal) = buffer.split_at_mut(left.min(buffer.len()));
        plain.fill(0.0);
        let count = self
            .modulator
            .fill(signal, self.encoder.by_ref().map(|one| if one { -1.0 } else { 1.0 }));
        self.delay_left = (count == signal.len()).then_some(left - plain.len());
        plain.len() + count
    }
}

impl<const N: usize> fsk_dsp::Transmit for Transmitter<N> {
    type Sample = f32;
    type Message<'a> = Page<'a>;
    type Error = SendError;

    fn send(&mut self, message: &Self::Message<'_>) -> Result<(), SendError> {
        self.send(message)
    }

    fn fill(&mut self, buffer: &mut [f32]) -> usize {
        self.fill(buffer)
    }
}
