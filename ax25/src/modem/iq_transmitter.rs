//! Frames in, IQ out.

use core::time::Duration;

use fsk_dsp::modulate::{BpskModulator, FmModulator, FskModulator};
use fsk_dsp::{Complex32, ConfigError};

use super::queue::Queue;
use super::transmitter::Modulator;
use super::{Calibration, Config, G3RUH_DEVIATION, LINE_BYTES, Modem, SLOWEST_FM_AFSK};
use crate::Frame;
use crate::SendError;

/// In Hz, as a voice radio has it.
const AFSK_DEVIATION: f32 = 3000.0;

#[derive(Clone, Debug)]
enum Path {
    Fm { audio: Modulator, carrier: FmModulator, level: f32 },
    Usb(FskModulator),
    Bpsk(BpskModulator),
}

/// Like [`Transmitter`](crate::Transmitter), for IQ with the channel at its centre: FM, BPSK, or
/// for AFSK below 600 baud the upper sideband.
#[derive(Clone)]
pub struct IqTransmitter<const N: usize = { 2 * LINE_BYTES }> {
    path: Path,
    queue: Queue<N>,
}

fsk_dsp::short_debug!(IqTransmitter<N>);

impl IqTransmitter {
    /// Makes a transmitter with room for two frames of the greatest length.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> IqTransmitter<N> {
    /// Like [`new`](IqTransmitter::new), for any `N`.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        config.check()?;
        let Config { sample_rate, level, .. } = config;
        let fm = |deviation_hz: f32| {
            ConfigError::check_sample_rate(sample_rate, 2.0 * deviation_hz + config.modem.baud())?;
            Ok(Path::Fm {
                audio: Modulator::new(&config.with_level(1f32.copysign(level)))?,
                carrier: FmModulator::new(sample_rate, deviation_hz)?,
                level: ConfigError::check("the level", level, -1.0..=1.0)?,
            })
        };
        let path = match config.modem {
            Modem::Afsk { baud, tones } if baud < SLOWEST_FM_AFSK => {
                Path::Usb(FskModulator::new(sample_rate, baud, tones, level)?)
            }
            Modem::Afsk { .. } => fm(AFSK_DEVIATION)?,
            Modem::G3ruh { baud, .. } => fm(G3RUH_DEVIATION * baud)?,
            Modem::Bpsk { baud, .. } => {
                Path::Bpsk(BpskModulator::for_iq(sample_rate, baud, level)?)
            }
        };
        Ok(Self { path, queue: Queue::new(&config)? })
    }

    /// See [`Transmitter::send`](crate::Transmitter::send).
    ///
    /// # Errors
    /// If the frame is not valid or does not fit. Nothing of it is then sent.
    pub fn send(&mut self, frame: &Frame<'_>) -> Result<(), SendError> {
        self.queue.send(frame)
    }

    /// See [`Transmitter::send_bytes`](crate::Transmitter::send_bytes).
    ///
    /// # Errors
    /// If the length is not valid or does not fit. Nothing of it is then sent.
    pub fn send_bytes(&mut self, frame: &[u8]) -> Result<(), SendError> {
        self.queue.send_bytes(frame)
    }

    /// See [`Transmitter::queued`](crate::Transmitter::queued).
    pub fn queued(&self) -> usize {
        self.queue.frames()
    }

    /// See [`Transmitter::abort`](crate::Transmitter::abort).
    pub fn abort(&mut self) {
        self.queue.abort();
    }

    /// See [`Transmitter::set_tx_delay`](crate::Transmitter::set_tx_delay).
    ///
    /// # Errors
    /// If that is over a minute.
    pub fn set_tx_delay(&mut self, time: Duration) -> Result<(), ConfigError> {
        self.queue.set_tx_delay(time)
    }

    /// See [`Transmitter::set_tx_tail`](crate::Transmitter::set_tx_tail).
    ///
    /// # Errors
    /// If that is over a minute.
    pub fn set_tx_tail(&mut self, time: Duration) -> Result<(), ConfigError> {
        self.queue.set_tx_tail(time)
    }

    /// See [`Transmitter::calibrate`](crate::Transmitter::calibrate).
    ///
    /// # Errors
    /// If that is over a minute.
    pub fn calibrate(&mut self, signal: Calibration, time: Duration) -> Result<(), ConfigError> {
        self.queue.calibrate(signal, time)
    }

    /// Writes IQ and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [Complex32]) -> usize {
        match &mut self.path {
            Path::Usb(modulator) => modulator.fill_iq(buffer, &mut self.queue),
            Path::Bpsk(modulator) => modulator.fill_iq(buffer, &mut self.queue),
            Path::Fm { audio, carrier, level } => {
                let samples = core::iter::from_fn(|| {
                    let mut sample = [0.0];
                    let sample =
                        (audio.fill(&mut sample, &mut self.queue) > 0).then_some(sample[0]);
                    (sample.is_some() || carrier.is_keyed())
                        .then(|| carrier.modulate(sample.unwrap_or(0.0), sample.is_some()) * *level)
                });
                buffer.iter_mut().zip(samples).map(|(slot, sample)| *slot = sample).count()
            }
        }
    }
}

impl<const N: usize> fsk_dsp::Transmit for IqTransmitter<N> {
    type Sample = Complex32;
    type Message<'a> = Frame<'a>;
    type Error = SendError;

    fn send(&mut self, message: &Self::Message<'_>) -> Result<(), SendError> {
        self.send(message)
    }

    fn fill(&mut self, buffer: &mut [Complex32]) -> usize {
        self.fill(buffer)
    }
}
