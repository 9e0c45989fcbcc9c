//! G3RUH alone, so that a firmware links no other modem.

use fsk_dsp::demodulate::{BasebandDemodulator as Demodulator, BasebandSignal};
use fsk_dsp::internal::Blank;
use fsk_dsp::modulate::{BasebandModulator, Pulse};
use fsk_dsp::{ConfigError, Effort};

use super::queue::Queue;
use super::receiving::receiver;
use super::sending::{Modulate, transmitter};
use super::{Config, LINE_BYTES, Modem};

const OTHER_MODEM: ConfigError = ConfigError::must_be("the modem", "G3RUH");
/// Gives the G3RUH spectrum: 6 dB down at half the baud, and nothing beyond three quarters.
const PULSE: Pulse = Pulse::RaisedCosine(0.5);
/// The slicer, the sequence detector, and the one that learns the pulse.
const DETECTORS: usize = 3;

fn set_up(demodulator: &mut Demodulator, config: &Config) -> Result<(), ConfigError> {
    let Modem::G3ruh { baud, .. } = config.modem else { return Err(OTHER_MODEM) };
    config.check()?;
    let mut signal = BasebandSignal::shaped(baud);
    if config.effort != Effort::Light {
        signal =
            signal.with_sequence_detection(super::G3RUH_DEVIATION * baud).with_pulse_learning();
    }
    demodulator.set_up(config.sample_rate, signal)
}

receiver! {
    /// Like [`crate::Receiver`], for G3RUH alone.
    f32, DETECTORS, room: LINE_BYTES, repair: usize::MAX, take
}

impl Modulate<f32> for BasebandModulator {
    fn new(config: &Config) -> Result<Self, ConfigError> {
        let Modem::G3ruh { baud, .. } = config.modem else { return Err(OTHER_MODEM) };
        config.check()?;
        Self::new(config.sample_rate, baud, PULSE, config.level)
    }

    fn fill(&mut self, buffer: &mut [f32], symbols: &mut impl Iterator<Item = bool>) -> usize {
        self.fill(buffer, symbols.map(|high| if high { 1.0 } else { -1.0 }))
    }
}

transmitter! {
    /// Like [`crate::Transmitter`], for G3RUH alone.
    Transmitter, BasebandModulator, f32, room: 2 * LINE_BYTES
}
