//! Samples in, frames out.

use fsk_dsp::demodulate::{
    AfskDemodulator, BasebandDemodulator, BasebandSignal, BpskDemodulator, Symbols,
};
use fsk_dsp::{ConfigError, Effort};

use super::frames::Frames;
use super::{Config, G3RUH_DEVIATION, LINE_BYTES, Modem};
use crate::Received;

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "there is no heap to put either on")]
enum Demodulator {
    Afsk(AfskDemodulator),
    G3ruh(BasebandDemodulator),
    Bpsk(BpskDemodulator),
}

/// Receives frames from audio.
///
/// `N` is the room for one frame in bytes, of which stuffing can take a sixth. The receiver has
/// five such buffers; 400 is enough for information fields of 256 bytes.
#[derive(Clone)]
pub struct Receiver<const N: usize = LINE_BYTES> {
    config: Config,
    demodulator: Demodulator,
    frames: Frames<N, { AfskDemodulator::DETECTORS }>,
}

fsk_dsp::short_debug!(Receiver<N>, config);

impl Receiver {
    /// Makes a receiver for frames of any legal length.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Receiver<N> {
    /// Like [`new`](Receiver::new), for any `N`.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        config.check()?;
        let Config { sample_rate, modem, effort, .. } = config;
        let demodulator = match modem {
            Modem::Afsk { baud, tones } => {
                Demodulator::Afsk(AfskDemodulator::new(sample_rate, baud, tones, effort)?)
            }
            Modem::G3ruh { baud, .. } => {
                let mut signal = BasebandSignal::shaped(baud);
                if effort != Effort::Light {
                    signal = signal.with_sequence_detection(G3RUH_DEVIATION * baud);
                }
                Demodulator::G3ruh(BasebandDemodulator::new(sample_rate, signal)?)
            }
            Modem::Bpsk { baud, carrier_hz, .. } => {
                Demodulator::Bpsk(BpskDemodulator::new(sample_rate, baud, carrier_hz)?)
            }
        };
        Ok(Self { config, demodulator, frames: Frames::new(&config) })
    }

    /// Takes any number of samples, and gives each frame to `sink` about 45 bits after its end,
    /// or in BPSK up to 140.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(Received<'_>)) {
        self.demodulate(samples, &mut sink);
    }

    fn demodulate(&mut self, samples: &[f32], sink: &mut dyn FnMut(Received<'_>)) {
        let deframe = |symbols: &Symbols| self.frames.take(symbols, sink);
        match &mut self.demodulator {
            Demodulator::Afsk(demodulator) => demodulator.process(samples, deframe),
            Demodulator::G3ruh(demodulator) => demodulator.process(samples, deframe),
            Demodulator::Bpsk(demodulator) => demodulator.process(samples, deframe),
        }
    }

    /// At the end of the input, gives any frame that ended with it. The receiver is then as new.
    pub fn flush(&mut self, mut sink: impl FnMut(Received<'_>)) {
        let latency = match &self.demodulator {
            Demodulator::Afsk(demodulator) => demodulator.latency(),
            Demodulator::G3ruh(demodulator) => demodulator.latency(),
            Demodulator::Bpsk(demodulator) => demodulator.latency(),
        };
        fsk_dsp::internal::filter::pad(latency, |silence| self.demodulate(silence, &mut sink));
        self.frames.release(&mut sink);
        if let Ok(fresh) = Self::with_capacity(self.config) {
            *self = fresh;
        }
    }

    /// Whether a packet signal is on the channel. This comes from the data, so an open squelch,
    /// hum, tones and speech do not set it. It goes off about 150 bits after the signal.
    pub fn carrier_detected(&self) -> bool {
        self.frames.carrier.is_on()
    }
}

impl<const N: usize> fsk_dsp::Receive for Receiver<N> {
    type Sample = f32;
    type Received<'a> = Received<'a>;

    fn process(&mut self, samples: &[f32], sink: impl FnMut(Self::Received<'_>)) {
        self.process(samples, sink);
    }

    fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
        self.flush(sink);
    }
}
