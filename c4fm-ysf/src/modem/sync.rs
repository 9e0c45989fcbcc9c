//! The frame sync, as a pattern in filtered audio of any level, offset and polarity.

use fsk_dsp::internal::math::{TINY, max};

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

/// Less energy than this share of the squares is lost in their rounding.
const ROUNDING: f32 = 1e-5;
/// Samples from the sync's first symbol to its last, and the most that are looked at.
const SPREAD: usize = (SYNC_DIBITS - 1) * OVERSAMPLING;
const MOST_SAMPLES: usize = 152;

/// For each start, the sum over a sync's symbols: first in fours, and then of five of those.
#[inline(always)]
fn over_sync<const LEN: usize>(values: &[f32; MOST_SAMPLES]) -> [f32; LEN] {
    let (mut fours, mut sums) = ([0.0; MOST_SAMPLES], [0.0; LEN]);
    for n in 0..LEN + (SYNC_DIBITS - 4) * OVERSAMPLING {
        fours[n] = (0..4).map(|symbol| values[n + symbol * OVERSAMPLING]).sum();
    }
    for (n, sum) in sums.iter_mut().enumerate() {
        *sum = (0..SYNC_DIBITS / 4).map(|group| fours[n + 4 * group * OVERSAMPLING]).sum();
    }
    sums
}

/// For a sync that starts at each of the first `LEN` samples: the square of the correlation
/// coefficient, with its sign.
#[inline(always)]
pub(super) fn correlate<const LEN: usize>(audio: &[f32]) -> [f32; LEN] {
    const { assert!(LEN + SPREAD <= MOST_SAMPLES) };
    // Taking the first sample off keeps a large offset from eating the precision.
    let (mut samples, mut powers) = ([0.0; MOST_SAMPLES], [0.0; MOST_SAMPLES]);
    for (n, sample) in audio[..LEN + SPREAD].iter().enumerate() {
        samples[n] = sample - audio[0];
        powers[n] = samples[n] * samples[n];
    }
    let mut products = [0.0; LEN];
    for (symbol, level) in SYNC_LEVELS.iter().enumerate() {
        let window = &samples[symbol * OVERSAMPLING..][..LEN];
        for n in 0..LEN {
            products[n] += (level - MEAN) * window[n];
        }
    }
    let (sums, squares) = (over_sync::<LEN>(&samples), over_sync::<LEN>(&powers));
    for n in 0..LEN {
        let energy = squares[n] - sums[n] * sums[n] * (1.0 / SYNC_DIBITS as f32);
        products[n] *= products[n].abs() / (ENERGY * max(energy, ROUNDING * squares[n]) + TINY);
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
