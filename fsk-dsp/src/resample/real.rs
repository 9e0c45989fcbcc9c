//! A real signal to another rate.

use wide::f32x4;

use super::AntiAlias;
use super::polyphase::Polyphase;
use crate::ConfigError;
use crate::internal::Blank;
use crate::kernel::{partial_dot, total, totals, widened};

/// Decimates or interpolates a real signal by any ratio from 1/100 to 10 000.
///
/// Samples that are NaN, infinite or beyond ±100 000 count as 0.
#[derive(Clone, Blank)]
pub struct Resampler(Polyphase<1>);

crate::short_debug!(Resampler);

impl Resampler {
    /// Makes a resampler between two rates in Hz.
    ///
    /// # Errors
    /// If their ratio is out of range.
    pub fn new(input_rate: f64, output_rate: f64, filter: AntiAlias) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(input_rate, output_rate, filter))
    }

    #[doc(hidden)]
    pub fn set_up(
        &mut self,
        input_rate: f64,
        output_rate: f64,
        filter: AntiAlias,
    ) -> Result<(), ConfigError> {
        self.0.set_up(input_rate, output_rate, filter, 1)
    }

    /// How many input samples an output sample waits for, at most.
    pub fn latency(&self) -> usize {
        self.0.latency()
    }

    /// Takes any number of samples, and gives each output sample to `sink`.
    #[inline]
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(f32)) {
        widened(
            #[inline(always)]
            || {
                self.0.process(
                    [samples],
                    #[inline(always)]
                    |output| sink(total(partial_dot(output.taps, output.windows[0]))),
                )
            },
        );
    }

    /// Gives the same output in blocks, which is faster. `LEN` is a multiple of 4.
    #[doc(hidden)]
    #[inline(always)]
    pub fn process_blocks<const LEN: usize>(
        &mut self,
        samples: &[f32],
        waiting: &mut Unsummed<LEN>,
        mut sink: impl FnMut(&[f32; LEN]),
    ) {
        let mut filled = waiting.filled % LEN;
        self.0.process(
            [samples],
            #[inline(always)]
            |output| {
                waiting.sums[filled % LEN] = partial_dot(output.taps, output.windows[0]);
                filled += 1;
                if filled == LEN {
                    let mut block = [0.0; LEN];
                    for (four, &sums) in
                        block.as_chunks_mut().0.iter_mut().zip(waiting.sums.as_chunks().0)
                    {
                        *four = totals(sums).to_array();
                    }
                    sink(&block);
                    filled = 0;
                }
            },
        );
        waiting.filled = filled;
    }
}

/// An unfinished block of a [`Resampler`]'s output, not yet added up.
#[doc(hidden)]
#[derive(Clone, Debug, Blank)]
pub struct Unsummed<const LEN: usize> {
    sums: [f32x4; LEN],
    filled: usize,
}
