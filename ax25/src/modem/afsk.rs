//! AFSK alone, so that a firmware links no other modem.

use fsk_dsp::ConfigError;
// The detector for FM below its threshold needs more memory and time than a microcontroller has.
#[cfg(target_os = "none")]
pub(super) use fsk_dsp::demodulate::AfskDemodulator as Demodulator;
use fsk_dsp::internal::Blank;
#[cfg(not(target_os = "none"))]
pub(super) use fsk_dsp::internal::FmAfskDemodulator as Demodulator;
use fsk_dsp::modulate::FskModulator;

use super::queue::Queue;
use super::receiving::receiver;
use super::sending::{Modulate, transmitter};
use super::{Config, LINE_BYTES, Modem};

const OTHER_MODEM: ConfigError = ConfigError::must_be("the modem", "AFSK");

fn set_up(demodulator: &mut Demodulator, config: &Config) -> Result<(), ConfigError> {
    let Modem::Afsk { baud, tones } = config.modem else { return Err(OTHER_MODEM) };
    config.check()?;
    demodulator.set_up(config.sample_rate, baud, tones, config.effort)
}

receiver! {
    /// Like [`crate::Receiver`], for AFSK alone.
    f32, Demodulator::DETECTORS, room: LINE_BYTES, repair: usize::MAX, take
}

impl<const N: usize> Receiver<N> {
    /// Takes a `Radio`'s audio, and the envelope of each sample.
    #[cfg(not(target_os = "none"))]
    pub(super) fn demodulate_polar(
        &mut self,
        audio: &[f32],
        envelope: &[f32],
        sink: &mut dyn super::frames::Sink,
    ) {
        self.demodulator.process_polar(audio, envelope, |symbols| self.frames.take(symbols, sink));
    }
}

impl Modulate<f32> for FskModulator {
    fn new(config: &Config) -> Result<Self, ConfigError> {
        let Modem::Afsk { baud, tones } = config.modem else { return Err(OTHER_MODEM) };
        config.check()?;
        Self::new(config.sample_rate, baud, tones, config.level)
    }

    fn fill(&mut self, buffer: &mut [f32], symbols: &mut impl Iterator<Item = bool>) -> usize {
        self.fill(buffer, symbols)
    }
}

transmitter! {
    /// Like [`crate::Transmitter`], for AFSK alone.
    Transmitter, FskModulator, f32, room: 2 * LINE_BYTES
}
