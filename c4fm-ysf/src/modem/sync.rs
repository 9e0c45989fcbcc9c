//! The frame sync, as a pattern in filtered audio of any level, offset and polarity.

use fsk_dsp::internal::math::TINY;

use super::OVERSAMPLING;
use crate::Dibit;
use crate::codec::frame::{SYNC, SYNC_DIBITS};

pub(super) const SYNC_LEVELS: [f32; SYNC_DIBITS] = {
    let (mut levels, mut n) = ([0.0; SYNC_DIBITS], 0);
    while n < SYNC_DIBITS {
        levels[n] = Dibit::from_byte(SYNC[n / 4])[n % 4].level() as f32;
        n += 1;
    }
    levels
};
/// Their mean, and the sum of their squared distances from it.
const MEAN: f32 = 0.6;
const ENERGY: f32 = 116.8;

/// For a sync that starts at each of the first `LEN` samples: the square of the correlation
/// coefficient, with its sign.
#[inline]
pub(super) fn correlate<const LEN: usize>(audio: &[f32]) -> [f32; LEN] {
    let (mut products, mut sums, mut squares) = ([0.0; LEN], [0.0; LEN], [0.0; LEN]);
    for (symbol, level) in SYNC_LEVELS.iter().enumerate() {
        let window = &audio[symbol * OVERSAMPLING..][..LEN];
        for n in 0..LEN {
            // Taking the first sample off keeps a large offset from eating the precision.
            let sample = window[n] - audio[n];
            products[n] += (level - MEAN) * sample;
            sums[n] += sample;
            squares[n] += sample * sample;
        }
    }
    for n in 0..LEN {
        let energy = squares[n] - sums[n] * sums[n] * (1.0 / SYNC_DIBITS as f32);
        products[n] *= products[n].abs() / (ENERGY * energy + TINY);
    }
    products
}

#[test]
fn the_constants_belong_to_the_sync() {
    assert_eq!(SYNC_LEVELS.iter().sum::<f32>() / 20.0, MEAN);
    assert!(
        (SYNC_LEVELS.iter().map(|level| (level - MEAN).powi(2)).sum::<f32>() - ENERGY).abs() < 1e-3
    );
}
