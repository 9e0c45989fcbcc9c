//! Frames in, samples out.

use core::time::Duration;

use fsk_dsp::ConfigError;
use fsk_dsp::modulate::{BasebandModulator, BpskModulator, FskModulator, Pulse};

use super::queue::Queue;
use super::{Calibration, Config, LINE_BYTES, Modem};
use crate::Frame;
use crate::SendError;

/// Gives the G3RUH spectrum: 6 dB down at half the baud, and nothing beyond three quarters.
const G3RUH_PULSE: Pulse = Pulse::RaisedCosine(0.5);

#[derive(Clone, Debug)]
pub(super) enum Modulator {
    Afsk(FskModulator),
    G3ruh(BasebandModulator),
    Bpsk(BpskModulator),
}

impl Modulator {
    pub(super) fn new(config: &Config) -> Result<Self, ConfigError> {
        config.check()?;
        let Config { sample_rate, level, .. } = *config;
        Ok(match config.modem {
            Modem::Afsk { baud, tones } => {
                Self::Afsk(FskModulator::new(sample_rate, baud, tones, level)?)
            }
            Modem::G3ruh { baud, .. } => {
                Self::G3ruh(BasebandModulator::new(sample_rate, baud, G3RUH_PULSE, level)?)
            }
            Modem::Bpsk { baud, carrier_hz, .. } => {
                Self::Bpsk(BpskModulator::new(sample_rate, baud, carrier_hz, level)?)
            }
        })
    }

    pub(super) fn fill(
        &mut self,
        buffer: &mut [f32],
        symbols: impl Iterator<Item = bool>,
    ) -> usize {
        match self {
            Self::Afsk(modulator) => modulator.fill(buffer, symbols),
            Self::G3ruh(modulator) => {
                modulator.fill(buffer, symbols.map(|high| if high { 1.0 } else { -1.0 }))
            }
            Self::Bpsk(modulator) => modulator.fill(buffer, symbols),
        }
    }
}

/// Turns frames into audio.
///
/// Frames that are queued before a transmission ends join it. `N` is the size of the queue in
/// bytes, of which stuffing can take a sixth.
#[derive(Clone)]
pub struct Transmitter<const N: usize = { 2 * LINE_BYTES }> {
    modulator: Modulator,
    queue: Queue<N>,
}

fsk_dsp::short_debug!(Transmitter<N>);

impl Transmitter {
    /// Makes a transmitter with room for two frames of the greatest length.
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
        Ok(Self { modulator: Modulator::new(&config)?, queue: Queue::new(&config)? })
    }

    /// Queues a frame.
    ///
    /// # Errors
    /// If the frame is not valid or does not fit. Nothing of it is then sent.
    pub fn send(&mut self, frame: &Frame<'_>) -> Result<(), SendError> {
        self.queue.send(frame)
    }

    /// Queues a frame that is already in bytes, without its FCS. Only its length is checked.
    ///
    /// # Errors
    /// If the length is not valid or does not fit. Nothing of it is then sent.
    pub fn send_bytes(&mut self, frame: &[u8]) -> Result<(), SendError> {
        self.queue.send_bytes(frame)
    }

    /// How many frames have not wholly been taken by [`fill`](Self::fill). They leave in order.
    pub fn queued(&self) -> usize {
        self.queue.frames()
    }

    /// Drops every frame, so that the transmission ends within a few bits.
    pub fn abort(&mut self) {
        self.queue.abort();
    }

    /// Changes how long flags are sent before the first frame, from the next transmission on.
    ///
    /// # Errors
    /// If that is over a minute.
    pub fn set_tx_delay(&mut self, time: Duration) -> Result<(), ConfigError> {
        self.queue.set_tx_delay(time)
    }

    /// Changes how long flags are sent after the last frame, from the next frame on.
    ///
    /// # Errors
    /// If that is over a minute.
    pub fn set_tx_tail(&mut self, time: Duration) -> Result<(), ConfigError> {
        self.queue.set_tx_tail(time)
    }

    /// Sends a test signal for so long, in place of whatever is queued.
    ///
    /// # Errors
    /// If that is over a minute.
    pub fn calibrate(&mut self, signal: Calibration, time: Duration) -> Result<(), ConfigError> {
        self.queue.calibrate(signal, time)
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [f32]) -> usize {
        self.modulator.fill(buffer, &mut self.queue)
    }
}

impl<const N: usize> fsk_dsp::Transmit for Transmitter<N> {
    type Sample = f32;
    type Message<'a> = Frame<'a>;
    type Error = SendError;

    fn send(&mut self, message: &Self::Message<'_>) -> Result<(), SendError> {
        self.send(message)
    }

    fn fill(&mut self, buffer: &mut [f32]) -> usize {
        self.fill(buffer)
    }
}
