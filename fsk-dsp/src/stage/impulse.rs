//! A limiter for static crashes. It belongs before the narrow filters, which would spread a crash
//! over whole bits.

use num_complex::Complex32;

use crate::internal::Blank;
use crate::math::TINY;

/// The usual power is taken over at least this many seconds, which is several times a crash. Half
/// of them come before the sample that is judged, and half after.
const SPAN: f32 = 0.014;
const MOST_SAMPLES: usize = 128;
/// A sample may have this many times the usual power. Noise seldom does, and a steady signal never.
const HEADROOM: f32 = 8.0;

/// Turns down the samples that stand far above those around them.
///
/// The usual power is a geometric mean, which a short crash hardly moves. It is that of the louder
/// side, so the start and the end of a signal pass unharmed.
#[derive(Clone, Debug, Blank)]
pub(crate) struct ImpulseLimiter {
    samples: [Complex32; MOST_SAMPLES],
    newest: usize,
    /// Each side is this power of two long.
    side_bits: u32,
    /// Before and after. The bits of a float are nearly its logarithm, and their sum stays exact.
    mean_logarithms: [u32; 2],
}

impl ImpulseLimiter {
    pub(crate) fn new(sample_rate: f32) -> Self {
        let span = ((SPAN * sample_rate) as usize).next_power_of_two().min(MOST_SAMPLES);
        let mut limiter = Self {
            samples: [Complex32::ZERO; MOST_SAMPLES],
            newest: 0,
            side_bits: span.ilog2() - 1,
            mean_logarithms: [0; 2],
        };
        limiter.mean_logarithms = [limiter.term(Complex32::ZERO) << limiter.side_bits; 2];
        limiter
    }

    /// Samples by which the output lags the input.
    pub(crate) fn delay(&self) -> usize {
        1 << self.side_bits
    }

    /// A sample's part in the mean logarithm.
    fn term(&self, sample: Complex32) -> u32 {
        (sample.norm_sqr() + TINY).to_bits() >> self.side_bits
    }

    fn at(&self, age: usize) -> Complex32 {
        self.samples[(self.newest + MOST_SAMPLES - age) % MOST_SAMPLES]
    }

    #[inline]
    pub(crate) fn limit(&mut self, sample: Complex32) -> Complex32 {
        self.newest = (self.newest + 1) % MOST_SAMPLES;
        let [oldest, middle, newest] = [self.at(2 * self.delay()), self.at(self.delay()), sample]
            .map(|sample| self.term(sample));
        let [before, after] = self.mean_logarithms;
        self.mean_logarithms = [before - oldest + middle, after - middle + newest];
        self.samples[self.newest] = sample;

        let sample = self.at(self.delay());
        let (power, limit) = (sample.norm_sqr(), HEADROOM * f32::from_bits(before.max(after)));
        // The further a sample is over the limit, the less of it is signal, so it ends up below.
        if power > limit { sample * (limit / power) } else { sample }
    }
}

#[test]
fn a_crash_is_turned_down_but_the_start_of_a_signal_is_not() {
    let mut limiter = ImpulseLimiter::new(2000.0);
    let size = |n: usize| match n {
        100..103 => 100.0,
        ..200 => 1.0,
        _ => 30.0,
    };
    let output: std::vec::Vec<f32> = (0..400).map(|n| limiter.limit(size(n).into()).re).collect();
    for (n, &got) in output[limiter.delay()..].iter().enumerate() {
        assert!(if size(n) == 100.0 { got < 1.0 } else { got == size(n) }, "{n}: {got}");
    }
}
