//! Frames in, IQ out.

use fsk_dsp::internal::Blank;
use fsk_dsp::modulate::{BpskModulator, FmModulator, FskModulator};
use fsk_dsp::{Complex32, ConfigError};

use super::queue::Queue;
use super::sending::{Modulate, transmitter};
use super::transmitter::Modulator;
use super::{Config, G3RUH_DEVIATION, LINE_BYTES, Modem, SLOWEST_FM_AFSK};

/// In Hz, as a voice radio has it.
const AFSK_DEVIATION: f32 = 3000.0;

#[derive(Clone, Debug)]
pub(super) enum Path {
    Fm { audio: Modulator, carrier: FmModulator, level: f32 },
    Usb(FskModulator),
    Bpsk(BpskModulator),
}

impl Modulate<Complex32> for Path {
    fn new(config: &Config) -> Result<Self, ConfigError> {
        config.check()?;
        let Config { sample_rate, level, .. } = *config;
        let fm = |deviation_hz: f32| {
            ConfigError::check_sample_rate(sample_rate, 2.0 * deviation_hz + config.modem.baud())?;
            Ok(Self::Fm {
                audio: Modulator::new(&config.with_level(1f32.copysign(level)))?,
                carrier: FmModulator::new(sample_rate, deviation_hz)?,
                level: ConfigError::check("the level", level, -1.0..=1.0)?,
            })
        };
        Ok(match config.modem {
            Modem::Afsk { baud, tones } if baud < SLOWEST_FM_AFSK => {
                Self::Usb(FskModulator::new(sample_rate, baud, tones, level)?)
            }
            Modem::Afsk { .. } => fm(AFSK_DEVIATION)?,
            Modem::G3ruh { baud, .. } => fm(G3RUH_DEVIATION * baud)?,
            Modem::Bpsk { baud, .. } => {
                Self::Bpsk(BpskModulator::for_iq(sample_rate, baud, level)?)
            }
        })
    }

    fn fill(
        &mut self,
        buffer: &mut [Complex32],
        symbols: &mut impl Iterator<Item = bool>,
    ) -> usize {
        match self {
            Self::Usb(modulator) => modulator.fill_iq(buffer, symbols),
            Self::Bpsk(modulator) => modulator.fill_iq(buffer, symbols),
            Self::Fm { audio, carrier, level } => {
                let samples = core::iter::from_fn(|| {
                    let mut sample = [0.0];
                    let sample = (audio.fill(&mut sample, symbols) > 0).then_some(sample[0]);
                    (sample.is_some() || carrier.is_keyed())
                        .then(|| carrier.modulate(sample.unwrap_or(0.0), sample.is_some()) * *level)
                });
                buffer.iter_mut().zip(samples).map(|(slot, sample)| *slot = sample).count()
            }
        }
    }
}

transmitter! {
    /// Like [`Transmitter`](crate::Transmitter), for IQ with the channel at its centre: FM, BPSK, or
    /// for AFSK below 600 baud the upper sideband.
    IqTransmitter, Path, Complex32, room: 2 * LINE_BYTES
}
