//! Binary phase-shift keying.

use num_complex::Complex32;

use super::{BasebandModulator, Pulse, fill_from};
use crate::ConfigError;
use crate::math::{Phase, phasor};

/// It reaches three quarters of the baud to each side, so 1200 baud fits an SSB filter and any
/// speed fits two samples a symbol.
pub(crate) const BPSK_PULSE: Pulse = Pulse::RootRaisedCosine(0.5);
/// What must be free on each side of the carrier, as a share of the baud.
const HALF_WIDTH: f32 = 0.75;

pub(crate) fn check_bpsk_iq(sample_rate: u32, baud: f32) -> Result<f32, ConfigError> {
    ConfigError::check("the baud", baud, 300.0..=5e6)?;
    ConfigError::check_iq_rate(sample_rate, 2.0 * baud)
}

pub(crate) fn check_bpsk_audio(
    sample_rate: u32,
    baud: f32,
    carrier_hz: f32,
) -> Result<f32, ConfigError> {
    ConfigError::check("the baud in audio", baud, 300.0..=76_800.0)?;
    ConfigError::check("the carrier in Hz", carrier_hz, HALF_WIDTH * baud..=16.0 * baud)?;
    ConfigError::check_sample_rate(sample_rate, 2.0 * (carrier_hz + HALF_WIDTH * baud))
}

/// Sends `true` and `false` as opposite phases, in root-raised-cosine pulses.
#[derive(Clone, Debug)]
pub struct BpskModulator {
    pulses: BasebandModulator,
    phase: Phase,
    /// The carrier's turns a sample.
    step: f32,
}

impl BpskModulator {
    /// Makes a modulator for audio. The carrier's RMS amplitude is `level`; its peaks are half more.
    ///
    /// # Errors
    /// If the baud or the level is out of range, or the signal would not fit between 0 Hz and half
    /// the sample rate.
    pub fn new(
        sample_rate: u32,
        baud: f32,
        carrier_hz: f32,
        level: f32,
    ) -> Result<Self, ConfigError> {
        let step = carrier_hz / check_bpsk_audio(sample_rate, baud, carrier_hz)?;
        Ok(Self { step, ..Self::for_iq(sample_rate, baud, level)? })
    }

    /// Makes a modulator whose carrier is at 0 Hz, for [`fill_iq`](Self::fill_iq).
    ///
    /// # Errors
    /// If the baud or the level is out of range, or there are fewer than 2 samples a symbol.
    pub fn for_iq(sample_rate: u32, baud: f32, level: f32) -> Result<Self, ConfigError> {
        let pulses = BasebandModulator::at_any_rate(
            check_bpsk_iq(sample_rate, baud)?,
            baud,
            BPSK_PULSE,
            level,
        )?;
        Ok(Self { pulses, phase: Phase::default(), step: 0.0 })
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [f32], mut symbols: impl Iterator<Item = bool>) -> usize {
        fill_from(buffer, || self.sample(&mut symbols).map(|z| z.re))
    }

    /// Like [`fill`](Self::fill), for IQ.
    pub fn fill_iq(
        &mut self,
        buffer: &mut [Complex32],
        mut symbols: impl Iterator<Item = bool>,
    ) -> usize {
        fill_from(buffer, || self.sample(&mut symbols))
    }

    #[inline]
    fn sample(&mut self, symbols: &mut impl Iterator<Item = bool>) -> Option<Complex32> {
        let height =
            self.pulses.sample(&mut symbols.map(|symbol| if symbol { 1.0 } else { -1.0 }))?;
        if self.step == 0.0 {
            return Some(height.into());
        }
        self.phase.advance(self.step);
        Some(phasor(self.phase.turns()) * height)
    }
}
