//! Removes the DC offset of a direct-conversion receiver, which shows as a spike at 0 Hz.
//!
//! The mean of the samples would take a carrier at 0 Hz for the spike. A signal of constant envelope
//! lies on a circle around the offset, so this fits a circle instead (Kåsa's least squares). For
//! noise, that gives the mean. It assumes that the phase goes most of the way round in 4 ms: a carrier
//! at 0 Hz with little or no modulation is partly or wholly taken for the offset.

use num_complex::Complex32;

use crate::internal::Blank;
use crate::math::{TINY, min, sanitise};

/// In seconds: the samples of one fit, and the time constant of the mean of the fits.
const FIT_TIME: f32 = 0.004;
const MEMORY: f32 = 0.3;
const FEWEST_SAMPLES: u32 = 64;
/// Quiet moments show the offset best, but outweigh loud ones by no more than this. Otherwise an
/// offset that has changed would be kept for long.
const MOST_WEIGHT: f32 = 100.0;
/// Samples lie all around a circle if their kurtosis is below this (it is 1 on a circle and 2 in
/// noise), and their spread differs between two directions by less than this share.
const RING_KURTOSIS: f32 = 1.2;
const RING_STRETCH: f32 = 0.5;
/// Such a circle shows that the offset has changed if its centre is this share of its radius away.
const MOVED: f32 = 0.3;
/// Samples with a higher kurtosis hold an impulse, through which the fit would draw its circle.
const IMPULSE_KURTOSIS: f32 = 10.0;
/// An offset has gone if taking it out makes the samples so many times as loud.
const GONE: f32 = 16.0;

/// Sums over a fit's samples, each taken from the first so that no precision is lost.
#[derive(Clone, Copy, Debug, Default, Blank)]
struct Moments {
    origin: Complex32,
    count: u32,
    sum: Complex32,
    powers: f32,
    squares: Complex32,
    cubes: Complex32,
    fourths: f32,
}

/// Takes the offset out of IQ, a sample at a time.
#[derive(Clone, Debug, Blank)]
pub struct SpikeRemover {
    offset: Complex32,
    moments: Moments,
    fit_len: u32,
    /// The share of the weight that each fit leaves, and the weight so far: the sum of 1 / power.
    retention: f32,
    weight: f32,
}

impl SpikeRemover {
    /// Makes a remover for this sample rate in Hz.
    pub fn new(sample_rate: f32) -> Self {
        let fit_len = ((FIT_TIME * sample_rate) as u32).max(FEWEST_SAMPLES);
        Self {
            offset: Complex32::ZERO,
            moments: Moments::default(),
            fit_len,
            retention: 1.0 - fit_len as f32 / (MEMORY * sample_rate),
            weight: 0.0,
        }
    }

    /// The sample without the offset.
    #[inline]
    pub fn remove(&mut self, sample: Complex32) -> Complex32 {
        let sample = Complex32::new(sanitise(sample.re), sanitise(sample.im));
        // Digital silence comes from no receiver, as when the end of the input is flushed.
        if sample == Complex32::ZERO && self.moments.sum == Complex32::ZERO {
            return sample;
        }
        let (sample, moments) = (sample - self.offset, &mut self.moments);
        if moments.count == 0 {
            moments.origin = sample;
        }
        let step = sample - moments.origin;
        let power = step.norm_sqr();
        moments.sum += step;
        moments.powers += power;
        moments.squares += step * step;
        moments.cubes += step * power;
        moments.fourths += power * power;
        moments.count += 1;
        if moments.count == self.fit_len {
            self.fit();
        }
        sample
    }

    fn fit(&mut self) {
        let Moments { origin, count, sum, powers, squares, cubes, fourths } =
            core::mem::take(&mut self.moments);
        let share = 1.0 / count as f32;
        let (mean, power) = (sum * share, powers * share);
        let (variance, stretch) = (power - mean.norm_sqr(), squares * share - mean * mean);
        let loudness = (origin + mean).norm_sqr() + variance;
        if loudness > GONE * ((origin + mean + self.offset).norm_sqr() + variance) {
            (self.offset, self.weight) = (Complex32::ZERO, 0.0);
            return;
        }
        let fourth = share
            * (fourths - 4.0 * (cubes * mean.conj()).re + 2.0 * (squares.conj() * mean * mean).re)
            + mean.norm_sqr() * (4.0 * power - 3.0 * mean.norm_sqr());
        let kurtosis = fourth / variance / variance;
        if variance < TINY || kurtosis > IMPULSE_KURTOSIS {
            return;
        }
        // The covariance of the samples with their power, which is 0 on a circle around 0.
        let lean = cubes * share - mean * power + origin * variance + origin.conj() * stretch;
        let skew = stretch / variance;
        if kurtosis < RING_KURTOSIS && skew.norm() < RING_STRETCH {
            let centre = (lean - lean.conj() * skew) / (variance * (1.0 - skew.norm_sqr()));
            if centre.norm_sqr() > MOVED * MOVED * variance {
                (self.offset, self.weight) = (self.offset + centre, 0.0);
                return;
            }
        }
        let most = MOST_WEIGHT / (1.0 - self.retention) / loudness;
        self.weight = min(self.retention * self.weight, most) + 1.0 / loudness;
        // Samples along a line and not all around would give twice the distance.
        self.offset += lean / (variance + stretch.norm()) / (loudness * self.weight);
    }
}

#[test]
fn the_offset_goes_and_a_carrier_at_0_hz_stays() {
    let (mut remover, offset) = (SpikeRemover::new(48_000.0), Complex32::new(0.7, -0.4));
    for n in 0..24_000 {
        // FM of this index has a carrier of 0.4, which a mean would take for offset.
        let signal = crate::math::phasor(0.61 * crate::math::sin(n as f32 / 48.0));
        let error = remover.remove(signal + offset) - signal;
        assert!(n < 20_000 || error.norm() < 0.1, "{n}: {error}");
    }
}
