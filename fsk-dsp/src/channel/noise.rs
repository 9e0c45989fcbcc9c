//! Seeded Gaussian noise.

use num_complex::Complex32;

use crate::math::{phasor, sqrt};

/// White Gaussian noise. One seed always gives the same noise.
#[derive(Clone, Debug)]
pub struct Noise(fastrand::Rng);

impl Noise {
    /// Starts the noise that belongs to `seed`.
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// A real sample with a mean square of 1.
    pub fn sample(&mut self) -> f32 {
        self.sample_iq().re * core::f32::consts::SQRT_2
    }

    /// A complex sample with a mean square of 1.
    pub(crate) fn sample_iq(&mut self) -> Complex32 {
        const STEP: f32 = 1.0 / 4_294_967_296.0;
        let bits = self.0.u64(..);
        let power = -libm::logf(((bits >> 32) as f32 + 1.0) * STEP);
        phasor(bits as u32 as f32 * STEP) * sqrt(power.abs())
    }
}
