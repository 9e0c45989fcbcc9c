//! The stages that the demodulators are built of. Each has one job and a test of its own.
//!
//! | Job | Stages |
//! |---|---|
//! | Clean the input | `impulse`, `limiter`, `spike` |
//! | Find the frequency | `finder`, `carrier`, `costas`, `shift`, `rescale` |
//! | Match the symbols | `discriminator`, `integrator`, `tone`, `pulse` |
//! | Find the timing | `clock`, `gardner` |
//! | Decide | `level`, `sequence`, `runs`, `phase`, `lock`, `presence` |
//! | Join several of these | `slicer` and `sequence_path` for FSK, `loops` for BPSK |
//!
//! A *smoothing factor* is the `a` of an exponential moving average, `mean += a * (value - mean)`.
//! It remembers about `1 / a` updates.

pub(crate) mod carrier;
pub(crate) mod clock;
mod costas;
pub(crate) mod discriminator;
pub(crate) mod finder;
mod gardner;
pub(crate) mod impulse;
pub(crate) mod integrator;
pub(crate) mod level;
pub(crate) mod limiter;
mod lock;
pub(crate) mod loops;
pub(crate) mod phase;
pub(crate) mod presence;
pub(crate) mod pulse;
pub(crate) mod rescale;
pub(crate) mod runs;
pub(crate) mod sequence;
pub(crate) mod sequence_path;
pub(crate) mod shift;
pub(crate) mod slicer;
pub(crate) mod spike;
pub(crate) mod tone;

use wide::f32x4;

use crate::lanes::LANES;

/// Symbols in a span, which is the block that most stages take at once. At a baud error of 3 % the
/// clock turns a quarter of a cycle in this time.
pub(crate) const SPAN: usize = 8;
/// A span holds more or fewer symbols while the clock moves; this is whole vectors.
pub(crate) const MOST_SYMBOLS: usize = SPAN + 4;
/// No soft symbol is surer than this, where a clean one is 1.
const SUREST: f32 = 4.0;
/// The least noise power that is reported, as a share of the signal's: an SNR of 60 dB.
const LEAST_NOISE: f32 = 1e-6;

/// Where each four of a span's symbols start, with a mask of the lanes that hold one.
#[inline(always)]
pub(crate) fn fours(count: usize) -> impl Iterator<Item = (usize, f32x4)> {
    let (lanes, count) = (f32x4::from_array([0.0, 1.0, 2.0, 3.0]), count.min(MOST_SYMBOLS) as i32);
    (0..count)
        .step_by(LANES)
        .map(move |first| (first as usize, lanes.simd_lt(f32x4::splat((count - first) as f32))))
}
