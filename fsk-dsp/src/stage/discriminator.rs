//! The polar FM discriminator. It assumes that a channel filter has left only one signal.

use num_complex::Complex32;

use crate::block::IqBlock;
use crate::internal::Blank;
use crate::math::{angle, sanitise};

/// Turns IQ into frequency, by the angle from each sample to the next.
#[derive(Clone, Debug, Default, Blank)]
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

    /// The same for a block of samples that are known to be sane.
    #[inline(always)]
    pub(crate) fn demodulate_block<const LEN: usize>(
        &mut self,
        block: &IqBlock<LEN>,
    ) -> [f32; LEN] {
        let (mut before, mut audio) = (IqBlock::<LEN>::ZERO, [0.0; LEN]);
        before.re[1..].copy_from_slice(&block.re[..LEN - 1]);
        before.im[1..].copy_from_slice(&block.im[..LEN - 1]);
        before.set(0, core::mem::replace(&mut self.previous, block.at(LEN - 1)));
        for (n, sample) in audio.iter_mut().enumerate() {
            *sample = angle(block.at(n) * before.at(n).conj());
        }
        audio
    }
}

#[test]
fn it_gives_the_frequency_at_any_level_and_gets_over_a_nan() {
    let mut discriminator = Discriminator::default();
    for (turns, level) in [(0.01, 1.0), (-0.3, 1e-4), (0.49, 3e4)] {
        assert!(discriminator.demodulate(f32::NAN.into()).is_finite());
        let heard = [0.0, 1.0, 2.0]
            .map(|n| discriminator.demodulate(crate::math::phasor(n * turns) * level));
        assert!(heard[1..].iter().all(|heard| (heard - turns).abs() < 1e-3), "{heard:?}");
    }
}
