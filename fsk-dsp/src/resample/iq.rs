//! A band of IQ to 0 Hz, at another rate.

use num_complex::Complex32;

use super::AntiAlias;
use super::polyphase::Polyphase;
use crate::ConfigError;
use crate::block::IqBlock;
use crate::filter::Blocks;
use crate::internal::Blank;
use crate::kernel::{dot_pair, widened};
use crate::lanes::Iq4;
use crate::math::{Phase, phasor};

/// Samples that the mixer shifts at once.
pub(crate) const MIX_BLOCK: usize = 32;

/// Moves a frequency of an IQ signal to 0 Hz, and resamples the result.
///
/// Samples that are NaN, infinite or beyond ±100 000 count as 0.
#[derive(Clone, Blank)]
pub struct Downconverter {
    /// The oscillator over one block, from phase 0.
    oscillator: IqBlock<MIX_BLOCK>,
    phase: Phase,
    turns_per_block: f32,
    input_rate: f32,
    waiting: Blocks<Complex32, MIX_BLOCK>,
    waiting_count: usize,
    polyphase: Polyphase<2>,
}

crate::short_debug!(Downconverter);

impl Downconverter {
    /// Makes a downconverter from `centre_hz` to 0 Hz, between two rates in Hz.
    ///
    /// # Errors
    /// If the ratio of the rates is out of range, or the centre is beyond half the input rate.
    pub fn new(
        input_rate: f64,
        centre_hz: f32,
        output_rate: f64,
        filter: AntiAlias,
    ) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(input_rate, centre_hz, output_rate, filter))
    }

    pub(crate) fn set_up(
        &mut self,
        input_rate: f64,
        centre_hz: f32,
        output_rate: f64,
        filter: AntiAlias,
    ) -> Result<(), ConfigError> {
        self.polyphase.set_up(input_rate, output_rate, filter, 1)?;
        let nyquist = input_rate as f32 / 2.0;
        ConfigError::check("the centre frequency in Hz", centre_hz, -nyquist..=nyquist)?;
        self.input_rate = input_rate as f32;
        self.retune(centre_hz);
        Ok(())
    }

    /// Moves the centre without a jump in phase.
    pub(crate) fn retune(&mut self, centre_hz: f32) {
        let turns = -centre_hz / self.input_rate;
        self.oscillator = IqBlock::from_fn(|n| phasor(turns * n as i32 as f32));
        self.turns_per_block = turns * MIX_BLOCK as f32;
    }

    /// How many input samples an output sample waits for, at most.
    pub fn latency(&self) -> usize {
        self.polyphase.latency() + MIX_BLOCK
    }

    /// Takes any number of samples, and gives each output sample to `sink`.
    #[inline]
    pub fn process(&mut self, mut samples: &[Complex32], mut sink: impl FnMut(Complex32)) {
        widened(
            #[inline(always)]
            || {
                while !samples.is_empty() {
                    let block;
                    if let (0, Some((whole, rest))) =
                        (self.waiting_count, samples.split_first_chunk())
                    {
                        let whole: &[Complex32; MIX_BLOCK] = whole;
                        (block, samples) = (IqBlock::<MIX_BLOCK>::from_fn(|n| whole[n]), rest);
                    } else {
                        let full = self.waiting.push(samples[0]);
                        self.waiting_count = (self.waiting_count + 1) % MIX_BLOCK;
                        samples = &samples[1..];
                        let Some(full) = full else { continue };
                        block = IqBlock::from_fn(|n| full[n]);
                    }
                    let start = Iq4::splat(phasor(self.phase.turns()));
                    self.phase.advance(self.turns_per_block);
                    let mut mixed = IqBlock::<MIX_BLOCK>::ZERO;
                    for n in (0..MIX_BLOCK).step_by(crate::lanes::LANES) {
                        (Iq4::load(&block, n) * (Iq4::load(&self.oscillator, n) * start))
                            .store(&mut mixed, n);
                    }
                    self.polyphase.process(
                        [&mixed.re, &mixed.im],
                        #[inline(always)]
                        |output| sink(dot_pair(output.windows, output.taps)),
                    );
                }
            },
        );
    }
}
