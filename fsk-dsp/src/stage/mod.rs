//! The stages that the demodulators are built of. Each has one job and a test of its own.
//!
//! | Job | Stages |
//! |---|---|
//! | Clean the input | `impulse`, `limiter`, `spike` |
//! | Find the frequency | `finder`, `carrier`, `costas`, `shift` |
//! | Match the symbols | `discriminator`, `tone` |
//! | Find the timing | `clock`, `gardner` |
//! | Decide | `level`, `sequence`, `phase`, `lock` |
//! | Join several of these | `slicer` for FSK, `loops` for BPSK |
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
mod level;
pub(crate) mod limiter;
mod lock;
pub(crate) mod loops;
pub(crate) mod phase;
pub(crate) mod sequence;
pub(crate) mod shift;
pub(crate) mod slicer;
pub(crate) mod spike;
pub(crate) mod tone;

/// Symbols in a span, which is the block that most stages take at once. At a baud error of 3 % the
/// clock turns a quarter of a cycle in this time.
pub(crate) const SPAN: usize = 8;
/// A span holds more or fewer symbols while the clock moves; this is whole vectors.
pub(crate) const MOST_SYMBOLS: usize = SPAN + 4;
/// No soft symbol is surer than this, where a clean one is 1.
const SUREST: f32 = 4.0;
/// The least noise power that is reported, as a share of the signal's: an SNR of 60 dB.
const LEAST_NOISE: f32 = 1e-6;
