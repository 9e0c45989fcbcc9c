//! An adaptive clipper for the audio of an FM receiver below its threshold.
//!
//! That noise is not Gaussian: its largest excursions say less about the signal than its middling
//! ones. Cutting them off before the matched filter gains about half a decibel. A clear signal
//! passes unchanged.

use crate::internal::Blank;
use crate::kernel::{dot, sum, widened};
use crate::math::{TINY, max, min, sanitise, sqrt};

/// Below this sample rate in Hz, the excursions are already smoothed away.
const LOWEST_RATE: u32 = 16_000;
/// Samples this far apart, as a frequency in Hz, share the signal but not the noise.
const HISS_RATE: u32 = 12_000;
/// The limit for pure noise, as a multiple of the RMS level.
const TIGHTEST: f32 = 0.6;
/// When less than this share of the power is hiss, the limit opens at this slope.
const HISSY: f32 = 0.5;
const OPENING: f32 = 8.0;
/// The time constant of the estimates, in seconds.
const MEMORY: f32 = 0.05;

/// Limits noisy discriminator audio in blocks of `LEN` samples, where `LEN` is at least 64.
#[derive(Clone, Debug, Blank)]
pub struct NoiseLimiter<const LEN: usize> {
    /// `None` if the sample rate is too low.
    lag: Option<usize>,
    gain: f32,
    mean: f32,
    power: f32,
    hiss: f32,
}

impl<const LEN: usize> NoiseLimiter<LEN> {
    /// Makes a limiter for this sample rate in Hz.
    pub fn new(sample_rate: u32) -> Self {
        let lag = (sample_rate.div_ceil(HISS_RATE) as usize).min(LEN / 2);
        let gain = (LEN as f32 / (MEMORY * sample_rate as f32)).min(1.0);
        Self {
            lag: (sample_rate >= LOWEST_RATE).then_some(lag),
            gain,
            mean: 0.0,
            power: 0.0,
            hiss: 0.0,
        }
    }

    /// The next block, limited.
    pub fn limit(&mut self, block: &[f32; LEN]) -> [f32; LEN] {
        let Some(lag) = self.lag else { return *block };
        widened(
            #[inline(always)]
            || {
                let mut block = *block;
                block.iter_mut().for_each(|sample| *sample = sanitise(*sample) - self.mean);
                let power = dot(&block, &block) / LEN as f32;
                let shared = dot(&block[lag..], &block) / (LEN - lag) as f32;
                self.power += self.gain * (power - self.power) + TINY;
                // The share is averaged, not the hiss itself, so that a loud past is soon forgotten.
                self.hiss +=
                    min(2.0 * self.gain, 1.0) * (1.0 - shared / (power + TINY) - self.hiss) + TINY;
                let limit = sqrt(self.power) * (TIGHTEST + OPENING * max(HISSY - self.hiss, 0.0));
                let mean = self.mean;
                self.mean += self.gain / 2.0 * sum(&block) / LEN as f32 + TINY;
                block
                    .iter_mut()
                    .for_each(|sample| *sample = mean + min(max(*sample, -limit), limit));
                block
            },
        )
    }
}

#[test]
fn hiss_is_clipped_and_a_clear_signal_is_not() {
    let mut rng = fastrand::Rng::with_seed(1);
    let settled = |sample: &mut dyn FnMut(usize) -> f32| {
        let mut limiter = NoiseLimiter::<80>::new(48_000);
        let blocks = (0..300).map(|_| core::array::from_fn(&mut *sample));
        blocks.map(|block| (block, limiter.limit(&block))).last().unwrap()
    };
    let (tone, limited) = settled(&mut |n| crate::math::sin(n as f32 / 80.0));
    assert!(tone.iter().zip(limited).all(|(before, after)| (before - after).abs() < 1e-6));
    let (_, limited) = settled(&mut |_| 2.0 * rng.f32() - 1.0);
    assert!((0.3..0.4).contains(&limited.into_iter().fold(0.0, max)));
}
