//! Finds the carrier of BPSK. Squaring takes the modulation off, and leaves a line at twice the
//! carrier's frequency.

use num_complex::Complex32;

use crate::internal::Blank;
use crate::kernel::sum;
use crate::math::TINY;

/// Samples in one search.
pub(crate) const BLOCK: usize = 512;
/// What is left of the earlier spectra after each block.
const MEMORY: f32 = 0.5;
/// A line stands clear at this multiple of the mean. Noise seldom reaches it, and the weakest signal that
/// can be read has twice as much.
const CLEAR: f32 = 14.0;
/// Added to every bin, so that silence does not decay into the denormals.
const FLOOR: f32 = 1e-9;

#[derive(Clone, Debug, Blank)]
pub(crate) struct CarrierSearch {
    /// Each bin's share of the power.
    shares: [f32; BLOCK],
}

impl CarrierSearch {
    /// The distance between the frequencies that it can tell apart, in turns a sample.
    pub(crate) const RESOLUTION: f32 = 0.5 / BLOCK as f32;

    pub(crate) fn forget(&mut self) {
        self.shares.fill(0.0);
    }

    /// The likeliest carrier, within a quarter of a turn a sample, and whether its line stands clear.
    /// Noise gives any.
    pub(crate) fn search(&mut self, block: &[Complex32]) -> (f32, bool) {
        let (mut squares, mut powers) = ([Complex32::ZERO; BLOCK], [0.0; BLOCK]);
        powers.iter_mut().zip(block).for_each(|(power, z)| *power = z.norm_sqr());
        let scale = BLOCK as f32 / (sum(&powers) + TINY);
        squares.iter_mut().zip(block).for_each(|(square, z)| *square = z * z * scale);
        let bins = microfft::complex::cfft_512(&mut squares);
        for (share, bin) in self.shares.iter_mut().zip(bins.iter()) {
            *share = MEMORY * *share + bin.norm_sqr() + FLOOR;
        }
        // Positive floats sort as their bits do; with the index in the low bits, no branch is needed.
        let keys = self
            .shares
            .iter()
            .zip(0..)
            .map(|(share, index)| share.to_bits() as i32 & -(BLOCK as i32) | index);
        let best = keys.max().unwrap_or(0) as usize % BLOCK;
        let is_clear = self.shares[best] > CLEAR / BLOCK as f32 * sum(&self.shares);
        // Jacobsen's estimate of where the line lies between the bins.
        let [below, peak, above] = [BLOCK - 1, 0, 1].map(|step| bins[(best + step) % BLOCK]);
        let curve = 2.0 * peak - below - above;
        let between = ((below - above) * curve.conj()).re / (curve.norm_sqr() + TINY);
        (crate::math::wrap((best as f32 + between.clamp(-0.5, 0.5)) / BLOCK as f32) / 2.0, is_clear)
    }
}

#[test]
fn it_finds_the_carrier_under_random_data() {
    let mut rng = fastrand::Rng::with_seed(1);
    for carrier in [-0.2, 0.0, 0.0123] {
        let block: [Complex32; BLOCK] = core::array::from_fn(|n| {
            crate::math::phasor(carrier * n as f32 + if rng.bool() { 0.5 } else { 0.0 })
        });
        let (found, is_clear) = CarrierSearch::blank().search(&block);
        assert!(
            is_clear && (found - carrier).abs() < CarrierSearch::RESOLUTION / 4.0,
            "{carrier}: {found}"
        );
    }
}
