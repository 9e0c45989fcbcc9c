//! Frames in, audio out, by the modem that the settings name.

use fsk_dsp::ConfigError;
use fsk_dsp::internal::Blank;
use fsk_dsp::modulate::{BasebandModulator, BpskModulator, FskModulator};

use super::queue::Queue;
use super::sending::{Modulate, transmitter};
use super::{Config, LINE_BYTES, Modem};

#[derive(Clone, Debug)]
pub(super) enum Modulator {
    Afsk(FskModulator),
    G3ruh(BasebandModulator),
    Bpsk(BpskModulator),
}

impl Modulate<f32> for Modulator {
    fn new(config: &Config) -> Result<Self, ConfigError> {
        match config.modem {
            Modem::Afsk { .. } => Modulate::new(config).map(Self::Afsk),
            Modem::G3ruh { .. } => Modulate::new(config).map(Self::G3ruh),
            Modem::Bpsk { .. } => Modulate::new(config).map(Self::Bpsk),
        }
    }

    fn fill(&mut self, buffer: &mut [f32], symbols: &mut impl Iterator<Item = bool>) -> usize {
        match self {
            Self::Afsk(modulator) => Modulate::fill(modulator, buffer, symbols),
            Self::G3ruh(modulator) => Modulate::fill(modulator, buffer, symbols),
            Self::Bpsk(modulator) => Modulate::fill(modulator, buffer, symbols),
        }
    }
}

transmitter! {
    /// Turns frames into audio.
    ///
    /// Frames that are queued before a transmission ends join it. `N` is the size of the queue in
    /// bytes, of which stuffing can take a sixth. The usual one holds two frames of the greatest
    /// length.
    Transmitter, Modulator, f32, room: 2 * LINE_BYTES
}
