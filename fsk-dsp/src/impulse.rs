//! A limiter for static crashes. It belongs before the narrow filters, which would spread a crash
//! over whole bits.

use num_complex::Complex32;

use crate::math::TINY;

/// The usual power is taken over at least this many seconds, which is several times a crash. Half
/// of them come before the sample that is judged, and half after.
const SPAN: f32 = 0.014;
const MOST_SAMPLES: usize = 128;
/// A sample may have this many times the usual power. Noise seldom does, and a steady signal never.
const HEADROOM: f32 = 8.0;

/// Turns down the samples that stand far above those around them.
///
/// The usual power is a geometric mean, which a short crash hardly moves and which follows a step
/// in level without delay.
#[derive(Clone, Debug)]
pub(crate) struct ImpulseLimiter {
    samples: [Complex32; MOST_SAMPLES],
    newest: usize,
    /// The span is this power of two.
    span_bits: u32,
    /// The bits of a float are nearly its logarithm, and their running sum stays exact.
    mean_logarithm: u32,
}

impl ImpulseLimiter {
    pub(crate) fn new(sample_rate: f32) -> Self {
        let span = ((SPAN * sample_rate) as usize).next_power_of_two().min(MOST_SAMPLES);
        let mut limiter = Self {
            samples: [Complex32::ZERO; MOST_SAMPLES],
            newest: 0,
            span_bits: span.ilog2(),
            mean_logarithm: 0,
        };
        limiter.mean_logarithm = limiter.term(Complex32::ZERO) << limiter.span_bits;
        limiter
    }

    /// Samples by which the output lags the input.
    pub(crate) fn delay(&self) -> usize {
        (1 << self.span_bits) / 2
    }

    /// A sample's part in the mean logarithm.
    fn term(&self, sample: Complex32) -> u32 {
        (sample.norm_sqr() + TINY).to_bits() >> self.span_bits
    }

    fn at(&self, age: usize) -> Complex32 {
        self.samples[(self.newest + MOST_SAMPLES - age) % MOST_SAMPLES]
    }

    #[inline]
    pub(crate) fn limit(&mut self, sample: Complex32) -> Complex32 {
        self.newest = (self.newest + 1) % MOST_SAMPLES;
        self.mean_logarithm -= self.term(self.at(1 << self.span_bits));
        self.mean_logarithm += self.term(sample);
        self.samples[self.newest] = sample;

        let sample = self.at(self.delay());
        let (power, limit) = (sample.norm_sqr(), HEADROOM * f32::from_bits(self.mean_logarithm));
        // The further a sample is over the limit, the less of it is signal, so it ends up below.
        if power > limit { sample * (limit / power) } else { sample }
    }
}
