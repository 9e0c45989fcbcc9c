//! BPSK alone, so that a firmware links no other modem.

use fsk_dsp::ConfigError;
use fsk_dsp::demodulate::BpskDemodulator as Demodulator;
use fsk_dsp::internal::Blank;
use fsk_dsp::modulate::BpskModulator;

use super::queue::Queue;
use super::receiving::receiver;
use super::sending::{Modulate, transmitter};
use super::{Config, LINE_BYTES, Modem};

const OTHER_MODEM: ConfigError = ConfigError::must_be("the modem", "BPSK");

fn set_up(demodulator: &mut Demodulator, config: &Config) -> Result<(), ConfigError> {
    let Modem::Bpsk { baud, carrier_hz, .. } = config.modem else { return Err(OTHER_MODEM) };
    demodulator.set_up(config.sample_rate, baud, carrier_hz)
}

receiver! {
    /// Like [`crate::Receiver`], for BPSK alone.
    f32, 1, room: LINE_BYTES, repair: usize::MAX, take
}

impl Modulate<f32> for BpskModulator {
    fn new(config: &Config) -> Result<Self, ConfigError> {
        let Modem::Bpsk { baud, carrier_hz, .. } = config.modem else { return Err(OTHER_MODEM) };
        Self::new(config.sample_rate, baud, carrier_hz, config.level)
    }

    fn fill(&mut self, buffer: &mut [f32], symbols: &mut impl Iterator<Item = bool>) -> usize {
        self.fill(buffer, symbols)
    }
}

transmitter! {
    /// Like [`crate::Transmitter`], for BPSK alone.
    Transmitter, BpskModulator, f32, room: 2 * LINE_BYTES
}
