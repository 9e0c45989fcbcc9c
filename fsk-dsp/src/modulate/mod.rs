//! Symbols to samples.
//!
//! A modulator pulls symbols from an iterator while it fills a buffer. When the iterator ends it
//! brings the signal down smoothly, and from then on writes nothing until there are symbols again.

mod baseband;
mod bpsk;
mod fm;
mod fsk;

pub use baseband::{BasebandModulator, Pulse};
pub use bpsk::BpskModulator;
pub(crate) use bpsk::{BPSK_PULSE, check_bpsk_audio, check_bpsk_iq};
pub use fm::FmModulator;
pub use fsk::FskModulator;

use crate::internal::Blank;
use crate::math::sin;

/// The shortest rise and fall of a keyed signal, in seconds. It keeps key clicks within 1 kHz.
const SHORTEST_RAMP: f32 = 0.002;

/// A raised-cosine rise, from 0 at `x` = 0 to 1 at `x` = 1.
fn ramp(x: f32) -> f32 {
    0.5 + 0.5 * sin((x.clamp(0.0, 1.0) - 0.5) / 2.0)
}

/// Counts off symbols at any ratio of sample rate to baud, without drift.
#[derive(Clone, Debug, Blank)]
struct SymbolTimer {
    /// The part of the present symbol that is sent, in 2⁻³² symbols.
    elapsed: u32,
    step: u32,
}

impl SymbolTimer {
    const SYMBOL: f32 = 4_294_967_296.0;

    fn new(sample_rate: f32, baud: f32) -> Self {
        let step = f64::from(baud) / f64::from(sample_rate) * f64::from(Self::SYMBOL);
        Self { elapsed: 0, step: libm::ceil(step) as u32 }
    }

    /// Moves on one sample. If a new symbol begins, returns its share of that sample.
    fn tick(&mut self) -> Option<f32> {
        let crossed;
        (self.elapsed, crossed) = self.elapsed.overflowing_add(self.step);
        crossed.then(|| self.elapsed as f32 / self.step as f32)
    }

    fn fraction(&self) -> f32 {
        self.elapsed as f32 / Self::SYMBOL
    }
}

/// Fills `buffer` from `sample` until that ends, and returns how many were written.
fn fill_from<T>(buffer: &mut [T], sample: impl FnMut() -> Option<T>) -> usize {
    buffer.iter_mut().zip(core::iter::from_fn(sample)).map(|(slot, value)| *slot = value).count()
}
