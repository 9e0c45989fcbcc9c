//! The FM discriminator.

use num_complex::Complex32;

use crate::math::{angle, sanitise};

/// Turns IQ into frequency, by the angle from each sample to the next.
#[derive(Clone, Debug, Default)]
pub struct Discriminator {
    previous: Complex32,
}

impl Discriminator {
    /// The frequency as a share of the sample rate, from -½ to ½.
    #[inline]
    pub fn demodulate(&mut self, sample: Complex32) -> f32 {
        let sample = Complex32::new(sanitise(sample.re), sanitise(sample.im));
        angle(sample * core::mem::replace(&mut self.previous, sample).conj())
    }
}
